"""Customize a hierarchy partially, after some edges have got other weights.

The shortcuts along those edges are worked out again. One whose weight changes is a half of triangles above
it. Where such a triangle was or is among the best two options of its shortcut, that shortcut is worked out
again too. They are taken from the bottom up, so each finds its halves finished. The metric ends up as a full
customization would make it.
"""

from typing import Final, NamedTuple

import numpy as np

from neo4j_frp.kernels.csr import NONE, Csr, Ids, Records
from neo4j_frp.kernels.heap import Heap, new_heap, pop, push
from neo4j_frp.kernels.jit import bare_kernel, inline
from neo4j_frp.oracles.hierarchy.kernels.structure import (
    DOWN,
    ROUND_DOWN,
    UP,
    Layout,
    Metric,
    Topology,
    as_id,
    block_width,
    first_slot,
    set_runner_up,
    shortcut_along,
    signed,
    slot_to_depth,
    unsigned,
)
from neo4j_frp.oracles.hierarchy.kernels.triangles import TRIANGLE, list_triangles

# A shortcut's key in the queue is made of its lower end, its upper end and its direction, in these bits.
_LOWER_SHIFT: Final = 32
_UPPER_SHIFT: Final = 1
_UPPER_MASK: Final = 2**31 - 1

_GENEROUS: Final = 1.1  # times the last runner-up, which the best two triangles mostly stay below


class Scratch(NamedTuple):
    queue: Heap  # of the shortcuts to work out again; one may be in it several times
    ancestors: Ids  # depth -> rank, for the lower end of the shortcut in hand
    triangles: Records  # of that shortcut


class Changes(NamedTuple):
    """A writable metric, its graph, and working memory."""

    topology: Topology
    layout: Layout
    metric: Metric
    forward: Csr
    tail: Ids  # edge -> node it leaves
    head: Ids  # edge -> node it enters
    directed: bool
    most_steps: int  # how many shortcuts may be queued before a full customization is cheaper
    scratch: Scratch


def new_scratch(most_steps: int, height: int, most_lower_neighbours: int) -> Scratch:
    return Scratch(
        queue=new_heap(most_steps + height + 2, key=np.int64),
        ancestors=np.empty(height, np.uint32),
        triangles=np.empty(most_lower_neighbours, TRIANGLE),
    )


@bare_kernel
def customize_changes(job: Changes, edges: Ids) -> float:
    """Follow the new weights of these edges. Return the greatest finite weight that a shortcut has got.

    NaN if the changes reach too far. The metric must then be customized in full.
    """
    queue = job.scratch.queue
    size = 0
    for edge in edges:
        tail = job.topology.rank[job.tail[edge]]
        head = job.topology.rank[job.head[edge]]
        if size > job.most_steps:
            return np.nan
        if tail != head:
            size = _enqueue(job, size, tail, head)
            if not job.directed:
                size = _enqueue(job, size, head, tail)

    heaviest = 0.0
    steps = 0
    last_key = -1
    listed_depth = -1  # `ancestors` is a path from a root down to this depth
    while size > 0:
        steps += 1
        if steps + size > job.most_steps:
            return np.nan
        key = queue.key[0]
        size = pop(queue, size)
        if key == last_key:
            continue
        last_key = key
        lower = as_id(key >> _LOWER_SHIFT)
        upper = as_id(key >> _UPPER_SHIFT & _UPPER_MASK)
        direction = key & 1

        slot = slot_to_depth(
            job.layout, job.layout.nodes[lower].first_block, signed(job.layout.nodes[upper].depth)
        )
        old_weight = job.metric.slot_weight[direction, slot]
        shortcut = shortcut_along(job.topology, job.layout.slot_arc[slot], direction)
        tail = lower if direction == UP else upper
        head = upper if direction == UP else lower
        _work_out(job, shortcut, tail, head)
        weight = job.metric.weight[shortcut]
        if weight != old_weight:
            job.metric.slot_weight[direction, slot] = weight
            if weight < np.inf:
                heaviest = max(heaviest, weight)
            listed_depth = _list_ancestors(job, lower, listed_depth)
            size = _enqueue_dependents(job, size, lower, upper, direction, min(weight, old_weight))
    return heaviest


