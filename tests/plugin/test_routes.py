"""Stored routes from Cypher and over HTTP, and what the feed makes of them."""

import pytest
from neo4j.exceptions import Neo4jError

import neo4j_frp as frp
from neo4j_frp.database.bolt.route_queries import INDEXES, create_index
from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.read.feed import read_feed
from neo4j_frp.database.sync.oracle_sync import OracleSync
from neo4j_frp.database.write import rows
from tests.database.routes import check_current, stored
from tests.database.town import PROJECTION, add_roads, dump, road
from tests.manual import blocks
from tests.plugin.test_calls import ENDS
from tests.plugin.test_service import finish
from tests.plugin.test_upkeep import relay

WRITE = "CALL frp.routes.write('roads', $config)"
REMOVE = "CALL frp.routes.remove('roads', $config)"
ALL_ROADS = "MATCH (source)-[relationship:ROAD]->(target)"

# Their names are the relay's own tags. One has a cut, one no route, and one no relationship.
ROUTES = [["$float", "A", "E"], ["$time", "E", "A"], ["$map", "A", "A"], ['it\'s `ü` "😀"', "A", "D"]]


def without_times(routes):
    """As text, in which 1.0 is not 1."""
    return {
        name: repr(sorted((key, value) for key, value in route.items() if not key.endswith("At")))
        for name, route in routes.items()
    }


def test_cypher_stores_just_what_python_does(roads, cypher):
    cypher(f"{road('A', 'B')} SET r.length = 0.1")
    before = dump(cypher)
    assert cypher(WRITE, config={"routes": ROUTES}) == [["frp", 4, 4, 1, 1]]
    from_cypher = check_current(cypher)
    assert cypher(WRITE, config={"routes": ROUTES}) == [["frp", 4, 0, 1, 1]]
    assert stored(cypher)["$time"]["confirmedAt"] > from_cypher["$time"]["confirmedAt"]

    assert cypher(REMOVE, config={"names": ["$float", "unknown"]}) == [["frp", 1]]
    assert len(check_current(cypher)) == 3
    assert cypher(REMOVE, config={"all": True}) == [["frp", 3]]
    assert dump(cypher) == before

    roads.write_routes(ROUTES)
    assert without_times(stored(cypher)) == without_times(from_cypher)
    cypher(f"{road('B', 'C')} SET r.failed = true")
    assert cypher(WRITE, config={"routes": ROUTES})[0][2] == 2
    check_current(cypher)


@pytest.mark.parametrize(
    "projection", [PROJECTION, frp.Projection(key=None), frp.Projection(query=f"{ALL_ROADS} RETURN *")]
)
def test_ends_may_be_nodes_and_a_rollback_or_a_drop_leaves_nothing(db, ids, driver, cypher, projection):
    before = dump(cypher)
    db.build("roads", projection)
    built = dump(cypher)
    write = f"{ENDS} CALL frp.routes.write('roads', {{routes: [[$name, a, e]]}}) YIELD routesWritten RETURN *"
    with driver.session() as session, session.begin_transaction() as transaction:
        for name in ("one", "two"):
            transaction.run(write, name=name).consume()
        assert transaction.run(f"{road('D', 'E')} RETURN r.frpRoutes").value() == [["one", "two"]]
        transaction.rollback()
    assert dump(cypher) == built

    cypher(write, name="one")
    assert stored(cypher)["one"]["reachable"]
    cypher("CALL frp.drop('roads')")
    assert dump(cypher)[:2] == before[:2]


