"""The plugin's change feed, where it is installed and this user may read it."""

from typing import Any, NamedTuple, TypeAlias

from neo4j.exceptions import Forbidden, Neo4jError

from neo4j_frp.database import cypher
from neo4j_frp.database.server import Server
from neo4j_frp.errors import DatabaseError

Change: TypeAlias = list[Any]  # kind, id, name and value; see `changes`


class Position(NamedTuple):
    """A moment between two commits."""

    epoch: str  # one run of one database
    changes: int

    def reaches(self, other: "Position") -> bool:
        return self.epoch == other.epoch and self.changes >= other.changes


def read_feed(
    server: Server, since: Position | None, wait: float = 0
) -> tuple[Position | None, list[Change] | None]:
    """The position now, `None` without a feed; and the changes since, `None` if some were lost."""
    epoch, count = since or ("", 0)
    try:
        rows = server.read(cypher.CHANGES, epoch=epoch, position=count, wait=int(1000 * wait))
    except DatabaseError as error:
        cause = error.__cause__
        if isinstance(cause, Forbidden) or (
            isinstance(cause, Neo4jError) and "ProcedureNotFound" in cause.code
        ):
            return None, None
        raise
    return (Position(*rows[0][:2]), rows[0][2]) if rows else (None, None)
