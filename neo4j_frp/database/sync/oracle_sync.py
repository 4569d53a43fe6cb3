"""Keep a view in step with the database, doing no more than each change demands."""

import threading
import time
from dataclasses import dataclass, replace
from typing import NamedTuple

from neo4j_frp.caller import holding, working_for
from neo4j_frp.database import catalog
from neo4j_frp.database.bolt.server import Bookmark, Server
from neo4j_frp.database.catalog import BuildSpec, Handle
from neo4j_frp.database.read.changes import Edits
from neo4j_frp.database.read.consistency import export_projection
from neo4j_frp.database.read.feed import Position, read_feed
from neo4j_frp.database.read.snapshot import Snapshot, take_snapshot
from neo4j_frp.database.sync import refresh
from neo4j_frp.database.sync.background import Background
from neo4j_frp.database.sync.cache import Cache
from neo4j_frp.database.sync.overlay import Overlay
from neo4j_frp.errors import FrpError, InputError, NotFoundError, short_repr

OFFER_SECONDS = 30  # for a build's transaction to commit; after that, its oracle would be built again
_REBUILDS_IN_A_ROW = 2


@dataclass
class State:
    recipe: BuildSpec
    view: Overlay
    digest: str  # of the reading behind the view; empty once that has been edited
    began: float  # the view holds every commit before this time
    bookmark: Bookmark = frozenset()  # while the database has this one, the view is current
    position: Position | None = None  # in the plugin's feed; with one, the bookmark is not used
    behind: bool = False  # a later commit is known to matter, so there is no point in asking again

    @property
    def on_search(self) -> bool:
        """Whether search stands in for the handle's engine."""
        return self.view.base.engine != self.recipe.chosen

    def reaches(self, seen: Position | None) -> bool:
        return bool(seen and self.position and self.position.reaches(seen))


class Offer(NamedTuple):
    """An oracle whose handle is not committed yet, and may never be."""

    handle: Handle
    state: State
    expires: float