def test_refusals(roads, cypher):
    cypher(f"{road('A', 'B')} SET r.busRoutes = 'hunter2'")
    before = dump(cypher)
    for call, config, cause in [
        (WRITE, {}, "'routes'"),
        (WRITE, {"routes": ["one", "A", "E"]}, "index 0 is one"),
        (WRITE, {"routes": [[1, "A", "E"]]}, "each name is text"),
        (WRITE, {"routes": [["one", None, "E"]]}, "null as the source of 'one'"),
        (WRITE, {"routes": [["one", "A", "Z"]]}, "The route 'one': No node has the key 'Z'"),
        (WRITE, {"routes": [["one", "A", "E"]] * 2}, "Two routes are named 'one'"),
        (WRITE, {"routes": ROUTES, "keepcurrent": True}, "Did you mean 'keepCurrent'"),
        (WRITE, {"routes": ROUTES, "keepCurrent": "no"}, "'keepCurrent'"),
        (WRITE, {"routes": ROUTES, "failed": []}, "cannot be stored"),
        (WRITE, {"routes": ROUTES, "prefix": "bus"}, r"overwrite .* from \(hidden\) to \(hidden\)"),
        (REMOVE, {"names": None}, "Say which routes"),
        (REMOVE, {"names": ["one"], "all": True}, "Say which routes"),
        (REMOVE, {"names": [1]}, "must be text"),
    ]:
        with pytest.raises(Neo4jError, match=cause):
            cypher(call, config=config)
    assert cypher(WRITE, config={"routes": []}) == [["frp", 0, 0, 0, 0]]
    assert dump(cypher) == before


def test_too_much_for_one_transaction_is_refused_but_a_job_takes_it(
    roads, local, driver, cypher, monkeypatch
):
    monkeypatch.setattr(rows, "BYTES_A_BATCH", 10_000)
    monkeypatch.setattr(Server, "transaction_memory", lambda _: 20_000)
    body = {"oracle": "roads", "routes": ROUTES}
    with driver.session() as session, session.begin_transaction() as transaction:
        job = relay(local, transaction, "/write-routes", body, ends_as="failed")
    assert "These routes need about" in job["error"]
    assert not stored(cypher)

    assert finish(local, local.post("/write-routes", json=body))["result"]["routesWritten"] == 4
    assert len(check_current(cypher)) == 4
    job = finish(local, local.post("/remove-routes", json={"oracle": "roads", "all": True}))
    assert (job["result"], stored(cypher)) == ({"prefix": "frp", "routesRemoved": 4}, {})


def test_the_manual_makes_the_same_indexes():
    assert set(map(create_index, INDEXES)) <= {block.strip() for block in blocks("docs/cypher.md", "cypher")}


def test_stored_routes_take_one_place_in_the_feed_and_cause_no_export(db, cypher, count_calls):
    """Each write has more changes than the feed's buffer of 1,000 holds."""
    add_roads(cypher, [(i, i + 1, 1) for i in range(10)])
    roads = db.build("roads", PROJECTION)
    oracles = [
        roads,
        db.build("unlabelled", frp.Projection(weight="length")),
        db.build("query", frp.Projection(query=f"{ALL_ROADS} RETURN *")),
    ]
    unused = db.build(
        "unused", frp.Projection(query=f"{ALL_ROADS} WHERE relationship.frpRoutes IS NULL RETURN *")
    )
    assert [oracle.distance(0, 10) for oracle in oracles] == [10, 10, 10]  # each has read the later builds
    exports = count_calls("_export", OracleSync)
    start = read_feed(db._store.server, None).position

    for source in (0, 1):
        roads.write_routes({f"c{i}": (source, 10) for i in range(100)})
        assert [oracle.distance(0, 10) for oracle in oracles] == [10, 10, 10]
    assert not exports
    assert unused.distance(0, 10) == float("inf")
    exports.clear()
    roads.remove_routes(None)
    assert [len(oracle._network.nodes()) for oracle in oracles] == [11, 11, 11]
    assert not exports
    assert read_feed(db._store.server, start).changes == [["routes", None, None, None]] * 3


def test_the_feed_still_has_what_only_looks_like_stored_routes(db, roads, cypher):
    roads.write_routes({"one": ("A", "E")})
    start = read_feed(db._store.server, None).position
    cypher(f"{road('A', 'B')} SET r.busRoutes = ['7']")
    cypher("MATCH (b {id: 'B'}) SET b:FrpRoute")
    changes = read_feed(db._store.server, start).changes
    assert [(kind, name) for kind, _, name, _ in changes] == [("r=", "busRoutes"), ("+label", "FrpRoute")]


def test_a_routes_own_node_is_no_end(db, ids, cypher):
    db.build("roads", frp.Projection(key=None))
    cypher(f"{ENDS} CALL frp.routes.write('roads', {{routes: [['one', a, e]]}}) YIELD prefix RETURN prefix")
    with pytest.raises(Neo4jError, match="No node has the key"):
        cypher("MATCH (r:FrpRoute), (e {id: 'E'}) RETURN frp.distance('roads', r, e)")
