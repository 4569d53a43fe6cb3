"""Distances from s to an interval of the route, or from it to t, that take none of the interval's arcs."""

import numpy as np

from neo4j_frp.graph import Graph
from neo4j_frp.kernels.csr import NONE, Floats, Ids
from neo4j_frp.kernels.subtrees import FAR, grow_rooted, links_of, new_preorder_tree, replace_tree_edges
from neo4j_frp.oracles.bernstein_karger.scale import Scale


class Bypass:
    """The distances between one root and a few other nodes, when any one edge fails besides those closed.

    They lead from the root to the `ends`, or with `to_root` the other way. Only a failure in the root's
    shortest-path tree matters, and a search of the subtree below it finds what it costs. These searches stand
    in for the paper's Lemma 9, whose gain needs fast matrix multiplication.
    """

    def __init__(
        self, graph: Graph, scale: Scale, *, closed: Ids, root: int, ends: Ids, to_root: bool
    ) -> None:
        weight = scale.weight.copy()
        weight[closed] = -1  # which leaves them out
        tie_breaks = np.ones_like(weight)  # any shortest-path tree will do
        outward = links_of(graph.arcs.forward, weight, tie_breaks)
        inward = links_of(graph.arcs.backward, weight, tie_breaks)
        potential_change = scale.potential[ends] - scale.potential[root]
        if to_root:
            outward, inward = inward, outward
            potential_change = -potential_change

        tree = new_preorder_tree(graph.node_count, len(outward.head))
        count, _ = grow_rooted(outward, tree, root)
        edges, lengths = replace_tree_edges(outward, inward, tree, count, ends)

        # The lengths are in the scale's whole, non-negative weights. Turn them into the graph's own.
        unscaled = np.ldexp(lengths + potential_change, -scale.exponent)
        self._lengths = np.where(lengths < FAR, unscaled, np.inf)  # row, end -> distance
        self._row_of = {edge: row for row, edge in enumerate(edges.tolist())}

    def without(self, edge: int) -> Floats:
        """The distance of each end when this edge fails, or with `NONE` when none does."""
        row = self._row_of.get(edge, self._row_of[NONE])
        lengths: Floats = self._lengths[row]
        return lengths
