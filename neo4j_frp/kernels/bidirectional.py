"""Bidirectional Dijkstra around failed edges and nodes.

One side searches forward from the source, and the other backward from the target. A node that both have
reached gives a route. The best such route is the shortest once the two sides' next distances add up to no
less than its length.

`shortest_path` runs a whole search. The hierarchy runs one a little at a time, in four steps: `begin`,
`advance` as often as it likes, `collect_path` once the search is complete, and always `clean_up`.
"""

from typing import Final, NamedTuple

import numpy as np

from neo4j_frp.kernels.batch import Batch, query
from neo4j_frp.kernels.csr import NONE, Csr, Flags, Floats, Ids, Records, reverse
from neo4j_frp.kernels.heap import Heap, new_heap, pop, push
from neo4j_frp.kernels.jit import bare_kernel, inline

# Work is counted, not timed, so that a query always takes the same course. The unit is about a nanosecond.
NODE_WORK: Final = 55  # to take a node from a heap
_ARC_WORK: Final = 8  # to look at an arc
UNLIMITED_WORK: Final = 2**62

# The distance of a failed node. Nothing improves on it, so neither side ever enters such a node.
_BLOCKED: Final = -np.inf

_SIZES: Final = np.dtype([("heap", np.int64), ("touched", np.uint32)], align=True)
_PROGRESS: Final = np.dtype(
    [
        ("best", np.float64),  # the length of the best route so far
        ("meeting", np.int64),  # the node where the two sides of that route meet, or NONE
        ("work", np.int64),  # done since `begin`
    ],
    align=True,
)


class Side(NamedTuple):
    """The search from one end."""

    dist: Floats  # node -> distance from this side's end; infinite between queries
    via: Ids  # node -> arc by which it was reached
    touched: Ids  # the nodes that were reached
    heap: Heap
    sizes: Records  # one `_SIZES` record: how many entries `heap` and `touched` have


class Scratch(NamedTuple):
    """Working memory for one query at a time."""

    from_source: Side
    from_target: Side
    progress: Records  # one `_PROGRESS` record
    failed: Flags  # edge -> whether it is failed; all false between queries
    path: Ids  # the edges of the last route found


def new_scratch(node_count: int, edge_count: int, arc_count: int) -> Scratch:
    return Scratch(
        from_source=_new_side(node_count, arc_count),
        from_target=_new_side(node_count, arc_count),
        progress=np.zeros(1, _PROGRESS),
        failed=np.zeros(edge_count, np.bool_),
        path=np.empty(2 * node_count, np.uint32),
    )


def _new_side(node_count: int, arc_count: int) -> Side:
    return Side(
        dist=np.full(node_count, np.inf),
        via=np.empty(node_count, np.uint32),
        touched=np.empty(node_count + 1, np.uint32),  # `_settle_next` writes one entry past the last
        heap=new_heap(arc_count + 1),
        sizes=np.zeros(1, _SIZES),
    )


def work_done(scratch: Scratch) -> int:
    """The work of the last search, for callers in Python."""
    return int(scratch.progress["work"][0])


@bare_kernel
def shortest_path(
    forward: Csr, backward: Csr, weight: Floats, scratch: Scratch, s: int, t: int, edges: Ids, nodes: Ids
) -> tuple[float, int]:
    """Return the distance without those edges and nodes, and how many edges it left in `scratch.path`.

    The search follows the weights of the arcs. The distance is added up from `weight`, which is by edge.
    """
    begin(scratch, s, t, edges, nodes)
    finish(forward, backward, scratch)
    distance, edge_count = collect_path(forward, backward, weight, scratch)
    clean_up(scratch, edges, nodes)
    return distance, edge_count


@bare_kernel
def shortest_distances(
    forward: Csr, backward: Csr, weight: Floats, scratch: Scratch, batch: Batch, out: Floats
) -> None:
    """Answer the queries whose `out` is NaN."""
    for q in range(len(out)):
        if np.isnan(out[q]):
            s, t, edges, nodes = query(batch, q)
            distance, _ = shortest_path(forward, backward, weight, scratch, s, t, edges, nodes)
            out[q] = distance


@inline
def begin(scratch: Scratch, s: int, t: int, edges: Ids, nodes: Ids) -> None:
    """Mark the failures, and start a side at each end."""
    for edge in edges:
        scratch.failed[edge] = True
    an_end_failed = False
    for node in nodes:
        scratch.from_source.dist[node] = _BLOCKED
        scratch.from_target.dist[node] = _BLOCKED
        if node in (s, t):
            an_end_failed = True

    progress = scratch.progress[0]
    progress.best = np.inf
    progress.meeting = NONE
    progress.work = 0
    if an_end_failed:
        return  # with both heaps empty, the search is complete and has found nothing
    _start_side(scratch.from_source, s)
    _start_side(scratch.from_target, t)
    if s == t:
        progress.best = 0.0
        progress.meeting = s


