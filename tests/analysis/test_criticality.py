"""Criticality's answers, against one Bellman-Ford for each trip and failure."""

import itertools
import math
import random
from typing import NamedTuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import neo4j_frp as frp
from benchmarks.common import grid
from neo4j_frp.analysis.criticality import demand
from tests import strategies
from tests.reference import KINDS, Case, random_case

VOLUMES = [0, 1, 2.5]


class Harm(NamedTuple):
    lost_demand: float
    extra_cost: float
    delayed_demand: float


def impact(case, trips, **failures):
    """The reference for what `failed_edges` or `failed_nodes` do to the trips."""
    lost_demand = 0
    extra_cost = 0
    delayed_demand = 0
    for source, target, volume in trips:
        before = case.distance(source, target)
        if before == math.inf:
            continue
        delta = case.distance(source, target, **failures) - before
        if delta == math.inf:
            lost_demand += volume
            continue
        extra_cost += volume * delta
        if delta > 1e-9:
            delayed_demand += volume
    return Harm(lost_demand, extra_cost, delayed_demand)


def some_trips(case, rng, count=8):
    """As `demands`, for tests that keep fixed seeds."""
    trips = []
    for _ in range(count):
        origins = case.nodes[: rng.choice([2, 99])]
        (source,) = rng.choices(origins)
        trips.append((source, rng.choice(case.nodes), rng.choice(VOLUMES)))
    return trips


def demands(case, count):
    """Lists of trips. Many start at the first two nodes, so that an origin often has several."""
    sources = st.sampled_from(case.nodes[:2]) | strategies.nodes_of(case)
    # Hypothesis favours the first choices. Reversed, they make long trips that have a volume.
    targets = st.sampled_from(case.nodes[::-1])
    volumes = st.sampled_from(VOLUMES[::-1])
    trips = st.tuples(sources, targets, volumes)
    return st.lists(trips, min_size=count, max_size=count)


def candidates(case, fail):
    """Everything that may fail."""
    return range(len(case.edges)) if fail == "edges" else case.nodes


def costs(row):
    """What rows are ranked by."""
    return row.lost_demand, row.extra_cost


@pytest.mark.parametrize("fail", ["edges", "nodes"])
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=40)
@given(data=st.data())
def test_matches_the_reference(kind, fail, data):
    case = data.draw(strategies.cases(kind, most_nodes=12))
    trips = data.draw(demands(case, count=8))
    result = frp.criticality(case.graph(), trips, fail=fail)
    rows = result.rows()

    assert {row.failed[0] for row in rows} == set(candidates(case, fail))
    assert rows == sorted(rows, key=costs, reverse=True)
    without_route = [volume for source, target, volume in trips if case.distance(source, target) == math.inf]
    assert result.unreachable_demand == sum(without_route)

    for row in rows:
        expected = impact(case, trips, **{f"failed_{fail}": row.failed})
        assert costs(row) == pytest.approx(costs(expected), abs=1e-9)
        assert row.delayed_demand == pytest.approx(expected.delayed_demand, abs=1e-9)

    for row in rows[:2]:
        hit = result.hit(row.failed)
        lost_demand = sum(trip.volume for trip in hit if trip.delta == math.inf)
        extra_cost = sum(trip.volume * trip.delta for trip in hit if trip.delta < math.inf)
        assert lost_demand == row.lost_demand
        assert extra_cost == pytest.approx(row.extra_cost, abs=1e-9)


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=30)
@given(data=st.data())
def test_groups_fail_together(kind, data):
    case = data.draw(strategies.cases(kind, most_nodes=12))
    trips = data.draw(demands(case, count=8))
    graph = case.graph()
    groups = frp.two_way_groups(graph) | {"duct": range(0, len(case.edges), 3), "empty": []}
    groups["drawn"] = sorted(data.draw(strategies.edge_sets(case, most=6)))
    for row in frp.criticality(graph, trips, groups=groups).rows():
        assert row.failed == tuple(groups[row.group])
        assert row[1:4] == pytest.approx(impact(case, trips, failed_edges=row.failed), abs=1e-9)


@pytest.mark.parametrize("size", [2, 5, 40])
def test_a_group_may_cut_a_deep_tree_in_many_places(size):
    """`hit` grows each tree again without the group, and so does not depend on the search below it."""
    town = grid(12)
    rng = random.Random(size)
    groups = {str(name): rng.sample(range(town.edge_count), size) for name in range(40)}
    result = frp.criticality(
        town, [(source, target, 1) for source in (0, 77) for target in town.nodes], groups=groups
    )
    for row in result.rows():
        deltas = [trip.delta for trip in result.hit(row.failed, count=1000)]
        assert row.lost_demand == deltas.count(math.inf)
        assert row.extra_cost == sum(delta for delta in deltas if delta < math.inf)


