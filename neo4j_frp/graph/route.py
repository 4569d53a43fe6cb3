"""A way through the graph, as users get it."""

from typing import Generic, NamedTuple, TypeVar

from neo4j_frp.graph.keys import Key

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
