"""Bidirectional Dijkstra around failed edges and nodes. It can be run a little at a time."""

from typing import Final, NamedTuple

import numpy as np

from neo4j_frp.kernels.batch import Batch, query
from neo4j_frp.kernels.csr import NONE, Csr, Flags, Floats, Ids, Ints, reverse
from neo4j_frp.kernels.heap import Heap, new_heap, pop, push
from neo4j_frp.kernels.jit import bare_kernel, inline

UNLIMITED: Final = 2**62

# Work is counted, not timed, so that a query always takes the same course. The unit is about a nanosecond.
NODE_WORK: Final = 55
_ARC_WORK: Final = 8


class Side(NamedTuple):
    dist: Floats  # node -> distance from this side's end; infinite between queries
    via: Ids  # node -> arc by which it was reached
    touched: Ids  # the nodes whose `dist` is finite
    heap: Heap


class Scratch(NamedTuple):
    """Working memory for one query at a time."""

    ahead: Side
    behind: Side
    progress: Ints  # each side's heap size and touched count; the best meeting node; the work done
    failed: Flags  # edge -> whether it is failed; all false between queries
    path: Ids  # the edges of the last route found


WORK_DONE: Final = 5


def new_scratch(node_count: int, edge_count: int, arc_count: int) -> Scratch:
    def ids() -> Ids:
        return np.empty(2 * node_count, np.uint32)

    def side() -> Side:
        return Side(np.full(node_count, np.inf), ids(), ids(), new_heap(arc_count + 1))

    return Scratch(side(), side(), np.zeros(6, np.int64), np.zeros(edge_count, np.bool_), ids())


@bare_kernel
def shortest_path(
    forward: Csr, backward: Csr, weight: Floats, scratch: Scratch, s: int, t: int, edges: Ids, nodes: Ids
) -> tuple[float, int]:
    """Return the distance without those edges and nodes, and how many edges it left in `scratch.path`."""
    begin(scratch, s, t, edges, nodes)
    advance(forward, backward, scratch, np.int64(UNLIMITED))  # type: ignore[arg-type]
    result = collect(forward, backward, weight, scratch)
    end(scratch, edges, nodes)
    return result


@bare_kernel
def shortest_distances(
    forward: Csr, backward: Csr, weight: Floats, scratch: Scratch, batch: Batch, out: Floats
) -> None:
    """Answer the queries whose `out` is NaN."""
    for q in range(len(out)):
        if np.isnan(out[q]):
            s, t, edges, nodes = query(batch, q)
            out[q] = shortest_path(forward, backward, weight, scratch, s, t, edges, nodes)[0]


@inline
def begin(scratch: Scratch, s: int, t: int, edges: Ids, nodes: Ids) -> None:
    ahead, behind, progress, failed, _ = scratch
    for edge in edges:
        failed[edge] = True
    for node in nodes:  # nothing improves on minus infinity, so the searches never enter these
        ahead.dist[node] = behind.dist[node] = -np.inf
    progress[:4], progress[4], progress[WORK_DONE] = 0, NONE, 0
    if not len(nodes) or (ahead.dist[s] > 0 and ahead.dist[t] > 0):
        for side, start in ((ahead, s), (behind, t)):
            side.dist[start], side.via[start], side.touched[0] = 0.0, NONE, start
            push(side.heap, 0, 0.0, start)
        progress[:4], progress[4] = 1, s if s == t else NONE


@bare_kernel
def advance(forward: Csr, backward: Csr, scratch: Scratch, until: int) -> bool:
    """Search on until that much work is done in all. Return whether the search is complete."""
    ahead, behind, progress, failed, _ = scratch
    size_a, count_a, size_b, count_b, meeting, work = progress
    best = np.inf if meeting == NONE else ahead.dist[meeting] + behind.dist[meeting]
    while True:
        complete = not (size_a and size_b and ahead.heap.key[0] + behind.heap.key[0] < best)
        if complete or work >= until:
            break
        # The smaller frontier moves: it settles fewer nodes, and a cut-off end runs dry at once.
        if size_a <= size_b:
            size_a, count_a, best, meeting, work = _step(
                forward, ahead, behind.dist, failed, size_a, count_a, best, meeting, work
            )
        else:
            size_b, count_b, best, meeting, work = _step(
                backward, behind, ahead.dist, failed, size_b, count_b, best, meeting, work
            )
    for i, value in enumerate((size_a, count_a, size_b, count_b, meeting, work)):
        progress[i] = value
    return complete


@inline
def collect(forward: Csr, backward: Csr, weight: Floats, scratch: Scratch) -> tuple[float, int]:
    """Put a complete search's edges in `scratch.path`; return their weight and count."""
    ahead, behind, progress, _, path = scratch
    if progress[4] == NONE:
        return np.inf, 0
    count = _climb(forward, ahead, progress[4], path, 0)
    reverse(path, count)
    count = _climb(backward, behind, progress[4], path, count)
    return path_weight(weight, path, count), count


@inline
def path_weight(weight: Floats, path: Ids, count: int) -> float:
    """Adding up the users' own weights leaves none of the price function's rounding in a distance."""
    total = 0.0
    for i in range(count):
        total += weight[path[i]]
    return total


@inline
def end(scratch: Scratch, edges: Ids, nodes: Ids) -> None:
    """Undo only what we touched: a full fill makes short queries O(n)."""
    ahead, behind, progress, failed, _ = scratch
    for side, count in ((ahead, progress[1]), (behind, progress[3])):
        for i in range(count):
            side.dist[side.touched[i]] = np.inf
        for node in nodes:
            side.dist[node] = np.inf
    for edge in edges:
        failed[edge] = False


@inline
def _step(
    csr: Csr,
    side: Side,
    opposite: Floats,
    failed: Flags,
    size: int,
    count: int,
    best: float,
    meeting: int,
    work: int,
) -> tuple[int, int, float, int, int]:
    """Settle one node, and return the last five arguments brought up to date."""
    dist, via, touched, heap = side
    d, u = heap.key[0], heap.item[0]
    size = pop(heap, size)
    if d <= dist[u]:
        for arc in range(csr.first_out[u], csr.first_out[u + 1]):
            work += _ARC_WORK
            v, through = csr.head[arc], d + csr.weight[arc]
            if through < dist[v] and not failed[csr.edge[arc]]:
                touched[count] = v
                count += dist[v] == np.inf
                dist[v], via[v] = through, arc
                size = push(heap, size, through, v)
                if through + opposite[v] < best:
                    best, meeting = through + opposite[v], v
    return size, count, best, meeting, work + NODE_WORK


@inline
def _climb(csr: Csr, side: Side, node: int, path: Ids, count: int) -> int:
    """Append the edges from `node` to this side's end; return the new count."""
    while side.via[node] != NONE:
        path[count] = csr.edge[side.via[node]]
        count, node = count + 1, csr.tail[side.via[node]]
    return count
