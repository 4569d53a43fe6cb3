"""Matrices, against Bellman-Ford on small graphs and scipy on larger ones."""

import math
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

import neo4j_frp as frp
from neo4j_frp.oracles import matrix as shared
from neo4j_frp.oracles.hierarchy import matrix as sweeps
from neo4j_frp.oracles.scenario import stand_ins
from neo4j_frp.precompile.samples import grid, rough_graph
from tests.reference import KINDS, random_case

# Sources and targets: singly and in groups, forwards and backwards, and with a last group that is not full.
SHAPES = [(1, None), (7, None), (1, 1), (2, 9), (9, 2), (6, 40), (40, 6), (33, 70)]


@pytest.mark.parametrize("engine", ["search", "hierarchy"])
@pytest.mark.parametrize("kind", KINDS)
def test_every_shape_matches_the_reference(kind, engine):
    for seed in range(12):
        case, rng = random_case(kind, seed, most_nodes=12)
        if case.directed and seed % 2:
            case = replace(case, zones=tuple(rng.sample(case.nodes, len(case.nodes) // 3)))
        oracle = frp.build_oracle(case.graph(), engine)
        best = {(s, t): case.distance(s, t) for s in case.nodes for t in case.nodes}
        for source_count, target_count in SHAPES:
            sources = rng.choices(case.nodes, k=source_count)
            targets = target_count and rng.choices(case.nodes, k=target_count)
            expected = np.array([[best[s, t] for t in targets or oracle.graph.nodes] for s in sources])
            np.testing.assert_allclose(oracle.matrix(sources, targets), expected, rtol=0, atol=1e-9)


@pytest.mark.parametrize("unit", [1, 0.125])
def test_the_hierarchy_sweeps_and_never_searches(unit, count_calls):
    graph = grid(30, unit=unit)
    oracle = frp.build_oracle(graph, "hierarchy")
    assert oracle._skeleton.layout.wide_count > 0
    expected = dijkstra(graph.to_scipy())
    calls = {name: count_calls(name, sweeps) for name in ("sweep_one", "sweep_group", "select")}
    searches = count_calls("settle", shared)
    rng = random.Random(0)
    for source_count, target_count in SHAPES:
        sources = rng.choices(range(900), k=source_count)
        targets = target_count and rng.choices(range(900), k=target_count)
        assert (oracle.matrix(sources, targets) == expected[sources][:, targets or slice(None)]).all()
    assert {name: len(each) for name, each in calls.items()} == {
        "sweep_one": 6,
        "sweep_group": 5,
        "select": 6,
    }
    assert searches == []


@pytest.mark.parametrize("count", [1, 40])
def test_distances_too_long_for_short_floats_stay_exact(count, monkeypatch):
    monkeypatch.setattr("neo4j_frp.oracles.hierarchy.metric.SHORT_LIMIT", 2**24)
    weight = 2**23 + 1
    star = frp.Graph.from_edges([0, 0, 0], [1, 2, 3], [weight, weight - 1, 5], directed=False)
    oracle = frp.build_oracle(star, "hierarchy")
    assert oracle._metric.weight.dtype == np.float32
    assert oracle.matrix([1] * count).tolist() == [[weight, 0, 2 * weight - 1, weight + 5]] * count
    assert set(oracle.matrix([1] * (count + 1), [2] * count).flat) == {2 * weight - 1}


@pytest.mark.parametrize("engine", ["search", "hierarchy"])
def test_large_potentials_do_not_swamp_small_distances(engine):
    oracle = frp.build_oracle(rough_graph(), engine)
    expected = [[oracle.distance(s, t) for t in range(16)] for s in range(16)]
    np.testing.assert_allclose(oracle.matrix(range(16)), expected, rtol=1e-9)


def test_a_scenario_searches_until_a_stand_in_pays(count_calls):
    oracle = frp.build_oracle(grid(30), "hierarchy")
    scenario = oracle.scenario(range(0, 3000, 7))
    expected = dijkstra(scenario.graph.to_scipy(), indices=[5])
    swept = count_calls("sweep_one", sweeps)
    for _ in range(8):
        assert (scenario.matrix([5]) == expected).all()
    assert 0 < len(swept) < 8


def test_oracles_that_follow_a_changing_graph():
    graph = grid(12)
    oracle = frp.build_oracle(graph, "hierarchy")
    weight = graph.weight.copy()
    weight[:20] = [math.inf, 30] * 10
    raised = oracle._raised(weight)
    assert (raised.matrix(graph.nodes) == dijkstra(raised.graph.to_scipy())).all()
    assert not stand_ins.stand_ins_of(raised).is_empty

    kept = (graph.tail % 7 != 3) & (graph.head % 7 != 3)
    smaller = frp.Graph.from_edges(graph.tail[kept], graph.head[kept], graph.weight[kept])
    refitted = oracle._refitted(smaller)
    expected = dijkstra(smaller.to_scipy())
    assert (refitted.matrix(smaller.nodes) == expected).all()
    assert (refitted.matrix(smaller.nodes[:1]) == expected[:1]).all()


@pytest.mark.parametrize("folder", sorted(Path(__file__).parent.glob("format-*")), ids=lambda path: path.name)
def test_every_saved_format_gives_matrices(folder):
    oracle = frp.load_oracle(folder)
    nodes = oracle.graph.nodes
    assert oracle.matrix(nodes).tolist() == [[oracle.distance(s, t) for t in nodes] for s in nodes]


def test_empty_wrong_and_oversized_matrices(monkeypatch):
    oracle = frp.build_oracle(grid(), "hierarchy")
    assert (oracle.matrix([]).shape, oracle.matrix([1], []).shape) == ((0, 16), (1, 0))
    with pytest.raises(frp.InputError, match="sources"):
        oracle.matrix(3)
    with pytest.raises(frp.NotFoundError, match="99"):
        oracle.matrix([0], [99])
    monkeypatch.setattr(shared, "free_memory", lambda: 10**9)
    with pytest.raises(frp.InputError, match=r"100,000 sources and 100,000 targets takes 80.* GB"):
        oracle.matrix([0] * 100_000, [1] * 100_000)
