"""A live oracle as it stood at one moment, and the questions that are answered on that one state."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from neo4j_frp import analysis
from neo4j_frp.analysis.criticality.options import CriticalityOptions
from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.live_criticality import LiveCriticality, snapshot_rows
from neo4j_frp.database.naming import Naming
from neo4j_frp.database.read import properties
from neo4j_frp.database.read.captions import LiveCaptions
from neo4j_frp.database.sync.replica import Replica
from neo4j_frp.errors import InputError
from neo4j_frp.graph import Key, Route
from neo4j_frp.tables import Table
from neo4j_frp.tables.branching import CheckRows
from neo4j_frp.tables.options import TableSpec
from neo4j_frp.tables.planner import plan_table


class FrozenOracle(Naming):
    """Later commits change neither its graph nor its names. Only `captions`, `groups`, `coordinates` and a
    demand query read the database again."""

    def __init__(self, server: Server, replica: Replica) -> None:
        super().__init__(replica.overlay)
        self.replica = replica
        self.captions = LiveCaptions(server, replica.spec.projection, replica.overlay.snapshot)
        self._server = server

    def table(self, spec: TableSpec, check_rows: CheckRows | None = None) -> Table:
        an_end_is_closed = self._an_end_is_closed(spec.source, spec.target)
        table = plan_table(self.oracle, spec, check_rows)
        if an_end_is_closed:
            return Table(
                self.oracle,
                table.source,
                table.target,
                faults=spec.faults,
                fail=spec.fail,
                engine=table.engine,
                answers=None,
            )
        return table

    def shortest_paths(
        self, source: Key, target: Key, k: int, *, max_cost: float | None, time_limit: float | None
    ) -> list[Route[int]]:
        an_end_is_closed = self._an_end_is_closed(source, target)
        graph = self.oracle.graph
        routes = analysis.k_shortest_paths(graph, source, target, k, max_cost=max_cost, time_limit=time_limit)
        return [] if an_end_is_closed else routes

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
            trips = properties.read_demand(self._server, self.replica.spec.projection, demand)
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
            self.overlay.snapshot.open_graph,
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
        return LiveCriticality(self, result, top=options.top, add_up_repeats=has_repeats and groups is None)

    def named_routes(self, routes: list[Route[int]]) -> list[Route[str]]:
        return [Route(route.distance, route.nodes, self.edge_names(route.edges)) for route in routes]

    def vickrey_prices(self, source: Key, target: Key) -> dict[str, float]:
        self.checked_nodes([source, target])
        prices = analysis.vickrey_prices(self.oracle, source, target)
        return dict(zip(self.edge_names(list(prices)), prices.values(), strict=True))

    def groups(self, property_name: str) -> dict[str, list[str]]:
        projection = self.replica.spec.projection
        return properties.read_groups(self._server, projection, self.overlay.snapshot, property_name)

    def coordinates(self, property_names: tuple[str, ...] | None) -> dict[Key, tuple[float, float]]:
        return properties.read_coordinates(self._server, self.overlay.snapshot, property_names)

    def _an_end_is_closed(self, source: Key, target: Key) -> bool:
        """A closed node's edges are closed already, so this matters only for the route from it to itself.

        It also refuses either end if that has been deleted.
        """
        closed = [self.is_closed(source), self.is_closed(target)]
        return any(closed)

    def _holds_a_relationship_twice(self) -> bool:
        """Only a query can return one in both directions."""
        if self.replica.spec.projection.query is None:
            return False
        element_ids = self.overlay.snapshot.element_ids
        return len(np.unique(element_ids)) < len(element_ids)
