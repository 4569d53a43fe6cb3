"""Oracles and tables that speak the database's names: keys for nodes, element ids for relationships."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any, Literal

import numpy as np

from neo4j_frp.database import catalog
from neo4j_frp.database.analyses import Analyses
from neo4j_frp.database.bolt.server import Atomically
from neo4j_frp.database.read.feed import Position
from neo4j_frp.database.sync.oracle_sync import OracleSync, State
from neo4j_frp.database.sync.overlay import Overlay, RelationshipName
from neo4j_frp.database.sync.read_back import Query, TooStale, checked_routes
from neo4j_frp.database.write.storing import until_unchanged
from neo4j_frp.database.write.table import check_request, check_rows, write_table
from neo4j_frp.errors import DatabaseError, InputError, NotFoundError, short_repr
from neo4j_frp.graph import Key, Route
from neo4j_frp.graph.columns import as_column
from neo4j_frp.graph.failures import per_query, read_ends
from neo4j_frp.kernels.csr import Floats
from neo4j_frp.tables import Row, Table
from neo4j_frp.tables.branching import CheckRows
from neo4j_frp.tables.options import TableOptions
from neo4j_frp.tables.planner import plan_table


class LiveTable:
    """A `Table` of the database as it was when the table was made."""

    def __init__(self, view: Overlay, table: Table) -> None:
        self.source, self.target, self.faults = table.source, table.target, table.faults
        self.fail, self.engine, self.route = table.fail, table.engine, view.named(table.route)
        self._view, self._table = view, table

    def distance(self, failed: Iterable[RelationshipName | Key] | None = None) -> float:
        return self._table.distance(self._numbered(failed))

    def detour(self, failed: Iterable[RelationshipName | Key] | None = None) -> Route[str] | None:
        return self._view.named(self._table.detour(self._numbered(failed)))

    def rows(self) -> list[Row]:
        return self._named(self._table.rows())

    def worst(self, count: int = 10) -> list[Row]:
        return self._named(self._table.worst(count))

    def cuts(self) -> list[Row]:
        return self._named(self._table.cuts())

    def __repr__(self) -> str:
        return repr(self._table)

    def _named(self, rows: list[Row]) -> list[Row]:
        if self.fail == "nodes":
            return rows
        edges = list({edge for row in rows for edge in row.failed})
        name = dict(zip(edges, self._view.element_ids(edges), strict=True))
        return [Row(tuple(map(name.__getitem__, row.failed)), *row[1:]) for row in rows]

    def _numbered(self, failed: Any) -> list[Any]:
        return self._view.edges(failed) if self.fail == "edges" else self._view.nodes(failed)


class LiveOracle(Analyses):
    """An oracle behind a handle. Each lookup reflects all that was committed before it began.

    A failed edge is a relationship, its element id, or a `(source key, target key)` pair, which names
    every relationship from the one to the other. Any number of threads may share one.
    """

    def __init__(
        self,
        tracker: OracleSync,
        max_staleness: float = 0,
        seen: Position | None = None,
        asked: float | None = None,
    ) -> None:
        """For one request to the service: lookups need reflect only the feed up to the position `seen`, or
        the commits before the time `asked`."""
        self._max_staleness, self._seen, self._asked = max_staleness, seen, asked
        self.name = tracker.name
        self._tracker = tracker

    @property
    def engine(self) -> str:
        """The handle's engine. Search stands in for it while a new order is being made."""
        return catalog.recipe_of(self._tracker.server, self.name).chosen

    def distance(
        self,
        source: Key,
        target: Key,
        failed_edges: Iterable[RelationshipName] | None = None,
        failed_nodes: Iterable[Key] | None = None,
    ) -> float:
        """The length of the shortest open route that avoids the failures; `math.inf` when there is none."""
        query = source, target, _listed(failed_edges, "failed_edges"), _listed(failed_nodes, "failed_nodes")
        view, routes = self._look([query])
        return _distance(routes[0]) if routes else view.oracle.distance(*_query(view, *query))

    def route(
        self,
        source: Key,
        target: Key,
        failed_edges: Iterable[RelationshipName] | None = None,
        failed_nodes: Iterable[Key] | None = None,
    ) -> Route[str] | None:
        """A shortest open route that avoids the failures; `None` when there is none."""
        view, route = self._route(
            source, target, _listed(failed_edges, "failed_edges"), _listed(failed_nodes, "failed_nodes")
        )
        return view.named(route)

    def distances(
        self,
        sources: Iterable[Key],
        targets: Iterable[Key],
        failed_edges: Iterable[Iterable[RelationshipName]] | None = None,
        failed_nodes: Iterable[Iterable[Key]] | None = None,
    ) -> Floats:
        """Many queries, each with its own lists of failures, on all cores and on one state of the data."""
        starts, ends = read_ends(sources, targets)

        def listed(lists: Iterable[Any] | None, name: str) -> list[list[Any]]:
            if lists is None:
                return [[]] * len(starts)
            return [_listed(each, name) for each in per_query(lists, name, len(starts))]

        edges, nodes = listed(failed_edges, "failed_edges"), listed(failed_nodes, "failed_nodes")
        view, routes = self._look(zip(starts, ends, edges, nodes, strict=True))
        if routes:
            return np.array(list(map(_distance, routes)))
        keys = view.snapshot.graph.keys
        closed = view.snapshot.node_closed[keys.nodes(starts)] | view.snapshot.node_closed[keys.nodes(ends)]
        found = view.oracle.distances(
            starts,
            ends,
            None if failed_edges is None else map(view.edges, edges),
            None if failed_nodes is None else map(view.nodes, nodes),
        )
        return np.where(closed, np.inf, found)

    def replacement_paths(
        self,
        source: Key,
        target: Key,
        faults: int = 1,
        fail: Literal["edges", "nodes"] = "edges",
        engine: str = "auto",
        **options: Any,
    ) -> LiveTable:
        """The table for one pair, without writing it."""
        return self._replacement_paths(source, target, faults, fail, engine, options)

    def write_replacement_paths(
        self,
        source: Key,
        target: Key,
        prefix: str = "frp",
        faults: int = 1,
        fail: Literal["edges", "nodes"] = "edges",
        engine: str = "auto",
        **options: Any,
    ) -> LiveTable:
        """Store the table on the route, in place of this oracle's last under `prefix`."""
        return self._write(source, target, prefix, faults, fail, engine, options)

    def __repr__(self) -> str:
        return f"<live oracle {self.name!r}>"

    def _route(self, *query: Any) -> tuple[Overlay, Route[int] | None]:
        view, routes = self._look([query])
        return view, routes[0] if routes else view.oracle.route(*_query(view, *query))

    def _replacement_paths(self, *request: Any) -> LiveTable:
        view = self._view()
        return LiveTable(view, _table(view, *request))

    def _write(
        self,
        source: Key,
        target: Key,
        prefix: str,
        faults: int,
        fail: Literal["edges", "nodes"],
        engine: str,
        options: dict[str, Any],
        atomically: Atomically | None = None,
    ) -> LiveTable:
        def attempt() -> LiveTable:
            state = self._state()
            check_request(prefix, faults, fail, state.recipe.projection)
            table = _table(state.view, source, target, faults, fail, engine, options, check_rows)
            write_table(self._tracker.server, self.name, state, table, prefix, atomically)
            return LiveTable(state.view, table)

        return until_unchanged(attempt, atomically)

    def _view(self) -> Overlay:
        return self._state().view

    def _state(self) -> State:
        return self._checked(self._tracker.current(self._seen, self._asked))

    def _checked(self, state: State) -> State:
        if self._seen and state.position and state.position.epoch != self._seen.epoch:
            raise DatabaseError(
                "The service is connected to another Neo4j than its caller, or Neo4j has just restarted. "
                "Check the service's NEO4J_URI, and dbms.frp.service.url."
            )
        return state

    def _look(self, queries: Iterable[tuple[Any, ...]]) -> tuple[Overlay, list[Route[int] | None] | None]:
        """A current view; or one within `max_staleness`, and with it the routes, read back."""
        if self._max_staleness:
            state, current = self._tracker.recent(self._max_staleness, self._seen)
            if current:
                return self._checked(state).view, None
            with suppress(NotFoundError, TooStale):  # a name may be newer than the view
                numbered = [_query(state.view, *query) for query in queries]
                return state.view, checked_routes(self._tracker.server, state, numbered)
        return self._view(), None


