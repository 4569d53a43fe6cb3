"""Coverage on a live oracle, and stored in the database."""

import math

import pytest

import neo4j_frp as frp
from tests.database.busy import once_before_storing
from tests.database.town import PROJECTION, dump, road
from tests.faults.stored import impacts_of, take_steps, traces

PEOPLE = "UNWIND [['C', 10], ['D', 20], ['E', 5]] AS row MATCH (n {id: row[0]}) SET n.people = row[1]"
STORED = """MATCH (a)-[r]->(b) WHERE r.frpCoverageLost IS NOT NULL
    RETURN a.id + b.id AS link, r.frpCoverageLost, r.frpCoverageCost ORDER BY link"""
# From A within 6, E is never covered. Without A -> B or B -> C, D is 7 away, and C is 6.
HARMS = [["AB", 20, 30], ["BC", 20, 30], ["CD", 20, 0]]


def test_it_is_live_and_speaks_of_element_ids(roads, ids, cypher):
    cypher(PEOPLE)
    ((station,),) = cypher("MATCH (n {id: 'A'}) RETURN n")
    result = roads.coverage([station], 6, "people", top=3)
    assert [row[:3] for row in result.rows()] == [
        ((ids[0],), 20, 30),
        ((ids[1],), 20, 30),
        ((ids[2],), 20, 0),
    ]
    assert (result.covered_demand, result.unreachable_demand) == (30, 5)
    assert result.hit([("A", "B")]) == [("A", "D", 20, math.inf), ("A", "C", 10, 3)]
    assert result.to_pandas()["target"].tolist() == ["B", "C", "D"]
    assert roads.coverage(["E"], population={station: 3}, inbound=True).rows()[0][:2] == ((ids[3],), 3)

    cypher(f"{road('B', 'D')} DELETE r")  # so that the oracle's edges are not the snapshot's
    cypher("MATCH ({id: 'X'})-[r]-() SET r.duct = 'west'")
    flood = roads.scenario(failed_nodes=["B"], weights={ids[4]: 1})
    (west,) = flood.coverage(["A", "B"], 6, "people", groups="duct").rows()
    assert (west.group, set(west.failed), west.lost_demand) == ("west", {ids[4], ids[5]}, 30)
    assert flood.coverage(["B"]).covered_demand == 0
    assert flood.criticality([("A", "D", 1), ("B", "B", 2)]).unreachable_demand == 2
    with pytest.raises(frp.NotFoundError, match="Did you mean 'people'"):
        roads.coverage(["A"], population="peeple")


def test_a_closed_facility_serves_nobody_and_a_query_may_return_a_relationship_twice(db, ids, cypher):
    cypher("MATCH (n {id: 'E'}) SET n.shut = true")
    closing = db.build("closing", PROJECTION.model_copy(update={"failed_property": "shut"}))
    assert closing.coverage(["E", "D"]).covered_demand == 1

    query = "MATCH (source)-[relationship:ROAD]-(target) RETURN *, relationship.length AS weight"
    twice = db.build("twice", frp.Projection(query=query))
    once = db.build("once", PROJECTION.model_copy(update={"directed": False}))
    assert sorted(twice.coverage(["C"], 5).rows()) == sorted(once.coverage(["C"], 5).rows())
    assert twice.coverage(["C"], 5, top=1).rows() == once.coverage(["C"], 5, top=1).rows()


def test_it_is_stored_beside_a_criticality_replaced_and_dropped(no_constraints, db, ids, cypher, monkeypatch):
    cypher(PEOPLE)
    cypher(f"{road('D', 'E')} SET r.myCoverageCost = 1")
    before = dump(cypher)
    roads = db.build("roads", PROJECTION)
    roads.write_criticality()
    criticality = impacts_of(cypher)

    roads.write_coverage(["X"])
    roads.write_coverage(["D"])
    assert cypher(STORED) == [["DE", 1, 0]]
    take_steps(monkeypatch)
    roads.write_coverage(iter(["A"]), 6, "people", top=1)
    assert cypher(STORED) == HARMS
    record = "MATCH (c:FrpCoverage) RETURN c.facilities, c.maxCost, c.populationProperty, c.unreachableDemand"
    assert cypher(record) == [[["A"], 6, "people", 5]]
    assert impacts_of(cypher) == criticality
    roads.write_criticality(fail="nodes")
    assert cypher(STORED) == HARMS

    written = traces(cypher)
    with pytest.raises(frp.InputError, match="your own 'myCoverageLost' or 'myCoverageCost'"):
        roads.write_coverage(["A"], prefix="my")
    with pytest.raises(frp.InputError, match="cannot be stored"):
        roads.scenario([ids[0]]).write_coverage(["A"])
    assert traces(cypher) == written
    other = db.build("other", frp.Projection())
    assert len(other.nodes) == 6  # our record is no node of the user's
    with pytest.raises(frp.InputError, match="the oracle 'roads''s"):
        other.write_coverage(["A"])
    db.drop("other")
    db.drop("roads")
    assert dump(cypher) == before


def test_a_relationship_that_goes_meanwhile_starts_it_again(roads, cypher, monkeypatch):
    once_before_storing(monkeypatch, lambda: cypher(f"{road('A', 'B')} DELETE r"))
    roads.write_coverage(iter(["A"]), 6, iter([0, 0, 1, 0, 0, 0]))
    assert cypher(STORED) == [["AX", 1, 0], ["XC", 1, 0]]
