"""An oracle behind a handle, as one caller asks it: lookups that are fresh enough, and writes."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from neo4j_frp.analysis.coverage.options import CoverageOptions
from neo4j_frp.analysis.coverage.study import listed_facilities
from neo4j_frp.analysis.criticality.options import CriticalityOptions
from neo4j_frp.analysis.loads.options import LoadsOptions
from neo4j_frp.analysis.routes.named import StoredRoute, read_route_names
from neo4j_frp.database import lookups
from neo4j_frp.database.bolt.server import InTransaction
from neo4j_frp.database.frozen import FrozenOracle
from neo4j_frp.database.live_coverage import LiveCoverage
from neo4j_frp.database.live_criticality import LiveCriticality
from neo4j_frp.database.live_loads.loads import LiveLoads
from neo4j_frp.database.naming import Naming, NodeName, RelationshipName
from neo4j_frp.database.read.feed import Position
from neo4j_frp.database.routes.keeper import RouteKeeper
from neo4j_frp.database.routes.removing import remove_routes
from neo4j_frp.database.routes.route_set import RouteSet
from neo4j_frp.database.routes.writing import WrittenRoutes, write_routes
from neo4j_frp.database.scenarios import read_scenario
from neo4j_frp.database.sync.oracle_sync import OracleSync
from neo4j_frp.database.sync.read_back import TooStale, checked_routes
from neo4j_frp.database.sync.replica import Replica
from neo4j_frp.database.sync.scenario import Scenario
from neo4j_frp.database.sync.working_copy import WorkingCopy
from neo4j_frp.database.write.coverage import CoverageRows, check_coverage_request
from neo4j_frp.database.write.criticality import CriticalityRows, check_criticality_prefix
from neo4j_frp.database.write.loads import LoadRows, check_loads_prefix
from neo4j_frp.database.write.storing import store, until_unchanged
from neo4j_frp.database.write.table import TableRows, check_stored_rows, check_table_request
from neo4j_frp.errors import DatabaseError, InputError, NotFoundError, short_repr
from neo4j_frp.graph import Key, Route
from neo4j_frp.graph.failures import read_ends
from neo4j_frp.graph.matrix import Matrix
from neo4j_frp.kernels.csr import Floats
from neo4j_frp.tables import Table
from neo4j_frp.tables.options import TableSpec

NO_SCENARIO_IS_STORED = (
    "A result under supposed failures or weights cannot be stored, as it would pass for that of the real "
    "network. Read it without storing it, or leave them out."
)


class WrittenCriticality(NamedTuple):
    frozen: FrozenOracle
    result: LiveCriticality
    rows_written: int


class WrittenCoverage(NamedTuple):
    frozen: FrozenOracle
    result: LiveCoverage
    rows_written: int


class WrittenLoads(NamedTuple):
    frozen: FrozenOracle
    result: LiveLoads
    rows: LoadRows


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
    scenario: Scenario | None = None

    def writing_in(self, callers_transaction: InTransaction | None) -> "LiveNetwork":
        return replace(self, callers_transaction=callers_transaction)

    def without(
        self, failed_edges: Iterable[RelationshipName] | None, failed_nodes: Iterable[NodeName] | None
    ) -> "LiveNetwork":
        return self.supposing(failed_edges, failed_nodes, weights=[])

    def supposing(
        self,
        failed_edges: Iterable[RelationshipName] | None,
        failed_nodes: Iterable[NodeName] | None,
        weights: list[tuple[RelationshipName, Any]],
    ) -> "LiveNetwork":
        """This network under a scenario, on top of any that it has. The names are checked now."""
        edges = lookups.listed(failed_edges, "failed_edges")
        nodes = lookups.listed(failed_nodes, "failed_nodes")
        if not (edges or nodes or weights):
            return self
        replica = self._current()
        with replica.content:
            scenario = read_scenario(Naming(self.sync.server, replica), edges, nodes, weights)
        if self.scenario is not None:
            scenario = self.scenario.followed_by(scenario)
        network = replace(self, scenario=scenario)
        if weights:  # they may be refused, such as for making a negative cycle
            replica = network._fit_for_lookups(replica)
            with replica.content:
                _ = network._naming(replica).oracle
        return network

    def refuse_to_write_a_scenario(self) -> None:
        """Every write calls this first."""
        if self.scenario is not None:
            raise InputError(NO_SCENARIO_IS_STORED)

    def freeze(self) -> FrozenOracle:
        return FrozenOracle(self.sync.server, self._current(), self.scenario)

    def freeze_as_it_is(self) -> FrozenOracle:
        return FrozenOracle(self.sync.server, self.sync.in_memory or self._current(), self.scenario)

    def distance(
        self,
        source: NodeName,
        target: NodeName,
        failed_edges: Iterable[RelationshipName] | None,
        failed_nodes: Iterable[NodeName] | None,
    ) -> float:
        query = lookups.named_query(source, target, failed_edges, failed_nodes)
        replica, routes = self._current_or_read_back([query])
        if routes is not None:
            return lookups.length_of(routes[0])
        with replica.content:
            naming = self._naming(replica)
            numbered = lookups.numbered_query(naming, query)
            return np.inf if numbered is None else naming.oracle.distance(*numbered)

    def route(
        self,
        source: NodeName,
        target: NodeName,
        failed_edges: Iterable[RelationshipName] | None,
        failed_nodes: Iterable[NodeName] | None,
    ) -> tuple[Route[str] | None, Floats]:
        """The route, and the weights of its relationships."""
        query = lookups.named_query(source, target, failed_edges, failed_nodes)
        replica, routes = self._current_or_read_back([query])
        with replica.content:
            naming = self._naming(replica)
            if routes is not None:
                (route,) = routes
            else:
                numbered = lookups.numbered_query(naming, query)
                route = None if numbered is None else naming.oracle.route(*numbered)
            weights = naming.weights_of([] if route is None else route.edges)
            return naming.named_route(route), weights

    def distances(
        self,
        sources: Iterable[Any],
        targets: Iterable[Any],
        failed_edges: Iterable[Iterable[RelationshipName]] | None,
        failed_nodes: Iterable[Iterable[NodeName]] | None,
    ) -> Floats:
        starts, ends = read_ends(sources, targets)
        edge_lists = lookups.listed_per_query(failed_edges, "failed_edges", len(starts))
        node_lists = lookups.listed_per_query(failed_nodes, "failed_nodes", len(starts))
        replica, routes = self._current_or_read_back(zip(starts, ends, edge_lists, node_lists, strict=True))
        if routes is not None:
            return np.array([lookups.length_of(route) for route in routes])

        with replica.content:
            naming = self._naming(replica)
            edges = None if failed_edges is None else lookups.for_each(edge_lists, naming.edge_numbers)
            nodes = None if failed_nodes is None else lookups.for_each(node_lists, naming.failed_keys)
            return lookups.distances(naming, starts, ends, failed_edges=edges, failed_nodes=nodes)

    def matrix(self, sources: Iterable[NodeName], targets: Iterable[NodeName] | None) -> Matrix:
        """It reads fresh. If it can it asks the working copy, so that a commit costs what it touches."""
        replica = self._current()
        content = replica.content
        if isinstance(content, WorkingCopy):
            with content:
                has_the_columns = targets is not None or content.snapshot.has_same_nodes
                if has_the_columns and not content.snapshot.has_grown:
                    return lookups.matrix(self._naming(replica), sources, targets)
        return FrozenOracle(self.sync.server, replica, self.scenario).matrix(sources, targets)

    def nodes(self) -> list[Key]:
        """In the order of a matrix's columns."""
        replica = self._current()
        content = replica.content
        if isinstance(content, WorkingCopy):
            with content:
                if content.snapshot.has_same_nodes:
                    return list(content.snapshot.original.graph.nodes)
        return list(replica.frozen().overlay.snapshot.graph.nodes)

    def write_table(self, table_spec: TableSpec, *, prefix: str) -> tuple[FrozenOracle, Table]:
        self.refuse_to_write_a_scenario()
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
        self.refuse_to_write_a_scenario()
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

    def write_coverage(
        self,
        facilities: Iterable[NodeName],
        options: CoverageOptions,
        *,
        population: Any,
        prefix: str,
        groups: object = None,
    ) -> WrittenCoverage:
        self.refuse_to_write_a_scenario()
        facilities = listed_facilities(facilities)  # each attempt reads them, and the population
        if isinstance(population, Iterator):
            population = list(population)
        server = self.sync.server

        def attempt() -> WrittenCoverage:
            frozen = self.freeze()
            spec = frozen.replica.spec
            check_coverage_request(prefix, groups, spec.projection)
            result = frozen.coverage(facilities, options, population=population)
            rows = CoverageRows(
                server,
                frozen.replica,
                result._result,
                population=population,
                oracle=self.sync.name,
                prefix=prefix,
            )
            store(server, spec, rows, self.callers_transaction)
            return WrittenCoverage(frozen, result, rows_written=rows.count)

        return until_unchanged(attempt, self.callers_transaction)

    def write_link_loads(
        self, demand: Iterable[Any] | str, options: LoadsOptions, *, prefix: str, client: Any = None
    ) -> WrittenLoads:
        self.refuse_to_write_a_scenario()
        if isinstance(demand, Iterator):  # each attempt reads it, and the groups
            demand = list(demand)
        if isinstance(options.groups, Mapping):
            groups = {name: lookups.listed(members, "groups") for name, members in options.groups.items()}
            options = replace(options, groups=groups)

        def attempt() -> WrittenLoads:
            frozen = self.freeze()
            spec = frozen.replica.spec
            check_loads_prefix(prefix, spec.projection)
            result = frozen.link_loads(demand, options, client=client)
            rows = LoadRows(frozen.replica, result, options, oracle=self.sync.name, prefix=prefix)
            store(self.sync.server, spec, rows, self.callers_transaction)
            return WrittenLoads(frozen, result, rows)

        return until_unchanged(attempt, self.callers_transaction)

    def write_routes(
        self, routes: object, *, prefix: str, keep_current: bool, client: Any = None
    ) -> WrittenRoutes:
        self.refuse_to_write_a_scenario()
        return write_routes(
            self._route_set(prefix), self.freeze, routes, keep_current=keep_current, client=client
        )

    def remove_routes(self, names: Iterable[str] | None, *, prefix: str) -> int:
        self.refuse_to_write_a_scenario()
        return remove_routes(self._route_set(prefix), None if names is None else read_route_names(names))

    def stored_routes(self, prefix: str) -> list[StoredRoute]:
        """As they are in the database, by name."""
        route_set = self._route_set(prefix)
        self.sync.server.bookmark()
        return sorted(header.summary for header in route_set.headers(route_set.read).values())

    def route_keeper(self, prefix: str, *, only_kept: bool) -> RouteKeeper:
        self.refuse_to_write_a_scenario()
        return RouteKeeper(self._route_set(prefix), self.freeze, only_kept=only_kept)

    def _route_set(self, prefix: str) -> RouteSet:
        return RouteSet(self.sync.server, self.sync.name, prefix, self.callers_transaction)

    def _current(self) -> Replica:
        return self._fit_for_lookups(self.sync.current(self.seen, self.asked_at))

    def _naming(self, replica: Replica) -> Naming:
        return Naming(self.sync.server, replica, self.scenario)

    def _current_or_read_back(
        self, queries: Iterable[lookups.NamedQuery]
    ) -> tuple[Replica, list[Route[int] | None] | None]:
        """A current state, without routes. Or a state within `max_staleness`, with its routes read back."""
        changes_weights = self.scenario is not None and bool(self.scenario.weights)
        if self.max_staleness and not changes_weights:  # what is read back is the database's weight
            replica, is_current = self.sync.recent(self.max_staleness, self.seen)
            if is_current:
                return self._fit_for_lookups(replica), None
            replica = replica.frozen()
            stale = self._naming(replica)
            with suppress(NotFoundError, TooStale):  # a name may be newer than the replica
                numbered = [lookups.numbered_query(stale, query) for query in queries]
                complete = [
                    lookups.with_scenarios_failures(stale, query) for query in numbered if query is not None
                ]
                if len(complete) == len(numbered):  # or else an end may have entered the projection since
                    return replica, checked_routes(self.sync.server, replica, complete)
        return self._current(), None

    def _fit_for_lookups(self, replica: Replica) -> Replica:
        if self.seen and replica.position and replica.position.epoch != self.seen.epoch:
            raise DatabaseError(
                "The service is connected to another Neo4j than its caller, or Neo4j has just restarted. "
                "Check the service's NEO4J_URI, and dbms.frp.service.url."
            )
        if self.scenario is not None and self.scenario.has_negative_weights:
            return replica.frozen()  # a working copy takes none
        return replica


def check_staleness(seconds: object) -> float:
    if seconds is None:
        return 0
    if isinstance(seconds, bool) or not (isinstance(seconds, int | float) and seconds >= 0):
        raise InputError(f"max_staleness must be 0 or more seconds, not {short_repr(seconds)}.")
    return seconds
