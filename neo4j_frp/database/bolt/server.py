"""The one place that talks to the driver: sessions, retries, and errors in plain words."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeAlias, TypeVar

import neo4j
from neo4j.exceptions import AuthError, DriverError, Forbidden, Neo4jError, ServiceUnavailable, SessionExpired
from pydantic import ByteSize, TypeAdapter

from neo4j_frp.database.bolt import server_queries
from neo4j_frp.database.bolt.retries import retrying
from neo4j_frp.errors import DatabaseError, FrpError, short_repr, suggest, values_are_hidden

T = TypeVar("T")
# Runs a query, given its text and its parameters as keywords, inside one transaction.
Run: TypeAlias = Callable[..., list[neo4j.Record]]
# Does some work inside one transaction: it calls the work with that transaction's `Run`.
InTransaction: TypeAlias = Callable[[Callable[[Run], Any]], Any]
Bookmark: TypeAlias = frozenset[str]

DIALECT = "CYPHER 5 "  # pinned, whichever version the server defaults to
_MEMORY_IF_UNKNOWN = 90_000_000  # bytes for a transaction, as on a heap of 256 MB


class TransactionTooLarge(DatabaseError):
    """The work needs more memory than the server gives one transaction."""


def single_value(records: list[neo4j.Record]) -> Any:
    """The result of a query that returns one record of one column."""
    return records[0][0]


class Server:
    """One database on one driver. Any number of threads may share it."""

    def __init__(self, driver: neo4j.Driver, database: str | None, address: str | None = None) -> None:
        self._driver = driver
        self._where = f"Neo4j at {address}" if address else "Neo4j"
        self._seen: Bookmark = frozenset()  # reads wait until their server has reached all of these
        self._seen_lock = threading.Lock()
        self.database = database  # as the user gave it: it may be an alias, or `None` for their home
        # Without patience, so that a wrong address is reported at once.
        (info,) = self._retrying(lambda: self._run(server_queries.DATABASE_INFO, {}), patient=False)
        self.id: str = info["id"]
        self.name: str = info["name"]

    def bookmark(self) -> Bookmark:
        """A token that stays equal until someone commits; one round trip. Empty if the server gives none.

        It is asked for as a write would be, so that in a cluster the leader answers.
        """

        def ask() -> Bookmark:
            with self._session(neo4j.WRITE_ACCESS) as session:
                before = self._seen
                session.run(DIALECT + server_queries.PING).consume()
                return self._note_bookmark(session, replacing=before)

        return self._retrying(ask)

    def read(self, query: str, /, **parameters: Any) -> list[neo4j.Record]:
        """Run a query with no right to write, on data no older than the last bookmark."""
        return self._retrying(lambda: self._run(query, parameters, after=self._seen))

    def read_latest(self, query: str, /, **parameters: Any) -> list[neo4j.Record]:
        """As `read`, on data no older than this call. In a cluster, a member may lag behind the leader."""
        self.bookmark()
        return self.read(query, **parameters)

    def read_without_bookmark(self, query: str, /, **parameters: Any) -> list[neo4j.Record]:
        """As `read`, but it waits for no commit. It is for the feed, which is no data of the graph."""
        return self._retrying(lambda: self._run(query, parameters))

    def read_tagged(self, tag: str, query: str, parameters: dict[str, Any]) -> list[neo4j.Record]:
        """As `read`, in a transaction that `end_reads` can find."""
        return self._retrying(lambda: self._run(query, parameters, after=self._seen, tag=tag))

    def end_reads(self, tag: str) -> None:
        """Stop our own reads with that tag, if they can be reached. Otherwise they run to their end."""
        with suppress(Neo4jError, DriverError):
            self._run(server_queries.END_TAGGED, {"tag": tag})

    def ping(self) -> None:
        """Raise `DatabaseError` unless the database answers now."""
        self._retrying(lambda: self._run(server_queries.PING, {}), patient=False)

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
                before = self._seen
                transaction.commit()
                self._note_bookmark(session, replacing=before)
                return result

        return self._retrying(attempt, writes=True)

    def transaction_memory(self) -> int:
        """The bytes that one of our transactions may take: half of the server's lowest limit."""
        with suppress(DatabaseError, ValueError):
            settings = self.read(server_queries.MEMORY_LIMITS)
            limits = [TypeAdapter(ByteSize).validate_python(setting["value"]) for setting in settings]
            return int(min(limit for limit in limits if limit > 0)) // 2  # 0 stands for no limit
        return _MEMORY_IF_UNKNOWN

    @contextmanager
    def holding_locks(self, work: Callable[[Run], object], timeout: float) -> Iterator[Callable[[], bool]]:
        """Do some work only for its locks, and roll it back after the block or `timeout` seconds.

        Yield a check that the locks are still held. Raises `DatabaseError` if they cannot be had.
        """

        def lock() -> neo4j.Transaction:
            transaction = session.begin_transaction(timeout=timeout)
            work(_runner(transaction))
            return transaction

        def still_held() -> bool:
            with suppress(Neo4jError, DriverError):
                return bool(_runner(transaction)(server_queries.PING))
            return False

        with self._session(neo4j.WRITE_ACCESS) as session:
            transaction = self._retrying(lock, writes=True)
            try:
                self.bookmark()  # later reads must see what the last holder of the locks wrote
                yield still_held
            finally:
                with suppress(Neo4jError, DriverError):
                    transaction.close()

    def _run(
        self, query: str, parameters: dict[str, Any], *, after: Bookmark = frozenset(), tag: str | None = None
    ) -> list[neo4j.Record]:
        request = neo4j.Query(DIALECT + query, metadata={"frpExport": tag} if tag else None)
        with self._session(neo4j.READ_ACCESS, neo4j.Bookmarks.from_raw_values(after)) as session:
            return list(session.run(request, parameters))

    def _note_bookmark(self, session: neo4j.Session, *, replacing: Bookmark) -> Bookmark:
        """Bookmarks cannot be ordered, so one that another thread has noted meanwhile is kept beside it."""
        bookmark = session.last_bookmarks().raw_values
        with self._seen_lock:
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
        code = ""
        reason = str(error)
        if isinstance(error, Neo4jError):
            code = error.code
            reason = error.message or reason
        reason = reason.partition("\n")[0].rstrip(".:")

        if isinstance(error, ServiceUnavailable | SessionExpired):
            message = f"Cannot reach {self._where} ({reason}). Start the server, or check the URI."
        elif isinstance(error, AuthError) or code.endswith("AuthenticationRateLimit"):
            message = f"{self._where} refused the username or password. Check both."
        elif code.endswith("DatabaseNotFound"):
            near = suggest(str(self.database), self._database_names()) or " Check its name."
            message = f"{self._where} has no database {short_repr(self.database)}.{near}"
        elif isinstance(error, Forbidden):
            message = f"{self._where} does not allow this: {reason}. Use an account that has the right."
        elif "OutOfMemory" in code:
            message = f"{self._where} ran out of memory: {reason}. Give its transactions more heap."
            return TransactionTooLarge(message)
        elif isinstance(error, DriverError):
            message = f"Cannot use the connection to {self._where}: {reason}. Connect again."
        elif values_are_hidden():  # a query's error may quote what it has read
            message = f"{self._where} refused a request ({code}). Run the query yourself to see why."
        else:
            message = f"{self._where} refused a request: {reason} ({code})."
        return DatabaseError(message)

    def _database_names(self) -> list[str]:
        with suppress(Neo4jError, DriverError), self._driver.session(database="system") as session:
            return session.run(server_queries.DATABASE_NAMES).value()
        return []


def _runner(transaction: neo4j.Transaction) -> Run:
    def run(query: str, /, **parameters: Any) -> list[neo4j.Record]:
        return list(transaction.run(DIALECT + query, parameters))

    return run
