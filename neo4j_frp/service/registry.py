"""The service's connections, and its oracles, kept in step with the database between lookups."""

import logging
import threading
from collections.abc import Callable

from neo4j_frp.database import Database
from neo4j_frp.database.live import LiveOracle
from neo4j_frp.database.read.feed import Position
from neo4j_frp.database.sync.oracle_sync import OracleSync
from neo4j_frp.environment import return_free_memory
from neo4j_frp.errors import DatabaseError, FrpError, NotFoundError
from neo4j_frp.service import bodies

log = logging.getLogger(__name__)

_REST_SECONDS = 1


class OracleRegistry:
    """It connects on first use, so it may start before Neo4j does."""

    def __init__(self, connect: Callable[[str | None], Database], max_staleness: float = 0) -> None:
        self._connect, self._max_staleness = connect, max_staleness
        self._databases: dict[str | None, Database] = {}
        self._warm: set[OracleSync] = set()
        self._lock, self._closed = threading.Lock(), threading.Event()

    def start(self) -> None:
        threading.Thread(target=self._keep_house, name="frp housekeeping", daemon=True).start()

    def warm_trackers(self) -> list[OracleSync]:
        with self._lock:
            return list(self._warm)

    def database(self, name: str | None) -> Database:
        if name not in self._databases:
            opened = self._connect(name)
            with self._lock:  # one database may go by its name, by an alias, and as the default
                same = (each for each in self._databases.values() if _identity(each) == _identity(opened))
                self._databases[name] = next(same, opened)
            if self._databases[name] is not opened:
                opened.close()
        return self._databases[name]

    def oracle(self, request: bodies.Request, *, asked: float | None = None) -> LiveOracle:
        """`asked` is when a lookup arrived. A write leaves it out, as it must look again if it is retried."""
        database = self.database(request.database)
        tracker = database._trackers.get(request.oracle)
        if tracker not in self._warm:
            try:
                tracker = database.oracle(request.oracle)._tracker
            except NotFoundError as error:
                hint = " A build counts once its transaction has committed." if request.feed else ""
                raise NotFoundError(f"{error}{hint}") from None
            self._keep_warm(database, tracker)
        max_staleness = self._max_staleness
        if isinstance(request, bodies.MayBeStale) and request.max_staleness is not None:
            max_staleness = request.max_staleness
        seen = Position(request.feed.epoch, request.feed.position) if request.feed else None
        return LiveOracle(tracker, max_staleness, seen=seen, asked=asked)

    def close(self) -> None:
        self._closed.set()
        for database in self._open_databases():
            database.close()

    def _open_databases(self) -> set[Database]:
        with self._lock:
            return set(self._databases.values())

    def _keep_house(self) -> None:
        """Free what belongs to oracles that were dropped, by anyone, or whose build was rolled back."""
        loaded = self._warm_up(logging.WARNING)
        held: set[tuple[int, str]] = set()
        while not self._closed.wait(_REST_SECONDS):
            loaded = loaded or self._warm_up(logging.DEBUG)
            for database in self._open_databases():
                try:
                    database._tidy()
                except FrpError as error:
                    log.debug("Cannot look for dropped oracles: %s", error)
            before, held = held, self._held()
            if before - held:
                return_free_memory()

    def _held(self) -> set[tuple[int, str]]:
        """A name for each thing that holds an oracle in memory, which does not itself keep it there."""
        held = {(id(tracker), "warm") for tracker in self.warm_trackers()}
        for database in self._open_databases():
            for tracker in list(database._trackers.values()):
                held.add((id(tracker), "on offer" if tracker.has_offer else "known"))
        return held

    def _warm_up(self, log_level: int) -> bool:
        """Load the default database's oracles. Return whether it answered."""
        try:
            database = self.database(None)
            handles = database.oracles()
        except DatabaseError as error:
            log.log(log_level, "Waiting for Neo4j. %s", error)
            return False
        for handle in handles:
            try:
                self._keep_warm(database, database._tracker(handle.name))
            except FrpError as error:  # anyone may have edited the name
                log.warning("Cannot load an oracle. %s", error)
        return True

    def _keep_warm(self, database: Database, tracker: OracleSync) -> None:
        with self._lock:
            if tracker not in self._warm:
                self._warm.add(tracker)
                threading.Thread(
                    target=self._follow, args=(database, tracker), name="frp follow", daemon=True
                ).start()

    def _follow(self, database: Database, tracker: OracleSync) -> None:
        """It exports at the start and after an outage. Any other export waits until a lookup needs it."""
        cold = True
        try:
            while not self._closed.is_set() and database._trackers.get(tracker.name) is tracker:
                try:
                    if cold:
                        cold = False
                        tracker.current().view.warm_up()
                    if tracker.follow():
                        continue
                except NotFoundError:
                    break
                except FrpError as error:  # a lookup will meet the error itself
                    cold = isinstance(error, DatabaseError)
                    log.debug("Cannot follow %r: %s", tracker.name, error)
                self._closed.wait(_REST_SECONDS)
        finally:
            with self._lock:
                self._warm.discard(tracker)


def _identity(database: Database) -> tuple[str, str]:
    return database._server.id, database._server.name
