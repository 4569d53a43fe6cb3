"""Exact lookups on a graph that has a few more nodes and edges than its oracle knows.

A route is a chain of new edges, and of *legs* between them, which use only what the oracle knows. Each leg
starts at the source or after a new edge, and ends at the target or before a new edge. So Dijkstra's search
needs only those few nodes, and asks the oracle for the legs from each one that it settles.

A node that is best reached by a leg needs no legs of its own: two legs in a row never beat one. So most
lookups ask for the legs from the source, and from the two or three new edges that are short cuts.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from neo4j_frp.caller import stop_if_abandoned
from neo4j_frp.graph import Graph, Key, Route
from neo4j_frp.graph.columns import Column
from neo4j_frp.graph.failures import read_batch
from neo4j_frp.kernels.batch import query
from neo4j_frp.kernels.csr import Floats, Ids
from neo4j_frp.oracles.oracle import Oracle

_LEG = -1  # in place of a new edge
_NO_FAILURES = np.empty(0, np.uint32)


class _NewArc(NamedTuple):
    head: int
    edge: int
    weight: float


class _Step(NamedTuple):
    """The best known way to a node."""

    distance: float
    previous: int
    edge: int  # the new edge from `previous`, or `_LEG`


class ExtendedOracle:
    """It has the lookups of an `Oracle`, for failed edges that are valid numbers.

    Args:
        graph: Its first nodes and edges are those of `inner`. No new edge is at a zone.
        inner: An oracle on a graph without negative weights.
        new_weights: Those of the other edges, from 0 to infinity. The graph's own are not used.
        failed_nodes: The numbers of the nodes that fail in every lookup. `inner` has its own failed already.
    """

    def __init__(
        self, graph: Graph, inner: Oracle, new_weights: Floats, failed_nodes: frozenset[int] = frozenset()
    ) -> None:
        self.graph = graph
        self.inner = inner
        self._new_weights = new_weights
        self._failed_nodes = failed_nodes
        self._old_node_count = inner._structure.node_count
        self._old_edge_count = inner._structure.edge_count
        self._is_extended = len(new_weights) > 0 or graph.node_count > self._old_node_count

        self._new_arcs: defaultdict[int, list[_NewArc]] = defaultdict(list)  # by the node that they leave
        for edge, weight in enumerate(new_weights.tolist(), start=self._old_edge_count):
            if weight < math.inf:
                tail = int(graph.tail[edge])
                head = int(graph.head[edge])
                self._new_arcs[tail].append(_NewArc(head, edge, weight))
                if not graph.directed:
                    self._new_arcs[head].append(_NewArc(tail, edge, weight))
        self._entrances = {node for node in self._new_arcs if node < self._old_node_count}

    def distance(self, source: Key, target: Key, failed_edges: list[int], failed_nodes: list[Key]) -> float:
        return self._distance(*self._query(source, target, failed_edges, failed_nodes))

    def route(
        self, source: Key, target: Key, failed_edges: list[int], failed_nodes: list[Key]
    ) -> Route[int] | None:
        s, t, edges, nodes = self._query(source, target, failed_edges, failed_nodes)
        if self._is_extended:
            distance, path = self._path(s, t, edges, nodes)
        else:
            distance, path = self.inner._path(s, t, edges, nodes)
        if distance == math.inf:
            return None
        return self.graph.route_along(s, path, distance)

    def distances(
        self,
        sources: Iterable[Key],
        targets: Iterable[Key],
        failed_edges: list[list[int]] | None,
        failed_nodes: list[list[Key]] | None,
    ) -> Floats:
        batch = read_batch(self.graph, sources, targets, failed_edges, failed_nodes)
        if not self._is_extended:
            return self.inner._answer(batch)
        distances = np.empty(len(batch.sources))
        for q in range(len(distances)):
            stop_if_abandoned()
            s, t, edges, nodes = query(batch, q)
            distances[q] = self._distance(int(s), int(t), edges, nodes)
        return distances

    def matrix(self, sources: Column, targets: Column | None) -> Floats:
        """Only while there are no new nodes or edges."""
        assert not self._is_extended
        if targets is not None:
            targets = self._inner_keys(self.graph.keys.nodes(targets))
        return self.inner.matrix(self._inner_keys(self.graph.keys.nodes(sources)), targets)

    def scenario(
        self, failed_edges: list[int], failed_nodes: list[Key], weights: Mapping[int, float]
    ) -> "ExtendedOracle":
        """As `Oracle.scenario`, for weights that are not negative, on edges that are open."""
        edges = np.array(failed_edges, np.uint32)
        nodes = self.graph.keys.nodes(failed_nodes)
        old_weights = {}
        new_weights = self._new_weights.copy()
        for edge, weight in weights.items():
            if edge < self._old_edge_count:
                old_weights[edge] = weight
            else:
                new_weights[edge - self._old_edge_count] = weight
        new_weights[edges[edges >= self._old_edge_count] - self._old_edge_count] = math.inf
        old_edges, old_nodes = self._old_failures(edges, nodes)
        inner = self.inner.scenario(old_edges.tolist(), self._inner_keys(old_nodes), old_weights)
        return ExtendedOracle(self.graph, inner, new_weights, self._failed_nodes.union(nodes.tolist()))

    def _inner_keys(self, nodes: Ids) -> list[Key]:
        """`inner` knows a renamed node by its first key."""
        return self.inner._structure.keys.of(nodes)

    def _query(
        self, source: Key, target: Key, edges: list[int], nodes: list[Key]
    ) -> tuple[int, int, Ids, Ids]:
        keys = self.graph.keys
        failed_edges = np.array(edges, np.uint32) if edges else _NO_FAILURES
        failed_nodes = np.array([keys.node(key) for key in nodes], np.uint32) if nodes else _NO_FAILURES
        return keys.node(source), keys.node(target), failed_edges, failed_nodes

    def _distance(self, s: int, t: int, edges: Ids, nodes: Ids) -> float:
        if not self._is_extended:
            return self.inner._distance(s, t, edges, nodes)
        steps = self._search(s, t, edges, nodes)
        return steps[t].distance if t in steps else math.inf

    def _path(self, s: int, t: int, edges: Ids, nodes: Ids) -> tuple[float, Ids]:
        """The path may have loops that weigh nothing."""
        steps = self._search(s, t, edges, nodes)
        if t not in steps:
            return math.inf, _NO_FAILURES
        old_edges, old_nodes = self._old_failures(edges, nodes)
        pieces = [np.empty(0, np.uint32)]
        node = t
        while node != s:
            step = steps[node]
            if step.edge == _LEG:
                _, piece = self.inner._path(step.previous, node, old_edges, old_nodes)
            else:
                piece = np.array([step.edge], np.uint32)
            pieces.append(piece)
            node = step.previous
        return steps[t].distance, np.concatenate(pieces[::-1])

    def _search(self, s: int, t: int, edges: Ids, nodes: Ids) -> dict[int, _Step]:
        """The best way to each node up to the target, which is missing if it is cut off."""
        failed_edges = set(edges.tolist())
        failed_nodes = self._failed_nodes.union(nodes.tolist())
        if s in failed_nodes:
            return {}
        old_edges, old_nodes = self._old_failures(edges, nodes)
        leg_ends = self._entrances | {t} if t < self._old_node_count else set(self._entrances)
        steps = {s: _Step(0.0, previous=s, edge=_LEG)}
        queue = [(0.0, s)]

        def reach(node: int, step: _Step) -> None:
            best = steps[node].distance if node in steps else math.inf
            if step.distance < best and node not in failed_nodes:
                steps[node] = step
                heapq.heappush(queue, (step.distance, node))

        while queue:
            distance, node = heapq.heappop(queue)
            if node == t:
                break
            if distance > steps[node].distance:
                continue
            leg_ends.discard(node)
            for arc in self._new_arcs.get(node, ()):
                if arc.edge not in failed_edges:
                    reach(arc.head, _Step(distance + arc.weight, previous=node, edge=arc.edge))
            may_start_a_leg = node == s or steps[node].edge != _LEG
            if may_start_a_leg and node < self._old_node_count:
                for end in leg_ends:
                    length = self.inner._distance(node, end, old_edges, old_nodes)
                    reach(end, _Step(distance + length, previous=node, edge=_LEG))
        return steps

    def _old_failures(self, edges: Ids, nodes: Ids) -> tuple[Ids, Ids]:
        return edges[edges < self._old_edge_count], nodes[nodes < self._old_node_count]
