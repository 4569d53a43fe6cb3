"""`frp.matrix.stream`, answers that stream in parts, and failures and weights in every call that reads."""

import math

import pytest
from neo4j.exceptions import Neo4jError

from neo4j_frp.database.sync import refresh
from neo4j_frp.operations import matrix
from neo4j_frp.service import parts
from tests.database.town import PROJECTION, add_roads, road
from tests.plugin.conftest import metric
from tests.plugin.test_callers import terminate
from tests.plugin.test_calls import BUILD, ENDS
from tests.waiting import eventually

NAMED = f"{ENDS} MATCH (b {{id: 'B'}})-[bc]->(c {{id: 'C'}}), (b)-[bd]->({{id: 'D'}})"
IN_PARTS = {"Frp-In-Parts": "true"}


def call(config):
    return f"{NAMED} CALL frp.matrix.stream('roads', {config}) YIELD sourceNode, targetNode, totalCost"


def rows(config):
    return f"{call(config)} RETURN sourceNode.id + targetNode.id, totalCost"


def test_a_matrix_from_cypher(ids, cypher):
    cypher(BUILD)
    found = cypher(rows("{sourceNodes: [a, 'C'], targetNodes: ['E', b], failed: [bc]}"))
    assert found == [["AE", 10], ["AB", 1], ["CE", 4], ["CB", None]]
    to_all = cypher(rows("{sourceNodes: b, failed: c, weights: [[bd, 0.5]]}"))
    assert to_all == [["BA", None], ["BB", 0], ["BC", None], ["BD", 0.5], ["BE", 3.5], ["BX", None]]
    assert cypher(rows("{sourceNodes: [], targetNodes: [a]}")) == []
    assert cypher(rows("{sourceNodes: [a], targetNodes: []}")) == []
    for config, message in [
        ("{targetNodes: [a]}", "sourceNodes must be a list of nodes, not null"),
        ("{sourceNode: a}", "Did you mean 'sourceNodes'"),
        ("{sourceNodes: [a, null]}", "Cannot use null as one of sourceNodes"),
        ("{sourceNodes: [a], targetNodes: ['Z']}", "No node has the key 'Z'"),
        ("{sourceNodes: [a], weights: [bd, 2]}", r"Give a list of \[relationship, finite number\]"),
    ]:
        with pytest.raises(Neo4jError, match=message):
            cypher(rows(config))


def test_every_call_that_reads_takes_failures_and_weights_and_no_write_does(ids, cypher):
    cypher(BUILD)

    def column(procedure, name, config="sourceNode: a, targetNode: e, failed: [bc], weights: [[bd, 8]]"):
        return [
            value
            for (value,) in cypher(
                f"{NAMED} CALL frp.{procedure}('roads', {{{config}}}) YIELD {name} RETURN {name}"
            )
        ]

    assert column("kShortestPaths.stream", "totalCost") == [10, 12]
    assert column("replacementPaths.stream", "delta") == [2, 2, 2, None]
    assert column("prices.stream", "price") == [6, 4, 3, None]
    assert column("route", "costs", "sourceNode: a, targetNode: e, weights: [[bd, 1]]") == [[0, 1, 2, 5]]
    assert column("distances.stream", "totalCost", "pairs: [[a, e]], weights: [[bd, -1]]") == [3]
    for procedure in ("replacementPaths.write", "criticality.write"):
        with pytest.raises(Neo4jError, match="would pass for that of the real network"):
            column(procedure, "prefix", "failed: [bc]")


