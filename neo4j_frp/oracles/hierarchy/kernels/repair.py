"""A *repair* finds the true weight of a suspect shortcut under one query's failures.

A shortcut's *options* are its edge and its triangles, and its true weight is that of the best. Failures only
raise weights, so every stored weight stays a lower bound. A repair therefore checks only the option with the
least bound:

1. If the option is heavier than its bound, raise the bound, and turn to the option that is least now.
2. Otherwise, if one of its halves is suspect and not yet repaired, repair that half first.
3. Otherwise the bound is true, and no other option can beat it. The shortcut goes into the memo.

The stored option mostly holds, so the others are listed only when it does not.

Step 2 is a recursion, written with a stack of *frames*: Numba cannot cache a recursive function, and a stack
lets a repair pause when its budget of work is spent. Nothing that queries share is written to.
"""

from typing import Any, Final, NamedTuple, TypeAlias

import numpy as np

from neo4j_frp.kernels.csr import NONE, Csr, Flags, Records, first_at_least
from neo4j_frp.kernels.jit import bare_kernel, inline
from neo4j_frp.oracles.hierarchy.kernels.memo import (
    NO_ENTRY,
    Memo,
    find_entry,
    forget_all,
    is_full,
    new_memo,
    remember,
)
from neo4j_frp.oracles.hierarchy.kernels.structure import (
    CHEAPEST_EDGE,
    DOWN,
    FIRST_HALF,
    MIDDLE,
    SECOND_HALF,
    UP,
    Metric,
    Topology,
    ends_of,
    shortcut_along,
    stored_weight,
)
from neo4j_frp.oracles.hierarchy.kernels.suspects import CLEAR, FAILED, States

# Work is counted in the search's unit, about a nanosecond. Relaxing an arc or comparing a bound counts 1.
_CHECK_WORK: Final = 60  # to check an option, which misses the processor's cache
_NEIGHBOUR_WORK: Final = 4  # for each lower neighbour that may be the middle of a triangle

_PROGRESS: Final = np.dtype(
    [
        ("work", np.int64),  # of this query's sweeps and repairs so far
        ("budget", np.int64),  # the work beyond which a repair pauses
        ("frame_count", np.int64),  # above 0 while a repair is under way or paused
        ("listed_count", np.int64),  # how often a shortcut's triangles were listed; only for measuring
    ],
    align=True,
)
_FRAME: Final = np.dtype(
    [
        ("shortcut", np.uint32),
        ("first_option", np.uint32),  # its options are `options[first_option:end_option]`
        ("end_option", np.uint32),
        ("least_option", np.uint32),  # the one with the least bound
    ],
    align=True,
)
_OPTION: Final = np.dtype(
    [
        ("first_half", np.uint32),  # these three are as in `Metric.halves`
        ("second_half", np.uint32),  # NONE if the option is the shortcut's edge
        ("middle", np.uint32),
        ("bound", np.float64),  # a lower bound on the option's true weight
    ],
    align=True,
)
_Frame: TypeAlias = Any  # one `_FRAME` record; assigning to a field writes to its array
_Option: TypeAlias = Any  # one `_OPTION` record


class Repairs(NamedTuple):
    """Working memory for the repairs of one query."""

    states: States
    progress: Records  # one `_PROGRESS` record
    memo: Memo
    frames: Records  # the stack: each frame repairs a half of the least option of the frame before
    options: Records  # those of all frames, in the order of the stack


def new_repairs(node_count: int, height: int, most_lower_neighbours: int) -> Repairs:
    """For a tree whose paths to the root have at most `height` nodes, with so many lower neighbours in all.

    The lower ends of the shortcuts on the stack lie on one such path. Each shortcut has at most one triangle
    for each lower neighbour of that end, besides its stored option and its edge.
    """
    return Repairs(
        states=np.full(node_count, CLEAR, np.uint8),
        progress=np.zeros(1, _PROGRESS),
        memo=new_memo(),
        frames=np.empty(height + 1, _FRAME),
        options=np.empty(most_lower_neighbours + 2 * height + 1, _OPTION),
    )


