"""The upward search of a contraction hierarchy, as a *sweep*: one pass over a node's ancestors.

All that an end can reach by going up lies on its path to the root of the elimination tree. So the search
needs no priority queue: it relaxes the blocks of each ancestor in turn. Its labels are indexed by depth, and
fit in the processor's first cache. The best path turns at one of the ancestors that both ends share.

A direction names an end: the source's sweep follows UP shortcuts, and the target's follows DOWN shortcuts
backwards.

The metric is shared and read-only. When a repair finds a shortcut heavier than is stored, the query copies
the weights of all slots of its lower end, and corrects its copy. The inner loop so never tests for repairs.
"""

from typing import Any, Final, NamedTuple

import numpy as np

from neo4j_frp.kernels.csr import NONE, Ids, Records
from neo4j_frp.kernels.jit import bare_kernel, inline
from neo4j_frp.kernels.vectors import (
    LANES,
    Vector,
    add,
    aligned_full,
    less,
    load,
    prefetch,
    single,
    spread,
    store,
    where,
    whole_vectors,
)
from neo4j_frp.oracles.hierarchy.kernels.structure import (
    DOWN,
    UP,
    Layout,
    Metric,
    Topology,
    Weights,
    as_id,
    first_slot,
    shortcut_along,
    signed,
    slot_to_depth,
    unsigned,
)
from neo4j_frp.oracles.hierarchy.kernels.suspects import CLEAR, FAILED, States

_END: Final = np.dtype(
    [
        ("depth", np.int64),
        ("copied_count", np.int64),  # how many of its `copied_weights` are in use
        ("needs_sweep", np.bool_),  # whether its labels are missing, or older than a correction
    ],
    align=True,
)
_ANCESTOR: Final = np.dtype(
    [
        ("rank", np.uint32),
        ("first_block", np.uint32),
        ("end_block", np.uint32),
        ("copy_start", np.uint32),  # where its copied weights start, or NONE
    ],
    align=True,
)
_STEP: Final = np.dtype(
    [
        ("shortcut", np.uint32),
        ("tail", np.uint32),  # the rank that it leaves
        ("head", np.uint32),  # the rank that it enters
        ("slot", np.uint32),
        ("lower_depth", np.uint32),
    ],
    align=True,
)


class Sweeps(NamedTuple):
    """Working memory for the sweeps from both ends of one query."""

    ends: Records  # direction -> an `_END` record
    ancestors: Records  # [direction, depth] -> an `_ANCESTOR` record; the deepest is the end itself
    dist: Weights  # [direction, depth] -> distance between the end and that ancestor
    via: Ids  # [direction, depth] -> the depth of the ancestor that gave that distance
    copied_weights: Weights  # [direction, place]
    path: Records  # a `_STEP` record for each shortcut that `list_path` has listed


def new_sweeps(height: int, most_slots: int, dtype: Any) -> Sweeps:
    """For a tree whose paths to the root have at most `height` nodes, with `most_slots` slots in all."""
    labels = (2, whole_vectors(height))
    return Sweeps(
        ends=np.zeros(2, _END),
        ancestors=np.empty((2, height), _ANCESTOR),
        dist=aligned_full(labels, np.inf, dtype),
        via=aligned_full(labels, 0, np.uint32),
        copied_weights=np.empty((2, most_slots), dtype),
        path=np.empty(2 * height, _STEP),
    )


@bare_kernel
def set_ends(layout: Layout, metric: Metric, sweeps: Sweeps, source: int, target: int) -> int:
    """List the ancestors of two ranks, and drop the last query's corrections. Return how many they share."""
    source_depth = signed(layout.nodes[source].depth)
    target_depth = signed(layout.nodes[target].depth)
    for direction in (UP, DOWN):
        end = sweeps.ends[direction]
        end.depth = source_depth if direction == UP else target_depth
        end.copied_count = 0
        end.needs_sweep = True

    # Both climb at once, so that they wait for memory at the same time.
    shared_count = 0
    for depth in range(max(source_depth, target_depth), -1, -1):
        shared_count += source == target
        if depth <= source_depth:
            source = _list_ancestor(
                layout, metric.slot_weight[UP], sweeps.ancestors[UP, unsigned(depth)], source
            )
        if depth <= target_depth:
            target = _list_ancestor(
                layout, metric.slot_weight[DOWN], sweeps.ancestors[DOWN, unsigned(depth)], target
            )
    return shared_count