def check_staleness(seconds: object) -> float:
    if seconds is None:
        return 0
    if isinstance(seconds, bool) or not (isinstance(seconds, int | float) and seconds >= 0):
        raise InputError(f"max_staleness must be 0 or more seconds, not {short_repr(seconds)}.")
    return seconds


def _listed(failures: Iterable[Any] | None, name: str) -> list[Any]:
    """Failures may be translated twice, and an iterator can be read only once."""
    return [] if failures is None else list(as_column(failures, name))


def _distance(route: Route[int] | None) -> float:
    return route.distance if route else np.inf


def _query(view: Overlay, source: Key, target: Key, edges: list[RelationshipName], nodes: list[Key]) -> Query:
    # A closed node's edges are closed already. This is for the route from it to itself.
    closed = [end for end in (source, target) if view.is_closed(end)]
    return source, target, view.edges(edges), view.nodes(nodes) + closed


def _table(
    view: Overlay,
    source: Key,
    target: Key,
    faults: int,
    fail: Literal["edges", "nodes"],
    engine: str,
    options: dict[str, Any],
    check: CheckRows | None = None,
) -> Table:
    closed = view.is_closed(source) | view.is_closed(target)
    table = plan_table(view.oracle, source, target, faults, fail, engine, TableOptions(**options), check)
    return (
        Table(view.oracle, table.source, table.target, faults, fail, table.engine, None) if closed else table
    )
