"""`to_pandas()` on the results of a live oracle."""

import gc
import math
import weakref

import pytest

import neo4j_frp as frp
from tests.analysis.test_frames import EDGE, cells
from tests.database.town import PROJECTION, road

TRIPS = [("A", "E", 2)]


@pytest.fixture
def named(roads, cypher):
    """The town with names. A deleted node and relationship make the oracle's numbers differ from today's."""
    cypher("MATCH (n:Junction) SET n.name = 'Stop ' + n.id")
    cypher("MATCH (a)-[r:ROAD]->(b) SET r.name = a.id + b.id, r.duct = a.id")
    cypher("MATCH (n {id: 'B'}) DETACH DELETE n")
    return roads


def test_every_live_result_has_ends_and_names(named, ids):
    first_edge = [ids[4], "A", "X", "AX", "Stop A", "Stop X"]
    table = named.replacement_paths("A", "E")
    for result in (named.route("A", "E"), named.k_shortest_paths("A", "E", 2), table.route, table.detour()):
        assert cells(result.to_pandas(), *EDGE, "weight", "distance")[0] == [*first_edge, 4, 10]
        assert list(result.to_pandas().target_name) == ["Stop X", "Stop C", "Stop D", "Stop E"]
    assert cells(named.vickrey_prices("A", "E").to_pandas())[0] == [*first_edge, 4, math.inf]
    for result in (table, table.rows(), table.cuts()):
        assert cells(result.to_pandas())[0] == [*first_edge, (ids[4],), math.inf, math.inf, False]
    assert list(table.worst().to_pandas()) == list(table.to_pandas())
    assert cells(named.replacement_paths("A", "C", fail="nodes").to_pandas(), "name") == [["Stop X"]]
    assert named.k_shortest_paths("E", "A", 2).to_pandas().empty

    result = named.criticality(TRIPS, top=1)
    assert cells(result.to_pandas()) == [[*first_edge, (ids[4],), 2, 0, 0]]
    assert cells(result.hit([ids[4]]).to_pandas()) == [["A", "E", "Stop A", "Stop E", 2, math.inf]]
    assert cells(named.criticality(TRIPS, groups="duct").to_pandas(), "group", "name")[0] == ["A", ["AX"]]


def test_after_closing_only_the_names_are_missing(access, named, ids, caplog):
    with frp.connect(access.uri, auth=(access.username, access.password), database="neo4j") as db:
        table = db.oracle("roads").replacement_paths("A", "X")
    caplog.clear()
    assert cells(table.to_pandas(), *EDGE) == [[ids[4], "A", "X", None, None, None]]
    (warning,) = caplog.records
    assert "has no names" in warning.message


def test_routes_keep_no_old_state_of_the_graph_in_memory(db, ids, cypher):
    roads = db.build("roads", PROJECTION)
    kept = [roads.route("A", "B"), roads.k_shortest_paths("A", "B", 1), roads.vickrey_prices("A", "B")]
    old_graph = weakref.ref(roads._network.freeze().overlay.snapshot)
    cypher(f"{road('A', 'B')} SET r.length = 9")
    assert roads.distance("A", "B") == 9
    gc.collect()
    assert old_graph() is None
    assert [list(result.to_pandas().weight) for result in kept] == [[1], [1], [1]]


def test_results_take_the_drivers_nodes_and_ignore_those_outside_the_projection(roads, cypher):
    ((inside, outside),) = cypher("MATCH (b:Junction {id: 'B'}) CREATE (shop:Shop) RETURN b, shop")
    assert roads.replacement_paths("A", "E", fail="nodes").distance([inside, outside]) == 10
    assert roads.criticality(TRIPS, fail="nodes").hit([inside, outside]) == [("A", "E", 2, 3)]
