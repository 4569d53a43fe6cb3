"""Distances from a few *starts* to many *ends*, by one sweep up and one down.

This is PHAST (Delling, Goldberg, Nowatzyk and Werneck, 2011), and for chosen ends RPHAST (Delling, Goldberg
and Werneck, 2011). Every best path goes up and then down. So after the sweep up from a start, each node takes
the best of its own label and those that its upper neighbours offer, from the root downwards. Only the ends
and their ancestors are needed: the *selected* nodes.

Taken by descending rank, each node comes after its ancestors, and before any other node of one of their
depths. So the labels are indexed by depth here too, and stay in the processor's first cache however large the
graph.

Starts are sources, or else targets, from which both sweeps follow the shortcuts backwards.
"""

from typing import Any, Final, NamedTuple

import numpy as np

from neo4j_frp.kernels.csr import NONE, Floats, Ids
from neo4j_frp.kernels.jit import bare_kernel, inline
from neo4j_frp.kernels.vectors import (
    LANES,
    MANY_LANES,
    Vector,
    add,
    equal,
    less,
    load,
    spread,
    spread_many,
    store,
    where,
)
from neo4j_frp.oracles.hierarchy.kernels.structure import (
    SHORT_EXACT_BELOW,
    Layout,
    Weights,
    as_id,
    block_width,
    first_slot,
    signed,
    unsigned,
)
from neo4j_frp.oracles.hierarchy.kernels.sweep import label_ancestors

GROUP: Final = MANY_LANES  # how many starts are swept at once


class Descent(NamedTuple):
    """What the sweeps of one matrix share."""

    layout: Layout
    up_weight: Weights  # slot -> its weight on the way up
    down_weight: Weights  # slot -> its weight on the way down
    selected: Ids  # the ranks of the ends and their ancestors, descending
    out: Floats  # the matrix, flat
    start_step: int  # from one start's entries in it to the next one's
    end_step: int


class Selection(NamedTuple):
    """For groups: the selected nodes' open arcs from above, side by side, and their ends. A node's *place* is
    its position in `Descent.selected`."""

    depth: Ids  # place -> depth
    first_arc: Ids  # place -> its first arc; one more entry ends the last node's
    upper_label: Ids  # arc -> where the labels of its upper end begin
    weight: Weights  # arc -> its weight
    end_rank: Ids  # the ranks of the ends, descending, and then NONE
    end_number: Ids  # for each of those, which of the matrix's ends it is


class Labels(NamedTuple):
    """Working memory for one start, by depth; or for one group, by depth * GROUP + the start's lane."""

    ancestor: Ids  # the rank of the start's ancestor, or NONE
    up: Weights  # the distance to that ancestor on the way up
    down: Weights  # the distance to the last node of that depth on the way down
    spare: Weights  # for one start, its distances by place; for a group, one start's `up`
    lanes: Weights  # where a vector is taken apart


@bare_kernel
def select(layout: Layout, ends: Ids, last_at_depth: Ids, selected: Ids) -> int:
    """List descending ranks with their ancestors. Return how many. `last_at_depth` must start at NONE."""
    count = 0
    for end in ends:
        new_count = 0
        rank = end
        while rank != NONE and last_at_depth[layout.nodes[rank].depth] != rank:
            last_at_depth[layout.nodes[rank].depth] = rank
            rank = layout.nodes[rank].parent
            new_count += 1
        end_depth = signed(layout.nodes[end].depth)
        for depth in range(end_depth - new_count + 1, end_depth + 1):
            selected[count] = last_at_depth[depth]
            count += 1
    return count


@bare_kernel
def sweep_one(descent: Descent, labels: Labels, start: int, number: int, end_places: Ids) -> bool:
    """Fill in the entries of the start with this number. Return whether any is too long for short floats."""
    layout = descent.layout
    by_place = labels.spare
    labels.ancestor[:] = NONE
    label_ancestors(layout, descent.up_weight, start, labels.up, labels.ancestor, 1)

    for place, rank in enumerate(descent.selected):
        node = layout.nodes[rank]
        best = _best_offer(descent, labels, node)
        if labels.ancestor[node.depth] == rank:
            best = min(best, labels.up[node.depth])
        labels.down[node.depth] = best
        by_place[unsigned(place)] = best

    is_too_long = False
    for end, place in enumerate(end_places):
        descent.out[unsigned(number * descent.start_step + end * descent.end_step)] = by_place[place]
        is_too_long |= _is_long(by_place[place])
    return is_too_long


