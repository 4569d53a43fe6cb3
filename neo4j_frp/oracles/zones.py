"""Any engine on a graph with zones: nodes that may start or end a route, but are never passed through.

In the engine's graph, a zone's edges leave from a twin that no edge enters. Edges keep their numbers.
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
    keys = Keys(np.arange(graph.node_count + len(graph.zone_nodes)), [])
    tail = _departures(graph)[graph.tail]
    return Graph(keys, tail, graph.head, graph.weight, directed=True, integral=graph.integral)


def _departures(graph: Graph) -> Ids:
    """For each node, the one that its edges leave from."""
    nodes = np.arange(graph.node_count, dtype=np.uint32)
    nodes[graph.zone_nodes] = graph.node_count + np.arange(len(graph.zone_nodes))
    return nodes


class ZonedOracle(Oracle):
    """A query starts at its source's twin, unless the source is its target or has failed."""

    def __init__(self, graph: Graph, inner: Oracle) -> None:
        super().__init__(graph, inner._options)
        self.engine, self.reason = inner.engine, inner.reason  # type: ignore[misc]
        self.inner, self._departures = inner, _departures(graph)

    def _distance(self, s: int, t: int, edges: Ids, nodes: Ids) -> float:
        return self.inner._distance(self._start(s, t, nodes), t, edges, nodes)

    def _path(self, s: int, t: int, edges: Ids, nodes: Ids) -> tuple[float, Ids]:
        return self.inner._path(self._start(s, t, nodes), t, edges, nodes)

    def _answer(self, batch: Batch) -> Floats:
        stays = batch.sources == batch.targets
        query = np.repeat(np.arange(len(stays)), np.diff(batch.first_node))
        stays[query[batch.nodes == batch.sources[query]]] = True
        starts = np.where(stays, batch.sources, self._departures[batch.sources])
        return self.inner._answer(batch._replace(sources=starts))

    def _start(self, s: int, t: int, nodes: Ids) -> int:
        return s if s == t or s in nodes else int(self._departures[s])

    def _arrays(self) -> dict[str, NDArray[Any]]:
        return self.inner._arrays()

    def _refitted(self, graph: Graph) -> Oracle | None:
        graph.arcs  # noqa: B018 (a negative cycle is shown by its keys)
        inner = self.inner._refitted(split_zones(graph))
        return inner and ZonedOracle(graph, inner)

    def _raised(self, weight: Floats) -> Oracle:
        return ZonedOracle(self.graph.raised(weight), self.inner._raised(weight))
