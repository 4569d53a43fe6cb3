"""Loop-free alternates against their definition, and against published counts."""

import random
from collections import Counter

import pytest

from neo4j_frp import loop_free_alternates
from tests.analysis.loads_reference import protections
from tests.analysis.test_loads import WEIGHTS, random_graph

WEAKEST_FIRST = ["none", "link", "node"]


def best(by_edge):
    return max(by_edge.values(), key=WEAKEST_FIRST.index, default="none")


@pytest.mark.parametrize("kind", WEIGHTS)
def test_alternates_match_the_inequalities(kind):
    rng = random.Random(kind)
    seen = set()
    for _ in range(30):
        graph = random_graph(rng, kind)
        expected = protections(graph)
        alternates = loop_free_alternates(graph)
        rows = alternates.rows()
        assert {(row.source, row.target) for row in rows} == set(expected)
        for row in rows:
            by_hop = expected[row.source, row.target]
            assert row.protection == min(map(best, by_hop.values()), key=WEAKEST_FIRST.index)
            assert row.protection == best(by_hop[row.edge])
            assert row.protection == by_hop[row.edge].get(row.alternate_edge, "none")
            assert {row.source, row.next_hop} == set(graph.edge(row.edge)[:2])
            if row.protection == "none":
                assert (row.alternate, row.alternate_edge) == (None, None)
            else:
                assert {row.source, row.alternate} == set(graph.edge(row.alternate_edge)[:2])

        counts = Counter(row.protection for row in rows)
        assert alternates.pair_count == len(rows)
        assert alternates.link_protected == counts["link"] + counts["node"]
        assert alternates.node_protected == counts["node"]
        assert alternates.unprotected == counts["none"]
        assert alternates.rows("none") == [row for row in rows if row.protection == "none"]
        seen.update(counts)
    assert seen == set(WEAKEST_FIRST)
