"""The methods of `LiveOracle` that study the routes between two nodes."""

from typing import Any, Literal

from neo4j_frp.database.live.shell import Shell
from neo4j_frp.database.live_table import LiveTable
from neo4j_frp.database.naming import NodeName
from neo4j_frp.graph import Route
from neo4j_frp.graph.results import ResultDict, ResultList
from neo4j_frp.graph.settings import refuses_unknown_options
from neo4j_frp.tables.options import TableOptions, TableSpec


class PairMethods(Shell):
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


def _table_spec(source: Any, target: Any, **settings: Any) -> TableSpec:
    """Its ends may be the driver's nodes. They become keys once the graph is frozen."""
    return TableSpec(source, target, **settings)
