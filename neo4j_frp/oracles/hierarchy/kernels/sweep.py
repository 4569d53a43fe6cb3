"""The upward search of a contraction hierarchy, as a *sweep*: one pass over a node's ancestors.

All that an end can reach by going up lies on its path to the root of the elimination tree. So the search
needs no priority queue: it relaxes the arcs of each ancestor in turn. Its labels are indexed by depth, and
fit in the processor's first cache. The best path turns at one of the ancestors that both ends share.

A direction names an end: the source's sweep follows UP shortcuts, and the target's follows DOWN shortcuts
backwards.

The metric is shared and read-only. When a repair finds a shortcut heavier than is stored, the query copies
the weights of all arcs up from that node, and corrects its copy. The inner loop so never tests for repairs.
"""

from typing import Final, NamedTuple

import numpy as np

from neo4j_frp.kernels.csr import Floats, Ids, Ints, Records, reverse
from neo4j_frp.kernels.jit import inline
from neo4j_frp.oracles.hierarchy.kernels.structure import (
    DOWN,
    UP,
    Metric,
    Topology,
    arc_of,
    direction_of,
    shortcut_along,
)
from neo4j_frp.oracles.hierarchy.kernels.suspects import FAILED, States

_NOT_COPIED: Final = -1

_END: Final = np.dtype(
    [
        ("depth", np.int64),
        ("copied_count", np.int64),  # how many of its `copied_weights` are in use
        ("needs_sweep", np.bool_),  # whether its labels are missing, or older than a correction
    ],
    align=True,
)


class Sweeps(NamedTuple):
    """Working memory for the sweeps from both ends of one query."""

    ends: Records  # direction -> an `_END` record
    ancestor: Ids  # [direction, depth] -> that end's ancestor at this depth; the deepest is the end itself
    dist: Floats  # [direction, depth] -> distance between the end and that ancestor
    via: Ids  # [direction, depth] -> the arc that gave that distance
    copy_start: Ints  # [direction, depth] -> where that ancestor's copied weights start, or _NOT_COPIED
    copied_weights: Floats  # [direction, place]
    path: Ids  # the shortcuts of the best path, the last one first


def new_sweeps(height: int, most_arcs: int) -> Sweeps:
    """For a tree whose paths to the root have at most `height` nodes, with `most_arcs` arcs up from them."""
    return Sweeps(
        ends=np.zeros(2, _END),
        ancestor=np.empty((2, height), np.uint32),
        dist=np.empty((2, height)),
        via=np.empty((2, height), np.uint32),
        copy_start=np.empty((2, height), np.int64),
        copied_weights=np.empty((2, most_arcs)),
        # A path goes up and down the tree once, and unpacking it in place may go down once more.
        path=np.empty(3 * height, np.uint32),
    )


@inline
def set_end(topology: Topology, sweeps: Sweeps, direction: int, rank: int) -> None:
    """Start a query at one of its ends: list its ancestors, and drop the last query's corrections."""
    end = sweeps.ends[direction]
    end.depth = topology.depth[rank]
    end.copied_count = 0
    end.needs_sweep = True
    for depth in range(end.depth, -1, -1):
        sweeps.ancestor[direction, depth] = rank
        sweeps.copy_start[direction, depth] = _NOT_COPIED
        rank = topology.parent[rank]


@inline
def needs_sweep(sweeps: Sweeps, direction: int) -> bool:
    return bool(sweeps.ends[direction].needs_sweep)


