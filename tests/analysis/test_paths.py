import itertools
import math

import pytest

import neo4j_frp as frp
from benchmarks.common import grid, lattice
from tests.reference import KINDS, random_case


def all_paths(case, at, t, seen):
    if at == t:
        yield ()
        return
    for edge, (u, v, weight) in enumerate(case.edges):
        for a, b in [(u, v), *[(v, u)] * (not case.directed)]:
            if a == at and b not in seen and weight < math.inf:
                yield from ((edge, *rest) for rest in all_paths(case, b, t, seen | {b}))


@pytest.mark.parametrize("kind", KINDS)
def test_every_loopless_path_comes_once_and_in_order(kind):
    for seed in range(60):
        case, rng = random_case(kind, seed, 7)
        s, t = rng.choices(case.nodes, k=2)
        cost = {path: sum(case.edges[edge][2] for edge in path) for path in all_paths(case, s, t, {s})}
        routes = list(frp.iter_shortest_paths(case.graph(), s, t))
        assert sorted(tuple(route.edges) for route in routes) == sorted(cost)
        assert [route.distance for route in routes] == sorted(route.distance for route in routes)
        assert all(route.distance == case.expect(cost[tuple(route.edges)]) for route in routes)
        assert frp.k_shortest_paths(case.graph(), s, t, 3) == routes[:3]
        for limit in [route.distance for route in routes[2:3]]:
            cheap = frp.k_shortest_paths(case.graph(), s, t, 10_000, max_cost=limit)
            assert cheap == [route for route in routes if route.distance <= limit]


def test_paths_are_found_only_when_asked_for_and_time_is_limited(caplog):
    town = lattice(40, 40)
    assert {route.distance for route in itertools.islice(frp.iter_shortest_paths(town, 0, 1599), 50)} == {78}
    assert len(frp.k_shortest_paths(town, 0, 1599, 1000, time_limit=0)) == 1
    assert "time limit" in caplog.text


@pytest.mark.parametrize("k", [-1, 2.0, True, 10**9])
def test_bad_k(k):
    with pytest.raises(frp.InputError, match="Cannot use k="):
        frp.k_shortest_paths(grid(2), 0, 3, k)


@pytest.mark.parametrize("kind", KINDS)
def test_a_price_is_the_distance_without_the_edge_less_that_with_it_free(kind):
    for seed in range(30):
        case, _ = random_case(kind, seed)
        s, t = case.nodes[0], case.nodes[-1]
        for edge, price in frp.vickrey_prices(case.graph(), s, t).items():
            assert price == case.expect(
                case.distance(s, t, [edge]) - (case.distance(s, t) - case.edges[edge][2])
            )
