"""Oracles whose index answers only some queries, such as those with one failure. Search answers the rest."""

from abc import abstractmethod
from math import inf, isnan

import numpy as np

from neo4j_frp.graph import Graph
from neo4j_frp.kernels.batch import Batch
from neo4j_frp.kernels.csr import Floats, Ids
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.oracle import Engine, Oracle
from neo4j_frp.oracles.search.oracle import SearchOracle


class PartialOracle(Engine):
    """An engine whose `_look_up` and `_fill` give NaN for a query that its index cannot answer.

    The top of `oracle.py` lists what a subclass must supply.
    """

    def __init__(self, graph: Graph, options: OracleOptions) -> None:
        super().__init__(graph, options)
        self._search = SearchOracle(graph, options)

    @abstractmethod
    def _look_up(self, s: int, t: int, edges: Ids, nodes: Ids) -> float:
        """The distance without those edges and nodes, from the index alone; NaN if it cannot tell."""

    @abstractmethod
    def _trace(self, s: int, t: int, edges: Ids, nodes: Ids) -> Ids:
        """The edges, in order from s, of a query whose `_look_up` is finite."""

    def _distance(self, s: int, t: int, edges: Ids, nodes: Ids) -> float:
        distance = self._look_up(s, t, edges, nodes)
        if isnan(distance):
            return self._search._distance(s, t, edges, nodes)
        return distance

    def _path(self, s: int, t: int, edges: Ids, nodes: Ids) -> tuple[float, Ids]:
        distance = self._look_up(s, t, edges, nodes)
        if isnan(distance):
            return self._search._path(s, t, edges, nodes)
        if distance == inf:
            return distance, np.empty(0, np.uint32)
        return distance, self._trace(s, t, edges, nodes)

    def _answer(self, batch: Batch) -> Floats:
        out = super()._answer(batch)
        if np.isnan(out).any():
            self._search._fill_on_all_cores(batch, out)  # it answers only those that are still NaN
        return out

    def _raised(self, weight: Floats) -> Oracle:
        return _RaisedOracle(self, self.graph.raised(weight))

    def _refitted(self, graph: Graph) -> Oracle | None:
        """Nothing is kept: any lower weight may change the whole index."""
        return None


class _RaisedOracle(SearchOracle):
    """A partial oracle's graph with some weights raised.

    A route from the index is still the shortest if it has no raised edge. Otherwise a search answers, as it
    does for every batch.
    """

    def __init__(self, base: PartialOracle, graph: Graph) -> None:
        super().__init__(graph, base._options)
        self._base = base
        self._is_raised = graph.weight != base.graph.weight  # by edge

    def _raised(self, weight: Floats) -> Oracle:
        return _RaisedOracle(self._base, self.graph.raised(weight))

    def _path(self, s: int, t: int, edges: Ids, nodes: Ids) -> tuple[float, Ids]:
        index_can_answer = not isnan(self._base._look_up(s, t, edges, nodes))
        if index_can_answer:
            distance, path = self._base._path(s, t, edges, nodes)
            if not self._is_raised[path].any():
                return distance, path
        return super()._path(s, t, edges, nodes)
