"""Keys, weights and closures as people store them: from Cypher, over HTTP, and through the change feed."""

import pytest
from neo4j.exceptions import Neo4jError

from neo4j_frp.database.read import changes
from neo4j_frp.database.sync import oracle_sync
from tests.database.test_modelling import TestCommits, build  # noqa: F401 (they run here too)
from tests.database.triangle import BY_ELEMENT_ID, OPEN_ROADS, WITHOUT_A_KEY, add_triangle, change

ABC = "MATCH (a)-[:ROAD]->(b)-[:ROAD]->(c)"
ENDS = "sourceNode: a, targetNode: c"


def call_build(cypher, **config):
    ((key, warnings),) = cypher(
        "CALL frp.build('g', $config) YIELD key, warnings RETURN key, warnings", config=config
    )
    return key, warnings


@pytest.mark.parametrize("nodes", WITHOUT_A_KEY)
def test_element_ids_stand_in_for_a_key(cypher, nodes):
    add_triangle(cypher, nodes)
    ((key, (warning,)),) = cypher(
        f"""{ABC} CALL frp.build('g', {{label: ['Depot', 'Shop'], weight: 'w', sources: [a]}})
        YIELD key, warnings RETURN key, warnings"""
    )
    assert (key, "nodes go by element id" in warning) == (None, True)
    assert cypher(f"{ABC} RETURN frp.distance('g', a, c), frp.distance('g', a, c, [b])") == [[5, 50]]
    for call in (
        f"replacementPaths.stream('g', {{{ENDS}, fail: 'nodes'}})",
        "criticality.stream('g', {fail: 'nodes', demand: [[a, c, 1]]})",
    ):
        assert [True] in cypher(f"{ABC} CALL frp.{call} YIELD failed RETURN failed = [b]")
    write = f"{ABC} CALL frp.replacementPaths.write('g', {{{ENDS}}}) YIELD rowsWritten RETURN rowsWritten"
    assert cypher(write) == cypher(write) == [[2]]
    with pytest.raises(Neo4jError, match="elementIds: true"):
        call_build(cypher, key="id")


def test_a_usable_id_is_the_key_unless_element_ids_are_asked_for(cypher):
    add_triangle(cypher)
    assert call_build(cypher, weight="w") == call_build(cypher, weight="w", key=None) == ("id", [])
    assert cypher("CALL frp.list() YIELD key RETURN key") == [["id"]]
    assert call_build(cypher, weight="w", elementIds=True) == (None, [])
    with pytest.raises(Neo4jError, match="either key or elementIds"):
        call_build(cypher, key="id", elementIds=True)


def test_a_build_yields_its_warnings_without_stored_values(cypher):
    add_triangle(
        cypher, (":Stop {id: 1, failed: 'secret'}", ":Stop {id: 2}", ":Stop {id: 3}"), ("null", "3", "50")
    )
    default, closure = call_build(cypher, weight="w", defaultWeight=1)[1]
    assert ("on 1 of 3 relationships" in default, "One has (hidden)" in closure) == (True, True)
    assert "distances count relationships" in call_build(cypher)[1][0]


def test_whole_floats_and_durations(cypher, http):
    nodes = [f":Stop {{id: {key}.0}}" for key in (1, 2, 3)]
    add_triangle(cypher, nodes, ("duration('PT2S')", "duration('PT3S')", "'50'"))
    config = {
        "label": "Stop",
        "weight": "w",
        "faults": 1.0,
        "seed": 2.0,
        "memoryLimit": 1e9,
        "sources": [1.0],
    }
    assert call_build(cypher, **config) == ("id", [])

    def rows(call, column):
        return [value for (value,) in cypher(f"{ABC} CALL frp.{call} YIELD {column} RETURN {column}")]

    assert rows(f"kShortestPaths.stream('g', {{{ENDS}, k: 2.0}})", "totalCost") == [5, 50]
    ((failed,),) = rows(f"replacementPaths.stream('g', {{{ENDS}, faults: 1.0, fail: 'nodes'}})", "failed")
    assert failed["id"] == 2
    assert rows(f"replacementPaths.write('g', {{{ENDS}, faults: 2.0}})", "totalCost") == [5]
    assert rows("criticality.stream('g', {demand: [[1.0, c, 2]], top: 1.0, hit: 1.0})", "extraCost") == [90]
    with pytest.raises(Neo4jError, match="Cannot use 'k'"):
        rows(f"kShortestPaths.stream('g', {{{ENDS}, k: 2.5}})", "totalCost")

    body = {"oracle": "g", "sources": [1.0, 1], "targets": [3, 3.0], "failedEdges": [[], [[1.0, 2.0]]]}
    assert http.post("/distances", json=body).json() == {"distances": [5, 50]}
    assert http.post("/distance", json={"oracle": "g", "source": 1.5, "target": 3}).status_code == 422


@pytest.mark.parametrize("config", [{"label": "Stop", "type": "ROAD", "weight": "w"}, {"query": OPEN_ROADS}])
def test_failing_what_is_not_projected_changes_nothing(cypher, config):
    add_triangle(cypher)
    cypher("MATCH (b {id: 'b'}) CREATE (b)-[:NEAR]->(:Shop {id: 'b'}), (:Shop)")
    assert call_build(cypher, **config) == ("id", [])
    links = "COLLECT { MATCH (b)-[r]-() RETURN r }"
    shops = "COLLECT { MATCH (n:Shop) RETURN n }"
    assert cypher(f"{ABC} RETURN frp.distance('g', a, c, {links}), frp.distance('g', a, c, {shops})") == [
        [50, 5]
    ]
    with pytest.raises(Neo4jError, match="not in the projection"):
        cypher(f"{ABC}, (shop:Shop {{id: 'b'}}) RETURN frp.distance('g', shop, c)")


def test_a_node_that_drops_out_of_a_query_is_cut_off(cypher, http):
    add_triangle(cypher)
    call_build(cypher, query=OPEN_ROADS)
    cypher("MATCH ()-[r]->({id: 'c'}) SET r.status = 'closed'")
    assert cypher(f"{ABC} RETURN frp.distance('g', a, c), frp.distance('g', a, b, [c])") == [[None, 2]]
    for name in ("route", "kShortestPaths.stream", "replacementPaths.stream", "prices.stream"):
        column = "price" if name == "prices.stream" else "path"
        assert cypher(f"{ABC} CALL frp.{name}('g', {{{ENDS}}}) YIELD {column} RETURN 1") == []
    ask = {"oracle": "g", "source": "a"}
    assert http.post("/route", json=ask | {"target": "c"}).json()["reachable"] is False
    assert http.post("/route", json=ask | {"target": "d"}).status_code == 404


def test_the_feed_tells_of_new_element_ids_and_durations(db, cypher, count_calls):
    a, _, c, ab, *_ = add_triangle(cypher, WITHOUT_A_KEY[0])
    oracle = db.build("g", BY_ELEMENT_ID)
    exports = count_calls("_export", oracle_sync.OracleSync)
    change(cypher, ab, "SET x.w = duration('PT4S')")
    ((d,),) = cypher("MATCH (a:Depot) CREATE (a)-[:ROAD {w: '1'}]->(d:Shop) RETURN d")
    assert (oracle.distances([a, a], [c, d]).tolist(), exports) == ([7, 1], [])

    from_an_earlier_plugin = [
        [changes.NODE_CREATED, 10**9, None, None],
        [changes.LABEL_ADDED, 10**9, "Shop", None],
    ]
    assert oracle._network.freeze().replica.edits_for(from_an_earlier_plugin).needs_export
