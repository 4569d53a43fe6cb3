"""Keep a view in step with the database, doing no more than each change demands."""

import logging
import threading
import time
from typing import NamedTuple

from neo4j_frp.database import catalog
from neo4j_frp.database.cache import Cache
from neo4j_frp.database.catalog import Recipe
from neo4j_frp.database.consistency import consistent_reading
from neo4j_frp.database.export import Reading
from neo4j_frp.database.server import Bookmark, Server
from neo4j_frp.database.snapshot import Snapshot, take_snapshot
from neo4j_frp.database.view import View
from neo4j_frp.errors import NegativeCycleError
from neo4j_frp.graph import Graph
from neo4j_frp.oracles import Oracle, build_oracle

log = logging.getLogger(__name__)


class State(NamedTuple):
    recipe: Recipe
    view: View
    digest: str  # of the reading behind the view
    bookmark: Bookmark  # from before that reading
    began: float  # the view holds every commit before this time


class Tracker:
    def __init__(self, server: Server, name: str, *, pause_writers: bool) -> None:
        self.server, self.name = server, name
        self.cache = Cache(server.id, name)
        self._pause_writers = pause_writers
        self._state: State | None = None
        self._catching_up = threading.Lock()

    def current(self) -> State:
        """A state with all that was committed before this call: one round trip if that is nothing new."""
        began, bookmark = time.monotonic(), self.server.bookmark()

        def fresh() -> State | None:
            state = self._state
            return (
                state
                if state and ((bookmark and state.bookmark == bookmark) or state.began > began)
                else None
            )

        if state := fresh():
            return state
        with self._catching_up:  # threads that queue here share one reading
            self._state = state = fresh() or self._catch_up()
            return state

    def read(self, recipe: Recipe, known_digest: str | None = None) -> Reading:
        return consistent_reading(
            self.server, recipe.projection, known_digest, pause_writers=self._pause_writers
        )

    def adopt(self, recipe: Recipe, view: View, digest: str) -> None:
        """Start from a view just built. Saving its handle moved the bookmark, so it will be checked."""
        self._state = State(recipe, view, digest, frozenset(), -float("inf"))

    def _catch_up(self) -> State:
        # The bookmark comes before the handle, so that a rebuild in between is seen by the next lookup.
        began, bookmark = time.monotonic(), self.server.bookmark()
        recipe = catalog.recipe_of(self.server, self.name)
        old = self._state if self._state and self._state.recipe == recipe else None
        reading = self.read(recipe, old.digest if old else None)
        if old and old.digest == reading.digest:
            return old._replace(bookmark=bookmark, began=began)

        snapshot = take_snapshot(reading, recipe.projection)
        view = (old and View.over(old.view.base, snapshot)) or self._from_cache(recipe, snapshot)
        if view is None:
            view = build_view(recipe, snapshot)
            self.cache.save(view.base)
        return State(recipe, view, reading.digest, bookmark, began)

    def _from_cache(self, recipe: Recipe, snapshot: Snapshot) -> View | None:
        """Any oracle that the snapshot can be laid over is right, whoever built it and when."""
        cached = self.cache.load()
        if cached and cached._options == recipe.options and recipe.engine in ("auto", cached.engine):
            return View.over(cached, snapshot)
        return None


def build_view(recipe: Recipe, snapshot: Snapshot) -> View:
    """Closures stay out of the oracle, so that reopening is free, unless one breaks a negative cycle."""

    def build(graph: Graph) -> Oracle:
        return build_oracle(graph, recipe.engine, **dict(recipe.options))

    log.info("Building the oracle")
    try:
        base = build(snapshot.graph)
    except NegativeCycleError:
        try:
            base = build(snapshot.open_graph)
        except NegativeCycleError as error:
            relationships = [snapshot.element_ids[int(edge)].decode() for edge in error.edges]
            raise NegativeCycleError(error.cycle, relationships, error.weight) from None
    view = View.over(base, snapshot)
    assert view is not None
    return view
