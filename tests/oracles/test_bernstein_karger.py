"""The tables alone answer, each case of the query decides some answer, and weights keep their digits."""

import itertools
import math
import random
from collections import Counter

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import neo4j_frp as frp
from benchmarks.common import grid
from neo4j_frp.kernels import subtrees
from neo4j_frp.oracles import budget
from neo4j_frp.oracles.bernstein_karger import build
from neo4j_frp.oracles.bernstein_karger.kernels import index as lookups
from neo4j_frp.oracles.search.oracle import SearchOracle
from tests import strategies
from tests.reference import KINDS, Case

ENGINE = "bernstein-karger"

# From Python, a kernel's helpers would run uncompiled.
on_path = numba.njit(lookups.on_path)
stored_excess = numba.njit(lookups.stored_excess)
without_edge = numba.njit(lookups.without_edge)
without_node = numba.njit(lookups.without_node)


def path_with_skips(seed, n=36):
    """A path with forward edges a little longer than what they skip, so that detours avoid many centers."""
    rng = random.Random(seed)
    edges = [(i, i + 1, 4) for i in range(n - 1)]
    for _ in range(n // 2):
        u, v = sorted(rng.sample(range(n), 2))
        edges.append((u, v, 4 * (v - u) + rng.randint(0, 9)))
        edges.append((v, rng.randrange(v), rng.randint(0, 9)))
    return Case(list(range(n)), edges)


def all_single_failures(case):
    """Every pair with every failed edge and every failed node."""
    failures = [((edge,), ()) for edge in range(len(case.edges))]
    failures += [((), (node,)) for node in case.nodes]
    return [(s, t, *failure) for s, t, failure in itertools.product(case.nodes, case.nodes, failures)]


def check_every_single_failure(case, oracle, rng):
    """Hold all distances to a search's, and some routes with a failure on them to the reference."""
    columns = list(zip(*all_single_failures(case), strict=True))
    expected = frp.build_oracle(oracle.graph, "search").distances(*columns)
    assert np.allclose(oracle.distances(*columns), expected, rtol=0, atol=1e-12)

    for _ in range(20):
        s, t = rng.choices(case.nodes, k=2)
        route = oracle.route(s, t)
        if route and route.edges:
            edges = [rng.choice(route.edges)]
            case.check_route(oracle.route(s, t, failed_edges=edges), s, t, failed_edges=edges)
            nodes = [rng.choice(route.nodes)]
            case.check_route(oracle.route(s, t, failed_nodes=nodes), s, t, failed_nodes=nodes)


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=30)
@given(data=st.data(), seed=st.integers(0, 1000))
def test_the_tables_answer_every_single_failure(kind, no_search, data, seed):
    case = data.draw(strategies.cases(kind, most_nodes=22))
    oracle = no_search(frp.build_oracle(case.graph(), ENGINE, seed=seed))
    check_every_single_failure(case, oracle, random.Random(seed))


@pytest.mark.parametrize("seed", range(3))
def test_the_tables_answer_where_detours_avoid_many_centers(seed, no_search):
    case = path_with_skips(seed)
    oracle = no_search(frp.build_oracle(case.graph(), ENGINE, seed=seed))
    check_every_single_failure(case, oracle, random.Random(seed))


def deciding_term(index, x, y, v):
    """Which term of the query gives the excess without v."""
    a = index.ahead.cover[x, v]
    b = index.behind.cover[y, v]
    through_a = stored_excess(index, index.ahead, a["top"], y, a["steps"])
    through_b = stored_excess(index, index.behind, b["top"], x, b["steps"])
    if without_node(index, x, y, v) < min(through_a, through_b):
        if index.priority[a["top"]] < index.priority[b["top"]]:
            return "rising slot"
        if index.priority[a["top"]] > index.priority[b["top"]]:
            return "falling slot"
        return "level slot"
    if through_a == through_b:
        return "either center"
    return "center a" if through_a < through_b else "center b"


def test_each_term_and_each_kind_of_slot_decides_some_answer():
    decided = Counter()
    for seed in range(4):
        case = path_with_skips(seed)
        index = frp.build_oracle(case.graph(), ENGINE, seed=seed)._index
        for x, v, y in itertools.combinations(case.nodes, 3):
            if on_path(index, x, y, v):
                decided[deciding_term(index, x, y, v)] += 1
                if without_edge(index, x, y, v) < without_node(index, x, y, v):
                    decided["first edge"] += 1
    for term in ("center a", "center b", "rising slot", "level slot", "falling slot", "first edge"):
        assert decided[term] >= 20, term


def test_failures_off_the_path_need_no_search(no_search):
    oracle = frp.build_oracle(grid(8), ENGINE)
    route = oracle.route(0, 63)
    assert oracle.distance(0, 63, route.edges[2:4]) > route.distance
    other_edges = set(range(oracle.graph.edge_count)) - set(route.edges)
    other_nodes = set(range(64)) - set(route.nodes)
    assert no_search(oracle).route(0, 63, other_edges, other_nodes) == route


@pytest.mark.parametrize("increases", [[math.inf], [500], [math.inf, 3, math.inf]])
def test_raised_weights_are_laid_over(increases):
    base = frp.build_oracle(grid(8), ENGINE)
    route_edges = base.route(0, 63).edges
    weight = base.graph.weight.copy()
    for edge, increase in zip(route_edges[1::4], increases, strict=False):
        weight[edge] += increase

    raised = base._raised(weight)
    search = frp.build_oracle(base.graph.raised(weight), "search")
    for s, t, failed in itertools.product(range(9), range(50, 64), ([], route_edges[:1])):
        expected = search.distance(s, t, failed)
        assert raised.distance(s, t, failed) == expected
        assert raised.route(s, t, failed).distance == expected


