"""A min-heap in which each entry has four children: those of entry i are 4i + 1 to 4i + 4.

It has no decrease-key. To lower a key, push the item again, and skip the outdated entry when it comes to the
top. The least entry is `heap.key[0]`, `heap.item[0]`. The caller keeps the size in a local variable, where it
can live in a register.

Positions are unsigned, which spares Numba's test for a negative index. So are the constants added to them,
since a signed one would make the sum signed again.
"""

from typing import Any, Final, NamedTuple

import numpy as np
from numpy import uint64 as u64
from numpy.typing import NDArray

from neo4j_frp.kernels.csr import Ids
from neo4j_frp.kernels.jit import inline

_PADDING: Final = 3  # `pop` reads all four children even where only the first exists


class Heap(NamedTuple):
    key: NDArray[Any]  # floats, or 64-bit integers
    item: Ids


def new_heap(capacity: int, key: type = np.float64) -> Heap:
    """Room for the worst case costs address space only: pages that stay unused are never mapped."""
    return Heap(key=np.empty(capacity + _PADDING, key), item=np.empty(capacity + _PADDING, np.uint32))


@inline
def push(heap: Heap, size: int, key: float, item: int) -> int:
    """Add an entry and return the new size."""
    # A hole opens at the end, and moves up past every parent with a greater key.
    hole = u64(size)
    while hole > 0:
        parent = (hole - u64(1)) >> u64(2)
        if heap.key[parent] <= key:
            break
        heap.key[hole] = heap.key[parent]
        heap.item[hole] = heap.item[parent]
        hole = parent
    heap.key[hole] = key
    heap.item[hole] = item
    return size + 1


@inline
def pop(heap: Heap, size: int) -> int:
    """Remove the least entry and return the new size."""
    keys = heap.key
    items = heap.item
    last = u64(size - 1)
    last_key = keys[last]
    last_item = items[last]
    # Children that do not exist get this key too, with which they never move up.
    keys[last + u64(1)] = last_key
    keys[last + u64(2)] = last_key

    # A hole opens at the top, and moves down until the last entry fits in it.
    hole = u64(0)
    first_child = u64(1)
    while first_child < last:
        # Which child is least cannot be predicted, so comparisons are added as 0 or 1 and not branched on.
        key0 = keys[first_child]
        key1 = keys[first_child + u64(1)]
        key2 = keys[first_child + u64(2)]
        key3 = keys[first_child + u64(3)]
        left = first_child + u64(key1 < key0)  # the lesser of the first two children
        right = first_child + u64(2) + u64(key3 < key2)  # and of the other two
        left_key = min(key0, key1)
        right_key = min(key2, key3)
        least_key = min(left_key, right_key)
        if least_key >= last_key:
            break
        least_child = left + (right - left) * u64(right_key < left_key)
        keys[hole] = least_key
        items[hole] = items[least_child]
        hole = least_child
        first_child = u64(4) * hole + u64(1)
    keys[hole] = last_key
    items[hole] = last_item
    return size - 1
