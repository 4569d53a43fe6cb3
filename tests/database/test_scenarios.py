"""Scenarios and matrices of a live oracle. `test_scenario_edits.py` holds them to the slow reference."""

import math
from functools import partial

import pytest

import neo4j_frp as frp
from neo4j_frp.database.sync import oracle_sync
from tests.database.test_staleness import QUERY
from tests.database.town import PROJECTION, add_roads, dump, road

INF = math.inf


def test_every_reading_method_sees_the_scenario_and_later_commits(roads, ids, cypher):
    flood = roads.scenario(failed_edges=[ids[1]], weights={("B", "D"): 8})
    assert (flood.distance("A", "E"), roads.distance("A", "E")) == (10, 7)
    assert flood.route("A", "E", failed_nodes=["X"]).to_pandas()["weight"].tolist() == [1, 8, 3]
    assert flood.distances(["A", "B"], ["D", "D"], failed_edges=[[ids[4]], []]).tolist() == [9, 8]
    assert [route.distance for route in flood.k_shortest_paths("A", "E", 5)] == [10, 12]
    assert [row.delta for row in flood.replacement_paths("A", "E").rows()] == [2, 2, 2, INF]
    assert flood.vickrey_prices("A", "D") == {ids[4]: 6, ids[5]: 4, ids[2]: 3}

    cypher(f"{road('A', 'X')} DELETE r")  # the oracle now has an edge that the snapshot lacks
    assert flood.distance("A", "E") == 12
    worst = flood.criticality([("A", "D", 5)], top=2).rows()
    assert {(row.failed, row.lost_demand) for row in worst} == {((ids[0],), 5), ((ids[6],), 5)}
    cypher(f"{road('B', 'D')} SET r.failed = true")
    assert flood.distance("A", "E") == INF


def test_a_failed_node_has_no_route_even_to_itself(roads):
    shut = roads.scenario(failed_nodes=["C"])
    nested = shut.scenario(weights={("A", "B"): 2, ("B", "C"): 0})
    assert (shut.distance("A", "E"), nested.distance("A", "E")) == (10, 11)
    assert nested.matrix(["C", "B"], ["C", "D"]).tolist() == [[INF, INF], [INF, 6]]
    assert (shut.distance("C", "C"), shut.distances(["C"], ["C"])[0]) == (INF, INF)
    assert (shut.k_shortest_paths("C", "C", 1), shut.replacement_paths("C", "C").route) == ([], None)


def test_what_is_deleted_no_longer_matters_and_what_enters_does(roads, ids, cypher):
    ((outside,),) = cypher(
        """MATCH (a {id: 'A'}), (e {id: 'E'})
        CREATE (a)-[r:ROAD {length: 1}]->(:Planned {id: 'P'})-[:ROAD {length: 1}]->(e) RETURN elementId(r)"""
    )
    flood = roads.scenario([ids[4], outside, ("B", "C")], ["X"], {ids[5]: 1})
    cypher("MATCH (x {id: 'X'}) DETACH DELETE x")
    cypher("MATCH (p:Planned) SET p:Junction")
    add_roads(cypher, [("B", "C", 0), ("B", "E", 8)])  # they may get the ids of the deleted ones
    assert (roads.distance("A", "E"), flood.distance("A", "E")) == (2, 9)


def test_bad_scenarios_are_refused_at_once_and_none_is_stored(roads, ids, cypher):
    add_roads(cypher, [("B", "A", 1)])
    for arguments, error, message in [
        ({"failed_nodes": ["Z"]}, frp.NotFoundError, "No node has the key 'Z'"),
        ({"failed_nodes": "B"}, frp.InputError, "failed_nodes"),
        ({"failed_edges": [3]}, frp.NotFoundError, "no relationship 3"),
        ({"weights": {("A", "E"): 1}}, frp.NotFoundError, "No edge leads from 'A' to 'E'"),
        ({"weights": [(ids[0], 1)]}, frp.InputError, "must be a dictionary"),
        ({"weights": {ids[0]: "slow"}}, frp.InputError, "'slow', which is not a usable number"),
        ({"weights": {ids[0]: 1, ("A", "B"): 2}}, frp.InputError, "named twice"),
    ]:
        with pytest.raises(error, match=message):
            roads.scenario(**arguments)
    with pytest.raises(frp.NegativeCycleError) as cycle:
        roads.scenario(weights={ids[0]: -2})
    assert ids[0] in cycle.value.edges

    before = dump(cypher)
    flood = roads.scenario([ids[1]])
    for write in (partial(flood.write_replacement_paths, "A", "E"), flood.write_criticality):
        with pytest.raises(frp.InputError, match="would pass for that of the real network"):
            write()
    assert dump(cypher) == before
    with pytest.raises(frp.InputError, match="live oracle"):
        frp.k_shortest_paths(flood, "A", "E", 2)


def test_failures_keep_max_staleness_and_weights_read_fresh(db, roads, ids, cypher, count_calls):
    stale = db.oracle("roads", max_staleness=3600)
    flood = stale.scenario(failed_nodes=["X"], failed_edges=[ids[1]])
    slow = stale.scenario(weights={ids[3]: 30})
    readings = count_calls("_export", oracle_sync.OracleSync)
    cypher(f"{road('B', 'D')} SET r.length = 7")
    assert (flood.distance("A", "E"), len(readings)) == (11, 0)
    assert (slow.distance("A", "E"), len(readings)) == (34, 1)


@pytest.mark.parametrize("projection", [PROJECTION, QUERY])
def test_a_matrix_has_the_columns_of_nodes(db, ids, cypher, projection):
    roads = db.build("roads", projection, "hierarchy")
    assert (roads.nodes, roads.matrix(["B"]).tolist()) == (list("ABCDEX"), [[INF, 0, 2, 3, 6, INF]])
    cypher("MATCH (b {id: 'B'}) DETACH DELETE b")
    assert (roads.nodes, roads.matrix(["A"]).tolist()) == (list("ACDEX"), [[0, 6, 7, 10, 4]])
    cypher(f"{road('D', 'E')} DELETE r")  # a query now leaves E out
    ((e,),) = cypher("MATCH (e {id: 'E'}) RETURN e")
    assert roads.matrix([e, "X"], ["D", "E", "X"])[1].tolist() == [3, INF, 0]
    assert roads.matrix([], ["A"]).shape == (0, 1)
    with pytest.raises(frp.NotFoundError, match="'B'"):
        roads.matrix(["A"], ["B"])
