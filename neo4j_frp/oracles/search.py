"""The `search` engine: no index, one bidirectional Dijkstra a query."""

from neo4j_frp.environment import core_count
from neo4j_frp.graph import Graph
from neo4j_frp.kernels.batch import Batch
from neo4j_frp.kernels.bidirectional import Scratch, new_scratch, shortest_distances, shortest_path
from neo4j_frp.kernels.csr import Floats, Ids
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.oracle import Oracle


class SearchOracle(Oracle):
    """O(n + m) to build and to keep; O(m log n) a query at worst, whatever the number of failures."""

    engine = "search"

    def __init__(self, graph: Graph, options: OracleOptions) -> None:
        super().__init__(graph, options)
        self._index = (graph.arcs.forward, graph.arcs.backward, graph.weight)

    @classmethod
    def _bytes_needed(cls, graph: Graph) -> int:
        n, m = graph.node_count, graph.edge_count
        edges, arcs, scratch = 8 * n + 16 * m, 8 * n + 40 * m, 36 * n + m
        return edges + arcs + core_count() * scratch

    def _raised(self, weight: Floats) -> Oracle:
        return SearchOracle(self.graph.raised(weight), self._options)

    def _path(self, s: int, t: int, edges: Ids, nodes: Ids) -> tuple[float, Ids]:
        scratch = self.graph.scratch.borrow(_scratch, self.graph)
        distance, count = shortest_path(*self._index, scratch, s, t, edges, nodes)
        path = scratch.path[:count].copy()
        self.graph.scratch.give_back(_scratch, scratch)
        return distance, path

    def _fill(self, batch: Batch, out: Floats) -> None:
        scratch = self.graph.scratch.borrow(_scratch, self.graph)
        shortest_distances(*self._index, scratch, batch, out)
        self.graph.scratch.give_back(_scratch, scratch)

    def _queries_per_part(self) -> int:
        return 10_000_000 // (self.graph.edge_count + 1)


def _scratch(graph: Graph) -> Scratch:
    return new_scratch(graph.node_count, graph.edge_count, len(graph.arcs.forward.head))
