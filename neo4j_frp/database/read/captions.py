"""Read the names of nodes and relationships. An oracle holds none, so they are read when needed."""

from collections.abc import Sequence
from typing import Any

from neo4j_frp.database.bolt import caption_queries
from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.read.property_values import read_values
from neo4j_frp.database.read.snapshot import Snapshot
from neo4j_frp.errors import NotFoundError
from neo4j_frp.graph import Key
from neo4j_frp.graph.properties import NAME, items_of


class LiveCaptions:
    """The `Captions` of a projection."""

    def __init__(self, server: Server, projection: Projection, snapshot: Snapshot) -> None:
        self._server = server
        self._projection = projection
        self._snapshot = snapshot

    def of_nodes(self, keys: Sequence[Key]) -> list[str]:
        """A key that the snapshot lacks has no name."""
        if self._projection.key == NAME:
            return [str(key) for key in keys]
        known_keys = self._snapshot.graph.keys
        try:
            nodes = known_keys.nodes(list(keys))
        except NotFoundError:
            known = [key for key in keys if key in known_keys]
            name_of = dict(zip(known, self.of_nodes(known), strict=True))
            return [name_of.get(key, "") for key in keys]
        return read_node_names(self._server, self._snapshot.node_ids[nodes].tolist())

    def of_edges(self, edges: Sequence[Any]) -> list[str]:
        return read_relationship_names(self._server, edges)


def read_node_names(server: Server, ids: Sequence[int]) -> list[str]:
    return _read(server, caption_queries.NODE_NAMES, ids)


def read_relationship_names(server: Server, element_ids: Sequence[str]) -> list[str]:
    return _read(server, caption_queries.RELATIONSHIP_NAMES, element_ids)


def _read(server: Server, query: str, ids: Sequence[Any]) -> list[str]:
    name_of = read_values(server, query, list(dict.fromkeys(ids)))
    return [" / ".join(map(str, items_of(name_of.get(each, "")))) for each in ids]
