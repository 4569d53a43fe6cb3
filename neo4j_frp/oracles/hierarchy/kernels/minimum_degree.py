"""Order nodes by always contracting one with the fewest neighbours.

Contracting a node, the *pivot*, joins all its neighbours to each other. That *clique* is kept as one list of
members and not as edges, so a node's neighbours are its remaining own ones and the members of its cliques.
Counting them exactly is slow, so degrees are the upper bounds of Amestoy, Davis and Duff (1996), SIAM J.
Matrix Anal. Appl. 17(4), 886-905.

Graphs here are undirected and simple. The neighbours of v are `neighbour[first[v]:first[v + 1]]`.
"""

import heapq
from typing import Any, Final, NamedTuple, TypeAlias

import numpy as np

from neo4j_frp.kernels.csr import Flags, Ids, Ints
from neo4j_frp.kernels.jit import inline, kernel

_NO_CLIQUE: Final = -1
_CONTRACTED: Final = -1  # as a degree in the heap

# Entries are (degree, when that last changed, node). Of equal degrees, the one that changed longest ago goes
# first. That spreads the contractions over the graph, and so keeps the elimination tree low.
_Heap: TypeAlias = list[tuple[Any, Any, int]]


class _Remainder(NamedTuple):
    """What is left of the graph. A clique has the number of the pivot that made it.

    A node is in no more cliques than it had neighbours, so both of its lists fit at `first[node]`.
    """

    first: Ids  # node -> where its lists start in `neighbours` and in `cliques`
    neighbours: Ids  # those with which a node shares no clique
    neighbour_count: Ints  # node -> the length of its list in `neighbours`
    cliques: Ids  # those that a node is a member of
    clique_count: Ints  # node -> the length of its list in `cliques`
    newest_clique: Ints  # node -> the last clique that it joined
    clique_start: Ints  # clique -> where its members are listed
    clique_size: Ints  # clique -> how many members it has; 0 once a later one has taken it in
    outside_count: Ints  # clique -> how many of its members are not in the newest clique
    counted_for: Ints  # clique -> the newest clique when its `outside_count` was set


class _Degrees(NamedTuple):
    bound: Ints  # node -> an upper bound on its degree
    changed_at: Ints  # node -> how many nodes were contracted when that was last set
    in_heap: Ints  # node -> the degree in its best entry of the heap, or _CONTRACTED


@kernel
def minimum_degree_order(first: Ids, neighbour: Ids, chosen: Flags, most_arcs: int) -> Ints:
    """The chosen nodes, the first to be contracted first. The others stay, and count as neighbours.

    Once the cliques have more than `most_arcs` members in all, the rest is ordered by its degrees then.
    """
    n = len(chosen)
    graph = _whole_graph(first, neighbour)
    degrees = _Degrees(
        bound=graph.neighbour_count.copy(),
        changed_at=np.zeros(n, np.int64),
        in_heap=graph.neighbour_count.copy(),
    )
    heap = _first_heap(degrees, chosen)
    members = np.empty(2 * n, np.uint32)  # of all cliques, one after another
    member_count = 0

    order = np.empty(len(heap), np.int64)
    for place in range(len(order)):
        pivot = _pop_least(heap, degrees)
        order[place] = pivot
        if member_count > most_arcs:
            continue
        if member_count + n > len(members):
            members = np.concatenate((members, members))
        _make_clique(graph, pivot, members, member_count)
        clique = members[member_count : member_count + graph.clique_size[pivot]]
        member_count += len(clique)
        _count_outside(graph, pivot, clique)

        contracted_count = place + 1
        for member in clique:
            v = int(np.int64(member))
            bound = min(
                _join_clique(graph, pivot, v),
                degrees.bound[v] + len(clique) - 2,  # it loses the pivot, and gains the other members
                n - contracted_count - 1,  # all other nodes that are left
            )
            degrees.bound[v] = bound
            degrees.changed_at[v] = contracted_count
            if chosen[v] and bound < degrees.in_heap[v]:
                degrees.in_heap[v] = bound
                heapq.heappush(heap, (bound, contracted_count, v))
    return order


