"""Answer whole queries from the tables: distances in the graph's own weights, and routes as its edges.

The tables answer one failure, or any number of failures that all miss the path. For any other query, and
for one whose distance is too small to be precise, the distance is NaN, and the caller searches.
"""

import math
from typing import Any, Final, NamedTuple

import numpy as np

from neo4j_frp.kernels.batch import Batch, query
from neo4j_frp.kernels.csr import NONE, Flags, Floats, Ids, Ints
from neo4j_frp.kernels.jit import bare_kernel, inline, kernel
from neo4j_frp.kernels.subtrees import Links
from neo4j_frp.oracles.bernstein_karger.kernels.index import Index, on_path, without_edge, without_node

_OFF_PATH: Final = -1


class Network(NamedTuple):
    """The graph's edges, and what turns the tables' whole, non-negative lengths back into its own."""

    tail: Ids  # by edge
    head: Ids
    weight: Floats
    raised: Ids  # the edges that weigh more than they did when the tables were built
    potential: Ints  # node -> what was added to its arcs out, and taken from its arcs in
    exponent: int  # weights were multiplied by 2 to this power
    precise_from: float  # rounding them may have spoilt a smaller distance


class _Failure(NamedTuple):
    """The edge and the node to avoid. Each is NONE if there is none."""

    edge: Any
    node: Any


@bare_kernel
def shortest_distance(index: Index, network: Network, x: int, y: int, edges: Ids, nodes: Ids) -> float:
    """The distance from x to y without the failed edges and nodes, or NaN."""
    return _distance(index, network, x, y, edges, nodes)


@bare_kernel
def shortest_distances(index: Index, network: Network, batch: Batch, out: Floats) -> None:
    """Write `shortest_distance` of each query to `out`."""
    for number in range(len(out)):
        x, y, edges, nodes = query(batch, number)
        out[number] = _distance(index, network, x, y, edges, nodes)


@kernel
def shortest_path(index: Index, network: Network, into: Links, x: int, y: int, edges: Ids, nodes: Ids) -> Ids:
    """The edges of a best route, for a query whose distance is finite.

    The route is found backwards: along the detour at first, and then along the tree from x.
    """
    failure = _failure_on_path(index, network, x, y, edges, nodes)
    node_count = len(index.pairs)
    backwards = np.empty(2 * node_count, np.uint32)
    seen = np.zeros(node_count, np.bool_)
    node, count = _walk_detour_back(index, network, into, x, y, failure, arcs=backwards, seen=seen)
    for i in range(count):
        backwards[i] = into.edge[backwards[i]]
    while node != x:
        edge = index.pairs[x, node].via
        backwards[count] = edge
        count += 1
        node = _other_end(network, edge, node)
    return backwards[:count][::-1].copy()


@bare_kernel
def _walk_detour_back(
    index: Index, network: Network, into: Links, x: int, y: int, failure: _Failure, arcs: Ids, seen: Flags
) -> tuple[Any, int]:
    """Walk back from y, along best routes, to a node whose path from x misses the failure.

    Write the arcs walked to `arcs`, and return that node and their number. This is a depth-first search, but
    only cycles of zero weight make dead ends. So it costs about one look-up for each edge into the detour.
    """
    node: Any = np.int64(y)
    arc: Any = np.int64(into.first_out[node])
    count = 0
    seen[node] = True
    while _blocks_path(index, network, x, node, failure):
        length = _length(index, network, x, node, failure)
        end_of_arcs = into.first_out[node + 1]
        while arc < end_of_arcs:
            neighbour = into.head[arc]
            if not seen[neighbour] and into.edge[arc] != failure.edge:
                length_by_arc = _length(index, network, x, neighbour, failure) + into.weight[arc]
                if length_by_arc == length:
                    break
            arc += 1

        if arc < end_of_arcs:
            arcs[count] = arc
            count += 1
            node = np.int64(into.head[arc])
            seen[node] = True
            arc = np.int64(into.first_out[node])
        else:  # a dead end: undo the last step, and try the arc after it
            count -= 1
            node = np.int64(into.tail[arcs[count]])
            arc = np.int64(arcs[count]) + 1
    return node, count


@inline
def _distance(index: Index, network: Network, x: int, y: int, edges: Ids, nodes: Ids) -> float:
    failure = _failure_on_path(index, network, x, y, edges, nodes)
    if failure.edge != NONE or failure.node != NONE:
        raised = network.raised
        if len(edges) + len(nodes) + len(raised) > 1:
            return np.nan
        if len(raised) == 1 and network.weight[raised[0]] < np.inf:  # dearer, but it may still be the best
            return np.nan
    length = _length(index, network, x, y, failure)
    if length >= index.infinity:
        return np.inf
    scaled = length - network.potential[x] + network.potential[y]
    distance = math.ldexp(float(scaled), -network.exponent)
    if abs(distance) < network.precise_from:
        return np.nan
    return distance


@inline
def _failure_on_path(index: Index, network: Network, x: int, y: int, edges: Ids, nodes: Ids) -> _Failure:
    """One of the failed or raised edges on the path, and one of the failed nodes on it."""
    edge_on_path = np.int64(NONE)
    for edge in edges:
        if _start_on_path(index, network, x, y, edge) != _OFF_PATH:
            edge_on_path = np.int64(edge)
    for edge in network.raised:
        if _start_on_path(index, network, x, y, edge) != _OFF_PATH:
            edge_on_path = np.int64(edge)
    node_on_path = np.int64(NONE)
    for node in nodes:
        if on_path(index, x, y, node):
            node_on_path = np.int64(node)
    return _Failure(edge_on_path, node_on_path)


@inline
def _blocks_path(index: Index, network: Network, x: int, y: int, failure: _Failure) -> Any:
    if failure.node != NONE and on_path(index, x, y, failure.node):
        return True
    return _start_on_path(index, network, x, y, failure.edge) != _OFF_PATH


@inline
def _length(index: Index, network: Network, x: int, y: int, failure: _Failure) -> Any:
    """The tables' length from x to y without one edge or one node, whether or not that is on the path."""
    length = np.int64(index.pairs[x, y].distance)
    if failure.node != NONE and on_path(index, x, y, failure.node):
        return length + without_node(index, x, y, failure.node)
    start = _start_on_path(index, network, x, y, failure.edge)
    if start == _OFF_PATH:
        return length
    return length + without_edge(index, x, y, start)


@inline
def _start_on_path(index: Index, network: Network, x: int, y: int, edge: int) -> Any:
    """The node at which the path from x to y takes this edge, or _OFF_PATH."""
    if edge != NONE:
        start = network.tail[edge]
        end = network.head[edge]
        if index.pairs[x, end].via != edge:  # an undirected edge may be walked the other way
            start, end = end, start
        if index.pairs[x, end].via == edge and on_path(index, x, y, end):
            return np.int64(start)
    return np.int64(_OFF_PATH)


@inline
def _other_end(network: Network, edge: int, node: int) -> Any:
    tail = np.int64(network.tail[edge])
    head = np.int64(network.head[edge])
    return head if node == tail else tail
