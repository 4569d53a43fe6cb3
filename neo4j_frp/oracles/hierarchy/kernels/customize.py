"""Customization: give every shortcut of a hierarchy its weight.

The shortcuts between a node and its upper neighbours are worked out together, as a *row* that is indexed by
depth. Each starts with its cheapest edge, and then takes the best of its triangles if that is better. The
halves of a triangle belong to the row of its middle, so going from the bottom up finds them finished.
"""

from typing import Any, Final, NamedTuple

import numpy as np

from neo4j_frp.kernels.csr import NONE, Csr, Ids, first_at_least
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
    block_width,
    first_slot,
    set_runner_up,
    shortcut_along,
    signed,
)

_LOOK_AHEAD: Final = 3  # rows


class Row(NamedTuple):
    """Working memory for one node's row. Each array is indexed by [direction, depth of the upper end]."""

    weight: Weights  # of the best option so far
    runner_up: Weights  # the weight of the second best
    near_arc: Ids  # the arc between that option's middle and the node itself; NONE for an edge
    far_arc: Ids  # the arc between its middle and the upper end
    edge: Ids  # the cheapest, or NONE


class Customization(NamedTuple):
    """What one thread needs to work out rows."""

    topology: Topology
    layout: Layout
    metric: Metric
    forward: Csr
    backward: Csr
    row: Row


def new_row(height: int, dtype: Any) -> Row:
    shape = (2, whole_vectors(height))
    return Row(
        weight=aligned_full(shape, np.inf, dtype),
        runner_up=aligned_full(shape, np.inf, dtype),
        near_arc=aligned_full(shape, NONE, np.uint32),
        far_arc=aligned_full(shape, NONE, np.uint32),
        edge=aligned_full(shape, NONE, np.uint32),
    )


@bare_kernel
def customize_rows(job: Customization, ranks: Ids) -> float:
    """Work out the rows of these nodes in turn. Return the greatest finite weight in them."""
    heaviest = 0.0
    for place in range(len(ranks)):
        if place + 2 * _LOOK_AHEAD < len(ranks):
            _prefetch_edges(job, soon=ranks[place + _LOOK_AHEAD], later=ranks[place + 2 * _LOOK_AHEAD])
        heaviest = max(heaviest, _customize_row(job, ranks[place]))
    return heaviest


@bare_kernel
def has_arc_for_each_edge(topology: Topology, tail: Ids, head: Ids) -> bool:
    """Whether a graph with these edges can be customized on the topology."""
    for edge in range(len(tail)):
        lower = min(topology.rank[tail[edge]], topology.rank[head[edge]])
        upper = max(topology.rank[tail[edge]], topology.rank[head[edge]])
        if lower != upper:
            end_arc = topology.first_down[upper + 1]
            arc = first_at_least(topology.below, topology.first_down[upper], end_arc, lower)
            if arc == end_arc or topology.below[arc] != lower:
                return False
    return True


@inline
def _prefetch_edges(job: Customization, soon: int, later: int) -> None:
    """The graph is not in the order of the ranks, so fetch a node's edges in two steps before its turn."""
    for direction in (UP, DOWN):
        csr = job.forward if direction == UP else job.backward
        prefetch(csr.first_out, job.topology.node[later])
        first_arc = csr.first_out[job.topology.node[soon]]
        prefetch(csr.head, first_arc)
        prefetch(csr.edge, first_arc)
        prefetch(csr.weight, first_arc)
    prefetch(job.topology.rank, job.topology.node[later])


@inline
def _customize_row(job: Customization, u: int) -> float:
    """Return the row's greatest finite weight."""
    layout = job.layout
    row = job.row
    node = layout.nodes[u]
    cleared_from = NONE
    for block in range(node.first_block, node.end_block):
        if layout.block_depth[block] < cleared_from:
            cleared_from = layout.block_depth[block] // LANES * LANES
            _clear_row(row, cleared_from)

    _place_edges(job, u)
    _relax_triangles(job, u)

    heaviest = 0.0
    for block in range(node.first_block, node.end_block):
        for lane in range(block_width(layout, block)):
            slot = as_id(first_slot(layout, block) + lane)
            depth = as_id(layout.block_depth[block] + lane)
            if layout.slot_arc[slot] == NONE:
                continue
            for direction in (UP, DOWN):
                weight = row.weight[direction, depth]
                if weight < np.inf:
                    heaviest = max(heaviest, weight)
                _store_shortcut(job, u, direction, slot, depth)
    return heaviest