@inline
def _list_ancestor(layout: Layout, weights: Weights, ancestor: Any, rank: int) -> Any:
    """Fill in an `_ANCESTOR` record. Return the next one's rank."""
    node = layout.nodes[rank]
    ancestor.rank = rank
    ancestor.first_block = node.first_block
    ancestor.end_block = node.end_block
    ancestor.copy_start = NONE
    _prefetch_blocks(layout, weights, node)
    return node.parent


@inline
def _prefetch_blocks(layout: Layout, weights: Weights, node: Any) -> None:
    prefetch(weights, first_slot(layout, node.first_block))
    prefetch(layout.block_depth, node.first_block)
    prefetch(layout.nodes, node.parent)


@inline
def stored_distance(layout: Layout, metric: Metric, sweeps: Sweeps, source: int, target: int) -> float:
    """The distance between two ranks when nothing has failed. It sweeps from both at once, with no path."""
    source_depth = signed(layout.nodes[source].depth)
    target_depth = signed(layout.nodes[target].depth)
    _prefetch_blocks(layout, metric.slot_weight[UP], layout.nodes[source])
    _prefetch_blocks(layout, metric.slot_weight[DOWN], layout.nodes[target])
    from_source = sweeps.dist[UP]
    to_target = sweeps.dist[DOWN]
    _clear_labels(from_source, source_depth)
    _clear_labels(to_target, target_depth)

    best = from_source.dtype.type(np.inf)
    for signed_depth in range(max(source_depth, target_depth), -1, -1):
        depth = as_id(signed_depth)
        if source == target:
            best = min(best, from_source[depth] + to_target[depth])
        if depth <= source_depth:
            node = layout.nodes[source]
            source = node.parent
            if from_source[depth] < best:
                _relax(layout, node, metric.slot_weight[UP], from_source, depth)
        if depth <= target_depth:
            node = layout.nodes[target]
            target = node.parent
            if to_target[depth] < best:
                _relax(layout, node, metric.slot_weight[DOWN], to_target, depth)
    return float(best)


@inline
def label_ancestors(layout: Layout, weights: Weights, end: int, dist: Weights, ranks: Ids, step: int) -> None:
    """Sweep from one rank when nothing has failed. Write each ancestor's rank to `ranks[depth * step]`."""
    rank = as_id(end)
    end_depth = signed(layout.nodes[rank].depth)
    _clear_labels(dist, end_depth)
    for signed_depth in range(end_depth, -1, -1):
        depth = as_id(signed_depth)
        node = layout.nodes[rank]
        ranks[unsigned(signed_depth * step)] = rank
        if dist[depth] < np.inf:
            _relax(layout, node, weights, dist, depth)
        rank = node.parent


@inline
def _clear_labels(dist: Weights, end_depth: int) -> None:
    infinity = spread(dist.dtype.type(np.inf))
    for depth in range(0, end_depth + 1, LANES):
        store(dist, depth, infinity)
    dist[end_depth] = 0


@inline
def _relax(layout: Layout, node: Any, weights: Weights, dist: Weights, depth: int) -> None:
    """Relax the blocks of the ancestor at this depth, which is a `NODE` record."""
    prefetch(layout.nodes, node.parent)
    slot = first_slot(layout, node.first_block)
    distance = dist[depth]
    if node.first_block < layout.wide_count:
        for block in range(node.first_block, node.end_block):
            _lower_labels(dist, layout.block_depth[block], weights, slot, spread(distance))
            slot += LANES
    else:
        for block in range(node.first_block, node.end_block):
            _lower_labels(dist, layout.block_depth[block], weights, slot, single(distance))
            slot += 1


@inline
def _lower_labels(dist: Weights, depth: int, weights: Weights, slot: int, distance: Vector) -> Vector:
    """Relax one block. Return which of its lanes were improved."""
    old = load(dist, depth, distance)
    new = add(distance, load(weights, slot, distance))
    is_better = less(new, old)
    store(dist, depth, where(is_better, new, old))
    return is_better


