"""The auxiliary graph of Lemma 11, in which each detour round the route is an ordinary shortest path.

It has the arcs of the `RoutedGraph` without those of the route, and two more nodes for each arc i of the
route. From a_i, every node of the route before arc i can be reached for nothing, and b_i can be reached for
nothing from every node after it. So a shortest path from a_i to b_i is a best detour round arc i, and weighs
its excess. The paper has an arc for each such pair of nodes, and prints the wrong index in the weight of
those into b. Here the a's and the b's form two chains, which needs only O(h) arcs.
"""

import math

import numpy as np

from neo4j_frp.graph import Graph
from neo4j_frp.graph.keys import Keys
from neo4j_frp.kernels.csr import Csr, Floats, longest_path
from neo4j_frp.tables.routed_graph import RoutedGraph

_PATH_BITS = 57  # no path weighs more than 2 to this power, which leaves the oracle room to add a few
_TOLERANCE = 1e-11  # the share of a weight, or of a distance, that rounding may change


class AuxiliaryGraph:
    """The auxiliary graph, with whole numbers for weights, as the single-failure oracle needs them.

    Weights are multiplied by as large a power of two as the longest path allows, and rounded. A tiny weight
    may lose all its digits. That does no harm while the loss is tiny beside the distances that are asked
    for, which `is_precise_for` tells.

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
        self._exponent = _exponent_for(csr, weight)
        whole_weight = np.rint(np.ldexp(weight, self._exponent))
        self._tolerance = 0.0 if routed.graph.integral else _TOLERANCE  # sums of integers must be exact
        self._most_lost = _most_lost_on_a_path(csr, weight, self.excesses(whole_weight), self._tolerance)
        self._largest_on_route = float(abs(routed.along).max())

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
        # With negative weights, a distance near zero is a sum of larger numbers, and as rough as those are.
        size = max(abs(distance), self._largest_on_route)
        return self._most_lost <= self._tolerance * size


def _exponent_for(csr: Csr, weight: Floats) -> int:
    """The power of two to multiply weights by. Whole ones stay small, which makes the oracle smaller."""
    longest = longest_path(csr, weight)
    if longest < 2**_PATH_BITS and (weight == np.rint(weight)).all():
        return 0
    _, bits = math.frexp(longest)
    return _PATH_BITS - bits


def _most_lost_on_a_path(csr: Csr, weight: Floats, rounded: Floats, tolerance: float) -> float:
    """A bound on the rounding errors of one path, from the arcs that are not each within the tolerance."""
    is_open = weight < np.inf
    error = abs(rounded[is_open] - weight[is_open])
    lost = np.zeros(len(weight))
    lost[is_open] = np.where(error > tolerance * weight[is_open], error, 0)
    return longest_path(csr, lost)
