"""Whole, non-negative weights for a graph, if they can stand in for its own."""

import math
from typing import NamedTuple

import numpy as np

from neo4j_frp.errors import stored
from neo4j_frp.graph import Graph
from neo4j_frp.kernels.csr import Ints, frozen, longest_path
from neo4j_frp.kernels.subtrees import LONGEST
from neo4j_frp.oracles.budget import Rejected

TOLERANCE = 1e-11  # of a weight's own size; a zero weight is held to the least other one's


class Scale(NamedTuple):
    weight: Ints  # edge -> `w * 2^exponent + price[tail] - price[head]`; -1 for a loop or a closed edge
    price: Ints
    exponent: int

    @classmethod
    def of(cls, graph: Graph) -> "Scale":
        """Whole numbers stay as they are. Others get as many binary places as the longest path allows."""
        forward, _, price = graph.arcs
        price = np.zeros(graph.node_count) if price is None else price
        usable = np.flatnonzero((graph.weight < np.inf) & (graph.tail != graph.head))
        weight, tail, head = graph.weight[usable], graph.tail[usable], graph.head[usable]
        reach = longest_path(forward, forward.weight) + float(abs(price).max(initial=0))
        whole = reach < LONGEST and (weight == weight.round()).all()
        exponent = 0 if whole else LONGEST.bit_length() - 2 - math.frexp(reach)[1]

        scaled = np.ldexp(weight, exponent)
        rounded, prices = (np.rint(each).astype(np.int64) for each in (scaled, np.ldexp(price, exponent)))
        reduced = rounded + prices[tail] - prices[head]
        error = abs(scaled - rounded) + np.maximum(-reduced, 0)  # rounded prices may dip below zero
        least = abs(weight[weight != 0]).min(initial=np.inf)
        spoilt = (error > TOLERANCE * np.maximum(abs(scaled), np.ldexp(least, exponent))) | (
            (scaled == 0) & (weight != 0)
        )
        if spoilt.any():
            source, target, small = graph.edge(int(usable[spoilt][abs(weight[spoilt]).argmin()]))
            raise Rejected(
                f"The bernstein-karger engine adds weights as 64-bit integers, and would lose digits of "
                f"{stored(small, 'g')}, from {stored(source)} to {stored(target)}, "
                f"beside paths of up to {stored(reach, 'g')}.",
                "Round the weights",
            )
        weights = np.full(graph.edge_count, -1)
        weights[usable] = np.maximum(reduced, 0)
        return cls(frozen(weights), frozen(prices), exponent)

    def word(self, graph: Graph) -> type:
        """The narrowest type that holds every length."""
        longest = longest_path(graph.arcs.forward, self.weight[graph.arcs.forward.edge].astype(np.float64))
        return np.int32 if longest < np.iinfo(np.int32).max else np.int64
