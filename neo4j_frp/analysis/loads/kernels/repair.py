"""Find what a failure changes in one target's shortest paths, and look at nothing else.

Distances only grow. So a node that keeps one of its hops keeps its distance, and gains no hop. A node that
loses them all is *displaced*: it needs a new distance, and every link into it stops being a hop for a node
that is not displaced too. This is the method of Ramalingam and Reps (1996).
"""

from typing import NamedTuple

import numpy as np

from neo4j_frp.analysis.loads.kernels.routing import Links, Routes, is_hop
from neo4j_frp.kernels.csr import Flags, Floats, Ids
from neo4j_frp.kernels.heap import Heap, pop, push
from neo4j_frp.kernels.jit import inline


class Repair(NamedTuple):
    """Working memory. Between two uses, its flags are false and its counts are 0."""

    has_failed: Flags  # by link
    hops_lost: Ids  # by node
    changed: Ids  # a list of the nodes that have lost a hop
    is_displaced: Flags  # by node
    displaced: Ids  # a list of those nodes
    distance: Floats  # displaced node -> its new distance
    settled: Ids  # a list of the displaced nodes that still reach the target, nearest first
    heap: Heap


@inline
def mark_failed(repair: Repair, failed: Ids, has_failed: bool) -> None:
    for link in failed:
        repair.has_failed[link] = has_failed


@inline
def carries_traffic(links: Links, routes: Routes, column: int, failed: Ids) -> bool:
    """Whether any traffic for the target crosses one of these links. If none does, none moves."""
    for link in failed:
        tail = links.tail[link]
        if routes.flow[tail, column] > 0:
            head_distance = routes.distance[links.head[link], column]
            if is_hop(links, links.weight[link], routes.distance[tail, column], head_distance):
                return True
    return False


@inline
def repair_routes(links: Links, routes: Routes, column: int, failed: Ids, repair: Repair) -> tuple[int, int]:
    """Repair round links that are marked as failed. Return the lengths of `changed` and `settled`."""
    changed_count, displaced_count = _find_changed(links, routes, column, failed, repair)
    return changed_count, _find_new_distances(links, routes, column, repair, displaced_count)


@inline
def forget_repair(repair: Repair, changed_count: int) -> None:
    for place in range(changed_count):
        node = repair.changed[place]
        repair.hops_lost[node] = 0
        repair.is_displaced[node] = False


@inline
def new_distance(routes: Routes, column: int, repair: Repair, node: int) -> float:
    distance: float = repair.distance[node] if repair.is_displaced[node] else routes.distance[node, column]
    return distance


@inline
def is_new_hop(links: Links, routes: Routes, column: int, repair: Repair, arc: int, distance: float) -> bool:
    """Whether an arc of `links.out` is a hop during the failure. `distance` is its tail's new, finite one."""
    out = links.out
    head = out.head[arc]
    if not is_hop(links, out.weight[arc], distance, new_distance(routes, column, repair, head)):
        return False
    if repair.is_displaced[head] and not repair.is_displaced[out.tail[arc]]:  # longer, if only by noise
        return False
    return not repair.has_failed[out.edge[arc]]


@inline
def _find_changed(links: Links, routes: Routes, column: int, failed: Ids, repair: Repair) -> tuple[int, int]:
    """List the changed nodes and the displaced ones, and return how many there are of each."""
    counts = (0, 0)
    for link in failed:
        tail = links.tail[link]
        tail_distance = routes.distance[tail, column]
        head_distance = routes.distance[links.head[link], column]
        if tail_distance < np.inf and is_hop(links, links.weight[link], tail_distance, head_distance):
            counts = _lose_hop(routes, column, repair, tail, counts)

    into = links.into
    place = 0
    while place < counts[1]:
        node = repair.displaced[place]
        place += 1
        distance = routes.distance[node, column]
        for arc in range(into.first_out[node], into.first_out[node + 1]):
            before = into.head[arc]
            was_hop = is_hop(links, into.weight[arc], routes.distance[before, column], distance)
            if was_hop and not repair.has_failed[into.edge[arc]]:  # a failed one is counted already
                counts = _lose_hop(routes, column, repair, before, counts)
    return counts


@inline
def _lose_hop(
    routes: Routes, column: int, repair: Repair, node: int, counts: tuple[int, int]
) -> tuple[int, int]:
    changed_count, displaced_count = counts
    if repair.hops_lost[node] == 0:
        repair.changed[changed_count] = node
        changed_count += 1
    repair.hops_lost[node] += 1
    if repair.hops_lost[node] == routes.hop_count[node, column]:
        repair.is_displaced[node] = True
        repair.displaced[displaced_count] = node
        displaced_count += 1
    return changed_count, displaced_count


@inline
def _find_new_distances(
    links: Links, routes: Routes, column: int, repair: Repair, displaced_count: int
) -> int:
    """Dijkstra's search among the displaced nodes. Each starts with its best link to one that is not."""
    out = links.out
    heap = repair.heap
    size = 0
    for place in range(displaced_count):
        node = repair.displaced[place]
        best = np.inf
        for arc in range(out.first_out[node], out.first_out[node + 1]):
            after = out.head[arc]
            if not (repair.is_displaced[after] or repair.has_failed[out.edge[arc]]):
                best = min(best, out.weight[arc] + routes.distance[after, column])
        repair.distance[node] = best
        if best < np.inf:
            size = push(heap, size, best, node)

    into = links.into
    settled_count = 0
    while size > 0:
        key = heap.key[0]
        node = heap.item[0]
        size = pop(heap, size)
        if key > repair.distance[node]:
            continue
        repair.settled[settled_count] = node
        settled_count += 1
        for arc in range(into.first_out[node], into.first_out[node + 1]):
            before = into.head[arc]
            if repair.is_displaced[before] and not repair.has_failed[into.edge[arc]]:
                through = key + into.weight[arc]
                if through < repair.distance[before]:
                    repair.distance[before] = through
                    size = push(heap, size, through, before)
    return settled_count
