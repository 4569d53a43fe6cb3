"""A *repair* finds the true weight of a shortcut that is not intact, under one query's failures.

Its true weight is that of its best option. Failures only raise weights, so every stored weight stays a lower
bound, and most options need no look:

1. Find the true weight of the stored option. If one of its halves is not intact, repair that half first.
2. If that is no more than the runner-up weighed, no other option can beat it.
3. Otherwise list the options whose bounds are less. Check them as in step 1, the least bound first, until
   none is left that could beat the best so far.

The result goes into the memo. Step 1 is a recursion, written with a stack of *frames*: Numba cannot cache a
recursive function, and a stack lets a repair pause when its budget of work is spent. Nothing that queries
share is written to.
"""

from typing import Any, Final, NamedTuple, TypeAlias

import numpy as np

from neo4j_frp.kernels.csr import NONE, Csr, Flags, Records
from neo4j_frp.kernels.jit import bare_kernel, inline
from neo4j_frp.kernels.vectors import (
    prefetch,
)
from neo4j_frp.oracles.hierarchy.kernels.memo import (
    NO_ENTRY,
    Memo,
    find_entry,
    forget_all,
    is_full,
    new_memo,
    remember,
)
from neo4j_frp.oracles.hierarchy.kernels.structure import Layout, Metric, Topology, as_id, signed, unsigned
from neo4j_frp.oracles.hierarchy.kernels.suspects import CLEAR, FAILED, States, is_intact
from neo4j_frp.oracles.hierarchy.kernels.triangles import TRIANGLE, list_triangles

# Work is counted in the search's unit, about a nanosecond. Looking at one triangle's bound counts 1.
_CHECK_WORK: Final = 40  # to check an option, which may miss the processor's cache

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
        ("tail", np.uint32),  # the rank that it leaves
        ("head", np.uint32),  # the rank that it enters
        ("is_listed", np.bool_),  # whether step 3 has begun
        ("runner_up", np.float64),  # no option but the stored one weighs less
        ("first_half", np.uint32),  # these three are the option being checked, as in `Metric.choice`
        ("second_half", np.uint32),
        ("middle", np.uint32),
        ("first_is_true", np.bool_),  # these four are what is known of that triangle's halves
        ("second_is_true", np.bool_),
        ("first_weight", np.float64),
        ("second_weight", np.float64),
        ("first_triangle", np.uint32),  # those still to check are `triangles[first_triangle:end_triangle]`
        ("end_triangle", np.uint32),
        ("best_first_half", np.uint32),  # these three are the best option so far, with its true weight
        ("best_second_half", np.uint32),
        ("best_weight", np.float64),
    ],
    align=True,
)
_Frame: TypeAlias = Any  # one `_FRAME` record; assigning to a field writes to its array


class Repairs(NamedTuple):
    """Working memory for the repairs of one query."""

    states: States
    progress: Records  # one `_PROGRESS` record
    memo: Memo
    frames: Records  # the stack: each frame repairs a half of the option that the frame before is checking
    triangles: Records  # those of all frames, in the order of the stack


