"""Oracles whose index answers some queries. Search answers the rest, exactly."""

from abc import abstractmethod

import numpy as np

from neo4j_frp.graph import Graph
from neo4j_frp.kernels.batch import Batch
from neo4j_frp.kernels.csr import Floats, Ids
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.oracle import Engine, Oracle
from neo4j_frp.oracles.search.oracle import SearchOracle


class PartialOracle(Engine):
    """`_look_up` and `_fill` give NaN for a query beyond the index's reach."""

    def __init__(self, graph: Graph, options: OracleOptions) -> None:
        super().__init__(graph, options)
        self._search = SearchOracle(graph, options)

    @abstractmethod
    def _look_up(self, s: int, t: int, edges: Ids, nodes: Ids) -> float: ...

    @abstractmethod
    def _trace(self, s: int, t: int, edges: Ids, nodes: Ids) -> Ids:
        """The edges of a query whose look-up is finite."""

    def _distance(self, s: int, t: int, edges: Ids, nodes: Ids) -> float:
        distance = self._look_up(s, t, edges, nodes)
        return distance if distance == distance else self._search._distance(s, t, edges, nodes)

    def _path(self, s: int, t: int, edges: Ids, nodes: Ids) -> tuple[float, Ids]:
        distance = self._look_up(s, t, edges, nodes)
        if distance != distance:
            return self._search._path(s, t, edges, nodes)
        return distance, self._trace(s, t, edges, nodes) if distance < np.inf else edges[:0]

    def _answer(self, batch: Batch) -> Floats:
        out = super()._answer(batch)
        if np.isnan(out).any():
            self._search._fill_on_all_cores(batch, out)
        return out

    def _refitted(self, graph: Graph) -> None:
        """Any lower weight may change the whole index."""

    def _raised(self, weight: Floats) -> Oracle:
        return _Overlay(self, self.graph.raised(weight))


class _Overlay(SearchOracle):
    """Raised weights over an index. Its route stands if it has none of them, and otherwise search answers."""

    def __init__(self, base: PartialOracle, graph: Graph) -> None:
        super().__init__(graph, base._options)
        self._base, self._changed = base, graph.weight != base.graph.weight

    def _raised(self, weight: Floats) -> Oracle:
        return _Overlay(self._base, self.graph.raised(weight))

    def _path(self, s: int, t: int, edges: Ids, nodes: Ids) -> tuple[float, Ids]:
        if not np.isnan(self._base._look_up(s, t, edges, nodes)):
            distance, path = self._base._path(s, t, edges, nodes)
            if not self._changed[path].any():
                return distance, path
        return super()._path(s, t, edges, nodes)
