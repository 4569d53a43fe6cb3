"""Float weights in every engine and analysis, against exact arithmetic."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest

import neo4j_frp as frp
from benchmarks.common import grid
from neo4j_frp.graph.rounding import merge_ties
from neo4j_frp.oracles.bernstein_karger.build import Builder
from tests.reference import Case

ORACLES = ["search", "hierarchy", "bernstein-karger", "weimann-yuster"]
TABLES = ["trees", "hierarchy", "cubic", "interval", "weimann-yuster"]
SWAMPED = [(0, 1, 2e-9), (0, 1, 1e-9), (2, 1, -1e9)]
TIED = [(0, 2, 0.3), (0, 1, 0.1), (1, 2, 0.2)]


def graph_of(edges, **options):
    return frp.Graph.from_edges(*zip(*edges, strict=True), **options)


def table_of(graph, s, t, engine, **options):
    network = frp.build_oracle(graph, engine) if engine == "hierarchy" else graph
    return frp.replacement_paths(network, s, t, engine=engine, **options)


def unless_refused(make, *arguments, **options):
    """The result, or `None` if the weights are too far apart for an engine that makes them whole."""
    try:
        return make(*arguments, **options)
    except frp.InputError as error:
        if "would lose digits" not in str(error):
            raise
        return None


# Tiny weights beside huge negative ones


def swamped_case(seed):
    """Tiny weights of both signs, and a few huge ones. A negative edge leads up, and no cycle is negative."""
    rng = random.Random(seed)
    n = rng.randint(4, 7)
    huge = rng.choice([1e3, 1e9, 1e20])
    edges = []
    for _ in range(3 * n):
        u, v = sorted(rng.sample(range(n), 2))
        edges.append((u, v, rng.uniform(-1, 3) * 1e-9))
    for _ in range(rng.randint(1, 2)):
        u, v = sorted(rng.sample(range(n), 2))
        edges.append((u, v, -huge * rng.uniform(0.5, 1)))
    edges.append((n - 1, 0, 3 * huge))
    return Case(list(range(n)), edges, zones=(1,) if seed % 4 == 0 else ())


class Exact:
    """Every loopless path of a case, weighed in fractions."""

    def __init__(self, case):
        self.case = case

    def length(self, edges):
        return sum(Fraction(self.case.edges[edge][2]) for edge in edges)

    def size(self, edges):
        return sum(abs(self.case.edges[edge][2]) for edge in edges)

    def paths(self, s, t, failed_edges=(), failed_nodes=()):
        """The edges of each, shortest first."""

        def extend(node, visited):
            if node == t:
                yield []
            elif node == s or node not in self.case.zones:
                for edge, (tail, head, _) in enumerate(self.case.edges):
                    if tail == node and head not in visited and edge not in failed_edges:
                        yield from ([edge, *rest] for rest in extend(head, visited | {head}))

        return [] if s in failed_nodes else sorted(extend(s, {s, *failed_nodes}), key=self.length)

    def check(self, route, best):
        """The route and its distance are as short as the best path, to ten digits of their own weights."""
        tolerance = 1e-10 * max(self.size(best), self.size(route.edges))
        assert abs(self.length(route.edges) - self.length(best)) <= tolerance
        assert abs(route.distance - self.length(best)) <= tolerance

    def check_best(self, route, s, t, **failures):
        paths = self.paths(s, t, **failures)
        assert (route is None) == (not paths)
        if paths:
            assert route.edges in paths
            self.check(route, paths[0])


@pytest.mark.parametrize("engine", ORACLES)
def test_potentials_swamp_no_weight_in_an_oracle(engine, tmp_path):
    oracle = frp.build_oracle(graph_of([*SWAMPED, (1, 2, 2e9), (2, 0, 1e9), (0, 2, 2e9)]), engine)
    oracle.save(tmp_path)
    for each in (oracle, frp.load_oracle(tmp_path)):
        assert each.route(0, 1) == (1e-9, [0, 1], [1])

    built = 0
    for seed in range(12):
        case = swamped_case(seed)
        oracle = unless_refused(frp.build_oracle, case.graph(), engine)
        if oracle is None:
            continue
        built += 1
        rng = random.Random(seed)
        pairs = list(itertools.product(case.nodes, repeat=2))
        failures = [rng.sample(range(len(case.edges)), rng.randint(0, 1)) for _ in pairs]
        distances = oracle.distances(*zip(*pairs, strict=True), failures)
        for (s, t), failed, distance in zip(pairs, failures, distances, strict=True):
            route = oracle.route(s, t, failed)
            Exact(case).check_best(route, s, t, failed_edges=failed)
            assert distance == oracle.distance(s, t, failed) == (route.distance if route else math.inf)
    assert built >= 2


def test_a_weight_that_is_raised_to_a_tiny_one_is_not_swamped():
    base = frp.build_oracle(graph_of([(0, 1, -1), (0, 1, -1), (2, 1, -(10**9))]), "hierarchy")
    assert base._raised(np.array([2e-9, 1e-9, -1e9])).route(0, 1) == (1e-9, [0, 1], [1])


@pytest.mark.parametrize("fail", ["edges", "nodes"])
@pytest.mark.parametrize("engine", TABLES)
def test_potentials_swamp_no_weight_in_a_table(engine, fail):
    faults = 1 if engine in ("hierarchy", "weimann-yuster") else 2
    for seed in range(12):
        case = swamped_case(seed)
        for s, t in [(0, case.nodes[-1]), (1, case.nodes[-2])]:
            table = unless_refused(table_of, case.graph(), s, t, engine, faults=faults, fail=fail)
            assert table is not None or engine == "interval"
            if table is not None:
                for failed in [(), *(row.failed for row in table.rows())]:
                    Exact(case).check_best(table.detour(failed), s, t, **{f"failed_{fail}": failed})


@pytest.mark.parametrize("seed", range(20))
def test_potentials_swamp_no_weight_among_the_shortest_paths(seed):
    case = swamped_case(seed)
    exact = Exact(case)
    paths = exact.paths(0, case.nodes[-1])
    routes = list(frp.iter_shortest_paths(case.graph(), 0, case.nodes[-1]))
    assert sorted(route.edges for route in routes) == sorted(paths)
    for route, path in zip(routes, paths, strict=True):
        exact.check(route, path)
    cheap = frp.k_shortest_paths(case.graph(), 0, case.nodes[-1], 1000, max_cost=2e-9)
    assert cheap == [route for route in routes if route.distance <= 2e-9]


@pytest.mark.parametrize("seed", range(20))
def test_potentials_swamp_no_weight_in_criticality(seed):
    case = swamped_case(seed)
    exact = Exact(case)
    for s, t in itertools.combinations(case.nodes, 2):
        paths = exact.paths(s, t)
        if not paths:
            continue
        result = frp.criticality(case.graph(), [(s, t, 1)])
        for row in result.rows():
            detour = next((path for path in paths if row.failed[0] not in path), None)
            assert row.lost_demand == (detour is None)
            if detour is not None:
                delay = exact.length(detour) - exact.length(paths[0])
                assert abs(row.extra_cost - delay) <= 1e-13 * (exact.size(detour) + exact.size(paths[0]))


def test_the_swamped_case_in_each_analysis():
    graph = graph_of(SWAMPED)
    assert frp.vickrey_prices(graph, 0, 1) == {1: 2e-9}
    assert [route.distance for route in frp.k_shortest_paths(graph, 0, 1, 5)] == [1e-9, 2e-9]
    result = frp.criticality(graph, [(0, 1, 1)], groups={"cheap": [1]})
    assert result.rows() == [((1,), 0, 1e-9, 1, "cheap")]
    assert result.hit([1]) == [(0, 1, 1, 1e-9)]


def test_potentials_hide_no_tiny_negative_cycle():
    with pytest.raises(frp.NegativeCycleError, match="weighs -1e-09"):
        frp.build_oracle(graph_of([(2, 0, -1e9), (0, 1, -2e-9), (1, 0, 1e-9)]))


def test_a_cycle_that_counts_as_zero_does_so_from_every_source():
    graph = graph_of([(-1, 0, -1e4), (0, 1, -0.1), (1, 2, -0.2), (2, 0, 0.3 - 1e-13), (1, 4, 1e-9)])
    assert frp.build_oracle(graph).distance(1, 4) == 1e-9
    assert frp.criticality(graph, [(0, 2, 1)]).rows()[0].lost_demand == 1


# Distances that are too low


@pytest.mark.parametrize("large", [1, 1e3, 1e6, 1e12])
@pytest.mark.parametrize("variant", ["distances", "yuster-zwick"])
def test_weimann_yuster_leaves_no_potential_in_a_distance(variant, large):
    graph = graph_of([(0, 1, -large), (1, 2, 0.1), (1, 2, 0.7)])
    oracle = frp.build_oracle(graph, "weimann-yuster", variant=variant)
    assert oracle.distance(1, 2) == oracle.route(1, 2).distance == 0.1
    assert oracle.distances([1, 1], [2, 2], [[], [1]]).tolist() == [0.1, 0.7]
    assert table_of(graph, 1, 2, "weimann-yuster").rows()[0].distance == 0.7


@pytest.mark.parametrize("seed", range(6))
def test_bernstein_karger_is_never_too_low_and_keeps_ten_digits(seed, tmp_path):
    rng = random.Random(seed)
    town = grid(4)
    weights = [rng.choice([0.01, 1e5, 10 ** rng.uniform(-7, 0)]) for _ in town.tail]
    edges = list(zip(town.tail.tolist(), town.head.tolist(), map(Fraction, weights), strict=True))
    exact = Case(town.nodes, edges)
    frp.build_oracle(frp.Graph.from_edges(town.tail, town.head, weights), "bernstein-karger").save(tmp_path)
    oracle = frp.load_oracle(tmp_path)
    for _ in range(40):
        s, t = rng.sample(town.nodes, 2)
        failed = rng.sample(oracle.route(s, t).edges, 1)
        true = exact.distance(s, t, failed)
        route = oracle.route(s, t, failed)
        assert true * (1 - 1e-15) <= route.distance <= true * (1 + 2e-11)
        assert sum(edges[edge][2] for edge in route.edges) <= true * (1 + 2e-11)


def test_bernstein_karger_takes_weights_that_are_far_apart():
    oracle = frp.build_oracle(graph_of([(0, 1, 0.01), (1, 2, 1e5)]), "bernstein-karger")
    assert oracle.distances([0, 1, 0], [1, 2, 2]).tolist() == [0.01, 1e5, 100000.01]


def test_bernstein_karger_takes_a_large_grid_of_random_fractions(monkeypatch):
    """The build itself takes gigabytes, so it is stopped once the weights have passed."""

    class Accepted(Exception):
        pass

    def stop(builder):
        assert 0 < builder.scale.precise_from < 0.1
        raise Accepted

    monkeypatch.setattr(Builder, "estimate", stop)
    town = grid(70)
    weights = np.random.default_rng(0).uniform(0, 1, town.edge_count)
    with pytest.raises(Accepted):
        frp.build_oracle(frp.Graph.from_edges(town.tail, town.head, weights), "bernstein-karger")


def test_bernstein_karger_leaves_only_the_smallest_distances_to_a_search(monkeypatch):
    town = grid(12)
    weights = np.random.default_rng(0).uniform(0, 1, town.edge_count)
    weights[:3] = [1e-6, 1e-12, 1e-30]
    graph = frp.Graph.from_edges(town.tail, town.head, weights)
    oracle = frp.build_oracle(graph, faults=1)
    search = frp.build_oracle(graph, "search")
    assert oracle.engine == "bernstein-karger"
    assert [oracle.distance(*graph.edge(edge)[:2]) for edge in range(3)] == weights[:3].tolist()
    failed = search.route(0, 143).edges[5:6]
    monkeypatch.setattr(oracle, "_search", None)  # so that the tables must answer
    assert oracle.distance(0, 143, failed) == pytest.approx(search.distance(0, 143, failed), rel=1e-13)
    by_interval = table_of(graph, 0, 143, "interval")
    assert by_interval.distance(failed) == pytest.approx(search.distance(0, 143, failed), rel=1e-13)


# Noise. A graph in whole numbers is exact, so the same graph in another unit must give the same answers.


def twins(seed):
    """A graph with many ties in whole numbers, the same in floats, and what one whole number is worth."""
    rng = random.Random(seed)
    unit = rng.choice([Fraction(1, 10), Fraction(1, 3), Fraction(1, 10**10), Fraction(7, 1000)])
    town = grid(4)
    height = [rng.randint(0, 9) if seed % 3 == 0 else 0 for _ in town.nodes]  # makes some weights negative
    base = rng.choice([0, 0, 1000])  # makes delays small beside distances
    weights = [
        base + rng.randint(1, 3) + height[u] - height[v] for u, v in zip(town.tail, town.head, strict=True)
    ]
    whole = frp.Graph.from_edges(town.tail, town.head, weights)
    floats = frp.Graph.from_edges(town.tail, town.head, [float(weight * unit) for weight in weights])
    return whole, floats, float(unit)


def in_unit(values, unit):
    return pytest.approx([value * unit for value in values], rel=1e-9, abs=0)


@pytest.mark.parametrize(
    "options", [{}, {"fail": "nodes"}, {"faults": 2}, {"groups": {"one": [0], "two": [1]}}]
)
def test_a_tie_is_no_delay(options):
    result = frp.criticality(graph_of(TIED), [(0, 2, 100)], **options)
    assert not any(row.extra_cost or row.delayed_demand for row in result.rows())
    assert result.hit([1]) == []
    if result.fail == "edges":
        assert result.hit([0]) == []


@pytest.mark.parametrize("edges", [TIED, [(0, 2, 0.1), (0, 1, 1e6 + 0.1), (1, 2, -1e6)]])
@pytest.mark.parametrize("engine", TABLES)
def test_a_tie_has_no_delta(engine, edges):
    graph = graph_of(edges)
    table = table_of(graph, 0, 2, engine)
    assert {row.delta for row in table.rows()} == {0}
    assert table.worst() == []
    assert all(price == edges[edge][2] for edge, price in frp.vickrey_prices(graph, 0, 2).items())
    assert not any(row.delayed_demand for row in frp.criticality(graph, [(0, 2, 1)]).rows())


def test_a_detour_of_many_small_edges_ties_too():
    graph = graph_of([(0, 1000, 100.0), *((node, node + 1, 0.1) for node in range(1000))])
    assert not any(row.delta for row in frp.replacement_paths(graph, 0, 1000).rows())
    assert not any(row.delayed_demand for row in frp.criticality(graph, [(0, 1000, 1)]).rows())


@pytest.mark.parametrize(("weight", "delay"), [(1e-9, 1e-9), (1.0, 1e-12), (2**51, 1)])
@pytest.mark.parametrize("faults", [1, 2])
def test_a_real_small_delay_survives_beside_a_large_one(weight, delay, faults):
    large = type(weight)(10**6)
    edges = [(0, 1, weight), (0, 1, weight + delay), (2, 3, large), (2, 3, 2 * large)]
    graph = graph_of(edges)
    expected = pytest.approx(delay, rel=1e-3, abs=0)
    result = frp.criticality(graph, [(0, 1, 1), (2, 3, 1)], faults=faults, top=20)
    assert {row.failed: row.extra_cost for row in result.rows()}[(0,)] == expected
    assert result.hit([0])[0].delta == expected
    assert frp.replacement_paths(graph, 0, 1, faults).worst()[0].delta == expected


@pytest.mark.parametrize("kind", ["edges", "nodes", "groups", "edge pairs", "node pairs", "sample"])
@pytest.mark.parametrize("seed", range(12))
def test_criticality_ranks_as_in_exact_arithmetic(seed, kind):
    whole, floats, unit = twins(seed)
    options = {
        "edges": {},
        "nodes": {"fail": "nodes"},
        "groups": {"groups": frp.two_way_groups(whole)},
        "edge pairs": {"faults": 2, "top": 60},
        "node pairs": {"faults": 2, "top": 60, "fail": "nodes"},
        "sample": {"sample": 5},
    }[kind]
    rng = random.Random(seed)
    trips = [(*rng.sample(whole.nodes, 2), rng.randint(1, 3)) for _ in range(12)]
    tenths = [(source, target, volume / 10) for source, target, volume in trips]
    volume_unit = 0.1
    if kind == "sample":
        trips = tenths = None
        volume_unit = 1
    exact = frp.criticality(whole, trips, **options)
    found = frp.criticality(floats, tenths, **options)

    failed, lost, extra, delayed, _ = zip(*exact.rows(), strict=True)
    assert [row.failed for row in found.rows()] == list(failed)
    assert [row.lost_demand for row in found.rows()] == in_unit(lost, volume_unit)
    assert [row.extra_cost for row in found.rows()] == in_unit(extra, unit * volume_unit)
    if exact.faults == 1:
        assert [row.delayed_demand for row in found.rows()] == in_unit(delayed, volume_unit)
    for each in failed[:5]:
        assert [trip[:2] for trip in found.hit(each, 6)] == [trip[:2] for trip in exact.hit(each, 6)]


@pytest.mark.parametrize("engine", TABLES)
@pytest.mark.parametrize("seed", range(9))
def test_a_table_has_the_ties_of_exact_arithmetic(seed, engine):
    whole, floats, unit = twins(seed)
    table = table_of(floats, 0, 15, engine, faults=1 if engine in ("hierarchy", "weimann-yuster") else 2)
    search = frp.build_oracle(whole, "search")

    def delta(failed):
        return search.distance(0, 15, failed) - search.distance(0, 15)

    rows = [row for row in table.rows() if row.reachable]
    assert [row.delta for row in rows] == in_unit([delta(row.failed) for row in rows], unit)
    assert len({row.delta for row in rows}) == len({delta(row.failed) for row in rows})
    counting = [
        row for row in rows if all(delta(set(row.failed) - {each}) < delta(row.failed) for each in row.failed)
    ]
    assert table.worst(1000) == sorted(counting, key=lambda row: -delta(row.failed))


def test_a_noisy_value_joins_no_two_sure_ones():
    merged = merge_ties(np.array([1.0, 1.5, 2.0]), noise=np.array([0, 0.6, 0.001]))
    assert merged.tolist() == [1, 1, 2]
