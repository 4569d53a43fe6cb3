"""The nodes of the routes under one prefix, and the two kinds of transaction that may change them.

All writers take the handle's lock. Most work is one short transaction, which rewrites some routes whole.
Adding or removing more than that takes *steps*, which go through the relationships once, and not once for
each route. Meanwhile those routes have no nodes, and the `FrpRouteSet` node lists their names as
`unfinished`. If the steps are cut short, the next writer takes those names out of the lists again.
"""

import logging
import math
import secrets
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from typing import Any, NamedTuple, TypeVar

from neo4j_frp.analysis.routes.named import StoredRoute
from neo4j_frp.database.bolt import catalog_queries, route_queries
from neo4j_frp.database.bolt.server import InTransaction, Run, Server, single_value
from neo4j_frp.database.catalog import BuildSpec, check_format
from neo4j_frp.database.names import check_name
from neo4j_frp.database.routes.solved import SolvedRoute, Wanted
from neo4j_frp.database.write.rows import GraphChanged
from neo4j_frp.errors import DatabaseError, InputError, StorageError, short_repr
from neo4j_frp.graph.keys import is_key

log = logging.getLogger(__name__)

T = TypeVar("T")

FORMAT_VERSION = 1

_DETAILS_A_QUERY = 50  # Neo4j does not count a message against a transaction's memory
_ROUTES_A_CONFIRMATION = 2000
_LOCK_SECONDS = 120  # and one more for each thousand entries


class Header(NamedTuple):
    """An `FrpRoute` node."""

    summary: StoredRoute
    keep_current: bool
    digest: str
    fingerprint: str
    written_at: str

    @property
    def wanted(self) -> Wanted:
        return Wanted(self.summary.source, self.summary.target, self.keep_current)


