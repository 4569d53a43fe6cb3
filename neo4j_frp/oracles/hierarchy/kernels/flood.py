"""Find out whether the failures have cut the target off, by a *flood* from both ends.

It is a breadth-first search. With no distances to keep in order, it visits a node in a fraction of the time
that Dijkstra's search takes. It ends when its two sides meet, or when one of them runs out of nodes.
It reads no weight, so it takes a closed edge for an open one, and leaves a cut that needs that to the others.
"""

from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.kernels.csr import Csr, Flags, Ids, Records
from neo4j_frp.kernels.jit import bare_kernel, inline
from neo4j_frp.kernels.vectors import prefetch
from neo4j_frp.oracles.hierarchy.kernels.structure import unsigned

NODE_WORK: Final = 15  # to visit a node, in the search's unit of about a nanosecond

# What is known of the two ends.
NOT_BEGUN: Final = 0
UNDECIDED: Final = 1
CONNECTED: Final = 2
CUT: Final = 3

# A node's mark is one of these, or 1 + the side that has reached it.
_DRY: Final = 0
_BLOCKED: Final = 3  # a failed node

_LOOK_AHEAD: Final = 4  # so many visits before its own, a node's arcs are fetched

_SOURCE: Final = 0
_TARGET: Final = 1
_SIDE: Final = np.dtype([("visited_count", np.int64), ("reached_count", np.int64)], align=True)


class Flood(NamedTuple):
    """Working memory for one flood at a time."""

    outcome: NDArray[np.uint8]  # one number; NOT_BEGUN between queries
    marks: NDArray[np.uint8]  # node -> its mark; all dry between queries
    reached: Ids  # [side, place] -> node, in the order of their visits
    sides: Records  # side -> a `_SIDE` record


def new_flood(node_count: int) -> Flood:
    return Flood(
        outcome=np.full(1, NOT_BEGUN, np.uint8),
        marks=np.zeros(node_count, np.uint8),
        reached=np.empty((2, node_count + 1), np.uint32),  # a visit writes one entry past the last
        sides=np.zeros(2, _SIDE),
    )


@bare_kernel
def finds_cut(
    forward: Csr, backward: Csr, failed: Flags, flood: Flood, s: int, t: int, nodes: Ids, most_visits: int
) -> bool:
    """Flood on, until so many nodes have been visited in this query. Return whether t is shown to be cut off.

    `failed` marks the failed edges, and `nodes` are the failed nodes.
    """
    if flood.outcome[0] == NOT_BEGUN:
        _begin(flood, s, t, nodes)
    source = flood.sides[_SOURCE]
    target = flood.sides[_TARGET]
    while flood.outcome[0] == UNDECIDED and source.visited_count + target.visited_count < most_visits:
        # The smaller frontier moves, so an end that is cut off runs out soon.
        source_frontier = source.reached_count - source.visited_count
        target_frontier = target.reached_count - target.visited_count
        side = _SOURCE if source_frontier < target_frontier else _TARGET
        csr = forward if side == _SOURCE else backward
        flood.outcome[0] = _visit_frontier(csr, failed, flood, side)
    return bool(flood.outcome[0] == CUT)


@inline
def _begin(flood: Flood, s: int, t: int, failed_nodes: Ids) -> None:
    for node in failed_nodes:
        flood.marks[node] = _BLOCKED
    flood.outcome[0] = CONNECTED if s == t else UNDECIDED
    if flood.marks[s] == _BLOCKED or flood.marks[t] == _BLOCKED:
        flood.outcome[0] = CUT
    for side in (_SOURCE, _TARGET):
        end = s if side == _SOURCE else t
        flood.marks[end] = 1 + side
        flood.reached[side, 0] = end
        flood.sides[side].visited_count = 0
        flood.sides[side].reached_count = 1


@inline
def _visit_frontier(csr: Csr, failed: Flags, flood: Flood, side: int) -> int:
    """Visit the nodes that one side has reached but not yet visited. Return what is known then."""
    marks = flood.marks
    reached = flood.reached[side]
    counts = flood.sides[side]
    own_mark = 1 + side
    other_mark = 2 - side
    outcome = UNDECIDED
    end_of_frontier = counts.reached_count
    reached_count = end_of_frontier
    for place in range(counts.visited_count, end_of_frontier):
        u = reached[unsigned(place)]
        if place + _LOOK_AHEAD < reached_count:
            arc_ahead = csr.first_out[reached[unsigned(place + _LOOK_AHEAD)]]
            prefetch(csr.head, arc_ahead)
            prefetch(csr.edge, arc_ahead)
        for arc in range(csr.first_out[u], csr.first_out[u + 1]):
            v = csr.head[arc]
            mark = _BLOCKED if failed[csr.edge[arc]] else marks[v]
            if mark == other_mark:
                outcome = CONNECTED
            # Whether v is new cannot be predicted, so it is always written, and then counted as 0 or 1.
            is_new = mark == _DRY
            reached[unsigned(reached_count)] = v
            reached_count += is_new
            marks[v] |= own_mark * is_new
            prefetch(csr.first_out, v)
    counts.visited_count = end_of_frontier
    counts.reached_count = reached_count
    if outcome == UNDECIDED and reached_count == end_of_frontier:
        return CUT
    return outcome


@inline
def drain(flood: Flood, failed_nodes: Ids) -> None:
    """Make the scratch ready for the next query."""
    if flood.outcome[0] == NOT_BEGUN:
        return
    flood.outcome[0] = NOT_BEGUN
    for side in (_SOURCE, _TARGET):
        for place in range(flood.sides[side].reached_count):
            flood.marks[flood.reached[side, place]] = _DRY
    for node in failed_nodes:
        flood.marks[node] = _DRY
