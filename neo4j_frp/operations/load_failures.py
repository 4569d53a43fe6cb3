"""What does each failure do to the traffic: how much is lost, and which link is then the busiest?"""

from collections.abc import Iterator
from typing import Any

from pydantic import Field

from neo4j_frp import analysis
from neo4j_frp.graph import Key
from neo4j_frp.graph.features import Feature, failure_feature
from neo4j_frp.operations.labels import Labels
from neo4j_frp.operations.network import Network
from neo4j_frp.operations.operation import Body, Operation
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


class FailureLoad(Body):
    failed: list[int | str]
    group: str | None
    lost_demand: float
    max_utilization: float | None
    edge: int | str | None = Field(description="The busiest link's. It is null if no traffic is left.")
    source: int | str | None
    target: int | str | None
    load: float


class FailureLoads(Traffic):
    rows: list[FailureLoad] = Field(description="By lost demand, and then by the greatest utilization.")


class FailuresResult(TrafficResult):
    ROW_BODY = FailureLoad
    FAILURE_FIELD = "failed"

    def __init__(self, routed: Routed, request: TrafficRequest) -> None:
        super().__init__(routed, request, routed.loads.failures())

    def body(self) -> FailureLoads:
        return FailureLoads(**self._body_fields())

    def as_features(self) -> Iterator[Feature]:
        labels = self._labels(self.rows)
        for rank, row in enumerate(self.rows, start=1):
            properties: dict[str, Any] = {"rank": rank}
            if row.group is not None:
                properties["group"] = row.group
            properties["lostDemand"] = row.lost_demand
            properties["maxUtilization"] = row.max_utilization
            properties["busiestLink"] = self._busiest_link(row, labels) or None
            properties["load"] = row.load
            yield failure_feature(self._failure_record(row), properties)

    def _row_body(self, row: analysis.FailureLoad) -> FailureLoad:
        return FailureLoad(**row._asdict())

    def _failure_of(self, row: analysis.FailureLoad) -> tuple[tuple[Any, ...], str | None]:
        return row.failed, row.group

    def _nodes_in(self, row: analysis.FailureLoad) -> list[Key | None]:
        return [row.source, row.target]

    def _findings(self) -> Iterator[str]:
        losing = sum(row.lost_demand > 0 for row in self.all_rows)
        line = f"Of {counted(len(self.all_rows), 'failure')}, losing traffic: {losing:,}."
        if self.loads.has_capacities:
            overloading = sum(is_overloaded(row.max_utilization) for row in self.all_rows)
            line += f" Leaving a link over capacity: {overloading:,}."
        yield line

    def _in_words(self, row: analysis.FailureLoad, labels: Labels) -> dict[str, Any]:
        shown = {
            "failed": self._failure_in_words(row, labels),
            "lost": rounded(row.lost_demand),
            "busiest link": self._busiest_link(row, labels),
            "load": rounded(row.load),
        }
        if row.max_utilization is not None:
            shown["% used"] = percent(row.max_utilization)
        return shown

    def _busiest_link(self, row: analysis.FailureLoad, labels: Labels) -> str:
        return "" if row.edge is None else self._link_in_words(row, labels)


def run(network: Network, request: TrafficRequest, local: LocalOptions = NO_LOCAL_OPTIONS) -> FailuresResult:
    return FailuresResult(route_demand(network, request, local), request)


OPERATION = Operation(
    name="load-failures",
    summary="The demand that each failure loses, and the busiest link while it lasts, worst first.",
    request=TrafficRequest,
    response=FailureLoads,
    run=run,
    streams=True,
)