def new_repairs(node_count: int, height: int, most_lower_neighbours: int) -> Repairs:
    """For a tree whose paths to the root have at most `height` nodes, with so many lower neighbours in all.

    The lower ends of the shortcuts on the stack lie on one such path. Each shortcut has at most one triangle
    for each lower neighbour of that end.
    """
    return Repairs(
        states=np.full(node_count, CLEAR, np.uint8),
        progress=np.zeros(1, _PROGRESS),
        memo=new_memo(),
        frames=np.empty(height + 1, _FRAME),
        triangles=np.empty(most_lower_neighbours + 1, TRIANGLE),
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
    topology: Topology,
    layout: Layout,
    metric: Metric,
    csr: Csr,
    failed: Flags,
    repairs: Repairs,
    shortcut: int,
    tail: int,
    head: int,
) -> float:
    """The weight of a finite shortcut from rank `tail` to rank `head`, without the failed edges and nodes.

    NaN if the budget or the memo runs out. After a larger budget is set, the same call goes on from there.
    """
    progress = repairs.progress[0]
    if progress.work > progress.budget:
        return np.nan
    weight, is_true = _known_weight(metric, repairs, shortcut, repairs.states[min(tail, head)])
    if is_true:
        return weight
    if progress.frame_count == 0:
        _push_frame(topology, metric, repairs, shortcut, tail, head, as_id(0))

    while progress.work <= progress.budget and not is_full(repairs.memo):
        progress.work += _CHECK_WORK
        frame = repairs.frames[unsigned(progress.frame_count - 1)]
        if frame.second_half == NONE:
            _check_edges(topology, csr, failed, frame)
        elif not _check_triangle(topology, metric, repairs, frame):
            continue

        if not frame.is_listed and frame.best_weight > frame.runner_up:
            frame.is_listed = True
            _list_other_triangles(topology, layout, metric, repairs, frame)
            if metric.has_edge[frame.shortcut] and frame.second_half != NONE:
                frame.second_half = NONE  # the edge is the next to be checked
                continue
        if frame.is_listed and _turn_to_least_triangle(topology, metric, repairs, frame):
            continue

        remember(
            repairs.memo, frame.shortcut, frame.best_weight, frame.best_first_half, frame.best_second_half
        )
        progress.frame_count -= 1
        if progress.frame_count == 0:
            return frame.best_weight  # type: ignore[no-any-return]
        waiting = repairs.frames[unsigned(progress.frame_count - 1)]
        if waiting.first_is_true:
            waiting.second_weight = frame.best_weight
            waiting.second_is_true = True
        else:
            waiting.first_weight = frame.best_weight
            waiting.first_is_true = True
    return np.nan


@inline
def prefetch_halves(metric: Metric, states: States, shortcut: int) -> None:
    """Fetch what a repair of this shortcut would read first."""
    choice = metric.choice[shortcut]
    if not is_intact(metric, states, shortcut):
        for half in (choice.first_half, choice.second_half):
            prefetch(metric.choice, half)
            prefetch(metric.weight, half)


@inline
def _look_up_halves(metric: Metric, repairs: Repairs, frame: _Frame) -> None:
    """Note what is known of the halves of the triangle that the frame has turned to."""
    state = repairs.states[frame.middle]
    frame.first_weight, frame.first_is_true = _known_weight(metric, repairs, frame.first_half, state)
    frame.second_weight, frame.second_is_true = _known_weight(metric, repairs, frame.second_half, state)
    if state == FAILED:
        frame.first_weight = np.inf


@inline
def _known_weight(metric: Metric, repairs: Repairs, shortcut: int, lower_state: int) -> tuple[float, bool]:
    """The best bound known for a shortcut whose lower end has that state, and whether it is true."""
    stored = np.float64(metric.weight[shortcut])
    if lower_state == CLEAR or is_intact(metric, repairs.states, shortcut):
        return stored, True
    prefetch_halves(metric, repairs.states, shortcut)
    entry = find_entry(repairs.memo, shortcut)
    if entry == NO_ENTRY:
        return stored, False
    return repairs.memo.entries[entry].weight, True


