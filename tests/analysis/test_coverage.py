"""Coverage's answers, against one Bellman-Ford for each facility and failure, and against `nearest`."""

import math
import random
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import neo4j_frp as frp
from benchmarks.common import grid
from neo4j_frp import coverage
from tests.reference import KINDS, random_case

NOISE = 1e-9


def nearest_distances(case, facilities, *, inbound, failed_edges=(), failed_nodes=()):
    distances = {}
    for node in case.nodes:
        trips = [(node, facility) if inbound else (facility, node) for facility in facilities]
        if node in facilities:
            distances[node] = math.inf if node in failed_nodes else 0
        else:
            distances[node] = min(case.distance(*trip, failed_edges, failed_nodes) for trip in trips)
    return distances


def covered(distances, max_cost):
    limit = 1e300 if max_cost is None else max_cost + NOISE
    return {node: distance for node, distance in distances.items() if distance <= limit}


def deltas(before, after):
    """For each node that is hurt, the added distance; infinity if it is no longer covered."""
    added = {node: after.get(node, math.inf) - distance for node, distance in before.items()}
    return {node: delta for node, delta in added.items() if delta > NOISE}


def harm(population, added):
    delayed = [node for node in added if added[node] < math.inf]
    return (
        sum(population[node] for node in added if node not in delayed),
        sum(population[node] * added[node] for node in delayed),
        sum(population[node] for node in delayed),
    )


