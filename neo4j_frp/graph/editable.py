"""A copy of a graph whose weights change in place, for an oracle that follows a busy database."""

import numpy as np

from neo4j_frp.graph.arcs import Arcs
from neo4j_frp.graph.graph import Graph
from neo4j_frp.kernels.csr import Csr, Floats, Ids, frozen


class EditableGraph:
    """`graph` sees the weights through read-only views, so kernels take it for any other graph."""

    def __init__(self, original: Graph) -> None:
        arcs = original.arcs
        self._weight = original.weight.copy()
        self._forward = _EditableCsr(arcs.forward, original.edge_count)
        self._backward = self._forward
        if original.directed:
            self._backward = _EditableCsr(arcs.backward, original.edge_count)

        self.graph = original.reweighted(self._weight.view())
        self.graph.scratch = original.scratch
        rounding = arcs.rounding.raised(self.graph.weight)
        self.graph.arcs = Arcs(self._forward.csr, self._backward.csr, potential=None, rounding=rounding)

    @classmethod
    def of(cls, original: Graph) -> "EditableGraph | None":
        """`None` if the graph has potentials, since one lower weight may change them all."""
        if original.arcs.potential is not None:
            return None
        return cls(original)

    def set_weights(self, edges: Ids, weights: Floats) -> None:
        """The weights must not be negative. It takes time only for these edges."""
        self._weight[edges] = weights
        self._forward.set_weights(edges, weights)
        if self._backward is not self._forward:
            self._backward.set_weights(edges, weights)


class _EditableCsr:
    def __init__(self, original: Csr, edge_count: int) -> None:
        self._weight = original.weight.copy()
        self.csr = original._replace(weight=frozen(self._weight.view()))
        # [edge, i] -> its arcs. An undirected edge has two.
        arcs = np.arange(len(original.edge), dtype=np.uint32)
        if len(arcs) == edge_count:
            self._arcs_of_edge = np.empty((edge_count, 1), np.uint32)
            self._arcs_of_edge[original.edge, 0] = arcs
        else:
            by_edge = np.argsort(original.edge, kind="stable")
            self._arcs_of_edge = by_edge.astype(np.uint32).reshape(edge_count, 2)

    def set_weights(self, edges: Ids, weights: Floats) -> None:
        self._weight[self._arcs_of_edge[edges]] = weights[:, np.newaxis]
