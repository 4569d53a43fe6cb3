"""Keep one oracle in step with the database, doing no more than each commit demands.

The oracle's content is a `Replica`. A lookup first asks whether that is still current, which takes no lock.
If it is not, one thread takes the lock and makes the next replica: from the plugin's feed if that tells
enough, and otherwise from an export. Every such step is an event of `states`, and goes through `_move`.
"""

import logging
import threading
import time
from dataclasses import replace
from typing import NamedTuple

from neo4j_frp.caller import holding, working_for
from neo4j_frp.database import catalog
from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.catalog import BuildSpec, Handle
from neo4j_frp.database.read.consistency import export_projection
from neo4j_frp.database.read.feed import Position, read_feed
from neo4j_frp.database.read.notices import ValueNotices
from neo4j_frp.database.read.snapshot import take_snapshot
from neo4j_frp.database.sync import refresh
from neo4j_frp.database.sync.background import Background
from neo4j_frp.database.sync.cache import Cache
from neo4j_frp.database.sync.replica import Replica
from neo4j_frp.database.sync.states import Event, State, is_allowed
from neo4j_frp.errors import FrpError, InputError, NotFoundError, short_repr

log = logging.getLogger(__name__)

PENDING_SECONDS = 30  # for a build's transaction to commit; after that, its oracle would be built again
_REBUILDS_IN_A_ROW = 2


class PendingBuild(NamedTuple):
    """An oracle that was built in a caller's transaction. Its handle is not committed, and may never be."""

    handle: Handle
    replica: Replica
    expires: float


class Recent(NamedTuple):
    replica: Replica
    is_current: bool


