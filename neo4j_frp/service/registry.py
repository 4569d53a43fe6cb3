"""The service's connections, and its oracles, kept in step with the database between lookups."""

import logging
import threading
from collections.abc import Callable

from neo4j_frp.database import Database
from neo4j_frp.database.database import store_of
from neo4j_frp.database.network import LiveNetwork
from neo4j_frp.database.read.feed import Position
from neo4j_frp.database.store import OracleStore
from neo4j_frp.database.sync.follower import Follower
from neo4j_frp.database.sync.oracle_sync import OracleSync
from neo4j_frp.environment import return_free_memory
from neo4j_frp.errors import DatabaseError, FrpError, NotFoundError
from neo4j_frp.service import bodies

log = logging.getLogger(__name__)

_REST_SECONDS = 1


class OracleRegistry:
    """An oracle is *warm* while a thread of ours follows the feed for it.

    It connects on first use, so it may start before Neo4j does.
    """

    def __init__(self, connect: Callable[[str | None], Database], max_staleness: float = 0) -> None:
        self._connect = connect
        self._max_staleness = max_staleness
        self._databases: dict[str | None, Database] = {}
        self._warm: set[OracleSync] = set()
        self._lock = threading.Lock()
        self._closed = threading.Event()

    def start(self) -> None:
        threading.Thread(target=self._keep_house, name="frp housekeeping", daemon=True).start()

    def close(self) -> None:
        self._closed.set()
        for database in self._open_databases():
            database.close()

    def warm_syncs(self) -> list[OracleSync]:
        with self._lock:
            return list(self._warm)

    def open_stores(self) -> list[OracleStore]:
        return [store_of(database) for database in self._open_databases()]

    def store(self, database_name: str | None) -> OracleStore:
        if database_name not in self._databases:
            opened = self._connect(database_name)
            with self._lock:
                self._databases[database_name] = self._already_open(opened) or opened
            if self._databases[database_name] is not opened:
                opened.close()
        return store_of(self._databases[database_name])

    def network(self, request: bodies.Envelope, *, asked_at: float | None = None) -> LiveNetwork:
        """`asked_at` is when a lookup arrived. A write has none, as it must look again if retried."""
        seen = Position(request.feed.epoch, request.feed.position) if request.feed else None
        max_staleness = request.max_staleness if isinstance(request, bodies.StaleEnvelope) else None
        network = self.network_named(
            request.database, request.oracle, seen=seen, asked_at=asked_at, max_staleness=max_staleness
        )
        if isinstance(request, bodies.ReadEnvelope) and request.weights:
            return network.supposing(None, None, weights=list(request.weights))
        return network

    def network_named(
        self,
        database_name: str | None,
        oracle_name: str,
        *,
        seen: Position | None,
        asked_at: float | None,
        max_staleness: float | None = None,
    ) -> LiveNetwork:
        """Without a `max_staleness`, it has the service's own."""
        store = self.store(database_name)
        try:
            sync = self._warm_sync(store, oracle_name)
        except NotFoundError as error:
            hint = " A build counts once its transaction has committed." if seen else ""
            raise NotFoundError(f"{error}{hint}") from None
        if max_staleness is None:
            max_staleness = self._max_staleness
        return LiveNetwork(sync, max_staleness=max_staleness, seen=seen, asked_at=asked_at)

    def warm_network(self, store: OracleStore, oracle_name: str) -> LiveNetwork:
        """For the service's own work, which always reads fresh."""
        return LiveNetwork(self._warm_sync(store, oracle_name))

    def _warm_sync(self, store: OracleStore, oracle_name: str) -> OracleSync:
        sync = store.known_sync(oracle_name)
        if sync is None or sync not in self._warm:
            sync = store.open(oracle_name).sync
            self._keep_warm(store, sync)
        return sync

    def _already_open(self, database: Database) -> Database | None:
        """One database may go by its name, by an alias, and as the default."""
        server = store_of(database).server
        for other in self._databases.values():
            other_server = store_of(other).server
            if other_server.id == server.id and other_server.name == server.name:
                return other
        return None

    def _open_databases(self) -> set[Database]:
        with self._lock:
            return set(self._databases.values())

    def _keep_house(self) -> None:
        """Free what belongs to oracles that were dropped, by anyone, or whose build was rolled back."""
        loaded = self._warm_up(logging.WARNING)
        held_before: set[tuple[int, str]] = set()
        while not self._closed.wait(_REST_SECONDS):
            if not loaded:
                loaded = self._warm_up(logging.DEBUG)
            for database in self._open_databases():
                try:
                    store_of(database).follow_handles()
                except FrpError as error:
                    log.debug("Cannot look for dropped oracles: %s", error)
            held_now = self._oracles_held()
            if held_before - held_now:
                return_free_memory()
            held_before = held_now

    def _oracles_held(self) -> set[tuple[int, str]]:
        """A name for each thing that holds an oracle in memory. The name does not itself keep it there."""
        held = {(id(sync), "warm") for sync in self.warm_syncs()}
        for database in self._open_databases():
            for sync in store_of(database).known_syncs():
                held.add((id(sync), "pending" if sync.has_pending_build else "known"))
        return held

    def _warm_up(self, log_level: int) -> bool:
        """Load the default database's oracles. Return whether it answered."""
        try:
            store = self.store(None)
            handles = store.handles()
        except DatabaseError as error:
            log.log(log_level, "Waiting for Neo4j. %s", error)
            return False
        for handle in handles:
            try:
                self._keep_warm(store, store.sync_for(handle.name))
            except FrpError as error:  # anyone may have edited the name
                log.warning("Cannot load an oracle. %s", error)
        return True

    def _keep_warm(self, store: OracleStore, sync: OracleSync) -> None:
        with self._lock:
            if sync not in self._warm:
                self._warm.add(sync)
                threading.Thread(
                    target=self._follow, args=(store, sync), name="frp follow", daemon=True
                ).start()

    def _follow(self, store: OracleStore, sync: OracleSync) -> None:
        """It exports at the start and after an outage. Any other export waits until a lookup needs it."""
        follower = Follower(sync)
        must_load = True
        try:
            while not self._closed.is_set() and store.known_sync(sync.name) is sync:
                try:
                    if must_load:
                        must_load = False
                        follower.load()
                    if follower.follow():
                        continue
                except NotFoundError:
                    break
                except FrpError as error:  # a lookup will meet the error itself
                    must_load = isinstance(error, DatabaseError)
                    log.debug("Cannot follow %r: %s", sync.name, error)
                self._closed.wait(_REST_SECONDS)
        finally:
            with self._lock:
                self._warm.discard(sync)
