"""A 4-ary min-heap without decrease-key: push again, and skip the stale entry when it surfaces.

The caller keeps the size in a local variable, where it can live in a register. The least entry is
`heap.key[0]`, `heap.item[0]`.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import uint64 as u64
from numpy.typing import NDArray

from neo4j_frp.kernels.csr import Ids
from neo4j_frp.kernels.jit import inline


class Heap(NamedTuple):
    key: NDArray[Any]  # floats, or 64-bit integers
    item: Ids


def new_heap(capacity: int, key: type = np.float64) -> Heap:
    """Room for the worst case costs address space only: pages that stay unused are never mapped."""
    return Heap(np.empty(capacity + 3, key), np.empty(capacity + 3, np.uint32))


@inline
def push(heap: Heap, size: int, key: float, item: int) -> int:
    """Add an entry and return the new size."""
    hole = u64(size)
    while hole > 0:
        parent = (hole - u64(1)) >> u64(2)
        if heap.key[parent] <= key:
            break
        heap.key[hole], heap.item[hole] = heap.key[parent], heap.item[parent]
        hole = parent
    heap.key[hole], heap.item[hole] = key, item
    return size + 1


@inline
def pop(heap: Heap, size: int) -> int:
    """Remove the least entry and return the new size."""
    keys, items = heap
    last = u64(size - 1)
    key, item = keys[last], items[last]
    keys[last + u64(1)] = keys[last + u64(2)] = key  # pad the last family with keys that never move up
    hole, child = u64(0), u64(1)
    while child < last:
        # Which child is least cannot be predicted, so it is computed and not branched on.
        k0, k1, k2, k3 = keys[child], keys[child + u64(1)], keys[child + u64(2)], keys[child + u64(3)]
        left, right = child + u64(k1 < k0), child + u64(2) + u64(k3 < k2)
        left_key, right_key = min(k0, k1), min(k2, k3)
        least = min(left_key, right_key)
        if least >= key:
            break
        child = left + (right - left) * u64(right_key < left_key)
        keys[hole], items[hole] = least, items[child]
        hole, child = child, u64(4) * child + u64(1)
    keys[hole], items[hole] = key, item
    return size - 1
