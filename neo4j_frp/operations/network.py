"""What an operation runs on: a graph in memory, or an oracle in the database.

`GraphNetwork` is the first. The second is `LiveNetwork` in `database/network.py`, which is not imported here,
so that a command on a file never loads the driver. And `analysis`, with scipy, is imported only when used.
"""

import os
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Protocol

import numpy as np

from neo4j_frp.graph import Graph, Key, Route
from neo4j_frp.graph.captions import Captions, GraphCaptions
from neo4j_frp.graph.columns import as_column
from neo4j_frp.graph.failures import edge_numbers
from neo4j_frp.graph.matrix import Matrix
from neo4j_frp.kernels.csr import Floats
from neo4j_frp.oracles import Oracle, build_oracle, failed_nodes_of, graph_of
from neo4j_frp.tables import Table
from neo4j_frp.tables.branching import CheckRows
from neo4j_frp.tables.options import TableSpec
from neo4j_frp.tables.planner import plan_table

if TYPE_CHECKING:
    from neo4j_frp.analysis import (
        Alternate,
        Alternates,
        Coverage,
        Criticality,
        FailureLoad,
        Impact,
        LinkLoad,
        Loads,
        MovedDemand,
        Trip,
    )
    from neo4j_frp.analysis.coverage.options import CoverageOptions
    from neo4j_frp.analysis.criticality.options import CriticalityOptions
    from neo4j_frp.analysis.disjoint.routes import DisjointRoutes
    from neo4j_frp.analysis.loads.alternates import Protection
    from neo4j_frp.analysis.loads.options import LoadsOptions
    from neo4j_frp.oracles.nearest import NearestRows


class Ranking(Protocol):
    """A `Criticality` or a `LiveCriticality`. Its edges go by their names."""

    demand: str
    unreachable_demand: float

    def rows(self) -> list["Impact"]: ...

    def hit(self, failed: Iterable[Any], count: int = ...) -> list["Trip"]: ...


class CoverageRanking(Ranking, Protocol):
    """A `Coverage` or a `LiveCoverage`."""

    @property
    def covered_demand(self) -> float: ...


class LinkLoads(Protocol):
    """A `Loads` or a `LiveLoads`. Its edges go by their names."""

    has_capacities: bool
    demand: str
    unreachable_demand: float

    def rows(self) -> list["LinkLoad"]: ...

    def failures(self) -> list["FailureLoad"]: ...

    def under(self, failed: Iterable[Any]) -> list["LinkLoad"]: ...

    def moved(
        self, failed: Iterable[Any], edge: Any, source: Key | None, count: int | None
    ) -> list["MovedDemand"]: ...


class Protections(Protocol):
    """An `Alternates` or a `LiveAlternates`. Its edges go by their names."""

    pair_count: int
    link_protected: int
    node_protected: int
    unprotected: int

    def rows(self, protection: "Protection | None") -> list["Alternate"]: ...


class FrozenNetwork(Protocol):
    """The network at one moment.

    An edge has a *number*, which `oracle` goes by, and a *name*, which the user goes by: its position in a
    file, or a relationship's element id. So most operations turn names into numbers, run an algorithm on
    `oracle`, and turn the numbers in its result back.
    """

    @property
    def oracle(self) -> Oracle:
        """In its graph, whatever is closed, deleted or failed by `without` weighs infinity."""

    @property
    def graph(self) -> Graph:
        """The nodes and edges that exist, for looking up what a user names."""

    @property
    def captions(self) -> Captions:
        """What people call the nodes and edges. In the database, each use is a read."""

    def groups(self, property_name: str) -> dict[str, list[Any]]:
        """For each value of a property, as text, the names of the edges that have it."""

    def is_closed(self, key: Key) -> bool:
        """Whether this node has failed, in the database or by `without`."""

    def checked_nodes(self, keys: Iterable[Key] | None) -> list[Key]:
        """The same keys. Raises `NotFoundError` for a node that does not exist."""

    def node_ids(self, keys: Iterable[Key]) -> list[int]:
        """The numbers by which the plugin finds these nodes."""

    def edge_numbers(self, names: Iterable[Any] | None) -> list[int]: ...

    def edge_names(self, edges: list[Any]) -> list[Any]: ...

    def edge_ends(self, name: Any) -> tuple[Key, Key]: ...

    # In the database these have more to do than the plain functions, which a live oracle does too.

    def matrix(self, sources: Iterable[Key], targets: Iterable[Key] | None) -> Matrix:
        """Without targets, the columns are in the order of `graph.nodes`."""

    def nearest(
        self,
        facilities: Iterable[Key],
        max_cost: float | None,
        inbound: bool,
        *,
        targets: Iterable[Key] | None,
    ) -> "NearestRows":
        """With `targets`, only those nodes have rows."""

    def disjoint_paths(
        self, source: Key, target: Key, k: int, disjoint: Literal["edges", "nodes"], *, groups: Any
    ) -> "DisjointRoutes[int]":
        """`groups` maps names to the names of edges."""

    def table(self, spec: TableSpec, check_rows: CheckRows | None = None) -> Table: ...

    def shortest_paths(
        self, source: Key, target: Key, k: int, *, max_cost: float | None, time_limit: float | None
    ) -> list[Route[int]]: ...

    def criticality(
        self,
        demand: Any,
        options: "CriticalityOptions",
        *,
        groups: Any = None,
        client: Any = None,
        checkpoint: str | os.PathLike[str] | None = None,
    ) -> Ranking: ...

    def coverage(
        self, facilities: Iterable[Key], options: "CoverageOptions", *, population: Any, groups: Any = None
    ) -> CoverageRanking: ...

    def link_loads(self, demand: Any, options: "LoadsOptions", *, client: Any = None) -> LinkLoads: ...

    def loop_free_alternates(self) -> Protections: ...


