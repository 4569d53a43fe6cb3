"""One source's bottleneck values, once all covered-node tables are full.

The node of a slot whose failure costs most is the one with the dearest detour through the two centers.
Its excess obeys Bellman's equation over the edges into the target, each term being known or another slot's
value. So one Dijkstra over the source's slots finds them all. The idea is Bernstein and Karger's of 2009,
and replaces the slower constructions of sections 7 to 11.
"""

from typing import Any

import numpy as np

from neo4j_frp.kernels.csr import Ids, Ints
from neo4j_frp.kernels.heap import Heap, pop, push
from neo4j_frp.kernels.jit import bare_kernel, kernel
from neo4j_frp.kernels.subtrees import Links
from neo4j_frp.oracles.bernstein_karger.kernels.index import (
    UNREACHED,
    Index,
    on_path,
    slot_count,
    through_centers,
)


@kernel
def fill_bottlenecks(index: Index, into: Links, x: int) -> None:
    pairs, slots = index.pairs[x], index.slot_row[x + 1] - index.slot_row[x]
    order, count, most_arcs = np.empty(len(pairs), np.uint32), 0, 0
    for y in range(len(pairs)):
        if pairs[y].pre != UNREACHED:
            order[pairs[y].pre], count = y, count + 1
            degree = np.int64(into.first_out[y + 1]) - into.first_out[y]
            most_arcs += slot_count(pairs[y].rising, pairs[y].falling) * degree

    worst, value = np.empty(slots, np.uint32), np.full(slots, -1, np.int64)
    _find_worst(index, x, order[:count], np.empty(count, np.uint32), worst, value)
    first_arc, arcs = np.full(slots, -1, np.int64), np.empty((most_arcs, 3), np.int64)
    _link_slots(index, into, x, order[:count], worst, value, first_arc, arcs)
    capacity = slots + most_arcs + 3
    _settle(first_arc, arcs, value, Heap(np.empty(capacity, np.int64), np.empty(capacity, np.uint32)))
    for slot in range(slots):
        index.bottleneck[index.slot_row[x] + slot] = value[slot]


@bare_kernel
def _find_worst(index: Index, x: int, order: Ids, path: Ids, worst: Ids, value: Ints) -> None:
    """For each slot, the node with the greatest excess through the centers, and that excess."""
    pairs, cover, depth = index.pairs[x], index.ahead.cover[x], -1
    for at, y in enumerate(order):
        while depth >= 0 and pairs[path[depth]].end <= at:
            depth -= 1
        depth += 1
        path[depth], b_depth = y, depth
        for i in range(depth - 1, 0, -1):
            v = path[i]
            if cover[v].top == x:
                break
            if index.priority[v] > index.priority[path[b_depth]]:
                b_depth = i
            if b_depth < depth:
                a, b = cover[v], path[b_depth]
                excess, slot = through_centers(index, x, y, a.top, a.steps, b, b_depth - i)
                if excess > value[slot]:
                    worst[slot], value[slot] = v, excess


@bare_kernel
def _link_slots(
    index: Index, into: Links, x: int, order: Ids, worst: Ids, value: Ints, first_arc: Ints, arcs: Ints
) -> None:
    """Lower each value by what is known of its target's neighbours, and list what waits on other slots.

    An arc is its next one out of the same slot, the slot it enters, and its cost.
    """
    pairs, used = index.pairs[x], 0
    for y in order:
        here = pairs[y]
        for slot in range(here.slots, here.slots + slot_count(here.rising, here.falling)):
            w = worst[slot]
            for arc in range(into.first_out[y], into.first_out[y + 1]):
                z = into.head[arc]
                cost = pairs[z].distance + into.weight[arc] - here.distance
                if z == w or pairs[z].pre == UNREACHED or cost >= value[slot]:
                    continue
                if not on_path(index, x, z, w):
                    value[slot] = cost
                    continue
                a, b = index.ahead.cover[x, w], index.behind.cover[z, w]
                excess, other = through_centers(index, x, z, a.top, a.steps, b.top, b.steps)
                value[slot] = min(value[slot], excess + cost)
                if other >= 0:
                    arcs[used, 0], arcs[used, 1], arcs[used, 2] = first_arc[other], slot, cost
                    first_arc[other], used = used, used + 1


@bare_kernel
def _settle(first_arc: Ints, arcs: Ints, value: Any, heap: Heap) -> None:
    """Dijkstra from all slots at once. A slot that lowers no other at first waits until it is lowered."""
    size = 0
    for slot in range(len(value)):
        arc = first_arc[slot]
        while arc >= 0 and value[slot] + arcs[arc, 2] >= value[arcs[arc, 1]]:
            arc = arcs[arc, 0]
        if arc >= 0:
            size = push(heap, size, value[slot], slot)
    while size:
        key, slot = heap.key[0], heap.item[0]
        size = pop(heap, size)
        arc = first_arc[slot] if key == value[slot] else -1
        while arc >= 0:
            to, through = arcs[arc, 1], key + arcs[arc, 2]
            if through < value[to]:
                value[to] = through
                size = push(heap, size, through, to)
            arc = arcs[arc, 0]
