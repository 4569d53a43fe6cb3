"""How loaded is each link, and which failure loads it most?"""

from collections.abc import Iterator
from typing import Any

from pydantic import Field

from neo4j_frp import analysis
from neo4j_frp.graph import Key
from neo4j_frp.graph.features import Feature, Step, link_feature
from neo4j_frp.operations.labels import Labels
from neo4j_frp.operations.network import Network
from neo4j_frp.operations.operation import Body, Operation, finite
from neo4j_frp.operations.printable import counted
from neo4j_frp.operations.traffic import (
    NO_LOCAL_OPTIONS,
    LocalOptions,
    Routed,
    Traffic,
    TrafficRequest,
    TrafficResult,
    is_overloaded,
    percent,
    rounded,
    route_demand,
)


class LinkLoad(Body):
    edge: int | str
    source: int | str
    target: int | str
    capacity: float | None
    load: float
    utilization: float | None
    worst_load: float
    worst_utilization: float | None
    worst_failure: list[int | str] = Field(description="Empty if no failure raises the load.")
    worst_group: str | None


class LinkLoads(Traffic):
    rows: list[LinkLoad] = Field(description="One for each direction of each relationship, worst first.")


class LoadsResult(TrafficResult):
    ROW_BODY = LinkLoad
    FAILURE_FIELD = "worstFailure"

    def __init__(self, routed: Routed, request: TrafficRequest) -> None:
        super().__init__(routed, request, sorted(routed.loads.rows(), key=_badness, reverse=True))

    def body(self) -> Body:
        return LinkLoads(**self._body_fields())

    def as_features(self) -> Iterator[Feature]:
        labels = self._labels(self.rows)
        for rank, row in enumerate(self.rows, start=1):
            figures = self._row_body(row).model_dump(
                by_alias=True, include={"capacity", "load", "utilization", "worst_load", "worst_utilization"}
            )
            properties = {
                "rank": rank,
                **figures,
                "worstFailure": self._failure_in_words(row, labels) or None,
            }
            yield link_feature(Step(row.edge, row.source, row.target), properties)

    def _row_body(self, row: analysis.LinkLoad) -> LinkLoad:
        capacity = None if row.capacity is None else finite(row.capacity)  # a closed edge needs none
        return LinkLoad(**row._asdict() | {"capacity": capacity})

    def _failure_of(self, row: analysis.LinkLoad) -> tuple[tuple[Any, ...], str | None]:
        return row.worst_failure, row.worst_group

    def _nodes_in(self, row: analysis.LinkLoad) -> list[Key | None]:
        return [row.source, row.target]

    def _findings(self) -> Iterator[str]:
        if not self.loads.has_capacities:
            return
        now = sum(is_overloaded(row.utilization) for row in self.all_rows)
        at_worst = sum(is_overloaded(row.worst_utilization) for row in self.all_rows)
        yield (
            f"Of {counted(len(self.all_rows), 'link')}, counting each direction, over capacity now: {now:,}. "
            f"In the worst case: {at_worst:,}."
        )

    def _in_words(self, row: analysis.LinkLoad, labels: Labels) -> dict[str, Any]:
        shown: dict[str, Any] = {"link": self._link_in_words(row, labels)}
        shown["load"] = rounded(row.load)
        if row.utilization is not None:
            shown["% used"] = percent(row.utilization)
        shown["worst load"] = rounded(row.worst_load)
        if row.worst_utilization is not None:
            shown["worst % used"] = percent(row.worst_utilization)
        shown["when this fails"] = self._failure_in_words(row, labels)
        return shown


def _badness(row: analysis.LinkLoad) -> list[float]:
    """The worst case, and then today's. Links that differ only by rounding stay in their order."""
    return [float(f"{load / (row.capacity or 1):.10g}") for load in (row.worst_load, row.load)]


def run(network: Network, request: TrafficRequest, local: LocalOptions = NO_LOCAL_OPTIONS) -> LoadsResult:
    return LoadsResult(route_demand(network, request, local), request)


OPERATION = Operation(
    name="loads",
    summary="The load on each direction of each relationship, and the failure that raises it most.",
    request=TrafficRequest,
    response=LinkLoads,
    run=run,
    streams=True,
)
