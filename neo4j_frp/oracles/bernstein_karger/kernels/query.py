"""Distances and paths in the users' terms. NaN stands for a query that the tables cannot answer."""

import math
from typing import Any, NamedTuple

import numpy as np

from neo4j_frp.kernels.batch import Batch, query
from neo4j_frp.kernels.csr import NONE, Floats, Ids, Ints
from neo4j_frp.kernels.jit import bare_kernel, inline, kernel
from neo4j_frp.kernels.subtrees import Links
from neo4j_frp.oracles.bernstein_karger.kernels.index import Index, on_path, without_edge, without_node


class Network(NamedTuple):
    """What turns the tables' whole, reduced lengths into the graph's."""

    tail: Ids  # of the graph's edges
    head: Ids
    weight: Floats
    raised: Ids  # the edges that weigh more than the tables think
    price: Ints  # node -> what was added to its arcs out
    exponent: int  # weights were multiplied by this power of two


@bare_kernel
def shortest_distance(index: Index, network: Network, x: int, y: int, edges: Ids, nodes: Ids) -> float:
    return _distance(index, network, x, y, edges, nodes)


@bare_kernel
def shortest_distances(index: Index, network: Network, batch: Batch, out: Floats) -> None:
    for q in range(len(out)):
        x, y, edges, nodes = query(batch, q)
        out[q] = _distance(index, network, x, y, edges, nodes)


@kernel
def shortest_path(index: Index, network: Network, into: Links, x: int, y: int, edges: Ids, nodes: Ids) -> Ids:
    """The edges of a query with a finite distance.

    Walk back from y along edges that keep the distance, until the failure is off the tree path. Only
    zero-weight cycles make dead ends, so this costs about a look-up for each edge into the detour.
    """
    edge, node = _failure_on_path(index, network, x, y, edges, nodes)
    path, seen = np.empty(2 * len(index.pairs), np.uint32), np.zeros(len(index.pairs), np.bool_)
    count, z, arc, seen[y] = 0, y, np.int64(into.first_out[y]), True
    while (node != NONE and on_path(index, x, z, node)) or _start_on_path(index, network, x, z, edge) >= 0:
        length = _length(index, network, x, z, edge, node)
        while arc < into.first_out[z + 1] and (
            seen[into.head[arc]]
            or into.edge[arc] == edge
            or _length(index, network, x, into.head[arc], edge, node) + into.weight[arc] != length
        ):
            arc += 1
        if arc < into.first_out[z + 1]:
            path[count], count, z = arc, count + 1, np.int64(into.head[arc])  # type: ignore[assignment]
            seen[z], arc = True, np.int64(into.first_out[z])
        else:
            count -= 1
            z, arc = np.int64(into.tail[path[count]]), np.int64(path[count]) + 1  # type: ignore[assignment]
    for i in range(count):
        path[i] = into.edge[path[i]]
    while z != x:
        via = index.pairs[x, z].via
        path[count], count, z = via, count + 1, z ^ network.tail[via] ^ network.head[via]
    return path[:count][::-1].copy()


@inline
def _distance(index: Index, network: Network, x: int, y: int, edges: Ids, nodes: Ids) -> float:
    edge, node = _failure_on_path(index, network, x, y, edges, nodes)
    if edge != NONE or node != NONE:
        raised = network.raised
        if len(edges) + len(nodes) + len(raised) > 1 or (len(raised) and network.weight[raised[0]] < np.inf):
            return np.nan
    length = _length(index, network, x, y, edge, node)
    if length >= index.infinity:
        return np.inf
    return math.ldexp(float(length - network.price[x] + network.price[y]), -network.exponent)


@inline
def _failure_on_path(index: Index, network: Network, x: int, y: int, edges: Ids, nodes: Ids) -> Any:
    """An edge and a node that spoil the unfailed path, each NONE if there is none."""
    edge = node = np.int64(NONE)
    for each in edges:
        edge = np.int64(each) if _start_on_path(index, network, x, y, each) >= 0 else edge
    for each in network.raised:
        edge = np.int64(each) if _start_on_path(index, network, x, y, each) >= 0 else edge
    for each in nodes:
        node = np.int64(each) if on_path(index, x, y, each) else node
    return edge, node


@inline
def _length(index: Index, network: Network, x: int, y: int, edge: int, node: int) -> Any:
    """The tables' length without the edge or the node, on the path or not."""
    length = np.int64(index.pairs[x, y].distance)
    if node != NONE and on_path(index, x, y, node):
        return length + without_node(index, x, y, node)
    start = _start_on_path(index, network, x, y, edge)
    return length if start < 0 else length + without_edge(index, x, y, start)


@inline
def _start_on_path(index: Index, network: Network, x: int, y: int, edge: int) -> Any:
    """The node at which the path takes this edge, or -1. An undirected one may be walked either way."""
    if edge != NONE:
        u, v = network.tail[edge], network.head[edge]
        if index.pairs[x, v].via != edge:
            u, v = v, u
        if index.pairs[x, v].via == edge and on_path(index, x, y, v):
            return np.int64(u)
    return np.int64(-1)
