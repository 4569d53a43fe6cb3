"""The auxiliary graph of Lemma 11, in which each detour round the route is an ordinary shortest path.

It has the arcs of the `RoutedGraph` without those of the route, and two more nodes for each arc i of the
route. From a_i, every node of the route before arc i can be reached for nothing, and b_i can be reached for
nothing from every node after it. So a shortest path from a_i to b_i is a best detour round arc i, and weighs
its excess. The paper has an arc for each such pair of nodes, and prints the wrong index in the weight of
those into b. Here the a's and the b's form two chains, which needs only O(h) arcs.
"""

import numpy as np

from neo4j_frp.graph import Graph
from neo4j_frp.graph.keys import Keys
from neo4j_frp.kernels.csr import Floats, longest_path
from neo4j_frp.oracles.bernstein_karger.scale import least_precise_length, lost_digits, made_whole
from neo4j_frp.tables.routed_graph import RoutedGraph


class AuxiliaryGraph:
    """The auxiliary graph, with whole numbers for weights, as the single-failure oracle needs them.

    Weights are multiplied by as large a power of two as the longest path allows, and rounded up. A tiny
    weight may lose all its digits. That does no harm while the loss is tiny beside the distances that are
    asked for, which `is_precise_for` tells.

    Attributes:
        graph: Its first edges are the arcs of `RoutedGraph.off_route`, in their order.
        a: i -> the node a_i.
        b: i -> the node b_i.
    """

    def __init__(self, routed: RoutedGraph) -> None:
        csr = routed.off_route
        h = len(routed.arcs)
        self.a = np.arange(h, dtype=np.uint32) + routed.node_count
        self.b = self.a + h

        weight = np.where(csr.tail == csr.head, np.inf, csr.weight)  # no shortest path takes a loop
        whole_weight, self._exponent = made_whole(weight, longest_path(csr, weight))
        exact = routed.graph.arcs.rounding.is_exact
        lost = lost_digits(weight, self.excesses(whole_weight), exact=exact)
        self._precise_from = least_precise_length(csr, lost, exact=exact)
        self._routed = routed

        free_arcs = [
            (self.a, routed.nodes[:-1]),  # a_i -> p_i
            (self.a[1:], self.a[:-1]),  # a_i -> a_(i-1)
            (routed.nodes[1:], self.b),  # p_(i+1) -> b_i
            (self.b[1:], self.b[:-1]),  # b_i -> b_(i-1)
        ]
        free_tails = np.concatenate([tails for tails, _ in free_arcs])
        free_heads = np.concatenate([heads for _, heads in free_arcs])
        self.graph = Graph(
            Keys(np.arange(routed.node_count + 2 * h), []),
            np.concatenate((csr.tail, free_tails)),
            np.concatenate((csr.head, free_heads)),
            np.concatenate((whole_weight, np.zeros(len(free_tails)))),
            directed=True,
            integral=routed.graph.integral,
        )

    def excesses(self, lengths: Floats) -> Floats:
        """Lengths in this graph, in the user's unit again."""
        return np.ldexp(lengths, -self._exponent)

    def is_precise_for(self, distance: float) -> bool:
        """Whether rounding is harmless to a detour of this length from s to t, and so to all longer ones."""
        return self._routed.size_of(distance) >= self._precise_from
