"""A live oracle as it stood at one moment, and the questions that are answered on that one state."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from neo4j_frp import analysis
from neo4j_frp.analysis.coverage.options import CoverageOptions
from neo4j_frp.analysis.criticality.options import CriticalityOptions
from neo4j_frp.analysis.disjoint.routes import DisjointRoutes
from neo4j_frp.analysis.loads.options import LoadsOptions
from neo4j_frp.analysis.pairs.vickrey import prices_along
from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.live_coverage import LiveCoverage, live_coverage
from neo4j_frp.database.live_criticality import (
    LiveCriticality,
    LiveState,
    count_as_unreachable,
    snapshot_rows,
)
from neo4j_frp.database.live_disjoint import live_disjoint_paths
from neo4j_frp.database.live_loads.alternates import LiveAlternates, live_alternates
from neo4j_frp.database.live_loads.loads import LiveLoads, live_loads
from neo4j_frp.database.live_nearest import live_nearest
from neo4j_frp.database.lookups import matrix
from neo4j_frp.database.naming import Naming, NodeName
from neo4j_frp.database.read import properties
from neo4j_frp.database.read.captions import LiveCaptions
from neo4j_frp.database.read.legends import LiveLegend, RouteCaptions
from neo4j_frp.database.read.property_values import LiveProperties
from neo4j_frp.database.sync.replica import Replica
from neo4j_frp.database.sync.scenario import Scenario
from neo4j_frp.errors import InputError
from neo4j_frp.graph import Graph, Key, Route
from neo4j_frp.graph.matrix import Matrix
from neo4j_frp.graph.results import ResultDict, ResultList
from neo4j_frp.graph.route import route_list
from neo4j_frp.oracles import Oracle, build_oracle
from neo4j_frp.oracles.nearest import NearestRows
from neo4j_frp.tables import Table, replacement_paths
from neo4j_frp.tables.branching import CheckRows
from neo4j_frp.tables.options import TableSpec
from neo4j_frp.tables.planner import plan_table


class FrozenOracle(Naming):
    """Later commits change neither its graph nor its names. Only `captions`, `groups`, `coordinates`, a
    demand query and a name that it lacks read the database again."""

    def __init__(self, server: Server, replica: Replica, scenario: Scenario | None = None) -> None:
        replica = replica.frozen()
        super().__init__(server, replica, scenario)
        self.overlay = replica.overlay
        self.captions = LiveCaptions(server, replica.spec.projection, replica.overlay.snapshot)

    @property
    def oracle(self) -> Oracle:
        oracle = super().oracle
        assert isinstance(oracle, Oracle)  # only a working copy has another kind
        return oracle

    @cached_property
    def by_rows(self) -> Graph | Oracle:
        """What `oracle` answers for, but numbered as the snapshot is, and so without what was deleted."""
        graph = self.overlay.snapshot.open_graph
        if self.scenario is None:
            return graph
        if not self.overlay.has_deletions:
            return self.oracle
        row_of_edge = self.overlay.row_of_edge
        failed_edges, failed_nodes, _ = self.scenario.numbered
        weights = {int(row_of_edge[edge]): weight for edge, weight in self.scenario.weights.items()}
        return build_oracle(graph, "search").scenario(row_of_edge[failed_edges], failed_nodes, weights)

    @property
    def legend(self) -> LiveLegend:
        return LiveLegend(self.overlay.snapshot, self.captions)

    @property
    def properties(self) -> LiveProperties:
        return LiveProperties(self._server, self.overlay.snapshot)

    def matrix(self, sources: Iterable[NodeName], targets: Iterable[NodeName] | None) -> Matrix:
        return matrix(self, sources, targets)

    def table(self, spec: TableSpec, check_rows: CheckRows | None = None) -> Table:
        source, target = self.end_keys([spec.source, spec.target])
        oracle = self.oracle if self.has_nodes([source, target]) else self._oracle_with([source, target])
        table = plan_table(oracle, spec._replace(source=source, target=target), check_rows)
        if self._an_end_is_cut_off(source, target):
            return Table(
                oracle,
                table.source,
                table.target,
                faults=spec.faults,
                fail=spec.fail,
                engine=table.engine,
                answers=None,
            )
        return table

    def shortest_paths(
        self, source: NodeName, target: NodeName, k: int, *, max_cost: float | None, time_limit: float | None
    ) -> list[Route[int]]:
        source, target = self.end_keys([source, target])
        if not self.has_nodes([source, target]):
            return []
        routes = analysis.k_shortest_paths(
            self.oracle, source, target, k, max_cost=max_cost, time_limit=time_limit
        )
        return [] if self._an_end_is_cut_off(source, target) else routes

    def nearest(
        self,
        facilities: Iterable[NodeName],
        max_cost: float | None,
        inbound: bool,
        *,
        targets: Iterable[NodeName] | None = None,
    ) -> NearestRows:
        return live_nearest(
            self, self.oracle, self.captions, facilities, max_cost=max_cost, inbound=inbound, targets=targets
        )

    def disjoint_paths(
        self,
        source: NodeName,
        target: NodeName,
        k: int,
        disjoint: str,
        *,
        groups: Mapping[str, Iterable[Any]] | str | None,
    ) -> DisjointRoutes[int]:
        if isinstance(groups, str):
            groups = self.groups(groups)
        return live_disjoint_paths(self, self.oracle, source, target, k=k, disjoint=disjoint, groups=groups)

    def criticality(
        self,
        demand: Iterable[Any] | str | None,
        options: CriticalityOptions,
        *,
        groups: Mapping[str, Iterable[Any]] | str | None = None,
        client: Any = None,
        checkpoint: str | os.PathLike[str] | None = None,
    ) -> LiveCriticality:
        """A demand that is text is a query, and groups that are text are the name of a property."""
        trips: Any = demand
        if isinstance(demand, str):
            trips = properties.read_demand(self._server, demand)
        cut_off = 0.0
        if trips is not None:
            trips, cut_off = self.trips_by_key(trips)
        if isinstance(groups, str):
            groups = self.groups(groups)
        if isinstance(groups, Mapping):
            groups = {name: snapshot_rows(self, members) for name, members in groups.items()}

        # A relationship that comes twice has two rows, which must be added up before the top is cut off.
        has_repeats = options.fail == "edges" and self._holds_a_relationship_twice()
        if has_repeats and options.faults == 2:
            raise InputError(
                "The worst pairs need each relationship once. Project it once, with directed=False."
            )
        result = analysis.criticality(
            self.by_rows,
            trips,
            groups=groups,
            client=client,
            checkpoint=checkpoint,
            fail=options.fail,
            faults=options.faults,
            top=None if has_repeats else options.top,
            sample=options.sample,
            seed=options.seed,
        )
        count_as_unreachable(result, cut_off)
        return LiveCriticality(
            self, result, legend=self.legend, top=options.top, add_up_repeats=has_repeats and groups is None
        )

    def coverage(
        self, facilities: Iterable[NodeName], options: CoverageOptions, *, population: Any, groups: Any = None
    ) -> LiveCoverage:
        return live_coverage(self._state, facilities, options, population=population, groups=groups)

    def link_loads(
        self, demand: Iterable[Any] | str, options: LoadsOptions, *, client: Any = None
    ) -> LiveLoads:
        """A demand that is text is a query."""
        if isinstance(demand, str):
            demand = properties.read_demand(self._server, demand)
        if isinstance(options.groups, str):
            options = replace(options, groups=self.groups(options.groups))
        return live_loads(self._state, demand, options, client=client)

    def loop_free_alternates(self) -> LiveAlternates:
        return live_alternates(self._state)

    def named_routes(self, routes: list[Route[int]]) -> ResultList[Route[str]]:
        keys = list(set(chain.from_iterable(route.nodes for route in routes)))
        captions = RouteCaptions(self._server, keys, np.array(self.node_ids(keys), np.int64))
        return route_list(map(self._named_route, routes), captions)

    def vickrey_prices(self, source: NodeName, target: NodeName) -> ResultDict[str]:
        source, target = self.end_keys([source, target])
        if not self.has_nodes([source, target]):
            return prices_along(None, [])
        table = replacement_paths(self.oracle, source, target)
        return prices_along(self.named_route(table.route), table.rows())

    def groups(self, property_name: str) -> dict[str, list[str]]:
        projection = self.replica.spec.projection
        return properties.read_groups(self._server, projection, self.overlay.snapshot, property_name)

    def coordinates(self, property_names: tuple[str, ...] | None) -> dict[Key, tuple[float, float]]:
        return properties.read_coordinates(self._server, self.overlay.snapshot, property_names)

    @property
    def _state(self) -> LiveState:
        return LiveState(self._server, self, self.by_rows, self.legend, self._holds_a_relationship_twice())

    def _an_end_is_cut_off(self, source: Key, target: Key) -> bool:
        """Whether one is closed, or left out by a query. It then has no route even to itself."""
        return not self.has_nodes([source, target]) or self.is_closed(source) or self.is_closed(target)

    def _oracle_with(self, keys: list[Key]) -> Oracle:
        """For a table without a route, which needs its ends, and all that it may be asked about."""
        graph = self.oracle.graph
        tails = graph.keys.of(graph.tail)
        heads = graph.keys.of(graph.head)
        return build_oracle(Graph.from_edges(tails, heads, nodes=[*graph.nodes, *keys]), "search")

    def _holds_a_relationship_twice(self) -> bool:
        """Only a query can return one in both directions."""
        if self.replica.spec.projection.query is None:
            return False
        element_ids = self.overlay.snapshot.element_ids
        return len(np.unique(element_ids)) < len(element_ids)