class OracleSync:
    """Any number of threads may share one."""

    def __init__(self, server: Server, name: str) -> None:
        self.server = server
        self.name = name
        self.cache = Cache(server.id, name)
        self._replica: Replica | None = None
        self._pending: PendingBuild | None = None
        self._lock = threading.RLock()  # held while the replica is replaced
        self._rebuild = Background(
            self._build_engine_again,
            if_it_fails=f"{short_repr(name)} answers by search until it is built again.",
        )
        self._renewal = Background(self.current, if_it_fails=f"{short_repr(name)} could not be read again.")

    @property
    def state(self) -> State:
        replica = self._replica
        return State.EMPTY if replica is None else replica.state

    @property
    def on_search(self) -> bool:
        """Whether search stands in for the handle's engine, be the replica behind or not."""
        replica = self._replica
        return replica is not None and replica.on_search

    @property
    def failed_rebuilds(self) -> int:
        return self._rebuild.failures

    @property
    def has_pending_build(self) -> bool:
        return self._pending is not None

    # For lookups

    def current(self, seen: Position | None = None, asked_at: float | None = None) -> Replica:
        """A replica with all that was committed before this call: one round trip if that is nothing new.

        A caller who has `seen` the feed's position saves even that. One who has queued says when it asked, so
        that one export serves the whole queue.
        """
        if asked_at is None:
            asked_at = time.monotonic()
        replica = self._replica
        if replica is None or not self._is_current(replica, seen):
            replica = self._catch_up(not_before=asked_at, seen=seen)
        self._rebuild_if_on_search(replica)
        return replica

    def recent(self, max_age: float, seen: Position | None = None) -> Recent:
        """A replica at most so many seconds old. It is renewed at half that age, so that nobody must wait."""
        asked_at = time.monotonic()
        replica = self._replica
        is_current = replica is not None and (replica.reaches(seen) or replica.confirm(self.server))
        if replica is None or (not is_current and replica.as_of < asked_at - max_age):
            replica = self._catch_up(not_before=asked_at - max_age)
        elif not is_current and replica.as_of < asked_at - max_age / 2:
            self._renewal.start()
        self._rebuild_if_on_search(replica)
        return Recent(replica, is_current)

    # For the service, between lookups

    def warm_up(self) -> None:
        """Load the oracle, and do now what the first lookup would have to."""
        self.current().overlay.warm_up()

    def follow_feed(self) -> bool:
        """Wait up to a second for a commit, and apply it. Return `False` if that would take an export.

        After a restart of Neo4j it does export, as no feed can bridge that.
        """
        replica = self._replica
        if replica is None:
            return False
        self._rebuild_if_on_search(replica)
        if replica.position is None or replica.spec.projection.query is not None:
            return False
        position = read_feed(self.server, replica.position, wait=1).position
        if position == replica.position:
            return True
        if position is None or position.epoch != replica.position.epoch:
            self.current()
            return True
        with self._lock:
            return self._apply_feed() is not None

    # For builds and drops

    def adopt(self, replica: Replica) -> None:
        """Start again from an oracle just built, whose handle is committed."""
        with self._lock:
            self.stop()
            self._move(Event.BUILT, replica)
            self._pending = None
            self.cache.save(replica.overlay.base)

    def keep_pending(self, handle: Handle, replica: Replica) -> None:
        """Keep an oracle ready, in memory only, for when its handle is committed."""
        self._pending = PendingBuild(handle, replica, expires=time.monotonic() + PENDING_SECONDS)

    def settle_pending(self, committed: Handle | None) -> None:
        """Adopt the pending build if that is its handle, and let it go if its time is up."""
        pending = self._pending
        if pending is None:
            return
        with self._lock:
            if self._pending is not pending:
                return
            if committed is not None and committed.built_at == pending.handle.built_at:
                self.adopt(pending.replica)
            elif time.monotonic() > pending.expires:
                self._pending = None

    def release(self) -> None:
        """Free the memory, the threads and the cache of an oracle that has been dropped."""
        with self._lock:
            self.stop()
            self._move(Event.DROPPED, None)
            self.cache.clear()

    def wait(self, seconds: float | None = None) -> None:
        """Give each kind of background work that long to finish."""
        self._renewal.wait(seconds)
        self._rebuild.wait(seconds)

    def stop(self) -> None:
        """End the background work. A later lookup may start it again."""
        self._renewal.stop()
        self._rebuild.stop()

    # The transitions

    def _move(self, event: Event, replica: Replica | None) -> None:
        """The one place where the replica is replaced. The caller holds the lock."""
        before = self.state
        after = State.EMPTY if replica is None else replica.state
        assert is_allowed(event, before=before, after=after), (event, before, after)
        self._replica = replica
        log.debug("%r: %s, from %s to %s", self.name, event.name, before.name, after.name)
        if replica is not None:
            replica.notices.tell(replica.overlay.snapshot)

    def _is_current(self, replica: Replica, seen: Position | None) -> bool:
        if seen is not None:
            return replica.reaches(seen)
        return replica.confirm(self.server)

    def _catch_up(self, *, not_before: float, seen: Position | None = None) -> Replica:
        """A replica with all commits before that time, or up to that position.

        Threads that queue here share one export, so it goes on even if the first one's caller leaves.
        Otherwise callers with a timeout shorter than an export would never get an answer.
        """
        with holding(self._lock), working_for(None):
            replica = self._replica
            if replica is not None:  # another thread may have caught up while we waited
                if replica.reaches(seen) or replica.as_of > not_before:
                    return replica
                if replica.position is None and replica.confirm(self.server):
                    return replica
            return self._apply_feed() or self._export()

    def _apply_feed(self) -> Replica | None:
        """Move on by the feed's changes. Return `None`, and stay, if they do not tell enough."""
        old = self._replica
        if old is None or old.position is None:
            return None
        began = time.monotonic()
        page = read_feed(self.server, old.position)
        if page.changes is None:
            return None
        edits = old.edits_for(page.changes)
        if edits.needs_export:
            return None
        if edits.may_touch_handle and self._was_built_again(old.spec):
            return None

        new = Replica(
            spec=old.spec,
            overlay=old.overlay,
            digest=old.digest,
            notices=old.notices,
            as_of=began,
            position=page.position,
        )
        if edits.touch_graph:
            try:
                overlay = refresh.after_edits(old.overlay, edits, old.spec, self.cache)
            except InputError:  # an export will name the bad value as it is stored
                return None
            new = replace(new, overlay=overlay, digest="")
        self._move(Event.FEED_APPLIED, new)
        return new

    def _export(self) -> Replica:
        """Move on by reading the whole projection, unless a pending build and the feed can spare that."""
        while True:
            began = time.monotonic()
            spec = self._read_spec()
            pending = self._pending_for(spec)
            if pending is not None:
                self.adopt(pending)
                followed = self._apply_feed()
                if followed is not None:
                    return followed
            old = self._replica
            if old is not None and old.spec != spec:
                old = None
            export = export_projection(self.server, spec.projection, known_digest=old.digest if old else None)
            # The next lookup would not notice a handle that was replaced before the export's bookmark.
            if self._read_spec() == spec:
                break

        if old is None:
            self._rebuild.stop()  # if it runs or pauses, that is for another build's spec
        if old is not None and old.digest and old.digest == export.reading.digest:
            overlay = old.overlay
        else:
            snapshot = take_snapshot(export.reading, spec.projection)
            overlay = refresh.cheapest_overlay(
                snapshot, spec, self.cache, in_use=old.overlay if old else None
            )
        new = Replica(
            spec=spec,
            overlay=overlay,
            digest=export.reading.digest,
            notices=old.notices if old else ValueNotices(self.name, spec.projection),
            as_of=began,
            bookmark=export.bookmark,
            position=export.position,
        )
        self._move(Event.EXPORTED, new)
        return new

    def _rebuild_if_on_search(self, replica: Replica) -> None:
        if replica.on_search:
            self._rebuild.start()

    def _build_engine_again(self) -> None:
        """Build the handle's engine while lookups go on by search. It must still fit when it is ready."""
        for _ in range(_REBUILDS_IN_A_ROW):
            with holding(refresh.BUILDING):
                at_start = self._replica
                if at_start is None or not at_start.on_search:
                    return
                built = refresh.build_in_background(at_start.spec, at_start.overlay.snapshot)
            with holding(self._lock):
                now = self._replica
                if now is None or now.spec != at_start.spec or not now.on_search:
                    return
                overlay = refresh.reuse(built, now.overlay.snapshot)
                if overlay is not None:
                    self._move(Event.REBUILT, replace(now, overlay=overlay))
                    self.cache.save(built)
                    return
        raise FrpError("The graph changes faster than the engine can be built.")

    # The handle

    def _read_spec(self) -> BuildSpec:
        try:
            return catalog.read_spec(self.server, self.name)
        except NotFoundError:
            self.release()
            raise

    def _was_built_again(self, spec: BuildSpec) -> bool:
        return self._read_spec() != spec or self._pending_for(spec) is not None

    def _pending_for(self, spec: BuildSpec) -> Replica | None:
        pending = self._pending
        if pending is not None and pending.replica.spec == spec:
            return pending.replica
        return None
