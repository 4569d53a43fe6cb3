"""A way through the graph, as users get it."""

from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from neo4j_frp.graph.details import Details
from neo4j_frp.graph.keys import Key, Keys
from neo4j_frp.kernels.csr import Floats, Ids

Edge = TypeVar("Edge", int, str)


class Route(NamedTuple, Generic[Edge]):
    """A path from a source to a target that never visits a node twice.

    Oracles, tables and `k_shortest_paths` return routes. A route is a named tuple, so it can be unpacked
    and compared. The route from a node to itself has that one node, no edges, and the distance 0.

    Attributes:
        distance: The sum of the edges' weights. It is a float, and exact if the weights are integers.
        nodes: The keys of the nodes in order, with the source first and the target last.
        edges: `edges[i]` leads from `nodes[i]` to `nodes[i + 1]`. An edge is its position in the graph's
            input, or in Neo4j the relationship's element id.

    Examples:
        >>> route = Route(distance=3.0, nodes=["A", "B", "C"], edges=[0, 1])
        >>> route.nodes[-1]
        'C'
    """

    distance: float
    nodes: list[Key]
    edges: list[Edge]


class GraphArrays(Protocol):
    """As much of a `Graph` as a route needs."""

    keys: Keys
    tail: Ids
    head: Ids
    weight: Floats
    details: Details


def route_along(graph: GraphArrays, source: int, edges: Ids, distance: float) -> Route[int]:
    """See `Graph.route_along`."""
    # An undirected edge may be walked either way. From either of its ends, `end ^ tail ^ head` is the
    # other one, so a running xor finds all nodes without a Python loop.
    both_ends = graph.tail[edges] ^ graph.head[edges]
    nodes = np.bitwise_xor.accumulate(np.concatenate(([np.uint32(source)], both_ends))).tolist()
    path = edges.tolist()
    if len(set(nodes)) < len(nodes):
        nodes, path = _without_loops(nodes, path)
    return Route(distance, graph.keys.of(nodes), path)


def _without_loops(nodes: list[int], edges: list[int]) -> tuple[list[int], list[int]]:
    """Cut the loops out of a walk, by leaving each node along the edge that follows its last visit."""
    last_visit = {node: step for step, node in enumerate(nodes)}
    kept_nodes = [nodes[0]]
    kept_edges = []
    step = last_visit[nodes[0]]
    while step < len(edges):
        next_node = nodes[step + 1]
        kept_edges.append(edges[step])
        kept_nodes.append(next_node)
        step = last_visit[next_node]
    return kept_nodes, kept_edges
