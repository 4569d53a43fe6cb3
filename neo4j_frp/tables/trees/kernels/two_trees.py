"""The best way round each part of one route, from a tree out of the source and a tree into the target.

The route leads from s to t through the nodes p_0 .. p_h, and p_i has *position* i. *Failure i* is the edge
from p_i to p_(i+1) or, when nodes fail, the node p_i. A detour round it rejoins the route after position i,
and leaves it no later than `i - margin`: the margin is 0 for edges and 1 for nodes.

1. `find_cuts` finds the failures that have no detour.
2. `find_crossings` grows the tree from s, and notes for each node where its path leaves the route. The
   cheapest arc from a node that leaves before a failure to one that leaves after it is that failure's
   *crossing*. No detour costs less than the way from s over the crossing to t.
3. `trace` follows that way. Nearly always it avoids the failure, and so is the best detour.
4. Where it does not, `search_round` finds the best detour by A*.

The tree into t guides the tree from s, which takes the nodes in the order of their *slack*,
`d(s,v) + d(v,t) - d(s,t)`: what a visit to v adds to the route. So the tree from s stays in an ellipse round
the route, no wider than the dearest detour.

A failed node needs more, as the best detour may pass nodes that the tree reaches through it. So a node has
up to two paths from s, its *layers*: the one in the tree, and the best that avoids the node at which that one
leaves the route. A *step* is an arc together with the layer of the path that it extends.

After Malik, Mittal and Gupta (1989) for edges, and Nardelli, Proietti and Widmayer (2003) for nodes.
Both need undirected graphs. Steps 3 and 4 make their value, here only a lower bound, exact on any graph.
"""

from typing import Any, Final, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.kernels.csr import NONE, Csr, Flags, Floats, Ids, Records, reverse
from neo4j_frp.kernels.dijkstra import Tree, distance, is_final
from neo4j_frp.kernels.heap import Heap, pop, push
from neo4j_frp.kernels.jit import bare_kernel, inline

Positions: TypeAlias = NDArray[np.int32]  # node -> a position on the route, or NO_POSITION

NO_POSITION: Final = -1

CROSSING: Final = np.dtype(
    [
        ("step", np.uint32),  # NONE if the failure needs no detour, or has none
        ("first_failure", np.uint32),  # the first that has the same step
    ]
)

DETOUR: Final = np.dtype(
    [
        ("leaves", np.int64),  # the position at which it leaves the route
        ("rejoins", np.int64),  # the position at which it is back on the route
        ("start", np.int64),  # its edges are `start:stop` of an array that all detours share
        ("stop", np.int64),
        ("weight", np.float64),  # of those edges
    ]
)

_TREE_LAYER: Final = 0
_AVOIDING_LAYER: Final = 1  # used only when nodes fail

# The tree into t grows only for slacks up to this many times the current one. A step beyond waits in the heap
# under a lower bound, so that a dead end or a long edge does not cost the whole tree.
_LOOK_AHEAD: Final = 1.25


class RouteInGraph(NamedTuple):
    """The route, and how the other nodes are connected to it."""

    csr: Csr
    into_t: Tree  # grown only as far as it is needed
    nodes: Ids  # position -> node of the route
    edges: Ids  # position -> edge of the route
    margin: int  # 0 when edges fail, 1 when nodes fail
    position: Positions  # of the node itself, if it is on the route
    leaves: Positions  # where its path from s leaves the route, once the tree from s has reached it
    rejoins: Positions  # where its path to t meets the route, once `_rejoins` has been asked


class Search(NamedTuple):
    """Working memory for a search outward from the route."""

    via: Ids  # `_slot(node, layer)` -> the step that reached it; when nodes fail, NONE before
    slack: Floats  # `_slot(node, layer)` -> the slack of that path
    heap: Heap
    stack: Ids  # a list of nodes or edges, for one function at a time


@bare_kernel
def find_cuts(route: RouteInGraph, seen: Flags, stack: Ids, next_open: Ids) -> None:
    """Close the failures that no detour passes, in O(n + m). A search would have to settle every node.

    For each failure in turn, this goes breadth-first from the last node before it, since a way round is
    mostly near, until it meets the route beyond the failure. The queue is `stack[front:end]`. The nodes that
    earlier failures left unscanned are `stack[:waiting]`, and are taken up when the queue is empty.
    """
    csr = route.csr
    position = route.position
    farthest = 0  # the last position that some detour has reached
    waiting = 0
    for failure in range(route.margin, len(route.edges)):
        stack[waiting] = route.nodes[failure - route.margin]
        front = waiting
        end = waiting + 1
        while farthest <= failure:
            if front == end:
                if waiting == 0:
                    break
                waiting -= 1
                front = waiting
                end = waiting + 1
            u = stack[front]
            front += 1
            for arc in range(csr.first_out[u], csr.first_out[u + 1]):
                v = csr.head[arc]
                if seen[v] or csr.weight[arc] == np.inf:
                    continue
                if position[v] < 0:
                    seen[v] = True
                    stack[end] = v
                    end += 1
                elif position[u] < 0 or csr.edge[arc] != route.edges[position[u]]:
                    farthest = max(farthest, position[v])
        for unscanned in range(front, end):
            stack[waiting] = stack[unscanned]
            waiting += 1
        if farthest <= failure:
            next_open[failure] = failure + 1


