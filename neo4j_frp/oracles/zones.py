"""Any engine on a graph with *zones*: nodes that may start or end a route, but are never passed through.

The engine gets a graph in which each zone is split in two. Edges into the zone still enter the node itself,
but edges out of it leave from a new node, its *twin*, that no edge enters. So no route can pass through, and
a query from a zone starts at its twin. Edges keep their numbers, so routes need no translation.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.graph import Graph
from neo4j_frp.graph.keys import Keys
from neo4j_frp.kernels.batch import Batch
from neo4j_frp.kernels.csr import Floats, Ids
from neo4j_frp.oracles.oracle import Oracle


def split_zones(graph: Graph) -> Graph:
    """The graph for the engine. Its keys are the nodes' numbers, and the twins come last."""
    keys = Keys(np.arange(graph.node_count + len(graph.zone_nodes)), [])
    tail = _departure_nodes(graph)[graph.tail]
    return Graph(keys, tail, graph.head, graph.weight, directed=True, integral=graph.integral)


def _departure_nodes(graph: Graph) -> Ids:
    """For each node, the one that its edges leave from: itself, or its twin if it is a zone."""
    nodes = np.arange(graph.node_count, dtype=np.uint32)
    nodes[graph.zone_nodes] = graph.node_count + np.arange(len(graph.zone_nodes))
    return nodes


class ZonedOracle(Oracle):
    """Passes each query on to the `inner` oracle, which is built on `split_zones(graph)`.

    A query starts at its source's twin, with two exceptions. If the source is the target, or has failed, it
    starts at the source itself, so that the inner oracle answers 0 or infinity.
    """

    def __init__(self, graph: Graph, inner: Oracle) -> None:
        super().__init__(graph, inner._options)
        self.engine = inner.engine  # type: ignore[misc]
        self.reason = inner.reason
        self.inner = inner
        self._departure_node = _departure_nodes(graph)

    def _distance(self, s: int, t: int, edges: Ids, nodes: Ids) -> float:
        return self.inner._distance(self._start(s, t, nodes), t, edges, nodes)

    def _path(self, s: int, t: int, edges: Ids, nodes: Ids) -> tuple[float, Ids]:
        return self.inner._path(self._start(s, t, nodes), t, edges, nodes)

    def _answer(self, batch: Batch) -> Floats:
        return self.inner._answer(batch._replace(sources=self._starts(batch)))

    def _matrix(self, sources: Ids, targets: Ids | None) -> Floats:
        if targets is None:
            targets = np.arange(self.graph.node_count, dtype=np.uint32)
        starts = self._departure_node[sources]
        matrix = self.inner._matrix(starts, targets)
        for row in np.flatnonzero(starts != sources):
            matrix[row, targets == sources[row]] = 0
        return matrix

    def _start(self, s: int, t: int, failed_nodes: Ids) -> int:
        if s == t or s in failed_nodes:
            return s
        return int(self._departure_node[s])

    def _starts(self, batch: Batch) -> Ids:
        """`_start` for every query of a batch."""
        keeps_source = batch.sources == batch.targets
        query_of_failure = np.repeat(np.arange(len(batch.sources)), np.diff(batch.first_node))
        is_own_source = batch.nodes == batch.sources[query_of_failure]
        keeps_source[query_of_failure[is_own_source]] = True
        return np.where(keeps_source, batch.sources, self._departure_node[batch.sources])

    def _raised(self, weight: Floats) -> Oracle:
        return ZonedOracle(self.graph.raised(weight), self.inner._raised(weight))

    def _refitted(self, graph: Graph) -> Oracle | None:
        _ = graph.arcs  # raises for a negative cycle, with the user's keys, which the split graph lacks
        inner = self.inner._refitted(split_zones(graph))
        if inner is None:
            return None
        return ZonedOracle(graph, inner)

    def _editable(self) -> Oracle | None:
        inner = self.inner._editable()
        if inner is None:
            return None
        return ZonedOracle(self.graph.raised(inner.graph.weight), inner)

    def _change_weights(self, edges: Ids, weights: Floats) -> None:
        self.inner._set_weights(edges, weights)  # our graph shares its weights by edge, and is never searched

    def _arrays(self) -> dict[str, NDArray[Any]]:
        return self.inner._arrays()
