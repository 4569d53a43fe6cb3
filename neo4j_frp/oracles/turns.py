"""Any engine on a graph with forbidden turns. It gets the expanded graph of `graph/junctions.py`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.graph import Graph
from neo4j_frp.kernels.batch import Batch
from neo4j_frp.kernels.csr import Floats, Ids
from neo4j_frp.oracles.oracle import Oracle


class TurnOracle(Oracle):
    """Passes each query on to the `inner` oracle, which is built on `graph.expanded`."""

    def __init__(self, graph: Graph, inner: Oracle) -> None:
        super().__init__(graph, inner._options)
        self.engine = inner.engine  # type: ignore[misc]
        self.reason = inner.reason
        self.inner = inner
        self._junctions = graph.junctions

    def _distance(self, s: int, t: int, edges: Ids, nodes: Ids) -> float:
        return self.inner._distance(s, t, edges, self._junctions.with_ports(nodes))

    def _path(self, s: int, t: int, edges: Ids, nodes: Ids) -> tuple[float, Ids]:
        distance, path = self.inner._path(s, t, edges, self._junctions.with_ports(nodes))
        return distance, self._junctions.own_edges(path)

    def _answer(self, batch: Batch) -> Floats:
        first_node, nodes = self._junctions.lists_with_ports(batch.first_node, batch.nodes)
        return self.inner._answer(batch._replace(first_node=first_node, nodes=nodes))

    def _matrix(self, sources: Ids, targets: Ids | None) -> Floats:
        if targets is None:
            targets = np.arange(self.graph.node_count, dtype=np.uint32)
        return self.inner._matrix(sources, targets)

    def _raised(self, weight: Floats) -> Oracle:
        return TurnOracle(self.graph.raised(weight), self.inner._raised(self._junctions.weights(weight)))

    def _refitted(self, graph: Graph) -> Oracle | None:
        if not graph.has_turns:
            return None
        inner = self.inner._refitted(graph.expanded)
        if inner is None:
            return None
        return TurnOracle(graph, inner)

    def _editable(self) -> Oracle | None:
        inner = self.inner._editable()
        if inner is None:
            return None
        own_weights = inner.graph.weight[: self.graph.edge_count]  # a view, which follows the changes
        return TurnOracle(self.graph.raised(own_weights), inner)

    def _change_weights(self, edges: Ids, weights: Floats) -> None:
        self.inner._set_weights(edges, weights)

    def _arrays(self) -> dict[str, NDArray[Any]]:
        return self.inner._arrays()
