"""The methods of `LiveOracle` that study the whole network."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal

from neo4j_frp.analysis.criticality.options import CriticalityOptions
from neo4j_frp.database.live.shell import Shell
from neo4j_frp.database.live_criticality import LiveCriticality
from neo4j_frp.database.naming import NodeName, RelationshipName
from neo4j_frp.graph.settings import refuses_unknown_options


class AnalysisMethods(Shell):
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
