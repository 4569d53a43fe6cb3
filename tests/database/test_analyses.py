import math

import pytest

import neo4j_frp as frp
from tests.database.busy import once_before_storing
from tests.database.town import PROJECTION, dump, road

TRIPS = [("A", "E", 2), ("X", "D", 1)]
STORED = """MATCH (a)-[r]->(b) WHERE r.frpLostDemand IS NOT NULL
    RETURN a.id + b.id AS link, r.frpLostDemand, r.frpExtraCost ORDER BY link"""


def test_analyses_are_live_and_speak_of_element_ids(roads, ids, cypher):
    cypher(f"{road('A', 'X')} DELETE r")
    cypher("MATCH ({id: 'B'})-[r]->() SET r.ducts = ['east', 'north']")
    assert [route.edges for route in roads.k_shortest_paths("A", "E", 5)] == [
        ids[:4],
        [ids[0], ids[6], ids[3]],
    ]
    assert list(roads.vickrey_prices("A", "E").items())[:2] == [(ids[0], math.inf), (ids[1], 5)]
    assert roads.distance("A", "E", roads.groups("ducts")["east"]) == math.inf
    result = roads.criticality(TRIPS, top=1)
    assert (result.rows()[0][:3], result.hit([ids[6], ("B", "C")])) == (
        ((ids[0],), 2, 0),
        [("A", "E", 2, math.inf)],
    )
    assert [row.group for row in roads.criticality(TRIPS, groups="ducts").rows()] == ["east", "north"]
    with pytest.raises(frp.DatabaseError):
        roads.criticality("CREATE (n:Junction) RETURN n AS source, n AS target, 1 AS volume")


def test_a_relationship_that_a_query_returns_both_ways_fails_once(db, ids):
    query = "MATCH (source)-[relationship:ROAD]-(target) RETURN *, relationship.length AS weight"
    twice = db.build("twice", frp.Projection(query=query))
    once = db.build("once", PROJECTION.model_copy(update={"directed": False}))
    assert sorted(twice.criticality().rows()) == sorted(once.criticality().rows())


def test_criticality_is_replaced_whole_and_dropped(no_constraints, db, ids, cypher):
    cypher("MATCH (n {id: 'A'}) SET n.myExtraCost = 1")
    before, roads = dump(cypher), db.build("roads", PROJECTION)
    roads.write_criticality(iter(TRIPS))
    assert cypher(STORED) == [["AB", 0, 6], ["BC", 0, 6], ["CD", 1, 6], ["DE", 2, 0], ["XC", 1, 0]]
    roads.write_criticality(TRIPS[1:], fail="nodes")
    assert (cypher(STORED), cypher("MATCH (n {frpLostDemand: 1.0}) RETURN count(n)")) == ([], [[3]])
    with pytest.raises(frp.InputError, match="your own 'myLostDemand' or 'myExtraCost'"):
        roads.write_criticality(prefix="my", fail="nodes")
    with pytest.raises(frp.InputError, match="the oracle 'roads''s"):
        db.build("other", frp.Projection()).write_criticality()
    db.drop("other")
    db.drop("roads")
    assert dump(cypher) == before


def test_a_relationship_that_goes_meanwhile_starts_it_again(roads, cypher, monkeypatch):
    once_before_storing(monkeypatch, lambda: cypher(f"{road('A', 'B')} DELETE r"))
    roads.write_criticality(TRIPS)
    assert [row[:2] for row in cypher(STORED)] == [["AX", 2], ["CD", 3], ["DE", 2], ["XC", 3]]


def test_top_counts_for_pairs_of_nodes_when_a_query_travels_both_ways(db, ids):
    query = "MATCH (source)-[relationship:ROAD]-(target) RETURN *, relationship.length AS weight"
    both_ways = db.build("query", frp.Projection(query=query))
    undirected = db.build("label", PROJECTION.model_copy(update={"directed": False}))
    rows = both_ways.criticality(fail="nodes", faults=2, top=15).rows()
    assert (len(rows), rows) == (15, undirected.criticality(fail="nodes", faults=2, top=15).rows())
