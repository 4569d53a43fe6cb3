"""Never too low, too high no more often than promised, and by the paper's own means."""

import itertools
import math
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import neo4j_frp as frp
from neo4j_frp.oracles.weimann_yuster import build, matrices, product
from neo4j_frp.oracles.weimann_yuster.kernels.hubs import shortest_walk
from neo4j_frp.oracles.weimann_yuster.sizing import size_for
from tests.oracles.test_engines import random_queries
from tests.reference import KINDS, Case, random_case

ENGINE = "weimann-yuster"
VARIANTS = ["distances", "yuster-zwick"]


def ring(n=60):
    """Long routes: skips are dear, and back arcs cheap."""
    edges = [(i, (i + step) % n, weight) for i in range(n) for step, weight in [(1, 1), (2, 5), (-3, 2)]]
    return Case(list(range(n)), edges)


def on_route_queries(graph, count, fail="edges", faults=1):
    search, rng, queries = frp.build_oracle(graph, "search"), random.Random(0), []
    for _ in range(count):
        s = rng.randrange(n := graph.node_count)
        route = search.route(s, (s + rng.randint(n // 4, 2 * n // 5)) % n)
        failed = rng.sample(route.edges if fail == "edges" else route.nodes[1:-1], faults)
        queries.append((s, route.nodes[-1], *((failed, []) if fail == "edges" else ([], failed))))
    columns = list(zip(*queries, strict=True))
    return queries, columns, search.distances(*columns)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("kind", KINDS)
def test_matches_the_reference(kind, variant):
    for seed in range(8):
        case, rng = random_case(kind, seed, most_nodes=12)
        fail, faults = ("edges", "nodes")[seed % 2], 1 + (seed > 5)
        alpha = 1 if faults > 1 else None
        oracle = frp.build_oracle(
            case.graph(), ENGINE, faults=faults, fail=fail, variant=variant, alpha=alpha
        )
        queries = random_queries(case, rng, 10)
        for s, t in itertools.product(case.nodes[:3], case.nodes):
            route = oracle.route(s, t)
            candidates = case.nodes if fail == "nodes" else route.edges if route else []
            failed = rng.sample(candidates, min(faults, len(candidates)))
            queries.append((s, t, *(([], failed) if fail == "nodes" else (failed, []))))
        for query, distance in zip(queries, oracle.distances(*zip(*queries, strict=True)), strict=True):
            assert distance == oracle.distance(*query) == case.expect(case.distance(*query))
            case.check_route(oracle.route(*query), *query)


@pytest.mark.parametrize(("fail", "variant"), [("edges", "distances"), ("nodes", "yuster-zwick")])
def test_a_starved_one_errs_upward_and_no_more_often_than_it_says(fail, variant):
    case, wrong = ring(), []
    queries, columns, truth = on_route_queries(case.graph(), 100, fail)
    for seed in range(12):
        options = {"fail": fail, "variant": variant, "error_probability": 0.5, "alpha": 0.7, "seed": seed}
        oracle = frp.build_oracle(case.graph(), ENGINE, **options)
        found = oracle.distances(*columns)
        assert (found >= truth).all()
        wrong.append((found > truth).mean())
        for q in np.flatnonzero((found > truth) & (found < math.inf)):  # still a real way round
            route, (_, _, edges, nodes) = oracle.route(*queries[q]), queries[q]
            assert truth[q] <= route.distance == sum(case.edges[edge][2] for edge in route.edges) <= found[q]
            assert set(edges).isdisjoint(route.edges)
            assert set(nodes).isdisjoint(route.nodes)
    assert 0 < np.mean(wrong) <= 0.5


@pytest.mark.parametrize("variant", VARIANTS)
def test_the_hitting_set_joins_pieces_of_different_subgraphs(variant, no_search):
    graph = ring(130).graph()
    queries, columns, truth = on_route_queries(graph, 100)
    oracle = no_search(frp.build_oracle(graph, ENGINE, variant=variant, error_probability=1e-4))
    assert 45 < oracle._index.hub_count < 85
    assert oracle.distances(*columns).tolist() == truth.tolist()
    no_hubs, nothing = oracle._index._replace(hub_count=0), np.empty(0, np.uint32)
    alone = [
        shortest_walk(no_hubs, s, t, np.array(edges, np.uint32), nothing)[0] for s, t, edges, _ in queries
    ]
    assert (alone > truth).sum() >= 20


def test_two_failures_on_long_routes_from_many_threads():
    graph = ring(40).graph()
    queries, _, truth = on_route_queries(graph, 100, faults=2)
    oracle = frp.build_oracle(graph, ENGINE, faults=2, alpha=0.9)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda query: oracle.route(*query).distance, queries)) == truth.tolist()


def test_a_seed_repeats_it_and_alpha_trades_size_for_hubs():
    graph = ring(30).graph()
    first, again, other = (frp.build_oracle(graph, ENGINE, seed=seed, alpha=1)._index for seed in (1, 1, 2))
    assert np.array_equal(first.between, again.between)
    assert not np.array_equal(first.between, other.between)
    sparse = frp.build_oracle(graph, ENGINE, alpha=0.6)._index
    assert sparse.hub_count < first.hub_count == 30
    assert len(sparse.between) > 2 * len(first.between)


def test_with_every_node_a_hub_the_size_is_the_closed_form():
    sizing = size_for(100, 1, 1e-6, 1.0, nodes_fail=False, sampled=False)
    assert (sizing.drop_chance, sizing.subgraphs) == (0.5, math.ceil(math.log(1e-6 / 99, 3 / 4)))


@pytest.mark.parametrize("faults", [1, 3, 500])
def test_what_cannot_fit_is_refused_at_once(monkeypatch, faults):
    monkeypatch.delattr(build.Builder, "build")
    with pytest.raises(frp.InputError, match=r"subgraphs need about .* memory_limit is .* error_probability"):
        frp.build_oracle(ring(3000).graph(), ENGINE, faults=faults, memory_limit="1GB")


def test_yuster_zwick_samples_and_its_square_has_the_distances(monkeypatch):
    monkeypatch.setattr(matrices, "OVERSAMPLING", 2)
    n, rng = 150, np.random.default_rng(0)
    height, weights = rng.integers(4, size=n), np.full((n, n), np.inf)
    weights[np.arange(n), np.arange(1, n + 1) % n] = rng.integers(3, size=n)
    weights += height[:, None] - height
    np.fill_diagonal(weights, 0)
    halves, truth = matrices.yuster_zwick(weights.copy(), 5, rng, whole=True), weights.copy()
    for k in range(n):
        truth = np.minimum(truth, truth[:, [k]] + truth[k])
    assert (halves > truth).mean() > 0.05
    assert np.array_equal(product.by_loop(halves, halves), truth)
    assert np.array_equal(matrices.all_distances(weights, whole=True), truth)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("multiply", [product.by_loop, product.by_blas])
def test_both_distance_products(multiply, dtype):
    rng = np.random.default_rng(0)
    for rows, terms, columns, span in [
        (1, 1, 1, 3),
        (5, 0, 4, 3),
        (70, 13, 600, 40),
        (9, 255, 9, 0),
        (30, 31, 7, 900),
    ]:
        a, b = (
            rng.integers(-span, span + 1, shape).astype(dtype) for shape in [(rows, terms), (terms, columns)]
        )
        for matrix in (a, b)[:span]:
            matrix[rng.random(matrix.shape) < 0.6] = np.inf
        assert np.array_equal(multiply(a, b), (a[:, :, None] + b).min(axis=1, initial=np.inf))


@pytest.mark.parametrize(
    ("ratio", "span", "whole", "on_blas"),
    [(0.5, 50, True, 1), (0.5, 500, True, 0), (2, 50, True, 0), (0.5, 50, False, 0)],
)
def test_the_cheaper_product_is_chosen(monkeypatch, ratio, span, whole, on_blas):
    assert 0 < product._blas_over_loop(np.dtype("f8")) < math.inf
    calls, by_blas = [], product.by_blas
    monkeypatch.setattr(product, "_blas_over_loop", lambda dtype: ratio)
    monkeypatch.setattr(product, "by_blas", lambda a, b: calls.append(1) or by_blas(a, b))
    a = np.random.default_rng(0).integers(span, size=(400, 400)).astype(float)
    assert np.array_equal(product.distance_product(a, a, whole=whole), product.by_loop(a, a))
    assert len(calls) == on_blas
