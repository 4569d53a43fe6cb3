"""A way through the graph."""

from typing import Generic, NamedTuple, TypeVar

from neo4j_frp.graph.keys import Key

Edge = TypeVar("Edge", int, str)


class Route(NamedTuple, Generic[Edge]):
    """A loopless path. `edges[i]` leads from `nodes[i]` to `nodes[i + 1]`.

    An edge is its position in the graph's input, or in Neo4j the relationship's element id.
    """

    distance: float
    nodes: list[Key]
    edges: list[Edge]
