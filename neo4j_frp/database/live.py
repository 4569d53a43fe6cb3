"""Oracles and tables that speak the database's names: keys for nodes, element ids for relationships."""

from collections.abc import Callable, Iterable
from typing import Any, Literal

import numpy as np

from neo4j_frp.database.tracker import Tracker
from neo4j_frp.database.view import RelationshipName, View
from neo4j_frp.database.write_back import Changed, check_prefix, write_table
from neo4j_frp.errors import DatabaseError
from neo4j_frp.graph import Key, Route
from neo4j_frp.graph.columns import as_column
from neo4j_frp.graph.failures import per_query
from neo4j_frp.kernels.csr import Floats
from neo4j_frp.tables import Row, Table, replacement_paths

_WRITE_ATTEMPTS = 5


class LiveTable:
    """A `Table` of the database as it was when the table was made."""

    def __init__(self, view: View, table: Table) -> None:
        self.source, self.target, self.fail, self.engine = (
            table.source,
            table.target,
            table.fail,
            table.engine,
        )
        self.route = view.named(table.route)
        self._view, self._table = view, table

    def distance(self, failed: Iterable[RelationshipName | Key] | None = None) -> float:
        return self._table.distance(self._numbered(failed))

    def detour(self, failed: Iterable[RelationshipName | Key] | None = None) -> Route[str] | None:
        return self._view.named(self._table.detour(self._numbered(failed)))

    def rows(self) -> list[Row]:
        rows = self._table.rows()
        if self.fail == "nodes":
            return rows
        return [row._replace(failed=tuple(self._view.element_ids(list(row.failed)))) for row in rows]

    def __repr__(self) -> str:
        return repr(self._table)

    def _numbered(self, failed: Any) -> list[Any]:
        return self._view.edges(failed) if self.fail == "edges" else self._view.nodes(failed)


class LiveOracle:
    """An oracle behind a handle. Each lookup reflects all that was committed before it began.

    A failed edge is a relationship, its element id, or a `(source key, target key)` pair, which names
    every relationship from the one to the other. Any number of threads may share one.
    """

    def __init__(self, tracker: Tracker) -> None:
        self.name = tracker.name
        self._tracker = tracker

    @property
    def engine(self) -> str:
        return self._view().base.engine

    def distance(
        self,
        source: Key,
        target: Key,
        failed_edges: Iterable[RelationshipName] | None = None,
        failed_nodes: Iterable[Key] | None = None,
    ) -> float:
        """The length of the shortest open route that avoids the failures; `math.inf` when there is none."""
        view = self._view()
        return view.oracle.distance(*_query(view, source, target, failed_edges, failed_nodes))

    def route(
        self,
        source: Key,
        target: Key,
        failed_edges: Iterable[RelationshipName] | None = None,
        failed_nodes: Iterable[Key] | None = None,
    ) -> Route[str] | None:
        """A shortest open route that avoids the failures; `None` when there is none."""
        view = self._view()
        return view.named(view.oracle.route(*_query(view, source, target, failed_edges, failed_nodes)))

    def distances(
        self,
        sources: Iterable[Key],
        targets: Iterable[Key],
        failed_edges: Iterable[Iterable[RelationshipName]] | None = None,
        failed_nodes: Iterable[Iterable[Key]] | None = None,
    ) -> Floats:
        """Many queries, each with its own lists of failures, on all cores and on one state of the data."""
        view = self._view()
        starts, ends = as_column(sources, "sources"), as_column(targets, "targets")
        keys = view.snapshot.graph.keys
        closed = view.snapshot.node_closed[keys.nodes(starts)]
        keys.nodes(ends)

        def translated(name: str, lists: Iterable[Any] | None, translate: Callable[[Any], Any]) -> Any:
            return None if lists is None else list(map(translate, per_query(lists, name, len(starts))))

        edges = translated("failed_edges", failed_edges, view.edges)
        nodes = translated("failed_nodes", failed_nodes, view.nodes)
        return np.where(closed, np.inf, view.oracle.distances(starts, ends, edges, nodes))

    def replacement_paths(
        self,
        source: Key,
        target: Key,
        faults: int = 1,
        fail: Literal["edges", "nodes"] = "edges",
        engine: str = "auto",
    ) -> LiveTable:
        """The table for one pair, without writing it."""
        view = self._view()
        return LiveTable(view, _table(view, source, target, faults, fail, engine))

    def write_replacement_paths(
        self,
        source: Key,
        target: Key,
        prefix: str = "frp",
        faults: int = 1,
        fail: Literal["edges", "nodes"] = "edges",
        engine: str = "auto",
    ) -> LiveTable:
        """Store the table on the route, in one transaction, in place of this oracle's last under `prefix`."""
        for _ in range(_WRITE_ATTEMPTS):
            state = self._tracker.current()
            check_prefix(prefix, state.recipe.projection)
            table = _table(state.view, source, target, faults, fail, engine)
            try:
                write_table(self._tracker.server, self.name, state, table, prefix)
            except Changed:
                continue
            return LiveTable(state.view, table)
        raise DatabaseError(
            f"The route changed {_WRITE_ATTEMPTS} times before its table could be stored, so nothing was "
            "written. Try again when it is quieter."
        )

    def __repr__(self) -> str:
        return f"<live oracle {self.name!r}>"

    def _view(self) -> View:
        return self._tracker.current().view


def _query(
    view: View,
    source: Key,
    target: Key,
    edges: Iterable[RelationshipName] | None,
    nodes: Iterable[Key] | None,
) -> tuple[Key, Key, list[int], list[Key]]:
    # A closed node's edges are closed already. This is for the route from it to itself.
    closed = [end for end in (source, target) if view.is_closed(end)]
    return source, target, view.edges(edges), view.nodes(nodes) + closed


def _table(
    view: View, source: Key, target: Key, faults: int, fail: Literal["edges", "nodes"], engine: str
) -> Table:
    closed = view.is_closed(source) | view.is_closed(target)
    table = replacement_paths(view.oracle.graph, source, target, faults, fail, engine)
    return Table(view.oracle.graph, table.source, table.target, fail, table.engine, None) if closed else table