@bare_kernel
def sweep(
    layout: Layout, metric: Metric, sweeps: Sweeps, states: States, direction: int, nodes_fail: bool
) -> int:
    """Label one end's ancestors afresh, with the query's corrections. Return the number of blocks relaxed."""
    end = sweeps.ends[direction]
    end.needs_sweep = False
    dist = sweeps.dist[direction]
    via = sweeps.via[direction]
    _clear_labels(dist, end.depth)

    block_count = 0
    for signed_depth in range(end.depth, -1, -1):
        depth = as_id(signed_depth)
        ancestor = sweeps.ancestors[direction, depth]
        if nodes_fail and states[ancestor.rank] == FAILED:
            dist[depth] = np.inf
        distance = dist[depth]
        if distance == np.inf:
            continue
        weights = metric.slot_weight[direction]
        slot = first_slot(layout, ancestor.first_block)
        if ancestor.copy_start != NONE:
            weights = sweeps.copied_weights[direction]
            slot = signed(ancestor.copy_start)

        if ancestor.first_block < layout.wide_count:
            for block in range(ancestor.first_block, ancestor.end_block):
                start = layout.block_depth[block]
                is_better = _lower_labels(dist, start, weights, slot, spread(distance))
                store(via, start, where(is_better, spread(depth), load(via, start, is_better)))
                slot += LANES
        else:
            for block in range(ancestor.first_block, ancestor.end_block):
                start = layout.block_depth[block]
                is_better = _lower_labels(dist, start, weights, slot, single(distance))
                store(via, start, where(is_better, single(depth), load(via, start, is_better)))
                slot += 1
        block_count += signed(ancestor.end_block - ancestor.first_block)
    return block_count


@inline
def best_turn(sweeps: Sweeps, shared_count: int) -> tuple[float, int]:
    """Join the two sweeps. Return the distance, and the depth at which the best path turns."""
    best = np.inf
    turning_depth = 0
    for depth in range(shared_count):
        through = sweeps.dist[UP, depth] + sweeps.dist[DOWN, depth]
        if through <= best:  # of equal paths, the one that turns lowest has no zero-weight loop
            best = through
            turning_depth = depth
    return best, turning_depth


@bare_kernel
def list_path(
    topology: Topology,
    layout: Layout,
    metric: Metric,
    sweeps: Sweeps,
    turning_depth: int,
    states: States,
    whole: bool,
) -> int:
    """List the best path's shortcuts: all, or only those with a suspect lower end. Return their number.

    The source's side comes first, and each side goes from the turn to its end.
    """
    count = 0
    for direction in (UP, DOWN):
        depth = turning_depth
        while depth != sweeps.ends[direction].depth:
            upper = sweeps.ancestors[direction, unsigned(depth)]
            lower_depth = sweeps.via[direction, unsigned(depth)]
            lower = sweeps.ancestors[direction, lower_depth]
            if not whole and states[lower.rank] == CLEAR:  # and so are all below it
                break
            step = sweeps.path[unsigned(count)]
            count += 1
            step.slot = slot_to_depth(layout, lower.first_block, depth)
            step.shortcut = shortcut_along(topology, layout.slot_arc[step.slot], direction)
            step.tail = lower.rank if direction == UP else upper.rank
            step.head = upper.rank if direction == UP else lower.rank
            step.lower_depth = lower_depth
            prefetch(metric.choice, step.shortcut)
            prefetch(metric.weight, step.shortcut)
            depth = signed(lower_depth)
    return count


@inline
def correct_weight(layout: Layout, metric: Metric, sweeps: Sweeps, step: Any, weight: float) -> None:
    """Give a step of the path its true weight. If that is news, its end needs another sweep."""
    direction = UP if step.tail < step.head else DOWN
    lower = sweeps.ancestors[direction, step.lower_depth]
    slot = step.slot
    end = sweeps.ends[direction]
    copies = sweeps.copied_weights[direction]
    own_first_slot = first_slot(layout, lower.first_block)
    if lower.copy_start == NONE:
        if weight == metric.slot_weight[direction, slot]:
            return
        lower.copy_start = end.copied_count
        for original in range(own_first_slot, first_slot(layout, lower.end_block)):
            copies[end.copied_count] = metric.slot_weight[direction, original]
            end.copied_count += 1

    place = lower.copy_start + slot - own_first_slot
    old_weight = copies[place]
    copies[place] = weight
    if copies[place] != old_weight:
        end.needs_sweep = True
