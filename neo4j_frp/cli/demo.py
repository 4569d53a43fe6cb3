"""`frp demo`: the whole job on a real backbone, in a sandbox."""

from typing import TYPE_CHECKING, Any

from neo4j_frp.cli import flags
from neo4j_frp.cli.output import print_table, say
from neo4j_frp.cli.sandbox import sandbox_command
from neo4j_frp.environment import needs_extra
from neo4j_frp.operations.printable import Rows, bypass, number

if TYPE_CHECKING:
    from neo4j import Driver

CREDIT = "germany50 is from SNDlib (Orlowski, Wessäly, Pióro, Tomaszewski), by way of TopoHub (Jurkiewicz)."
SOURCE = "Hamburg"
TARGET = "Muenchen"
OTHER_CIRCUITS = [
    ("Kiel", "Stuttgart"),
    ("Bremen", "Nuernberg"),
    ("Berlin", "Frankfurt"),
    ("Koeln", "Dresden"),
]
CAPACITY = 300  # of each link and direction: a little more than the busiest one carries

LOAD = """
    FOREACH (city IN $nodes |
        MERGE (c:DemoCity {name: city.name})
        SET c.location = point({longitude: city.pos[0], latitude: city.pos[1]}) REMOVE c.failed)
    FOREACH (link IN $edges |
        MERGE (a:DemoCity {name: link.source}) MERGE (b:DemoCity {name: link.target})
        MERGE (a)-[r:DEMO_FIBRE]->(b) SET r.km = toInteger(round(link.dist)) REMOVE r.failed)"""
READ_TABLE = """MATCH (a)-[r:DEMO_FIBRE]->(b) WHERE r.frpIndex IS NOT NULL
RETURN r.frpIndex AS index, a.name + ' - ' + b.name AS link,
       r.frpDistance AS km, r.frpDelta AS extra, r.frpDetour AS detour
ORDER BY index"""
SET_FAILED = "MATCH (:DemoCity {name: $a})-[r:DEMO_FIBRE]-(:DemoCity {name: $b}) SET r.failed = $failed"
READ_ROUTES = """MATCH (:DemoCity {name: $a})-[r:DEMO_FIBRE]-(:DemoCity {name: $b})
UNWIND range(0, size(r.demoRoutes) - 1) AS i
RETURN r.demoRoutes[i] AS circuit, r.demoDeltas[i] AS extra
ORDER BY extra DESC, circuit"""
READ_LOADS = """MATCH (a)-[r:DEMO_FIBRE]->(b) WHERE r.demoWorstUtilization > 1
RETURN a.name + ' - ' + b.name AS link, round(100 * r.demoUtilization) AS `% used`,
       round(100 * r.demoWorstUtilization) AS `worst % used`,
       r.demoWorstFailure[0] + ' - ' + r.demoWorstFailure[1] AS `when this fails`
ORDER BY r.demoWorstUtilization DESC, link LIMIT 5"""
CALL = """MATCH (a:DemoCity {name: $source}), (b:DemoCity {name: $target}), (lost:DemoCity {name: $lost})
CALL frp.route('demo', {sourceNode: a, targetNode: b, failed: [lost]}) YIELD totalCost, path
RETURN totalCost, [city IN nodes(path) | city.name] AS cities"""
DRAW = "MATCH p = ()-[r:DEMO_FIBRE]->() WHERE r.frpIndex IS NOT NULL RETURN p"


def demo(folder: flags.SandboxFolder = None, version: flags.Neo4jVersion = None) -> None:
    """Start a local Neo4j, and show a table, stored routes, loads and a live lookup on a real network."""
    with needs_extra("demo"):
        import topohub
    from neo4j import GraphDatabase

    from neo4j_frp.sandbox import Sandbox

    sandbox = Sandbox(folder)
    was_running = sandbox.running
    access = sandbox.start(version)
    try:
        auth = (access.username, access.password)
        with GraphDatabase.driver(access.uri, auth=auth, notifications_min_severity="OFF") as driver:
            _tour(driver, topohub.get("sndlib/germany50", use_names=True), plugin=bool(access.service))
    finally:
        if not was_running:
            sandbox.stop()
    say()
    say("To see the same data in Browser, run this, open the address it prints, and log in:")
    say(f"  {sandbox_command('start', folder)}")
    say("Then draw the route, and click a link for its row of the table:")
    say(f"  {DRAW}")


