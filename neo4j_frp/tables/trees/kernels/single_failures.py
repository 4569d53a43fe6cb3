"""A route and the best way round each of its edges or inner nodes, in one call.

This runs the steps of `two_trees.py`, which also defines the words. A table for several failures makes the
call for each set of all failures but the last, so nothing is left to Python.
"""

from typing import NamedTuple

import numpy as np

from neo4j_frp.kernels.csr import NONE, Csr, Flags, Floats, Ids, Records
from neo4j_frp.kernels.dijkstra import Tree, grow, path_to_root, replant
from neo4j_frp.kernels.heap import Heap, new_heap
from neo4j_frp.kernels.jit import bare_kernel, kernel
from neo4j_frp.tables.trees.kernels.two_trees import (
    CROSSING,
    DETOUR,
    NO_POSITION,
    Positions,
    RouteInGraph,
    Search,
    find_crossings,
    find_cuts,
    search_round,
    trace,
)


class Scratch(NamedTuple):
    """One thread's working memory. Refilling it costs a fraction of having the system map fresh arrays."""

    dist: Floats  # these three are for the tree into t
    via: Ids
    heap: Heap
    position: Positions  # these three are for the `RouteInGraph`
    leaves: Positions
    rejoins: Positions
    search: Search
    slack: Floats  # for `search_round`; all infinite between calls
    seen: Flags  # for `find_cuts`
    skipped: Flags  # edge or node -> whether its failure is not asked for; all false between calls


class SingleFailures(NamedTuple):
    """What `single_failures` finds."""

    reachable: bool  # if not, the rest means nothing
    nodes: Ids  # of the route
    edges: Ids
    lengths: Floats  # failure -> the distance without it; infinite for a cut, NaN if it was skipped
    detours: Records  # failure -> its DETOUR, if its length is finite
    detour_edges: Ids  # the edges of all detours
    scanned: int  # arcs that searches had to scan where the two trees did not suffice


def new_scratch(node_count: int, edge_count: int, arc_count: int) -> Scratch:
    search = Search(
        via=np.empty(2 * node_count, np.uint32),
        slack=np.empty(2 * node_count),
        heap=new_heap(2 * arc_count + node_count),
        stack=np.empty(2 * node_count, np.uint32),
    )
    position, leaves, rejoins = np.empty((3, node_count), np.int32)
    return Scratch(
        dist=np.empty(node_count),
        via=np.empty(node_count, np.uint32),
        heap=new_heap(arc_count + 1),
        position=position,
        leaves=leaves,
        rejoins=rejoins,
        search=search,
        slack=np.full(node_count, np.inf),
        seen=np.empty(node_count, np.bool_),
        skipped=np.zeros(max(node_count, edge_count), np.bool_),
    )


@kernel
def single_failures(
    forward: Csr, backward: Csr, weight: Floats, scratch: Scratch, s: int, t: int, margin: int, skip: Ids
) -> SingleFailures:
    """Find a shortest route from s to t, and a detour round each of its failures that is not in `skip`.

    The arcs choose the paths, and `weight`, the user's own by edge, gives their lengths. `skip` lists edges
    if `margin` is 0, and nodes if it is 1.
    """
    into_t = Tree(backward, scratch.dist, scratch.via, scratch.heap, np.empty(1, np.int64))
    replant(into_t, t)
    grow(into_t, s, np.inf)
    reachable = into_t.dist[s] < np.inf
    start = s if reachable else t  # the empty route from t to t leaves the steps below nothing to do
    nodes, edges = path_to_root(into_t, start)
    route = RouteInGraph(
        csr=forward,
        into_t=into_t,
        nodes=nodes,
        edges=edges,
        margin=margin,
        position=scratch.position,
        leaves=scratch.leaves,
        rejoins=scratch.rejoins,
    )

    lengths = np.empty(len(edges))
    next_open = np.empty(len(nodes), np.uint32)
    crossings = np.empty(len(edges), CROSSING)
    _reset(route, scratch.seen, scratch.search.via, next_open, crossings, lengths)
    find_cuts(route, scratch.seen, scratch.search.stack, next_open)
    _close_skipped(route, skip, scratch.skipped, next_open, lengths)
    find_crossings(route, scratch.search, next_open, crossings)

    # A search overwrites the tree from s, so all crossings are traced before the first search.
    detours = np.zeros(len(edges), DETOUR)
    detour_edges, used = _trace_crossings(route, scratch.search, weight, crossings, detours)
    scanned = 0
    for failure in range(len(edges)):
        detour = detours[failure]
        if crossings[failure].step != NONE and detour.rejoins <= failure:  # it runs through the failure
            step, arc_count = search_round(route, scratch.search, scratch.slack, failure)
            scanned += arc_count
            count = trace(route, scratch.search, weight, step, detour)
            detour.start = used
            detour.stop = used + count
            detour_edges = _appended(detour_edges, used, scratch.search.stack, count)
            used += count

    _add_up_lengths(edges, weight, crossings, detours, lengths)
    return SingleFailures(
        reachable=reachable,
        nodes=nodes,
        edges=edges,
        lengths=lengths,
        detours=detours,
        detour_edges=detour_edges,
        scanned=scanned,
    )


