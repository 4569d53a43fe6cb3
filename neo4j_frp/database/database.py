"""The front of the adapter: connect, then build, open, list and drop oracles."""

import logging
import time
from collections.abc import Callable
from datetime import UTC, datetime
from functools import cache, partial
from typing import Any, Self
from urllib.parse import urlsplit

import neo4j
from neo4j.exceptions import DriverError

from neo4j_frp.database import catalog
from neo4j_frp.database.bolt.server import Atomically, Server
from neo4j_frp.database.catalog import BuildSpec, Handle
from neo4j_frp.database.live import LiveOracle, check_staleness
from neo4j_frp.database.names import check_name
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.read import diagnosis
from neo4j_frp.database.read.consistency import export_projection
from neo4j_frp.database.read.snapshot import take_snapshot
from neo4j_frp.database.sync import refresh
from neo4j_frp.database.sync.oracle_sync import OracleSync, State
from neo4j_frp.database.write.storing import remove_all, until_unchanged
from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.graph.keys import Key, Keys
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.planner import check_engine

log = logging.getLogger(__name__)

_CONNECT_SECONDS = 5
_CLOSE_SECONDS = 3  # for an order in the making, so that short programs fill the cache too


class Database:
    """The oracles of one Neo4j database. Make one with `connect`."""

    def __init__(self, server: Server, own_driver: neo4j.Driver | None) -> None:
        self._server = server
        self._own_driver = own_driver
        self._trackers: dict[str, OracleSync] = {}  # so that opening a name again costs no second export

    def build(self, name: str, projection: Projection, engine: str = "auto", **options: Any) -> LiveOracle:
        """Export a projection, build its oracle and store the handle, replacing any of that name.

        Takes the options of `build_oracle`. Nothing is written unless the build succeeds.
        """
        return self._install(*self._prepare(name, projection, engine, options))

    def _prepare(
        self,
        name: str,
        projection: Projection,
        engine: str,
        options: dict[str, Any],
        key_named: Callable[[Any, Keys], Key] = lambda key, keys: key,
    ) -> tuple[Handle, State]:
        """`key_named` tells what the caller means by each of its sources, once the keys are known."""
        check_name(name)
        if not isinstance(projection, Projection):
            raise InputError(
                f"Expected a Projection, not {short_repr(projection)}. Use Projection(label=..., ...)."
            )
        check_engine(engine)
        settings = OracleOptions(**options)

        diagnosis.check_labels_and_types(self._server, projection)
        began = time.monotonic()
        reading, _, position = export_projection(self._server, projection)
        diagnosis.check_properties(self._server, projection, reading)
        snapshot = take_snapshot(reading, projection)
        if settings.sources:
            sources = [key_named(key, snapshot.graph.keys) for key in settings.sources]
            snapshot.graph.keys.nodes(sources)
            settings = settings.model_copy(update={"sources": tuple(sources)})
        view = refresh.build(engine, settings, snapshot)
        recipe = BuildSpec(projection, engine, settings, view.base.engine)
        graph = view.snapshot.open_graph
        handle = Handle(
            name=name,
            engine=view.base.engine,
            format_version=catalog.FORMAT_VERSION,
            fingerprint=graph.fingerprint,
            node_count=graph.node_count,
            relationship_count=graph.edge_count,
            reason=view.base.reason,
            built_at=datetime.now(UTC),
        )
        return handle, State(recipe, view, reading.digest, began, position=position)

    def _install(self, handle: Handle, state: State, atomically: Atomically | None = None) -> LiveOracle:
        """`atomically` stands for someone else's transaction, which may yet roll back."""
        catalog.save_handle(self._server, handle, state.recipe, atomically)
        tracker = self._tracker(handle.name)
        if atomically:
            tracker.offer(handle, state)
        else:
            tracker.adopt(state)
        return LiveOracle(tracker)

    def oracle(self, name: str, *, max_staleness: float | None = None) -> LiveOracle:
        """Open an oracle that any process built. Its first lookup reads the graph.

        On a busy database, `max_staleness` lets lookups miss improvements of at most so many seconds ago.
        A route is still read back, so it is open and correctly priced.
        """
        max_staleness = check_staleness(max_staleness)
        catalog.recipe_of(self._server, check_name(name))
        return LiveOracle(self._tracker(name), max_staleness)

    def oracles(self) -> list[Handle]:
        """The handles in the database, by name."""
        return catalog.handles(self._server)

    def drop(self, name: str) -> None:
        """Remove an oracle's handle, its tables and this machine's cache of it."""
        self._drop(name, None)

    def _drop(self, name: str, atomically: Atomically | None) -> None:
        found = until_unchanged(partial(remove_all, self._server, check_name(name), atomically), atomically)
        if atomically:  # `_tidy` frees the rest, once that is committed
            self._tracker(name).cache.clear()
        else:  # even without a handle, for the sake of a drop that was cut short
            self._forget(self._tracker(name))
            catalog.drop_unused_constraints(self._server)
        if not found:
            raise catalog.unknown_oracle(self._server, name)

    def close(self) -> None:
        """Close the driver, unless it was the caller's."""
        while self._trackers:
            _, tracker = self._trackers.popitem()
            tracker.wait(_CLOSE_SECONDS)
            tracker.stop()
        if self._own_driver:
            self._own_driver.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _tidy(self) -> None:
        """Catch up with the builds and drops that others have committed, or rolled back."""
        trackers = list(self._trackers.values())
        handles = {handle.name: handle for handle in self.oracles()} if trackers else {}
        for tracker in trackers:
            tracker.settle_offer(handles.get(tracker.name))
            if tracker.name not in handles and not tracker.has_offer:
                self._forget(tracker)

    def _forget(self, tracker: OracleSync) -> None:
        if self._trackers.get(tracker.name) is tracker:
            self._trackers.pop(tracker.name, None)
        tracker.release()

    def _tracker(self, name: str) -> OracleSync:
        tracker = OracleSync(self._server, check_name(name))
        return self._trackers.setdefault(name, tracker)


