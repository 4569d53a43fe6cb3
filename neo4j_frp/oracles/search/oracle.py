"""The `search` engine: no index, one bidirectional Dijkstra a query."""

import numpy as np

from neo4j_frp.environment import core_count
from neo4j_frp.graph import Graph
from neo4j_frp.kernels.batch import Batch
from neo4j_frp.kernels.bidirectional import Scratch, new_scratch, shortest_distances, shortest_path, work_done
from neo4j_frp.kernels.csr import Floats, Ids
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.oracle import Engine, Oracle


class SearchOracle(Engine):
    """O(n + m) to build and to keep; O(m log n) a query at worst, whatever the number of failures."""

    engine = "search"

    def __init__(self, graph: Graph, options: OracleOptions) -> None:
        super().__init__(graph, options)
        self._index = (graph.arcs.forward, graph.arcs.backward, graph.weight)

    @staticmethod
    def bytes_needed(graph: Graph) -> int:
        """An estimate of the memory in use while all cores answer queries."""
        n, m = graph.node_count, graph.edge_count
        edges, arcs, scratch = 8 * n + 16 * m, 8 * n + 40 * m, 36 * n + m
        return edges + arcs + core_count() * scratch

    def mean_work(self, samples: int = 32) -> float:
        """About how many nanoseconds a query takes, counted on the ends of random edges."""
        graph, work = self.graph, 0
        if graph.edge_count:
            scratch, nothing = search_scratch(graph), np.empty(0, np.uint32)
            for one, other in np.random.default_rng(0).integers(graph.edge_count, size=(samples, 2)):
                shortest_path(
                    *self._index, scratch, int(graph.tail[one]), int(graph.head[other]), nothing, nothing
                )
                work += work_done(scratch)
        return work / samples

    def _refitted(self, graph: Graph) -> Oracle:
        return SearchOracle(graph, self._options)

    def _raised(self, weight: Floats) -> Oracle:
        return SearchOracle(self.graph.raised(weight), self._options)

    def _path(self, s: int, t: int, edges: Ids, nodes: Ids) -> tuple[float, Ids]:
        scratch = self.graph.scratch.borrow(search_scratch, self.graph)
        distance, count = shortest_path(*self._index, scratch, s, t, edges, nodes)
        path = scratch.path[:count].copy()
        self.graph.scratch.give_back(search_scratch, scratch)
        return distance, path

    def _fill(self, batch: Batch, out: Floats) -> None:
        scratch = self.graph.scratch.borrow(search_scratch, self.graph)
        shortest_distances(*self._index, scratch, batch, out)
        self.graph.scratch.give_back(search_scratch, scratch)

    def _queries_per_part(self) -> int:
        return 10_000_000 // (self.graph.edge_count + 1)


def search_scratch(graph: Graph) -> Scratch:
    return new_scratch(graph.node_count, graph.edge_count, len(graph.arcs.forward.head))
