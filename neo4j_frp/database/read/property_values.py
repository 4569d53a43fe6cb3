"""Read one property of a projection's nodes or relationships, a chunk at a time."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import neo4j
from neo4j.spatial import Point
from neo4j.time import Date, DateTime, Duration, Time

from neo4j_frp.database.bolt import property_queries
from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.read import chunks
from neo4j_frp.database.read.snapshot import Snapshot
from neo4j_frp.graph import Key
from neo4j_frp.graph.properties import LABELS, TYPE

_PLAIN_TYPES = frozenset([str, int, float, bool])


class LiveProperties:
    """The `PropertyReader` of a projection. The values are those of now, and not of the snapshot's time."""

    def __init__(self, server: Server, snapshot: Snapshot) -> None:
        self._server = server
        self._snapshot = snapshot

    def of_nodes(self, name: str) -> dict[Key, Any]:
        ids = self._snapshot.node_ids.tolist()
        values = read_values(self._server, property_queries.node_values(name), ids)
        key_of = dict(zip(ids, self._snapshot.graph.nodes, strict=True))
        return {key_of[id]: value for id, value in values.items()}

    def of_edges(self, name: str) -> dict[str, Any]:
        return read_values(self._server, property_queries.relationship_values(name), self._element_ids())

    def names(self) -> set[str]:
        records = [
            *_fetch(self._server, property_queries.NODE_PROPERTY_NAMES, self._snapshot.node_ids.tolist()),
            *_fetch(self._server, property_queries.RELATIONSHIP_PROPERTY_NAMES, self._element_ids()),
        ]
        return {LABELS, TYPE}.union(*(names for (names,) in records))

    def _element_ids(self) -> list[str]:
        return list(map(bytes.decode, self._snapshot.element_ids.tolist()))


def read_values(server: Server, query: str, ids: list[Any]) -> dict[Any, Any]:
    """By id, the values that one of `property_queries` finds."""
    by_id = {}
    for chunk, (places, values) in enumerate(_fetch(server, query, ids)):
        for place, value in zip(places, values, strict=True):
            by_id[ids[chunk * chunks.CHUNK + place]] = _plain(value)
    return by_id


def _fetch(server: Server, query: str, ids: list[Any]) -> Iterator[neo4j.Record]:
    starts = range(0, len(ids), chunks.CHUNK)
    queries = (chunks.ChunkQuery(query, {"ids": ids[start : start + chunks.CHUNK]}) for start in starts)
    return chunks.fetch(server, queries)


def _plain(value: Any) -> Any:
    """A value of Python's own types. The driver's points and durations would pass for lists of numbers."""
    if type(value) in _PLAIN_TYPES:
        return value
    if isinstance(value, list):
        return list(map(_plain, value))
    if isinstance(value, Date | DateTime | Time):
        return value.to_native()
    if isinstance(value, Duration) and not value.months:
        return timedelta(days=value.days, seconds=value.seconds, microseconds=value.nanoseconds / 1000)
    if isinstance(value, Duration | Point):
        return str(value)
    return value