@pytest.mark.parametrize("fail", ["edges", "nodes"])
@pytest.mark.parametrize("kind", ["ties", "zeros", "negative", "closed", "undirected"])
@settings(max_examples=30)
@given(data=st.data())
def test_the_worst_sets_are_those_of_trying_every_pair(kind, fail, data):
    case = data.draw(strategies.cases(kind, most_nodes=7))
    trips = data.draw(demands(case, count=5))
    costs_of_set = {}
    for size in (0, 1, 2):
        for failed in itertools.combinations(candidates(case, fail), size):
            costs_of_set[frozenset(failed)] = costs(impact(case, trips, **{f"failed_{fail}": failed}))
    # A set counts if it is worse than it would be without any one of its members.
    costs_that_count = [
        own_costs
        for failed, own_costs in costs_of_set.items()
        if failed and all(own_costs > costs_of_set[failed - {member}] for member in failed)
    ]

    rows = frp.criticality(case.graph(), trips, fail=fail, faults=2, top=12).rows()
    assert [costs(row) for row in rows] == sorted(costs_that_count, reverse=True)[:12]
    assert all(costs(row) == costs_of_set[frozenset(row.failed)] for row in rows)
    assert len({frozenset(row.failed) for row in rows}) == len(rows)


def test_without_a_demand_it_is_all_pairs_or_a_stated_sample(monkeypatch):
    town = grid(6)
    all_pairs = [(source, target, 1) for source, target in itertools.permutations(range(36), 2)]
    exact = frp.criticality(town)
    assert exact.rows() == frp.criticality(town, all_pairs).rows()

    monkeypatch.setattr(demand, "ALL_PAIRS_UP_TO", 10)
    monkeypatch.setattr(demand, "DEFAULT_SAMPLE", 18)
    sampled = frp.criticality(town)
    assert "18 of 36 origins" in sampled.demand
    sampled_total = sum(row.extra_cost for row in sampled.rows())
    exact_total = sum(row.extra_cost for row in exact.rows())
    assert sampled_total == pytest.approx(exact_total, rel=0.3)


def test_a_sampled_origins_own_dead_end_is_not_scaled_up():
    star = frp.Graph.from_edges([0] * 99, range(1, 100), directed=False)
    assert frp.criticality(star, sample=10).rows()[0].lost_demand == pytest.approx(2 * 99)


@pytest.mark.parametrize("volume", [-1, "2", math.nan, math.inf, None, True])
def test_a_bad_volume_is_refused(volume):
    with pytest.raises(frp.InputError, match="Row 1 of the demand has the volume"):
        frp.criticality(grid(3), [(0, 1, 1), (0, 1, volume)])


@pytest.mark.parametrize(
    ("trips", "options", "message"),
    [
        ([(0, 99, 1)], {}, "Row 0 of the demand: No node has the key 99"),
        ([(0, 1)], {}, "a source, a target and a volume"),
        ([], {"sample": 2}, "one or the other"),
        (None, {"faults": 3}, "faults=3"),
        (None, {"fault": 2}, "no option 'fault'. Did you mean 'faults'"),
        (None, {"groups": {"duct": [(0, 8)]}}, "The group 'duct': No edge"),
        (None, {"groups": {}, "fail": "nodes"}, "Leave out"),
    ],
)
def test_refusals(trips, options, message):
    with pytest.raises(frp.InputError, match=message):
        frp.criticality(grid(3), trips, **options)


@pytest.mark.parametrize("fail", ["edges", "nodes"])
@pytest.mark.parametrize("kind", ["ties", "negative", "undirected"])
def test_a_scenario_is_ranked_as_the_network_without_its_failures(kind, fail):
    for seed in range(8):
        case, rng = random_case(kind, seed, most_nodes=10)
        shut = rng.choice(case.nodes)
        closed = rng.sample(range(len(case.edges)), len(case.edges) // 5)
        trips = [*some_trips(case, rng), (shut, shut, 4)]
        result = frp.criticality(frp.build_oracle(case.graph()).scenario(closed, [shut]), trips, fail=fail)

        edges = [
            (source, target, math.inf if edge in closed or shut in (source, target) else weight)
            for edge, (source, target, weight) in enumerate(case.edges)
        ]
        rest = Case(case.nodes, edges, directed=case.directed).graph()
        expected = frp.criticality(rest, [trip for trip in trips if trip[0] != shut], fail=fail)
        assert result.rows() == expected.rows()
        from_shut = sum(volume for source, _, volume in trips if source == shut)
        assert result.unreachable_demand == expected.unreachable_demand + from_shut
