"""Keep one oracle in step with the database, doing no more than each commit demands.

The oracle's content is a `Replica`. A lookup first asks whether that is still current, which takes no lock.
If it is not, one thread takes the lock and makes the next replica: from the plugin's feed if that tells
enough, and otherwise from an export. Every such step is an event of `states`, and goes through `_move`.
"""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from neo4j_frp.caller import holding, stop_if_abandoned, working_for
from neo4j_frp.database import catalog
from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.catalog import BuildSpec, Handle
from neo4j_frp.database.read.changes import Edits
from neo4j_frp.database.read.consistency import export_projection
from neo4j_frp.database.read.feed import Page, Position, read_feed
from neo4j_frp.database.read.notices import ValueNotices
from neo4j_frp.database.read.snapshot import take_snapshot
from neo4j_frp.database.sync import refresh
from neo4j_frp.database.sync.background import Background
from neo4j_frp.database.sync.cache import Cache
from neo4j_frp.database.sync.overlay import Overlay
from neo4j_frp.database.sync.rebuild import Rebuild
from neo4j_frp.database.sync.refresh import Content
from neo4j_frp.database.sync.replica import Replica
from neo4j_frp.database.sync.states import Event, State, is_allowed
from neo4j_frp.database.sync.working_copy import WorkingCopy
from neo4j_frp.errors import FrpError, InputError, NotFoundError, short_repr

log = logging.getLogger(__name__)