@inline
def _enqueue(job: Changes, size: int, tail: int, head: int) -> int:
    """Queue the shortcut between two ranks. Return the queue's new size."""
    direction = UP if tail < head else DOWN
    key = signed(min(tail, head)) << _LOWER_SHIFT | signed(max(tail, head)) << _UPPER_SHIFT | direction
    return push(job.scratch.queue, size, key, 0)


@inline
def _work_out(job: Changes, shortcut: int, tail: int, head: int) -> None:
    """Give a shortcut the best of its options. Ties go to the edge, and then to the lowest middle."""
    topology = job.topology
    metric = job.metric
    choice = metric.choice[shortcut]
    best, edge = _cheapest_edge(job.forward, topology.node[tail], topology.node[head])
    metric.has_edge[shortcut] = edge != NONE

    # Most triangles are far too heavy. So first try only those near the best two of before.
    triangles = job.scratch.triangles
    limit = _GENEROUS * choice.runner_up
    while True:
        count = list_triangles(topology, job.layout, metric, shortcut, tail, head, limit, triangles)
        if count >= 2 or limit == np.inf:
            break
        limit = np.inf

    choice.first_half = edge
    choice.second_half = NONE
    choice.middle = min(tail, head)
    runner_up = np.inf
    for place in range(count):
        triangle = triangles[unsigned(place)]
        middle = topology.below[triangle.second_half]
        wins_tie = choice.second_half != NONE and middle < choice.middle
        runner_up = min(runner_up, max(triangle.weight, best))
        if triangle.weight < best or (triangle.weight == best and wins_tie):
            best = triangle.weight
            choice.first_half = triangle.first_half
            choice.second_half = triangle.second_half
            choice.middle = middle
    metric.weight[shortcut] = best
    set_runner_up(choice, runner_up)


@inline
def _cheapest_edge(csr: Csr, u: int, v: int) -> tuple[float, int]:
    """The weight and the number of the cheapest open edge from u to v; or infinity and NONE."""
    weight = np.inf
    edge = NONE
    for arc in range(csr.first_out[u], csr.first_out[u + 1]):
        if csr.head[arc] == v and csr.weight[arc] < weight:
            weight = csr.weight[arc]
            edge = csr.edge[arc]
    return weight, edge


@inline
def _list_ancestors(job: Changes, rank: int, listed_depth: int) -> int:
    """Make `ancestors` the path down to this node, as far as it is not yet. Return the node's depth."""
    ancestors = job.scratch.ancestors
    own_depth = signed(job.layout.nodes[rank].depth)
    for depth in range(own_depth, -1, -1):
        if depth <= listed_depth and ancestors[depth] == rank:
            break
        ancestors[depth] = rank
        rank = job.layout.nodes[rank].parent
    return own_depth


@inline
def _enqueue_dependents(job: Changes, size: int, lower: int, upper: int, direction: int, least: float) -> int:
    """Queue the shortcuts that a changed one matters to. `least` is the lesser of its old and new weights.

    It forms a triangle with the shortcut in the other direction to each other upper neighbour of `lower`.
    """
    layout = job.layout
    metric = job.metric
    node = layout.nodes[lower]
    upper_depth = signed(layout.nodes[upper].depth)
    other_weights = metric.slot_weight[1 - direction]
    for block in range(node.first_block, node.end_block):
        for lane in range(block_width(layout, block)):
            weight = least + other_weights[unsigned(first_slot(layout, block) + lane)]
            depth = layout.block_depth[block] + lane
            if weight == np.inf or depth == upper_depth:
                continue
            other = job.scratch.ancestors[unsigned(depth)]
            tail = other if direction == UP else upper
            head = upper if direction == UP else other
            slot = slot_to_depth(layout, layout.nodes[min(other, upper)].first_block, min(depth, upper_depth))
            shortcut = shortcut_along(job.topology, layout.slot_arc[unsigned(slot)], signed(tail > head))
            runner_up = metric.choice[shortcut].runner_up
            if weight * ROUND_DOWN**2 <= runner_up or runner_up == 0:
                size = _enqueue(job, size, tail, head)
    return size
