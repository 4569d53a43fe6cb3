"""Bidirectional Dijkstra around failed edges and nodes."""

from typing import NamedTuple

import numpy as np

from neo4j_frp.kernels.batch import Batch, query
from neo4j_frp.kernels.csr import NONE, Csr, Flags, Floats, Ids
from neo4j_frp.kernels.heap import Heap, new_heap, pop, push
from neo4j_frp.kernels.jit import bare_kernel, inline


class Side(NamedTuple):
    dist: Floats  # node -> distance from this side's end; infinite between queries
    via: Ids  # node -> arc by which it was reached
    touched: Ids  # the nodes whose `dist` is finite
    heap: Heap


class Scratch(NamedTuple):
    """Working memory for one query at a time."""

    ahead: Side
    behind: Side
    failed: Flags  # edge -> whether it is failed; all false between queries
    path: Ids  # the edges of the last route found


def new_scratch(node_count: int, edge_count: int, arc_count: int) -> Scratch:
    def ids() -> Ids:
        return np.empty(2 * node_count, np.uint32)

    def side() -> Side:
        return Side(np.full(node_count, np.inf), ids(), ids(), new_heap(arc_count + 1))

    return Scratch(side(), side(), np.zeros(edge_count, np.bool_), ids())


@bare_kernel
def shortest_path(
    forward: Csr, backward: Csr, weight: Floats, scratch: Scratch, s: int, t: int, edges: Ids, nodes: Ids
) -> tuple[float, int]:
    """Return the distance without those edges and nodes, and how many edges it left in `scratch.path`.

    The distance adds up `weight` along the path, so the price function leaves no rounding in it.
    """
    ahead, behind, failed, path = scratch
    for edge in edges:
        failed[edge] = True
    for node in nodes:  # nothing improves on minus infinity, so the searches never enter these
        ahead.dist[node] = behind.dist[node] = -np.inf

    total, count = np.inf, 0
    if ahead.dist[s] > 0 and ahead.dist[t] > 0:
        meeting = _meet(forward, backward, scratch, s, t)
        if meeting != NONE:
            count = _climb(forward, ahead, meeting, path, 0)
            for i in range(count // 2):
                path[i], path[count - 1 - i] = path[count - 1 - i], path[i]
            count = _climb(backward, behind, meeting, path, count)
            total = 0.0
            for i in range(count):
                total += weight[path[i]]

    for edge in edges:
        failed[edge] = False
    for node in nodes:
        ahead.dist[node] = behind.dist[node] = np.inf
    return total, count


@bare_kernel
def shortest_distances(
    forward: Csr, backward: Csr, weight: Floats, scratch: Scratch, batch: Batch, out: Floats
) -> None:
    for q in range(len(out)):
        s, t, edges, nodes = query(batch, q)
        out[q] = shortest_path(forward, backward, weight, scratch, s, t, edges, nodes)[0]


@inline
def _meet(forward: Csr, backward: Csr, scratch: Scratch, s: int, t: int) -> int:
    """Search from both ends; return a node of a shortest path that both reached, or NONE."""
    ahead, behind, failed, _ = scratch
    size_a, count_a = _start(ahead, s)
    size_b, count_b = _start(behind, t)
    best, meeting = (0.0, s) if s == t else (np.inf, NONE)
    while size_a and size_b and ahead.heap.key[0] + behind.heap.key[0] < best:
        # The smaller frontier moves: it settles fewer nodes, and a cut-off end runs dry at once.
        if size_a <= size_b:
            size_a, count_a, best, meeting = _step(
                forward, ahead, behind.dist, failed, size_a, count_a, best, meeting
            )
        else:
            size_b, count_b, best, meeting = _step(
                backward, behind, ahead.dist, failed, size_b, count_b, best, meeting
            )
    # Undo only what we touched: a full fill makes short queries O(n).
    for i in range(count_a):
        ahead.dist[ahead.touched[i]] = np.inf
    for i in range(count_b):
        behind.dist[behind.touched[i]] = np.inf
    return meeting


@inline
def _start(side: Side, end: int) -> tuple[int, int]:
    side.dist[end], side.via[end], side.touched[0] = 0.0, NONE, end
    return push(side.heap, 0, 0.0, end), 1


@inline
def _step(
    csr: Csr, side: Side, opposite: Floats, failed: Flags, size: int, count: int, best: float, meeting: int
) -> tuple[int, int, float, int]:
    """Settle one node. Return the heap's size, the touched count, the best distance and where it meets."""
    dist, via, touched, heap = side
    d, u = heap.key[0], heap.item[0]
    size = pop(heap, size)
    if d <= dist[u]:
        for arc in range(csr.first_out[u], csr.first_out[u + 1]):
            v, through = csr.head[arc], d + csr.weight[arc]
            if through < dist[v] and not failed[csr.edge[arc]]:
                touched[count] = v
                count += dist[v] == np.inf
                dist[v], via[v] = through, arc
                size = push(heap, size, through, v)
                if through + opposite[v] < best:
                    best, meeting = through + opposite[v], v
    return size, count, best, meeting


@inline
def _climb(csr: Csr, side: Side, node: int, path: Ids, count: int) -> int:
    """Append the edges from `node` to this side's end; return the new count."""
    while side.via[node] != NONE:
        path[count] = csr.edge[side.via[node]]
        count, node = count + 1, csr.tail[side.via[node]]
    return count
