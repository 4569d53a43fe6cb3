"""The one place that talks to the driver: sessions, retries, and errors in plain words."""

import random
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeAlias, TypeVar

import neo4j
from neo4j.exceptions import AuthError, DriverError, Forbidden, Neo4jError, ServiceUnavailable, SessionExpired
from pydantic import ByteSize, TypeAdapter

from neo4j_frp.database import cypher
from neo4j_frp.errors import DatabaseError, FrpError, brief, suggest

T = TypeVar("T")
Run: TypeAlias = Callable[..., list[neo4j.Record]]  # (query, **parameters) inside one transaction
Atomically: TypeAlias = Callable[[Callable[[Run], Any]], Any]  # does some work in one transaction
Bookmark: TypeAlias = frozenset[str]

DIALECT = "CYPHER 5 "  # pinned, whichever version the server defaults to
_ATTEMPTS = 8
_DELETED_MEANWHILE = "Neo.ClientError.Statement.EntityNotFound"
_ROOM_IF_UNKNOWN = 90_000_000  # as on a heap of 256 MB


class OutOfRoom(DatabaseError):
    """Too much for one transaction."""


class Server:
    """One database on one driver. Any number of threads may share it."""

    def __init__(self, driver: neo4j.Driver, database: str | None, address: str | None = None) -> None:
        self._driver = driver
        self._where = f"Neo4j at {address}" if address else "Neo4j"
        self._seen: Bookmark = frozenset()
        self.database = database
        self.id, self.database = self.read(cypher.DATABASE_INFO)[0]

    def bookmark(self) -> Bookmark:
        """A token that stays equal until someone commits; one round trip. Empty if the server gives none.

        It is asked for as a write would be, so that in a cluster the leader answers.
        """

        def ask() -> Bookmark:
            with self._session(neo4j.WRITE_ACCESS) as session:
                session.run(DIALECT + cypher.PING).consume()
                return session.last_bookmarks().raw_values

        self._seen = bookmark = self._retrying(ask)
        return bookmark

    def read(self, query: str, /, **parameters: Any) -> list[neo4j.Record]:
        """Run a query with no right to write, on data no older than the last bookmark."""

        def run() -> list[neo4j.Record]:
            with self._session(neo4j.READ_ACCESS, neo4j.Bookmarks.from_raw_values(self._seen)) as session:
                return list(session.run(DIALECT + query, parameters))

        return self._retrying(run)

    def explain(self, query: str, /, **parameters: Any) -> tuple[list[str], neo4j.ResultSummary]:
        """Plan a query without running it; return its columns and the plan's summary."""

        def run() -> tuple[list[str], neo4j.ResultSummary]:
            with self._session(neo4j.READ_ACCESS) as session:
                result = session.run(f"{DIALECT}EXPLAIN {query}", parameters)
                return list(result.keys()), result.consume()

        return self._retrying(run)

    def write(self, query: str, /, **parameters: Any) -> list[neo4j.Record]:
        return self.atomically(lambda run: run(query, **parameters))

    def atomically(self, work: Callable[[Run], T]) -> T:
        """Do all of `work` or none. It may be run again after a deadlock or a lost connection."""

        def attempt() -> T:
            with self._session(neo4j.WRITE_ACCESS) as session, session.begin_transaction() as transaction:
                result = work(_runner(transaction))
                transaction.commit()
                self._seen = session.last_bookmarks().raw_values
                return result

        return self._retrying(attempt)

    def transaction_room(self) -> int:
        """The bytes that one transaction may take: half of what all may."""
        with suppress(DatabaseError, ValueError):
            limits = [
                TypeAdapter(ByteSize).validate_python(value) for (value,) in self.read(cypher.MEMORY_LIMITS)
            ]
            return int(min(filter(None, limits))) // 2
        return _ROOM_IF_UNKNOWN

    @contextmanager
    def holding_locks(self, work: Callable[[Run], object], timeout: float) -> Iterator[Callable[[], bool]]:
        """Do some work only for its locks, and roll it back after the block or `timeout` seconds.

        Yield a check that the locks are still held. Raises `DatabaseError` if they cannot be had.
        """

        def lock() -> neo4j.Transaction:
            transaction = session.begin_transaction(timeout=timeout)
            work(_runner(transaction))
            return transaction

        def held() -> bool:
            with suppress(Neo4jError, DriverError):
                return bool(_runner(transaction)(cypher.PING))
            return False

        with self._session(neo4j.WRITE_ACCESS) as session:
            transaction = self._retrying(lock)
            try:
                yield held
            finally:
                with suppress(Neo4jError, DriverError):
                    transaction.close()

    def _session(self, mode: str, bookmarks: neo4j.Bookmarks | None = None) -> neo4j.Session:
        return self._driver.session(
            database=self.database,
            default_access_mode=mode,
            bookmarks=bookmarks,
            notifications_min_severity="OFF",  # or each property that does not exist yet is a warning
        )

    def _retrying(self, work: Callable[[], T]) -> T:
        """The driver's own retries would take 30 s to report a server that is down."""
        attempt = 0
        while True:
            try:
                return work()
            except (Neo4jError, DriverError) as error:
                attempt += 1
                if attempt >= _attempts_for(error):
                    raise self._explained(error) from error
                time.sleep(random.uniform(0, 0.01 * 2**attempt))

    def _explained(self, error: Neo4jError | DriverError) -> FrpError:
        code = error.code if isinstance(error, Neo4jError) else ""
        said = str((isinstance(error, Neo4jError) and error.message) or error).partition("\n")[0].rstrip(".:")
        if isinstance(error, ServiceUnavailable | SessionExpired):
            message = f"Cannot reach {self._where} ({said}). Start the server, or check the URI."
        elif isinstance(error, AuthError) or code.endswith("AuthenticationRateLimit"):
            message = f"{self._where} refused the username or password. Check both."
        elif code.endswith("DatabaseNotFound"):
            near = suggest(str(self.database), self._database_names()) or " Check its name."
            message = f"{self._where} has no database {brief(self.database)}.{near}"
        elif isinstance(error, Forbidden):
            message = f"{self._where} does not allow this: {said}. Use an account that has the right."
        elif "OutOfMemory" in code:
            return OutOfRoom(f"{self._where} ran out of memory: {said}. Give its transactions more heap.")
        elif isinstance(error, DriverError):
            message = f"Cannot use the connection to {self._where}: {said}. Connect again."
        else:
            message = f"{self._where} refused a request: {said} ({code})."
        return DatabaseError(message)

    def _database_names(self) -> list[str]:
        with suppress(Neo4jError, DriverError), self._driver.session(database="system") as session:
            return session.run(cypher.DATABASE_NAMES).value()
        return []


def _runner(transaction: neo4j.Transaction) -> Run:
    return lambda query, /, **parameters: list(transaction.run(DIALECT + query, parameters))


def _attempts_for(error: Neo4jError | DriverError) -> int:
    if isinstance(error, DriverError):
        return 2 if error.is_retryable() else 1  # a pooled connection may predate a restart
    if "OutOfMemory" in error.code:  # classed as transient, but the same request needs the same memory
        return 1
    return _ATTEMPTS if error.is_retryable() or error.code == _DELETED_MEANWHILE else 1
