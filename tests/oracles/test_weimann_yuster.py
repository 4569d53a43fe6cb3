"""Never too low, too high no more often than promised, and by the paper's own means."""

import itertools
import math
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import neo4j_frp as frp
from neo4j_frp.oracles.weimann_yuster import build, matrices, product
from neo4j_frp.oracles.weimann_yuster import oracle as oracle_module
from neo4j_frp.oracles.weimann_yuster.kernels.hubs import shortest_distance
from neo4j_frp.oracles.weimann_yuster.sizing import size_for
from tests import strategies
from tests.reference import KINDS, Case

ENGINE = "weimann-yuster"
VARIANTS = ["distances", "yuster-zwick"]


def ring(n=60):
    """A graph with long routes: an edge that skips a node is dear, and one that goes back is cheap."""
    edges = []
    for node in range(n):
        edges.append((node, (node + 1) % n, 1))
        edges.append((node, (node + 2) % n, 5))
        edges.append((node, (node - 3) % n, 2))
    return Case(list(range(n)), edges)


def query_failing(s, t, failed, fail):
    """The arguments of `Oracle.distance`, with these edges or these nodes failed."""
    if fail == "edges":
        return s, t, failed, []
    return s, t, [], failed


def on_route_queries(graph, count, fail="edges", faults=1):
    """Queries between distant nodes of a ring, whose failures are on the route."""
    search = frp.build_oracle(graph, "search")
    rng = random.Random(0)
    n = graph.node_count
    queries = []
    for _ in range(count):
        s = rng.randrange(n)
        t = (s + rng.randint(n // 4, 2 * n // 5)) % n
        route = search.route(s, t)
        candidates = route.edges if fail == "edges" else route.nodes[1:-1]
        queries.append(query_failing(s, t, rng.sample(candidates, faults), fail))
    return queries


def distances(oracle, queries):
    return oracle.distances(*zip(*queries, strict=True))


def exact_distances(graph, queries):
    return distances(frp.build_oracle(graph, "search"), queries)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=10)
@given(
    data=st.data(),
    fail=st.sampled_from(["edges", "nodes"]),
    faults=st.sampled_from([1, 1, 1, 2]),
    seed=st.integers(0, 1000),
)
def test_matches_the_reference(kind, variant, data, fail, faults, seed):
    case = data.draw(strategies.cases(kind, most_nodes=12))
    alpha = 1 if faults > 1 else None  # with every node a hub, two failures need few enough subgraphs
    oracle = frp.build_oracle(case.graph(), ENGINE, faults=faults, fail=fail, variant=variant, alpha=alpha)

    queries = data.draw(st.lists(strategies.queries(case), min_size=10, max_size=10))
    rng = random.Random(seed)
    for s, t in itertools.product(case.nodes[:3], case.nodes):  # these are for the subgraphs to answer
        candidates = case.nodes
        if fail == "edges":
            route = oracle.route(s, t)
            candidates = route.edges if route else []
        failed = rng.sample(candidates, min(faults, len(candidates)))
        queries.append(query_failing(s, t, failed, fail))

    for query, distance in zip(queries, distances(oracle, queries), strict=True):
        assert distance == oracle.distance(*query) == case.expect(case.distance(*query))
        case.check_route(oracle.route(*query), *query)


@pytest.mark.parametrize(("fail", "variant"), [("edges", "distances"), ("nodes", "yuster-zwick")])
def test_with_few_subgraphs_it_errs_upward_and_no_more_often_than_it_says(fail, variant):
    case = ring()
    graph = case.graph()
    queries = on_route_queries(graph, 100, fail)
    exact = exact_distances(graph, queries)
    error_rates = []
    for seed in range(12):
        oracle = frp.build_oracle(
            graph, ENGINE, fail=fail, variant=variant, error_probability=0.5, alpha=0.7, seed=seed
        )
        found = distances(oracle, queries)
        assert (found >= exact).all()
        error_rates.append((found > exact).mean())

        # A wrong answer's route is still a real way round.
        for i in np.flatnonzero((found > exact) & (found < math.inf)):
            s, t, failed_edges, failed_nodes = queries[i]
            route = oracle.route(s, t, failed_edges, failed_nodes)
            assert exact[i] <= route.distance <= found[i]
            assert route.distance == graph.weight[route.edges].sum()
            assert set(failed_edges).isdisjoint(route.edges)
            assert set(failed_nodes).isdisjoint(route.nodes)
    assert 0 < np.mean(error_rates) <= 0.5


@pytest.mark.parametrize("asked_as", [*VARIANTS, "table"])
def test_in_the_worst_case_it_errs_almost_as_often_as_it_may(asked_as):
    """The only detour has every node on it, so the bound on the chance of error is nearly reached.

    Its true chance is about 0.12 here. With half of the subgraphs it would be over 0.6, and for anything
    that answers by search it would be 0.
    """
    last = 15
    shortcut = 0  # the edge from the first node to the last
    graph = frp.Graph.from_edges([0, *range(last)], [last, *range(1, last + 1)])
    allowed = 0.2

    def detour_length(seed):
        options = {"error_probability": allowed, "alpha": 1, "seed": seed}
        if asked_as == "table":
            return frp.replacement_paths(graph, 0, last, engine=ENGINE, **options).distance([shortcut])
        return frp.build_oracle(graph, ENGINE, variant=asked_as, **options).distance(0, last, [shortcut])

    lengths = [detour_length(seed) for seed in range(100)]
    assert set(lengths) == {last, math.inf}
    assert allowed / 5 < lengths.count(math.inf) / len(lengths) <= allowed


def error_bound(subgraphs, node_count, faults, fail, sizing):
    """The chance that some piece of the longest path survives in no subgraph that drops the failures."""
    longest_path = node_count - 1
    chance_a_piece = 0
    for edges in range(1, longest_path + 1):
        share = (1 - sizing.hub_chance) ** (edges - 1)  # of pieces with at least so many edges
        if edges < longest_path:
            share *= sizing.hub_chance  # and with no more
        must_stay = edges + 1 if fail == "nodes" else edges
        survives = sizing.drop_chance**faults * (1 - sizing.drop_chance) ** must_stay
        chance_a_piece += share * (1 - survives) ** subgraphs
    pieces = 1 + sizing.hub_chance * (longest_path - 1)
    return pieces * chance_a_piece


@pytest.mark.parametrize(("fail", "faults"), [("edges", 1), ("nodes", 1), ("edges", 2)])
def test_it_builds_the_subgraphs_that_its_chance_of_error_needs(fail, faults):
    n = 24
    error = 1e-3
    oracle = frp.build_oracle(ring(n).graph(), ENGINE, fail=fail, faults=faults, error_probability=error)
    built = len(oracle._index.between)
    assert f"{built:,} subgraphs" in oracle.reason

    sizing = size_for(n, faults, error, hub_chance=0.5, nodes_fail=fail == "nodes", yuster_zwick=False)
    assert oracle._index.dropped.mean() == pytest.approx(sizing.drop_chance, rel=0.15)
    assert error_bound(built, n, faults, fail, sizing) <= error
    assert error_bound(0.9 * built, n, faults, fail, sizing) > error  # and not many more than that


@pytest.mark.parametrize("fail", ["edges", "nodes"])
def test_the_table_engine_takes_its_rows_from_subgraphs_whose_hubs_include_the_ends(fail, monkeypatch):
    ask_subgraphs = oracle_module.shortest_distances
    indexes = []
    answers = []

    def watched(index, batch, out):
        ask_subgraphs(index, batch, out)
        indexes.append(index)
        answers.extend(out)

    monkeypatch.setattr(oracle_module, "shortest_distances", watched)
    graph = ring(30).graph()
    s = 3
    t = 13
    table = frp.replacement_paths(graph, s, t, fail=fail, engine=ENGINE, error_probability=1e-4)

    found = [row.distance for row in table.rows()]
    queries = [query_failing(s, t, row.failed, fail) for row in table.rows()]
    assert len(found) >= 9
    assert found == exact_distances(graph, queries).tolist()
    assert sorted(answers) == sorted(found)  # a NaN among them would have sent its row to a search

    # Corollary 1.2: the two ends are hubs, and only the distances between hubs are kept.
    index = indexes[0]
    assert max(index.rank[s], index.rank[t]) < index.hub_count < graph.node_count
    assert index.between.shape[1:] == (index.hub_count, index.hub_count)
    assert index.halves.size == 0


@pytest.mark.parametrize("variant", VARIANTS)
def test_hubs_join_pieces_of_different_subgraphs(variant, no_search):
    graph = ring(130).graph()
    queries = on_route_queries(graph, 100)
    exact = exact_distances(graph, queries)
    oracle = no_search(frp.build_oracle(graph, ENGINE, variant=variant, error_probability=1e-4))
    assert 45 < oracle._index.hub_count < 85
    assert distances(oracle, queries).tolist() == exact.tolist()

    without_hubs = oracle._index._replace(hub_count=0)
    no_nodes = np.empty(0, np.uint32)
    in_one_subgraph = [
        shortest_distance(without_hubs, s, t, np.array(edges, np.uint32), no_nodes)
        for s, t, edges, _ in queries
    ]
    assert (in_one_subgraph > exact).sum() >= 20


def test_two_failures_on_long_routes_from_many_threads():
    graph = ring(40).graph()
    queries = on_route_queries(graph, 100, faults=2)
    oracle = frp.build_oracle(graph, ENGINE, faults=2, alpha=0.9)
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda query: oracle.route(*query).distance, queries))
    assert found == exact_distances(graph, queries).tolist()


