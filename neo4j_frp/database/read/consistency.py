"""Read a projection while others commit, without making any of them wait.

Neo4j reads committed data but keeps no snapshot, so a reading that overlaps a commit may hold half of it.
Replaying the plugin's feed over such a reading makes it exact. Where that cannot be done, the second reading
is used as it is, as a Cypher query's would be: each value was committed, and none is older than the call.
"""

import logging
from typing import NamedTuple

from neo4j_frp.database.bolt.server import Bookmark, Server
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.read.changes import Edits
from neo4j_frp.database.read.editing import edited_reading
from neo4j_frp.database.read.export import read_projection
from neo4j_frp.database.read.feed import Position, read_settled_feed
from neo4j_frp.database.read.id_index import IdIndex
from neo4j_frp.database.read.mending import mended
from neo4j_frp.database.read.reading import Reading

log = logging.getLogger(__name__)


class Export(NamedTuple):
    """A reading that holds every commit up to the bookmark, and up to the feed's position."""

    reading: Reading
    bookmark: Bookmark
    position: Position | None  # `None` without a feed


def export_projection(server: Server, projection: Projection, known_digest: str | None = None) -> Export:
    """Read at most twice. `known_digest` is that of the reading in use: one that equals it is enough."""
    first, exact = _read_once(server, projection)
    if exact or first.reading.digest == known_digest:
        return first
    log.info("The database changed while it was read; reading again")
    second, exact = _read_once(server, projection)
    if exact or second.reading.digest in (known_digest, first.reading.digest):
        return second
    return second._replace(reading=mended(server, projection, second.reading, earlier=first.reading))


def _read_once(server: Server, projection: Projection) -> tuple[Export, bool]:
    """An export, and whether it is known to show one moment between two commits."""
    bookmark = server.bookmark()
    start = read_settled_feed(server, since=None).position
    reading = read_projection(server, projection)
    export = Export(reading, bookmark, start)
    if start is None:
        return export, bool(bookmark) and server.bookmark() == bookmark

    end, changes, _ = read_settled_feed(server, since=start)
    if changes is None:
        return export, False
    edits = Edits(IdIndex(reading.node_ids, reading.element_ids), projection, changes)
    if edits.needs_export:
        return export, False
    if edits.touch_graph:
        reading = edited_reading(reading, edits)
    return Export(reading, bookmark, end), True
