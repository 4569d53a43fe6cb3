"""Each part of the hierarchy fires, and agrees with search, which is held to the reference elsewhere."""

import itertools
import math
import random

import numpy as np
import pytest

import neo4j_frp as frp
from benchmarks.common import grid
from neo4j_frp.kernels import bidirectional
from neo4j_frp.oracles.hierarchy import oracle as engine
from neo4j_frp.oracles.hierarchy import order
from neo4j_frp.oracles.hierarchy.kernels import repair
from neo4j_frp.oracles.hierarchy.kernels.minimum_degree import minimum_degree_order
from neo4j_frp.oracles.hierarchy.kernels.separators import best_cut
from neo4j_frp.oracles.hierarchy.shape import Shape
from tests.reference import KINDS, random_case

SIDE = 60


def last_query(oracle):
    """The slots that it repaired, and the work of the repairs and of the search beside them."""
    scratch = oracle._pool.borrow(engine._scratch, oracle)
    oracle._pool.give_back(engine._scratch, scratch)
    count = scratch.repairs.tally
    return count[repair.REPAIRED], count[repair.WORK], bidirectional.work_done(scratch.search)


@pytest.fixture(scope="module")
def town():
    return frp.build_oracle(grid(SIDE), "hierarchy")


@pytest.mark.parametrize(
    "patience", [2**60, 20_000, 0], ids=["repairs alone", "a close race", "search first"]
)
@pytest.mark.parametrize("kind", KINDS)
def test_failures_on_the_route(kind, patience, monkeypatch):
    monkeypatch.setattr(engine, "PATIENCE", patience)
    monkeypatch.setattr(order, "SMALL_CELL", 8)  # so that flows cut these small graphs too
    for seed in range(12):
        case, rng = random_case(kind, seed, most_nodes=70)
        oracle = frp.build_oracle(case.graph(), "hierarchy")
        for _ in range(4):
            (s, t), edges, nodes = rng.choices(case.nodes, k=2), [], []
            while len(edges) < 8 and (route := oracle.route(s, t, edges, nodes)) and route.edges:
                case.check_route(route, s, t, edges, nodes)
                edges.append(rng.choice(route.edges))
                nodes += rng.sample(route.nodes[1:-1], rng.random() < 0.3 and len(route.nodes) > 2)
            assert oracle.distance(s, t, edges, nodes) == case.expect(case.distance(s, t, edges, nodes))


def test_repairs_answer_and_change_nothing_shared(town):
    search, rng = frp.build_oracle(town.graph, "search"), random.Random(0)
    before = {name: array.copy() for name, array in town._arrays().items()}
    for _ in range(100):
        s, t = rng.randrange(SIDE), rng.randrange(SIDE * (SIDE - 1), SIDE * SIDE)
        route = town.route(s, t)
        assert last_query(town)[0] == 0
        failed = rng.sample(route.edges, 5)
        assert town.distance(s, t, failed) == search.distance(s, t, failed)
        repaired, work, searched = last_query(town)
        assert repaired > 0
        assert searched < work / 2
    for name, array in town._arrays().items():
        assert not array.flags.writeable
        assert np.array_equal(array, before[name])


@pytest.mark.parametrize("rows", [1, 10, 30])
def test_a_cut_costs_little_more_than_a_search(town, rows):
    wall = [(v, v + SIDE) for v in range(SIDE * (rows - 1), SIDE * rows)]
    assert town.distance(0, SIDE * SIDE - 1, wall) == math.inf
    _, work, searched = last_query(town)
    assert work <= 1.2 * (searched + engine.PATIENCE)
    assert searched < work if rows > 1 else work == 0  # a small wall is found before repairs begin
    assert searched >= 55 * SIDE * rows  # the search went through the whole side, so it answered


def test_a_full_memo_hands_over_to_the_search(town, monkeypatch):
    make = engine.new_repairs
    monkeypatch.setattr(engine, "new_repairs", lambda *args: make(*args)._replace(known_weight=np.empty(4)))
    cramped, failed = frp.build_oracle(town.graph, "hierarchy"), town.route(0, 3599).edges[::9]
    assert cramped.route(0, 3599, failed) == town.route(0, 3599, failed)
    assert last_query(cramped)[2] > last_query(town)[2]


