"""The `trees` engine: all single failures on a route from two shortest-path trees."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

import numpy as np

from neo4j_frp.graph import Graph
from neo4j_frp.kernels.csr import Csr, Floats, Ids, frozen
from neo4j_frp.kernels.dijkstra import tightened, whole_tree
from neo4j_frp.kernels.scratch import ScratchPool
from neo4j_frp.kernels.single_failures import new_scratch, set_weights, single_failures
from neo4j_frp.tables.answers import NOTHING, Answers


class Trees:
    """One pair on one graph. Any number of threads may ask it at once."""

    def __init__(self, graph: Graph, s: int, t: int, *, nodes_fail: bool) -> None:
        self.graph, self.s, self.t, self.nodes_fail = graph, s, t, nodes_fail
        self._pool = ScratchPool()

    def solve(self, failed: Ids = NOTHING, skip: Ids = NOTHING) -> Answers | None:
        """A shortest route without the failed, and the way round each part of it that is not in `skip`.

        O(m log n), plus a guided search for each failure whose lower bound is no real path. That takes
        one-way edges or zero-weight cycles, and is rare on roads.
        """
        graph, margin = self.graph, int(self.nodes_fail)
        scratch = graph.scratch.borrow(
            new_scratch, graph.node_count, graph.edge_count, len(graph.arcs.forward.head)
        )
        with self.without(failed) as arcs:
            nodes, edges, lengths, spans, pool, scanned = single_failures(
                *arcs, graph.weight, scratch, self.s, self.t, margin, skip
            )
        graph.scratch.give_back(new_scratch, scratch)

        def path(place: int) -> Ids:
            leaves, rejoins, start, stop = spans[place + margin]
            return np.concatenate((edges[:leaves], pool[start:stop], edges[rejoins:]))

        failing = nodes[1:-1] if margin else edges
        return Answers(edges, failing, lengths[margin:], path, scanned) if len(nodes) else None

    @contextmanager
    def without(self, failed: Ids) -> Iterator[tuple[Csr, Csr]]:
        """The forward and backward arcs with these closed, for this thread's use inside the block."""
        graph = self.graph
        if not len(failed):
            yield graph.arcs[:2]
            return
        edges = _edges_at(graph, failed) if self.nodes_fail else failed
        copies = self._pool.borrow(Trees._copies, self)
        for csr, (weight, _) in zip(self._tight, copies, strict=True):
            set_weights(csr, weight, graph.tail, graph.head, edges, True)
        yield copies[0][1], copies[1][1]
        for csr, (weight, _) in zip(self._tight, copies, strict=True):
            set_weights(csr, weight, graph.tail, graph.head, edges, False)
        self._pool.give_back(Trees._copies, copies)

    @cached_property
    def _tight(self) -> tuple[Csr, Csr]:
        """Priced by distance from s, which keeps each later tree into t in an ellipse round the route."""
        forward, backward, _ = self.graph.arcs
        dist = whole_tree(forward, self.s).dist
        return tightened(forward, dist), tightened(backward, dist, reversed=True)

    def _copies(self) -> list[tuple[Floats, Csr]]:
        weights = [csr.weight.copy() for csr in self._tight]
        return [
            (w, csr._replace(weight=frozen(w.view()))) for w, csr in zip(weights, self._tight, strict=True)
        ]


def _edges_at(graph: Graph, nodes: Ids) -> Ids:
    return np.concatenate(
        [csr.edge[csr.first_out[v] : csr.first_out[v + 1]] for v in nodes.tolist() for csr in graph.arcs[:2]]
    )
