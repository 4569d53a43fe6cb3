"""Route a demand while nothing fails, with equal-cost splitting at each hop.

A *link* is one direction of an edge. For a target, a node's *hops* are its links that lie on a shortest path
to it. The node's *flow* is its own demand for that target and all that arrives, and splits equally over its
hops.
"""

from typing import NamedTuple

import numpy as np

from neo4j_frp.kernels.csr import Csr, Floats, Ids
from neo4j_frp.kernels.heap import Heap, pop, push
from neo4j_frp.kernels.jit import bare_kernel, inline


class Links(NamedTuple):
    """The links that can carry traffic. In both `Csr`s, `edge` holds an arc's link."""

    out: Csr  # the open links out of each node, without loops
    into: Csr  # the same links, turned round
    tail: Ids  # link -> node it leaves
    head: Ids  # link -> node it enters
    weight: Floats  # link -> cost, > 0; infinite if it is closed or a loop
    slack: float  # a path that is at most this many times as long as the shortest ties with it


class Routes(NamedTuple):
    """Each array is indexed by [node, column], with a column for each target.

    One failure concerns much the same nodes for all targets. So their entries lie side by side.
    """

    distance: Floats  # to the target
    volume: Floats  # the node's own demand
    flow: Floats  # 0 if the node cannot reach the target, or is the target
    first_hop: Ids  # an arc of `Links.out`; the other hops come after it, though not next to it
    hop_count: Ids


class Search(NamedTuple):
    """Working memory for one target."""

    distance: Floats  # node -> its distance
    arriving: Floats  # node -> the traffic that has arrived
    order: Ids  # the nodes that reach the target, nearest first
    heap: Heap


@inline
def is_hop(links: Links, weight: float, tail_distance: float, head_distance: float) -> bool:
    """Whether a link lies on a shortest path. Its tail's distance must be finite."""
    return weight + head_distance <= tail_distance * links.slack


@bare_kernel
def route_targets(
    links: Links, targets: Ids, first: int, end: int, routes: Routes, load: Floats, search: Search
) -> None:
    """Fill in the columns from `first` up to `end`, whose volumes are given, and add to each link's load."""
    out = links.out
    distance = search.distance
    for column in range(first, end):
        reached = find_distances(links, targets[column], search)
        for node in range(len(distance)):
            routes.distance[node, column] = distance[node]
            search.arriving[node] = 0.0

        for place in range(reached - 1, 0, -1):
            node = search.order[place]
            hop_count = 0
            for arc in range(out.first_out[node], out.first_out[node + 1]):
                if is_hop(links, out.weight[arc], distance[node], distance[out.head[arc]]):
                    if hop_count == 0:
                        routes.first_hop[node, column] = arc
                    hop_count += 1
            flow = routes.volume[node, column] + search.arriving[node]
            routes.flow[node, column] = flow
            routes.hop_count[node, column] = hop_count

            share = flow / hop_count
            for arc in range(routes.first_hop[node, column], out.first_out[node + 1]):
                if is_hop(links, out.weight[arc], distance[node], distance[out.head[arc]]):
                    load[out.edge[arc]] += share
                    search.arriving[out.head[arc]] += share


@inline
def find_distances(links: Links, target: int, search: Search) -> int:
    """Dijkstra's search backwards from the target. Return how many nodes reach it."""
    into = links.into
    distance = search.distance
    heap = search.heap
    for node in range(len(distance)):
        distance[node] = np.inf
    distance[target] = 0.0
    size = push(heap, 0, 0.0, target)
    reached = 0
    while size > 0:
        key = heap.key[0]
        nearest = heap.item[0]
        size = pop(heap, size)
        if key > distance[nearest]:
            continue
        search.order[reached] = nearest
        reached += 1
        for arc in range(into.first_out[nearest], into.first_out[nearest + 1]):
            before = into.head[arc]
            through = key + into.weight[arc]
            if through < distance[before]:
                distance[before] = through
                size = push(heap, size, through, before)
    return reached