def connect(
    uri: str | neo4j.Driver,
    auth: tuple[str, str] | neo4j.Auth | None = None,
    database: str | None = None,
    *,
    pause_writers: bool | None = None,
) -> Database:
    """Connect by URI, or through a driver that stays the caller's. `database` defaults to the user's home.

    `pause_writers` is accepted and does nothing: reading never makes a writer wait.
    """
    if pause_writers is not None:
        _say_that_writers_are_never_paused()
    if isinstance(uri, neo4j.Driver):
        if auth is not None:
            raise InputError("A driver brings its own credentials. Leave out auth.")
        return Database(Server(uri, database), None)

    if not (
        auth is None or isinstance(auth, neo4j.Auth) or (isinstance(auth, tuple | list) and len(auth) == 2)
    ):
        raise InputError("auth must be a (username, password) pair.")
    try:
        if not uri.startswith(("bolt", "neo4j")):  # Browser's address is the usual mistake
            raise ValueError(uri)
        driver = neo4j.GraphDatabase.driver(
            uri,
            auth=tuple(auth) if isinstance(auth, list) else auth,
            connection_timeout=_CONNECT_SECONDS,
            telemetry_disabled=True,
        )
    except (DriverError, ValueError, TypeError, AttributeError):  # not chained: a URI may hold a password
        raise InputError(
            "That is no Neo4j URI. Write it like bolt://localhost:7687 or neo4j+s://host, and give the "
            "username and password apart from it."
        ) from None
    try:
        return Database(Server(driver, database, urlsplit(uri).netloc), driver)
    except BaseException:
        driver.close()
        raise


@cache  # so it is said once
def _say_that_writers_are_never_paused() -> None:
    log.warning("pause_writers does nothing, as reading never makes a writer wait. Leave it out.")
