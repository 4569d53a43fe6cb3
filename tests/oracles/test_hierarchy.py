"""Each part of the hierarchy fires, and agrees with search, which is held to the reference elsewhere."""

import itertools
import math
import pickle
import random
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import neo4j_frp as frp
from benchmarks.common import grid
from neo4j_frp.kernels import bidirectional
from neo4j_frp.oracles.hierarchy import oracle as engine
from neo4j_frp.oracles.hierarchy import order, skeleton
from neo4j_frp.oracles.hierarchy.kernels import flood, memo, repair
from neo4j_frp.oracles.hierarchy.kernels.minimum_degree import minimum_degree_order
from neo4j_frp.oracles.hierarchy.kernels.separators import best_cut
from neo4j_frp.oracles.hierarchy.shape import Shape
from neo4j_frp.oracles.search.oracle import search_scratch
from tests import strategies
from tests.reference import KINDS, random_case

SIDE = 60  # of the town, a grid whose nodes are numbered row by row
FAR_CORNER = SIDE * SIDE - 1  # from node 0

EACH_PATIENCE = pytest.mark.parametrize(
    "patience", [2**60, 20_000, 0], ids=["repairs alone", "a close race", "search first"]
)


class Effort(NamedTuple):
    triangle_lists: int  # how often a repair had to look beyond a shortcut's stored option
    hierarchy_work: int
    flood_visits: int
    search_work: int


def last_effort(oracle):
    """What the oracle's last query took."""
    scratch = oracle._idle_scratch[-1]
    progress = scratch.repairs.progress[0]
    effort = Effort(
        triangle_lists=progress["listed_count"],
        hierarchy_work=progress["work"],
        flood_visits=scratch.flood.sides["visited_count"].sum(),
        search_work=bidirectional.work_done(scratch.search),
    )
    # A query that does not start a rival leaves its counts as they are.
    scratch.flood.sides["visited_count"] = 0
    scratch.search.progress["work"] = 0
    return effort


@pytest.fixture(scope="module")
def town():
    return frp.build_oracle(grid(SIDE), "hierarchy")


def check_failures_on_the_route(case, rng):
    """For a few pairs, fail an edge of the best route again and again, and sometimes a node of it too."""
    oracle = frp.build_oracle(case.graph(), "hierarchy")
    for _ in range(4):
        s, t = rng.choices(case.nodes, k=2)
        edges = []
        nodes = []
        while len(edges) < 8:
            route = oracle.route(s, t, edges, nodes)
            if route is None or not route.edges:
                break
            case.check_route(route, s, t, edges, nodes)
            edges.append(rng.choice(route.edges))
            inner_nodes = route.nodes[1:-1]
            if rng.random() < 0.3 and inner_nodes:
                nodes.append(rng.choice(inner_nodes))
        assert oracle.distance(s, t, edges, nodes) == case.expect(case.distance(s, t, edges, nodes))


@EACH_PATIENCE
@settings(max_examples=50)
@given(case=st.sampled_from(KINDS).flatmap(strategies.cases), rng=st.randoms(use_true_random=True))
def test_failures_on_the_route(patience, monkeypatch, case, rng):
    monkeypatch.setattr(engine, "PATIENCE", patience)
    monkeypatch.setattr(order, "SMALL_CELL", 4)  # so that flows cut these small graphs too
    check_failures_on_the_route(case, rng)


@EACH_PATIENCE
@pytest.mark.parametrize("kind", KINDS)
def test_failures_on_long_routes(kind, patience, monkeypatch):
    """Repairs go deep only in graphs that are larger than Hypothesis draws quickly, so these have seeds."""
    monkeypatch.setattr(engine, "PATIENCE", patience)
    monkeypatch.setattr(order, "SMALL_CELL", 8)
    monkeypatch.setattr(skeleton, "LEAST_SUBTREE_FOR_WIDE", 4)
    for seed in range(12):
        case, rng = random_case(kind, seed, most_nodes=70)
        check_failures_on_the_route(case, rng)