class OracleSync:
    def __init__(self, server: Server, name: str) -> None:
        self.server, self.name = server, name
        self.cache = Cache(server.id, name)
        self._state: State | None = None
        self._offer: Offer | None = None
        self._changing = threading.RLock()  # guards a change of state; lookups that need none pass by
        self._rebuild = Background(
            self._build_again, if_it_fails=f"{short_repr(name)} answers by search until it is built again."
        )
        self._renewal = Background(self.current, if_it_fails=f"{short_repr(name)} could not be read again.")

    @property
    def on_search(self) -> bool:
        state = self._state
        return state is not None and state.on_search

    @property
    def failed_rebuilds(self) -> int:
        return self._rebuild.failures

    @property
    def has_offer(self) -> bool:
        return self._offer is not None

    def current(self, seen: Position | None = None, asked: float | None = None) -> State:
        """A state with all that was committed before this call: one round trip if that is nothing new.

        A caller who knows the feed's position saves even that. One who has queued gives the time when it
        `asked`, so that one export serves the whole queue.
        """
        state, moment = self._state, asked or time.monotonic()
        if state is None:
            state = self._since(moment, seen)
        elif seen is not None:
            if not state.reaches(seen):
                state = self._since(moment, seen)
        elif not self._confirm(state):
            state = self._since(moment)
        self._rebuild_if_on_search(state)
        return state

    def recent(self, seconds: float, seen: Position | None = None) -> tuple[State, bool]:
        """A state at most that old, and whether it is current. It is renewed before anyone must wait."""
        asked, state = time.monotonic(), self._state
        if state and (state.reaches(seen) or self._confirm(state)):
            self._rebuild_if_on_search(state)
            return state, True
        if not state or state.began < asked - seconds:
            state = self._since(asked - seconds)
        elif state.began < asked - seconds / 2:
            self._renewal.start()
        self._rebuild_if_on_search(state)
        return state, False

    def follow(self) -> bool:
        """Wait up to a second for a commit, and apply it. Return `False` if that would take an export.

        After a restart of Neo4j it does export, as no feed can bridge that.
        """
        state = self._state
        if state is None:
            return False
        self._rebuild_if_on_search(state)
        if state.position is None or state.recipe.projection.query is not None:
            return False
        position, _ = read_feed(self.server, state.position, wait=1)
        if position == state.position:
            return True
        if position is None or position.epoch != state.position.epoch:
            self.current()
            return True
        with self._changing:
            followed = self._state and self._followed(self._state)
            if followed:
                self._state = followed
            return bool(followed)

    def adopt(self, state: State) -> None:
        """Start again from an oracle just built."""
        with self._changing:
            self.stop()
            self._state, self._offer = state, None
            self.cache.save(state.view.base)

    def release(self) -> None:
        """Free the memory, the threads and the cache of an oracle that has been dropped."""
        with self._changing:
            self.stop()
            self._state = None
            self.cache.clear()

    def offer(self, handle: Handle, state: State) -> None:
        """Keep an oracle ready, in memory only, for when its handle is committed."""
        self._offer = Offer(handle, state, expires=time.monotonic() + OFFER_SECONDS)

    def settle_offer(self, committed: Handle | None) -> None:
        """Adopt the oracle on offer if that is its handle, and let it go if its time is up."""
        offer = self._offer
        if offer is None:
            return
        with self._changing:
            if self._offer is not offer:
                return
            if committed is not None and committed.built_at == offer.handle.built_at:
                self.adopt(offer.state)
            elif time.monotonic() > offer.expires:
                self._offer = None

    def wait(self, seconds: float | None = None) -> None:
        """Give each kind of background work that long to finish."""
        self._renewal.wait(seconds)
        self._rebuild.wait(seconds)

    def stop(self) -> None:
        """End the background work. A later lookup may start it again."""
        self._renewal.stop()
        self._rebuild.stop()

    def _rebuild_if_on_search(self, state: State) -> None:
        if state.on_search:
            self._rebuild.start()

    def _confirm(self, state: State) -> bool:
        """Whether that state is still current: nothing that matters has been committed since."""
        if state.behind:
            return False
        asked = time.monotonic()
        if state.position:
            position, changes = read_feed(self.server, state.position)
            if changes is not None:
                edits = Edits(state.view.snapshot.finder, state.recipe.projection, changes)
                if not (edits or edits.handles):
                    state.position, state.began = position, asked
                    return True
        elif state.bookmark and state.bookmark == self.server.bookmark():
            state.began = asked
            return True
        state.behind = True
        return False

    def _since(self, moment: float, seen: Position | None = None) -> State:
        """Threads that queue here share one export, so it goes on even if the first one's caller leaves.

        Otherwise callers with a timeout shorter than an export would never get an answer.
        """
        with holding(self._changing), working_for(None):
            state = self._state
            if state and (state.reaches(seen) or state.began > moment):
                return state
            if state and not state.position and self._confirm(state):
                return state
            self._state = (state and self._followed(state)) or self._catch_up()
            return self._state

    def _followed(self, state: State) -> State | None:
        """The state after the feed's changes, or `None` if they do not tell it."""
        if state.position is None:
            return None
        began, recipe = time.monotonic(), state.recipe
        position, changes = read_feed(self.server, state.position)
        if changes is None:
            return None
        edits = Edits(state.view.snapshot.finder, recipe.projection, changes)
        if edits.needs_export:
            return None
        if edits.handles and (self._recipe() != recipe or self._offered(recipe)):
            return None
        if not edits:
            return State(recipe, state.view, state.digest, began, position=position)
        try:
            view = self._edited_view(state, edits)
        except InputError:  # a reading will name the value as it is stored
            return None
        return State(recipe, view, digest="", began=began, position=position)

    def _edited_view(self, state: State, edits: Edits) -> Overlay:
        old = state.view.snapshot
        if patch := edits.patched(old):
            snapshot, rows = patch
            if view := state.view.patched(snapshot, rows):
                return view
        else:
            snapshot = take_snapshot(edits.applied(old.as_reading()), state.recipe.projection)
        return self._view_for(state.recipe, snapshot, state)

    def _catch_up(self) -> State:
        while True:
            began, recipe = time.monotonic(), self._recipe()
            if offered := self._offered(recipe):
                self.adopt(offered)
                if followed := self._followed(offered):
                    return followed
            old = self._state if self._state and self._state.recipe == recipe else None
            reading, bookmark, position = export_projection(
                self.server, recipe.projection, known_digest=old.digest if old else None
            )
            # The next lookup would not notice a handle that was replaced before that bookmark or position.
            if self._recipe() == recipe:
                break
        if old is None:
            self._rebuild.stop()  # if it runs or pauses, that is for another recipe
        if old and old.digest and old.digest == reading.digest:
            view = old.view
        else:
            view = self._view_for(recipe, take_snapshot(reading, recipe.projection), old)
        return State(recipe, view, reading.digest, began, bookmark=bookmark, position=position)

    def _offered(self, recipe: BuildSpec) -> State | None:
        offer = self._offer
        return offer.state if offer and offer.state.recipe == recipe else None

    def _recipe(self) -> BuildSpec:
        try:
            return catalog.recipe_of(self.server, self.name)
        except NotFoundError:
            self.release()
            raise

    def _view_for(self, recipe: BuildSpec, snapshot: Snapshot, old: State | None) -> Overlay:
        if old and (view := refresh.reuse(old.view.base, snapshot)):
            return view
        # Any oracle that fits the snapshot is right, whoever built it and when.
        cached = self.cache.load()
        alike = cached and (cached.engine, cached._options) == (recipe.chosen, recipe.options)
        if cached and alike and (view := refresh.reuse(cached, snapshot)):
            return view
        view = refresh.build("search", recipe.options, snapshot)  # until the engine is built again
        if recipe.chosen == "search":
            self.cache.save(view.base)
        return view

    def _build_again(self) -> None:
        """Build the handle's engine while lookups go on by search. It must still fit when it is ready."""
        for _ in range(_REBUILDS_IN_A_ROW):
            with holding(refresh.BUILDING):
                then = self._state
                if then is None or not then.on_search:
                    return
                base = refresh.build_in_background(then.recipe, then.view.snapshot)
            with holding(self._changing):
                now = self._state
                if now is None or now.recipe != then.recipe or not now.on_search:
                    return
                if view := refresh.reuse(base, now.view.snapshot):
                    self._state = replace(now, view=view)
                    self.cache.save(base)
                    return
        raise FrpError("The graph changes faster than the engine can be built.")
