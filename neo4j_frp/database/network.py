"""An oracle behind a handle, as one caller asks it: lookups that are fresh enough, and writes."""

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from neo4j_frp.analysis.criticality.options import CriticalityOptions
from neo4j_frp.database.bolt.server import InTransaction
from neo4j_frp.database.frozen import FrozenOracle
from neo4j_frp.database.live_criticality import LiveCriticality
from neo4j_frp.database.naming import Naming, NodeName, RelationshipName
from neo4j_frp.database.read.feed import Position
from neo4j_frp.database.sync.oracle_sync import OracleSync
from neo4j_frp.database.sync.read_back import NumberedQuery, TooStale, checked_routes
from neo4j_frp.database.sync.replica import Replica
from neo4j_frp.database.write.criticality import CriticalityRows, check_criticality_prefix
from neo4j_frp.database.write.storing import store, until_unchanged
from neo4j_frp.database.write.table import TableRows, check_stored_rows, check_table_request
from neo4j_frp.errors import DatabaseError, InputError, NotFoundError, hiding_values, short_repr
from neo4j_frp.graph import Key, Route
from neo4j_frp.graph.columns import Column, as_column
from neo4j_frp.graph.failures import per_query, read_ends
from neo4j_frp.kernels.csr import Floats
from neo4j_frp.tables import Table
from neo4j_frp.tables.options import TableSpec

# A source, a target, failed relationships and failed nodes. They are lists, as they may be read twice.
NamedQuery = tuple[NodeName, NodeName, list[RelationshipName], list[NodeName]]


class WrittenCriticality(NamedTuple):
    frozen: FrozenOracle
    result: LiveCriticality
    rows_written: int


@dataclass(frozen=True)
class LiveNetwork:
    """By default each answer reflects all that was committed before it was asked for."""

    sync: OracleSync
    max_staleness: float = 0  # seconds; for distances and routes only
    # For one request to the service, it is enough to reflect the feed up to the position that the plugin has
    # seen, or else the commits before the request arrived.
    seen: Position | None = None
    asked_at: float | None = None
    callers_transaction: InTransaction | None = None  # for writes; by default, transactions of our own

    def writing_in(self, callers_transaction: InTransaction | None) -> "LiveNetwork":
        return replace(self, callers_transaction=callers_transaction)

    def freeze(self) -> FrozenOracle:
        return FrozenOracle(self.sync.server, self._current())

    def freeze_as_it_is(self) -> FrozenOracle:
        return FrozenOracle(self.sync.server, self.sync.in_memory or self._current())

    def distance(
        self,
        source: NodeName,
        target: NodeName,
        failed_edges: Iterable[RelationshipName] | None,
        failed_nodes: Iterable[NodeName] | None,
    ) -> float:
        query = (source, target, _listed(failed_edges, "failed_edges"), _listed(failed_nodes, "failed_nodes"))
        replica, routes = self._current_or_read_back([query])
        if routes is not None:
            return _length(routes[0])
        with replica.content:
            numbered = _numbered(Naming(self.sync.server, replica), query)
            return np.inf if numbered is None else replica.content.oracle.distance(*numbered)

    def route(
        self,
        source: NodeName,
        target: NodeName,
        failed_edges: Iterable[RelationshipName] | None,
        failed_nodes: Iterable[NodeName] | None,
    ) -> tuple[Route[str] | None, Floats]:
        """The route, and the weights of its relationships."""
        query = (source, target, _listed(failed_edges, "failed_edges"), _listed(failed_nodes, "failed_nodes"))
        replica, routes = self._current_or_read_back([query])
        with replica.content:
            naming = Naming(self.sync.server, replica)
            oracle = replica.content.oracle
            if routes is not None:
                (route,) = routes
            else:
                numbered = _numbered(naming, query)
                route = None if numbered is None else oracle.route(*numbered)
            weights = oracle.graph.weight[[] if route is None else route.edges]
            return naming.named_route(route), weights

    def distances(
        self,
        sources: Iterable[Any],
        targets: Iterable[Any],
        failed_edges: Iterable[Iterable[RelationshipName]] | None,
        failed_nodes: Iterable[Iterable[NodeName]] | None,
    ) -> Floats:
        starts, ends = read_ends(sources, targets)
        edge_lists = _listed_per_query(failed_edges, "failed_edges", len(starts))
        node_lists = _listed_per_query(failed_nodes, "failed_nodes", len(starts))
        replica, routes = self._current_or_read_back(zip(starts, ends, edge_lists, node_lists, strict=True))
        if routes is not None:
            return np.array([_length(route) for route in routes])

        with replica.content:
            naming = Naming(self.sync.server, replica)
            return _distances(
                naming,
                starts,
                ends,
                failed_edges=None if failed_edges is None else _for_each(edge_lists, naming.edge_numbers),
                failed_nodes=None if failed_nodes is None else _for_each(node_lists, naming.failed_keys),
            )

    def write_table(self, table_spec: TableSpec, *, prefix: str) -> tuple[FrozenOracle, Table]:
        server = self.sync.server

        def attempt() -> tuple[FrozenOracle, Table]:
            frozen = self.freeze()
            spec = frozen.replica.spec
            check_table_request(prefix, table_spec.faults, table_spec.fail, spec.projection)
            table = frozen.table(table_spec, check_rows=check_stored_rows)
            rows = TableRows(server, frozen.replica, table, oracle=self.sync.name, prefix=prefix)
            store(server, spec, rows, self.callers_transaction)
            return frozen, table

        return until_unchanged(attempt, self.callers_transaction)

    def write_criticality(
        self,
        demand: Iterable[Any] | str | None,
        options: CriticalityOptions,
        *,
        prefix: str,
        groups: object = None,
        client: Any = None,
        checkpoint: str | os.PathLike[str] | None = None,
    ) -> WrittenCriticality:
        if groups is not None or options.faults != 1:
            raise InputError(
                "Only single relationships or nodes have a place to be stored. Leave out groups and faults."
            )
        if demand is not None and not isinstance(demand, str):
            demand = list(demand)  # each attempt reads it
        server = self.sync.server

        def attempt() -> WrittenCriticality:
            frozen = self.freeze()
            spec = frozen.replica.spec
            check_criticality_prefix(prefix, spec.projection)
            result = frozen.criticality(demand, options, client=client, checkpoint=checkpoint)
            rows = CriticalityRows(
                server, frozen.replica, result._result, oracle=self.sync.name, prefix=prefix
            )
            store(server, spec, rows, self.callers_transaction)
            return WrittenCriticality(frozen, result, rows_written=rows.count)

        return until_unchanged(attempt, self.callers_transaction)

    def _current(self) -> Replica:
        return self._if_same_server(self.sync.current(self.seen, self.asked_at))

    def _current_or_read_back(
        self, queries: Iterable[NamedQuery]
    ) -> tuple[Replica, list[Route[int] | None] | None]:
        """A current state, without routes. Or a state within `max_staleness`, with its routes read back."""
        if self.max_staleness:
            replica, is_current = self.sync.recent(self.max_staleness, self.seen)
            if is_current:
                return self._if_same_server(replica), None
            replica = replica.frozen()
            stale = Naming(self.sync.server, replica)
            with suppress(NotFoundError, TooStale):  # a name may be newer than the replica
                numbered = [_numbered(stale, query) for query in queries]
                complete = [query for query in numbered if query is not None]
                if len(complete) == len(numbered):  # or else an end may have entered the projection since
                    return replica, checked_routes(self.sync.server, replica, complete)
        return self._current(), None

    def _if_same_server(self, replica: Replica) -> Replica:
        if self.seen and replica.position and replica.position.epoch != self.seen.epoch:
            raise DatabaseError(
                "The service is connected to another Neo4j than its caller, or Neo4j has just restarted. "
                "Check the service's NEO4J_URI, and dbms.frp.service.url."
            )
        return replica


