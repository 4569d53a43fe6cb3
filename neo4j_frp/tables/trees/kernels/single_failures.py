"""A route and the best way round each of its edges or inner nodes, in one call.

A table for several failures makes this call for each set of all but the last, so nothing is left to Python.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.kernels.csr import NONE, Csr, Flags, Floats, Ids, Ints
from neo4j_frp.kernels.dijkstra import Tree, grow, path_to_root, replant
from neo4j_frp.kernels.heap import Heap, new_heap
from neo4j_frp.kernels.jit import bare_kernel, inline, kernel
from neo4j_frp.tables.trees.kernels.two_trees import (
    Corridor,
    Growth,
    find_crossings,
    find_cuts,
    search_round,
    trace,
)


class Scratch(NamedTuple):
    """Refilling these arrays costs a fraction of having the system map fresh ones."""

    dist: Floats
    via: Ids
    heap: Heap
    growth: Growth
    places: NDArray[np.int32]  # the corridor's `place` and `rejoins`, and `leaves`
    slack: Floats
    seen: Flags
    skipped: Flags  # edge or node -> whether its failure is not asked for; all false between calls


def new_scratch(node_count: int, edge_count: int, arc_count: int) -> Scratch:
    n = node_count
    return Scratch(
        np.empty(n),
        np.empty(n, np.uint32),
        new_heap(arc_count + 1),
        Growth(
            np.empty(2 * n, np.uint32),
            new_heap(2 * arc_count + n),
            np.empty(2 * n, np.uint32),
            np.empty(2 * n),
        ),
        np.empty((3, n), np.int32),
        np.full(n, np.inf),
        np.empty(n, np.bool_),
        np.zeros(max(n, edge_count), np.bool_),
    )


@kernel
def single_failures(
    forward: Csr, backward: Csr, weight: Floats, scratch: Scratch, s: int, t: int, margin: int, skip: Ids
) -> tuple[Ids, Ids, Floats, Ints, Ids, int]:
    """Return the route's nodes (none if there is no route) and edges, and for each place:

    - the distance without it, or NaN if it is in `skip`;
    - where its detour leaves and rejoins the route, and starts and stops in the pool of edges that follows.

    Last comes the number of arcs that searches scanned where the two trees did not suffice.
    """
    into_t = Tree(backward, scratch.dist, scratch.via, scratch.heap, np.empty(1, np.int64))
    replant(into_t, t)
    grow(into_t, s, np.inf)
    reached = into_t.dist[s] < np.inf
    nodes, edges = path_to_root(into_t, s if reached else t)
    h, growth = len(edges), scratch.growth
    place, rejoins, leaves = scratch.places[0], scratch.places[1], scratch.places[2]
    corridor = Corridor(forward, into_t, nodes, edges, margin, place, rejoins)

    lengths, next_open = np.empty(h), np.empty(h + 1, np.uint32)
    _begin(corridor, scratch, skip, lengths, next_open)
    crossing = np.full((h, 2), NONE, np.uint32)
    find_crossings(corridor, growth, leaves, next_open, crossing)

    spans, costs = np.zeros((h, 4), np.int64), np.empty(h)
    pool, used, scanned = np.empty(4 * h, np.uint32), 0, 0
    for searching in range(2):  # a search overwrites the tree from s, so all bounds are traced first
        for i in range(h):
            step, first = np.int64(crossing[i, 0]), crossing[i, 1]
            if step == NONE or (searching and spans[i, 1] > i):
                continue
            if searching:  # the bound's way on to t runs through the failure
                step, work = search_round(corridor, growth, scratch.slack, i)  # type: ignore[assignment]
                scanned += work
            elif first < i:
                costs[i] = costs[first]
                for column in range(4):
                    spans[i, column] = spans[first, column]
                continue
            spans[i, 0], spans[i, 1], count, costs[i] = trace(corridor, growth, weight, step)  # type: ignore[arg-type]
            if used + count > len(pool):
                full, pool = pool, np.empty(2 * (used + count), np.uint32)
                _copy(full, used, pool)
            _copy(growth.stack, count, pool[used:])
            spans[i, 2], spans[i, 3], used = used, used + count, used + count

    along = np.zeros(h + 1)
    for i in range(h):
        along[i + 1] = along[i] + weight[edges[i]]
    for i in range(h):
        if crossing[i, 0] != NONE:
            lengths[i] = along[spans[i, 0]] + costs[i] + (along[h] - along[spans[i, 1]])
    return nodes[: (h + 1) * reached], edges, lengths, spans, pool, scanned


@bare_kernel
def _begin(corridor: Corridor, scratch: Scratch, skip: Ids, lengths: Floats, next_open: Ids) -> None:
    """Number the route, and close the failures that need no detour: those skipped, and cuts."""
    _, _, nodes, edges, margin, place, rejoins = corridor
    leaves = scratch.places[2]
    for v in range(len(place)):
        place[v] = rejoins[v] = leaves[v] = -1
        scratch.seen[v] = False
    scratch.growth.via[:] = NONE
    for i, v in enumerate(nodes):
        place[v] = rejoins[v] = leaves[v] = next_open[i] = i
    find_cuts(corridor, scratch.seen, scratch.growth.stack, next_open)
    for each in skip:
        scratch.skipped[each] = True
    for i in range(len(edges)):
        skipped = i < margin or scratch.skipped[nodes[i] if margin else edges[i]]
        lengths[i], next_open[i] = (np.nan, i + 1) if skipped else (np.inf, np.int64(next_open[i]))
    for each in skip:
        scratch.skipped[each] = False


@inline
def _copy(source: Ids, count: int, to: Ids) -> None:
    for i in range(count):
        to[i] = source[i]
