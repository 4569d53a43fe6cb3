"""Read the names of nodes and relationships. An oracle holds none, so they are read when needed."""

from collections.abc import Sequence
from typing import Any

from neo4j_frp.database.bolt import caption_queries
from neo4j_frp.database.bolt.server import Server, single_value
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.read import chunks
from neo4j_frp.database.read.snapshot import Snapshot
from neo4j_frp.graph import Key


class LiveCaptions:
    """The `Captions` of a projection."""

    def __init__(self, server: Server, projection: Projection, snapshot: Snapshot) -> None:
        self._server = server
        self._projection = projection
        self._snapshot = snapshot

    def of_nodes(self, keys: Sequence[Key]) -> list[str]:
        nodes = self._snapshot.graph.keys.nodes(list(keys))
        return self._read(caption_queries.NODE_NAMES, self._snapshot.node_ids[nodes].tolist())

    def of_edges(self, edges: Sequence[Any]) -> list[str]:
        return self._read(caption_queries.RELATIONSHIP_NAMES, edges)

    def _read(self, query: str, ids: Sequence[Any]) -> list[str]:
        distinct = list(set(ids))
        name_of: dict[Any, Any] = {}
        for start in range(0, len(distinct), chunks.CHUNK):
            name_of.update(single_value(self._server.read(query, ids=distinct[start : start + chunks.CHUNK])))
        return [str(name_of.get(each, "")) for each in ids]
