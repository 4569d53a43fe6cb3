"""The oracle that asks the sources' tables, and saves and restores them."""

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

_shortest_distance = checked_once(shortest_distance)


class GuptaSinghOracle(PartialOracle):
    """Exact distances in O(log n) time from or to a source, with one failed edge.

    Other failures cost O(1) each while all are off the shortest path. Any other query costs a search.
    Building takes O(mh log n) for each source whose tree is h edges deep. The tables are not the paper's:
    see `kernels/index.py`.
    """

    engine = "gupta-singh"
    WORK = 300  # about nanoseconds a query

    def __init__(self, graph: Graph, options: OracleOptions, index: Index) -> None:
        super().__init__(graph, options)
        self._index = index

    def _arrays(self) -> dict[str, NDArray[Any]]:
        index = self._index
        return {
            "sources_tree_of": index.tree_of,
            "sources_pairs": index.pairs,
            "sources_starts": index.starts,
            "sources_words": index.words,
            "sources_labels": index.labels,
            "sources_unit": np.array([index.unit]),
        }

    @classmethod
    def _restore(cls, saved: storage.Saved) -> Oracle:
        arrays = saved.arrays
        index = Index(
            tree_of=arrays["sources_tree_of"],
            pairs=arrays["sources_pairs"],
            starts=arrays["sources_starts"],
            words=arrays["sources_words"],
            labels=arrays["sources_labels"],
            tail=saved.graph.tail,
            head=saved.graph.head,
            unit=arrays["sources_unit"].item(),
        )
        return cls(saved.graph, saved.options, index)

    def _look_up(self, s: int, t: int, edges: Ids, nodes: Ids) -> float:
        return _shortest_distance(self._index, s, t, edges, nodes)

    def _trace(self, s: int, t: int, edges: Ids, nodes: Ids) -> Ids:
        return shortest_path(self._index, self.graph.arcs.forward, s, t, edges)

    def _fill(self, batch: Batch, out: Floats) -> None:
        shortest_distances(self._index, batch, out)

    def _queries_per_part(self) -> int:
        return 500_000