def test_a_seed_repeats_it_and_alpha_trades_size_for_hubs():
    graph = ring(30).graph()

    def index(**options):
        return frp.build_oracle(graph, ENGINE, **options)._index

    all_hubs = index(seed=1, alpha=1)
    assert np.array_equal(all_hubs.between, index(seed=1, alpha=1).between)
    assert not np.array_equal(all_hubs.between, index(seed=2, alpha=1).between)
    few_hubs = index(alpha=0.6)
    assert few_hubs.hub_count < all_hubs.hub_count == 30
    assert len(few_hubs.between) > 2 * len(all_hubs.between)


def test_with_every_node_a_hub_the_size_is_the_closed_form():
    """Each of 99 edges must survive, and a subgraph drops the failure and keeps one with chance 1/4."""
    sizing = size_for(100, faults=1, error=1e-6, hub_chance=1.0, nodes_fail=False, yuster_zwick=False)
    assert sizing.drop_chance == 0.5
    assert sizing.subgraphs == math.ceil(math.log(1e-6 / 99, 3 / 4))


@pytest.mark.parametrize("faults", [1, 3, 500])
def test_what_cannot_fit_is_refused_at_once(monkeypatch, faults):
    monkeypatch.delattr(build.Builder, "build")
    with pytest.raises(frp.InputError, match=r"subgraphs need about .* memory_limit is .* error_probability"):
        frp.build_oracle(ring(3000).graph(), ENGINE, faults=faults, memory_limit="1GB")


