"""The scripts for stored routes. Each is slow to plan, so a few tests ask them many things."""

import itertools
import math

import pytest

import neo4j_frp as frp
from tests.database.test_scripts import NAMES, PARAMETERS, ROUTE_SCRIPTS, SCRIPTS
from tests.database.town import PROJECTION, ROADS, add_roads, road
from tests.manual import blocks

CIRCUITS = {"c1": ("A", "E"), "c2": ("B", "D"), "back": ("E", "A"), "stay": ("X", "X")}
DEFAULTS = PARAMETERS | {"prefix": "frp"}


@pytest.fixture
def script(cypher):
    def run(name, **parameters):
        return cypher(SCRIPTS[name], **(DEFAULTS | parameters))

    return run


@pytest.fixture
def says(script):
    """The message in the first row, on one line."""
    return lambda name, **parameters: script(name, **parameters)[0][-1].replace("\n", " ")


def drawn(rows, part):
    return [link.element_id for _, link, _, its_part, _, _ in rows if its_part == part]


def scanned_rows(plan):
    """How many of the user's nodes and relationships, and of our routes, were read without a seek."""
    is_scan = "Scan" in plan["operatorType"]
    is_small = any(label in plan["args"].get("Details", "") for label in ("FrpOracle", "FrpRouteSet"))
    own = plan["rows"] if is_scan and not is_small else 0
    return own + sum(map(scanned_rows, plan.get("children", [])))


def test_the_three_questions(script, says, db, roads, cypher, ids):
    cypher("MATCH (n:Junction) SET n.name = $names[n.id]", names=NAMES)
    roads.write_routes(CIRCUITS)
    ((at,),) = cypher("MATCH (r:FrpRoute) RETURN DISTINCT r.confirmedAt")
    assert script("oracles")[0][-3:] == [[{"prefix": "frp", "count": 4, "confirmedAt": at}], [], None]

    assert script("routes-on-link", link=["Bridge", "C"]) == [
        ["c1", False, 3, 10, ids[1], at, "It gets longer by 3.0."],
        ["c2", False, 3, 6, ids[1], at, "It gets longer by 3.0."],
    ]
    (by_hand,) = blocks("docs/browser.md", "cypher")
    assert sorted(cypher(by_hand)) == [["c1", 3, at], ["c2", 3, at]]
    assert script("routes-on-link", link=ids[3]) == [["c1", True, None, None, ids[3], at, "It is cut off."]]
    assert [row[:7] for row in script("routes-on-nodes", nodes=["Bridge"])] == [
        ["c2", True, None, None, True, ["B"], at],
        ["c1", False, 3, 10, True, ["B"], at],
    ]
    assert "at least 3.0, and may be cut off" in script("routes-on-nodes", nodes=["B", "X"])[1][-1]
    assert [row[:5] for row in script("fragile-routes")] == [
        ["back", False, [], [], at],
        ["c1", True, [["D", "E"]], ["D"], at],
    ]
    for link in (["C", "D"], ["Dock", "C"], [ids[2]], ["C"]):
        rows = script("draw-route", link=link)
        assert (drawn(rows, "route"), drawn(rows, "detour")) == (ids[:4], [ids[6]])
        assert rows[0][-2:] == [at, "The detour adds 3.0."]
    assert [row[-1] for row in script("draw-route", link=None)] == [None] * 4

    db.build("bare", PROJECTION)
    for name in ROUTE_SCRIPTS:
        assert "'bare' has no stored routes" in says(name, oracle="bare")
        assert says(name, oracle="rods") == "No oracle is named 'rods'. Set $oracle to one of: bare roads"
        assert says(name, prefix="my") == "No routes have the prefix 'my'. Set $prefix to one of: frp"
    for name, parameters, message in [
        ("routes-on-link", {"link": ["A", "X"]}, "No stored route uses"),
        ("routes-on-link", {"link": ["A", "E"]}, "No link joins"),
        ("routes-on-link", {"link": ["A", "c1"]}, "No node has the key or name 'c1'"),
        ("routes-on-link", {"link": ["A", "Cross"]}, "Several nodes are named 'Cross'. Give one of: "),
        ("routes-on-link", {"link": "A"}, "Set $link to"),
        ("routes-on-nodes", {"nodes": ["B", "Q"]}, "No node has the key or name 'Q'"),
        ("draw-route", {"route": "c9"}, "No stored route is named 'c9'. Set $route to one such as: "),
        ("draw-route", {"route": "back"}, "is cut off"),
        ("draw-route", {"route": "stay"}, "ends where it starts"),
        ("draw-route", {"link": ["A", "X"]}, "Nothing on this route matches"),
        ("draw-route", {"link": ["D", "E"]}, "cuts the route off"),
        ("draw-route", {"link": ["A"]}, "cuts the route off"),
    ]:
        assert message in says(name, **parameters)

    cypher(f"{road('A', 'X')} SET r.failed = true, r.frpRoutes = 'mine'")
    assert "detour has been closed or deleted" in says("draw-route")
    assert "No stored route" in says("routes-on-link", link=ids[4])
    cypher("MATCH (r:FrpRoute {name: 'c2'}) DELETE r")  # as while it is being removed
    assert [row[0] for row in script("routes-on-link", link=ids[1])] == ["c1"]
    cypher(f"{road('C', 'D')} DELETE r")
    assert "route has been deleted" in says("draw-route")


