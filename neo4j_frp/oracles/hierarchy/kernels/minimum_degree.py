"""Order nodes by always eliminating one with the fewest neighbours.

Eliminating a node joins all its neighbours. That *clique* is kept as one list and not as edges, and degrees
are the upper bounds of Amestoy, Davis and Duff (1996), SIAM J. Matrix Anal. Appl. 17(4), 886-905.
Graphs here are undirected and simple: `first` and `neighbour` are their adjacency arrays.
"""

import heapq
from typing import NamedTuple

import numpy as np

from neo4j_frp.kernels.csr import Flags, Ids, Ints
from neo4j_frp.kernels.jit import kernel


class _Remainder(NamedTuple):
    """What is left of the graph. A clique goes by the node whose elimination made it.

    A node is in no more cliques than it had neighbours, so both of its lists fit at `first[node]`.
    """

    first: Ids
    neighbours: Ids  # those with which a node shares no clique
    neighbour_count: Ints
    cliques: Ids
    clique_count: Ints
    clique_start: Ints  # clique -> where its members are listed
    clique_size: Ints  # clique -> its members; 0 once a later one has taken it in
    outside: Ints  # clique -> its members that are not in the newest clique
    counted_for: Ints  # clique -> the newest clique when `outside` was set
    newest: Ints  # node -> the last clique that it joined


@kernel
def minimum_degree_order(first: Ids, neighbour: Ids, chosen: Flags, most_arcs: int) -> Ints:
    """The chosen nodes, the first to be eliminated first. The others stay, and count as neighbours.

    Once the cliques have more than `most_arcs` members in all, the rest is ordered by its degrees then.
    """
    n = len(chosen)
    degree = (first[1:] - first[:-1]).astype(np.int64)
    graph = _Remainder(
        first=first,
        neighbours=neighbour.copy(),
        neighbour_count=degree.copy(),
        cliques=np.empty_like(neighbour),
        clique_count=np.zeros(n, np.int64),
        clique_start=np.zeros(n, np.int64),
        clique_size=np.zeros(n, np.int64),
        outside=np.zeros(n, np.int64),
        counted_for=np.full(n, -1, np.int64),
        newest=np.full(n, -1, np.int64),
    )
    members, member_count = np.empty(2 * n, np.uint32), 0

    # Of equal degrees, the one that changed longest ago goes first. That spreads the eliminations over the
    # graph, and so keeps the elimination tree low.
    changed = np.zeros(n, np.int64)
    waiting = [(degree[v], changed[v], v) for v in range(n) if chosen[v]]
    heapq.heapify(waiting)
    filed_under = degree.copy()  # node -> the degree in its entry of the heap; -1 once it is eliminated
    order, done = np.empty(len(waiting), np.int64), 0
    while done < len(order):
        filed, when, pivot = heapq.heappop(waiting)
        if filed != filed_under[pivot]:
            continue  # the node has had a better entry
        if when != changed[pivot]:  # most degrees rise many times, so they are filed again only now
            filed_under[pivot] = degree[pivot]
            heapq.heappush(waiting, (degree[pivot], changed[pivot], pivot))
            continue
        order[done], filed_under[pivot] = pivot, -1
        done += 1
        if member_count > most_arcs:
            continue
        if member_count + n > len(members):
            members = np.concatenate((members, members))
        clique = _make_clique(graph, pivot, members, member_count)
        member_count += len(clique)
        _count_outside(graph, pivot, clique)
        for member in clique:
            v = int(np.int64(member))
            bound = min(_join(graph, pivot, v), degree[v] + len(clique) - 2, n - done - 1)
            degree[v], changed[v] = bound, done
            if chosen[v] and bound < filed_under[v]:
                filed_under[v] = bound
                heapq.heappush(waiting, (degree[v], changed[v], v))
    return order


@kernel
def _make_clique(graph: _Remainder, pivot: int, members: Ids, start: int) -> Ids:
    """List the pivot's neighbours at `members[start:]`. Its old cliques become part of this one."""
    end, own = start, graph.first[pivot]
    graph.newest[pivot] = pivot
    for v in graph.neighbours[own : own + graph.neighbour_count[pivot]]:
        graph.newest[v] = pivot
        members[end] = v
        end += 1
    for old in graph.cliques[own : own + graph.clique_count[pivot]]:
        for v in members[graph.clique_start[old] : graph.clique_start[old] + graph.clique_size[old]]:
            if graph.newest[v] != pivot:
                graph.newest[v] = pivot
                members[end] = v
                end += 1
        graph.clique_size[old] = 0
    graph.clique_start[pivot], graph.clique_size[pivot] = start, end - start
    return members[start:end]


@kernel
def _count_outside(graph: _Remainder, pivot: int, clique: Ids) -> None:
    for v in clique:
        for other in graph.cliques[graph.first[v] : graph.first[v] + graph.clique_count[v]]:
            if graph.counted_for[other] != pivot:
                graph.counted_for[other] = pivot
                graph.outside[other] = graph.clique_size[other]
            graph.outside[other] -= 1


@kernel
def _join(graph: _Remainder, pivot: int, v: int) -> int:
    """Put v in the pivot's clique, and drop from its lists what that covers. Return a bound on its degree."""
    own, kept = graph.first[v], 0
    for other in graph.neighbours[own : own + graph.neighbour_count[v]]:
        if graph.newest[other] != pivot:
            graph.neighbours[own + kept] = other
            kept += 1
    graph.neighbour_count[v] = kept
    degree = kept + graph.clique_size[pivot] - 1

    kept = 0
    for other in graph.cliques[own : own + graph.clique_count[v]]:
        if graph.outside[other] > 0:
            graph.cliques[own + kept] = other
            kept += 1
            degree += graph.outside[other]
    graph.cliques[own + kept] = pivot
    graph.clique_count[v] = kept + 1
    return int(degree)
