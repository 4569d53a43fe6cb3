"""Rounding noise in the results of a live oracle."""

import neo4j_frp as frp
from tests.database.town import PROJECTION, add_roads

BOTH_WAYS = "MATCH (source)-[relationship:ROAD]-(target) RETURN *, relationship.length AS weight"


def test_a_tie_is_no_delay_and_is_not_stored(db, cypher):
    add_roads(cypher, [("A", "C", 0.3), ("A", "B", 0.1), ("B", "C", 0.2)])
    roads = db.build("roads", PROJECTION)
    result = roads.write_criticality([("A", "C", 100)])
    assert {row[1:4] for row in result.rows()} == {(0, 0, 0)}
    assert cypher("MATCH ()-[r]->() RETURN DISTINCT keys(r)") == [[["length"]]]
    assert [row.delta for row in roads.replacement_paths("A", "C").rows()] == [0]


def test_two_directions_add_up_to_a_tie(db, cypher):
    add_roads(cypher, [("A", "B", 1), ("C", "D", 1)])
    both_ways = db.build("twice", frp.Projection(query=BOTH_WAYS))
    first, second = both_ways.criticality([("A", "B", 0.3), ("C", "D", 0.1), ("D", "C", 0.2)]).rows()
    assert first.lost_demand == second.lost_demand == 0.3
