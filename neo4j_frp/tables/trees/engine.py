"""The `trees` engine: all single failures on a route, from two shortest-path trees.

`kernels/two_trees.py` explains the method. This module lends the kernel its working memory, closes the edges
that have already failed, and turns its result into `Answers`.
"""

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
from neo4j_frp.tables.floats import RoughLengths
from neo4j_frp.tables.trees.kernels.single_failures import SingleFailures, new_scratch, single_failures

# Their arrays always have the same types: a graph's are read-only, and scratch and lists of failures are not.
_single_failures = checked_once(single_failures)
_reclose = checked_once(reclose)

# Distances from s guide the searches as far as t, and further by this share of its distance.
_GUIDED_BEYOND_TARGET = 0.2


class Trees:
    """Single failures between the nodes s and t of one graph. Any number of threads may ask at once."""

    def __init__(self, graph: Graph, s: int, t: int, *, nodes_fail: bool) -> None:
        self.graph = graph
        self.s = s
        self.t = t
        self.nodes_fail = nodes_fail
        self._margin = 1 if nodes_fail else 0
        self._scratch_sizes = (graph.node_count, graph.edge_count, len(graph.arcs.forward.head))
        self._closable_arcs = ScratchPool()
        self._rough_lengths = None
        if graph.arcs.rounding.rough_below:
            self._rough_lengths = RoughLengths(graph, s, t, nodes_fail=nodes_fail)

    def solve(self, failed: Ids = NOTHING, skip: Ids = NOTHING) -> Answers | None:
        """A shortest route without `failed`, and the way round each part of it that is not in `skip`.

        Both list edges or, when nodes fail, nodes. The result is `None` if there is no route.

        It takes O(m log n), plus a guided search for each failure whose lower bound is no real path. That
        takes one-way edges or zero-weight cycles, and is rare on roads.
        """
        if len(failed):
            arcs = self._closable_arcs.borrow(_ClosableArcs, self)
            arcs.close_only(failed)
            found = self._run_kernel(arcs.forward, arcs.backward, skip)
            self._closable_arcs.give_back(_ClosableArcs, arcs)
        else:
            found = self._run_kernel(self.graph.arcs.forward, self.graph.arcs.backward, skip)
        if not found.reachable:
            return None

        edges = found.edges
        detours = found.detours
        detour_edges = found.detour_edges
        margin = self._margin  # the kernel's first failed node is s, which has no place in `Answers`

        def path(place: int) -> Ids:
            leaves, rejoins, start, stop, _ = detours.item(place + margin)
            return np.concatenate((edges[:leaves], detour_edges[start:stop], edges[rejoins:]))

        failing = found.nodes[1:-1] if self.nodes_fail else edges
        answers = Answers(edges, failing, found.lengths[margin:], path, found.scanned)
        if self._rough_lengths is None:
            return answers
        return self._rough_lengths.mended(answers, failed, skip)

    def arcs_without(self, failed: Ids) -> Csr:
        """The forward arcs with these edges (or nodes) closed, for the caller to keep."""
        if not len(failed):
            return self.graph.arcs.forward
        arcs = _ClosableArcs(self)
        arcs.close_only(failed)
        return arcs.forward

    @cached_property
    def guided_arcs(self) -> tuple[Csr, Csr]:
        """The forward and backward arcs, each weighing only what it adds to the distance from s.

        Shortest routes stay the same, but a tree into t stays in an ellipse round the route.
        """
        arcs = self.graph.arcs
        dist = tree_to(arcs.forward, self.s, self.t, beyond=_GUIDED_BEYOND_TARGET).dist
        return tightened(arcs.forward, dist), tightened(arcs.backward, dist, backward=True)

    def _run_kernel(self, forward: Csr, backward: Csr, skip: Ids) -> SingleFailures:
        graph = self.graph
        scratch = graph.scratch.borrow(new_scratch, *self._scratch_sizes)
        found = _single_failures(forward, backward, graph.weight, scratch, self.s, self.t, self._margin, skip)
        graph.scratch.give_back(new_scratch, scratch)
        return found


class _ClosableArcs:
    """One thread's copy of the guided arcs, in which it closes one set of failures after another."""

    def __init__(self, trees: Trees) -> None:
        graph = trees.graph
        self._graph = graph
        self._nodes_fail = trees.nodes_fail
        self._closed = NOTHING

        forward, backward = trees.guided_arcs
        forward_weight = forward.weight.copy()
        backward_weight = backward.weight.copy()
        self._closures = Closures(forward, backward, graph.tail, graph.head, forward_weight, backward_weight)
        # Read-only views of the copies have the types of a graph's own arcs, so the kernel compiles once.
        self.forward = forward._replace(weight=frozen(forward_weight.view()))
        self.backward = backward._replace(weight=frozen(backward_weight.view()))

    def close_only(self, failed: Ids) -> None:
        """Close these edges, or the edges at these nodes, and open all others."""
        edges = edges_at(self._graph, failed) if self._nodes_fail else failed
        _reclose(self._closures, self._closed, edges)
        self._closed = edges