@inline
def reset_repairs(repairs: Repairs, budget: int) -> None:
    """Forget the last query's repairs, finished or not."""
    forget_all(repairs.memo)
    progress = repairs.progress[0]
    progress.work = 0
    progress.budget = budget
    progress.frame_count = 0
    progress.listed_count = 0


@bare_kernel
def true_weight(
    topology: Topology, metric: Metric, csr: Csr, failed: Flags, repairs: Repairs, shortcut: int
) -> float:
    """The weight of a finite, suspect shortcut without the failed edges and nodes.

    NaN if the budget or the memo runs out. After a larger budget is set, the same call goes on from there.
    """
    progress = repairs.progress[0]
    if progress.work > progress.budget:
        return np.nan
    weight, is_repaired = _known_weight(metric, repairs.memo, shortcut)
    if is_repaired:
        return weight
    if progress.frame_count == 0:
        _push_frame(metric, repairs, shortcut, first_option=np.uint32(0))

    while progress.frame_count > 0:
        if progress.work > progress.budget or is_full(repairs.memo):
            return np.nan
        progress.work += _CHECK_WORK
        frame = repairs.frames[progress.frame_count - 1]
        option = repairs.options[frame.least_option]

        if option.bound == np.inf:  # no option is left
            weight = np.inf
            unrepaired_half = NONE
        elif option.second_half == NONE:
            weight, edge = _cheapest_working_edge(topology, csr, failed, frame.shortcut)
            option.first_half = edge
            unrepaired_half = NONE
        else:
            weight, unrepaired_half = _check_triangle(metric, repairs, option)

        if weight > option.bound:
            option.bound = weight
            _turn_to_least_option(topology, metric, repairs, frame)
        elif unrepaired_half != NONE:
            _push_frame(metric, repairs, np.uint32(unrepaired_half), first_option=frame.end_option)  # type: ignore[arg-type]
        else:
            remember(repairs.memo, frame.shortcut, weight, option.first_half, option.second_half)
            progress.frame_count -= 1
    return weight  # of the last frame to finish, which was the first


@inline
def _push_frame(metric: Metric, repairs: Repairs, shortcut: int, first_option: Any) -> None:
    """Start to repair a shortcut, with its stored triangle or edge as the only option."""
    progress = repairs.progress[0]
    frame = repairs.frames[progress.frame_count]
    progress.frame_count += 1
    frame.shortcut = shortcut
    frame.first_option = first_option
    frame.end_option = first_option + 1
    frame.least_option = first_option

    option = repairs.options[first_option]
    option.first_half = metric.halves[shortcut, FIRST_HALF]
    option.second_half = metric.halves[shortcut, SECOND_HALF]
    option.middle = metric.halves[shortcut, MIDDLE]
    option.bound = stored_weight(metric, shortcut)


@inline
def _cheapest_working_edge(topology: Topology, csr: Csr, failed: Flags, shortcut: int) -> tuple[float, int]:
    """The present weight and the number of the cheapest edge along a shortcut that has not failed."""
    tail_rank, head_rank = ends_of(topology, shortcut)
    u = topology.node[tail_rank]
    v = topology.node[head_rank]
    best_weight = np.inf
    best_edge = NONE
    for arc in range(csr.first_out[u], csr.first_out[u + 1]):
        if csr.head[arc] == v and csr.weight[arc] < best_weight and not failed[csr.edge[arc]]:
            best_weight = csr.weight[arc]
            best_edge = csr.edge[arc]
    return best_weight, best_edge


@inline
def _check_triangle(metric: Metric, repairs: Repairs, triangle: _Option) -> tuple[float, int]:
    """The best bound known for a triangle, and a half that is still to be repaired: NONE if it is true."""
    # The middle is the lower end of both halves, so it tells whether they are suspect.
    state = repairs.states[triangle.middle]
    if state == CLEAR:
        return triangle.bound, NONE
    if state == FAILED:
        return np.inf, NONE
    first_weight, first_is_repaired = _known_weight(metric, repairs.memo, triangle.first_half)
    second_weight, second_is_repaired = _known_weight(metric, repairs.memo, triangle.second_half)
    weight = first_weight + second_weight
    if not first_is_repaired:
        return weight, triangle.first_half
    if not second_is_repaired:
        return weight, triangle.second_half
    return weight, NONE


