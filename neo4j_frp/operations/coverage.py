"""Which failures put most people out of reach of their nearest facility?"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import Field, StrictBool, StrictFloat

from neo4j_frp.analysis.coverage.options import CoverageOptions
from neo4j_frp.graph.features import Feature, node_feature
from neo4j_frp.operations.labels import Labels
from neo4j_frp.operations.network import CoverageRanking, Network
from neo4j_frp.operations.operation import Body, NodeKey, Operation
from neo4j_frp.operations.ranking import Impact, Impacts, RankingRequest, RankingResult


class CoverageRequest(RankingRequest):
    facilities: list[NodeKey]
    max_cost: StrictFloat | None = Field(
        default=None, description="Inclusive. By default, any route will do."
    )
    population_property: str | None = Field(default=None, description="By default, each node counts as 1.")
    inbound: StrictBool = Field(default=False, description="Measure from each node to the facility.")

    def options(self) -> CoverageOptions:
        return CoverageOptions(max_cost=self.max_cost, inbound=self.inbound, fail=self.fail, top=self.top)


class CoverageImpacts(Impacts):
    covered_demand: float


@dataclass
class CoverageResult(RankingResult):
    request: CoverageRequest
    ranking: CoverageRanking

    _LOST_IN_WORDS = "lose cover"
    _LOSS_TITLE = "Closures that take most cover away:"

    def as_json(self) -> dict[str, Any]:
        return {**super().as_json(), "coveredDemand": self.ranking.covered_demand}

    def as_features(self) -> Iterator[Feature]:
        yield from super().as_features()
        for key in self.request.facilities:
            yield node_feature(key, {}, kind="facility")

    def _body_with(self, rows: list[Impact]) -> Body:
        return CoverageImpacts(
            demand=self.ranking.demand,
            covered_demand=self.ranking.covered_demand,
            unreachable_demand=self.ranking.unreachable_demand,
            rows=rows,
        )

    def _lines_above(self, labels: Labels) -> Iterator[str]:
        words = self.ranking.demand
        if labels.unit and self.request.options().limit < math.inf:
            words += f" {labels.unit}"  # they end with the limit
        yield f"Coverage of {words}."
        covered = labels.count(self.ranking.covered_demand)
        uncovered = labels.count(self.ranking.unreachable_demand)
        yield f"Covered now: {covered}. Not covered even now: {uncovered}."

    def _lines_below(self, labels: Labels) -> Iterator[str]:
        yield from ()

    def _trip_in_words(self, trip: Mapping[str, Any], labels: Labels) -> str:
        """The node, and how much farther it is if it is still covered."""
        node = labels.node(trip["source" if self.request.inbound else "target"])
        if trip["delta"] == math.inf:
            return str(node)
        return f"{node} (+{labels.cost(trip['delta'])})"


def run(
    network: Network, request: CoverageRequest, groups: Mapping[str, Any] | None = None
) -> CoverageResult:
    """Only the command gives `groups`, in place of the request's property."""
    frozen = network.without(request.failed_edges, request.failed_nodes).freeze()
    request.check_row_count(frozen)
    request.check_hit()
    ranking = frozen.coverage(
        request.facilities,
        request.options(),
        population=request.population_property,
        groups=request.group_property if groups is None else groups,
    )
    return CoverageResult(frozen, request, ranking)


OPERATION = Operation(
    name="coverage",
    summary="The population that each failure puts out of reach of its nearest facility, worst first.",
    request=CoverageRequest,
    response=CoverageImpacts,
    run=run,
    streams=True,
)