@inline
def _clear_row(row: Row, depth: int) -> None:
    """Leave no option at `LANES` depths."""
    infinity = spread(row.weight.dtype.type(np.inf))
    nothing = spread(as_id(NONE))
    for direction in (UP, DOWN):
        store(row.weight[direction], depth, infinity)
        store(row.runner_up[direction], depth, infinity)
        store(row.near_arc[direction], depth, nothing)
        store(row.edge[direction], depth, nothing)


@inline
def _place_edges(job: Customization, u: int) -> None:
    """Give each shortcut of the row its cheapest edge."""
    rank = job.topology.rank
    row = job.row
    node = job.topology.node[u]
    if rank[node] != u:  # the rank of a node that was deleted
        return
    for direction in (UP, DOWN):
        csr = job.forward if direction == UP else job.backward
        for graph_arc in range(csr.first_out[node], csr.first_out[node + 1]):
            v = rank[csr.head[graph_arc]]
            if v > u:
                depth = job.topology.depth[v]
                if csr.weight[graph_arc] < row.weight[direction, depth]:
                    row.weight[direction, depth] = csr.weight[graph_arc]
                    row.edge[direction, depth] = csr.edge[graph_arc]


@inline
def _relax_triangles(job: Customization, u: int) -> None:
    """Try each lower neighbour x as the middle. Contracting x has joined u to all its neighbours above u.

    Ties go to the edge and then to the lowest x, which keeps zero-weight loops out of shortcuts.
    """
    topology = job.topology
    layout = job.layout
    own_depth = layout.nodes[u].depth
    for near_arc in range(topology.first_down[u], topology.first_down[u + 1]):
        middle = layout.nodes[topology.below[near_arc]]
        to_middle = job.metric.weight[shortcut_along(topology, near_arc, signed(DOWN))]
        from_middle = job.metric.weight[near_arc]
        near = as_id(near_arc)
        # One of the blocks holds u itself, so the loop stops in time. Lanes as deep as u are never read.
        block = signed(middle.end_block) - 1
        while block >= middle.first_block and layout.block_depth[block] < own_depth:
            if block < layout.wide_count:
                _relax_block(job, block, spread(to_middle), spread(from_middle), spread(near))
            else:
                _relax_block(job, block, single(to_middle), single(from_middle), single(near))
            block -= 1


@inline
def _relax_block(
    job: Customization, block: int, to_middle: Vector, from_middle: Vector, near: Vector
) -> None:
    """Offer the row the triangles whose far arcs are in one of the middle's blocks."""
    row = job.row
    slot = first_slot(job.layout, block)
    depth = job.layout.block_depth[block]
    far = load(job.layout.slot_arc, slot, near)
    for direction in (UP, DOWN):
        near_weight = to_middle if direction == UP else from_middle
        new = add(near_weight, load(job.metric.slot_weight[direction], slot, near))
        old = load(row.weight[direction], depth, near)
        is_better = less(new, old)
        loser = where(is_better, old, new)
        runner_up = load(row.runner_up[direction], depth, near)
        store(row.runner_up[direction], depth, where(less(loser, runner_up), loser, runner_up))
        store(row.weight[direction], depth, where(is_better, new, old))
        old_near = load(row.near_arc[direction], depth, near)
        store(row.near_arc[direction], depth, where(is_better, near, old_near))
        old_far = load(row.far_arc[direction], depth, near)
        store(row.far_arc[direction], depth, where(is_better, far, old_far))


@inline
def _store_shortcut(job: Customization, u: int, direction: int, slot: int, depth: int) -> None:
    """Copy one shortcut from the row to the metric."""
    topology = job.topology
    metric = job.metric
    row = job.row
    shortcut = shortcut_along(topology, job.layout.slot_arc[slot], direction)
    metric.weight[shortcut] = row.weight[direction, depth]
    metric.slot_weight[direction, slot] = row.weight[direction, depth]
    metric.has_edge[shortcut] = row.edge[direction, depth] != NONE

    choice = metric.choice[shortcut]
    set_runner_up(choice, row.runner_up[direction, depth])

    near_arc = row.near_arc[direction, depth]
    far_arc = row.far_arc[direction, depth]
    if near_arc == NONE:
        choice.first_half = row.edge[direction, depth]
        choice.second_half = NONE
        choice.middle = u
    else:
        down_arc = near_arc if direction == UP else far_arc
        choice.first_half = shortcut_along(topology, down_arc, signed(DOWN))
        choice.second_half = far_arc if direction == UP else near_arc
        choice.middle = topology.below[near_arc]