@inline
def _best_offer(descent: Descent, labels: Labels, node: Any) -> Any:
    """The shortest way down to a node, which is a `NODE` record."""
    layout = descent.layout
    slot = first_slot(layout, node.first_block)
    best = labels.down.dtype.type(np.inf)
    if node.first_block >= layout.wide_count:
        for block in range(node.first_block, node.end_block):
            best = min(best, labels.down[layout.block_depth[block]] + descent.down_weight[unsigned(slot)])
            slot += 1
        return best

    bests = spread(best)
    for block in range(node.first_block, node.end_block):
        above = load(labels.down, layout.block_depth[block], bests)
        bests = _minimum(add(above, load(descent.down_weight, slot, bests)), bests)
        slot += LANES
    store(labels.lanes, 0, bests)
    for lane in range(LANES):
        best = min(best, labels.lanes[lane])
    return best


@bare_kernel
def copy_arcs(descent: Descent, selection: Selection) -> None:
    """Fill in the first four arrays of a selection, which has room for each slot of the selected nodes."""
    layout = descent.layout
    count = 0
    for place, rank in enumerate(descent.selected):
        node = layout.nodes[rank]
        selection.depth[place] = node.depth
        selection.first_arc[place] = count
        slot = first_slot(layout, node.first_block)
        width = block_width(layout, node.first_block)
        for block in range(node.first_block, node.end_block):
            for lane in range(width):
                weight = descent.down_weight[unsigned(slot)]
                selection.upper_label[unsigned(count)] = GROUP * (layout.block_depth[block] + lane)
                selection.weight[unsigned(count)] = weight
                count += weight < np.inf  # or else the next one takes its place
                slot += 1
    selection.first_arc[len(descent.selected)] = count


@bare_kernel
def sweep_group(descent: Descent, selection: Selection, labels: Labels, starts: Ids, first: int) -> bool:
    """Act as `sweep_one` for up to `GROUP` starts, a lane each, whose numbers begin with `first`."""
    labels.ancestor[:] = NONE
    for lane, start in enumerate(starts):
        label_ancestors(descent.layout, descent.up_weight, start, labels.spare, labels.ancestor[lane:], GROUP)
        for depth in range(descent.layout.nodes[start].depth + 1):
            labels.up[unsigned(depth * GROUP + lane)] = labels.spare[unsigned(depth)]

    infinity = spread_many(labels.down.dtype.type(np.inf))
    is_too_long = False
    next_end = as_id(0)
    for place, rank in enumerate(descent.selected):
        own = GROUP * signed(selection.depth[unsigned(place)])
        is_ancestor = equal(load(labels.ancestor, own, infinity), spread_many(rank))
        best = where(is_ancestor, load(labels.up, own, infinity), infinity)
        for arc in range(selection.first_arc[unsigned(place)], selection.first_arc[unsigned(place + 1)]):
            above = load(labels.down, selection.upper_label[arc], infinity)
            best = _minimum(add(above, spread_many(selection.weight[arc])), best)
        store(labels.down, own, best)

        while selection.end_rank[next_end] == rank:
            entry = first * descent.start_step + signed(selection.end_number[next_end]) * descent.end_step
            for lane in range(len(starts)):
                distance = labels.down[unsigned(own + lane)]
                descent.out[unsigned(entry + lane * descent.start_step)] = distance
                is_too_long |= _is_long(distance)
            next_end = as_id(next_end + 1)
    return is_too_long


@inline
def _minimum(a: Vector, b: Vector) -> Vector:
    return where(less(a, b), a, b)


@inline
def _is_long(distance: float) -> bool:
    return (distance >= SHORT_EXACT_BELOW) & (distance < np.inf)
