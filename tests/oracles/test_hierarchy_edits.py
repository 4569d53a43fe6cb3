"""An editable hierarchy answers for its present weights, and leaves the one it was copied from alone."""

import math
from dataclasses import replace

import numpy as np
import pytest

import neo4j_frp as frp
from benchmarks.common import grid
from neo4j_frp.oracles.hierarchy import metric, order, skeleton
from tests.reference import KINDS, random_case

KINDS_WITHOUT_POTENTIALS = [kind for kind in KINDS if "negative" not in kind]
WHOLE_WEIGHTS = [0, 0, 1, 2, 7, 500, math.inf]
ANY_WEIGHTS = [*WHOLE_WEIGHTS, 0.25, 2**29, 2**30, 2**40]


def check_routes(oracle, case, rng):
    """For a few pairs, with no failure and then with more and more on the route."""
    for _ in range(3):
        s, t = rng.choices(case.nodes, k=2)
        failed = []
        for _ in range(3):
            route = oracle.route(s, t, failed)
            case.check_route(route, s, t, failed)
            if route is None or not route.edges:
                break
            failed.append(rng.choice(route.edges))


def edit(oracle, case, rng, weights_to_draw):
    """Change one, a few or all of the weights. Return the case as it is then."""
    count = min(rng.choice([1, 1, 3, 1000]), len(case.edges))
    changed = rng.sample(range(len(case.edges)), count)
    weights = rng.choices(weights_to_draw, k=count)
    oracle._set_weights(np.array(changed, np.uint32), np.array(weights, np.float64))
    edges = list(case.edges)
    for edge, weight in zip(changed, weights, strict=True):
        source, target, _ = edges[edge]
        edges[edge] = (source, target, weight)
    return replace(case, edges=edges)


@pytest.mark.parametrize("kind", KINDS_WITHOUT_POTENTIALS)
def test_a_sequence_of_changes(kind, monkeypatch):
    monkeypatch.setattr(order, "SMALL_CELL", 8)
    monkeypatch.setattr(skeleton, "LEAST_SUBTREE_FOR_WIDE", 4)
    for seed in range(8):
        first_case, rng = random_case(kind, seed, most_nodes=50)
        original = frp.build_oracle(first_case.graph(), "hierarchy")
        oracle = original._editable()
        case = first_case
        for weights_to_draw in 4 * [WHOLE_WEIGHTS] + 2 * [ANY_WEIGHTS]:
            case = edit(oracle, case, rng, weights_to_draw)
            check_routes(oracle, case, rng)
        check_routes(original, first_case, rng)


def test_copies_of_raised_loaded_and_editable_oracles(tmp_path):
    for seed in range(6):
        case, rng = random_case("wide", seed, most_nodes=30)
        frp.build_oracle(case.graph(), "hierarchy").save(tmp_path)
        loaded = frp.load_oracle(tmp_path)
        check_routes(loaded._editable(), case, rng)

        heavier = [(u, v, weight + rng.choice([0, 0.5, 900, math.inf])) for u, v, weight in case.edges]
        case = replace(case, edges=heavier)
        first = loaded._raised(case.graph().weight)._editable()
        check_routes(first, case, rng)
        case = edit(first, case, rng, WHOLE_WEIGHTS)

        second = first._editable()
        later_case = edit(second, case, rng, ANY_WEIGHTS)
        check_routes(second, later_case, rng)
        check_routes(first, case, rng)


@pytest.mark.parametrize("steps_per_change", [metric._STEPS_PER_CHANGE, 0], ids=["as usual", "always tries"])
def test_changes_leave_the_metric_that_a_build_would_make(steps_per_change, monkeypatch):
    """So lookups stay as fast. The grid is large enough to be customized in several tasks and stages."""
    monkeypatch.setattr(metric, "_STEPS_PER_CHANGE", steps_per_change)
    original = frp.build_oracle(grid(70), "hierarchy")
    assert [len(tasks) > 1 for tasks in original._skeleton.stages] == [True, False]
    oracle = original._editable()
    rng = np.random.default_rng(0)
    too_long_for_short_floats = [metric.SHORT_LIMIT - 1]
    for count, weights in [
        (1, [0]),
        (2, [math.inf]),
        (3, [1]),
        (30, WHOLE_WEIGHTS),
        (5000, WHOLE_WEIGHTS),
        (5000, too_long_for_short_floats),
        (30, ANY_WEIGHTS),
        (3, [0.1, 1 / 3]),
        (2, [1e7 / 3]),
    ]:
        edges = rng.choice(oracle.graph.edge_count, count, replace=False).astype(np.uint32)
        oracle._set_weights(edges, rng.choice(np.array(weights, np.float64), count))
        fresh = metric.customize(oracle._skeleton, oracle.graph)
        assert oracle._metric.weight.dtype == fresh.weight.dtype
        for ours, theirs in zip(oracle._metric, fresh, strict=True):
            assert np.array_equal(ours, theirs)
    assert not metric.is_short(oracle._metric)


def test_raising_an_editable_oracle_gives_one_that_later_changes_leave_alone():
    oracle = frp.build_oracle(frp.Graph.from_edges([1, 2, 3], [2, 3, 4], [5, 5, 5]), "hierarchy")._editable()
    raised = oracle._raised(np.array([5.0, 6.0, 5.0]))
    oracle._set_weights(np.array([0], np.uint32), np.array([1.0]))
    assert (raised.distance(1, 4), oracle.distance(1, 4)) == (16, 11)


def test_negative_weights_allow_no_editing():
    graph = frp.Graph.from_edges([1, 2], [2, 3], [5, -1])
    assert frp.build_oracle(graph, "hierarchy")._editable() is None
