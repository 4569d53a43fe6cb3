"""Between the database's names and an oracle's numbers: keys for nodes, element ids for relationships."""

from collections.abc import Iterable
from typing import Any, TypeAlias

from neo4j.graph import Relationship

from neo4j_frp.database.sync.overlay import Overlay
from neo4j_frp.errors import NotFoundError, short_repr
from neo4j_frp.graph import Key, Route
from neo4j_frp.graph.columns import as_column
from neo4j_frp.graph.failures import Pair, edges_between, is_pair, no_edge_between

RelationshipName: TypeAlias = str | Relationship | Pair


class Naming:
    """The oracle may be older than the snapshot, and still know what has been deleted. Names may not."""

    def __init__(self, overlay: Overlay) -> None:
        self.overlay = overlay
        self.oracle = overlay.oracle  # edge numbers are this one's
        self.graph = overlay.snapshot.graph  # today's nodes and relationships

    def is_closed(self, key: Key) -> bool:
        """Raises `NotFoundError` for a node that is unknown or deleted."""
        return bool(self.overlay.snapshot.node_closed[self.graph.keys.node(key)])

    def checked_nodes(self, keys: Iterable[Key] | None) -> list[Key]:
        """The same keys, as a list. Raises `NotFoundError` for a node that is unknown or deleted."""
        if keys is None:
            return []
        checked = list(as_column(keys, "failed_nodes"))
        for key in checked:
            self.graph.keys.node(key)
        return checked

    def node_ids(self, keys: Iterable[Key]) -> list[int]:
        """Neo4j's own numbers for these nodes."""
        ids: list[int] = self.overlay.snapshot.node_ids[self.graph.keys.nodes(list(keys))].tolist()
        return ids

    def edge_numbers(self, names: Iterable[RelationshipName] | None) -> list[int]:
        if names is None:
            return []
        edges = []
        for name in as_column(names, "failed_edges"):
            edges += self._edges_named(name)
        return edges

    def edge_names(self, edges: list[Any]) -> list[str]:
        return self.overlay.element_ids(edges)

    def edge_ends(self, name: Any) -> tuple[Key, Key]:
        """The source and the target of the relationship with this element id."""
        row = min(self.overlay.snapshot.ids.rows(name))  # a query may return it in both directions
        source, target, _ = self.graph.edge(row)
        return source, target

    def named_route(self, route: Route[int] | None) -> Route[str] | None:
        if route is None:
            return None
        return Route(route.distance, route.nodes, self.edge_names(route.edges))

    def _edges_named(self, name: Any) -> list[int]:
        if is_pair(name):
            return self._edges_between(*name)
        if isinstance(name, Relationship):
            name = name.element_id
        rows = self.overlay.snapshot.ids.rows(name) if isinstance(name, str) else []
        if not rows:
            raise NotFoundError(
                f"The projection has no relationship {short_repr(name)}. Name one by its current element id, "
                "or by a (source key, target key) pair."
            )
        return [int(self.overlay.edge_of_row[row]) for row in rows]

    def _edges_between(self, source: Key, target: Key) -> list[int]:
        self.checked_nodes([source, target])
        edges = edges_between(self.oracle.graph, source, target)
        not_deleted = [edge for edge in edges if self.overlay.row_of_edge[edge] >= 0]
        if not not_deleted:
            raise no_edge_between(source, target)
        return not_deleted
