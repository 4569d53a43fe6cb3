"""Replacement paths for one route p_0 .. p_h from two shortest-path trees.

Failure i is the edge from p_i to p_(i+1), or the node p_i. A detour round it rejoins the route after
i, and leaves it no later than `i - margin`: the margin is 0 for edges and 1 for nodes.

The tree into t guides the tree from s. Its keys are *slacks*, `d(s,v) + d(v,t) - d(s,t)`, so the
route costs nothing and the growth stays in an ellipse round it, no wider than the dearest detour.

A *step* is `2 * arc + layer`. Layer 0 is the tree from s. Layer 1 exists for node failures only:
it holds each node's best path that avoids the route node it hangs from.

After Malik, Mittal and Gupta (1989) for edges, and Nardelli, Proietti and Widmayer (2003) for nodes.
Both need undirected graphs; here their value is a lower bound that `trace` checks.
"""

from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.kernels.csr import NONE, Csr, Flags, Floats, Ids, reverse
from neo4j_frp.kernels.dijkstra import Tree, distance, is_final
from neo4j_frp.kernels.heap import Heap, pop, push
from neo4j_frp.kernels.jit import bare_kernel, inline

# The tree into t grows only for keys up to this many times the current one. A step beyond waits in the heap
# under a lower bound, so that a dead end or a long link does not cost the whole tree.
_REACH: Final = 1.25


class Corridor(NamedTuple):
    """The route, and how the rest of the graph hangs from it."""

    csr: Csr
    into_t: Tree
    nodes: Ids  # place -> node of the route
    edges: Ids  # place -> edge of the route
    margin: int
    place: NDArray[np.int32]  # node -> its place on the route, or -1
    rejoins: NDArray[np.int32]  # node -> place where its path to t meets the route; -1 until asked


class Growth(NamedTuple):
    """Working memory for a search outward from the route."""

    via: Ids  # 2 * node + layer -> step that reached it; NONE before
    heap: Heap
    stack: Ids
    slack: Floats  # 2 * node + layer -> its key


@bare_kernel
def find_cuts(corridor: Corridor, seen: Flags, stack: Ids, next_open: Ids) -> None:
    """Close the failures that no detour passes, in O(n + m). A search would have to settle every node.

    Breadth-first from the last node before the failure, since a way round is mostly near. What that leaves
    unscanned stays on the stack, for when it runs dry.
    """
    csr, _, nodes, edges, margin, place, _ = corridor
    farthest = size = 0
    for i in range(len(edges) - margin):
        stack[size], base = nodes[i], size
        front, size = size, size + 1
        while size and farthest <= i + margin:
            if front == size:
                front, size, base = max(base - 1, 0), base, max(base - 1, 0)
                continue
            u, front = stack[front], front + 1
            for arc in range(csr.first_out[u], csr.first_out[u + 1]):
                v = csr.head[arc]
                if seen[v] or csr.weight[arc] == np.inf:
                    continue
                if place[v] < 0:
                    seen[v], stack[size] = True, v
                    size += 1
                elif place[u] < 0 or csr.edge[arc] != edges[place[u]]:
                    farthest = max(farthest, place[v])
        for j in range(size - front):
            stack[base + j] = stack[front + j]
        size -= front - base
        next_open[i + margin] += farthest <= i + margin


@bare_kernel
def find_crossings(
    corridor: Corridor, growth: Growth, leaves: NDArray[np.int32], next_open: Ids, crossing: Ids
) -> None:
    """For each open failure i, find the cheapest step from a node that leaves at or before i to one after.

    `leaves[v]` is the place where the path from s to v leaves the route, and starts as `place`.
    `next_open[i]` is i while failure i lacks its step, and otherwise a later failure, or h.
    Steps come off the heap cheapest first, so the first one to span a failure is its lower bound.
    `crossing[i]` gets that step, and the first failure that shares it.
    """
    csr, _, nodes, edges, margin, place, _ = corridor
    via, heap, _, _ = growth
    size = 0
    for i in range(len(edges)):
        size = _offer_arcs(corridor, leaves, growth, size, nodes[i], 0, 0.0, edges[i])
    while size and _first_open(next_open, 0) < len(edges):
        slack, step = heap.key[0], heap.item[0]
        size = pop(heap, size)
        u, v = csr.tail[step >> 1], csr.head[step >> 1]
        if leaves[v] < 0 or leaves[v] > leaves[u] - (step & 1):  # or the step is of no use
            key = _key(corridor, growth.slack[2 * u + (step & 1)], step >> 1, _REACH * slack)
            if key <= slack and not is_final(corridor.into_t, v):  # only by rounding
                key = _key(corridor, growth.slack[2 * u + (step & 1)], step >> 1, np.inf)
            if key > slack:
                size = push(heap, size, key, step) if key < np.inf else size
                continue
        if leaves[v] < 0:
            leaves[v], via[2 * v] = leaves[u], step & ~1
            size = _offer_arcs(corridor, leaves, growth, size, v, 0, slack, NONE)
        first_avoided = leaves[u] + margin - (step & 1)
        if first_avoided < leaves[v]:
            first = i = _first_open(next_open, first_avoided)
            while i < leaves[v]:
                crossing[i, 0], crossing[i, 1], next_open[i] = step, first, i + 1
                i = _first_open(next_open, i)
        if margin and first_avoided <= leaves[v] and place[v] < 0 and via[2 * v + 1] == NONE:
            via[2 * v + 1] = step
            size = _offer_arcs(corridor, leaves, growth, size, v, 1, slack, NONE)


