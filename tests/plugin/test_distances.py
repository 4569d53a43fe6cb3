"""`frp.distances.stream`: many distances in one call."""

import math
import random

import pytest
from neo4j.exceptions import Neo4jError

from tests.database.town import add_roads
from tests.plugin.test_calls import BUILD, ENDS
from tests.reference import random_case


def stream(config, before=ENDS, oracle="roads"):
    call = f"CALL frp.distances.stream('{oracle}', {config})"
    return f"{before} {call} YIELD index, totalCost RETURN index, totalCost"


@pytest.mark.parametrize("names", ["key: 'id'", "elementIds: true"])
def test_each_pair_has_its_own_failures_and_those_of_all(cypher, names):
    case, _ = random_case("undirected", 4, most_nodes=14)
    ids = add_roads(cypher, case.edges, case.nodes)
    cypher(f"CALL frp.build('g', {{label: 'Junction', {names}, weight: 'length', directed: false}})")
    rng = random.Random(0)
    nodes = list(case.nodes)
    edges = range(len(ids))
    asked = [
        (*rng.choices(nodes, k=2), rng.sample(edges, rng.randrange(3)), rng.sample(nodes, rng.randrange(2)))
        for _ in range(200)
    ]
    entities = """UNWIND $asked AS row MATCH (a {id: row[0]}), (b {id: row[1]})
        WITH collect([a, b, COLLECT { MATCH ()-[r]->() WHERE elementId(r) IN row[2] RETURN r }
                          + COLLECT { MATCH (n) WHERE n.id IN row[3] RETURN n }]) AS pairs
        MATCH ()-[r]->() WHERE elementId(r) = $edge MATCH (n {id: $node})"""
    found = cypher(
        stream("{pairs: pairs, failed: [r, n]}", entities, oracle="g"),
        asked=[[s, t, [ids[edge] for edge in failed], failed_nodes] for s, t, failed, failed_nodes in asked],
        edge=ids[0],
        node=nodes[0],
    )
    expected = [
        case.distance(s, t, failed_edges=[0, *failed], failed_nodes=[nodes[0], *failed_nodes])
        for s, t, failed, failed_nodes in asked
    ]
    assert math.inf in expected
    assert len(set(expected)) > 5
    assert found == [[index, None if cost == math.inf else cost] for index, cost in enumerate(expected)]


def test_the_forms_of_a_pair_and_a_list_too_long_for_a_channel(ids, cypher):
    cypher(BUILD)
    with_b = f"{ENDS} MATCH (b {{id: 'B'}})"
    pairs = "[[a, e], ['A', e, null], [a, 'E', b], [e, a, []], [a, a]]"
    found = cypher(stream(f"{{pairs: {pairs}, maxStaleness: 5}}", with_b))
    assert found == [[0, 7], [1, 7], [2, 10], [3, None], [4, 0]]
    assert cypher(stream("{pairs: [[a, e], [b, e]], failed: b}", with_b)) == [[0, 10], [1, None]]
    assert cypher(stream("{pairs: []}")) == []
    assert cypher(stream("{pairs: [i IN range(1, 5000) | [a, e]]}")) == [[index, 7] for index in range(5000)]


def test_errors_name_the_pair_or_the_size(ids, cypher):
    cypher(BUILD)
    many = "[i IN range(1, {}) | {}]".format
    for config, message in [
        ("{}", r"pairs must be a list of \[source, target\].*not null"),
        ("{pairs: 3}", "pairs must be a list.*not 3"),
        ("{pair: []}", "Did you mean 'pairs'. Known: failed, maxStaleness, pairs"),
        ("{pairs: [a, e]}", "pair at index 0: It is Node.*Give a list"),
        ("{pairs: [[a, e], [a]]}", "pair at index 1: Its length is 1"),
        ("{pairs: [[a, e], [a, null]]}", "pair at index 1: Cannot use null as its target"),
        ("{pairs: [[a, e], [1.5, e]]}", "pair at index 1: Cannot use 1.5 as its source"),
        ("{pairs: [[a, e], [a, e, ['B']]]}", "pair at index 1: failed holds B"),
        ("{pairs: [[a, e], [a, handle]]}", "pair at index 1: .*its target, is not in the projection"),
        (
            f"{{pairs: {many(5, '[a, e]')} + [[a, 'Z'], ['Y', e]]}}",
            "pair at index 5: No node has the key 'Z'",
        ),
        ("{pairs: [[a, e]], maxStaleness: -1}", "Cannot use 'maxStaleness'"),
        (f"{{pairs: {many(100_001, '[1, 2]')}}}", "There are 100,001 pairs, and a call takes up to 100,000"),
        (f"{{pairs: {many(17, '[a, $long]')}}}", r"larger than 16 MiB: it has 17\.0 MiB"),
        (f"{{pairs: {many(5001, '[1, 2]')}, failed: {many(2000, 'a')}}}", "up to 5,000 pairs at a time"),
    ]:
        with pytest.raises(Neo4jError, match=message):
            cypher(stream(config, f"{ENDS} MATCH (handle:FrpOracle)"), long="x" * 2**20)


def test_a_failure_of_all_pairs_is_not_blamed_on_one(ids, cypher):
    cypher(BUILD)
    uncommitted = f"{ENDS} CREATE (a)-[r:ROAD]->(e) WITH *"
    with pytest.raises(Neo4jError, match="Exception: The projection has no relationship"):
        cypher(stream("{pairs: [[a, e], [e, a]], failed: [r]}", uncommitted))
    with pytest.raises(Neo4jError, match="pair at index 1: The projection has no relationship"):
        cypher(stream("{pairs: [[a, e], [e, a, [r]]]}", uncommitted))
