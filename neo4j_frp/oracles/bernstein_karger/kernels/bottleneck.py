"""Find the bottlenecks of one source's slots, once the tables of covered nodes are full.

1. A slot's *worst* node, whose failure costs most, is the one with the greatest excess through the two
   centers. A scan along each path finds it.
2. Without that node, the best way to the target ends in some edge from a neighbour. The excess at the
   neighbour is either known already, or depends on the bottleneck of one of the neighbour's slots.
3. These dependencies form a graph over the source's slots, and one run of Dijkstra's algorithm solves it.

The idea is Bernstein and Karger's of 2009, and it replaces sections 7 to 11 of their paper of 2008. Step 1
scans where they use range maxima, which adds O(n²h) to the whole build on paths of h edges.
"""

from typing import Final, NamedTuple

import numpy as np

from neo4j_frp.kernels.csr import Ids, Ints, Records
from neo4j_frp.kernels.heap import Heap, pop, push
from neo4j_frp.kernels.jit import bare_kernel, inline, kernel
from neo4j_frp.kernels.subtrees import Links
from neo4j_frp.oracles.bernstein_karger.kernels.index import (
    NO_SLOT,
    UNREACHED,
    Index,
    on_path,
    slot_count,
    through_centers,
    through_centers_of,
)

# An entry in one slot's linked list. It says that another slot's value is at most this one's plus a cost.
_DEPENDENT: Final = np.dtype([("next", np.int64), ("slot", np.int64), ("cost", np.int64)])
_END_OF_LIST: Final = -1
_HEAP_PADDING: Final = 3  # as in `new_heap`, which a kernel cannot call


class _Slots(NamedTuple):
    """Working memory for one source's slots."""

    worst: Ids  # slot -> its worst node
    value: Ints  # slot -> the least excess found so far without that node; -1 before there is one
    first_dependent: Ints  # slot -> where its list starts in `dependents`
    dependents: Records


@kernel
def fill_bottlenecks(index: Index, into: Links, x: int) -> None:
    """Fill the row of x in `index.bottleneck`."""
    pairs = index.pairs[x]
    preorder = np.empty(len(pairs), np.uint32)
    reached = 0
    most_dependents = 0
    for y in range(len(pairs)):
        if pairs[y].pre != UNREACHED:
            preorder[pairs[y].pre] = y
            reached += 1
            edges_in = np.int64(into.first_out[y + 1]) - into.first_out[y]
            most_dependents += slot_count(pairs[y]) * edges_in

    first_slot = index.slot_row[x]
    count = index.slot_row[x + 1] - first_slot
    slots = _Slots(
        worst=np.empty(count, np.uint32),
        value=np.full(count, -1, np.int64),
        first_dependent=np.full(count, _END_OF_LIST, np.int64),
        dependents=np.empty(most_dependents, _DEPENDENT),
    )
    capacity = count + most_dependents + _HEAP_PADDING
    heap = Heap(key=np.empty(capacity, np.int64), item=np.empty(capacity, np.uint32))

    _find_worst_nodes(index, x, preorder[:reached], slots, path=np.empty(reached, np.uint32))
    _list_dependents(index, into, x, preorder[:reached], slots)
    _lower_dependents(slots, heap)
    for slot in range(count):
        index.bottleneck[first_slot + slot] = slots.value[slot]


@bare_kernel
def _find_worst_nodes(index: Index, x: int, preorder: Ids, slots: _Slots, path: Ids) -> None:
    """Give each slot its worst node and, as its value, that node's excess through the centers."""
    pairs = index.pairs[x]
    cover = index.ahead.cover[x]
    y_depth = -1
    for position, y in enumerate(preorder):
        # Make `path` the path to y, by depth: drop the nodes whose subtrees have ended, and add y.
        while y_depth >= 0 and pairs[path[y_depth]].end <= position:
            y_depth -= 1
        y_depth += 1
        path[y_depth] = y

        # Fail each node in turn, walking back from y. Center b is the highest priority met so far.
        b_depth = y_depth
        for v_depth in range(y_depth - 1, 0, -1):
            v = path[v_depth]
            if cover[v].top == x:  # x is center a from here on, so no slots are left
                break
            if index.priority[v] > index.priority[path[b_depth]]:
                b_depth = v_depth
            if b_depth < y_depth:  # while y is center b, there is no slot
                from_x = cover[v]
                excess, slot = through_centers(
                    index,
                    x,
                    y,
                    a=from_x.top,
                    a_steps=from_x.steps,
                    b=path[b_depth],
                    b_steps=b_depth - v_depth,
                )
                if excess > slots.value[slot]:
                    slots.worst[slot] = v
                    slots.value[slot] = excess


@bare_kernel
def _list_dependents(index: Index, into: Links, x: int, preorder: Ids, slots: _Slots) -> None:
    """Lower each slot's value by what is known of its target's neighbours, and list what it depends on."""
    pairs = index.pairs[x]
    value = slots.value
    listed = 0
    for y in preorder:
        here = pairs[y]
        for slot in range(here.slots, here.slots + slot_count(here)):
            failed = slots.worst[slot]
            for arc in range(into.first_out[y], into.first_out[y + 1]):
                neighbour = into.head[arc]
                # The excess of reaching y by this edge, if the way to the neighbour has none.
                cost = pairs[neighbour].distance + into.weight[arc] - here.distance
                if neighbour == failed or pairs[neighbour].pre == UNREACHED or cost >= value[slot]:
                    continue
                if not on_path(index, x, neighbour, failed):
                    value[slot] = cost
                    continue
                excess, neighbours_slot = through_centers_of(index, x, neighbour, failed)
                value[slot] = min(value[slot], excess + cost)
                if neighbours_slot != NO_SLOT:
                    dependent = slots.dependents[listed]
                    dependent.next = slots.first_dependent[neighbours_slot]
                    dependent.slot = slot
                    dependent.cost = cost
                    slots.first_dependent[neighbours_slot] = listed
                    listed += 1


@bare_kernel
def _lower_dependents(slots: _Slots, heap: Heap) -> None:
    """Dijkstra's algorithm from all slots at once, after which each value is the slot's bottleneck.

    To keep the heap small, a slot that lowers no other at first enters it only if it is lowered itself.
    """
    value = slots.value
    size = 0
    for slot in range(len(value)):
        if _lowers_a_dependent(slots, slot):
            size = push(heap, size, value[slot], slot)

    while size:
        key = heap.key[0]
        slot = heap.item[0]
        size = pop(heap, size)
        if key != value[slot]:  # the slot was lowered again after this entry was pushed
            continue
        entry = slots.first_dependent[slot]
        while entry != _END_OF_LIST:
            dependent = slots.dependents[entry]
            offer = key + dependent.cost
            if offer < value[dependent.slot]:
                value[dependent.slot] = offer
                size = push(heap, size, offer, dependent.slot)
            entry = dependent.next


@inline
def _lowers_a_dependent(slots: _Slots, slot: int) -> bool:
    entry = slots.first_dependent[slot]
    while entry != _END_OF_LIST:
        dependent = slots.dependents[entry]
        if slots.value[slot] + dependent.cost < slots.value[dependent.slot]:
            return True
        entry = dependent.next
    return False