def test_repairs_answer_and_change_nothing_shared(town):
    search = frp.build_oracle(town.graph, "search")
    rng = random.Random(0)
    shared = [*town._index.topology, town._index.layout.nodes, *town._index.metric]
    before = [array.tobytes() for array in shared]
    for _ in range(100):
        s = rng.randrange(SIDE)  # in the first row
        t = rng.randrange(SIDE * (SIDE - 1), SIDE * SIDE)  # in the last
        route = town.route(s, t)
        assert last_effort(town).triangle_lists == 0
        failed = rng.sample(route.edges, 5)
        assert town.distance(s, t, failed) == search.distance(s, t, failed)
        effort = last_effort(town)
        assert effort.triangle_lists > 0
        assert effort.search_work < effort.hierarchy_work / 2
    assert not any(array.flags.writeable for array in shared)
    assert [array.tobytes() for array in shared] == before


@pytest.mark.parametrize("rows", [1, 10, 30])
def test_the_flood_finds_a_cut_for_less_than_a_search(town, rows):
    cut_below_rows = [(v, v + SIDE) for v in range(SIDE * (rows - 1), SIDE * rows)]
    assert town.distance(0, FAR_CORNER, cut_below_rows) == math.inf
    effort = last_effort(town)
    # The flood went through the whole side, so it was the one to answer.
    assert effort.flood_visits >= SIDE * rows
    assert effort.search_work == 0
    if rows == 1:  # its head start finds so small a side
        assert effort.hierarchy_work == 0
    search = frp.build_oracle(town.graph, "search")
    assert search.distance(0, FAR_CORNER, cut_below_rows) == math.inf
    search_work = bidirectional.work_done(town.graph.scratch.borrow(search_scratch, town.graph))
    assert effort.hierarchy_work + flood.NODE_WORK * effort.flood_visits < search_work


def test_the_search_answers_when_repairs_pile_up(town, monkeypatch):
    monkeypatch.setattr(engine, "PATIENCE", 100_000)
    hasty = frp.build_oracle(town.graph, "hierarchy")
    every_third_edge = list(range(3, town.graph.edge_count, 3))
    search = frp.build_oracle(town.graph, "search")
    s, t = 10 * SIDE + 10, 50 * SIDE + 50
    assert hasty.distance(s, t, every_third_edge) == search.distance(s, t, every_third_edge) < math.inf
    effort = last_effort(hasty)
    assert 0 < effort.search_work < effort.hierarchy_work <= 1.3 * (effort.search_work + engine.PATIENCE)


def test_a_full_memo_hands_over_to_the_search(town, monkeypatch):
    failed = town.route(0, FAR_CORNER).edges[::9]
    expected = town.route(0, FAR_CORNER, failed)

    roomy = memo.new_memo()
    monkeypatch.setattr(repair, "new_memo", lambda: roomy._replace(entries=roomy.entries[:4]))
    cramped = frp.build_oracle(town.graph, "hierarchy")
    assert cramped.route(0, FAR_CORNER, failed) == expected
    assert last_effort(cramped).search_work > last_effort(town).search_work


def test_a_memo_that_outgrows_its_first_buckets(town, monkeypatch):
    monkeypatch.setattr(engine, "PATIENCE", 2**60)
    patient = frp.build_oracle(town.graph, "hierarchy")
    search = frp.build_oracle(town.graph, "search")
    most_of_a_row = [(v, v + SIDE) for v in range(SIDE * 30 + 1, SIDE * 31)]
    for target in (FAR_CORNER, FAR_CORNER - 7):
        expected = search.distance(SIDE - 1, target, most_of_a_row)
        route = patient.route(SIDE - 1, target, most_of_a_row)
        assert route.distance == town.graph.weight[route.edges].sum() == expected
        assert patient._idle_scratch[-1].repairs.memo.size[0] > memo._FEW_ENTRIES