@inline
def _start_side(side: Side, end: int) -> None:
    side.dist[end] = 0.0
    side.via[end] = NONE
    side.touched[0] = end
    sizes = side.sizes[0]
    sizes.touched = 1
    sizes.heap = push(side.heap, sizes.heap, side.dist[end], end)


@bare_kernel
def advance(forward: Csr, backward: Csr, scratch: Scratch, work_limit: int) -> bool:
    """Search on until that much work is done since `begin`. Return whether the search is complete."""
    from_source = scratch.from_source
    from_target = scratch.from_target
    progress = scratch.progress[0]
    # The sizes of the heaps decide each turn, so they are kept in local variables.
    source_frontier = from_source.sizes[0].heap
    target_frontier = from_target.sizes[0].heap
    complete = True
    while source_frontier > 0 and target_frontier > 0:
        if from_source.heap.key[0] + from_target.heap.key[0] >= progress.best:
            break
        if progress.work >= work_limit:
            complete = False
            break
        # The smaller frontier moves: it settles fewer nodes, and an end that is cut off runs out at once.
        if source_frontier <= target_frontier:
            source_frontier = _settle_next(forward, from_source, source_frontier, from_target.dist, scratch)
        else:
            target_frontier = _settle_next(backward, from_target, target_frontier, from_source.dist, scratch)
    from_source.sizes[0].heap = source_frontier
    from_target.sizes[0].heap = target_frontier
    return complete


@inline
def finish(forward: Csr, backward: Csr, scratch: Scratch) -> None:
    """Search on until the search is complete."""
    advance(forward, backward, scratch, np.int64(UNLIMITED_WORK))  # type: ignore[arg-type]


@inline
def _settle_next(csr: Csr, side: Side, heap_size: int, opposite_dist: Floats, scratch: Scratch) -> int:
    """Take the nearest node from one side's heap, and relax its arcs. Return the heap's new size."""
    dist = side.dist
    heap = side.heap
    sizes = side.sizes[0]
    progress = scratch.progress[0]

    distance = heap.key[0]
    u = heap.item[0]
    heap_size = pop(heap, heap_size)
    progress.work += NODE_WORK
    if distance > dist[u]:
        return heap_size  # u was settled from a better entry
    first_arc = csr.first_out[u]
    end_arc = csr.first_out[u + 1]
    progress.work += _ARC_WORK * np.int64(end_arc - first_arc)
    for arc in range(first_arc, end_arc):
        v = csr.head[arc]
        through_u = distance + csr.weight[arc]
        if through_u < dist[v] and not scratch.failed[csr.edge[arc]]:
            # Whether v is new cannot be predicted, so it is always written, and then counted as 0 or 1.
            side.touched[sizes.touched] = v
            sizes.touched += int(dist[v] == np.inf)
            dist[v] = through_u
            side.via[v] = arc
            heap_size = push(heap, heap_size, through_u, v)
            if through_u + opposite_dist[v] < progress.best:
                progress.best = through_u + opposite_dist[v]
                progress.meeting = v
    return heap_size


@inline
def collect_path(forward: Csr, backward: Csr, weight: Floats, scratch: Scratch) -> tuple[float, int]:
    """Put a complete search's edges in `scratch.path`. Return their weight and their number."""
    meeting = scratch.progress[0].meeting
    if meeting == NONE:
        return np.inf, 0
    path = scratch.path
    first_half = _list_edges_to_end(forward, scratch.from_source, meeting, path)
    reverse(path, first_half)
    second_half = _list_edges_to_end(backward, scratch.from_target, meeting, path[first_half:])
    edge_count = first_half + second_half
    return path_weight(weight, path, edge_count), edge_count


@inline
def _list_edges_to_end(csr: Csr, side: Side, node: int, edges: Ids) -> int:
    """Fill `edges` with those from `node` to this side's end. Return their number."""
    count = 0
    while side.via[node] != NONE:
        arc = side.via[node]
        edges[count] = csr.edge[arc]
        count += 1
        node = csr.tail[arc]
    return count


@inline
def path_weight(weight: Floats, path: Ids, edge_count: int) -> float:
    """Add up the users' own weights, which leaves none of the potentials' rounding in a distance."""
    total = 0.0
    for i in range(edge_count):
        total += weight[path[i]]
    return total


@inline
def clean_up(scratch: Scratch, edges: Ids, nodes: Ids) -> None:
    """Make the scratch ready for the next query. `edges` and `nodes` are those that `begin` was given."""
    _clear_side(scratch.from_source, nodes)
    _clear_side(scratch.from_target, nodes)
    for edge in edges:
        scratch.failed[edge] = False


@inline
def _clear_side(side: Side, failed_nodes: Ids) -> None:
    # Undo only what we touched: a full fill makes short queries O(n).
    sizes = side.sizes[0]
    for i in range(sizes.touched):
        side.dist[side.touched[i]] = np.inf
    for node in failed_nodes:
        side.dist[node] = np.inf
    sizes.touched = 0
    sizes.heap = 0
