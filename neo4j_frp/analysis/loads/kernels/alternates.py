"""Test each router's neighbours against the inequalities of RFC 5286."""

from typing import Final

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.analysis.loads.kernels.routing import Links, Search, find_distances, is_hop
from neo4j_frp.kernels.csr import NONE, Floats, Ids
from neo4j_frp.kernels.jit import bare_kernel, inline

# How a pair is protected, from the weakest up.
NO_ROUTE: Final = 0
UNPROTECTED: Final = 1
LINK_PROTECTED: Final = 2
NODE_PROTECTED: Final = 3


@bare_kernel
def fill_distances(links: Links, first: int, end: int, distance: Floats, search: Search) -> None:
    """Fill in `distance[target, node]` for the targets from `first` up to `end`."""
    for target in range(first, end):
        find_distances(links, target, search)
        for node in range(len(search.distance)):
            distance[target, node] = search.distance[node]


@bare_kernel
def find_alternates(
    links: Links,
    distance: Floats,
    starts: Ids,
    first: int,
    end: int,
    protection: NDArray[np.uint8],
    primary: Ids,
    alternate: Ids,
) -> None:
    """Fill in the last three, by [router, target], for the routers from `first` up to `end`.

    A pair is as well protected as the weakest of its hops, which is its `primary` link. `starts` has the node
    that each router's links leave.
    """
    out = links.out
    for router in range(first, end):
        start = starts[router]
        for target in range(len(starts)):
            if target == router or distance[target, start] == np.inf:
                continue
            weakest = NODE_PROTECTED + 1
            for arc in range(out.first_out[start], out.first_out[start + 1]):
                if is_hop(links, out.weight[arc], distance[target, start], distance[target, out.head[arc]]):
                    level, link = _best_alternate(links, distance, target, arc)
                    if level < weakest:
                        weakest = level
                        primary[router, target] = out.edge[arc]
                        alternate[router, target] = link
            protection[router, target] = weakest


@inline
def _best_alternate(links: Links, distance: Floats, target: int, hop: int) -> tuple[int, int]:
    """The strongest protection for a hop, and the link with the shortest route among those that give it."""
    out = links.out
    router = out.tail[hop]
    best_level = UNPROTECTED
    best_link = NONE
    best_cost = np.inf
    for arc in range(out.first_out[router], out.first_out[router + 1]):
        neighbour = out.head[arc]
        if arc == hop or not _avoids(links, distance, neighbour, router, target):
            continue
        level = LINK_PROTECTED
        if _avoids(links, distance, neighbour, out.head[hop], target):
            level = NODE_PROTECTED
        cost = out.weight[arc] + distance[target, neighbour]
        if level > best_level or (level == best_level and cost * links.slack < best_cost):
            best_level = level
            best_link = out.edge[arc]
            best_cost = cost
    return best_level, best_link


@inline
def _avoids(links: Links, distance: Floats, source: int, node: int, target: int) -> bool:
    """Whether the source has a route to the target, and none of its shortest ones touches the node."""
    through_node: float = distance[node, source] + distance[target, node]
    direct: float = distance[target, source]
    return direct * links.slack < through_node