@bare_kernel
def _reset(
    route: RouteInGraph, seen: Flags, via: Ids, next_open: Ids, crossings: Records, lengths: Floats
) -> None:
    """Forget the last call, number the route's nodes, and open every failure."""
    for node in range(len(route.position)):
        route.position[node] = NO_POSITION
        route.leaves[node] = NO_POSITION
        route.rejoins[node] = NO_POSITION
        seen[node] = False
    if route.margin:  # only the layer for failed nodes reads an entry before it has written it
        via[:] = NONE
    for i, node in enumerate(route.nodes):
        route.position[node] = i
        route.leaves[node] = i
        route.rejoins[node] = i
        next_open[i] = i
    for failure in range(len(crossings)):
        crossings[failure].step = NONE
        lengths[failure] = np.inf


@bare_kernel
def _close_skipped(route: RouteInGraph, skip: Ids, skipped: Flags, next_open: Ids, lengths: Floats) -> None:
    """Close the failures that are not asked for: those in `skip` and, when nodes fail, s itself."""
    for each in skip:
        skipped[each] = True
    for failure in range(len(route.edges)):
        failing = route.nodes[failure] if route.margin else route.edges[failure]
        if failure < route.margin or skipped[failing]:
            lengths[failure] = np.nan
            next_open[failure] = failure + 1
    for each in skip:
        skipped[each] = False


@kernel
def _trace_crossings(
    route: RouteInGraph, search: Search, weight: Floats, crossings: Records, detours: Records
) -> tuple[Ids, int]:
    """Fill in the detour over each crossing. Return an array with their edges, and how much of it is used."""
    detour_edges = np.empty(4 * len(crossings), np.uint32)
    used = 0
    for failure in range(len(crossings)):
        crossing = crossings[failure]
        if crossing.step == NONE:
            continue
        if crossing.first_failure < failure:
            detours[failure] = detours[crossing.first_failure]
            continue
        detour = detours[failure]
        count = trace(route, search, weight, np.int64(crossing.step), detour)  # type: ignore[arg-type]
        detour.start = used
        detour.stop = used + count
        detour_edges = _appended(detour_edges, used, search.stack, count)
        used += count
    return detour_edges, used


@kernel
def _appended(array: Ids, used: int, more: Ids, count: int) -> Ids:
    """Put `more[:count]` after `array[:used]`. Return the array, or a larger one if it was full."""
    if used + count > len(array):
        larger = np.empty(2 * (used + count), np.uint32)
        for i in range(used):
            larger[i] = array[i]
        array = larger
    free = array[used:]
    for i in range(count):
        free[i] = more[i]
    return array


@kernel
def _add_up_lengths(
    edges: Ids, weight: Floats, crossings: Records, detours: Records, lengths: Floats
) -> None:
    """For each failure that has a detour: the route before it, the detour, and the route after it."""
    along = np.empty(len(edges) + 1)  # position -> its distance from s
    along[0] = 0.0
    for i in range(len(edges)):
        along[i + 1] = along[i] + weight[edges[i]]
    for failure in range(len(edges)):
        if crossings[failure].step != NONE:
            detour = detours[failure]
            lengths[failure] = along[detour.leaves] + detour.weight + (along[-1] - along[detour.rejoins])
