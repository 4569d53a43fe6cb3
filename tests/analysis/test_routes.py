"""The tables of many routes, and their compact detours, against Bellman-Ford."""

import math
import pickle
from dataclasses import replace
from itertools import pairwise

import pytest

import neo4j_frp as frp
from neo4j_frp.analysis.routes.detours import NO_DETOUR
from neo4j_frp.analysis.routes.tables import _Request, solve_routes
from tests.reference import KINDS, random_case


def stops_of(table, number):
    detours = table.detours
    own = detours.nodes[detours.starts[number] : detours.starts[number + 1]]
    return [*table.nodes[: detours.leaves[number] + 1], *own, *table.nodes[detours.rejoins[number] :]]


def check_detour(case, graph, table, number, length, failed):
    if length == math.inf:
        assert number == NO_DETOUR
        return
    stops = graph.keys.of(stops_of(table, number))
    assert len(set(stops)) == len(stops)
    assert set(stops[1:-1]).isdisjoint(case.zones)
    total = 0
    for step in pairwise(stops):
        ways = [step] if case.directed else [step, step[::-1]]
        total += min(w for edge, (u, v, w) in enumerate(case.edges) if (u, v) in ways and edge not in failed)
    assert total == case.expect(length)


@pytest.mark.parametrize("engine", ["search", "hierarchy"])
@pytest.mark.parametrize("kind", KINDS)
def test_every_delta_and_detour_matches_the_reference(kind, engine):
    for seed in range(15):
        case, rng = random_case(kind, seed)
        if case.directed and seed % 3 == 1:
            case = replace(case, zones=tuple(rng.sample(case.nodes, len(case.nodes) // 4)))
        graph = case.graph()
        pairs = [tuple(rng.choices(case.nodes, k=2)) for _ in range(3)]
        for (s, t), table in zip(pairs, solve_routes(frp.build_oracle(graph, engine), pairs), strict=True):
            assert table.distance == case.expect(case.distance(s, t))
            for edge, delta, number in zip(table.edges, table.deltas, table.detours.of_edge, strict=True):
                length = case.distance(s, t, [edge])
                assert table.distance + delta == case.expect(length)
                check_detour(case, graph, table, number, length, [edge])
            nodes = graph.keys.of(table.nodes)
            for node, delta, number in zip(nodes, table.node_deltas, table.detours.of_node, strict=True):
                length = case.distance(s, t, failed_nodes=[node])
                assert table.distance + delta == case.expect(length)
                at_node = [edge for edge, (u, v, _) in enumerate(case.edges) if node in (u, v)]
                check_detour(case, graph, table, number, length, at_node)


def test_a_detour_that_serves_many_failures_is_kept_once_and_the_work_can_be_sent_away():
    graph = frp.Graph.from_edges([0, 1, 2, 3, 4, 1, 9], [1, 2, 3, 4, 5, 9, 4], [1, 1, 1, 1, 1, 5, 5])
    request = pickle.loads(pickle.dumps(_Request(frp.build_oracle(graph, "hierarchy"), [(0, 5)])))
    (table,) = request.solve_block(0)
    detours = table.detours
    assert (detours.of_edge, detours.of_node) == ([-1, 0, 0, 0, -1], [-1, -1, 0, 0, -1, -1])
    assert (detours.leaves, detours.rejoins, graph.keys.of(detours.nodes)) == ([1], [4], [9])
    assert (table.worst_delta, table.cut_count) == (7, 2)