PENDING_SECONDS = 30  # for a build's transaction to commit; after that, its oracle would be built again
_REBUILDS_IN_A_ROW = 2
GATHERING_SECONDS = 0.5  # before a rebuild that is not urgent: after one new road, more usually come
_FOLLOWER_SECONDS = 1  # how long a lookup waits for the follower's read of the feed, before it reads itself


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
        self._followers_read: threading.Event | None = None  # set when that read of the feed is applied
        self._attempt: Rebuild | None = None
        self._rebuild = Background(
            self._build_engine_again,
            if_it_fails=f"{short_repr(name)} answers more slowly until it is built again.",
        )
        self._renewal = Background(self.current, if_it_fails=f"{short_repr(name)} could not be read again.")

    @property
    def in_memory(self) -> Replica | None:
        """However old it is."""
        return self._replica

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
        replica = self._replica
        if replica is None or not replica.reaches(seen):
            not_before = time.monotonic() if asked_at is None else asked_at
            replica = self._confirmed(seen) or self._catch_up(not_before=not_before, seen=seen)
        self.rebuild_if_needed(replica)
        return replica

    def recent(self, max_age: float, seen: Position | None = None) -> Recent:
        """A replica at most so many seconds old. It is renewed at half that age, so that nobody must wait."""
        asked_at = time.monotonic()
        confirmed = self._confirmed(seen)
        replica = confirmed or self._replica
        if replica is None or (confirmed is None and replica.as_of < asked_at - max_age):
            replica = self._catch_up(not_before=asked_at - max_age)
        elif confirmed is None and replica.as_of < asked_at - max_age / 2:
            self._renewal.start()
        self.rebuild_if_needed(replica)
        return Recent(replica, is_current=confirmed is not None)

    # For a `Follower`

    @contextmanager
    def following(self) -> Iterator[None]:
        """The block reads the feed and applies it. Lookups wait for that, and do not read the same again."""
        done = self._followers_read = threading.Event()
        try:
            yield
        finally:
            done.set()

    def start_editing(self, overlay: Overlay, working: WorkingCopy) -> None:
        """Put a working copy in its overlay's place, if that is still in use."""
        with self._lock:
            now = self._replica
            if now is not None and now.content is overlay and not now.behind:
                self._move(Event.FEED_APPLIED, replace(now, content=working, behind=False))

    def apply(self, page: Page, *, only_in_place: bool = False) -> Replica | None:
        """Move on by a page of the feed. Return `None`, and stay, if it does not tell enough."""
        with holding(self._lock), working_for(None):
            old = self._replica
            if old is None or old.position is None:
                return None
            changes = page.changes_after(old.position)
            edits = old.edits_for(changes or [])
            content = None
            if changes is not None:
                content = self._content_after(old, edits, only_in_place=only_in_place)
            if content is None:
                old.behind = True
                return None
            if changes and self._attempt is not None:
                self._attempt.note_changes(changes)
            new = replace(
                old,
                content=content,
                digest="" if edits.touch_graph else old.digest,
                as_of=max(old.as_of, page.asked_at),
                position=page.position if changes else old.position,
                behind=False,
            )
            self._move(Event.FEED_APPLIED, new)
            return new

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
        if self._attempt is not None and event is not Event.FEED_APPLIED:
            self._attempt.note_export()
        log.debug("%r: %s, from %s to %s", self.name, event.name, before.name, after.name)
        if replica is not None:
            replica.notices.tell(replica.content.snapshot)

    def _confirmed(self, seen: Position | None) -> Replica | None:
        """A current replica, if that takes no more than a round trip and edits in place."""
        if seen is not None:
            self._wait_for_follower(seen)
        replica = self._replica
        if replica is None or replica.reaches(seen):
            return replica
        if replica.behind or isinstance(replica.content, Overlay):
            return replica if replica.confirm(self.server) else None

        page = read_feed(self.server, replica.position)
        if page.position == replica.position:
            replica.as_of = page.asked_at
            return replica
        return self.apply(page, only_in_place=True)

    def _wait_for_follower(self, seen: Position) -> None:
        """The commits that a caller has seen have woken the follower's read, so they are on their way."""
        while True:
            applied = self._followers_read
            replica = self._replica
            if replica is None or replica.reaches(seen) or isinstance(replica.content, Overlay):
                return
            is_same_feed = replica.position is not None and replica.position.epoch == seen.epoch
            if applied is None or applied.is_set() or not is_same_feed:
                return
            if not applied.wait(_FOLLOWER_SECONDS):
                return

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
        return self.apply(read_feed(self.server, old.position))

    def _content_after(self, old: Replica, edits: Edits, *, only_in_place: bool) -> Content | None:
        if edits.needs_export or (edits.may_touch_handle and self._was_built_again(old.spec)):
            return None
        if not edits.touch_graph:
            return old.content
        try:
            if only_in_place:
                return old.content.after(edits) if isinstance(old.content, WorkingCopy) else None
            return refresh.after_edits(old.content, edits, old.spec, self.cache)
        except InputError:  # an export will name the bad value as it is stored
            return None
        finally:
            if isinstance(old.content, WorkingCopy) and old.content.is_half_edited:
                self._move(Event.INTERRUPTED, None)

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
        content: Content
        if old is not None and old.digest and old.digest == export.reading.digest:
            content = old.content
        else:
            snapshot = take_snapshot(export.reading, spec.projection)
            content = refresh.cheapest_overlay(
                snapshot, spec, self.cache, in_use=old.content if old else None
            )
        if export.position is None and isinstance(content, WorkingCopy):  # the feed is gone
            content = content.overlay(partial(refresh.for_analyses, spec))
        new = Replica(
            spec=spec,
            content=content,
            digest=export.reading.digest,
            notices=old.notices if old else ValueNotices(self.name, spec.projection),
            as_of=began,
            bookmark=export.bookmark,
            position=export.position,
        )
        self._move(Event.EXPORTED, new)
        return new

    # The engine, in the background

    def rebuild_if_needed(self, replica: Replica) -> None:
        if replica.needs_rebuild:
            self._rebuild.start()

    def _build_engine_again(self) -> None:
        """Build the handle's engine while lookups go on. It must still fit when it is ready."""
        if not self.on_search:
            time.sleep(GATHERING_SECONDS)
        for _ in range(_REBUILDS_IN_A_ROW):
            try:
                if self._try_to_rebuild():
                    return
            finally:
                self._attempt = None
        raise FrpError("The graph changes faster than the engine can be built.")

    def _try_to_rebuild(self) -> bool:
        """Return whether there is nothing more to do."""
        with holding(refresh.BUILDING):
            with holding(self._lock):
                stop_if_abandoned()
                at_start = self._replica
                if at_start is None or not at_start.needs_rebuild:
                    return True
                attempt = self._attempt = Rebuild(at_start)
            attempt.build()
        with holding(self._lock):
            now = self._replica
            if now is None or now.spec != attempt.spec or not now.needs_rebuild:
                return True
            content = attempt.content_for(now)
            if content is None:
                return False
            self._move(Event.REBUILT, replace(now, content=content))
        with self.cache.lock:  # and not the oracle's, for which lookups would wait
            now = self._replica
            if now is not None and now.spec == attempt.spec:
                self.cache.save(attempt.built)
        return True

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