def test_a_large_answer_is_whole_and_is_closed_however_its_query_ends(ids, cypher, driver, http):
    def all_are_closed():
        return metric(http, "frp_answers_open") == 0

    cypher(BUILD)
    large = call("{sourceNodes: [a, c, a], targetNodes: [i IN range(1, 10001) | 'E']}")
    totals = f"{large} RETURN sourceNode.id AS source, count(*), sum(totalCost) ORDER BY source"
    assert cypher(totals) == [["A", 20_002, 7 * 20_002], ["C", 10_001, 4 * 10_001]]
    assert all_are_closed()

    assert cypher(f"{large} RETURN totalCost LIMIT 1") == [[7]]
    eventually(all_are_closed)
    with pytest.raises(Neo4jError, match="by zero"):
        cypher(f"{large} RETURN 1 / toInteger(totalCost - 7)")
    eventually(all_are_closed)
    two_parts = call("{sourceNodes: [i IN range(1, 101) | a], targetNodes: [i IN range(1, 100) | e]}")
    first_rows = f"UNWIND range(0, $most) AS row CALL () {{ {two_parts} RETURN totalCost LIMIT 1 }}"
    assert cypher(f"{first_rows} RETURN count(*)", most=parts.MOST_OPEN) == [[parts.MOST_OPEN + 1]]
    eventually(all_are_closed)

    with driver.session(database="neo4j", fetch_size=1) as session:
        query = f"{large} RETURN totalCost"
        result = session.run(query)
        assert next(result)[0] == 7
        eventually(lambda: metric(http, "frp_answers_open") == 1)
        terminate(cypher, query)
        with pytest.raises(Neo4jError, match="terminated"):
            list(result)
    eventually(all_are_closed)


def test_parts_come_from_the_first_state_and_within_limits(local, roads, cypher, monkeypatch):
    monkeypatch.setattr(matrix, "MOST_ENTRIES", 4)
    monkeypatch.setattr(matrix, "ROWS_A_PART", 1)
    monkeypatch.setattr(parts, "MOST_OPEN", 1)
    body = {"oracle": "roads", "sources": ["A"] * 4, "targets": ["B", "E"]}
    assert "4 by 2 has 8 entries" in local.post("/matrix", json=body).json()["error"]
    small = local.post("/matrix", json=body | {"sources": ["B"], "targets": ["A", "E"]})
    assert small.json() == {"targets": ["A", "E"], "distances": [[None, 6]]}
    assert local.post("/matrix", json=body | {"sources": [*"AAAZ"]}, headers=IN_PARTS).status_code == 404

    part = local.post("/matrix", json=body, headers=IN_PARTS)
    assert local.post("/matrix", json=body, headers=IN_PARTS).status_code == 429
    cypher(f"{road('A', 'B')} SET r.length = 2")
    distances = part.json()["distances"]
    while "frp-next" in part.headers:
        part = local.post(f"/parts/{part.headers['frp-next']}")
        distances += part.json()["distances"]
    assert distances == [1, 7] * 4

    idle = local.post("/matrix", json=body, headers=IN_PARTS)
    monkeypatch.setattr(parts, "IDLE_SECONDS_WHEN_FULL", 0)
    assert local.post("/matrix", json=body, headers=IN_PARTS).json()["distances"] == [2]
    assert "rest of this answer is gone" in local.post(f"/parts/{idle.headers['frp-next']}").json()["error"]
    refused = local.post(
        "/write", json={"oracle": "roads", "source": "A", "target": "E", "failedNodes": ["B"]}
    )
    assert (refused.status_code, "cannot be stored" in refused.text) == (422, True)


def test_a_matrix_after_a_commit_does_not_freeze_the_graph_unless_it_has_grown(db, ids, cypher, count_calls):
    roads = db.build("roads", PROJECTION, "hierarchy")
    flood = roads.scenario(failed_nodes=["C"])
    cypher(f"{road('A', 'B')} SET r.length = 3")
    roads.distance("A", "E")
    freezes = count_calls("for_analyses", refresh)
    cypher(f"{road('A', 'B')} SET r.length = 2")
    assert (roads.matrix(["A"], ["E"]), flood.matrix(["A"], ["E"])) == (8, 11)
    assert (roads.nodes, flood.matrix(["A"]).tolist()) == (list("ABCDEX"), [[0, 2, math.inf, 8, 11, 4]])
    assert not freezes
    add_roads(cypher, [("A", "Ab", 1), ("Ab", "E", 1)])
    assert (roads.nodes[1], flood.matrix(["A"]).tolist()) == ("Ab", [[0, 1, 2, math.inf, 8, 2, 4]])
