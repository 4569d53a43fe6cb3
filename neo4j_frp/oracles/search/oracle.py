"""The oracle that only searches. It is the smallest engine, and so a good one to read first."""

import numpy as np

from neo4j_frp.environment import core_count
from neo4j_frp.graph import Graph
from neo4j_frp.graph.editable import EditableGraph
from neo4j_frp.kernels.batch import Batch
from neo4j_frp.kernels.bidirectional import Scratch, new_scratch, shortest_distances, shortest_path, work_done
from neo4j_frp.kernels.csr import Floats, Ids
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.oracle import Engine, Oracle


class SearchOracle(Engine):
    """O(n + m) to build and to keep; O(m log n) a query at worst, whatever the number of failures."""

    engine = "search"
    _editable_graph: EditableGraph  # only in a copy from `_editable`

    def __init__(self, graph: Graph, options: OracleOptions) -> None:
        super().__init__(graph, options)
        self._forward = graph.arcs.forward
        self._backward = graph.arcs.backward

    @staticmethod
    def bytes_needed(graph: Graph) -> int:
        """An estimate of the memory in use while all cores answer queries."""
        n = graph.node_count
        m = graph.edge_count
        keys_and_edges = 8 * n + 16 * m
        arcs = 8 * n + 40 * m
        scratch = 36 * n + m
        return keys_and_edges + arcs + core_count() * scratch

    def mean_work(self, samples: int = 32) -> float:
        """About how many nanoseconds a query takes. It is counted between the ends of random edges."""
        graph = self.graph
        if graph.edge_count == 0:
            return 0.0
        scratch = search_scratch(graph)
        no_failures = np.empty(0, np.uint32)
        edge_pairs = np.random.default_rng(0).integers(graph.edge_count, size=(samples, 2))
        work = 0
        for first_edge, last_edge in edge_pairs:
            s = int(graph.tail[first_edge])
            t = int(graph.head[last_edge])
            shortest_path(
                self._forward, self._backward, graph.weight, scratch, s, t, no_failures, no_failures
            )
            work += work_done(scratch)
        return work / samples

    def _path(self, s: int, t: int, edges: Ids, nodes: Ids) -> tuple[float, Ids]:
        graph = self.graph
        scratch = graph.scratch.borrow(search_scratch, graph)
        distance, edge_count = shortest_path(
            self._forward, self._backward, graph.weight, scratch, s, t, edges, nodes
        )
        path = scratch.path[:edge_count].copy()
        graph.scratch.give_back(search_scratch, scratch)
        return distance, path

    def _fill(self, batch: Batch, out: Floats) -> None:
        """Answer only the queries whose `out` is NaN, so that this can finish what an index has begun."""
        graph = self.graph
        scratch = graph.scratch.borrow(search_scratch, graph)
        shortest_distances(self._forward, self._backward, graph.weight, scratch, batch, out)
        graph.scratch.give_back(search_scratch, scratch)

    def _queries_per_part(self) -> int:
        return 10_000_000 // (self.graph.edge_count + 1)  # a query looks at about every edge, at worst

    def _raised(self, weight: Floats) -> Oracle:
        return SearchOracle(self.graph.raised(weight), self._options)

    def _refitted(self, graph: Graph) -> Oracle:
        return SearchOracle(graph, self._options)

    def _editable(self) -> Oracle | None:
        editable = EditableGraph.of(self.graph)
        if editable is None:
            return None
        oracle = SearchOracle(editable.graph, self._options)
        oracle._editable_graph = editable
        return oracle

    def _change_weights(self, edges: Ids, weights: Floats) -> None:
        self._editable_graph.set_weights(edges, weights)


def search_scratch(graph: Graph) -> Scratch:
    """Working memory for one search of this graph at a time."""
    return new_scratch(graph.node_count, graph.edge_count, arc_count=len(graph.arcs.forward.head))
