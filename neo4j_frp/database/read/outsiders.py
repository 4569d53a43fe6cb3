"""Tell which node a caller means, and whether what the projection lacks is elsewhere in the database.

The database is asked only about names that the snapshot cannot settle, and once for a whole list.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from neo4j.graph import Node

from neo4j_frp.database.bolt import outsider_queries, scenario_queries
from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.read import chunks
from neo4j_frp.database.read.chunks import ChunkQuery, fetch_one
from neo4j_frp.database.read.snapshot import Snapshot
from neo4j_frp.database.read.working_snapshot import WorkingSnapshot
from neo4j_frp.errors import NotFoundError, short_repr
from neo4j_frp.graph.columns import is_integer
from neo4j_frp.graph.keys import Key, is_key
from neo4j_frp.graph.whole import as_integer_if_whole


@dataclass(frozen=True)
class Outsider:
    """A node that is in the database, but not in the projection."""

    key: Any  # `None` if it has none. A projected node may have the same.


def key_of(node: Key | Outsider) -> Any:
    return node.key if isinstance(node, Outsider) else node


class Outsiders:
    """It remembers what it has found, so it is made anew for each call of the user's."""

    def __init__(self, server: Server, projection: Projection, snapshot: Snapshot | WorkingSnapshot) -> None:
        self._server = server
        self._projection = projection
        self._snapshot = snapshot
        self._keys = snapshot.graph.keys
        self._nodes: dict[str, Key | Outsider] = {}  # by element id
        self._outside_keys: set[Key] = set()
        self._relationships: set[str] = set()

    def identify(self, names: Iterable[Any], *, seek_keys: bool) -> list[Any]:
        """For each name, a key of the projection or an `Outsider`. A name of no node stays as it is.

        A name is a key, the driver's `Node`, or the plugin's map of a node's `$id` and `key`. With
        `seek_keys`, the whole database is searched for the keys that the projection lacks.
        """
        found = [self._from_snapshot(name) for name in names]
        self._read_nodes({each.element_id for each in found if isinstance(each, Node)})
        found = [self._nodes[each.element_id] if isinstance(each, Node) else each for each in found]
        if not seek_keys:
            return found
        self._seek_keys({each for each in found if each not in self._keys and _can_be_sent(each)})
        return [Outsider(each) if is_key(each) and each in self._outside_keys else each for each in found]

    def projected_keys(self, names: Iterable[Any]) -> list[Key]:
        """Raises `NotFoundError` unless each names a node of the projection."""
        keys = self.identify(names, seek_keys=False)
        for key in keys:
            self.check_projected(key)
        return keys

    def check_projected(self, node: Any) -> None:
        """Raise `NotFoundError` unless this result of `identify` is a key of the projection."""
        if isinstance(node, Outsider):
            which = "A node" if node.key is None else f"The node with the key {short_repr(node.key)}"
            raise NotFoundError(f"{which} that you gave is not in the projection. Check its labels and key.")
        if self._projection.key is None and node not in self._keys:
            raise NotFoundError(
                f"No node has the key {short_repr(node)}. This oracle has no key property, so give a node of "
                "its projection or that node's element id, or build it with a key."
            )
        self._keys.node(node)

    def missing_relationships(self, element_ids: list[Any]) -> list[Any]:
        """Those of them that name no relationship of the database."""
        texts = {each for each in element_ids if isinstance(each, str) and _can_be_sent(each)}
        self._relationships.update(self._read(outsider_queries.RELATIONSHIPS, texts - self._relationships))
        return [each for each in element_ids if not isinstance(each, str) or each not in self._relationships]

    def relationship_ends(self, element_ids: list[str]) -> dict[str, tuple[Any, Any]]:
        """The keys at the ends of each, whatever their labels. `None` stands for a missing key."""
        rows = self._read(scenario_queries.relationship_ends(self._projection), set(element_ids))
        return {id: (as_integer_if_whole(source), as_integer_if_whole(target)) for id, source, target in rows}

    def has_relationship_between(self, source: Key | Outsider, target: Key | Outsider) -> bool:
        """Whether one that is not projected leads from the one node to the other."""
        ends = [source, target]
        keys = list(map(key_of, ends))
        inside = [end for end in ends if not isinstance(end, Outsider)]
        ids = self._snapshot.node_ids[self._keys.nodes(inside)].tolist()
        text = outsider_queries.relationships_between(self._projection, from_ids=bool(ids))
        (element_ids,) = fetch_one(self._server, ChunkQuery(text, {"ids": ids, "keys": keys}))
        return any(not self._snapshot.ids.rows(element_id) for element_id in element_ids)

    def _from_snapshot(self, name: Any) -> Any:
        """A `Node` stays one if its key may be another node's too, or if it came without properties."""
        projection = self._projection
        if isinstance(name, Node):
            if projection.key is None:
                return name.element_id
            key = as_integer_if_whole(name.get(projection.key))
            has_projected_label = not name.labels.isdisjoint(projection.labels)
            return key if has_projected_label and key in self._keys else name
        if isinstance(name, dict) and is_integer(name.get("$id")):
            return self._node_with_id(name["$id"], key=name.get("key"))
        if isinstance(name, np.generic):
            name = name.item()
        return as_integer_if_whole(name)

    def _node_with_id(self, id: int, *, key: Any) -> Key | Outsider:
        node = self._snapshot.ids.node(id)
        if node is None:
            return Outsider(as_integer_if_whole(key))
        (projected_key,) = self._keys.of([node])
        if key is not None and key != projected_key:  # the snapshot is stale, and Neo4j has reused the id
            return Outsider(as_integer_if_whole(key))
        return projected_key

    def _read_nodes(self, element_ids: set[str]) -> None:
        unread = element_ids - self._nodes.keys()
        for element_id, id, key in self._read(outsider_queries.nodes(self._projection), unread):
            self._nodes[element_id] = self._node_with_id(id, key=key)
        deleted = unread - self._nodes.keys()
        if deleted:
            raise NotFoundError(f"The database has no node {short_repr(min(deleted))}. Fetch the node again.")

    def _seek_keys(self, keys: set[Key]) -> None:
        query = outsider_queries.keys_in_use(self._projection)
        self._outside_keys.update(self._read(query, keys - self._outside_keys))

    def _read(self, query: str, values: set[Any]) -> list[Any]:
        """The query takes `$values`, and returns one list."""
        listed = list(values)
        found = []
        for start in range(0, len(listed), chunks.CHUNK):
            chunk = ChunkQuery(query, {"values": listed[start : start + chunks.CHUNK]})
            found += fetch_one(self._server, chunk)[0]
        return found


def _can_be_sent(name: Any) -> bool:
    """Whether it is a key, and no text with half of a surrogate pair, which the driver cannot encode."""
    if isinstance(name, str):
        return name.encode(errors="replace").decode() == name
    return is_key(name)
