"""The oracle over the sources' tables."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.graph import Graph
from neo4j_frp.kernels.batch import Batch
from neo4j_frp.kernels.csr import Floats, Ids
from neo4j_frp.kernels.jit import checked_once
from neo4j_frp.oracles import storage
from neo4j_frp.oracles.gupta_singh.kernels.index import (
    Index,
    shortest_distance,
    shortest_distances,
    shortest_path,
)
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.oracle import Oracle
from neo4j_frp.oracles.partial import PartialOracle

_TABLES = Index._fields[:5]
_shortest_distance = checked_once(shortest_distance)


class GuptaSinghOracle(PartialOracle):
    """O(log n) from or to a source, with one failed edge. Building takes O(m h log n) a source of depth h."""

    engine = "gupta-singh"
    WORK = 300  # about nanoseconds a query

    def __init__(self, graph: Graph, options: OracleOptions, index: Index) -> None:
        super().__init__(graph, options)
        self._index = index

    def _arrays(self) -> dict[str, NDArray[Any]]:
        return {f"sources_{name}": np.atleast_1d(getattr(self._index, name)) for name in (*_TABLES, "unit")}

    @classmethod
    def _restore(cls, saved: storage.Saved) -> Oracle:
        graph, tables = saved.graph, (saved.arrays[f"sources_{name}"] for name in _TABLES)
        index = Index._make((*tables, graph.tail, graph.head, saved.arrays["sources_unit"].item()))
        return cls(graph, saved.options, index)

    def _look_up(self, s: int, t: int, edges: Ids, nodes: Ids) -> float:
        return _shortest_distance(self._index, s, t, edges, nodes)

    def _trace(self, s: int, t: int, edges: Ids, nodes: Ids) -> Ids:
        return shortest_path(self._index, self.graph.arcs.forward, s, t, edges)

    def _fill(self, batch: Batch, out: Floats) -> None:
        shortest_distances(self._index, batch, out)

    def _queries_per_part(self) -> int:
        return 500_000
