"""Small balanced vertex separators by maximum flow.

This is Inertial Flow (Schild and Sommer 2015) without coordinates: nodes are lined up by the
difference of their hop distances from two far-apart nodes, and the two ends of the line are cut apart.
Graphs here are undirected and simple: `first` and `neighbour` are their adjacency arrays.
"""

from typing import Final, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.kernels.csr import Flags, Ids
from neo4j_frp.kernels.jit import inline, kernel

Small: TypeAlias = NDArray[np.int32]

_FREE: Final = -1
_SOURCE: Final = -2


@kernel
def hops_from(first: Ids, neighbour: Ids, start: int) -> Small:
    """Breadth-first distances; -1 for nodes not reached."""
    hops = np.full(len(first) - 1, -1, np.int32)
    queue = np.empty(len(hops), np.uint32)
    hops[start], queue[0] = 0, start
    at, end = 0, 1
    while at < end:
        u, at = queue[at], at + 1
        for arc in range(first[u], first[u + 1]):
            v = neighbour[arc]
            if hops[v] < 0:
                hops[v], queue[end], end = hops[u] + 1, v, end + 1
    return hops


class _Forest(NamedTuple):
    """A search of the residual graph. Each node is an entry and an exit, joined by capacity 1."""

    feeder: Small  # node -> where the flow through it comes from: a node, _SOURCE or _FREE
    entered: Flags  # node -> whether its entry was reached
    root: Small  # node -> the tree that reached its exit, or -1
    parent: Small  # node -> the exit before its own, or _SOURCE
    through: Small  # node -> the entry in between
    queue: Small


@kernel
def best_cut(first: Ids, neighbour: Ids, line: Ids, ends: NDArray[np.int64], most: int) -> tuple[float, Ids]:
    """Cut the first k nodes of `line` from the last k, for each ascending k in `ends`.

    Return the sparsest of these cuts, as its size over the product of its sides, and its nodes.
    Each flow starts from the one before. Cuts of more than `most` nodes are not looked for.
    """
    n = len(line)
    small = np.full((5, n), _FREE, np.int32)
    forest = _Forest(small[0], np.zeros(n, np.bool_), small[1], small[2], small[3], small[4])
    is_sink = np.zeros(n, np.bool_)
    best, best_nodes, flow = np.inf, np.empty(0, np.uint32), 0
    for k in ends:
        is_sink[line[n - k :]] = True
        gained, near_side = 1, 0
        while gained:
            gained, near_side = _augment(first, neighbour, line[:k], is_sink, forest)
            flow += gained
            if flow > most or flow / (n * n / 4) >= best:
                return best, best_nodes
        sides = near_side * (n - near_side - flow)
        if sides and flow / sides < best:
            best, best_nodes = (
                flow / sides,
                np.flatnonzero(forest.entered & (forest.root < 0)).astype(np.uint32),
            )
    return best, best_nodes


@kernel
def _augment(first: Ids, neighbour: Ids, sources: Ids, is_sink: Flags, forest: _Forest) -> tuple[int, int]:
    """Grow a tree from each source, and push flow along one path of every tree that finds a sink.

    Return the number of paths and of exits reached.
    """
    feeder, entered, root, parent, through, queue = forest
    entered[:], root[:] = False, -1
    sink_of = np.full(len(sources), -1, np.int32)
    at = end = 0
    for tree, source in enumerate(sources):
        end = _enter(forest, end, source, _SOURCE, tree)
    while at < end:
        u, at = queue[at], at + 1
        tree = root[u]
        if sink_of[tree] >= 0:
            continue
        if is_sink[u]:
            sink_of[tree] = u
            continue
        if not entered[u]:  # backwards through u, which carries flow
            end = _enter(forest, end, u, u, tree)
        for arc in range(first[u], first[u + 1]):
            if not entered[neighbour[arc]]:
                end = _enter(forest, end, neighbour[arc], u, tree)

    sinks = sink_of[sink_of >= 0]
    for u in sinks:
        while u != _SOURCE:
            feeder[through[u]] = _FREE if through[u] == parent[u] else parent[u]
            u = parent[u]
    return len(sinks), end


@inline
def _enter(forest: _Forest, end: int, v: int, parent: int, tree: int) -> int:
    """An entry has one way on: to its own exit if that is free, else back to the exit that feeds it."""
    forest.entered[v] = True
    exit = v if forest.feeder[v] == _FREE else forest.feeder[v]
    if exit == _SOURCE:
        return end
    forest.root[exit], forest.parent[exit], forest.through[exit], forest.queue[end] = tree, parent, v, exit
    return end + 1
