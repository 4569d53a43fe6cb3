"""Find the stored routes that are to be kept current, and wake their keepers after each commit.

Commits show in the database's bookmark. So this needs no feed, and takes nothing from the feed's followers.
"""

import logging
import math
import threading
import time
from contextlib import suppress
from functools import partial

from neo4j_frp.caller import Abandoned, Caller, working_for
from neo4j_frp.database.bolt import server_queries
from neo4j_frp.database.bolt.server import Bookmark
from neo4j_frp.database.routes.route_set import sets_to_keep_current
from neo4j_frp.database.store import OracleStore
from neo4j_frp.errors import FrpError, short_repr
from neo4j_frp.service.kept_routes import KeptRoutes
from neo4j_frp.service.registry import OracleRegistry

log = logging.getLogger(__name__)

_POLL_SECONDS = 0.1  # in a database that has routes to keep
_SEARCH_SECONDS = 0.5  # between two looks for such routes, if there are commits
_QUIET_SECONDS = 2  # without a commit there is still a round, which confirms routes and resets the lag
_REST_SECONDS = 1
_LISTING_SECONDS = 60  # between two looks for new databases
_CLOSE_SECONDS = 3


class RouteWatch:
    """For all the databases that the service's account can open."""

    def __init__(self, registry: OracleRegistry) -> None:
        self._registry = registry
        self._watches: dict[OracleStore, _DatabaseWatch] = {}
        self._caller = Caller()
        self._closed = threading.Event()

    def start(self) -> None:
        threading.Thread(target=self._run, name="frp find databases", daemon=True).start()

    def close(self) -> None:
        """A round that waits for a lock is left behind. The next writer mends whatever it had begun."""
        self._caller.leave()
        self._closed.set()
        all_kept = self.kept()
        for kept in all_kept:
            kept.stop()
        deadline = time.monotonic() + _CLOSE_SECONDS
        for kept in all_kept:
            kept.wait(max(0, deadline - time.monotonic()))

    def kept(self) -> list[KeptRoutes]:
        return [kept for watch in list(self._watches.values()) for kept in list(watch.kept.values())]

    def _run(self) -> None:
        listed_at = -math.inf
        with suppress(Abandoned), working_for(self._caller):
            while not self._closed.is_set():
                stores = self._registry.open_stores()
                for store in stores:
                    if store not in self._watches:
                        self._watches[store] = _DatabaseWatch(self._registry, store, self._caller)
                if stores and time.monotonic() - listed_at >= _LISTING_SECONDS:
                    listed_at = time.monotonic()
                    self._open_other_databases(stores)
                self._closed.wait(_REST_SECONDS if stores else _POLL_SECONDS)

    def _open_other_databases(self, stores: list[OracleStore]) -> None:
        """After a restart, their routes must not wait until someone asks the service about them."""
        names: set[str] = set()
        with suppress(FrpError):
            listed = stores[0].server.read_without_bookmark(server_queries.DATABASE_NAMES)
            names = {record["name"] for record in listed}
        for name in names - {store.server.name for store in stores}:
            try:
                self._registry.store(name)
            except FrpError as error:
                log.debug("Cannot look for stored routes in %r: %s", name, error)


class _DatabaseWatch:
    """Its thread runs until the caller leaves."""

    def __init__(self, registry: OracleRegistry, store: OracleStore, caller: Caller) -> None:
        self.kept: dict[tuple[str, str], KeptRoutes] = {}  # by oracle and prefix
        self._registry = registry
        self._store = store
        self._caller = caller
        self._woken_for: Bookmark = frozenset()
        self._woken_at = -math.inf
        self._searched_for: Bookmark = frozenset()
        self._searched_at = -math.inf
        threading.Thread(target=self._run, name="frp watch routes", daemon=True).start()

    def _run(self) -> None:
        has_complained = False
        with suppress(Abandoned), working_for(self._caller):
            while not self._caller.gone:
                try:
                    self._look()
                except FrpError as error:
                    if self.kept and not (has_complained or self._caller.gone):
                        name = short_repr(self._store.server.name)
                        log.warning(
                            "The routes in the database %s are not being kept current. %s", name, error
                        )
                        has_complained = True
                    time.sleep(_REST_SECONDS)
                else:
                    has_complained = False
                    time.sleep(_POLL_SECONDS if self.kept else _SEARCH_SECONDS)
        for kept in self.kept.values():
            kept.stop()

    def _look(self) -> None:
        """A server that gives no bookmark gets the rounds of a quiet database."""
        bookmark = self._store.server.bookmark()
        now = time.monotonic()
        if bookmark != self._woken_for or now - self._woken_at >= _QUIET_SECONDS:
            self._woken_for = bookmark
            self._woken_at = now
            for kept in self.kept.values():
                kept.wake()
        may_have_changed = not bookmark or bookmark != self._searched_for
        if may_have_changed and now - self._searched_at >= _SEARCH_SECONDS:
            self._keep_only(self._wanted())
            self._searched_for = bookmark
            self._searched_at = now

    def _wanted(self) -> set[tuple[str, str]]:
        """Routes may outlast their oracle, if someone deletes its handle by hand."""
        sets = sets_to_keep_current(self._store.server)
        oracles = [handle.name for handle in self._store.handles()] if sets else []
        return {(oracle, prefix) for oracle, prefix in sets if oracle in oracles and isinstance(prefix, str)}

    def _keep_only(self, wanted: set[tuple[str, str]]) -> None:
        for oracle, prefix in self.kept.keys() - wanted:
            self.kept.pop((oracle, prefix)).stop()
        for oracle, prefix in wanted - self.kept.keys():
            open_network = partial(self._registry.warm_network, self._store, oracle)
            kept = KeptRoutes(open_network, database=self._store.server.name, oracle=oracle, prefix=prefix)
            kept.start()
            self.kept[oracle, prefix] = kept
