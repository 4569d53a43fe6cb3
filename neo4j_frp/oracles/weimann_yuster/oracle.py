"""The oracle over Weimann and Yuster's random subgraphs."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.errors import in_bytes
from neo4j_frp.graph import Graph
from neo4j_frp.kernels.batch import Batch
from neo4j_frp.kernels.csr import Floats, Ids
from neo4j_frp.oracles import storage
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.oracle import Oracle
from neo4j_frp.oracles.partial import PartialOracle
from neo4j_frp.oracles.weimann_yuster.build import ERROR_PROBABILITY, Builder
from neo4j_frp.oracles.weimann_yuster.kernels.hubs import Index, shortest_distances, shortest_walk


class WeimannYusterOracle(PartialOracle):
    """Up to `faults` failures of one kind. An answer is never too low, and too high only by the chance given.

    With r subgraphs and k hubs it keeps O(r n^2) words. A query merges the O(log) subgraphs that lack all its
    failures, at O(k^2) each, or O(k n) from Yuster-Zwick matrices.
    """

    engine = "weimann-yuster"

    def __init__(self, graph: Graph, options: OracleOptions, index: Index) -> None:
        super().__init__(graph, options)
        self._index = index

    @classmethod
    def build(cls, graph: Graph, options: OracleOptions, ends: tuple[int, ...] = ()) -> "WeimannYusterOracle":
        builder = Builder(graph, options, ends)
        oracle = cls(graph, options, builder.build())
        error, size = options.error_probability or ERROR_PROBABILITY, in_bytes(builder.bytes_needed())
        oracle.reason = (
            f"{builder.sizing.subgraphs:,} subgraphs and {oracle._index.hub_count:,} hubs keep a query's "
            f"chance of error below {error:g}, and need {size}."
        )
        return oracle

    def _arrays(self) -> dict[str, NDArray[Any]]:
        return {f"subgraphs_{name}": np.atleast_1d(each) for name, each in self._index._asdict().items()}

    @classmethod
    def _restore(cls, saved: storage.Saved) -> Oracle:
        fields = [saved.arrays[f"subgraphs_{name}"] for name in Index._fields]
        return cls(
            saved.graph, saved.options, Index._make((*fields[:-3], *(each.item() for each in fields[-3:])))
        )

    def _look_up(self, s: int, t: int, edges: Ids, nodes: Ids) -> float:
        return shortest_walk(self._index, s, t, edges, nodes)[0]

    def _path(self, s: int, t: int, edges: Ids, nodes: Ids) -> tuple[float, Ids]:
        """A walk that is too long may have loops, so a route is weighed again without them."""
        distance, walk = super()._path(s, t, edges, nodes)
        path = np.array(self.graph.route_along(s, walk, distance).edges, np.uint32)
        return float(self.graph.weight[path].sum()) if len(path) < len(walk) else distance, path

    def _trace(self, s: int, t: int, edges: Ids, nodes: Ids) -> Ids:
        """Each piece between hubs is found again in the subgraph that gave its length."""
        index, pieces = self._index, [edges[:0]]
        _, asked, before = shortest_walk(index, s, t, edges, nodes)
        node, stops, hub = np.argsort(index.rank), [t], before[-1]
        while hub >= 0:
            stops.append(int(node[hub]))
            hub = before[hub]
        for u, v in pairwise(dict.fromkeys([s, *reversed(stops)])):
            x, y = index.rank[[u, v]]
            lengths = [index.between[asked, x, y]] if max(x, y) < index.between.shape[1] else []
            if index.halves.size:
                lengths.append((index.halves[asked, x, :] + index.halves[asked, :, y]).min(axis=1))
            dropped = index.dropped[asked[np.min(lengths, axis=0).argmin()], : -index.faults]
            failures = np.flatnonzero(dropped).astype(np.uint32), edges[:0]
            pieces.append(self._search._path(u, v, *(failures[::-1] if index.nodes_fail else failures))[1])
        return np.concatenate(pieces)

    def _fill(self, batch: Batch, out: Floats) -> None:
        shortest_distances(self._index, batch, out)

    def _queries_per_part(self) -> int:
        return 1 + 10_000_000 // (
            1 + self._index.hub_count * self.graph.node_count + len(self._index.dropped)
        )
