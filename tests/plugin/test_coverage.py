"""Coverage, and criticality under failures, from Cypher and over HTTP."""

import pytest
from neo4j.exceptions import Neo4jError

from benchmarks.common import grid
from neo4j_frp.operations import coverage, operation
from neo4j_frp.operations.network import GraphNetwork
from tests.database.test_coverage import HARMS, PEOPLE, STORED
from tests.database.town import dump
from tests.plugin.test_calls import BUILD

NODES = "MATCH (a {id: 'A'}), (x {id: 'X'})"
ASKED = "facilities: [a], maxCost: 6, populationProperty: 'people'"


def test_it_streams_and_is_stored(no_constraints, ids, cypher, http):
    cypher(PEOPLE)
    before = dump(cypher)
    cypher(BUILD)

    def stream(procedure, config):
        return cypher(
            f"""{NODES} CALL frp.{procedure}.stream('roads', {{{config}}})
            YIELD failed, lostDemand, extraCost, unreachableDemand, hit
            RETURN [each IN failed | coalesce(each.id, elementId(each))], lostDemand, extraCost,
                unreachableDemand, [trip IN hit | [trip.target, trip.delta]]"""
        )

    assert stream("coverage", f"{ASKED}, top: 1, hit: 2") == [[[ids[0]], 20, 30, 5, [["D", None], ["C", 3]]]]
    assert stream("coverage", f"{ASKED}, top: 1, failed: [x]") == [[[ids[0]], 30, 0, 5, []]]
    assert stream("coverage", "facilities: ['E'], inbound: true, fail: 'nodes', top: 1") == [
        [["E"], 6, 0, 0, []]
    ]
    assert stream("criticality", "demand: [[a, 'D', 2]], failed: [x], top: 1") == [[[ids[0]], 2, 0, 0, []]]
    with pytest.raises(Neo4jError, match="facilities must be a list of nodes"):
        stream("coverage", "maxCost: 6")

    body = {"oracle": "roads", "facilities": ["A"], "maxCost": 3.5, "failedEdges": [["B", "C"]]}
    answer = http.post("/coverage", json=body).json()
    assert (answer["coveredDemand"], answer["unreachableDemand"], len(answer["rows"])) == (2, 4, 7)

    for procedure, config in (("coverage", f"{ASKED}, failed: [x]"), ("criticality", "failed: [x]")):
        with pytest.raises(Neo4jError, match="cannot be stored"):
            cypher(f"{NODES} CALL frp.{procedure}.write('roads', {{{config}}}) YIELD prefix RETURN prefix")
    write = f"{NODES} CALL frp.coverage.write('roads', {{{ASKED}}}) YIELD rowsWritten, coveredDemand"
    assert cypher(f"{write} RETURN rowsWritten, coveredDemand") == [[3, 30]]
    assert cypher(STORED) == HARMS
    cypher("CALL frp.drop('roads')")
    assert dump(cypher) == before


def test_the_parts_of_an_answer_hold_each_row_once(monkeypatch):
    monkeypatch.setattr(operation, "ROWS_A_PART", 10)
    result = coverage.run(GraphNetwork(grid(3)), coverage.CoverageRequest(facilities=[0]))
    parts = list(result.parts())
    assert [len(part.rows) for part in parts] == [10, 10, 4]
    assert [row for part in parts for row in part.rows] == result.body().rows
