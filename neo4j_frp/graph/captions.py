"""What people call the nodes and edges of a result: their `name` property, in a graph or in the database."""

from collections.abc import Sequence
from typing import Any, Protocol

from neo4j_frp.graph.details import Details
from neo4j_frp.graph.keys import Key, Keys


class Captions(Protocol):
    """Each method returns one caption for each item, which is empty if the item has no name."""

    def of_nodes(self, keys: Sequence[Key]) -> list[str]: ...

    def of_edges(self, edges: Sequence[Any]) -> list[str]:
        """An edge is its position in a graph, or in the database its element id."""


class GraphCaptions:
    """The names that came with a graph."""

    def __init__(self, keys: Keys, details: Details) -> None:
        self._keys = keys
        self._details = details

    def of_nodes(self, keys: Sequence[Key]) -> list[str]:
        names = self._details.names
        if names is None:
            return [""] * len(keys)
        return [names[node] for node in self._keys.nodes(list(keys)).tolist()]

    def of_edges(self, edges: Sequence[Any]) -> list[str]:
        names = self._details.edge_names
        if names is None:
            return [""] * len(edges)
        return [names[edge] for edge in edges]