def floyd_warshall(weights):
    lengths = weights
    for middle in range(len(weights)):
        lengths = np.minimum(lengths, lengths[:, [middle]] + lengths[middle])
    return lengths


def test_yuster_zwick_samples_and_its_square_has_the_distances(monkeypatch):
    monkeypatch.setattr(matrices, "OVERSAMPLING", 2)  # so that samples leave nodes out at this size
    n = 150
    rng = np.random.default_rng(0)
    # One long cycle. Shifting by node heights makes some weights negative.
    height = rng.integers(4, size=n)
    weights = np.full((n, n), np.inf)
    weights[np.arange(n), np.arange(1, n + 1) % n] = rng.integers(3, size=n)
    weights += height[:, None] - height
    np.fill_diagonal(weights, 0)
    exact = floyd_warshall(weights)

    halves = matrices.yuster_zwick(weights.copy(), heaviest=5, rng=rng, whole=True)
    assert (halves > exact).mean() > 0.05
    assert np.array_equal(product.by_loop(halves, halves), exact)
    assert np.array_equal(matrices.all_distances(weights, whole=True), exact)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("multiply", [product.by_loop, product.by_blas])
@pytest.mark.parametrize(
    ("rows", "terms", "columns", "largest", "share_infinite"),
    [
        pytest.param(1, 1, 1, 3, 0.6, id="one entry"),
        pytest.param(5, 0, 4, 3, 0.6, id="no terms"),
        pytest.param(70, 13, 600, 40, 0.6, id="several tasks and strips"),
        pytest.param(9, 255, 9, 0, 0, id="the most equal terms"),
        pytest.param(30, 31, 7, 900, 0.6, id="several windows"),
    ],
)
def test_both_distance_products(multiply, dtype, rows, terms, columns, largest, share_infinite):
    rng = np.random.default_rng(0)

    def random_matrix(shape):
        matrix = rng.integers(-largest, largest + 1, shape).astype(dtype)
        matrix[rng.random(shape) < share_infinite] = np.inf
        return matrix

    a = random_matrix((rows, terms))
    b = random_matrix((terms, columns))
    assert np.array_equal(multiply(a, b), (a[:, :, None] + b).min(axis=1, initial=np.inf))


def test_both_distance_products_can_be_timed():
    assert 0 < product._blas_over_loop(np.dtype(np.float64)) < math.inf


@pytest.mark.parametrize(
    ("blas_over_loop", "side", "span", "whole", "blas_calls"),
    [
        pytest.param(0.5, 384, 50, True, 1, id="BLAS is faster"),
        pytest.param(2, 384, 50, True, 0, id="BLAS is slower"),
        pytest.param(0.5, 383, 50, True, 0, id="too small"),
        pytest.param(0.5, 384, 500, True, 0, id="too wide a range"),
        pytest.param(0.5, 384, 50, False, 0, id="not whole numbers"),
    ],
)
def test_the_cheaper_product_is_chosen(
    monkeypatch, count_calls, blas_over_loop, side, span, whole, blas_calls
):
    monkeypatch.setattr(product, "_blas_over_loop", lambda dtype: blas_over_loop)
    calls = count_calls("by_blas", product)
    a = np.random.default_rng(0).integers(span, size=(side, side)).astype(float)
    assert np.array_equal(product.distance_product(a, a, whole=whole), product.by_loop(a, a))
    assert len(calls) == blas_calls
