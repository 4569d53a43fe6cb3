"""Dijkstra's search from all facilities at once.

It gives each node its *key*, which is the least distance from any facility under the reduced weights, and
the first facility at that distance. Usually that is the answer.

Along an arc that weighs 0, though, a tie may come to light when the node has passed its facility on already.
And with potentials, a key is no distance. A second pass mends both: one facility after another claims what
it reaches along *tight* arcs, those on shortest paths, and adds up the user's own weights.
"""

from typing import Final, NamedTuple

import numpy as np

from neo4j_frp.kernels.csr import NONE, Csr, Floats, Ids, Records, first_at_least
from neo4j_frp.kernels.heap import Heap, new_heap, pop, push
from neo4j_frp.kernels.jit import bare_kernel, inline

_PROGRESS: Final = np.dtype([("touched_count", np.uint32), ("has_late_tie", np.bool_)], align=True)


class Scratch(NamedTuple):
    key: Floats  # node -> its key; infinite between searches
    facility: Ids  # touched node -> its facility
    distance: Floats  # touched node -> its distance, after the second pass
    touched: Ids  # the nodes that have a key
    waiting: Ids  # the queue of the second pass
    heap: Heap
    progress: Records  # one `_PROGRESS` record


def new_scratch(node_count: int, arc_count: int) -> Scratch:
    return Scratch(
        key=np.full(node_count, np.inf),
        facility=np.empty(node_count, np.uint32),
        distance=np.empty(node_count),
        touched=np.empty(node_count + 1, np.uint32),  # `_relax` writes one entry past the last
        waiting=np.empty(node_count, np.uint32),
        heap=new_heap(2 * arc_count + 1),  # a facility's arcs may be relaxed twice
        progress=np.zeros(1, _PROGRESS),
    )


@bare_kernel
def find_keys(
    csr: Csr, zones: Ids, facilities: Ids, start_keys: Floats, highest_key: float, scratch: Scratch
) -> tuple[int, bool]:
    """Return how many nodes are in `scratch.touched`, and whether a tie came too late."""
    key = scratch.key
    heap = scratch.heap
    progress = scratch.progress[0]
    progress.touched_count = len(facilities)
    progress.has_late_tie = False
    for i in range(len(facilities)):
        key[facilities[i]] = start_keys[i]
        scratch.facility[facilities[i]] = facilities[i]
        scratch.touched[i] = facilities[i]
    heap_size = 0
    for i in range(len(facilities)):  # a route may start at a zone
        heap_size = _relax(csr, facilities[i], start_keys[i], facilities[i], highest_key, scratch, heap_size)

    while heap_size > 0:
        own_key = heap.key[0]
        u = heap.item[0]
        heap_size = pop(heap, heap_size)
        if own_key == key[u] and not _is_among(zones, u):  # or else u was settled from a better entry
            heap_size = _relax(csr, u, own_key, scratch.facility[u], highest_key, scratch, heap_size)
    return progress.touched_count, progress.has_late_tie


@inline
def _relax(
    csr: Csr, u: int, own_key: float, facility: int, highest_key: float, scratch: Scratch, heap_size: int
) -> int:
    """Return the heap's new size."""
    key = scratch.key
    progress = scratch.progress[0]
    for arc in range(csr.first_out[u], csr.first_out[u + 1]):
        v = csr.head[arc]
        through_u = own_key + csr.weight[arc]
        if through_u > min(key[v], highest_key):
            continue
        if through_u < key[v]:
            # Whether v is new cannot be predicted, so it is always written, and then counted as 0 or 1.
            scratch.touched[progress.touched_count] = v
            progress.touched_count += int(key[v] == np.inf)
            key[v] = through_u
            scratch.facility[v] = facility
            heap_size = push(scratch.heap, heap_size, through_u, v)
        elif through_u < np.inf and facility < scratch.facility[v]:
            scratch.facility[v] = facility
            if through_u == own_key:
                progress.has_late_tie = True
    return heap_size


@bare_kernel
def claim_nodes(
    csr: Csr, edge_weight: Floats, zones: Ids, facilities: Ids, start_keys: Floats, scratch: Scratch
) -> None:
    """The second pass."""
    for i in range(scratch.progress[0].touched_count):
        scratch.facility[scratch.touched[i]] = NONE
    for i in range(len(facilities)):
        facility = facilities[i]
        end = _claim_neighbours(csr, edge_weight, facility, start_keys[i], 0.0, facility, scratch, 0)
        front = 0
        while front < end:
            u = scratch.waiting[front]
            front += 1
            if not _is_among(zones, u):
                end = _claim_neighbours(
                    csr, edge_weight, u, scratch.key[u], scratch.distance[u], facility, scratch, end
                )

    # A route from one facility may pass through another, but each is its own nearest.
    for facility in facilities:
        scratch.facility[facility] = facility
        scratch.distance[facility] = 0.0


@inline
def _claim_neighbours(
    csr: Csr,
    edge_weight: Floats,
    u: int,
    own_key: float,
    own_distance: float,
    facility: int,
    scratch: Scratch,
    end: int,
) -> int:
    """Add the unclaimed heads of u's tight arcs to the queue, and return its new end."""
    for arc in range(csr.first_out[u], csr.first_out[u + 1]):
        v = csr.head[arc]
        through_u = own_key + csr.weight[arc]
        if through_u == scratch.key[v] and scratch.facility[v] == NONE and through_u < np.inf:
            scratch.facility[v] = facility
            scratch.distance[v] = own_distance + edge_weight[csr.edge[arc]]
            scratch.waiting[end] = v
            end += 1
    return end


@inline
def _is_among(zones: Ids, node: int) -> bool:
    if len(zones) == 0:
        return False
    position = first_at_least(zones, 0, len(zones), node)
    return bool(position < len(zones) and zones[position] == node)
