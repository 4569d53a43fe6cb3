"""The upward search of a contraction hierarchy, as a sweep over one node's ancestors.

All that an end can reach lies on its path to the root, so labels are indexed by depth. They fit in the
processor's first cache, and need no priority queue.
"""

from typing import Final, NamedTuple

import numpy as np

from neo4j_frp.kernels.csr import Floats, Ids, Ints, reverse
from neo4j_frp.kernels.jit import inline
from neo4j_frp.oracles.hierarchy.kernels.customize import DOWN, UP, Metric, Topology
from neo4j_frp.oracles.hierarchy.kernels.repair import DEAD, States

_SHARED: Final = -1


class Sweeps(NamedTuple):
    """Working memory. The direction is UP from the source, and DOWN to the target."""

    chain: Ids  # [direction, depth] -> that end's ancestor
    dist: Floats  # [direction, depth]
    via: Ids  # [direction, depth] -> arc that gave the label
    row: Ints  # [direction, depth] -> where that node's private weights start, or _SHARED
    rows: Floats  # private copies of the weights of each node with a repaired arc
    slots: Ids  # the path in the hierarchy, last slot first


def new_sweeps(height: int, most_arcs: int) -> Sweeps:
    """For a tree whose paths have at most so many nodes, with so many arcs up from them."""
    shape = (2, height)
    labels = np.empty(shape, np.uint32), np.empty(shape), np.empty(shape, np.uint32)
    return Sweeps(
        *labels, np.empty(shape, np.int64), np.empty(2 * most_arcs), np.empty(3 * height, np.uint32)
    )


@inline
def list_ancestors(topology: Topology, sweeps: Sweeps, direction: int, x: int) -> int:
    """Start a query at an end; return its depth."""
    deepest = np.int64(topology.depth[x])
    for depth in range(deepest, -1, -1):
        sweeps.chain[direction, depth], sweeps.row[direction, depth], x = x, _SHARED, topology.parent[x]
    return int(deepest)


@inline
def sweep(
    topology: Topology, metric: Metric, sweeps: Sweeps, state: States, direction: int, deepest: int
) -> int:
    """Label one end's ancestors afresh; return the number of arcs relaxed."""
    dist, via = sweeps.dist[direction], sweeps.via[direction]
    dist[:deepest], dist[deepest] = np.inf, 0.0
    relaxed = 0
    for depth in range(deepest, -1, -1):
        x, row = sweeps.chain[direction, depth], sweeps.row[direction, depth]
        if state[x] == DEAD:
            dist[depth] = np.inf
        if dist[depth] < np.inf:
            start, end = topology.first_up[x], topology.first_up[x + 1]
            depths = topology.upper_depth[start:end]
            if row == _SHARED:
                _relax(dist[depth], metric.weight[direction, start:end], depths, start, dist, via)
            else:
                _relax(dist[depth], sweeps.rows[row:], depths, start, dist, via)
            relaxed += len(depths)
    return relaxed


@inline
def _relax(d: float, weights: Floats, depths: Ids, start: int, dist: Floats, via: Ids) -> None:
    for i in range(len(depths)):
        if d + weights[i] < dist[depths[i]]:
            dist[depths[i]], via[depths[i]] = d + weights[i], start + i


@inline
def best_path(topology: Topology, sweeps: Sweeps, source_depth: int, target_depth: int) -> tuple[float, int]:
    """Join the two sweeps. Return the distance, and the number of slots left in `sweeps.slots`."""
    chain, dist = sweeps.chain, sweeps.dist
    best, top = np.inf, 0
    for depth in range(min(source_depth, target_depth) + 1):
        if chain[UP, depth] != chain[DOWN, depth]:
            break
        if dist[UP, depth] + dist[DOWN, depth] <= best:  # the lowest of equals has no zero-weight loop
            best, top = dist[UP, depth] + dist[DOWN, depth], depth
    if best == np.inf:
        return best, 0
    count = _climb_down(topology, sweeps, DOWN, top, target_depth, 0)
    reverse(sweeps.slots, count)
    return best, _climb_down(topology, sweeps, UP, top, source_depth, count)


@inline
def _climb_down(
    topology: Topology, sweeps: Sweeps, direction: int, depth: int, deepest: int, count: int
) -> int:
    while depth != deepest:
        arc = sweeps.via[direction, depth]
        sweeps.slots[count], count = 2 * arc + direction, count + 1
        depth = topology.depth[topology.lower[arc]]
    return count


@inline
def correct(
    topology: Topology, metric: Metric, sweeps: Sweeps, slot: int, weight: float, used: int
) -> tuple[bool, int]:
    """Make later sweeps see this weight. Return whether that is news, and how much of `rows` is now used."""
    arc, direction = slot >> 1, slot & 1
    x = topology.lower[arc]
    depth, start = topology.depth[x], topology.first_up[x]
    if sweeps.row[direction, depth] == _SHARED:
        if weight == metric.weight[direction, arc]:
            return False, used
        sweeps.row[direction, depth] = used
        for each in range(start, topology.first_up[x + 1]):
            sweeps.rows[used], used = metric.weight[direction, each], used + 1
    at = sweeps.row[direction, depth] + arc - start
    news, sweeps.rows[at] = weight > sweeps.rows[at], weight
    return news, used
