"""When the `cubic` engine switches from searching to the oracle of Lemma 11. Nothing here is timed."""

import math

import numpy as np
import pytest

import neo4j_frp as frp
from benchmarks.two_failures import misleading_detour
from neo4j_frp.tables.answers import NOTHING
from neo4j_frp.tables.cubic import engine as cubic
from neo4j_frp.tables.cubic.build_work import estimate_build_work
from neo4j_frp.tables.cubic.off_route import OffRoute
from neo4j_frp.tables.routed_graph import RoutedGraph
from neo4j_frp.tables.trees.engine import Trees
from neo4j_frp.workers import on_this_thread

ROUTE_EDGES = 40
GRAPH = misleading_detour(ROUTE_EDGES, detour_nodes=20, clique_nodes=15)
AFTER_SAMPLE = ROUTE_EDGES - cubic._LEAST_SAMPLE


@pytest.fixture(autouse=True)
def one_thread():
    """So that the switch comes after exactly the same searches in every run."""
    with on_this_thread():
        yield


@pytest.fixture
def asked(monkeypatch):
    """The first failures for which the oracle was asked."""
    asked = []
    answers = OffRoute.answers

    def noting_answers(self, i, not_asked):
        asked.append(i)
        return answers(self, i, not_asked)

    monkeypatch.setattr(OffRoute, "answers", noting_answers)
    return asked


@pytest.fixture
def foresee_build_work(monkeypatch):
    """Sets what the oracle is thought to cost. It truly pays only on graphs too large for a test."""

    def foresee(work):
        monkeypatch.setattr(cubic, "least_build_work", lambda routed: 0)
        monkeypatch.setattr(cubic, "estimate_build_work", lambda graph: work)

    return foresee


def search_work(graph=GRAPH, target=ROUTE_EDGES):
    """What the searches cost for one first failure. On these graphs, all cost the same."""
    trees = Trees(graph, s=0, t=graph.keys.node(target), nodes_fail=False)
    return cubic._ARC_WORK * trees.solve(failed=np.array([0], np.uint32)).scanned


def with_edges(graph, *edges):
    """The graph with these (tail, head, weight) added."""
    tails, heads, weights = zip(*map(graph.edge, range(graph.edge_count)), *edges, strict=True)
    return frp.Graph.from_edges(tails, heads, weights)


def check_cubic(graph, faults=2, target=ROUTE_EDGES, **options):
    """`cubic` must give the rows of `trees`, and detours that are as long as it says."""
    table = frp.replacement_paths(graph, 0, target, faults, engine="cubic", **options)
    expected = frp.replacement_paths(graph, 0, target, faults, engine="trees")
    for row in expected.rows():
        assert table.distance(row.failed) == pytest.approx(row.distance, rel=1e-11, abs=0)
        if row.reachable:
            edges = table.detour(row.failed).edges
            assert set(edges).isdisjoint(row.failed)
            assert graph.weight[edges].sum() == pytest.approx(row.distance, rel=1e-11, abs=0)


def test_counted_searches_trigger_the_switch(asked, foresee_build_work, caplog):
    foresee_build_work(0.45 * AFTER_SAMPLE * search_work())  # just under half
    check_cubic(GRAPH)
    assert len(asked) == AFTER_SAMPLE
    assert not caplog.records


def test_searches_that_are_already_done_are_no_reason_to_switch(asked, foresee_build_work):
    # That is less than half of all searches together, but more than half of those that are left.
    foresee_build_work(0.55 * AFTER_SAMPLE * search_work())
    check_cubic(GRAPH)
    assert not asked


def test_no_switch_where_the_oracle_is_slower(monkeypatch):
    # The oracle takes three times as long as the searches, though its nodes and arcs alone suggest less.
    graph = misleading_detour(route_edges=300, detour_nodes=200, clique_nodes=200)
    scanned_a_place = search_work(graph, target=300) / cubic._ARC_WORK
    monkeypatch.setattr(cubic.SecondFailures, "_search_one", lambda self, place: scanned_a_place)
    trees = Trees(graph, s=0, t=graph.keys.node(300), nodes_fail=False)
    second_failures = cubic.SecondFailures(trees, NOTHING, RoutedGraph(trees, NOTHING), table=None)
    assert second_failures.search_until_oracle_pays(list(range(300))) == []

    scanned_a_place *= 10
    assert second_failures.search_until_oracle_pays(list(range(300))) != []


def test_the_estimate_sees_how_far_away_the_dense_part_is():
    def estimate(chain_leads_to_clique):
        chain = [(node, node + 1) for node in range(199)]
        clique = [(u, v) for u in range(200, 300) for v in range(200, 300)]
        link = (199, 200) if chain_leads_to_clique else (199, 198)
        tails, heads = zip(*chain, *clique, link, strict=True)
        return estimate_build_work(frp.Graph.from_edges(tails, heads))

    assert estimate(chain_leads_to_clique=True) > 5 * estimate(chain_leads_to_clique=False)


@pytest.mark.parametrize("weight", [1e-9, 1e-30, 5e-324])
@pytest.mark.parametrize("ends", [(45, 46), (70, 71)], ids=["beside the detour", "in the clique"])
def test_one_tiny_weight_does_not_stop_the_switch(asked, foresee_build_work, caplog, ends, weight):
    foresee_build_work(1)
    check_cubic(with_edges(GRAPH, (*ends, weight)))
    assert len(asked) == AFTER_SAMPLE
    assert not caplog.records


def test_the_user_is_told_when_the_weights_stop_the_switch(asked, foresee_build_work, caplog):
    foresee_build_work(1)
    check_cubic(with_edges(GRAPH, (45, 46, 1e30)))  # beside that, every other weight rounds to nothing
    assert not asked
    (warning,) = caplog.records
    assert warning.levelname == "WARNING"
    assert "goes on searching" in warning.message
    assert "Round the smallest weights or lower the largest" in warning.message


def test_a_detour_as_small_as_the_rounding_is_searched(asked, monkeypatch, caplog):
    monkeypatch.setattr(cubic.SecondFailures, "search_until_oracle_pays", lambda self, places: places)
    edges = [(0, 1, 0), (0, 1, 2e-30), (0, 1, 1e-30), (1, 2, 0), (1, 2, 5), (1, 2, 7)]
    check_cubic(frp.Graph.from_edges(*zip(*edges, strict=True)), target=2)
    assert asked == [1]
    assert len(caplog.records) == 1


def test_the_user_is_told_once_when_the_oracle_does_not_fit(asked, foresee_build_work, monkeypatch, caplog):
    foresee_build_work(1)
    monkeypatch.setattr(cubic, "_LEAST_SAMPLE", 1)
    small = misleading_detour(route_edges=3, detour_nodes=10, clique_nodes=3)
    # With a second route, several branches want the oracle. Nodes elsewhere make that large.
    second_route = [(0, 900, 0), (900, 901, 0), (901, 902, 0), (902, 3, 0)]
    elsewhere = [(node, node + 1, 1) for node in range(1000, 1500)]
    check_cubic(with_edges(small, *second_route, *elsewhere), faults=3, target=3, memory_limit="2MB")
    assert not asked
    (warning,) = caplog.records
    assert "memory_limit is 2.0 MB. Allow more memory to let it switch." in warning.message


def test_nothing_is_said_when_the_switch_is_not_wanted(asked, foresee_build_work, caplog):
    foresee_build_work(math.inf)
    check_cubic(with_edges(GRAPH, (45, 46, 1e30)))
    assert not asked
    assert not caplog.records
