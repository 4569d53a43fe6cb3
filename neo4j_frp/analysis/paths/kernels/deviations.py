"""Ways to leave a path for the last time, under the tree into t. Costs are slacks over that tree's paths."""

import numpy as np

from neo4j_frp.kernels.csr import NONE, Csr, Floats, Ids
from neo4j_frp.kernels.dijkstra import Tree, distance
from neo4j_frp.kernels.heap import Heap, pop, push
from neo4j_frp.kernels.jit import bare_kernel, inline


@bare_kernel
def sidetrack_bounds(
    csr: Csr, into_t: Tree, slack: Floats, nodes: Ids, edges: Ids, start: int, banned: Ids, bounds: Floats
) -> None:
    """For each place from `start` on, the path's slack so far and its cheapest other edge's: a lower bound.

    The edge leads to no earlier node, and at `start` is not banned. `slack` is infinite before and after.
    """
    so_far = 0.0
    for i in range(len(edges)):
        slack[nodes[i]], best, own = 0.0, np.inf, 0.0
        for arc in range(csr.first_out[nodes[i]], csr.first_out[nodes[i] + 1]):
            if csr.edge[arc] == edges[i]:
                own = _sidetrack(csr, into_t, arc)
            elif i >= start and slack[csr.head[arc]] > 0 and not (i == start and _has(banned, csr.edge[arc])):
                best = min(best, _sidetrack(csr, into_t, arc))
        bounds[i, 0], bounds[i, 1], so_far = so_far + best, so_far, so_far + own
    for node in nodes:
        slack[node] = np.inf


@bare_kernel
def best_ending(
    csr: Csr,
    into_t: Tree,
    slack: Floats,
    via: Ids,
    touched: Ids,
    heap: Heap,
    prefix: Ids,
    banned: Ids,
    t: int,
) -> tuple[float, int]:
    """A* from the prefix's last node, round its others and the banned edges.

    Return the slack, and how many edges it left in `touched`, last first.
    """
    for count, node in enumerate(prefix):
        slack[node], touched[count] = -1.0, node
    spur, count = prefix[-1], len(prefix)
    slack[spur] = 0.0
    size = push(heap, 0, 0.0, spur)
    while size and heap.key[0] < slack[t]:
        key, u = heap.key[0], heap.item[0]
        size = pop(heap, size)
        while u != NONE and key <= slack[u]:
            following = np.uint32(NONE)
            for arc in range(csr.first_out[u], csr.first_out[u + 1]):
                v = csr.head[arc]
                if slack[v] <= key or (u == spur and _has(banned, csr.edge[arc])):
                    continue
                through = key + _sidetrack(csr, into_t, arc)
                if through < slack[v]:
                    touched[count], count = v, count + (slack[v] == np.inf)
                    slack[v], via[v] = through, arc
                    if into_t.via[u] != NONE and csr.edge[arc] == into_t.csr.edge[into_t.via[u]]:
                        following = v  # the tree goes first among ties, and needs no heap
                    else:
                        size = push(heap, size, through, v)
            u = following
    found, length, node = slack[t], 0, np.uint32(t)
    for i in range(count):
        slack[touched[i]] = np.inf
    while found < np.inf and node != spur:
        touched[length], length, node = csr.edge[via[node]], length + 1, csr.tail[via[node]]
    return found, length


@inline
def _sidetrack(csr: Csr, into_t: Tree, arc: int) -> float:
    if csr.weight[arc] == np.inf:
        return np.inf
    return float(csr.weight[arc] + distance(into_t, csr.head[arc], np.inf) - into_t.dist[csr.tail[arc]])


@inline
def _has(items: Ids, wanted: int) -> bool:
    found = False
    for item in items:
        found |= item == wanted
    return found
