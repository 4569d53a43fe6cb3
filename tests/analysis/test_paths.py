"""The k shortest paths, against a list of all loopless paths."""

import itertools
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import neo4j_frp as frp
from benchmarks.common import grid, lattice
from tests import strategies
from tests.reference import KINDS


def open_edges_from(case, node):
    """Yield each edge that can be taken from the node, and where it leads."""
    for edge, (tail, head, weight) in enumerate(case.edges):
        if weight == math.inf:
            continue
        if tail == node:
            yield edge, head
        elif head == node and not case.directed:
            yield edge, tail


def all_paths(case, node, target, visited):
    """Yield the edges of each loopless path from the node that enters no visited node."""
    if node == target:
        yield ()
        return
    for edge, neighbour in open_edges_from(case, node):
        if neighbour not in visited:
            for rest in all_paths(case, neighbour, target, visited | {neighbour}):
                yield (edge, *rest)


def cost_of(case, path):
    weights = [weight for _, _, weight in case.edges]
    return sum(weights[edge] for edge in path)


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=100)
@given(data=st.data())
def test_every_loopless_path_comes_once_and_in_order(kind, data):
    case = data.draw(strategies.cases(kind, most_nodes=7))
    source = data.draw(strategies.nodes_of(case))
    # Hypothesis favours the first choices. Reversed, they make the target differ from the source.
    target = data.draw(st.sampled_from(case.nodes[::-1]))
    graph = case.graph()

    routes = list(frp.iter_shortest_paths(graph, source, target))
    expected_paths = all_paths(case, source, target, visited={source})
    assert sorted(tuple(route.edges) for route in routes) == sorted(expected_paths)
    distances = [route.distance for route in routes]
    assert distances == sorted(distances)
    assert all(route.distance == case.expect(cost_of(case, route.edges)) for route in routes)

    assert frp.k_shortest_paths(graph, source, target, 3) == routes[:3]
    if len(routes) >= 3:
        limit = routes[2].distance
        cheap_routes = frp.k_shortest_paths(graph, source, target, 10_000, max_cost=limit)
        assert cheap_routes == [route for route in routes if route.distance <= limit]


def test_paths_are_found_only_when_asked_for():
    routes = frp.iter_shortest_paths(lattice(40, 40), 0, 1599)  # there are far too many to list
    assert {route.distance for route in itertools.islice(routes, 50)} == {78}


def test_time_is_limited(caplog):
    assert len(frp.k_shortest_paths(lattice(40, 40), 0, 1599, 1000, time_limit=0)) == 1
    assert "time limit" in caplog.text


@pytest.mark.parametrize("k", [-1, 2.0, True, 10**9])
def test_bad_k(k):
    with pytest.raises(frp.InputError, match="Cannot use k="):
        frp.k_shortest_paths(grid(2), 0, 3, k)