@kernel
def _whole_graph(first: Ids, neighbour: Ids) -> _Remainder:
    n = len(first) - 1
    return _Remainder(
        first=first,
        neighbours=neighbour.copy(),
        neighbour_count=(first[1:] - first[:-1]).astype(np.int64),
        cliques=np.empty_like(neighbour),
        clique_count=np.zeros(n, np.int64),
        newest_clique=np.full(n, _NO_CLIQUE, np.int64),
        clique_start=np.zeros(n, np.int64),
        clique_size=np.zeros(n, np.int64),
        outside_count=np.zeros(n, np.int64),
        counted_for=np.full(n, _NO_CLIQUE, np.int64),
    )


@kernel
def _first_heap(degrees: _Degrees, chosen: Flags) -> _Heap:
    # Keep this apart: in a kernel with a comprehension, Numba drops `named_tuple.array[i] = x`.
    heap = [(degrees.bound[v], degrees.changed_at[v], v) for v in range(len(chosen)) if chosen[v]]
    heapq.heapify(heap)
    return heap


@kernel
def _pop_least(heap: _Heap, degrees: _Degrees) -> int:
    """Take the next pivot from the heap.

    A degree that falls gets a new entry at once. Most degrees rise many times, so one that has risen gets
    its new entry only when the old one comes to the top.
    """
    while True:
        degree, changed_at, v = heapq.heappop(heap)
        if degree != degrees.in_heap[v]:
            continue  # the node has had a better entry
        if changed_at == degrees.changed_at[v]:
            degrees.in_heap[v] = _CONTRACTED
            return v
        degrees.in_heap[v] = degrees.bound[v]
        heapq.heappush(heap, (degrees.bound[v], degrees.changed_at[v], v))


@inline
def _make_clique(graph: _Remainder, pivot: int, members: Ids, start: int) -> None:
    """List all the pivot's neighbours at `members[start:]`. Its old cliques become part of this one."""
    end = start
    first = graph.first[pivot]
    graph.newest_clique[pivot] = pivot  # so that it is not listed itself
    for v in graph.neighbours[first : first + graph.neighbour_count[pivot]]:
        graph.newest_clique[v] = pivot
        members[end] = v
        end += 1
    for old_clique in graph.cliques[first : first + graph.clique_count[pivot]]:
        old_start = graph.clique_start[old_clique]
        for v in members[old_start : old_start + graph.clique_size[old_clique]]:
            if graph.newest_clique[v] != pivot:
                graph.newest_clique[v] = pivot
                members[end] = v
                end += 1
        graph.clique_size[old_clique] = 0
    graph.clique_start[pivot] = start
    graph.clique_size[pivot] = end - start


@inline
def _count_outside(graph: _Remainder, pivot: int, clique: Ids) -> None:
    """Set `outside_count` for every older clique that shares a member with the pivot's."""
    for v in clique:
        first = graph.first[v]
        for other in graph.cliques[first : first + graph.clique_count[v]]:
            if graph.counted_for[other] != pivot:
                graph.counted_for[other] = pivot
                graph.outside_count[other] = graph.clique_size[other]
            graph.outside_count[other] -= 1


@inline
def _join_clique(graph: _Remainder, pivot: int, v: int) -> int:
    """Put v in the pivot's clique, and drop from its lists what that covers. Return a bound on its degree."""
    first = graph.first[v]
    kept_neighbours = 0
    for other in graph.neighbours[first : first + graph.neighbour_count[v]]:
        if graph.newest_clique[other] != pivot:
            graph.neighbours[first + kept_neighbours] = other
            kept_neighbours += 1
    graph.neighbour_count[v] = kept_neighbours
    degree = kept_neighbours + graph.clique_size[pivot] - 1

    kept_cliques = 0
    for other in graph.cliques[first : first + graph.clique_count[v]]:
        if graph.outside_count[other] > 0:
            graph.cliques[first + kept_cliques] = other
            kept_cliques += 1
            degree += graph.outside_count[other]
    graph.cliques[first + kept_cliques] = pivot
    graph.clique_count[v] = kept_cliques + 1
    return int(degree)