class Network(Protocol):
    """Plain lookups are asked here and not after `freeze`, because they may use a state that is stale."""

    def without(self, failed_edges: Any, failed_nodes: Any) -> "Network":
        """This network, if these fail as well. They are named as in a lookup, and checked at once."""

    def supposing(self, failed_edges: Any, failed_nodes: Any, weights: list[tuple[Any, Any]]) -> "Network":
        """As `without`, and with a new weight for each of some edges."""

    def freeze(self) -> FrozenNetwork: ...

    def freeze_as_it_is(self) -> FrozenNetwork:
        """The state of the last lookup, or a later one. It is for printing that lookup's result."""

    def distance(self, source: Key, target: Key, failed_edges: Any, failed_nodes: Any) -> float: ...

    def distances(
        self, sources: list[Key], targets: list[Key], failed_edges: Any, failed_nodes: Any
    ) -> Floats: ...

    def route(
        self, source: Key, target: Key, failed_edges: Any, failed_nodes: Any
    ) -> tuple[Route[Any] | None, Floats]:
        """The route with its edges' names, and their weights."""

    def matrix(self, sources: Iterable[Key], targets: Iterable[Key] | None) -> Matrix: ...


class GraphNetwork:
    """A graph never changes, so this is its own `FrozenNetwork`. An edge's name is its number."""

    def __init__(self, graph: Graph, scenario: Oracle | None = None) -> None:
        self.graph = graph
        self._scenario = scenario
        self.captions = GraphCaptions(graph.keys, graph.details)

    @cached_property
    def oracle(self) -> Oracle:
        """No index pays for the one question that a command asks."""
        return self._scenario or build_oracle(self.graph, "search")

    @property
    def _open_network(self) -> Graph | Oracle:
        """For an analysis, which needs no oracle unless that is a scenario."""
        return self._scenario or self.graph

    def without(self, failed_edges: Any, failed_nodes: Any) -> "GraphNetwork":
        return self.supposing(failed_edges, failed_nodes, weights=[])

    def supposing(
        self, failed_edges: Any, failed_nodes: Any, weights: list[tuple[Any, Any]]
    ) -> "GraphNetwork":
        edges = edge_numbers(self.graph, failed_edges)
        nodes = [] if failed_nodes is None else list(as_column(failed_nodes, "failed_nodes"))
        if not (edges or nodes or weights):
            return self
        return GraphNetwork(self.graph, scenario=self.oracle.scenario(edges, nodes, dict(weights)))

    def freeze(self) -> "GraphNetwork":
        return self

    def freeze_as_it_is(self) -> "GraphNetwork":
        return self

    def distance(self, source: Key, target: Key, failed_edges: Any, failed_nodes: Any) -> float:
        return self.oracle.distance(source, target, failed_edges, failed_nodes)

    def distances(
        self, sources: list[Key], targets: list[Key], failed_edges: Any, failed_nodes: Any
    ) -> Floats:
        return self.oracle.distances(sources, targets, failed_edges, failed_nodes)

    def route(
        self, source: Key, target: Key, failed_edges: Any, failed_nodes: Any
    ) -> tuple[Route[int] | None, Floats]:
        route = self.oracle.route(source, target, failed_edges, failed_nodes)
        return route, self.graph.weight[[] if route is None else route.edges]

    def matrix(self, sources: Iterable[Key], targets: Iterable[Key] | None) -> Matrix:
        source_keys = as_column(sources, "sources")
        target_keys = None if targets is None else as_column(targets, "targets")
        distances = self.oracle.matrix(source_keys, target_keys)
        keys = self.graph.keys
        source_ids = keys.nodes(source_keys).astype(np.int64)
        target_ids = np.arange(len(keys)) if target_keys is None else keys.nodes(target_keys).astype(np.int64)
        return Matrix(distances, source_ids=source_ids, target_ids=target_ids)

    def nearest(
        self,
        facilities: Iterable[Key],
        max_cost: float | None,
        inbound: bool,
        *,
        targets: Iterable[Key] | None,
    ) -> "NearestRows":
        from neo4j_frp.oracles.nearest import nearest

        network = self._open_network
        return nearest(
            graph_of(network), failed_nodes_of(network), facilities, max_cost, inbound, targets=targets
        )

    def disjoint_paths(
        self, source: Key, target: Key, k: int, disjoint: Literal["edges", "nodes"], *, groups: Any
    ) -> "DisjointRoutes[int]":
        from neo4j_frp import analysis

        return analysis.disjoint_paths(self._open_network, source, target, k, disjoint, groups=groups)

    def groups(self, property_name: str) -> dict[str, list[int]]:
        return self.graph.groups(property_name)

    def is_closed(self, key: Key) -> bool:
        return self.graph.keys.node(key) in failed_nodes_of(self._open_network)

    def checked_nodes(self, keys: Iterable[Key] | None) -> list[Key]:
        checked = list(keys or ())
        self.graph.keys.nodes(checked)
        return checked

    def node_ids(self, keys: Iterable[Key]) -> list[int]:
        return [self.graph.keys.node(key) for key in keys]

    def edge_numbers(self, names: Iterable[Any] | None) -> list[int]:
        return list(edge_numbers(self.graph, names))

    def edge_names(self, edges: list[Any]) -> list[Any]:
        return list(edges)

    def edge_ends(self, name: Any) -> tuple[Key, Key]:
        source, target, _ = self.graph.edge(name)
        return source, target

    def table(self, spec: TableSpec, check_rows: CheckRows | None = None) -> Table:
        return plan_table(self.oracle, spec, check_rows)

    def shortest_paths(
        self, source: Key, target: Key, k: int, *, max_cost: float | None, time_limit: float | None
    ) -> list[Route[int]]:
        from neo4j_frp import analysis

        return analysis.k_shortest_paths(
            self._open_network, source, target, k, max_cost=max_cost, time_limit=time_limit
        )

    def criticality(
        self,
        demand: Any,
        options: "CriticalityOptions",
        *,
        groups: Any = None,
        client: Any = None,
        checkpoint: str | os.PathLike[str] | None = None,
    ) -> "Criticality":
        from neo4j_frp import analysis

        if isinstance(groups, str):
            groups = self.groups(groups)
        return analysis.criticality(
            self._open_network,
            demand,
            groups=groups,
            client=client,
            checkpoint=checkpoint,
            **options.model_dump(),
        )

    def coverage(
        self, facilities: Iterable[Key], options: "CoverageOptions", *, population: Any, groups: Any = None
    ) -> "Coverage":
        from neo4j_frp import analysis

        if isinstance(groups, str):
            groups = self.groups(groups)
        return analysis.coverage(
            self._open_network, facilities, population=population, groups=groups, **options.model_dump()
        )

    def link_loads(self, demand: Any, options: "LoadsOptions", *, client: Any = None) -> "Loads":
        from neo4j_frp import analysis

        groups = options.groups
        if options.both_directions:
            groups = analysis.two_way_groups(self.graph)
        elif isinstance(groups, str):
            groups = self.groups(groups)
        return analysis.link_loads(
            self._open_network, demand, options.capacity, fail=options.fail, groups=groups, client=client
        )

    def loop_free_alternates(self) -> "Alternates":
        from neo4j_frp import analysis

        return analysis.loop_free_alternates(self._open_network)
