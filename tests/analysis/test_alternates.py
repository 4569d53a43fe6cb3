"""Loop-free alternates against their definition, and against published counts."""

import random
from collections import Counter

import pytest

from neo4j_frp import Graph, InputError, build_oracle, loop_free_alternates
from neo4j_frp.oracles import budget
from tests.analysis.loads_reference import protections
from tests.analysis.test_loads import WEIGHTS, from_topohub, random_graph

WEAKEST_FIRST = ["none", "link", "node"]


def best(by_edge):
    return max(by_edge.values(), key=WEAKEST_FIRST.index, default="none")


@pytest.mark.parametrize("kind", [kind for kind in WEIGHTS if kind != "turns"])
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


@pytest.mark.parametrize(
    ("name", "metric", "protected", "pairs"), [("abilene", None, 74, 132), ("germany50", "dist", 2206, 2450)]
)
def test_published_counts(name, metric, protected, pairs):
    alternates = loop_free_alternates(from_topohub(f"sndlib/{name}", metric)[0])
    assert (alternates.link_protected, alternates.pair_count) == (protected, pairs)


def test_of_equally_good_alternates_the_shortest_is_chosen():
    graph = Graph.from_edges(list("SSSAB"), list("DABDD"), [2, 5, 2, 1, 2], directed=False)
    assert ("S", "D", "link", "D", 0, "B", 2) in loop_free_alternates(graph).rows()
    frame = loop_free_alternates(build_oracle(graph).scenario(failed_nodes=["B"])).to_pandas()
    assert frame.query("source == 'S' and target == 'D'")["alternate"].tolist() == ["A"]


def test_what_is_refused(monkeypatch):
    path = Graph.from_edges([1, 2], [2, 3])
    with pytest.raises(InputError, match="Cannot use protection='edge'"):
        loop_free_alternates(path).rows("edge")
    with pytest.raises(InputError, match="Edge 1, from 2 to 3, has the weight 0"):
        loop_free_alternates(Graph.from_edges([1, 2], [2, 3], [1, 0]))
    with pytest.raises(InputError, match="forbids turns"):
        loop_free_alternates(Graph.from_edges([1, 2], [2, 3], forbidden_turns=[(0, 1)]))

    alternates = loop_free_alternates(path)
    monkeypatch.setattr(budget, "memory_size", lambda: 100)
    with pytest.raises(InputError, match="The alternates of all pairs need about"):
        loop_free_alternates(path)
    with pytest.raises(InputError, match="3 rows need about"):
        alternates.rows()