class RouteSet:
    """The routes of one oracle under one prefix, whether or not there are any yet."""

    def __init__(
        self, server: Server, oracle: str, prefix: str, callers_transaction: InTransaction | None = None
    ) -> None:
        self.server = server
        self.oracle = oracle
        self.prefix = check_name(prefix, "prefix")
        self.callers_transaction = callers_transaction
        self._own = {"oracle": oracle, "prefix": prefix}

    # Reading

    def read(self, query: str, /, **parameters: Any) -> list[Any]:
        """A caller's transaction sees what it has written itself."""
        if self.callers_transaction is None:
            return self.server.read(query, **parameters)
        records: list[Any] = self.callers_transaction(lambda run: run(query, **parameters))
        return records

    def now(self) -> datetime:
        """By the server's clock. Later reads see all that was committed before."""
        as_of: datetime = single_value(self.server.read(route_queries.NOW)).to_native()
        self.server.bookmark()
        return as_of

    def properties(self, run: Run) -> dict[str, Any] | None:
        """Those of its own node. Raises `InputError` if the prefix has another oracle's routes."""
        own = None
        for record in run(route_queries.SET_WITH_PREFIX, prefix=self.prefix):
            properties = record["set"]
            if properties.get("oracle") == self.oracle:
                check_format(properties, f"The FrpRouteSet node with prefix {short_repr(self.prefix)}")
                own = properties
            elif properties and own is None:
                raise InputError(
                    f"The oracle {short_repr(properties.get('oracle'))} has routes under the prefix "
                    f"{short_repr(self.prefix)}. Choose another prefix."
                )
        return own

    def headers(self, run: Run, names: Collection[str] | None = None) -> dict[str, Header]:
        """Those of the routes with these names that are stored; by default, of all."""
        if names is None:
            found = single_value(run(route_queries.ALL_HEADERS, **self._own))
        else:
            found = single_value(run(route_queries.HEADERS, names=list(names), **self._own))
        # A node that is deleted while it is read has no properties.
        return {values[0]: self._header(values) for values in found if values[0] is not None}

    def names(self, run: Run, among: Collection[str] | None) -> set[str]:
        """As `headers`, but it does not mind a node that someone has damaged."""
        stored = set(single_value(run(route_queries.ALL_NAMES, **self._own)))
        return stored if among is None else stored.intersection(among)

    def details(self, names: Sequence[str]) -> Iterator[dict[str, Any]]:
        for start in range(0, len(names), _DETAILS_A_QUERY):
            chunk = names[start : start + _DETAILS_A_QUERY]
            for record in self.read(route_queries.DETAILS, names=chunk, **self._own):
                yield record["detail"]

    def stored_nodes(self, names: Sequence[str]) -> dict[str, list[Any]]:
        """The keys along each of these routes."""
        nodes_of = {}
        for start in range(0, len(names), _DETAILS_A_QUERY):
            chunk = names[start : start + _DETAILS_A_QUERY]
            for record in self.read(route_queries.NODES_OF_ROUTES, names=chunk, **self._own):
                if isinstance(record["nodes"], list):
                    nodes_of[record["name"]] = record["nodes"]
        return nodes_of

    def _header(self, values: list[Any]) -> Header:
        name, source, target, reachable, distance, worst_delta, cut_count, kept, *texts = values
        digest, fingerprint, written_at = map(str, texts)
        if not (isinstance(name, str) and is_key(source) and is_key(target)):
            raise StorageError(
                f"The FrpRoute node {short_repr(name)} with prefix {short_repr(self.prefix)} has lost "
                "its name, source or target. Remove the route, and write it again."
            )
        summary = StoredRoute(
            name=name,
            source=source,
            target=target,
            reachable=bool(reachable),
            distance=math.inf if distance is None else distance,
            worst_delta=worst_delta or 0.0,
            cut_count=cut_count or 0,
        )
        return Header(
            summary, keep_current=kept is True, digest=digest, fingerprint=fingerprint, written_at=written_at
        )

    # Transactions

    def atomically(self, spec: BuildSpec | None, work: Callable[[Run], T]) -> T:
        """Do the work under the handle's lock. With a `spec`, the oracle must still be that one."""

        def locked(run: Run) -> T:
            self._lock_handle(run, spec)
            run(route_queries.LOCK_SET, **self._own)  # a killed writer's last step may still be committing
            return work(run)

        if self.callers_transaction is None:
            return self.server.atomically(locked)
        result: T = self.callers_transaction(locked)
        return result

    @contextmanager
    def in_steps(self, spec: BuildSpec | None, entry_count: int) -> Iterator["Steps"]:
        """Hold the handle's lock in a transaction of its own, so that it ends when this process does."""
        timeout = _LOCK_SECONDS + entry_count / 1000
        with self.server.holding_locks(lambda run: self._lock_handle(run, spec), timeout) as lock_is_held:
            self.server.write(route_queries.STOP_WRITER, **self._own)  # it waits for a step under way
            yield Steps(self, lock_is_held)

    def _lock_handle(self, run: Run, spec: BuildSpec | None) -> None:
        locked = run(catalog_queries.LOCK_HANDLE, name=self.oracle)
        if spec is not None and not (locked and BuildSpec.stored_in(locked[0]["handle"]) == spec):
            raise GraphChanged

    # Writing, inside those

    def prepare(self, run: Run) -> None:
        """Make its own node, if it has none. Never in a step, which would wait for its own writer's lock."""
        if self.properties(run) is None:
            run(catalog_queries.LOCK_FIRST_HANDLE)  # so that two oracles cannot take one prefix at once
            if self.properties(run) is None:
                run(route_queries.CREATE_SET, version=FORMAT_VERSION, **self._own)
        self.check_ready(run)

    def check_ready(self, run: Run) -> None:
        """Nobody may add to lists that are still to be mended."""
        properties = self.properties(run)
        if properties is None or properties.get("unfinished"):
            raise GraphChanged

    def save(self, run: Run, routes: Sequence[SolvedRoute]) -> None:
        for start in range(0, len(routes), _DETAILS_A_QUERY):
            chunk = routes[start : start + _DETAILS_A_QUERY]
            details = {route.name: route.detail() | {"digest": route.digest} for route in chunk}
            run(route_queries.save_nodes("FrpRouteDetail"), nodes=details, **self._own)
            nodes = {route.name: route.properties() for route in chunk}
            run(route_queries.save_nodes("FrpRoute"), nodes=nodes, **self._own)
        run(route_queries.NEW_REVISION, **self._own)

    def delete(self, run: Run, names: Sequence[str]) -> None:
        run(route_queries.DELETE_ROUTES, names=names, **self._own)
        run(route_queries.NEW_REVISION, **self._own)

    def mark_finished(self, run: Run) -> None:
        """No entry is without its route. If there is no route either, the prefix is free for others."""
        run(route_queries.MARK_UNFINISHED, writer=None, names=None, **self._own)
        if not run(route_queries.ANY_ROUTE, **self._own):
            run(route_queries.DELETE_SET, **self._own)

    # Writing, without the handle's lock

    def confirm(self, digests: dict[str, str], *, as_of: datetime, fingerprint: str) -> None:
        """Note that the routes with these digests were still true of the graph at that time."""
        names = sorted(digests)
        for start in range(0, len(names), _ROUTES_A_CONFIRMATION):
            routes = {name: digests[name] for name in names[start : start + _ROUTES_A_CONFIRMATION]}
            parameters = {"routes": routes, "asOf": as_of, "fingerprint": fingerprint, **self._own}
            if self.callers_transaction is None:
                self.server.write(route_queries.CONFIRM, **parameters)
            else:
                self.read(route_queries.CONFIRM, **parameters)


