"""The way in: connect, and then build, open, list and drop oracles."""

import logging
from collections.abc import Iterable
from functools import cache
from typing import Literal, Self
from urllib.parse import urlsplit

import neo4j
from neo4j.exceptions import DriverError

from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.catalog import Handle
from neo4j_frp.database.live import LiveOracle
from neo4j_frp.database.naming import NodeName
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.store import OracleStore
from neo4j_frp.errors import InputError
from neo4j_frp.graph.settings import refuses_unknown_options
from neo4j_frp.oracles.options import OracleOptions

log = logging.getLogger(__name__)

_CONNECT_SECONDS = 5


class Database:
    """The oracles of one Neo4j database. Get one from `connect`.

    Any number of threads may share it. Use it in a `with` block, or call `close` when you are done.
    """

    def __init__(self, server: Server, own_driver: neo4j.Driver | None) -> None:
        self._store = OracleStore(server)
        self._own_driver = own_driver

    @refuses_unknown_options
    def build(
        self,
        name: str,
        projection: Projection,
        engine: str = "auto",
        *,
        memory_limit: int | str | None = None,
        faults: int | None = None,
        fail: Literal["edges", "nodes"] | None = None,
        sources: Iterable[NodeName] | None = None,
        error_probability: float | None = None,
        alpha: float | None = None,
        variant: Literal["distances", "yuster-zwick"] | None = None,
        seed: int | None = None,
    ) -> LiveOracle:
        """Read a projection, build its oracle, and store its handle in place of any of that name.

        Nothing is written unless the build succeeds. The options are those of `build_oracle`. They say what
        the oracle should be fast at, and never narrow what it answers.

        Args:
            name: The name by which any process, and Cypher, can ask the oracle.
            projection: The part of the database to route over.
            engine: `"auto"`, `"search"`, `"hierarchy"`, `"bernstein-karger"`, `"gupta-singh"` or
                `"weimann-yuster"`.
            memory_limit: The most memory that the index may take: bytes, or text such as `"2GB"`.
            faults: How many failures to expect in a lookup.
            fail: What to expect to fail.
            sources: The nodes that lookups will start from: their keys, or the driver's nodes.
            error_probability: For `weimann-yuster`: the chance that an answer is wrong.
            alpha: For `weimann-yuster`: towards 1 the index is smaller, and slower to ask.
            variant: For `weimann-yuster`: how its matrices are computed.
            seed: Fixes an engine's random choices.

        Returns:
            The oracle, ready for lookups.

        Raises:
            NotFoundError: If the database has no such label, type or property, or no such source.
            InputError: If an option, a key or a weight cannot be used, or the engine does not suit the graph.
            NegativeCycleError: If the open relationships have a cycle of negative weight.
            DatabaseError: If Neo4j cannot be reached, or refuses to write the handle.

        Cost:
            Reading the projection once, or twice if commits overlap that, and then `build_oracle`.
        """
        options = OracleOptions(
            memory_limit=memory_limit,
            faults=faults,
            fail=fail,
            error_probability=error_probability,
            alpha=alpha,
            variant=variant,
            seed=seed,
        )
        built = self._store.build(name, projection, engine, options, sources=sources)
        return LiveOracle(self._store.install(built))

    def oracle(self, name: str, *, max_staleness: float | None = None) -> LiveOracle:
        """Open an oracle that any process has built.

        Args:
            name: The name that it was built under.
            max_staleness: For a busy database: lets distances and routes miss improvements of at most so many
                seconds ago. A route is still read back, so it is open and its cost is right.

        Returns:
            The oracle.

        Raises:
            NotFoundError: If the database has no oracle of that name.
            StorageError: If its handle is damaged, or comes from a later release.

        Cost:
            Reading the handle. The first lookup then reads the projection, and loads the index from this
            machine's cache. Without a cached index, search answers while one is built in the background.
        """
        return LiveOracle(self._store.open(name, max_staleness))

    def oracles(self) -> list[Handle]:
        """List the oracles in the database.

        Returns:
            Their handles, by name.

        Raises:
            DatabaseError: If Neo4j cannot be reached.

        Cost:
            Two round trips.
        """
        return self._store.handles()

    def drop(self, name: str) -> None:
        """Remove an oracle's handle, all that it has written, and this machine's cache of it.

        Your own nodes, relationships and properties stay.

        Args:
            name: The name that it was built under.

        Raises:
            NotFoundError: If the database has no oracle of that name.
            DatabaseError: If Neo4j cannot be reached, or refuses the write.

        Cost:
            Erasing its stored rows. A stored criticality takes a scan of the graph.
        """
        self._store.drop(name)

    def close(self) -> None:
        """Stop the background work, and close the driver unless you passed it to `connect`.

        Cost:
            It waits up to 3 s for each background rebuild to be saved.
        """
        self._store.close()
        if self._own_driver:
            self._own_driver.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def store_of(database: Database) -> OracleStore:
    """For the command and the service, which need more than the public face offers."""
    return database._store


def connect(
    uri: str | neo4j.Driver,
    auth: tuple[str, str] | neo4j.Auth | None = None,
    database: str | None = None,
    *,
    pause_writers: bool | None = None,
) -> Database:
    """Connect to a Neo4j database.

    Args:
        uri: An address such as `"bolt://localhost:7687"`, or your own driver, which stays yours to close.
        auth: A `(username, password)` pair, or a `neo4j.Auth`. Leave it out with a driver.
        database: The database's name. By default, the user's home database.
        pause_writers: Accepted and ignored, with a warning. Reading never makes a writer wait.

    Returns:
        The database, in which to build and open oracles.

    Raises:
        InputError: If `uri` is no Neo4j address, or `auth` cannot be used.
        DatabaseError: If the server cannot be reached, refuses the password, or has no such database.

    Cost:
        One round trip.
    """
    if pause_writers is not None:
        _say_that_writers_are_never_paused()
    if isinstance(uri, neo4j.Driver):
        if auth is not None:
            raise InputError("A driver brings its own credentials. Leave out auth.")
        return Database(Server(uri, database), own_driver=None)

    driver = _open_driver(uri, auth)
    try:
        return Database(Server(driver, database, address=urlsplit(uri).netloc), own_driver=driver)
    except BaseException:
        driver.close()
        raise


def _open_driver(uri: str, auth: tuple[str, str] | neo4j.Auth | None) -> neo4j.Driver:
    if isinstance(auth, tuple | list) and len(auth) == 2:
        username, password = auth
        auth = (username, password)
    elif auth is not None and not isinstance(auth, neo4j.Auth):
        raise InputError("auth must be a (username, password) pair.")
    try:
        if not uri.startswith(("bolt", "neo4j")):  # Browser's address is the usual mistake
            raise ValueError(uri)
        return neo4j.GraphDatabase.driver(
            uri, auth=auth, connection_timeout=_CONNECT_SECONDS, telemetry_disabled=True
        )
    except (DriverError, ValueError, TypeError, AttributeError):  # not chained: a URI may hold a password
        raise InputError(
            "That is no Neo4j URI. Write it like bolt://localhost:7687 or neo4j+s://host, and give the "
            "username and password apart from it."
        ) from None


@cache  # so it is said once
def _say_that_writers_are_never_paused() -> None:
    log.warning("pause_writers does nothing, as reading never makes a writer wait. Leave it out.")
