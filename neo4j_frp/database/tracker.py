"""Keep a view in step with the database, doing no more than each change demands."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from neo4j_frp.database import catalog, refresh
from neo4j_frp.database.cache import Cache
from neo4j_frp.database.catalog import Recipe
from neo4j_frp.database.changes import Edits
from neo4j_frp.database.consistency import export_projection
from neo4j_frp.database.feed import Position, read_feed
from neo4j_frp.database.server import Bookmark, Server
from neo4j_frp.database.snapshot import Snapshot, take_snapshot
from neo4j_frp.database.view import View
from neo4j_frp.errors import InputError, NotFoundError

log = logging.getLogger(__name__)


@dataclass
class State:
    recipe: Recipe
    view: View
    digest: str  # of the reading behind the view; empty once the feed has changed it
    began: float  # the view holds every commit before this time
    bookmark: Bookmark = frozenset()  # while the database has this one, the view is current
    position: Position | None = None  # in the plugin's feed; with one, the bookmark is not used
    behind: bool = False  # a later commit is known to matter, so there is no point in asking again

    def reaches(self, seen: Position | None) -> bool:
        return bool(seen and self.position and self.position.reaches(seen))


class Tracker:
    def __init__(self, server: Server, name: str) -> None:
        self.server, self.name = server, name
        self.cache = Cache(server.id, name)
        self._state: State | None = None
        self._offered: State | None = None
        self._changing = threading.RLock()  # guards a change of state; lookups that need none pass by
        self._jobs: dict[str, threading.Thread] = {}
        self._starting = threading.Lock()
        self._hopeless: Recipe | None = None  # whose engine could not be built again

    def current(self, seen: Position | None = None) -> State:
        """A state with all that was committed before this call: one round trip if that is nothing new.

        A caller who knows the feed's position saves even that.
        """
        asked, state = time.monotonic(), self._state
        if state and (state.reaches(seen) or (not seen and self._confirm(state, asked))):
            return state
        return self._since(asked, seen)

    def recent(self, seconds: float) -> tuple[State, bool]:
        """A state at most that old, and whether it is current. It is renewed before anyone must wait."""
        asked, state = time.monotonic(), self._state
        if state and self._confirm(state, asked):
            return state, True
        if not state or state.began < asked - seconds:
            return self._since(asked - seconds), False
        if state.began < asked - seconds / 2:
            self._in_background("reading", lambda: self._since(asked))
        return state, False

    def follow(self) -> bool:
        """Wait up to a second for a commit, and apply it. Return `False` if that would take an export."""
        state = self._state
        if not (state and state.position) or state.recipe.projection.query is not None:
            return False
        if read_feed(self.server, state.position, wait=1)[0] == state.position:
            return True
        with self._changing:
            state = self._state and self._followed(self._state)
            if state:
                self._move_to(state)
            return bool(state)

    def adopt(self, state: State | None) -> None:
        """Start again from an oracle just built, or from nothing after a drop."""
        with self._changing:
            self._state, self._offered, self._hopeless = state, None, None
        if state:
            self.cache.save(state.view.base)
        else:
            self.cache.clear()

    def offer(self, state: State) -> None:
        """Keep an oracle ready whose handle is not committed yet, and may never be."""
        self._offered = state
        self.cache.save(state.view.base)

    def wait(self, seconds: float | None = None) -> None:
        """Give background work that long to finish."""
        for job in list(self._jobs.values()):
            job.join(seconds)

    def _confirm(self, state: State, asked: float) -> bool:
        if state.position and not state.behind:
            position, changes = read_feed(self.server, state.position)
            finder = state.view.snapshot.finder
            edits = None if changes is None else Edits(finder, state.recipe.projection, changes)
            if edits is not None and not (edits or edits.handles):
                state.position, state.began = position, asked
                return True
        elif state.bookmark and not state.behind and state.bookmark == self.server.bookmark():
            state.began = asked
            return True
        state.behind = True
        return False

    def _since(self, moment: float, seen: Position | None = None) -> State:
        with self._changing:  # threads that queue here share one reading
            state = self._state
            if state and (state.reaches(seen) or state.began > moment):
                return state
            if state and not state.position and self._confirm(state, moment):
                return state
            return self._move_to((state and self._followed(state)) or self._catch_up())

    def _move_to(self, state: State) -> State:
        self._state = state
        if state.view.base.engine != state.recipe.chosen and state.recipe != self._hopeless:
            self._in_background("order", self._order_again)
        return state

    def _followed(self, state: State) -> State | None:
        """The state after the feed's changes, or `None` if they do not tell it."""
        began, recipe, offered = time.monotonic(), state.recipe, self._offered
        position, changes = read_feed(self.server, state.position) if state.position else (None, None)
        if changes is None:
            return None
        edits = Edits(state.view.snapshot.finder, recipe.projection, changes)
        if edits.needs_export or (
            edits.handles and (self._recipe() != recipe or (offered and offered.recipe == recipe))
        ):
            return None
        view = state.view
        if edits:
            old = view.snapshot
            try:
                patch = edits.patched(old)
                snapshot = (
                    patch[0] if patch else take_snapshot(edits.applied(old.as_reading()), recipe.projection)
                )
                view = (patch and view.patched(*patch)) or self._view_for(recipe, snapshot, state)
            except InputError:  # a reading will name the value as it is stored
                return None
        return State(recipe, view, "" if edits else state.digest, began, position=position)

    def _catch_up(self) -> State:
        while True:
            began = time.monotonic()
            self.server.bookmark()
            recipe, old = self._recipe(), self._state
            if self._offered and self._offered.recipe == recipe:
                old, self._offered, self._hopeless = self._offered, None, None
                if followed := self._followed(old):
                    return followed
            old = old if old and old.recipe == recipe else None
            reading, bookmark, position = export_projection(
                self.server, recipe.projection, known_digest=old.digest if old else None
            )
            # The next lookup would not notice a handle that was replaced before that bookmark or position.
            if self._recipe() == recipe:
                break
        if old and old.digest and old.digest == reading.digest:
            view = old.view
        else:
            view = self._view_for(recipe, take_snapshot(reading, recipe.projection), old)
        return State(recipe, view, reading.digest, began, bookmark=bookmark, position=position)

    def _recipe(self) -> Recipe:
        try:
            return catalog.recipe_of(self.server, self.name)
        except NotFoundError:
            self._state = None
            raise

    def _view_for(self, recipe: Recipe, snapshot: Snapshot, old: State | None) -> View:
        if old and (view := refresh.reuse(old.view.base, snapshot)):
            return view
        # Any oracle that fits the snapshot is right, whoever built it and when.
        cached = self.cache.load()
        alike = cached and (cached.engine, cached._options) == (recipe.chosen, recipe.options)
        if cached and alike and (view := refresh.reuse(cached, snapshot)):
            return view
        view = refresh.build("search", recipe.options, snapshot)  # until the order is ready
        if recipe.chosen == "search":
            self.cache.save(view.base)
        return view

    def _order_again(self) -> None:
        """Build the handle's engine while lookups go on by search, until it fits the latest snapshot."""
        while (then := self._state) and then.view.base.engine != then.recipe.chosen:
            try:
                _, engine, options, chosen = then.recipe
                base = refresh.build(engine, options, then.view.snapshot, only=chosen).base
                if base.engine != chosen:
                    raise InputError(base.reason)
            except InputError as error:
                self._hopeless = then.recipe
                log.warning("%r answers by search until it is built again. %s", self.name, error)
                return
            with self._changing:
                now = self._state
                if now and now.recipe == then.recipe and (view := refresh.reuse(base, now.view.snapshot)):
                    self._state = replace(now, view=view)
                    self.cache.save(base)

    def _in_background(self, job: str, work: Callable[[], object]) -> None:
        def run() -> None:
            try:
                work()
            except Exception as error:  # a lookup that needs this work will meet the error itself
                log.debug("Background %s of %r failed: %s", job, self.name, error)

        with self._starting:
            if job not in self._jobs or not self._jobs[job].is_alive():
                thread = threading.Thread(target=run, name=f"frp {job}", daemon=True)
                thread.start()
                self._jobs[job] = thread
