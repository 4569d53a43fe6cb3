"""The methods of `LiveOracle` for coverage."""

from collections.abc import Iterable, Mapping
from typing import Literal

from neo4j_frp.analysis.coverage.options import CoverageOptions
from neo4j_frp.database.live.shell import Shell
from neo4j_frp.database.live_coverage import LiveCoverage
from neo4j_frp.database.naming import NodeName, RelationshipName
from neo4j_frp.graph.settings import refuses_unknown_options


class CoverageMethods(Shell):
    @refuses_unknown_options
    def coverage(
        self,
        facilities: Iterable[NodeName],
        max_cost: float | None = None,
        population: str | Mapping[NodeName, float] | Iterable[float] | None = None,
        *,
        inbound: bool = False,
        fail: Literal["edges", "nodes"] = "edges",
        groups: Mapping[str, Iterable[RelationshipName]] | str | None = None,
        top: int | None = None,
    ) -> LiveCoverage:
        """Find, for each failure, how many people it puts out of reach of their nearest facility.

        Args:
            facilities: Nodes, or their keys. One that is closed serves nobody.
            max_cost: The greatest distance at which a node is still covered. By default, any route will do.
            population: The name of a node property, a dictionary by node or key, or a number for each of
                `nodes`. A node without a value has none. By default, each has 1.
            inbound: Measure from each node to the facility, and not from the facility to the node.
            fail: Whether relationships (`"edges"`) or nodes fail.
            groups: Named sets of relationships that fail together, or the property that names them.
            top: How many rows to keep at most.

        Returns:
            The result, whose `rows` are the failures, worst first.

        Raises:
            NotFoundError: If the projection has no such node, relationship or property.
            InputError: If there is no facility, or a population or an option cannot be used.

        Cost:
            Catching up, reading any property, and then the function `coverage`.
        """
        options = CoverageOptions(max_cost=max_cost, inbound=inbound, fail=fail, top=top)
        return self._network.freeze().coverage(facilities, options, population=population, groups=groups)

    @refuses_unknown_options
    def write_coverage(
        self,
        facilities: Iterable[NodeName],
        max_cost: float | None = None,
        population: str | Mapping[NodeName, float] | Iterable[float] | None = None,
        prefix: str = "frp",
        *,
        inbound: bool = False,
        fail: Literal["edges", "nodes"] = "edges",
        top: int | None = None,
    ) -> LiveCoverage:
        """As `coverage`, and store the impact on each relationship or node whose failure does harm.

        It replaces the coverage that this oracle last wrote under the same prefix. A criticality under that
        prefix stays, and your own properties are never overwritten.

        Args:
            facilities: As for `coverage`.
            max_cost: As for `coverage`.
            population: As for `coverage`.
            prefix: The start of the properties' names, as in `frpCoverageLost`.
            inbound: As for `coverage`.
            fail: Whether relationships (`"edges"`) or nodes fail.
            top: How many rows the result keeps. All impacts are stored regardless.

        Returns:
            The result that was stored.

        Raises:
            NotFoundError: If the projection has no such node or property.
            InputError: As for `coverage`; or if this is a scenario, or the prefix would overwrite other
                properties.
            DatabaseError: If Neo4j refuses the write, or the graph keeps changing before it is stored.

        Cost:
            As `coverage`, a scan of the graph for the prefix, and one transaction. A result too large for one
            is written in several.
        """
        options = CoverageOptions(max_cost=max_cost, inbound=inbound, fail=fail, top=top)
        return self._network.write_coverage(facilities, options, population=population, prefix=prefix).result
