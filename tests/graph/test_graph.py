import itertools
import math
import pickle
from collections import Counter
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import neo4j_frp as frp
from tests import strategies
from tests.reference import Case

from_edges = frp.Graph.from_edges
KEYS = st.integers(0, 5) | st.integers(-(2**63), 2**63 - 1) | st.text(max_size=3)


@pytest.mark.parametrize("wrap", [list, tuple, iter, np.array, lambda x: np.array(x, dtype=object)])
@pytest.mark.parametrize("keys", [[5, -2, 2**62], [1, 2, 3], ["b", "a", "é\n"]])
def test_any_sequence_of_keys(wrap, keys):
    graph = from_edges(wrap(keys[:2]), wrap(keys[1:]), wrap([1, 2]))
    route = frp.build_oracle(graph).route(keys[0], keys[2])
    assert (graph.node_count, graph.edge_count) == (3, 2)
    assert route == frp.Route(distance=3, nodes=keys, edges=[0, 1])
    assert {type(key) for key in route.nodes} == {type(keys[0])}
    assert graph.edge(1) == (keys[1], keys[2], 2)


def test_keys_are_never_retyped_or_merged():
    assert frp.build_oracle(from_edges([1, "1"], ["1", "01"])).route(1, "01").nodes == [1, "1", "01"]


@given(st.lists(st.tuples(KEYS, KEYS)))
def test_any_keys_come_back_as_they_were_given(pairs):
    sources = [source for source, _ in pairs]
    targets = [target for _, target in pairs]
    graph = from_edges(sources, targets)
    assert [graph.edge(i) for i in range(len(pairs))] == [(source, target, 1) for source, target in pairs]

    keys = {*sources, *targets}
    integers = sorted(key for key in keys if isinstance(key, int))
    texts = sorted(key for key in keys if isinstance(key, str))
    assert graph.nodes == integers + texts
    assert [graph.keys.node(key) for key in graph.nodes] == list(range(len(keys)))
    assert graph.keys.nodes(integers).tolist() == list(range(len(integers)))


def test_a_route_leaves_out_the_loops_of_its_walk():
    graph = from_edges(list("ABACDC"), list("BACDCE"), [0, 0, 1, 0, 0, 1])
    route = graph.route_along(graph.keys.node("A"), np.arange(6, dtype=np.uint32), 2)
    assert route == frp.Route(distance=2, nodes=["A", "C", "E"], edges=[2, 5])


def test_the_graph_does_not_share_the_callers_arrays():
    sources = np.array([0, 1], np.uint32)
    weights = np.array([1.0, 2.0])
    graph = from_edges(sources, [1, 2], weights)
    sources[0] = 2
    weights[0] = 9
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
    return any(case.distance(target, source) + weight < 0 for source, target, weight in case.edges)


def check_is_a_negative_cycle(error, case):
    edges = [case.edges[edge] for edge in error.edges]
    assert [(source, target) for source, target, _ in edges] == list(itertools.pairwise(error.cycle))
    assert error.cycle[0] == error.cycle[-1]
    assert sum(weight for _, _, weight in edges) == error.weight < 0


def test_negative_cycles_are_found_exactly_when_there_is_one():
    outcomes = Counter()

    @settings(max_examples=400)
    @given(case=strategies.cases("negative"), discount=st.sampled_from(range(7)))
    def check(case, discount):
        source, target, weight = case.edges.pop()
        case.edges.append((source, target, weight - discount))
        if has_negative_cycle(case):
            with pytest.raises(frp.NegativeCycleError) as caught:
                frp.build_oracle(case.graph())
            check_is_a_negative_cycle(caught.value, case)
            outcomes["refused"] += 1
        else:
            assert frp.build_oracle(case.graph()).distance(source, target) == case.distance(source, target)
            outcomes["built"] += 1

    check()
    assert outcomes["refused"] > 50
    assert outcomes["built"] > 50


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
