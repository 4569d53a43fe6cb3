"""One step of the method of successive shortest paths: add one more route to a flow, at the least cost.

The *flow* is the set of edges that the routes use. The next route is a shortest path that may take unused
edges at their weight, and *undo* used ones, by following them backwards at minus their weight. Where it
undoes an edge, it trades its remainder with the route that had that edge. The distances of the searches so
far serve as potentials, so Dijkstra's search finds it. With two steps, this is Suurballe's (1974) method.

If routes may share no node, each node of the flow is *split*. Unused edges lead to its *entry*, from which
a path can only undo the edge that the flow came by. The search runs over *states*: u is the node u, and
n + u is its entry. No other node is split, so the search is hardly larger than one that only avoids edges.
"""

from typing import Any, NamedTuple

import numpy as np

from neo4j_frp.kernels.csr import NONE, Csr, Floats, Ids
from neo4j_frp.kernels.heap import Heap, new_heap, pop, push
from neo4j_frp.kernels.jit import bare_kernel, inline


class Flow(NamedTuple):
    source: int
    target: int
    splits_nodes: bool
    used_from: Ids  # edge -> the end at which a route enters it; NONE if it is unused
    inflow: Ids  # node -> how many used edges lead to it
    potential: Floats  # state -> its distances in all searches so far, added up


class Search(NamedTuple):
    dist: Floats  # state -> its distance from the source, under the potentials
    parent: Ids  # state -> the state from which it was reached
    via: Ids  # state -> the edge by which it was reached; NONE from a node to its own entry
    heap: Heap


def new_flow(node_count: int, edge_count: int, source: int, target: int, *, splits_nodes: bool) -> Flow:
    return Flow(
        source=source,
        target=target,
        splits_nodes=splits_nodes,
        used_from=np.full(edge_count, NONE, np.uint32),
        inflow=np.zeros(node_count, np.uint32),
        potential=np.zeros(2 * node_count if splits_nodes else node_count),
    )


def new_search(flow: Flow, arc_count: int) -> Search:
    state_count = len(flow.potential)
    return Search(
        dist=np.empty(state_count),
        parent=np.empty(state_count, np.uint32),
        via=np.empty(state_count, np.uint32),
        heap=new_heap(2 * arc_count + state_count),
    )


@bare_kernel
def add_route(forward: Csr, backward: Csr, flow: Flow, search: Search) -> bool:
    """Return whether there was room for one more."""
    _search_to_target(forward, backward, flow, search)
    radius = search.dist[flow.target]
    if radius == np.inf:
        return False
    for state in range(len(flow.potential)):
        flow.potential[state] += min(search.dist[state], radius)
    if flow.splits_nodes:
        _prepare_entries(flow, search)
    _flip_edges(flow, search)
    return True


@inline
def _search_to_target(forward: Csr, backward: Csr, flow: Flow, search: Search) -> None:
    n = len(flow.inflow)
    heap = search.heap
    search.dist[:] = np.inf
    search.dist[flow.source] = 0.0
    heap_size = push(heap, 0, 0.0, flow.source)
    while heap_size > 0 and heap.key[0] < search.dist[flow.target]:
        key = heap.key[0]
        state = heap.item[0]
        heap_size = pop(heap, heap_size)
        if key > search.dist[state]:
            continue  # it was settled from a better entry
        if state >= n:
            heap_size = _undo_edges_into(backward, state - n, state, flow, search, heap_size)
            continue

        u = state
        if _is_split(flow, u):
            heap_size = _offer(u, n + u, NONE, 0.0, flow, search, heap_size)
        elif flow.inflow[u] > 0:
            heap_size = _undo_edges_into(backward, u, u, flow, search, heap_size)
        is_on_the_flow = flow.inflow[u] > 0 or u == flow.source
        for arc in range(forward.first_out[u], forward.first_out[u + 1]):
            edge = forward.edge[arc]
            if is_on_the_flow and flow.used_from[edge] != NONE:
                continue
            v = forward.head[arc]
            reached = np.uint32(n + v) if _is_split(flow, v) else v
            heap_size = _offer(u, reached, edge, forward.weight[arc], flow, search, heap_size)


@inline
def _undo_edges_into(backward: Csr, u: int, state: int, flow: Flow, search: Search, heap_size: int) -> int:
    for arc in range(backward.first_out[u], backward.first_out[u + 1]):
        v = backward.head[arc]
        edge = backward.edge[arc]
        if flow.used_from[edge] == v:
            heap_size = _offer(state, v, edge, -backward.weight[arc], flow, search, heap_size)
    return heap_size


@inline
def _offer(
    state: int, reached: Any, edge: int, weight: float, flow: Flow, search: Search, heap_size: int
) -> int:
    """Relax one step, and return the heap's new size."""
    reduced = flow.potential[state] + weight - flow.potential[reached]
    dist = search.dist[state] + max(reduced, 0.0)  # rounding may leave it just below zero
    if dist >= search.dist[reached]:
        return heap_size
    search.dist[reached] = dist
    search.parent[reached] = state
    search.via[reached] = edge
    return push(search.heap, heap_size, dist, reached)


@inline
def _is_split(flow: Flow, node: int) -> bool:
    return bool(flow.splits_nodes and flow.inflow[node] > 0 and node != flow.target)


@inline
def _prepare_entries(flow: Flow, search: Search) -> None:
    """The entry of a node that is about to be split starts with the node's potential."""
    n = len(flow.inflow)
    state = np.int64(flow.target)
    while state != flow.source:
        if state < n and flow.inflow[state] == 0:
            flow.potential[n + state] = flow.potential[state]
        state = np.int64(search.parent[state])


@inline
def _flip_edges(flow: Flow, search: Search) -> None:
    """Along the path that was found, use the unused edges and undo the used ones."""
    n = len(flow.inflow)
    state = np.int64(flow.target)
    while state != flow.source:
        parent = np.int64(search.parent[state])
        edge = search.via[state]
        if edge != NONE:
            if flow.used_from[edge] == NONE:
                flow.used_from[edge] = parent % n
                flow.inflow[state % n] += 1
            else:
                flow.used_from[edge] = NONE
                flow.inflow[parent % n] -= 1
        state = parent
