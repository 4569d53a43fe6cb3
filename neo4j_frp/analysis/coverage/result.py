"""The result of `coverage`: its rows, and the people whom a failure hurts."""

import math
from collections.abc import Iterable
from typing import Any

from neo4j_frp.analysis.coverage.catchment import Catchment
from neo4j_frp.analysis.coverage.options import CoverageOptions
from neo4j_frp.analysis.criticality.options import CriticalityOptions
from neo4j_frp.analysis.criticality.result import Impact, RankedFailures, Trip
from neo4j_frp.graph import Key
from neo4j_frp.graph.failures import EdgeName
from neo4j_frp.graph.legend import GraphLegend
from neo4j_frp.graph.results import ResultList


class Coverage(RankedFailures):
    """How many people each failure puts out of reach of their nearest facility. `coverage` makes it.

    Attributes:
        fail: What fails: `"edges"` or `"nodes"`. Groups are of edges.
        demand: Who is to be covered, and by what, in words.
        covered_demand: The population that is covered when nothing fails.
        unreachable_demand: The population that is not covered even then. It is in no row.
    """

    def __init__(self, catchment: Catchment, options: CoverageOptions, *, of_scenario: bool) -> None:
        impact, noise, is_covered = catchment.impacts()
        ranking = CriticalityOptions(fail=options.fail, top=options.top)
        super().__init__(catchment.graph, impact, noise, catchment.groups, ranking, of_scenario=of_scenario)
        self.demand: str = _in_words(catchment, options)
        self.covered_demand: float = math.fsum(catchment.population[is_covered].tolist())
        self.unreachable_demand: float = math.fsum(catchment.population[~is_covered].tolist())
        self._catchment = catchment
        self._options = options
        self._is_covered = is_covered

    def rows(self) -> ResultList[Impact]:
        """List the failures, worst first: by the population that is no longer covered, then by extra cost.

        Returns:
            One row for each edge, node or group, up to `top` rows. Its `lost_demand` is the population that
            was covered and no longer is. Its `delayed_demand` is that which is still covered, but from
            farther away, and its `extra_cost` is their population times the added distance.

        Cost:
            No search. Each call sorts the failures.
        """
        return self._rows_as_result(self._single_failures(), GraphLegend(self._graph))

    def hit(self, failed: Iterable[EdgeName | Key], count: int = 100) -> ResultList[Trip]:
        """List the nodes that are hurt most when these edges (or nodes) fail together.

        Args:
            failed: Any number of failures, such as a row's `failed`. An edge is a position, or a
                (source, target) pair. With `fail="nodes"`, give keys of nodes.
            count: The most nodes to return.

        Returns:
            For each, the trip from the facility that was its nearest (`source`) to the node (`target`); with
            `inbound`, the other way round. Its `volume` is the population, and its `delta` is how much
            farther the nearest facility is now. First come those that are no longer covered, whose `delta`
            is `math.inf`, by population. The others follow by population times `delta`.

        Raises:
            NotFoundError: If the graph has no such edge or node.
            InputError: If `failed` is not a list, or `count` is not an integer of 0 or more.

        Cost:
            Up to three shortest-path trees.

        Examples:
            >>> from neo4j_frp import Graph, coverage
            >>> graph = Graph.from_edges(["A", "A", "B"], ["B", "B", "C"], [1, 4, 1])
            >>> coverage(graph, ["A"], max_cost=4).hit([0], count=1)
            [Trip(source='A', target='C', volume=1.0, delta=inf)]
        """
        count = CriticalityOptions(top=count).top or 0  # a count is checked as `top` is
        return self._trips_as_result(self._catchment.most_hurt(self._numbered(failed), count))

    def to_pandas(self) -> Any:
        """Copy `rows()` into a data frame, with the ends and the name of each edge that fails.

        Returns:
            A pandas `DataFrame`, with the same columns as that of a `Criticality`.

        Raises:
            FrpError: pandas is not installed. It comes with the `formats` extra.

        Cost:
            That of `rows`, and time and memory in proportion to the frame.
        """
        return self.rows().to_pandas()

    def __repr__(self) -> str:
        return f"<coverage under the failure of {self._counted()}: {self.demand}>"


def _in_words(catchment: Catchment, options: CoverageOptions) -> str:
    count = len(catchment.facilities)
    facilities = "1 facility" if count == 1 else f"{count:,} facilities"
    journey = f"to reach one of {facilities}" if options.inbound else f"to be reached from {facilities}"
    if options.inbound and count == 1:
        journey = f"to reach {facilities}"
    words = f"a population of {math.fsum(catchment.population.tolist()):,.10g}, {journey}"
    if options.limit < math.inf:
        words += f" within {options.limit:,.10g}"
    return words
