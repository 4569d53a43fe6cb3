"""The public face of an oracle in the database. The work is done in `network` and `frozen`."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal

from neo4j_frp.analysis.criticality.options import CriticalityOptions
from neo4j_frp.database import catalog
from neo4j_frp.database.live_criticality import LiveCriticality
from neo4j_frp.database.live_table import LiveTable
from neo4j_frp.database.naming import NodeName, RelationshipName
from neo4j_frp.database.network import LiveNetwork
from neo4j_frp.graph import Route
from neo4j_frp.graph.results import ResultDict, ResultList
from neo4j_frp.graph.settings import refuses_unknown_options
from neo4j_frp.kernels.csr import Floats
from neo4j_frp.tables.options import TableOptions, TableSpec


class LiveOracle:
    """An oracle that follows its database. Get one from `Database.build` or `Database.oracle`.

    Each answer reflects all that was committed before the call began, and avoids whatever is closed. Any
    number of threads may share one oracle.

    A node is named by its key, or by the driver's `Node`. A relationship is named by its element id, by the
    driver's `Relationship`, or by a `(source, target)` pair, which means every relationship from the one node
    to the other. Failing something that exists outside the projection changes nothing, and a node that a
    query leaves out is cut off.

    Every call first catches up with the database. That takes one round trip if nothing was committed.
    Otherwise it applies the plugin's change feed or, without that, reads the projection again. So each call
    can also raise `DatabaseError` if Neo4j cannot be reached, `NotFoundError` if the oracle was dropped, and
    `InputError` if a key or a weight in the database cannot be used.

    Attributes:
        name: The name that it was built under.
    """

    def __init__(self, network: LiveNetwork) -> None:
        self.name: str = network.sync.name
        self._network = network

    @property
    def engine(self) -> str:
        """The engine that the handle names. Search stands in for it while it is built again.

        Cost:
            Reading the handle.
        """
        return catalog.read_spec(self._network.sync.server, self.name).chosen_engine

    def distance(
        self,
        source: NodeName,
        target: NodeName,
        failed_edges: Iterable[RelationshipName] | None = None,
        failed_nodes: Iterable[NodeName] | None = None,
    ) -> float:
        """The length of the shortest open route that avoids some failures.

        Args:
            source: The node to start from.
            target: The node to reach.
            failed_edges: Any number of relationships to avoid.
            failed_nodes: Any number of nodes to avoid.

        Returns:
            The distance, or `math.inf` if the target is cut off.

        Raises:
            NotFoundError: If the projection has no such node or relationship.

        Cost:
            Catching up, and one query of the engine.
        """
        return self._network.distance(source, target, failed_edges, failed_nodes)

    def route(
        self,
        source: NodeName,
        target: NodeName,
        failed_edges: Iterable[RelationshipName] | None = None,
        failed_nodes: Iterable[NodeName] | None = None,
    ) -> Route[str] | None:
        """A shortest open route that avoids some failures.

        Args:
            source: The node to start from.
            target: The node to reach.
            failed_edges: Any number of relationships to avoid.
            failed_nodes: Any number of nodes to avoid.

        Returns:
            The route, whose edges are element ids, or `None` if the target is cut off.

        Raises:
            NotFoundError: If the projection has no such node or relationship.

        Cost:
            As `distance`, and a step for each relationship of the route.
        """
        route, _ = self._network.route(source, target, failed_edges, failed_nodes)
        return route

    def distances(
        self,
        sources: Iterable[NodeName],
        targets: Iterable[NodeName],
        failed_edges: Iterable[Iterable[RelationshipName]] | None = None,
        failed_nodes: Iterable[Iterable[NodeName]] | None = None,
    ) -> Floats:
        """Many distances at once, all on one state of the data.

        Args:
            sources: For each query, the node to start from.
            targets: For each query, the node to reach.
            failed_edges: For each query, its own list of relationships to avoid.
            failed_nodes: For each query, its own list of nodes to avoid.

        Returns:
            A NumPy array with a distance for each query, which is infinite if its target is cut off.

        Raises:
            InputError: If the lists differ in length.
            NotFoundError: If the projection has no such node or relationship.

        Cost:
            Catching up once. The queries then run on all cores.
        """
        return self._network.distances(sources, targets, failed_edges, failed_nodes)

    @refuses_unknown_options
    def replacement_paths(
        self,
        source: NodeName,
        target: NodeName,
        faults: int = 1,
        fail: Literal["edges", "nodes"] = "edges",
        engine: str = "auto",
        *,
        memory_limit: int | str | None = None,
        interval_size: int | None = None,
        error_probability: float | None = None,
        alpha: float | None = None,
        seed: int | None = None,
    ) -> LiveTable:
        """Find what each failure on the shortest route costs, and the way round it. Nothing is written.

        Args:
            source: The node to start from.
            target: The node to reach.
            faults: The most failures in a row.
            fail: Whether relationships (`"edges"`) or nodes fail.
            engine: `"auto"`, `"trees"`, `"cubic"`, `"interval"`, `"hierarchy"` or `"weimann-yuster"`.
            memory_limit: The most memory that the engine may take: bytes, or text such as `"2GB"`.
            interval_size: For `interval`: how many nodes of the route make an interval.
            error_probability: For `weimann-yuster`: the chance that an answer is wrong.
            alpha: For `weimann-yuster`: towards 1 its index is smaller, and slower to ask.
            seed: Fixes an engine's random choices.

        Returns:
            The table. If the target is cut off already, its `route` is `None` and it has no rows.

        Raises:
            NotFoundError: If the projection has no such node.
            InputError: If an option cannot be used, or the table would not fit in memory.

        Cost:
            Catching up, and then the function `replacement_paths`.
        """
        options = TableOptions(
            memory_limit=memory_limit,
            interval_size=interval_size,
            error_probability=error_probability,
            alpha=alpha,
            seed=seed,
        )
        spec = _table_spec(source, target, faults=faults, fail=fail, engine=engine, options=options)
        frozen = self._network.freeze()
        return LiveTable(frozen, frozen.table(spec))

    @refuses_unknown_options
    def write_replacement_paths(
        self,
        source: NodeName,
        target: NodeName,
        prefix: str = "frp",
        faults: int = 1,
        fail: Literal["edges", "nodes"] = "edges",
        engine: str = "auto",
        *,
        memory_limit: int | str | None = None,
        interval_size: int | None = None,
        error_probability: float | None = None,
        alpha: float | None = None,
        seed: int | None = None,
    ) -> LiveTable:
        """As `replacement_paths`, and store the table as properties along the route.

        It replaces the table that this oracle last wrote under the same prefix. Your own properties are never
        overwritten.

        Args:
            source: The node to start from.
            target: The node to reach.
            prefix: The start of the properties' names, as in `frpDelta`.
            faults: The most failures in a row: 1 or 2.
            fail: Whether relationships (`"edges"`) or nodes fail.
            engine: As for `replacement_paths`.
            memory_limit: As for `replacement_paths`.
            interval_size: As for `replacement_paths`.
            error_probability: As for `replacement_paths`.
            alpha: As for `replacement_paths`.
            seed: As for `replacement_paths`.

        Returns:
            The table that was stored.

        Raises:
            NotFoundError: If the projection has no such node.
            InputError: If the prefix would overwrite other properties, or the table is too large to store.
            DatabaseError: If Neo4j refuses the write, or the route keeps changing before it is stored.

        Cost:
            As `replacement_paths`, and one transaction. A table too large for one is written in several.
        """
        options = TableOptions(
            memory_limit=memory_limit,
            interval_size=interval_size,
            error_probability=error_probability,
            alpha=alpha,
            seed=seed,
        )
        spec = _table_spec(source, target, faults=faults, fail=fail, engine=engine, options=options)
        frozen, table = self._network.write_table(spec, prefix=prefix)
        return LiveTable(frozen, table)

    def k_shortest_paths(
        self,
        source: NodeName,
        target: NodeName,
        k: int,
        *,
        max_cost: float | None = None,
        time_limit: float | None = None,
    ) -> ResultList[Route[str]]:
        """The shortest open routes that visit no node twice.

        Args:
            source: The node to start from.
            target: The node to reach.
            k: How many routes to find at most.
            max_cost: Leave out routes that cost more.
            time_limit: Stop after so many seconds, with the routes found by then.

        Returns:
            Up to k routes, cheapest first. Their edges are element ids.

        Raises:
            NotFoundError: If the projection has no such node.
            InputError: If `k` or a limit cannot be used.

        Cost:
            Catching up, and then the function `k_shortest_paths`.
        """
        frozen = self._network.freeze()
        routes = frozen.shortest_paths(source, target, k, max_cost=max_cost, time_limit=time_limit)
        return frozen.named_routes(routes)

    def vickrey_prices(self, source: NodeName, target: NodeName) -> ResultDict[str]:
        """For each relationship of the shortest route, the most that it could cost and stay on that route.

        `write_replacement_paths` stores these prices with its table.

        Args:
            source: The node to start from.
            target: The node to reach.

        Returns:
            The prices by element id, in route order. One that has no way round it is `math.inf`.

        Raises:
            NotFoundError: If the projection has no such node.

        Cost:
            As `replacement_paths` for one failure.
        """
        return self._network.freeze().vickrey_prices(source, target)

    def groups(self, property: str) -> dict[str, list[str]]:
        """Group the relationships by a property, such as the duct that they share.

        Args:
            property: The property's name. If it holds a list, the relationship is in a group for each item.

        Returns:
            For each value, as text, the element ids of the relationships that have it.

        Raises:
            NotFoundError: If no relationship of the projection has that property.

        Cost:
            Catching up, and a scan of the relationships of the projection's types.
        """
        return self._network.freeze().groups(property)

    @refuses_unknown_options
    def criticality(
        self,
        demand: Iterable[tuple[NodeName, NodeName, float]] | str | None = None,
        *,
        fail: Literal["edges", "nodes"] = "edges",
        faults: int = 1,
        groups: Mapping[str, Iterable[RelationshipName]] | str | None = None,
        top: int | None = None,
        sample: int | None = None,
        seed: int | None = None,
        client: Any = None,
        checkpoint: str | os.PathLike[str] | None = None,
    ) -> LiveCriticality:
        """Find, for each failure, the demand that it cuts off and the extra cost to the rest.

        Args:
            demand: `(source, target, volume)` triples, or Cypher that returns those three columns. By
                default, one unit between every two nodes, from a sample of origins if the graph is large.
            fail: Whether relationships (`"edges"`) or nodes fail.
            faults: With 2, find the `top` worst sets of one or two failures.
            groups: Named sets of relationships that fail together, or the property that names them.
            top: How many rows to keep at most.
            sample: Without a demand: how many origins to estimate it from.
            seed: Fixes the sample.
            client: A Dask client, to spread the work over its cluster.
            checkpoint: A file in which to keep progress, so that an interrupted run resumes.

        Returns:
            The result, whose `rows` are the failures, worst first.

        Raises:
            NotFoundError: If the projection has no such node, relationship or property.
            InputError: If the demand or an option cannot be used.

        Cost:
            Catching up, and then the function `criticality`.
        """
        options = CriticalityOptions(fail=fail, faults=faults, top=top, sample=sample, seed=seed)
        frozen = self._network.freeze()
        return frozen.criticality(demand, options, groups=groups, client=client, checkpoint=checkpoint)

    @refuses_unknown_options
    def write_criticality(
        self,
        demand: Iterable[tuple[NodeName, NodeName, float]] | str | None = None,
        prefix: str = "frp",
        *,
        fail: Literal["edges", "nodes"] = "edges",
        faults: int = 1,
        groups: None = None,
        top: int | None = None,
        sample: int | None = None,
        seed: int | None = None,
        client: Any = None,
        checkpoint: str | os.PathLike[str] | None = None,
    ) -> LiveCriticality:
        """As `criticality`, and store the impact on each relationship or node whose failure does harm.

        It replaces the criticality that this oracle last wrote under the same prefix. Your own properties are
        never overwritten.

        Args:
            demand: As for `criticality`.
            prefix: The start of the properties' names, as in `frpLostDemand`.
            fail: Whether relationships (`"edges"`) or nodes fail.
            faults: Only 1: a set of failures has no place to be stored.
            groups: Only `None`, for the same reason.
            top: How many rows the result keeps. All impacts are stored regardless.
            sample: As for `criticality`.
            seed: As for `criticality`.
            client: As for `criticality`.
            checkpoint: As for `criticality`.

        Returns:
            The result that was stored.

        Raises:
            NotFoundError: If the projection has no node that the demand names.
            InputError: If the demand or an option cannot be used, or the prefix would overwrite other
                properties.
            DatabaseError: If Neo4j refuses the write, or the graph keeps changing before it is stored.

        Cost:
            As `criticality`, a scan of the graph for the prefix, and one transaction. A result too large for
            one is written in several.
        """
        options = CriticalityOptions(fail=fail, faults=faults, top=top, sample=sample, seed=seed)
        written = self._network.write_criticality(
            demand, options, prefix=prefix, groups=groups, client=client, checkpoint=checkpoint
        )
        return written.result

    def __repr__(self) -> str:
        return f"<live oracle {self.name!r}>"


def _table_spec(source: Any, target: Any, **settings: Any) -> TableSpec:
    """Its ends may be the driver's nodes. They become keys once the graph is frozen."""
    return TableSpec(source, target, **settings)
