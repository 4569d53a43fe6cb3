"""Each case of the query fires, the tables alone answer, and weights keep their digits."""

import itertools
import math
import random
from collections import Counter

import numpy as np
import pytest

import neo4j_frp as frp
from benchmarks.common import grid
from neo4j_frp.kernels import subtrees
from neo4j_frp.oracles import budget
from neo4j_frp.oracles.bernstein_karger import build
from neo4j_frp.oracles.bernstein_karger.kernels import index as lookups
from neo4j_frp.oracles.search.oracle import SearchOracle
from tests.reference import KINDS, Case, random_case

ENGINE = "bernstein-karger"


def leaps(seed, n=36):
    """A path with forward arcs a little longer than what they skip, so that detours pass many centers."""
    rng = random.Random(seed)
    edges = [(i, i + 1, 4) for i in range(n - 1)]
    for _ in range(n // 2):
        u, v = sorted(rng.sample(range(n), 2))
        edges += [(u, v, 4 * (v - u) + rng.randint(0, 9)), (v, rng.randrange(v), rng.randint(0, 9))]
    return Case(list(range(n)), edges)


def all_single_failures(case):
    singles = [([edge], []) for edge in range(len(case.edges))] + [([], [node]) for node in case.nodes]
    return [(s, t, *single) for s in case.nodes for t in case.nodes for single in singles]


@pytest.mark.parametrize("kind", [*KINDS, "leaps"])
def test_the_tables_answer_every_single_failure(kind, no_search):
    for seed in range(3 if kind == "leaps" else 25):
        case, rng = (leaps(seed), random.Random(0)) if kind == "leaps" else random_case(kind, seed, 22)
        oracle = no_search(frp.build_oracle(case.graph(), ENGINE, seed=seed))
        queries = all_single_failures(case)
        columns = list(zip(*queries, strict=True))
        found, expected = (
            oracle.distances(*columns),
            frp.build_oracle(oracle.graph, "search").distances(*columns),
        )
        assert np.allclose(found, expected, rtol=0, atol=1e-12)
        for s, t, _, _ in rng.sample(queries, min(len(queries), 20)):
            if (route := oracle.route(s, t)) and route.edges:
                for failures in ([rng.choice(route.edges)], []), ([], [rng.choice(route.nodes)]):
                    case.check_route(oracle.route(s, t, *failures), s, t, *failures)


def test_each_term_and_each_kind_of_slot_decides_some_answer():
    winners = Counter()
    for seed in range(4):
        index = frp.build_oracle(leaps(seed).graph(), ENGINE, seed=seed)._index
        for x, v, y in itertools.combinations(range(0, 36), 3):
            if lookups.on_path(index, x, y, v):
                a, b = index.ahead.cover[x, v], index.behind.cover[y, v]
                best = lookups.without_node(index, x, y, v)
                ahead = lookups._covered(index, index.ahead, a["top"], y, a["steps"])
                behind = lookups._covered(index, index.behind, b["top"], x, b["steps"])
                slope = np.sign(int(index.priority[b["top"]]) - int(index.priority[a["top"]]))
                alone = "ahead" if ahead < behind else "behind" if behind < ahead else "both"
                winners[slope if best < min(ahead, behind) else alone] += 1
                winners["first edge"] += lookups.without_edge(index, x, y, v) < best
    assert min(winners[each] for each in ("ahead", "behind", 1, 0, -1, "first edge")) >= 20


def test_failures_off_the_path_need_no_search(no_search):
    oracle = frp.build_oracle(grid(8), ENGINE)
    route = oracle.route(0, 63)
    assert oracle.distance(0, 63, route.edges[2:4]) > route.distance
    elsewhere = set(range(oracle.graph.edge_count)) - set(route.edges)
    assert no_search(oracle).route(0, 63, elsewhere, set(range(64)) - set(route.nodes)) == route


@pytest.mark.parametrize("changes", [[math.inf], [500], [math.inf, 3, math.inf]])
def test_raised_weights_are_laid_over(changes):
    base = frp.build_oracle(grid(8), ENGINE)
    weight, edges = base.graph.weight.copy(), base.route(0, 63).edges
    weight[edges[1::4][: len(changes)]] += changes
    raised, search = base._raised(weight), frp.build_oracle(base.graph.raised(weight), "search")
    for s, t, failed in itertools.product(range(9), range(50, 64), ([], edges[:1])):
        assert (
            raised.distance(s, t, failed)
            == search.distance(s, t, failed)
            == raised.route(s, t, failed).distance
        )


def test_tenths_keep_paths_unique(no_search):
    g = grid(6)
    for seed in range(8):
        tenths = np.random.default_rng(seed).integers(1, 4, g.edge_count)
        case = Case(
            list(range(36)), list(zip(g.tail.tolist(), g.head.tolist(), (tenths / 10).tolist(), strict=True))
        )
        columns = list(zip(*random.Random(seed).choices(all_single_failures(case), k=4000), strict=True))
        whole = frp.build_oracle(frp.Graph.from_edges(g.tail, g.head, tenths), "search").distances(*columns)
        assert no_search(frp.build_oracle(case.graph(), ENGINE)).distances(*columns) == pytest.approx(
            whole / 10, rel=1e-14
        )


@pytest.mark.parametrize("scale", [1e-300, 1e-7, 1e200])
def test_the_unit_does_not_matter(scale):
    oracle = frp.build_oracle(
        frp.Graph.from_edges([0, 1, 0], [1, 2, 2], [0.1 * scale, 0.2 * scale, 7 * scale]), ENGINE
    )
    assert oracle.distance(0, 2) == pytest.approx(0.3 * scale, rel=1e-15, abs=0)
    assert oracle.distance(0, 2, [1]) == pytest.approx(7 * scale, rel=1e-15, abs=0)


@pytest.mark.parametrize("large", [1e12, -1e12, 1e300])
def test_a_small_weight_is_never_lost_beside_a_large_one(large):
    g = grid(30)
    graph = frp.Graph.from_edges([*g.tail, 900, 901], [*g.head, 901, 902], [*g.weight, large, 1e-9])
    with pytest.raises(
        frp.InputError, match=r"lose digits of 1e-09, from 901 to 902.* Round the weights, or use"
    ):
        frp.build_oracle(graph, ENGINE)
    oracle = frp.build_oracle(graph, faults=1)
    assert (oracle.distance(901, 902), "lose digits" in oracle.reason) == (1e-9, True)


def test_large_integers_are_exact_in_wider_words():
    oracle = frp.build_oracle(frp.Graph.from_edges([0, 1, 0], [1, 2, 2], [2**51, 1, 2**51 + 2]), ENGINE)
    assert (oracle.distance(0, 2), oracle.distance(0, 2, [0])) == (2**51 + 1, 2**51 + 2)
    assert (
        oracle._index.bottleneck.dtype
        == np.int64
        != frp.build_oracle(grid(3), ENGINE)._index.bottleneck.dtype
    )


def test_a_tie_in_the_random_sums_is_drawn_again(monkeypatch):
    draw, ranges = build.Builder._draw_tie_breaks, [2**44, 2]

    def narrow_at_first(builder):
        monkeypatch.setattr(subtrees, "TIE_BREAKS", ranges.pop())
        draw(builder)

    monkeypatch.setattr(build.Builder, "_draw_tie_breaks", narrow_at_first)
    square = frp.Graph.from_edges([0, 0, 1, 2], [1, 2, 3, 3])
    assert frp.build_oracle(square, ENGINE).distances([0, 0], [3, 3], None, [[1], [2]]).tolist() == [2, 2]
    assert not ranges


@pytest.mark.parametrize("directed", [True, False])
def test_the_size_is_foretold_and_far_below_the_naive_tables(directed):
    n = 400
    ring = frp.Graph.from_edges(range(n), [*range(1, n), 0], directed=directed)
    size = sum(array.nbytes for array in frp.build_oracle(ring, ENGINE)._arrays().values())
    assert build.Builder(ring, None).estimate()[0] == pytest.approx(size, rel=0.2)
    assert size < 130 * n * n


def test_auto_picks_it_for_single_failures_where_it_fits(monkeypatch):
    town = grid(20)
    assert frp.build_oracle(town, faults=1).engine == ENGINE
    assert ENGINE not in {frp.build_oracle(town, **each).engine for each in ({}, {"faults": 2})}
    assert "memory_limit is 3.0 MB" in frp.build_oracle(town, faults=1, memory_limit="3MB").reason
    monkeypatch.setattr(budget, "memory_size", lambda: 20e6)
    assert "memory_limit can allow that" in frp.build_oracle(town, faults=1).reason
    monkeypatch.setattr(budget, "MOST_WORK", 1e6)
    assert "to build" in frp.build_oracle(town, faults=1, memory_limit="1GB").reason


@pytest.mark.parametrize(("per_pair", "size"), [(30, "more than"), (50, "about")])
def test_what_cannot_fit_is_refused_before_it_is_built(monkeypatch, per_pair, size):
    monkeypatch.delattr(build.Builder, "build")
    town = grid(30)
    with pytest.raises(frp.InputError, match=f"needs {size} .* MB .* memory_limit is .* engine='search'"):
        frp.build_oracle(town, ENGINE, memory_limit=SearchOracle.bytes_needed(town) + per_pair * 900**2)