@inline
def _push_frame(
    topology: Topology,
    metric: Metric,
    repairs: Repairs,
    shortcut: int,
    tail: int,
    head: int,
    first_triangle: Any,
) -> None:
    """Start to repair a shortcut, with its stored option."""
    progress = repairs.progress[0]
    frame = repairs.frames[unsigned(progress.frame_count)]
    progress.frame_count += 1
    frame.shortcut = shortcut
    frame.tail = tail
    frame.head = head
    frame.is_listed = False
    choice = metric.choice[shortcut]
    frame.first_half = choice.first_half
    frame.second_half = choice.second_half
    frame.middle = choice.middle
    frame.first_triangle = first_triangle
    frame.end_triangle = first_triangle
    frame.best_weight = np.inf
    frame.runner_up = max(choice.runner_up, metric.weight[shortcut])  # it may have been rounded down

    # Fetch what listing its triangles would read first, while its halves are being repaired.
    arc_count = len(topology.below)
    own_arc = signed(shortcut) if tail < head else shortcut - arc_count
    last_lower_arc = signed(topology.first_down[min(tail, head) + 1]) - 1
    prefetch(metric.has_edge, shortcut)
    prefetch(topology.first_down, max(tail, head))
    prefetch(topology.below, own_arc)
    prefetch(topology.below, last_lower_arc)
    prefetch(metric.weight, last_lower_arc + arc_count if tail < head else last_lower_arc)

    if frame.second_half != NONE:
        _look_up_halves(metric, repairs, frame)


@inline
def _check_edges(topology: Topology, csr: Csr, failed: Flags, frame: _Frame) -> None:
    """Let the edges along the frame's shortcut that have not failed compete, with their present weights."""
    u = topology.node[frame.tail]
    v = topology.node[frame.head]
    for arc in range(csr.first_out[u], csr.first_out[u + 1]):
        if csr.head[arc] == v and not failed[csr.edge[arc]] and csr.weight[arc] < frame.best_weight:
            frame.best_weight = csr.weight[arc]
            frame.best_first_half = csr.edge[arc]
            frame.best_second_half = NONE


@inline
def _check_triangle(topology: Topology, metric: Metric, repairs: Repairs, frame: _Frame) -> bool:
    """Let the frame's triangle compete. Return false if a half must be repaired first, in a new frame."""
    weight = frame.first_weight + frame.second_weight
    if weight >= frame.best_weight:
        return True
    if frame.first_is_true and frame.second_is_true:
        frame.best_weight = weight
        frame.best_first_half = frame.first_half
        frame.best_second_half = frame.second_half
        return True
    half = frame.second_half if frame.first_is_true else frame.first_half
    tail = frame.middle if frame.first_is_true else frame.tail
    head = frame.head if frame.first_is_true else frame.middle
    _push_frame(topology, metric, repairs, half, tail, head, frame.end_triangle)
    return False


@inline
def _turn_to_least_triangle(topology: Topology, metric: Metric, repairs: Repairs, frame: _Frame) -> bool:
    """Take the listed triangle with the least bound as the next to check. Return false if none could win."""
    triangles = repairs.triangles
    least = as_id(NONE)
    least_bound = frame.best_weight
    for place in range(frame.first_triangle, frame.end_triangle):
        if triangles[place].weight < least_bound:
            least = as_id(place)
            least_bound = triangles[place].weight
    repairs.progress[0].work += signed(frame.end_triangle - frame.first_triangle)
    if least == NONE:
        return False
    triangle = triangles[least]
    frame.first_half = triangle.first_half
    frame.second_half = triangle.second_half
    frame.middle = topology.below[triangle.second_half]
    triangle.weight = np.inf  # so that it is not taken again
    _look_up_halves(metric, repairs, frame)
    return True


@inline
def _list_other_triangles(
    topology: Topology, layout: Layout, metric: Metric, repairs: Repairs, frame: _Frame
) -> None:
    """List the frame's triangles whose bounds are less than its best weight, except the stored one."""
    free = repairs.triangles[frame.first_triangle :]
    count = list_triangles(
        topology, layout, metric, frame.shortcut, frame.tail, frame.head, frame.best_weight, free
    )
    frame.end_triangle += count
    for place in range(count):
        triangle = free[unsigned(place)]
        if triangle.second_half == frame.second_half:
            triangle.weight = np.inf
        prefetch(metric.choice, triangle.first_half)
        prefetch(metric.choice, triangle.second_half)

    lower = min(frame.tail, frame.head)
    progress = repairs.progress[0]
    progress.listed_count += 1
    progress.work += signed(topology.first_down[lower + 1] - topology.first_down[lower])
