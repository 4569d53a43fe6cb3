"""Store criticality in the database, as properties of the relationships or nodes whose failure does harm."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from neo4j_frp.operations.criticality import NO_LOCAL_OPTIONS, CriticalityRequest, LocalOptions
from neo4j_frp.operations.labels import Labels
from neo4j_frp.operations.operation import Body, Operation
from neo4j_frp.operations.printable import stored_line
from neo4j_frp.operations.ranking import RankingResult

if TYPE_CHECKING:
    from neo4j_frp.database.network import LiveNetwork


class WriteCriticalityRequest(CriticalityRequest):
    prefix: str = "frp"


class WrittenCriticality(Body):
    prefix: str
    rows: int
    demand: str
    unreachable_demand: float


@dataclass(kw_only=True)
class WriteCriticalityResult(RankingResult):
    prefix: str
    rows_written: int

    def body(self) -> WrittenCriticality:
        return WrittenCriticality(
            prefix=self.prefix,
            rows=self.rows_written,
            demand=self.ranking.demand,
            unreachable_demand=self.ranking.unreachable_demand,
        )

    def _lines_below(self, labels: Labels) -> Iterator[str]:
        yield from super()._lines_below(labels)
        yield stored_line(self.prefix)


def run(
    network: "LiveNetwork", request: WriteCriticalityRequest, local: LocalOptions = NO_LOCAL_OPTIONS
) -> WriteCriticalityResult:
    network = network.without(request.failed_edges, request.failed_nodes)  # a write then refuses
    frozen, ranking, rows_written = network.write_criticality(
        local.demand_query or request.demand,
        request.options(),
        prefix=request.prefix,
        groups=request.group_property if local.groups is None else local.groups,
        client=local.client,
        checkpoint=local.checkpoint,
    )
    return WriteCriticalityResult(frozen, request, ranking, prefix=request.prefix, rows_written=rows_written)


OPERATION = Operation(
    name="write-criticality",
    summary="Store each failure's lost demand and extra cost.",
    request=WriteCriticalityRequest,
    response=WrittenCriticality,
    run=run,
    writes=True,
    not_from_cypher=("faults", "top", "group_property", "hit"),
)
