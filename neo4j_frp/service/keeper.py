"""The service's connections, and its oracles, kept in step with the database between lookups."""

import logging
import threading
from collections.abc import Callable

from neo4j_frp.database import Database
from neo4j_frp.database.feed import Position
from neo4j_frp.database.live import LiveOracle
from neo4j_frp.database.tracker import Tracker
from neo4j_frp.errors import DatabaseError, FrpError, NotFoundError
from neo4j_frp.service import bodies

log = logging.getLogger(__name__)


class Keeper:
    """It connects on first use, so it may start before Neo4j does."""

    def __init__(self, connect: Callable[[str | None], Database]) -> None:
        self._connect = connect
        self._databases: dict[str | None, Database] = {}
        self._warm: set[Tracker] = set()
        self._lock, self._closed = threading.Lock(), threading.Event()

    @property
    def warm_count(self) -> int:
        return len(self._warm)

    def database(self, name: str | None) -> Database:
        if name not in self._databases:
            opened = self._connect(name)
            with self._lock:  # the default database is also known by its name
                self._databases[name] = self._databases.setdefault(opened._server.database, opened)
            if self._databases[name] is not opened:
                opened.close()
        return self._databases[name]

    def oracle(self, request: bodies.Request) -> LiveOracle:
        database = self.database(request.database)
        tracker = database._trackers.get(request.oracle)
        if tracker not in self._warm:
            try:
                tracker = database.oracle(request.oracle)._tracker
            except NotFoundError as error:
                hint = " A build counts once its transaction has committed." if request.feed else ""
                raise NotFoundError(f"{error}{hint}") from None
            self._keep_warm(tracker)
        return LiveOracle(
            tracker, seen=Position(request.feed.epoch, request.feed.position) if request.feed else None
        )

    def warm_up(self) -> None:
        """Load the default database's oracles, as soon as it answers."""
        level = logging.WARNING
        while not self._closed.is_set():
            try:
                for handle in self.database(None).oracles():
                    self._keep_warm(self.database(None)._tracker(handle.name))
                return
            except DatabaseError as error:
                log.log(level, "Waiting for Neo4j. %s", error)
                level = logging.DEBUG
                self._closed.wait(2)

    def close(self) -> None:
        self._closed.set()
        for database in set(self._databases.values()):
            database.close()

    def _keep_warm(self, tracker: Tracker) -> None:
        with self._lock:
            if tracker not in self._warm:
                self._warm.add(tracker)
                threading.Thread(target=self._follow, args=(tracker,), name="frp follow", daemon=True).start()

    def _follow(self, tracker: Tracker) -> None:
        """It exports at the start and after an outage. Any other export waits until a lookup needs it."""
        cold = True
        while not self._closed.is_set():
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
            self._closed.wait(1)
        self._warm.discard(tracker)