def check_staleness(seconds: object) -> float:
    if seconds is None:
        return 0
    if isinstance(seconds, bool) or not (isinstance(seconds, int | float) and seconds >= 0):
        raise InputError(f"max_staleness must be 0 or more seconds, not {short_repr(seconds)}.")
    return seconds


def _listed(failures: Iterable[Any] | None, name: str) -> list[Any]:
    return [] if failures is None else list(as_column(failures, name))


def _listed_per_query(lists: Iterable[Any] | None, name: str, query_count: int) -> list[list[Any]]:
    if lists is None:
        return [[]] * query_count
    return _for_each(per_query(lists, name, query_count), partial(_listed, name=name))


def _for_each(lists: Sequence[Any], translate: Callable[[Any], list[Any]]) -> list[list[Any]]:
    """A list that serves many queries in a row, as one closure does, is translated only once."""
    translated: list[list[Any]] = []
    for position, failures in enumerate(lists):
        if position > 0 and failures is lists[position - 1]:
            translated.append(translated[-1])
        else:
            translated.append(translate(failures))
    return translated


def _numbered(naming: Naming, query: NamedQuery) -> NumberedQuery | None:
    """`None` if an end has dropped out of a query's graph, and so is cut off."""
    source: Any
    target: Any
    source, target, failed_edges, failed_nodes = query
    is_cut_off = False
    if not naming.has_nodes((source, target)):
        source, target = naming.end_keys([source, target])
        is_cut_off = not naming.has_nodes((source, target))
    edges = naming.edge_numbers(failed_edges) if failed_edges else []
    nodes = naming.failed_keys(failed_nodes) if failed_nodes else []
    if is_cut_off:
        return None
    # A closed node's edges are closed already. This is for the route from it to itself.
    if source == target and naming.is_closed(source):
        nodes.append(source)
    return NumberedQuery(source, target, edges, nodes)


def _distances(
    naming: Naming,
    sources: Column,
    targets: Column,
    *,
    failed_edges: list[list[int]] | None,
    failed_nodes: list[list[Key]] | None,
) -> Floats:
    node_closed = naming.content.snapshot.node_closed
    keys = naming.graph.keys
    an_end_is_closed = None
    with suppress(NotFoundError), hiding_values():  # hidden, so that no similar key is looked for in vain
        an_end_is_closed = node_closed[keys.nodes(sources)] | node_closed[keys.nodes(targets)]
    if an_end_is_closed is not None:
        found = naming.content.oracle.distances(sources, targets, failed_edges, failed_nodes)
        return np.where(an_end_is_closed, np.inf, found)

    # Some end is no key of the graph. Translate them, and ask about the queries that are not cut off by that.
    source_keys = naming.end_keys(sources)
    target_keys = naming.end_keys(targets)
    asked = [naming.has_nodes(ends) for ends in zip(source_keys, target_keys, strict=True)]
    distances = np.full(len(asked), np.inf)
    distances[asked] = _distances(
        naming,
        list(compress(source_keys, asked)),
        list(compress(target_keys, asked)),
        failed_edges=None if failed_edges is None else list(compress(failed_edges, asked)),
        failed_nodes=None if failed_nodes is None else list(compress(failed_nodes, asked)),
    )
    return distances


def _length(route: Route[int] | None) -> float:
    return np.inf if route is None else route.distance