@inline
def sweep(topology: Topology, metric: Metric, sweeps: Sweeps, states: States, direction: int) -> int:
    """Label one end's ancestors afresh. Return the number of arcs relaxed."""
    end = sweeps.ends[direction]
    end.needs_sweep = False
    dist = sweeps.dist[direction]
    via = sweeps.via[direction]
    dist[: end.depth] = np.inf
    dist[end.depth] = 0.0

    relaxed_count = 0
    for depth in range(end.depth, -1, -1):
        rank = sweeps.ancestor[direction, depth]
        if states[rank] == FAILED:
            dist[depth] = np.inf
        distance = dist[depth]
        if distance == np.inf:
            continue
        first_arc = topology.first_up[rank]
        end_arc = topology.first_up[rank + 1]
        upper_depths = topology.upper_depth[first_arc:end_arc]
        copy_start = sweeps.copy_start[direction, depth]
        if copy_start == _NOT_COPIED:
            weights = metric.weight[direction, first_arc:end_arc]
            _relax_arcs(dist, via, distance, first_arc, upper_depths, weights)
        else:
            # A call of its own, because a writable array has another type than the metric's.
            copied_weights = sweeps.copied_weights[direction, copy_start:]
            _relax_arcs(dist, via, distance, first_arc, upper_depths, copied_weights)
        relaxed_count += len(upper_depths)
    return relaxed_count


@inline
def _relax_arcs(
    dist: Floats, via: Ids, distance: float, first_arc: int, upper_depths: Ids, weights: Floats
) -> None:
    """Relax the arcs up from one node, which is at this distance."""
    for i in range(len(upper_depths)):
        depth = upper_depths[i]
        through = distance + weights[i]
        if through < dist[depth]:
            dist[depth] = through
            via[depth] = first_arc + i


@inline
def best_path(topology: Topology, sweeps: Sweeps) -> tuple[float, int]:
    """Join the two sweeps. Return the distance, and the number of shortcuts left in `sweeps.path`."""
    best = np.inf
    turning_depth = 0
    for depth in range(min(sweeps.ends[UP].depth, sweeps.ends[DOWN].depth) + 1):
        if sweeps.ancestor[UP, depth] != sweeps.ancestor[DOWN, depth]:
            break
        through = sweeps.dist[UP, depth] + sweeps.dist[DOWN, depth]
        if through <= best:  # of equal paths, the one that turns lowest has no zero-weight loop
            best = through
            turning_depth = depth
    if best == np.inf:
        return best, 0

    down_count = _list_shortcuts(topology, sweeps, DOWN, turning_depth, sweeps.path)
    reverse(sweeps.path, down_count)
    up_count = _list_shortcuts(topology, sweeps, UP, turning_depth, sweeps.path[down_count:])
    return best, down_count + up_count


@inline
def _list_shortcuts(topology: Topology, sweeps: Sweeps, direction: int, depth: int, shortcuts: Ids) -> int:
    """Fill `shortcuts` with those between an ancestor and the end, from the top. Return their number."""
    count = 0
    while depth != sweeps.ends[direction].depth:
        arc = sweeps.via[direction, depth]
        shortcuts[count] = shortcut_along(arc, direction)
        count += 1
        depth = topology.depth[topology.lower[arc]]
    return count


@inline
def correct_weight(topology: Topology, metric: Metric, sweeps: Sweeps, shortcut: int, weight: float) -> None:
    """Give a shortcut of the best path its true weight. If that is heavier, its end needs a new sweep."""
    arc = arc_of(shortcut)
    direction = direction_of(shortcut)
    lower = topology.lower[arc]
    depth = topology.depth[lower]
    if sweeps.copy_start[direction, depth] == _NOT_COPIED:
        if weight == metric.weight[direction, arc]:
            return
        _copy_weights(topology, metric, sweeps, direction, lower)

    place = sweeps.copy_start[direction, depth] + arc - topology.first_up[lower]
    if weight > sweeps.copied_weights[direction, place]:
        sweeps.copied_weights[direction, place] = weight
        sweeps.ends[direction].needs_sweep = True


@inline
def _copy_weights(topology: Topology, metric: Metric, sweeps: Sweeps, direction: int, rank: int) -> None:
    """Give the query its own copy of the weights of the arcs up from one ancestor."""
    end = sweeps.ends[direction]
    place = end.copied_count
    sweeps.copy_start[direction, topology.depth[rank]] = place
    for arc in range(topology.first_up[rank], topology.first_up[rank + 1]):
        sweeps.copied_weights[direction, place] = metric.weight[direction, arc]
        place += 1
    end.copied_count = place
