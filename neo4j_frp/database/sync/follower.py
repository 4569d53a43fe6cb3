"""Keep an oracle in step between lookups, so that they seldom have to catch up. The service does this."""

import weakref

from neo4j_frp.database.read.feed import Position, read_feed
from neo4j_frp.database.sync.oracle_sync import OracleSync
from neo4j_frp.database.sync.overlay import Overlay
from neo4j_frp.database.sync.replica import Replica
from neo4j_frp.database.sync.working_copy import WorkingCopy


class Follower:
    """For one thread, which calls `follow` again and again."""

    def __init__(self, sync: OracleSync) -> None:
        self._sync = sync
        self._refused_at: Position | None = None  # the end of the last page that could not be applied
        self._prepared: weakref.ref[Overlay] | None = None

    def load(self) -> None:
        """Catch up, by an export if need be."""
        self._prepare(self._sync.current())

    def follow(self) -> bool:
        """Wait up to a second for a commit, and apply it. Return `False` if that would take an export.

        After a restart of Neo4j it does export, as no feed can bridge that.
        """
        sync = self._sync
        replica = sync.in_memory
        if replica is None:
            return False
        sync.rebuild_if_needed(replica)
        if replica.position is None or replica.spec.projection.query is not None:
            return False
        self._prepare(replica)
        with sync.following():
            page = read_feed(sync.server, replica.position, wait=1)
            if page.position == replica.position:
                return True
            if page.position is not None and page.position.epoch == replica.position.epoch:
                if page.position == self._refused_at:  # trying again might sort the graph in vain
                    return False
                is_applied = sync.apply(page) is not None
                self._refused_at = None if is_applied else page.position
                return is_applied
        sync.current()
        return True

    def _prepare(self, replica: Replica) -> None:
        """Do ahead, and once for each overlay, what the first lookup and the first change would have to."""
        overlay = replica.content
        if isinstance(overlay, WorkingCopy) or (self._prepared and self._prepared() is overlay):
            return
        self._prepared = weakref.ref(overlay)
        overlay.warm_up()
        if replica.position is not None:
            working = WorkingCopy.of(overlay, replica.spec.projection)
            if working is not None:
                self._sync.start_editing(overlay, working)