def _show_query(query: str) -> None:
    say()
    for line in query.splitlines():
        say(f"   {line}")
    say()


def _both_ways(matrix: dict[str, dict[str, float]]) -> list[tuple[str, str, float]]:
    """The matrix has each pair of cities once."""
    one_way = [(start, end, volume) for start, row in matrix.items() for end, volume in row.items()]
    return one_way + [(end, start, volume) for start, end, volume in one_way]


def _tour(driver: "Driver", network: dict[str, Any], *, plugin: bool) -> None:
    import neo4j_frp as frp

    def cypher(query: str, **parameters: Any) -> list[dict[str, Any]]:
        return [record.data() for record in driver.execute_query(query, parameters).records]

    def look_up() -> list[int | str]:
        route = backbone.route(SOURCE, TARGET)
        assert route is not None  # germany50 survives any one failure
        say(f"   {number(route.distance)} km: {' > '.join(map(str, route.nodes))}")
        return route.nodes

    cypher(LOAD, nodes=network["nodes"], edges=network["edges"])
    say(f"1. Loaded a German backbone: {len(network['nodes'])} cities, {len(network['edges'])} fibre links.")
    say(f"   {CREDIT}")

    projection = frp.Projection(label="DemoCity", key="name", type="DEMO_FIBRE", weight="km", directed=False)
    backbone = frp.connect(driver).build("demo", projection)
    say()
    say(f"2. Built the oracle 'demo'. The best route from {SOURCE} to {TARGET}:")
    cities = look_up()

    backbone.write_replacement_paths(SOURCE, TARGET)
    say()
    say("3. Wrote what each link's failure costs onto that link. Plain Cypher reads it back:")
    _show_query(READ_TABLE)
    rows = cypher(READ_TABLE)
    shown = [row | {"detour": bypass(cities, row["detour"])} for row in rows]
    print_table(Rows(["index", "link", "km", "extra", "detour"], shown))

    worst = max(rows, key=lambda row: row["extra"])["index"]
    a, b = cities[worst : worst + 2]
    cypher(SET_FAILED, a=a, b=b, failed=True)
    say()
    say(f"4. Closed the most vital link, {a} - {b}, with SET r.failed = true. The same lookup now:")
    look_up()

    cypher(SET_FAILED, a=a, b=b, failed=None)
    say()
    say("5. Reopened it:")
    look_up()

    circuits = {f"{start} - {end}": (start, end) for start, end in [(SOURCE, TARGET), *OTHER_CIRCUITS]}
    backbone.write_routes(circuits, prefix="demo")  # which leaves the usual one to the user's own oracle
    say()
    say(f"6. Stored {len(circuits)} circuits as routes. Which of them would maintenance on {a} - {b} hit?")
    _show_query(READ_ROUTES)
    print_table(Rows(["circuit", "extra"], cypher(READ_ROUTES, a=a, b=b)))

    demand = _both_ways(network["graph"]["demands"])
    backbone.write_link_loads(demand, CAPACITY, prefix="demo")
    say()
    say(f"7. Routed its {len(demand) // 2} real demands, each both ways. Which failure overloads which link?")
    say(f"   The data has no capacities, so this assumes {CAPACITY} for every link, in the demands' unit.")
    _show_query(READ_LOADS)
    print_table(Rows(["link", "% used", "worst % used", "when this fails"], cypher(READ_LOADS)))

    if not plugin:
        return
    say()
    say(f"8. From Cypher alone, what if all of {cities[2]} failed?")
    _show_query(CALL)
    (found,) = cypher(CALL, source=SOURCE, target=TARGET, lost=cities[2])
    say(f"   {number(found['totalCost'])} km: {' > '.join(found['cities'])}")