@pytest.mark.parametrize("failing", ["edges", "nodes", "groups"])
@pytest.mark.parametrize("kind", KINDS)
def test_matches_the_reference(kind, failing):
    hurt_count = 0
    for seed in range(16):
        case, rng = random_case(kind, seed, most_nodes=12)
        if case.directed and seed % 2:
            case = replace(case, zones=tuple(rng.sample(case.nodes, len(case.nodes) // 4)))
        facilities = rng.choices(case.nodes, k=rng.choice([1, 1, 2, 3]))
        population = {node: rng.choice([0, 1, 1, 2.5]) for node in case.nodes}
        inbound = rng.random() < 0.5
        intact = nearest_distances(case, facilities, inbound=inbound)
        # A limit that some node meets exactly, as it is or after a failure.
        edges = range(len(case.edges))
        detours = nearest_distances(case, facilities, inbound=inbound, failed_edges=edges[::2])
        limits = sorted({*intact.values(), *detours.values()} - {math.inf})
        max_cost = rng.choice([None, *limits[len(limits) // 2 :]])
        before = covered(intact, max_cost)

        fail = "nodes" if failing == "nodes" else "edges"
        groups = None
        if failing == "groups":
            groups = {str(size): rng.sample(edges, min(size, len(edges))) for size in range(9)}
        result = coverage(
            case.graph(), facilities, max_cost, population, inbound=inbound, fail=fail, groups=groups
        )
        assert result.covered_demand == sum(population[node] for node in before)
        assert result.covered_demand + result.unreachable_demand == sum(population.values())

        rows = result.rows()
        assert len(rows) == len(groups or (edges if fail == "edges" else case.nodes))
        assert rows == sorted(rows, key=lambda row: row[1:3], reverse=True)
        for row in rows:
            after = nearest_distances(case, facilities, inbound=inbound, **{f"failed_{fail}": row.failed})
            added = deltas(before, covered(after, max_cost))
            assert row[1:4] == pytest.approx(harm(population, added), abs=NOISE), (seed, row)

            hit = {}
            for trip in result.hit(row.failed):
                facility, node = (trip.target, trip.source) if inbound else (trip.source, trip.target)
                assert facility in facilities
                assert case.distance(trip.source, trip.target) == pytest.approx(intact[node], abs=NOISE)
                assert trip.volume == population[node]
                hit[node] = trip.delta
            assert hit == pytest.approx({node: added[node] for node in added if population[node]}, abs=NOISE)
            hurt_count += len(hit)
    assert hurt_count >= 10


@pytest.mark.parametrize("inbound", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_a_scenario_agrees_with_nearest_under_one_more_failure(kind, inbound):
    for seed in range(6):
        case, rng = random_case(kind, seed)
        oracle = frp.build_oracle(case.graph(), "search")
        closed = rng.sample(range(len(case.edges)), len(case.edges) // 8)
        scenario = oracle.scenario(failed_edges=closed, failed_nodes=rng.sample(case.nodes, 1))
        facilities = rng.choices(case.nodes, k=3)
        max_cost = rng.choice([0, 0.3, 2, 5])

        def reached(network, facilities=facilities, max_cost=max_cost):
            return {row.node: row.distance for row in network.nearest(facilities, max_cost, inbound)}

        before = reached(scenario)
        result = coverage(scenario, facilities, max_cost, inbound=inbound, fail="nodes")
        assert result.covered_demand == len(before)
        for row in result.rows():
            added = deltas(before, reached(scenario.scenario(failed_nodes=row.failed)))
            assert row[1:4] == pytest.approx(harm(dict.fromkeys(case.nodes, 1), added), abs=NOISE)


def test_deep_trees_agree_with_nearest():
    town = grid(14)
    oracle = frp.build_oracle(town, "search")
    rng = random.Random(0)
    groups = {str(name): rng.sample(range(town.edge_count), 25) for name in range(40)}
    before = {row.node: row.distance for row in oracle.nearest([3, 150], 2500)}
    assert 50 < len(before) < town.node_count
    for row in coverage(town, [3, 150], 2500, groups=groups).rows():
        after = {each.node: each.distance for each in oracle.scenario(row.failed).nearest([3, 150], 2500)}
        assert row[1:4] == harm([1] * town.node_count, deltas(before, after))


@pytest.mark.parametrize("shift", [0, 7.7])
def test_the_limit_is_inclusive_despite_rounding(shift):
    """0.1 + 0.2 is more than 0.3 in floats. The shift makes a weight negative."""
    graph = frp.Graph.from_edges([*"AAB"], [*"CBC"], [0.25, 0.1 + shift, 0.2 - shift])
    direct = coverage(graph, ["A"], 0.3, {"C": 1}).rows()[0]
    assert (direct.failed, direct.lost_demand, direct.extra_cost) == ((0,), 0, pytest.approx(0.05))
    assert coverage(graph, ["A"], 0.3 - 1e-10, {"C": 1}).rows()[0].lost_demand == 1
    assert coverage(frp.build_oracle(graph).scenario([0]), ["A"], 0.3, {"C": 1}).covered_demand == 1


def test_a_facility_is_its_own_nearest_even_if_another_is_less_than_nothing_away():
    graph = frp.Graph.from_edges([*"AB"], [*"BC"], [-5, 6])
    rows = coverage(graph, ["A", "B"], population=[0, 100, 1]).rows()
    assert [row[:3] for row in rows] == [((1,), 1, 0), ((0,), 0, 5)]


def line():
    return frp.Graph.from_edges(
        [*"AB"], [*"BC"], node_properties={"people": {"B": 5, "C": 2}, "name": [*"abc"]}
    )


@pytest.mark.parametrize(
    "population",
    [
        "people",
        {"C": 2, "B": 5},
        [0, 5, 2],
        np.array([np.nan, 5, 2]),
        pd.Series([0, 5, 2]),
        pd.Series({"C": 2, "B": 5}),
    ],
    ids=["property", "dict", "list", "array", "series", "series by key"],
)
def test_each_way_to_give_a_population(population):
    assert [row.lost_demand for row in coverage(line(), ["A"], population=population).rows()] == [7, 2]


def test_a_missing_population_is_said(caplog):
    coverage(line(), ["A"], population="people")
    assert "without a population count as 0: 1 of 3" in caplog.text


def test_frames_of_a_scenario_have_names_and_the_edges_own_direction():
    result = coverage(
        frp.build_oracle(line()).scenario(weights={0: 3}), ["C"], np.int64(4), inbound=True, top=1
    )
    assert result.demand == "a population of 3, to reach 1 facility within 4"
    frame = result.to_pandas()
    assert frame[["source_name", "target_name", "lost_demand"]].to_numpy().tolist() == [["b", "c", 2]]
    assert result.hit([("A", "B")]).to_pandas()["source_name"].tolist() == ["a"]


@pytest.mark.parametrize(
    ("facilities", "options", "message"),
    [
        ([], {}, "no facilities"),
        ("A", {}, "facilities must be a list"),
        (["Z"], {}, "Among the facilities: No node has the key 'Z'"),
        (["A"], {"max_cost": math.nan}, "max_cost=nan"),
        (["A"], {"max_cost": "4"}, "max_cost='4'"),
        (["A"], {"maxcost": 4}, "no option 'maxcost'"),
        (["A"], {"population": "peeple"}, "Did you mean 'people'"),
        (["A"], {"population": "name"}, "The node 'A' has the population 'a'"),
        (["A"], {"population": [1, 2]}, "2 values, and the graph 3 nodes"),
        (["A"], {"population": [1, -2, 3]}, "The node 'B' has the population -2"),
        (["A"], {"population": [1, True, 3]}, "has the population True"),
        (["A"], {"population": {"Z": 1}}, "In the population: No node"),
        (["A"], {"population": pd.Series([1, 2], ["B", "B"])}, "names a node twice"),
        (["A"], {"groups": {}, "fail": "nodes"}, "Leave out fail"),
    ],
)
def test_refusals(facilities, options, message):
    with pytest.raises(frp.InputError, match=message):
        coverage(line(), facilities, **options)


def test_a_negative_cycle_is_named_by_the_users_keys():
    with pytest.raises(frp.NegativeCycleError) as caught:
        coverage(frp.Graph.from_edges([*"AB"], [*"BA"], [1, -2]), ["A"])
    assert set(caught.value.cycle) == {"A", "B"}