@pytest.mark.parametrize(
    ("weigh", "dtype"),
    [
        (lambda weight: weight % 2, np.float32),
        (lambda weight: weight * 1000 + 1, np.float64),  # each edge fits short floats, but not each shortcut
        (lambda weight: weight / 7, np.float64),
        (lambda weight: weight * 1e-60, np.float64),  # the runners-up fit no short floats
        (lambda weight: weight * 1e60, np.float64),
    ],
    ids=["zeros and ties", "large", "fractions", "tiny", "huge"],
)
def test_wide_blocks_with_each_kind_of_weight(town, weigh, dtype):
    graph = frp.Graph.from_edges(town.graph.tail, town.graph.head, weigh(town.graph.weight))
    oracle = town._refitted(graph)
    assert oracle._metric.weight.dtype == dtype
    assert oracle._index.layout.wide_count > 0
    search = frp.build_oracle(graph, "search")
    rng = random.Random(0)
    for _ in range(60):
        s, t = rng.sample(range(graph.node_count), 2)
        assert oracle.distance(s, t) == pytest.approx(search.distance(s, t), rel=1e-12, abs=0)
        route = oracle.route(s, t)
        failures = rng.choices(route.edges, k=4), rng.choices(route.nodes, k=rng.randrange(2))
        expected = pytest.approx(search.distance(s, t, *failures), rel=1e-12, abs=0)
        assert oracle.distance(s, t, *failures) == expected