class Steps:
    """Each step is a transaction, which first makes sure that nobody else has taken over."""

    def __init__(self, route_set: RouteSet, lock_is_held: Callable[[], bool]) -> None:
        self._set = route_set
        self._own = {"oracle": route_set.oracle, "prefix": route_set.prefix}
        self._lock_is_held = lock_is_held
        self._writer: str | None = None

    def begin(self, names: Collection[str]) -> None:
        """Mark these names as unfinished."""
        writer = secrets.token_hex(12)
        self.do(
            lambda run: run(route_queries.MARK_UNFINISHED, writer=writer, names=sorted(names), **self._own)
        )
        self._writer = writer

    def finish(self) -> None:
        self.do(self._set.mark_finished)

    def do(self, work: Callable[[Run], T]) -> T:
        def step(run: Run) -> T:
            if not self._lock_is_held():
                raise GraphChanged
            if self._writer and not run(route_queries.LOCK_SET_OF_WRITER, writer=self._writer, **self._own):
                raise GraphChanged
            return work(run)

        return self._set.server.atomically(step)


def prefixes_of(server: Server, oracle: str, callers_transaction: InTransaction | None = None) -> list[str]:
    """Those under which the oracle has routes."""
    if callers_transaction is None:
        found = server.read_latest(route_queries.PREFIXES, oracle=oracle)
    else:
        found = callers_transaction(lambda run: run(route_queries.PREFIXES, oracle=oracle))
    return [record["prefix"] for record in found if record["prefix"] is not None]


def sets_to_keep_current(server: Server) -> list[tuple[str, str]]:
    """The oracle and the prefix of each that has a route with `keepCurrent`."""
    return [(record["oracle"], record["prefix"]) for record in server.read(route_queries.KEPT_SETS)]


def ensure_indexes(server: Server) -> None:
    """Without them our own nodes are scanned, so an account that may not make them can go on."""
    existing = {
        record["name"] for record in server.read(route_queries.OUR_INDEXES, names=list(route_queries.INDEXES))
    }
    try:
        for name in route_queries.INDEXES:
            if name not in existing:
                server.write(route_queries.create_index(name))
    except DatabaseError as error:
        log.warning("The indexes on stored routes could not be made, so queries will scan those. %s", error)


def drop_unused_indexes(server: Server) -> None:
    """They stay until the last oracle goes, as a change of the schema makes Neo4j plan anew."""
    if not server.read(catalog_queries.ALL_HANDLES):
        for record in server.read(route_queries.OUR_INDEXES, names=list(route_queries.INDEXES)):
            server.write(route_queries.drop_index(record["name"]))
