"""Scenarios, against Bellman-Ford on a copy of the graph that has their changes."""

import math
import pickle
import random
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import neo4j_frp as frp
from neo4j_frp.oracles.hierarchy.oracle import HierarchyOracle
from neo4j_frp.oracles.scenario import oracle as scenario_module
from neo4j_frp.oracles.scenario import stand_ins
from neo4j_frp.precompile.samples import grid
from tests.reference import KINDS, random_case


def draw_case(kind, seed):
    case, rng = random_case(kind, seed, most_nodes=10)
    if case.directed and seed % 4 == 1:
        case = replace(case, zones=tuple(rng.sample(case.nodes, len(case.nodes) // 3)))
    return case, rng


def draw_changes(case, rng):
    """The arguments of a scenario, and the case with its weights. They make no cycle negative."""
    positions = range(len(case.edges))
    failed_edges = rng.sample(positions, min(len(positions), rng.randint(0, 3)))
    failed_nodes = rng.sample(case.nodes, rng.randint(0, 1))
    has_negative = any(weight < 0 for _, _, weight in case.edges)
    edges = list(case.edges)
    weights = {}
    for edge in rng.sample(positions, min(len(positions), rng.choice([0, 0, 1, 4]))):
        u, v, old = edges[edge]
        weights[edge] = old + rng.randint(0, 3) if has_negative else rng.choice([0, 1, 2.5, 50, math.inf])
        edges[edge] = (u, v, weights[edge])
    return (failed_edges, failed_nodes, weights), replace(case, edges=edges)


def check_scenario(scenario, case, failed_edges, failed_nodes, rng):
    nodes = scenario.graph.nodes
    expected = [[case.distance(s, t, failed_edges, failed_nodes) for t in nodes] for s in nodes]
    assert scenario.matrix(nodes) == pytest.approx(np.array(expected), abs=1e-9)

    queries = []
    for _ in range(4):
        more_edges = rng.sample(range(len(case.edges)), min(len(case.edges), rng.randint(0, 2)))
        queries.append(
            (rng.choice(nodes), rng.choice(nodes), more_edges, rng.sample(nodes, rng.randint(0, 1)))
        )
    queries += [(node, node, [], []) for node in failed_nodes]
    in_batch = scenario.distances(*zip(*queries, strict=True))
    for (s, t, more_edges, more_nodes), batched in zip(queries, in_batch, strict=True):
        failures = ([*failed_edges, *more_edges], [*failed_nodes, *more_nodes])
        best = case.expect(case.distance(s, t, *failures))
        assert (scenario.distance(s, t, more_edges, more_nodes), batched) == (best, best)
        case.check_route(scenario.route(s, t, more_edges, more_nodes), s, t, *failures)


@pytest.mark.parametrize("engine", ["search", "hierarchy", "bernstein-karger"])
@pytest.mark.parametrize("kind", KINDS)
def test_scenarios_that_take_turns_match_the_reference(kind, engine, monkeypatch):
    for seed in range(3 if engine == "bernstein-karger" else 10):
        monkeypatch.setattr(scenario_module, "_FEW_FAILURES", 16 * (seed % 2))
        case, rng = draw_case(kind, seed)
        oracle = frp.build_oracle(case.graph(), engine)
        drawn = [draw_changes(case, rng) for _ in range(3)]
        scenarios = [oracle.scenario(*arguments) for arguments, _ in drawn]
        for number in (0, 1, 2, 0):
            (failed_edges, failed_nodes, _), changed = drawn[number]
            check_scenario(scenarios[number], changed, failed_edges, failed_nodes, rng)
        check_scenario(oracle, case, [], [], rng)


@pytest.mark.parametrize("engine", ["search", "hierarchy"])
@pytest.mark.parametrize("kind", ["ties", "negative", "undirected zeros"])
def test_tables_paths_and_prices_take_a_scenario(kind, engine):
    for seed in range(12):
        case, rng = draw_case(kind, seed)
        (failed_edges, failed_nodes, weights), changed = draw_changes(case, rng)
        scenario = frp.build_oracle(case.graph(), engine).scenario(failed_edges, failed_nodes, weights)
        for s, t in [rng.choices(case.nodes, k=2), *([node, node] for node in failed_nodes)]:
            table = frp.replacement_paths(scenario, s, t, engine="auto" if engine == "search" else engine)
            changed.check_route(table.route, s, t, failed_edges, failed_nodes)
            for row in table.rows():
                changed.check_route(
                    table.detour(row.failed), s, t, [*failed_edges, *row.failed], failed_nodes
                )
            assert list(frp.vickrey_prices(scenario, s, t).values()) == [
                changed.edges[edge][2] + row.delta
                for row in frp.replacement_paths(scenario, s, t).rows()
                for edge in row.failed
            ]
            routes = frp.k_shortest_paths(scenario, s, t, 4)
            changed.check_route(routes[0] if routes else None, s, t, failed_edges, failed_nodes)
            assert all(set(route.edges).isdisjoint(failed_edges) for route in routes)
            assert frp.replacement_rows(scenario, [(s, t)]) == [
                frp.replacement_paths(scenario.graph, s, t).rows()
            ]
            assert frp.build_oracle(scenario).distance(s, t) == scenario.distance(s, t)


@pytest.fixture(params=["search", "hierarchy"])
def triangle(request):
    graph = frp.Graph.from_edges(
        ["A", "B", "A", "C"], ["B", "C", "C", "A"], [1, 1, 5, 3], edge_properties={"name": list("wxyz")}
    )
    return frp.build_oracle(graph, request.param)


def test_a_failure_outranks_a_weight_and_a_new_weight_an_old_one(triangle):
    first = triangle.scenario(failed_edges=[0], weights={0: 0, ("A", "C"): 9})
    second = first.scenario(weights={0: 0, 2: 7.5})
    assert [each.distance("A", "C") for each in (triangle, first, second)] == [2, 9, 7.5]
    assert second.graph.weight.tolist() == [math.inf, 1, 7.5, 3]
    assert second.route("A", "C").to_pandas()[["name", "weight"]].values.tolist() == [["y", 7.5]]
    assert second.graph.to_pandas()["weight"].tolist() == [math.inf, 1, 7.5, 3]
    assert pickle.loads(pickle.dumps(second)).distance("A", "C") == 7.5
    assert "1 failed edges, 0 failed nodes and 1 changed weights" in repr(second)


def test_weights_may_become_negative_unless_a_cycle_does(triangle):
    negative = triangle.scenario(weights={2: -3})
    assert negative.matrix(["A", "B"]).tolist() == [[0, 1, -3], [4, 0, 1]]
    assert triangle.scenario(weights={2: 0}).distance("A", "C") == 0
    assert negative.scenario(weights={3: 4, 2: -4}).route("B", "A").distance == 5
    with pytest.raises(frp.NegativeCycleError):
        triangle.scenario(weights={2: -4})
    assert triangle.scenario(failed_edges=[3], weights={2: -4}).distance("A", "C") == -4


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"failed_edges": [9]}, frp.NotFoundError, "no edge 9"),
        ({"failed_nodes": "AB"}, frp.InputError, "failed_nodes"),
        ({"weights": [1, 2]}, frp.InputError, "must be a dictionary"),
        ({"weights": {("B", "A"): 1}}, frp.NotFoundError, "No edge leads"),
        ({"weights": {1: math.nan}}, frp.InputError, "edge 1 has the weight nan"),
        ({"weights": {1: "2"}}, frp.InputError, "not a usable number"),
        ({"weights": {0: 1, ("A", "B"): 2}}, frp.InputError, "named twice"),
        ({"weights": {0: 2**53, 1: 2**53}}, frp.InputError, "could pass 2"),
    ],
)
def test_bad_changes_are_refused(triangle, arguments, error, message):
    with pytest.raises(error, match=message):
        triangle.scenario(**arguments)