@bare_kernel
def find_crossings(route: RouteInGraph, search: Search, next_open: Ids, crossings: Records) -> None:
    """Grow the tree from s until each open failure has its `CROSSING`.

    A failure is *open* while it lacks one. `next_open[i]` is then i, and otherwise a later failure, or h.
    Steps come off the heap cheapest first, so the first one to pass a failure is its crossing.
    """
    csr = route.csr
    leaves = route.leaves
    heap = search.heap
    size = 0
    for i in range(len(route.edges)):
        own_edge: Any = np.int64(route.edges[i])  # the type of NONE, so that `_push_steps` is compiled once
        size = _push_steps(
            route, search, size, u=route.nodes[i], layer=_TREE_LAYER, slack=0.0, except_edge=own_edge
        )

    while size and _first_open(next_open, 0) < len(route.edges):
        slack = heap.key[0]
        step = heap.item[0]
        size = pop(heap, size)
        arc = _arc_of(step)
        layer = _layer_of(step)
        u = csr.tail[arc]
        v = csr.head[arc]

        if _is_of_use(leaves, u, v, layer):
            # The step may have waited under a lower bound. If so, it goes back under a better one.
            slack_at_u = search.slack[_slot(u, layer)]
            checked = _slack_after(route, slack_at_u, arc, _LOOK_AHEAD * slack)
            if checked <= slack and not is_final(route.into_t, v):  # only by rounding
                checked = _slack_after(route, slack_at_u, arc, np.inf)
            if checked > slack:
                if checked < np.inf:
                    size = push(heap, size, checked, step)
                continue

        if leaves[v] < 0:
            leaves[v] = leaves[u]
            search.via[_slot(v, _TREE_LAYER)] = _step(arc, _TREE_LAYER)
            size = _push_steps(route, search, size, u=v, layer=_TREE_LAYER, slack=slack, except_edge=NONE)

        # A path in the avoiding layer also avoids the node at `leaves[u]`, which is one failure earlier.
        first_avoided = leaves[u] + route.margin - layer
        if first_avoided < leaves[v]:
            _record_crossing(crossings, next_open, step, first_avoided, leaves[v])

        if route.margin and first_avoided <= leaves[v] and route.position[v] < 0:
            slot = _slot(v, _AVOIDING_LAYER)
            if search.via[slot] == NONE:
                search.via[slot] = step
                size = _push_steps(
                    route, search, size, u=v, layer=_AVOIDING_LAYER, slack=slack, except_edge=NONE
                )


@bare_kernel
def search_round(route: RouteInGraph, search: Search, slack: Floats, failure: int) -> tuple[int, int]:
    """Return the step that leads onto the best way to t round a failure, and how many arcs were scanned.

    This is A* from the route before the failure, which must not be a cut. It ends at the first node whose
    path to t meets the route after the failure. `slack` is by node, and all infinite before and after.
    """
    csr = route.csr
    heap = search.heap
    failed_edge = route.edges[failure]
    touched = search.stack
    touched_count = 0
    size = 0
    for i in range(failure + 1):
        node = route.nodes[i]
        slack[node] = 0.0  # nothing improves on that, so a failed node is never entered
        touched[touched_count] = node
        touched_count += 1
        if i <= failure - route.margin:
            size = push(heap, size, 0.0, node)

    last_step = NONE
    scanned = 0
    while size:
        slack_at_u = heap.key[0]
        u = heap.item[0]
        size = pop(heap, size)
        if slack_at_u > slack[u]:
            continue
        if _rejoins(route, u) > failure:
            last_step = search.via[_slot(u, _TREE_LAYER)]
            break
        for arc in range(csr.first_out[u], csr.first_out[u + 1]):
            scanned += 1
            v = csr.head[arc]
            through = _slack_after(route, slack_at_u, arc, np.inf)
            if through < slack[v] and csr.edge[arc] != failed_edge:
                if slack[v] == np.inf:
                    touched[touched_count] = v
                    touched_count += 1
                slack[v] = through
                search.via[_slot(v, _TREE_LAYER)] = _step(arc, _TREE_LAYER)
                size = push(heap, size, through, v)

    for i in range(touched_count):
        slack[touched[i]] = np.inf
    return last_step, scanned