@pytest.mark.parametrize("seed", range(8))
def test_tenths_keep_paths_unique(seed, no_search):
    """As floats, 0.1 + 0.2 and 0.3 differ, and so would the trees from a path's two ends."""
    town = grid(6)
    tenths = np.random.default_rng(seed).integers(1, 4, town.edge_count)
    edges = zip(town.tail.tolist(), town.head.tolist(), (tenths / 10).tolist(), strict=True)
    case = Case(list(range(36)), list(edges))
    queries = random.Random(seed).choices(all_single_failures(case), k=4000)
    columns = list(zip(*queries, strict=True))

    in_tenths = frp.build_oracle(frp.Graph.from_edges(town.tail, town.head, tenths), "search")
    oracle = no_search(frp.build_oracle(case.graph(), ENGINE))
    assert oracle.distances(*columns) == pytest.approx(in_tenths.distances(*columns) / 10, rel=1e-14)


@pytest.mark.parametrize("unit", [1e-300, 1e-7, 1e200])
def test_the_unit_does_not_matter(unit):
    graph = frp.Graph.from_edges([0, 1, 0], [1, 2, 2], [0.1 * unit, 0.2 * unit, 7 * unit])
    oracle = frp.build_oracle(graph, ENGINE)
    assert oracle.distance(0, 2) == pytest.approx(0.3 * unit, rel=1e-15, abs=0)
    assert oracle.distance(0, 2, [1]) == pytest.approx(7 * unit, rel=1e-15, abs=0)


@pytest.mark.parametrize("large", [1e12, -1e12, 1e300])
def test_a_small_weight_is_never_lost_beside_a_large_one(large):
    town = grid(30)
    graph = frp.Graph.from_edges([*town.tail, 900, 901], [*town.head, 901, 902], [*town.weight, large, 1e-9])
    refusal = r"lose digits of 1e-09, from 901 to 902.* Round the weights, or use"
    with pytest.raises(frp.InputError, match=refusal):
        frp.build_oracle(graph, ENGINE)

    chosen = frp.build_oracle(graph, faults=1)
    assert chosen.distance(901, 902) == 1e-9
    assert "lose digits" in chosen.reason


def test_large_integers_are_exact_in_wider_words():
    oracle = frp.build_oracle(frp.Graph.from_edges([0, 1, 0], [1, 2, 2], [2**51, 1, 2**51 + 2]), ENGINE)
    assert oracle.distance(0, 2) == 2**51 + 1
    assert oracle.distance(0, 2, [0]) == 2**51 + 2
    assert oracle._index.bottleneck.dtype == np.int64
    assert frp.build_oracle(grid(3), ENGINE)._index.bottleneck.dtype == np.int32


def test_a_tie_in_the_random_sums_is_drawn_again(monkeypatch):
    draw = build.Builder._draw_tie_breaks
    limits = [2, 2**44]  # below 2, every edge draws a 1

    def narrow_at_first(builder):
        monkeypatch.setattr(subtrees, "TIE_BREAKS", limits.pop(0))
        draw(builder)

    monkeypatch.setattr(build.Builder, "_draw_tie_breaks", narrow_at_first)
    square = frp.Graph.from_edges([0, 0, 1, 2], [1, 2, 3, 3])
    oracle = frp.build_oracle(square, ENGINE)
    assert oracle.distances([0, 0], [3, 3], failed_nodes=[[1], [2]]).tolist() == [2, 2]
    assert not limits


@pytest.mark.parametrize("directed", [True, False])
def test_the_size_is_estimated_well_and_far_below_the_naive_tables(directed):
    n = 400
    ring = frp.Graph.from_edges(range(n), [*range(1, n), 0], directed=directed)
    size = sum(array.nbytes for array in frp.build_oracle(ring, ENGINE)._arrays().values())
    estimated_size, _ = build.Builder(ring, seed=None).estimate()
    assert estimated_size == pytest.approx(size, rel=0.2)
    assert size < 130 * n * n


def test_auto_picks_it_for_single_failures_where_it_fits(monkeypatch):
    town = grid(20)
    assert frp.build_oracle(town, faults=1).engine == ENGINE
    assert frp.build_oracle(town).engine != ENGINE
    assert frp.build_oracle(town, faults=2).engine != ENGINE
    assert "memory_limit is 3.0 MB" in frp.build_oracle(town, faults=1, memory_limit="3MB").reason
    monkeypatch.setattr(budget, "memory_size", lambda: 20e6)
    assert "memory_limit can allow that" in frp.build_oracle(town, faults=1).reason
    monkeypatch.setattr(budget, "MOST_WORK", 1e6)
    assert "to build" in frp.build_oracle(town, faults=1, memory_limit="1GB").reason


@pytest.mark.parametrize(("bytes_a_pair", "wording"), [(30, "more than"), (50, "about")])
def test_what_cannot_fit_is_refused_before_it_is_built(monkeypatch, bytes_a_pair, wording):
    monkeypatch.delattr(build.Builder, "build")
    town = grid(30)
    limit = SearchOracle.bytes_needed(town) + bytes_a_pair * town.node_count**2
    refusal = f"needs {wording} .* MB .* memory_limit is .* engine='search'"
    with pytest.raises(frp.InputError, match=refusal):
        frp.build_oracle(town, ENGINE, memory_limit=limit)