def test_a_scenario_is_not_saved(triangle, tmp_path):
    with pytest.raises(frp.InputError, match="Save its oracle"):
        triangle.scenario([0]).save(tmp_path)


def test_a_scenario_follows_an_oracle_that_changes_in_place(triangle):
    editable = triangle._editable()
    scenario = editable.scenario(weights={0: 2})
    assert scenario.distance("A", "C") == scenario.graph.weight[:2].sum() == 3
    editable._set_weights(np.array([1], np.uint32), np.array([0.0]))
    assert scenario.distance("A", "C") == scenario.graph.weight[:2].sum() == 2


def test_hundreds_of_scenarios_share_one_copy_and_few_failures_need_none(count_calls):
    oracle = frp.build_oracle(grid(20), "hierarchy")
    copies = count_calls("_editable", HierarchyOracle)
    few = oracle.scenario(range(5))
    few.distances([0] * 500, [399] * 500)
    assert copies == []

    scenarios = [oracle.scenario(range(first, first + 1000, 50)) for first in range(200)]
    for first, scenario in enumerate(scenarios):
        expected = oracle.distance(0, 399, range(first, first + 1000, 50))
        assert set(scenario.distances([0] * 50, [399] * 50)) == {expected}
    assert len(copies) == 1


def test_threads_with_more_scenarios_than_stand_ins_get_their_own_answers(monkeypatch):
    monkeypatch.setattr(stand_ins, "MOST_STAND_INS", 2)
    oracle = frp.build_oracle(grid(20), "hierarchy")
    rng = random.Random(0)
    scenarios = [oracle.scenario(weights=dict.fromkeys(rng.sample(range(1520), 60), 0)) for _ in range(4)]
    expected = [frp.build_oracle(each.graph, "search").matrix(range(40)) for each in scenarios]
    start = threading.Barrier(8)

    def ask(thread):
        start.wait()
        return all((scenarios[thread % 4].matrix(range(40)) == expected[thread % 4]).all() for _ in range(10))

    with ThreadPoolExecutor(8) as pool:
        assert all(pool.map(ask, range(8)))


def test_an_interrupted_load_leaves_nothing_half_changed(triangle, monkeypatch):
    assert triangle.scenario(weights={0: 3}).distance("A", "C") == 4
    scenario = triangle.scenario(weights={1: 2})

    def interrupt(self, edges, weights):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(type(triangle), "_change_weights", interrupt)
        with pytest.raises(KeyboardInterrupt):
            scenario.distance("A", "C")
    assert scenario.distance("A", "C") == 3
