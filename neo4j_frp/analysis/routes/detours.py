"""A route's detours in a compact form: each distinct one once, and only its part off the route.

A *position* counts the route's nodes from 0, and an edge has the position of the node that it leaves.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from neo4j_frp.graph import Graph
from neo4j_frp.graph.route import loopless, nodes_along
from neo4j_frp.kernels.csr import Ids

NO_DETOUR = -1


class Detours(NamedTuple):
    """Each follows the route, leaves it for some nodes of its own, and follows it again to its end."""

    of_edge: list[int]  # position -> the number of the detour round that edge, or `NO_DETOUR`
    of_node: list[int]  # likewise
    leaves: list[int]  # detour -> the position at which it leaves the route
    rejoins: list[int]  # detour -> the position from which it follows the route again
    starts: list[int]  # detour -> where its own nodes start; one more entry ends the last one's
    nodes: Ids


class _Bypass(NamedTuple):
    """The part of a detour between leaving and rejoining. It may touch the route on its way."""

    leaves: int
    rejoins: int
    edges: list[int]
    nodes: list[int]


class DetourTracer:
    """Neighbouring failures mostly share a detour, so one is traced only if no known one serves."""

    def __init__(self, graph: Graph, nodes: Ids, edges: Ids) -> None:
        self._graph = graph
        self._nodes = nodes.tolist()
        self._first_position = {node: position for position, node in reversed(list(enumerate(self._nodes)))}
        self._last_position = {node: position for position, node in enumerate(self._nodes)}
        self._edges = edges
        self._bypasses: list[_Bypass] = []
        self._with_length: defaultdict[float, list[int]] = defaultdict(list)

    def round_edge(self, position: int, length: float, path: Callable[[], Ids]) -> int:
        """The number of a detour of this length. `path` traces one, from the source to the target."""
        edge = int(self._edges[position])
        for number in reversed(self._with_length[length]):
            bypass = self._bypasses[number]
            if bypass.leaves <= position < bypass.rejoins and edge not in bypass.edges:
                return number
        return self._trace(length, path)

    def round_node(self, position: int, length: float, path: Callable[[], Ids]) -> int:
        """Act as `round_edge`."""
        node = self._nodes[position]
        first = self._first_position[node]  # a route that goes round the block meets a node twice
        last = self._last_position[node]
        for number in self._with_length[length]:
            bypass = self._bypasses[number]
            if bypass.leaves < first and last < bypass.rejoins and node not in bypass.nodes:
                return number
        return self._trace(length, path)

    def detours(self, of_edge: list[int], of_node: list[int]) -> Detours:
        bypasses = self._bypasses
        return Detours(
            of_edge=of_edge,
            of_node=of_node,
            leaves=[bypass.leaves for bypass in bypasses],
            rejoins=[bypass.rejoins for bypass in bypasses],
            starts=np.cumsum([0, *(len(bypass.nodes) for bypass in bypasses)]).tolist(),
            nodes=np.array([node for bypass in bypasses for node in bypass.nodes], np.uint32),
        )

    def _trace(self, length: float, path: Callable[[], Ids]) -> int:
        if length == math.inf:
            return NO_DETOUR
        self._with_length[length].append(len(self._bypasses))
        self._bypasses.append(self._bypass(path()))
        return len(self._bypasses) - 1

    def _bypass(self, detour: Ids) -> _Bypass:
        source = self._nodes[0]
        detour = loopless(self._graph, source, detour)  # it may have a loop that weighs nothing
        nodes = nodes_along(self._graph, source, detour).tolist()
        before = _common_start(self._edges, detour)
        after = _common_start(self._edges[::-1], detour[::-1])
        stop = len(detour) - after
        return _Bypass(
            before, len(self._edges) - after, detour[before:stop].tolist(), nodes[before + 1 : stop]
        )


def _common_start(route: Ids, detour: Ids) -> int:
    """Both meet the target only at their ends, so they differ before either ends."""
    shorter = min(len(route), len(detour))
    return int((route[:shorter] != detour[:shorter]).argmax())