@inline
def _offer_arcs(
    corridor: Corridor,
    leaves: NDArray[np.int32],
    growth: Growth,
    size: int,
    u: int,
    layer: int,
    slack: float,
    except_edge: int,
) -> int:
    """Push the steps out of u that may reach a new node, a new layer or a later part of the route."""
    csr, growth.slack[2 * np.int64(u) + layer] = corridor.csr, slack
    for arc in range(csr.first_out[u], csr.first_out[u + 1]):
        v = csr.head[arc]
        if 0 <= leaves[v] <= leaves[u] - layer or csr.edge[arc] == except_edge:
            continue
        through = _key(corridor, slack, arc, _REACH * slack)
        if through < np.inf:
            size = push(growth.heap, size, through, 2 * np.int64(arc) + layer)  # type: ignore[arg-type]
    return size


@inline
def _key(corridor: Corridor, slack: float, arc: int, limit: float) -> float:
    """The slack at an arc's tail plus what taking the arc adds; beyond the limit, perhaps a lower bound."""
    csr, into_t = corridor.csr, corridor.into_t
    weight, before = csr.weight[arc], into_t.dist[csr.tail[arc]]
    if weight == np.inf:
        return np.inf
    return float(slack + (weight + distance(into_t, csr.head[arc], limit - slack - weight + before) - before))


@inline
def _first_open(next_open: Ids, start: int) -> int:
    i = int(start)
    while next_open[i] != i:
        next_open[i] = next_open[next_open[i]]  # path halving
        i = next_open[i]
    return i


@inline
def _rejoins(corridor: Corridor, start: int) -> int:
    """Where the tree path from a node to t meets the route. Each node is walked over only once."""
    rejoins, tree = corridor.rejoins, corridor.into_t
    known = start
    while rejoins[known] < 0:
        known = tree.csr.tail[tree.via[known]]
    node = start
    while node != known:
        rejoins[node], node = rejoins[known], tree.csr.tail[tree.via[node]]
    return int(rejoins[known])


@bare_kernel
def search_round(corridor: Corridor, growth: Growth, slack: Floats, i: int) -> tuple[int, int]:
    """Return the step that leads onto the best way to t round failure i, which must not be a cut.

    A* from the route before the failure, ending at the first node whose tree path rejoins after it.
    `slack` is infinite before and after. Also return how many arcs were scanned.
    """
    csr, _, nodes, edges, margin, _, _ = corridor
    via, heap, touched, _ = growth
    size = count = scanned = 0
    for j in range(i + 1):
        slack[nodes[j]], touched[count] = 0.0, nodes[j]  # so a failed node is never entered
        count += 1
        if j <= i - margin:
            size = push(heap, size, 0.0, nodes[j])
    found = NONE
    while size:
        d, u = heap.key[0], heap.item[0]
        size = pop(heap, size)
        if d > slack[u]:
            continue
        if _rejoins(corridor, u) > i:
            found = via[2 * u]
            break
        for arc in range(csr.first_out[u], csr.first_out[u + 1]):
            scanned += 1
            v, through = csr.head[arc], _key(corridor, d, arc, np.inf)
            if through < slack[v] and csr.edge[arc] != edges[i]:
                if slack[v] == np.inf:
                    touched[count] = v
                    count += 1
                slack[v], via[2 * v] = through, 2 * arc
                size = push(heap, size, through, v)
    for j in range(count):
        slack[touched[j]] = np.inf
    return found, scanned


@bare_kernel
def trace(corridor: Corridor, growth: Growth, weight: Floats, step: int) -> tuple[int, int, int, float]:
    """Follow a step back to the route and on to it again.

    Return the places where that detour leaves and rejoins, how many edges it left in
    `growth.stack`, and their weight.
    """
    csr, into_t, _, _, _, place, _ = corridor
    out, v, count = growth.stack, csr.head[step >> 1], 0
    while True:
        out[count], u = csr.edge[step >> 1], csr.tail[step >> 1]
        count += 1
        if place[u] >= 0:
            break
        step = growth.via[2 * u + (step & 1)]
    reverse(out, count)
    while place[v] < 0:
        out[count], v = into_t.csr.edge[into_t.via[v]], into_t.csr.tail[into_t.via[v]]
        count += 1
    cost = 0.0
    for j in range(count):
        cost += weight[out[j]]
    return place[u], place[v], count, cost