@inline
def _known_weight(metric: Metric, memo: Memo, shortcut: int) -> tuple[float, bool]:
    """The best bound known for a suspect shortcut, and whether a repair has shown it to be true."""
    entry = find_entry(memo, shortcut)
    if entry == NO_ENTRY:
        return stored_weight(metric, shortcut), False
    return memo.entries[entry].weight, True


@inline
def _turn_to_least_option(topology: Topology, metric: Metric, repairs: Repairs, frame: _Frame) -> None:
    """Find the frame's least option again, after the bound of the last one rose. A tie keeps that one."""
    has_only_stored_option = frame.end_option == frame.first_option + 1
    if has_only_stored_option:
        _add_edge_option(metric, repairs, frame)
        _add_triangle_options(topology, metric, repairs, frame)

    least_option = frame.least_option
    least_bound = repairs.options[least_option].bound
    for option in range(frame.first_option, frame.end_option):
        if repairs.options[option].bound < least_bound:
            least_option = option
            least_bound = repairs.options[option].bound
    frame.least_option = least_option
    repairs.progress[0].work += np.int64(frame.end_option - frame.first_option)


@inline
def _add_edge_option(metric: Metric, repairs: Repairs, frame: _Frame) -> None:
    """Add the shortcut's edge to the frame's options, if it has one and that is not the stored option."""
    has_edge = metric.halves[frame.shortcut, CHEAPEST_EDGE] != NONE
    triangle_is_stored = metric.halves[frame.shortcut, SECOND_HALF] != NONE
    if has_edge and triangle_is_stored:
        option = repairs.options[frame.end_option]
        option.second_half = NONE
        option.bound = stored_weight(metric, frame.shortcut)  # no option is lighter than the stored one was
        frame.end_option += 1


@inline
def _add_triangle_options(topology: Topology, metric: Metric, repairs: Repairs, frame: _Frame) -> None:
    """Add the shortcut's finite triangles to the frame's options, except the stored one.

    Their middles are the lower neighbours that its two ends share. Both lists ascend, so they are merged.
    """
    below = topology.below
    tail, head = ends_of(topology, frame.shortcut)
    tail_entry = topology.first_down[tail]
    tail_end = topology.first_down[tail + 1]
    head_entry = topology.first_down[head]
    head_end = topology.first_down[head + 1]
    if tail_entry < tail_end and head_entry < head_end:
        # The upper end has lower neighbours in many subtrees. Skip to the subtree of the lower end.
        if tail < head:
            head_entry = first_at_least(below, head_entry, head_end, below[tail_entry])
        else:
            tail_entry = first_at_least(below, tail_entry, tail_end, below[head_entry])

    progress = repairs.progress[0]
    progress.listed_count += 1
    progress.work += _NEIGHBOUR_WORK * np.int64(min(tail_end - tail_entry, head_end - head_entry))

    stored_middle = metric.halves[frame.shortcut, MIDDLE]
    end_option = frame.end_option
    while tail_entry < tail_end and head_entry < head_end:
        below_tail = below[tail_entry]
        below_head = below[head_entry]
        if below_tail == below_head:
            bound = metric.below_weight[DOWN, tail_entry] + metric.below_weight[UP, head_entry]
            option = repairs.options[end_option]
            option.first_half = shortcut_along(topology.below_arc[tail_entry], DOWN)
            option.second_half = shortcut_along(topology.below_arc[head_entry], UP)
            option.middle = below_tail
            option.bound = bound
            if bound < np.inf and below_tail != stored_middle:  # otherwise the next one overwrites it
                end_option += 1
        # Which list is behind cannot be predicted, so each moves on by 0 or 1 without a branch.
        tail_entry = np.uint32(tail_entry + np.uint32(below_tail <= below_head))
        head_entry = np.uint32(head_entry + np.uint32(below_head <= below_tail))
    frame.end_option = end_option