@bare_kernel
def trace(route: RouteInGraph, search: Search, weight: Floats, step: int, detour: Any) -> int:
    """Follow a step back to the route, and onward to the route again.

    Fill in `leaves`, `rejoins` and `weight` of the `DETOUR` record. Leave its edges in `search.stack`, and
    return their number. `weight` holds the user's own weights, by edge.
    """
    csr = route.csr
    into_t = route.into_t
    edges = search.stack
    count = 0
    v = csr.head[_arc_of(step)]

    while True:
        edges[count] = csr.edge[_arc_of(step)]
        count += 1
        u = csr.tail[_arc_of(step)]
        if route.position[u] >= 0:
            break
        step = search.via[_slot(u, _layer_of(step))]
    reverse(edges, count)

    while route.position[v] < 0:
        edges[count] = into_t.csr.edge[into_t.via[v]]
        count += 1
        v = _next_towards_t(into_t, v)

    total = 0.0
    for i in range(count):
        total += weight[edges[i]]
    detour.leaves = route.position[u]
    detour.rejoins = route.position[v]
    detour.weight = total
    return count


@inline
def _push_steps(
    route: RouteInGraph, search: Search, size: int, u: int, layer: int, slack: float, except_edge: int
) -> int:
    """Note the slack of u's path in this layer, and push the steps that extend it. Return the heap's size."""
    csr = route.csr
    search.slack[_slot(u, layer)] = slack
    for arc in range(csr.first_out[u], csr.first_out[u + 1]):
        if not _is_of_use(route.leaves, u, csr.head[arc], layer) or csr.edge[arc] == except_edge:
            continue
        through = _slack_after(route, slack, arc, _LOOK_AHEAD * slack)
        if through < np.inf:
            size = push(search.heap, size, through, _step(arc, layer))
    return size


@inline
def _is_of_use(leaves: Positions, u: int, v: int, layer: int) -> Any:
    """Whether a step from u to v may reach a new node, a new layer or a later part of the route."""
    return leaves[v] < 0 or leaves[v] > leaves[u] - layer


@inline
def _slack_after(route: RouteInGraph, slack: float, arc: int, limit: float) -> float:
    """The slack at an arc's tail plus what taking the arc adds; beyond the limit, perhaps a lower bound."""
    csr = route.csr
    weight = csr.weight[arc]
    tail_to_t = route.into_t.dist[csr.tail[arc]]
    if weight == np.inf:
        return np.inf
    radius = limit - slack - weight + tail_to_t
    head_to_t = distance(route.into_t, csr.head[arc], radius)
    return float(slack + (weight + head_to_t - tail_to_t))


@inline
def _record_crossing(crossings: Records, next_open: Ids, step: int, start: int, stop: int) -> None:
    """Give this step to the failures in `start:stop` that are still open, and close them."""
    first_failure = _first_open(next_open, start)
    failure = first_failure
    while failure < stop:
        crossings[failure].step = step
        crossings[failure].first_failure = first_failure
        next_open[failure] = failure + 1
        failure = _first_open(next_open, failure)


@inline
def _first_open(next_open: Ids, start: int) -> int:
    """The first open failure from `start` on, or h. Each call halves the chain that it follows."""
    failure = int(start)
    while next_open[failure] != failure:
        next_open[failure] = next_open[next_open[failure]]
        failure = next_open[failure]
    return failure


@inline
def _rejoins(route: RouteInGraph, start: int) -> int:
    """Where the path from a node to t meets the route. It is noted all along the path, for later calls."""
    rejoins = route.rejoins
    known = start
    while rejoins[known] < 0:
        known = _next_towards_t(route.into_t, known)
    node = start
    while node != known:
        rejoins[node] = rejoins[known]
        node = _next_towards_t(route.into_t, node)
    return int(rejoins[known])


@inline
def _next_towards_t(into_t: Tree, node: int) -> Any:
    return into_t.csr.tail[into_t.via[node]]  # the tail, as this tree is grown on the reversed arcs


@inline
def _step(arc: int, layer: int) -> Any:
    """An arc and a layer as one number, which fits in the heap."""
    return 2 * np.int64(arc) + layer


@inline
def _arc_of(step: int) -> int:
    return step >> 1


@inline
def _layer_of(step: int) -> int:
    return step & 1


@inline
def _slot(node: int, layer: int) -> Any:
    """Where `Search.via` and `Search.slack` describe a node's path in this layer."""
    return 2 * np.int64(node) + layer