def test_a_distance_too_long_for_short_floats_is_exact():
    """All leaves of a tree are contracted first, so its shortcuts are short and its routes are long."""
    children = np.arange(2, 2**7)
    weight = 2**21 - 1
    tree = frp.Graph.from_edges(children, children // 2, np.full(len(children), weight), directed=False)
    oracle = frp.build_oracle(tree, "hierarchy")
    assert oracle._metric.weight.dtype == np.float32
    assert oracle.distance(2**6, 2**6 - 1) == oracle.route(2**6, 2**6 - 1).distance == 11 * weight


def test_a_pickled_oracle_answers_from_its_own_arrays():
    oracle = frp.build_oracle(grid(5), "hierarchy")
    expected = oracle.distance(0, 24, [0])
    copy = pickle.loads(pickle.dumps(oracle))
    oracle._metric.slot_weight[:] = 0
    assert copy.distance(0, 24, [0]) == expected


@pytest.mark.parametrize(
    ("count", "customizes"), [(engine.MOST_RAISED, False), (engine.MOST_RAISED + 1, True)]
)
def test_only_many_raised_weights_are_customized_for(town, count, customizes):
    rng = np.random.default_rng(0)
    sources, offsets = rng.integers(10 * SIDE, size=(2, 200))  # in the first ten rows
    targets = offsets + SIDE * (SIDE - 10)  # in the last ten

    def distances(oracle):
        return oracle.distances(sources, targets).tolist()

    weight = town.graph.weight.copy()
    weight[town.route(0, FAR_CORNER).edges[:count]] += np.resize([40, 900, np.inf], count)
    raised = town._raised(weight)
    assert (raised._metric is not town._metric) == customizes
    assert distances(raised) == distances(frp.build_oracle(town.graph.raised(weight), "search"))
    assert distances(raised) != distances(town)

    reopened = raised._raised(np.where(weight < np.inf, weight, town.graph.weight))
    assert reopened._metric is raised._metric
    assert distances(reopened._raised(town.graph.weight)) == distances(town)


def test_an_order_is_reused_until_the_topology_is_new(town):
    graph = town.graph
    deleted_node = SIDE + 1
    kept = (graph.tail != deleted_node) & (graph.head != deleted_node)
    smaller = frp.Graph.from_edges(graph.tail[kept], graph.head[kept], graph.weight[kept] // 2)
    refitted = town._refitted(smaller)
    assert refitted._index.layout is town._index.layout
    search = frp.build_oracle(smaller, "search")
    failed = search.route(0, FAR_CORNER).edges[::7]
    assert refitted.distance(0, FAR_CORNER, failed) == search.distance(0, FAR_CORNER, failed)

    new_node = 9999
    for head in (FAR_CORNER, new_node):
        with_new_edge = frp.Graph.from_edges([*graph.tail, 0], [*graph.head, head])
        assert town._refitted(with_new_edge) is None


def neighbour_sets(adjacency):
    """Node -> the set of its neighbours."""
    rows = np.split(adjacency.indices, adjacency.indptr[1:-1])
    return {node: set(row.tolist()) for node, row in enumerate(rows)}


def separates(neighbours, cut, sources, sinks):
    reached = sources - set(cut)
    for _ in neighbours:
        for node in list(reached):
            reached |= neighbours[node] - set(cut)
    return reached.isdisjoint(sinks)


@settings(max_examples=150)
@given(
    tails=st.lists(st.sampled_from(range(11)), min_size=22, max_size=22),
    steps=st.lists(st.sampled_from(range(1, 5)), min_size=22, max_size=22),
)
def test_the_cut_is_a_minimum_one(tails, steps):
    n = 11
    sources = {0, 1, 2}
    sinks = {8, 9, 10}
    adjacency = order.adjacency_of(n, np.array(tails), np.add(tails, steps).clip(0, n - 1))
    first, neighbour = order.neighbour_lists(adjacency)
    line = np.arange(n, dtype=np.uint32)
    sparsity, cut = best_cut(first, neighbour, line, end_sizes=np.array([3]), most_nodes=n)
    if sparsity == math.inf:  # one side of the cut is empty
        return
    neighbours = neighbour_sets(adjacency)
    assert separates(neighbours, cut, sources, sinks)
    if len(cut) > 0:
        for smaller_cut in itertools.combinations(range(n), len(cut) - 1):
            assert not separates(neighbours, smaller_cut, sources, sinks)


def test_a_chain_makes_a_shallow_tree():
    chain = frp.Graph.from_edges(range(20_000), range(1, 20_001))
    assert Shape.of(chain, most_arcs=10**9).arcs_per_sweep < 60


def test_flows_find_the_bridges_between_two_towns():
    one_town = grid(40)
    n = one_town.node_count
    bridges = [(39, n), (n - 1, 2 * n - 40)]  # between their corners
    bridge_tails, bridge_heads = zip(*bridges, strict=True)
    tail = np.concatenate([one_town.tail, one_town.tail + n, bridge_tails]).astype(np.uint32)
    head = np.concatenate([one_town.head, one_town.head + n, bridge_heads]).astype(np.uint32)
    top_separator = set(order.contraction_order(2 * n, tail, head)[-2:])
    for ends in bridges:
        assert len(top_separator.intersection(ends)) == 1


def contract(neighbours, node):
    """Contract a node the slow way. Return the number of arcs up from it."""
    clique = neighbours.pop(node)
    for member in clique:
        neighbours[member] = (neighbours[member] | clique) - {member, node}
    return len(clique)


def arcs_of_order(adjacency, nodes):
    neighbours = neighbour_sets(adjacency)
    return sum(contract(neighbours, node) for node in nodes)


def arcs_of_exact_minimum_degree(adjacency, chosen):
    neighbours = neighbour_sets(adjacency)
    arc_count = 0
    for _ in range(chosen.sum()):
        candidates = [node for node in neighbours if chosen[node]]
        arc_count += contract(neighbours, min(candidates, key=lambda node: len(neighbours[node])))
    return arc_count


def test_minimum_degree_orders_just_the_chosen_and_is_as_good_as_the_exact_method():
    """Only the sum over many graphs is as good, so these have seeds."""
    our_arcs = 0
    exact_arcs = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        n = int(rng.integers(1, 90))
        tail, head = rng.integers(n, size=(2, rng.integers(4 * n)))
        adjacency = order.adjacency_of(n, tail, head)
        first, neighbour = order.neighbour_lists(adjacency)
        chosen = rng.random(n) < 0.9

        careful = minimum_degree_order(first, neighbour, chosen, most_arcs=10**9).tolist()
        hurried = minimum_degree_order(first, neighbour, chosen, most_arcs=20).tolist()
        assert sorted(careful) == sorted(hurried) == np.flatnonzero(chosen).tolist()
        our_arcs += arcs_of_order(adjacency, careful)
        exact_arcs += arcs_of_exact_minimum_degree(adjacency, chosen)
    assert our_arcs < 1.03 * exact_arcs


def test_a_hub_goes_last():
    village = grid(18)
    n = village.node_count
    hub = n
    tail = np.concatenate([village.tail, np.arange(n)]).astype(np.uint32)
    head = np.concatenate([village.head, np.full(n, hub)]).astype(np.uint32)
    assert order.contraction_order(n + 1, tail, head)[-1] == hub
