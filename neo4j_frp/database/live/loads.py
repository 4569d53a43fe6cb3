"""The methods of `LiveOracle` for IP networks: link loads, and loop-free alternates."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal

from neo4j_frp.analysis.loads.options import LoadsOptions
from neo4j_frp.database.live.shell import Shell
from neo4j_frp.database.live_loads.alternates import LiveAlternates
from neo4j_frp.database.live_loads.loads import LiveLoads
from neo4j_frp.database.naming import NodeName, RelationshipName
from neo4j_frp.graph.settings import refuses_unknown_options


class LoadMethods(Shell):
    @refuses_unknown_options
    def link_loads(
        self,
        demand: Iterable[tuple[NodeName, NodeName, float]] | str,
        capacity: str | float | None = None,
        *,
        fail: Literal["edges", "nodes"] = "edges",
        groups: Mapping[str, Iterable[RelationshipName]] | str | None = None,
        both_directions: bool = False,
        client: Any = None,
    ) -> LiveLoads:
        """Find the load on each direction of each relationship, and the failure that raises it most.

        Traffic is routed as in an IP network, with equal-cost splitting at each hop. There are no tunnels, no
        queueing and no congestion feedback.

        Args:
            demand: `(source, target, volume)` triples, or Cypher that returns those three columns.
            capacity: What a relationship can carry in each direction: the name of a property, or one number
                for all. Without it there are loads alone.
            fail: Whether relationships (`"edges"`) or nodes fail, one at a time.
            groups: Named sets of relationships that fail together, or the property that names them.
            both_directions: Fail all relationships between two nodes together, in place of `groups`.
            client: A Dask client, to spread the work over its cluster.

        Returns:
            The result. Its `rows()` are the links, and its `failures()` come worst first.

        Raises:
            NotFoundError: If the projection has no such node, relationship or property.
            InputError: If an open relationship's weight or capacity is missing or not above 0, or the demand
                or an option cannot be used.

        Cost:
            Catching up, reading any property, and then the function `link_loads`.
        """
        options = LoadsOptions(capacity=capacity, fail=fail, groups=groups, both_directions=both_directions)
        return self._network.freeze().link_loads(demand, options, client=client)

    @refuses_unknown_options
    def write_link_loads(
        self,
        demand: Iterable[tuple[NodeName, NodeName, float]] | str,
        capacity: str | float | None = None,
        prefix: str = "frp",
        *,
        fail: Literal["edges", "nodes"] = "edges",
        groups: Mapping[str, Iterable[RelationshipName]] | str | None = None,
        both_directions: bool = False,
        client: Any = None,
    ) -> LiveLoads:
        """As `link_loads`, and store each relationship's load and its worst case on it.

        It replaces the loads that this oracle last wrote under the same prefix. Other results under that
        prefix stay, and your own properties are never overwritten.

        Args:
            demand: As for `link_loads`.
            capacity: As for `link_loads`.
            prefix: The start of the properties' names, as in `frpWorstUtilization`.
            fail: As for `link_loads`.
            groups: As for `link_loads`.
            both_directions: As for `link_loads`.
            client: As for `link_loads`.

        Returns:
            The result that was stored.

        Raises:
            NotFoundError: As for `link_loads`.
            InputError: As for `link_loads`; or if this is a scenario, or the prefix would overwrite other
                properties.
            DatabaseError: If Neo4j refuses the write, or the graph keeps changing before it is stored.

        Cost:
            As `link_loads`, a scan of the graph for the prefix, and one transaction. A result too large for
            one is written in several.
        """
        options = LoadsOptions(capacity=capacity, fail=fail, groups=groups, both_directions=both_directions)
        return self._network.write_link_loads(demand, options, prefix=prefix, client=client).result

    def loop_free_alternates(self) -> LiveAlternates:
        """Find which routers can send traffic round a failure at once, by a loop-free alternate (RFC 5286).

        Returns:
            The result, with counts of the protected pairs, and `rows()`.

        Raises:
            InputError: If an open relationship's weight is 0 or less, or the pairs do not fit in memory.

        Cost:
            Catching up, and then the function `loop_free_alternates`.
        """
        return self._network.freeze().loop_free_alternates()