@pytest.mark.parametrize(("count", "folded"), [(engine.FOLD_ABOVE, False), (engine.FOLD_ABOVE + 1, True)])
def test_raised_weights_are_laid_over_or_folded_in(town, count, folded):
    weight = town.graph.weight.copy()
    weight[town.route(0, 3599).edges[:count]] += np.resize([40, 900, np.inf], count)
    raised = town._raised(weight)
    assert (raised._index.metric is not town._index.metric) == folded
    pairs = np.random.default_rng(0).integers(600, size=(2, 200)) + np.array([[0], [3000]])
    expected = frp.build_oracle(town.graph.raised(weight), "search").distances(*pairs)
    assert raised.distances(*pairs).tolist() == expected.tolist() != town.distances(*pairs).tolist()

    reopened = raised._raised(np.where(weight < np.inf, weight, town.graph.weight))
    assert reopened._index.metric is raised._index.metric
    assert reopened._raised(town.graph.weight).distances(*pairs).tolist() == town.distances(*pairs).tolist()


def test_an_order_is_reused_until_the_topology_is_new(town):
    g = town.graph
    kept = (g.tail != 61) & (g.head != 61)
    smaller = frp.Graph.from_edges(g.tail[kept], g.head[kept], g.weight[kept] // 2)
    refitted, search = town._refitted(smaller), frp.build_oracle(smaller, "search")
    assert refitted._index.topology.upper is town._index.topology.upper
    failed = search.route(0, 3599).edges[::7]
    assert refitted.distance(0, 3599, failed) == search.distance(0, 3599, failed)
    for target in (3599, 9999):
        assert town._refitted(frp.Graph.from_edges([*g.tail, 0], [*g.head, target])) is None


def test_the_cut_is_a_minimum_one():
    for seed in range(150):
        rng, n = np.random.default_rng(seed), 11
        tail = rng.integers(n, size=22)
        links = order.links_between(n, tail, (tail + rng.integers(1, 5, size=22)).clip(0, n - 1))

        def separates(cut, links=links, n=n):
            reached = {0, 1, 2} - set(cut)
            for _ in range(n):
                reached |= set(links[list(reached)].indices) - set(cut) if reached else set()
            return reached.isdisjoint({8, 9, 10})

        arrays = (array.astype(np.uint32) for array in (links.indptr, links.indices, np.arange(n)))
        sparsity, cut = best_cut(*arrays, np.array([3]), n)
        if sparsity < math.inf:
            assert separates(cut)
            assert not len(cut) or not any(map(separates, itertools.combinations(range(n), len(cut) - 1)))


def test_a_chain_makes_a_shallow_tree():
    chain = frp.Graph.from_edges(range(20_000), range(1, 20_001))
    assert Shape.of(chain, 10**9).arcs_per_sweep < 60


def test_flows_find_the_bridges_between_two_towns():
    g = grid(40)
    tail, head = np.r_[g.tail, g.tail + 1600, 39, 1599], np.r_[g.head, g.head + 1600, 1600, 3160]
    last = set(order.contraction_order(3200, tail.astype(np.uint32), head.astype(np.uint32))[-2:])
    assert len(last & {39, 1600}) == len(last & {1599, 3160}) == 1


def arcs_made(neighbours, next_node, count):
    """Eliminate nodes the slow way, and count the arcs."""
    neighbours, arcs = {v: set(each) for v, each in enumerate(neighbours)}, 0
    for _ in range(count):
        v = next_node(neighbours)
        clique = neighbours.pop(v)
        arcs += len(clique)
        for u in clique:
            neighbours[u] = (neighbours[u] | clique) - {u, v}
    return arcs


def test_minimum_degree_orders_just_the_chosen_and_is_as_good_as_the_exact_method():
    ours = exact = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        n = int(rng.integers(1, 90))
        links = order.links_between(n, *rng.integers(n, size=(2, rng.integers(4 * n))))
        chosen, neighbours = rng.random(n) < 0.9, np.split(links.indices, links.indptr[1:-1])
        arrays = links.indptr.astype(np.uint32), links.indices.astype(np.uint32), chosen
        found, hurried = (minimum_degree_order(*arrays, most_arcs).tolist() for most_arcs in (10**9, 20))
        assert sorted(found) == sorted(hurried) == np.flatnonzero(chosen).tolist()

        def least(left, chosen=chosen):
            return min((v for v in left if chosen[v]), key=lambda v: len(left[v]))

        exact += arcs_made(neighbours, least, len(found))
        ours += arcs_made(neighbours, lambda _, found=found: found.pop(0), len(found))
    assert ours < 1.03 * exact


def test_a_hub_goes_last():
    g, spokes = grid(18), np.arange(324)
    tail, head = np.r_[g.tail, spokes].astype(np.uint32), np.r_[g.head, 0 * spokes + 324].astype(np.uint32)
    assert order.contraction_order(325, tail, head)[-1] == 324