def test_parallel_undirected_links_between_nodes_without_keys(db, script, says, cypher):
    edges = [*ROADS, ("E", "D", 5), ("D", "E", 4), ("X", "A", 3)]
    ids = add_roads(cypher, edges)
    length = {id: weight for id, (_, _, weight) in zip(ids, edges, strict=True)}
    node = dict(cypher("MATCH (n:Junction) RETURN n.id, elementId(n)"))
    roads = db.build("roads", PROJECTION.model_copy(update={"directed": False, "key": None}))
    ends = node["E"], node["A"]
    roads.write_routes({"c1": ends})

    for failed, detour in [(3, [8]), (2, [6]), (0, [5, 9])]:
        rows = script("draw-route", link=[ids[failed]])
        assert (drawn(rows, "route"), drawn(rows, "detour")) == (ids[3::-1], [ids[i] for i in detour])
        assert script("routes-on-link", link=ids[failed])[0][3] == roads.distance(*ends, [ids[failed]])
    assert sum(length[id] for id in drawn(script("draw-route", link=[node["B"]]), "detour")) == 5
    assert "that is a lower bound" in says("routes-on-link", link=[node["D"], node["E"]])
    assert script("fragile-routes")[0][:4] == ["c1", True, [], [node["D"]]]

    for names in itertools.combinations_with_replacement("BCDX", 2):
        nodes = [node[name] for name in names]
        ((route, cuts_off, _, distance, exact, *_),) = script("routes-on-nodes", nodes=nodes)
        truth = roads.distance(*ends, failed_nodes=nodes)
        if route is None:
            assert truth == 7
        elif exact:
            assert truth == (math.inf if cuts_off else distance)
        else:
            assert (truth > distance, len(set(names))) == (True, 2)


def test_element_ids_and_names_of_routes_need_no_scan(roads, driver, cypher, ids):
    def scanned(name, **parameters):
        result = driver.execute_query(f"PROFILE {SCRIPTS[name]}", DEFAULTS | parameters, database_="neo4j")
        assert result.records[0]["confirmedAt"] is not None
        return scanned_rows(result.summary.profile)

    roads.write_routes({f"c{number}": ("A", "E") for number in range(50)})
    cypher("CALL db.awaitIndexes()")
    ((node,),) = cypher("MATCH (n:Junction {id: 'B'}) RETURN elementId(n)")
    assert scanned("routes-on-link", link=ids[0]) == 0
    assert scanned("routes-on-nodes", nodes=[node]) == 0
    assert scanned("fragile-routes") == 0
    assert scanned("draw-route") == 0
    assert [[scanned("routes-on-nodes", nodes=["B", "C"])]] == cypher("MATCH (n) RETURN count(n)")


def test_a_route_is_never_taken_for_a_node_of_its_name(db, script, says, cypher):
    cypher("CREATE (:FrpRoute {name: 'A'}), (:FrpRouteDetail {name: 'A'})")  # so that a scan meets them first
    add_roads(cypher)
    cypher("MATCH (n:Junction) SET n.name = n.id")
    roads = db.build("roads", frp.Projection(key="name", weight="length"))
    roads.write_replacement_paths("A", "E")
    roads.write_routes({"B": ("A", "E")})
    assert "as they were stored" in says("is-the-table-current")
    assert says("routes-on-nodes", nodes=["B"]) == "It gets longer by 3.0."
    assert says("close-node", node="B") == "Closed B."
    assert cypher("MATCH (n {failed: true}) RETURN labels(n)") == [[["Junction"]]]
