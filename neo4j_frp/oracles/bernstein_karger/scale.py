"""Turn a graph's weights into whole, non-negative numbers, or refuse if that would lose their digits.

The tables need each pair to have one shortest path, the same from both ends. Floats cannot give that, since
their sums depend on the order of adding.
"""

import math
from typing import NamedTuple

import numpy as np

from neo4j_frp.errors import stored_repr
from neo4j_frp.graph import Graph
from neo4j_frp.kernels.csr import Flags, Floats, Ints, frozen, longest_path
from neo4j_frp.kernels.subtrees import LONGEST
from neo4j_frp.oracles.budget import Rejected

# How far rounding may move a weight, as a share of its size. For a zero, that is the least other weight's.
TOLERANCE = 1e-11
_LEFT_OUT = -1  # the weight of a loop or a closed edge, which `links_of` drops


class Scale(NamedTuple):
    """Whole weights that have the same shortest paths as the graph's own."""

    weight: (
        Ints  # edge -> `w * 2^exponent + potential[tail] - potential[head]`; -1 for a loop or a closed edge
    )
    potential: Ints  # node -> its potential, scaled likewise; all 0 unless some weight is negative
    exponent: int

    @classmethod
    def of(cls, graph: Graph) -> "Scale":
        """Whole numbers stay as they are. Others get as many binary places as the longest path allows.

        Raises `Rejected` if that moves some weight by more than `TOLERANCE`.
        """
        forward = graph.arcs.forward
        potential = graph.arcs.potential
        if potential is None:
            potential = np.zeros(graph.node_count)
        usable = np.flatnonzero((graph.weight < np.inf) & (graph.tail != graph.head))
        weight = graph.weight[usable]
        longest = longest_path(forward, forward.weight) + float(abs(potential).max(initial=0))
        exponent = _exponent_for(weight, longest)

        scaled: Floats = np.ldexp(weight, exponent)
        rounded = np.rint(scaled).astype(np.int64)
        whole_potential = np.rint(np.ldexp(potential, exponent)).astype(np.int64)
        reduced = rounded + whole_potential[graph.tail[usable]] - whole_potential[graph.head[usable]]
        # Rounded potentials may leave a weight just below zero. Lifting it to zero moves it too.
        moved_by = np.abs(scaled - rounded) + np.maximum(-reduced, 0)

        inexact = _loses_digits(weight, moved_by, exponent)
        if inexact.any():
            smallest = usable[inexact][abs(weight[inexact]).argmin()]
            raise _refusal(graph, int(smallest), longest)

        whole_weight = np.full(graph.edge_count, _LEFT_OUT)
        whole_weight[usable] = np.maximum(reduced, 0)
        return cls(weight=frozen(whole_weight), potential=frozen(whole_potential), exponent=exponent)

    def word(self, graph: Graph) -> type:
        """The narrowest integer type that holds the length of every path."""
        forward = graph.arcs.forward
        longest = longest_path(forward, self.weight[forward.edge].astype(np.float64))
        return np.int32 if longest < np.iinfo(np.int32).max else np.int64


def _exponent_for(weight: Floats, longest: float) -> int:
    """The power of two by which to multiply the weights, if no path is longer than `longest`."""
    if longest < LONGEST and (weight == weight.round()).all():
        return 0
    bits_allowed = LONGEST.bit_length() - 2  # half of LONGEST, which leaves room for rounding up
    _, bits_used = math.frexp(longest)
    return bits_allowed - bits_used


def _loses_digits(weight: Floats, moved_by: Floats, exponent: int) -> Flags:
    """Which weights moved by more than the tolerance. `moved_by` is in scaled units."""
    scaled = np.ldexp(weight, exponent)
    least_nonzero = abs(weight[weight != 0]).min(initial=np.inf)
    size = np.maximum(abs(scaled), np.ldexp(least_nonzero, exponent))
    underflowed = (scaled == 0) & (weight != 0)
    inexact: Flags = (moved_by > TOLERANCE * size) | underflowed
    return inexact


def _refusal(graph: Graph, edge: int, longest: float) -> Rejected:
    source, target, weight = graph.edge(edge)
    return Rejected(
        f"The bernstein-karger engine adds weights as 64-bit integers, and would lose digits of "
        f"{stored_repr(weight, 'g')}, from {stored_repr(source)} to {stored_repr(target)}, "
        f"beside paths of up to {stored_repr(longest, 'g')}.",
        remedy="Round the weights",
    )
