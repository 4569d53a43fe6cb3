"""The `trees` engine: all single failures on a route from two shortest-path trees."""

import numpy as np

from neo4j_frp.graph import Graph
from neo4j_frp.kernels.csr import NONE
from neo4j_frp.kernels.dijkstra import grow, new_tree, path_to_root
from neo4j_frp.kernels.heap import new_heap
from neo4j_frp.kernels.two_trees import Corridor, Growth, find_crossings, find_cuts, search_round, trace
from neo4j_frp.tables.detours import Detour, Detours


def find_detours(graph: Graph, s: int, t: int, *, nodes_fail: bool) -> Detours | None:
    """Return a shortest route and the best way round each of its edges or inner nodes; `None` if no route.

    O(m log n), plus a guided search for each failure whose lower bound is no real path. That takes
    one-way edges or zero-weight cycles, and is rare on roads.
    """
    n, csr, margin = graph.node_count, graph.arcs.forward, int(nodes_fail)
    into_t = new_tree(graph.arcs.backward, t)
    grow(into_t, s)
    if into_t.dist[s] == np.inf:
        return None
    nodes, edges = path_to_root(into_t, s)
    h = len(edges)
    place = np.full(n, -1, np.int32)
    place[nodes] = np.arange(h + 1)
    corridor = Corridor(csr, into_t, nodes, edges, margin, place, place.copy())
    growth = Growth(np.full(2 * n, NONE, np.uint32), new_heap(2 * len(csr.head)), np.empty(2 * n, np.uint32))

    cut = np.zeros(h + 1, np.bool_)
    cut[0] = nodes_fail and h > 0  # the source itself has no row
    find_cuts(corridor, np.zeros(n, np.bool_), growth.stack, cut)
    crossing = np.full(h, NONE, np.uint32)
    find_crossings(corridor, growth, place.copy(), np.arange(h + 1, dtype=np.uint32) + cut, crossing)

    def follow(step: int) -> Detour:
        leaves, rejoins, count, weight = trace(corridor, growth, graph.weight, step)
        return Detour(leaves, rejoins, growth.stack[:count].copy(), weight)

    steps = crossing.tolist()
    bounds = {step: follow(step) for step in set(steps) - {NONE}}
    by_place = {i: bounds.get(steps[i]) for i in range(margin, h)}

    # A bound whose way on to t runs through the failure is no path. Searching overwrites the tree
    # from s, so it comes after all the tracing above.
    unmet = [i for i, detour in by_place.items() if detour and detour.rejoins <= i]
    if unmet:
        slack = np.full(n, np.inf)
        for i in unmet:
            by_place[i] = follow(search_round(corridor, growth, slack, i))
    return Detours(nodes, edges, by_place, len(unmet))
