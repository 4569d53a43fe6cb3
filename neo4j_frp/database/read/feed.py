"""The plugin's change feed, where it is installed and this user may read it."""

import math
import time
from typing import Any, NamedTuple, TypeAlias

from neo4j.exceptions import Forbidden, Neo4jError

from neo4j_frp.database.bolt import server_queries
from neo4j_frp.database.bolt.server import Server
from neo4j_frp.errors import DatabaseError

Change: TypeAlias = list[Any]  # kind, id, name and value; see `changes`


class Position(NamedTuple):
    """A moment between two commits."""

    epoch: str  # one run of one database
    changes: int  # how many that run had published

    def reaches(self, other: "Position") -> bool:
        return self.epoch == other.epoch and self.changes >= other.changes


class Page(NamedTuple):
    position: Position | None  # now; `None` without a feed
    changes: list[Change] | None  # since the position that was asked for; `None` if some were lost
    asked_at: float = -math.inf  # every commit before this `time.monotonic()` is in it

    def changes_after(self, start: Position) -> list[Change] | None:
        """For a reader who has got to that position meanwhile. `None` if the page starts later."""
        if self.position is None or self.changes is None or self.position.epoch != start.epoch:
            return None
        count = max(0, self.position.changes - start.changes)
        if count > len(self.changes):
            return None
        return self.changes[len(self.changes) - count :]


_NO_FEED = Page(None, None)


def read_feed(server: Server, since: Position | None, wait: float = 0) -> Page:
    """If nothing is new, wait up to so many seconds for a commit."""
    page = _read(server, server_queries.CHANGES, since, wait=int(1000 * wait))
    return _NO_FEED if page is None else page


def read_settled_feed(server: Server, since: Position | None) -> Page:
    """For an export: with the commits that are under way too, of which it may have seen a part."""
    page = _read(server, server_queries.SETTLED_CHANGES, since)
    if page is None:  # a plugin from an earlier release lacks that procedure
        return read_feed(server, since)
    return page


def _read(server: Server, query: str, since: Position | None, **parameters: Any) -> Page | None:
    """`None` if the server has no such procedure."""
    start = since or Position(epoch="", changes=0)
    asked_at = time.monotonic()
    try:
        rows = server.read_without_bookmark(query, epoch=start.epoch, position=start.changes, **parameters)
    except DatabaseError as error:
        cause = error.__cause__
        if isinstance(cause, Forbidden):
            return _NO_FEED
        if isinstance(cause, Neo4jError) and "ProcedureNotFound" in cause.code:
            return None
        raise
    if not rows:
        return _NO_FEED
    (row,) = rows
    return Page(Position(row["epoch"], row["position"]), row["changes"], asked_at)
