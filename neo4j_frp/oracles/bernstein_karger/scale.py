"""Turn a graph's weights into whole, non-negative numbers, and tell which distances that leaves precise.

The tables need each pair to have one shortest path, the same from both ends. Floats cannot give that, since
their sums depend on the order of adding. Weights are rounded up, so that no distance gets too low.

Most weights move by less than `TOLERANCE` of their size, and then so does any sum of them. The smallest may
move by more. That matters only to a distance that is small too, which is left to a search.
"""

import math
from typing import NamedTuple

import numpy as np

from neo4j_frp.errors import stored_repr
from neo4j_frp.graph import Graph
from neo4j_frp.graph.rounding import are_whole
from neo4j_frp.kernels.csr import Csr, Floats, Ints, frozen, longest_path
from neo4j_frp.kernels.subtrees import LONGEST
from neo4j_frp.oracles.budget import Rejected

TOLERANCE = 1e-11  # the share of a weight, or of a distance, by which rounding may move it
_LEFT_OUT = -1  # the weight of a loop or a closed edge, which `links_of` drops


class Scale(NamedTuple):
    """Whole weights that have the same shortest paths as the graph's own, as far as those are precise."""

    # Edge -> `w * 2^exponent + potential[tail] - potential[head]`; -1 for a loop or a closed edge.
    weight: Ints
    potential: Ints  # node -> its potential, scaled likewise; all 0 unless some weight is negative
    exponent: int
    precise_from: float  # rounding may move a smaller distance by more than `TOLERANCE`; mostly 0

    @classmethod
    def of(cls, graph: Graph) -> "Scale":
        """Whole numbers stay as they are. Others get as many binary places as the longest path allows."""
        potential = graph.arcs.potential
        if potential is None:
            potential = np.zeros(graph.node_count)
        usable = np.flatnonzero((graph.weight < np.inf) & (graph.tail != graph.head))
        rounded, exponent = made_whole(graph.weight[usable], _longest_sum(graph))

        whole_potential = np.rint(np.ldexp(potential, exponent)).astype(np.int64)
        potential_change = whole_potential[graph.tail[usable]] - whole_potential[graph.head[usable]]
        weight = np.full(graph.edge_count, _LEFT_OUT)
        # Rounded potentials may leave a weight just below zero.
        weight[usable] = np.maximum(rounded.astype(np.int64) + potential_change, 0)
        return cls.measured(graph, frozen(weight), frozen(whole_potential), exponent)

    @classmethod
    def measured(cls, graph: Graph, weight: Ints, potential: Ints, exponent: int) -> "Scale":
        """The scale with these whole weights, which were made for this graph."""
        arcs = graph.arcs.forward
        lost = _lost_by_edge(graph, weight, potential, exponent)
        precise_from = least_precise_length(arcs, lost[arcs.edge], exact=graph.arcs.rounding.is_exact)
        return cls(weight=weight, potential=potential, exponent=exponent, precise_from=precise_from)

    def word(self, graph: Graph) -> type:
        """The narrowest integer type that holds the length of every path."""
        forward = graph.arcs.forward
        longest = longest_path(forward, self.weight[forward.edge].astype(np.float64))
        return np.int32 if longest < np.iinfo(np.int32).max else np.int64

    def swallows_a_weight(self, graph: Graph) -> bool:
        """Whether some weight is less than the unit of the whole ones, and so has lost all its digits."""
        sizes = abs(graph.weight[(self.weight != _LEFT_OUT) & (graph.weight != 0)])
        return bool((np.ldexp(sizes, self.exponent) < 1).any())

    def refusal(self, graph: Graph) -> Rejected:
        """The error for a caller who needs distances below `precise_from`. It names the smallest culprit."""
        culprits = np.flatnonzero(_lost_by_edge(graph, self.weight, self.potential, self.exponent))
        source, target, weight = graph.edge(int(culprits[abs(graph.weight[culprits]).argmin()]))
        return Rejected(
            f"The bernstein-karger engine adds weights as 64-bit integers, and would lose digits of "
            f"{stored_repr(weight, 'g')}, from {stored_repr(source)} to {stored_repr(target)}, "
            f"beside paths of up to {stored_repr(_longest_sum(graph), 'g')}.",
            remedy="Round the weights",
        )


def made_whole(weight: Floats, longest: float) -> tuple[Floats, int]:
    """Multiply weights by a power of two, and round them up. Return them, and that power's exponent.

    It is as large as paths of up to `longest` allow. But whole weights stay small, as the tables then do.
    """
    if longest < LONGEST and are_whole(weight):
        return weight, 0
    bits_allowed = LONGEST.bit_length() - 2  # half of LONGEST, which leaves room for rounding up
    _, bits_used = math.frexp(longest)
    exponent = bits_allowed - bits_used
    return np.ceil(np.ldexp(weight, exponent)), exponent


def lost_digits(weight: Floats, rounded: Floats, *, exact: bool, size_of_zero: float = 0) -> Floats:
    """How far rounding has moved each weight; 0 if within the tolerance. `exact` tolerates nothing."""
    is_open = weight < np.inf
    moved_by = np.zeros(len(weight))
    moved_by[is_open] = abs(rounded[is_open] - weight[is_open])
    if exact:
        return moved_by
    return np.where(moved_by > TOLERANCE * np.maximum(abs(weight), size_of_zero), moved_by, 0)


def least_precise_length(csr: Csr, lost: Floats, *, exact: bool) -> float:
    """The length from which on a path is within the tolerance, given the `lost_digits` of each arc."""
    if not lost.any():
        return 0.0
    if exact:
        return math.inf
    return longest_path(csr, lost) / TOLERANCE


def _lost_by_edge(graph: Graph, weight: Ints, potential: Ints, exponent: int) -> Floats:
    """The `lost_digits` of the graph's edges under a scale. A zero counts as the least other weight."""
    unreduced = weight - potential[graph.tail] + potential[graph.head]
    own = np.where(weight == _LEFT_OUT, np.inf, graph.weight)
    least_size = float(abs(own[own != 0]).min(initial=np.inf))
    rounded = np.ldexp(unreduced.astype(np.float64), -exponent)
    return lost_digits(own, rounded, exact=graph.arcs.rounding.is_exact, size_of_zero=least_size)


def _longest_sum(graph: Graph) -> float:
    """A bound on the reduced weights along a path, and a potential on top."""
    forward = graph.arcs.forward
    longest = longest_path(forward, forward.weight)
    if graph.arcs.potential is not None:
        longest += float(abs(graph.arcs.potential).max())
    return longest
