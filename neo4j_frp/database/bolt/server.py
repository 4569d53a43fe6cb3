"""The one place that talks to the driver: sessions, retries, and errors in plain words."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeAlias, TypeVar

import neo4j
from neo4j.exceptions import AuthError, DriverError, Forbidden, Neo4jError, ServiceUnavailable, SessionExpired
from pydantic import ByteSize, TypeAdapter

from neo4j_frp.database.bolt import cypher
from neo4j_frp.database.bolt.retries import retrying
from neo4j_frp.errors import DatabaseError, FrpError, short_repr, suggest, values_are_hidden

T = TypeVar("T")
Run: TypeAlias = Callable[..., list[neo4j.Record]]  # (query, **parameters) inside one transaction
Atomically: TypeAlias = Callable[[Callable[[Run], Any]], Any]  # does some work in one transaction
Bookmark: TypeAlias = frozenset[str]

DIALECT = "CYPHER 5 "  # pinned, whichever version the server defaults to
_ROOM_IF_UNKNOWN = 90_000_000  # as on a heap of 256 MB


class OutOfRoom(DatabaseError):
    """Too much for one transaction."""


class Server:
    """One database on one driver. Any number of threads may share it."""

    def __init__(self, driver: neo4j.Driver, database: str | None, address: str | None = None) -> None:
        self._driver = driver
        self._where = f"Neo4j at {address}" if address else "Neo4j"
        self._seen: Bookmark = frozenset()  # reads wait until their server has reached all of these
        self._seeing = threading.Lock()
        self.database = database  # as the user gave it: it may be an alias, or `None` for their home
        # Without patience, so that a wrong address is reported at once.
        self.id, self.name = self._retrying(lambda: self._run(cypher.DATABASE_INFO, {}), patient=False)[0]

    def bookmark(self) -> Bookmark:
        """A token that stays equal until someone commits; one round trip. Empty if the server gives none.

        It is asked for as a write would be, so that in a cluster the leader answers.
        """

        def ask() -> Bookmark:
            with self._session(neo4j.WRITE_ACCESS) as session:
                before = self._seen
                session.run(DIALECT + cypher.PING).consume()
                return self._note_bookmark(session, replacing=before)

        return self._retrying(ask)

    def read(self, query: str, /, **parameters: Any) -> list[neo4j.Record]:
        """Run a query with no right to write, on data no older than the last bookmark."""
        return self._retrying(lambda: self._run(query, parameters, self._seen))

    def read_latest(self, query: str, /, **parameters: Any) -> list[neo4j.Record]:
        """As `read`, on data no older than this call. In a cluster, a member may lag behind the leader."""
        self.bookmark()
        return self.read(query, **parameters)

    def read_as_it_is(self, query: str, /, **parameters: Any) -> list[neo4j.Record]:
        """As `read`, without a bookmark, for what is no data of the graph."""
        return self._retrying(lambda: self._run(query, parameters))

    def read_tagged(self, tag: str, query: str, parameters: dict[str, Any]) -> list[neo4j.Record]:
        """As `read`, in a transaction that `end_reads` can find."""
        return self._retrying(lambda: self._run(query, parameters, self._seen, tag=tag))

    def end_reads(self, tag: str) -> None:
        """Stop our own reads with that tag, if they can be reached. Otherwise they run to their end."""
        with suppress(Neo4jError, DriverError):
            self._run(cypher.END_TAGGED, {"tag": tag})

    def ping(self) -> None:
        """Raise `DatabaseError` unless the database answers now."""
        self._retrying(lambda: self._run(cypher.PING, {}), patient=False)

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
                result, before = work(_runner(transaction)), self._seen
                transaction.commit()
                self._note_bookmark(session, replacing=before)
                return result

        return self._retrying(attempt, writes=True)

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
            transaction = self._retrying(lock, writes=True)
            try:
                self.bookmark()  # later reads must see what the last holder of the locks wrote
                yield held
            finally:
                with suppress(Neo4jError, DriverError):
                    transaction.close()

    def _run(
        self, query: str, parameters: dict[str, Any], after: Bookmark = frozenset(), tag: str | None = None
    ) -> list[neo4j.Record]:
        request = neo4j.Query(DIALECT + query, metadata={"frpExport": tag} if tag else None)
        with self._session(neo4j.READ_ACCESS, neo4j.Bookmarks.from_raw_values(after)) as session:
            return list(session.run(request, parameters))

    def _note_bookmark(self, session: neo4j.Session, *, replacing: Bookmark) -> Bookmark:
        """Bookmarks cannot be ordered, so one that another thread has noted meanwhile is kept beside it."""
        bookmark = session.last_bookmarks().raw_values
        with self._seeing:
            self._seen = (self._seen - replacing) | bookmark
        return bookmark

    def _session(self, mode: str, bookmarks: neo4j.Bookmarks | None = None) -> neo4j.Session:
        return self._driver.session(
            database=self.database,
            default_access_mode=mode,
            bookmarks=bookmarks,
            fetch_size=-1,  # all at once, so that no transaction stays open while we work on its rows
            notifications_min_severity="OFF",  # or each property that does not exist yet is a warning
        )

    def _retrying(self, work: Callable[[], T], *, patient: bool = True, writes: bool = False) -> T:
        try:
            return retrying(work, patient=patient, writes=writes)
        except (Neo4jError, DriverError) as error:
            raise self._explained(error) from error

    def _explained(self, error: Neo4jError | DriverError) -> FrpError:
        code = error.code if isinstance(error, Neo4jError) else ""
        said = str((isinstance(error, Neo4jError) and error.message) or error).partition("\n")[0].rstrip(".:")
        if isinstance(error, ServiceUnavailable | SessionExpired):
            message = f"Cannot reach {self._where} ({said}). Start the server, or check the URI."
        elif isinstance(error, AuthError) or code.endswith("AuthenticationRateLimit"):
            message = f"{self._where} refused the username or password. Check both."
        elif code.endswith("DatabaseNotFound"):
            near = suggest(str(self.database), self._database_names()) or " Check its name."
            message = f"{self._where} has no database {short_repr(self.database)}.{near}"
        elif isinstance(error, Forbidden):
            message = f"{self._where} does not allow this: {said}. Use an account that has the right."
        elif "OutOfMemory" in code:
            return OutOfRoom(f"{self._where} ran out of memory: {said}. Give its transactions more heap.")
        elif isinstance(error, DriverError):
            message = f"Cannot use the connection to {self._where}: {said}. Connect again."
        elif values_are_hidden():  # a query's error may quote what it has read
            message = f"{self._where} refused a request ({code}). Run the query yourself to see why."
        else:
            message = f"{self._where} refused a request: {said} ({code})."
        return DatabaseError(message)

    def _database_names(self) -> list[str]:
        with suppress(Neo4jError, DriverError), self._driver.session(database="system") as session:
            return session.run(cypher.DATABASE_NAMES).value()
        return []


def _runner(transaction: neo4j.Transaction) -> Run:
    return lambda query, /, **parameters: list(transaction.run(DIALECT + query, parameters))
