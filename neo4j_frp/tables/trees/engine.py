"""The `trees` engine: all single failures on a route from two shortest-path trees."""

from functools import cached_property

import numpy as np

from neo4j_frp.graph import Graph
from neo4j_frp.graph.failures import edges_at
from neo4j_frp.kernels.closures import Closures, reclose
from neo4j_frp.kernels.csr import Csr, Ids, frozen
from neo4j_frp.kernels.dijkstra import tightened, tree_to
from neo4j_frp.kernels.jit import checked_once
from neo4j_frp.kernels.scratch import ScratchPool
from neo4j_frp.tables.answers import NOTHING, Answers
from neo4j_frp.tables.trees.kernels.single_failures import new_scratch, single_failures

# Their arrays always have the same types: a graph's are read-only, and scratch and lists of failures are not.
_single_failures, _reclose = checked_once(single_failures), checked_once(reclose)


class Trees:
    """One pair on one graph. Any number of threads may ask it at once."""

    def __init__(self, graph: Graph, s: int, t: int, *, nodes_fail: bool) -> None:
        self.graph, self.s, self.t, self.nodes_fail = graph, s, t, nodes_fail
        self._sizes = graph.node_count, graph.edge_count, len(graph.arcs.forward.head)
        self._pool = ScratchPool()

    def solve(self, failed: Ids = NOTHING, skip: Ids = NOTHING) -> Answers | None:
        """A shortest route without the failed, and the way round each part of it that is not in `skip`.

        O(m log n), plus a guided search for each failure whose lower bound is no real path. That takes
        one-way edges or zero-weight cycles, and is rare on roads.
        """
        graph, margin = self.graph, int(self.nodes_fail)
        scratch = graph.scratch.borrow(new_scratch, *self._sizes)
        copy = self._pool.borrow(_Copy, self) if len(failed) else None
        arcs = copy.without(failed) if copy else graph.arcs[:2]
        nodes, edges, lengths, spans, pool, scanned = _single_failures(
            *arcs, graph.weight, scratch, self.s, self.t, margin, skip
        )
        graph.scratch.give_back(new_scratch, scratch)
        if copy:
            self._pool.give_back(_Copy, copy)

        def path(place: int) -> Ids:
            leaves, rejoins, start, stop = spans[place + margin]
            return np.concatenate((edges[:leaves], pool[start:stop], edges[rejoins:]))

        failing = nodes[1:-1] if margin else edges
        return Answers(edges, failing, lengths[margin:], path, scanned) if len(nodes) else None

    def arcs_without(self, failed: Ids) -> Csr:
        return _Copy(self).without(failed)[0] if len(failed) else self.graph.arcs.forward

    @cached_property
    def tight(self) -> tuple[Csr, Csr]:
        """The arcs priced by distance from s, which keeps each tree into t in an ellipse round the route."""
        forward, backward, _ = self.graph.arcs
        dist = tree_to(forward, self.s, self.t, beyond=0.2).dist
        return tightened(forward, dist), tightened(backward, dist, reversed=True)


class _Copy:
    """One thread's own weights."""

    def __init__(self, trees: Trees) -> None:
        self._graph, self._nodes_fail, self._closed = trees.graph, trees.nodes_fail, NOTHING
        forward, backward = trees.tight
        out, into = forward.weight.copy(), backward.weight.copy()
        self._closures = Closures(forward, backward, trees.graph.tail, trees.graph.head, out, into)
        self._arcs = (
            forward._replace(weight=frozen(out.view())),
            backward._replace(weight=frozen(into.view())),
        )

    def without(self, failed: Ids) -> tuple[Csr, Csr]:
        failed = edges_at(self._graph, failed) if self._nodes_fail else failed
        _reclose(self._closures, self._closed, failed)
        self._closed = failed
        return self._arcs
