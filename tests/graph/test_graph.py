import itertools
import math
import pickle
from decimal import Decimal

import numpy as np
import pytest

import neo4j_frp as frp
from tests.reference import Case, random_case

from_edges = frp.Graph.from_edges


@pytest.mark.parametrize("wrap", [list, tuple, iter, np.array, lambda x: np.array(x, dtype=object)])
@pytest.mark.parametrize("keys", [[5, -2, 2**62], [1, 2, 3], ["b", "a", "é\n"]])
def test_any_sequence_of_keys(wrap, keys):
    graph = from_edges(wrap(keys[:2]), wrap(keys[1:]), wrap([1, 2]))
    route = frp.build_oracle(graph).route(keys[0], keys[2])
    assert (graph.node_count, graph.edge_count, route) == (3, 2, (3, keys, [0, 1]))
    assert {type(key) for key in route.nodes} == {type(keys[0])}
    assert graph.edge(1) == (keys[1], keys[2], 2)


def test_keys_are_never_retyped_or_merged():
    assert frp.build_oracle(from_edges([1, "1"], ["1", "01"])).route(1, "01").nodes == [1, "1", "01"]


def test_the_graph_does_not_share_the_callers_arrays():
    sources, weights = np.array([0, 1], np.uint32), np.array([1.0, 2.0])
    graph = from_edges(sources, [1, 2], weights)
    sources[0], weights[0] = 2, 9
    assert graph.edge(0) == (0, 1, 1)


def test_empty_graphs_and_isolated_nodes():
    assert frp.build_oracle(from_edges([], [])).distances([], []).tolist() == []
    assert frp.build_oracle(from_edges([], [], nodes=["A", "B"])).distance("A", "B") == math.inf


def test_the_fingerprint_sees_every_difference():
    variants = [
        ([1], [2], [3]),
        ([2], [1], [3]),
        ([1], [2], [4]),
        (["1"], ["2"], [3]),
        ([1], [2], [3], False),
    ]
    assert len({from_edges(*variant).fingerprint for variant in variants}) == len(variants)
    assert from_edges([1], [2], [3]).fingerprint == from_edges(np.array([1]), [2], [Decimal(3)]).fingerprint


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], [2]), "2 sources, 1 targets"),
        (([1], [2], [1, 2]), "2 weights"),
        (("AB", "BC"), "must be a list"),
        (([1.0], [2]), "neither a 64-bit integer nor text"),
        ((np.array([1.5]), [2]), "neither a 64-bit integer nor text"),
        (([True], [2]), "neither"),
        (([None], ["A"]), "neither"),
        (([[1]], [2]), "neither"),
        (([2**63], [2]), "neither"),
        ((["A"], ["B"], [None]), "Edge 0 from 'A' to 'B' has no weight"),
        (([1, 1], [2, 2], [1, "3"]), "Edge 1 .* '3'"),
        (([1], [2], [True]), "True"),
        (([1], [2], np.array([np.nan])), "nan"),
        (([1], [2], [-math.inf]), "-inf"),
        (([1], [2], [10**400]), r"2\^53"),
        (([1], [2], np.array([2**53 + 1])), r"2\^53"),
        (([1, 2, 3], [2, 3, 4], [2**52, 2**52, 1]), r"could pass 2\^53"),
        (([1, 2, 3, 4], [2, 3, 4, 5], [2**52, 2**52, 1, math.inf]), r"could pass 2\^53"),
        (([1, 2], [2, 3], [1e308, 1e308]), "overflow"),
        (([1], [2], [1], "no"), "True or False"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(frp.InputError, match=message):
        from_edges(*arguments)


def test_large_integers_stay_exact():
    table = frp.replacement_paths(from_edges([1, 1, 2], [2, 2, 3], [2**52 - 2, 2**52 - 1, 1]), 1, 3)
    assert (int(table.route.distance), table.rows()[0].delta) == (2**52 - 1, 1)


def has_negative_cycle(case):
    return any(case.distance(v, u) + w < 0 for u, v, w in case.edges)


def test_negative_cycles_are_found_exactly_when_there_is_one():
    refused = 0
    for seed in range(400):
        case, rng = random_case("negative", seed)
        u, v, w = case.edges.pop()
        case.edges.append((u, v, w - rng.randint(0, 6)))
        if not has_negative_cycle(case):
            assert frp.build_oracle(case.graph()).distance(u, v) == case.distance(u, v)
            continue
        refused += 1
        with pytest.raises(frp.NegativeCycleError) as caught:
            frp.build_oracle(case.graph())
        cycle, edges = caught.value.cycle, [case.edges[edge] for edge in caught.value.edges]
        assert [edge[:2] for edge in edges] == list(itertools.pairwise(cycle))
        assert cycle[0] == cycle[-1]
        assert sum(edge[2] for edge in edges) == caught.value.weight < 0
    assert 50 < refused < 350


def test_a_negative_undirected_edge_is_a_cycle():
    with pytest.raises(frp.NegativeCycleError, match=r"'A' -> 'B' -> 'A' weighs -2 .*both ways") as caught:
        frp.replacement_paths(Case(["A", "B"], [("A", "B", -1)], directed=False).graph(), "A", "B")
    assert pickle.loads(pickle.dumps(caught.value)).cycle == ["A", "B", "A"]


def test_rounding_makes_no_negative_cycle_and_hides_none():
    assert frp.build_oracle(from_edges([0, 1, 2], [1, 2, 0], [-0.1, -0.2, 0.3])).distance(1, 0) == -0.2 + 0.3
    with pytest.raises(frp.NegativeCycleError):
        frp.build_oracle(from_edges([0, 1, 2], [1, 2, 0], [-0.1, -0.2, 0.3 - 1e-13]))


def test_a_long_negative_chain_in_the_worst_order():
    n = 200_000
    graph = from_edges(np.arange(1, n), np.arange(n - 1), np.full(n - 1, -1))
    assert frp.build_oracle(graph).distance(n - 1, 0) == 1 - n
