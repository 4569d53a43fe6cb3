"""Store coverage in the database, as properties of the relationships or nodes whose failure does harm."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from neo4j_frp.operations.coverage import CoverageRequest, CoverageResult
from neo4j_frp.operations.labels import Labels
from neo4j_frp.operations.operation import Operation
from neo4j_frp.operations.printable import stored_line
from neo4j_frp.operations.write_criticality import WrittenCriticality

if TYPE_CHECKING:
    from neo4j_frp.database.network import LiveNetwork


class WriteCoverageRequest(CoverageRequest):
    prefix: str = "frp"


class WrittenCoverage(WrittenCriticality):
    covered_demand: float


@dataclass(kw_only=True)
class WriteCoverageResult(CoverageResult):
    prefix: str
    rows_written: int

    def body(self) -> WrittenCoverage:
        return WrittenCoverage(
            prefix=self.prefix,
            rows=self.rows_written,
            demand=self.ranking.demand,
            covered_demand=self.ranking.covered_demand,
            unreachable_demand=self.ranking.unreachable_demand,
        )

    def _lines_below(self, labels: Labels) -> Iterator[str]:
        yield stored_line(self.prefix)


def run(
    network: "LiveNetwork", request: WriteCoverageRequest, groups: Mapping[str, Any] | None = None
) -> WriteCoverageResult:
    network = network.without(request.failed_edges, request.failed_nodes)  # a write then refuses
    frozen, ranking, rows_written = network.write_coverage(
        request.facilities,
        request.options(),
        population=request.population_property,
        prefix=request.prefix,
        groups=request.group_property if groups is None else groups,
    )
    return WriteCoverageResult(frozen, request, ranking, prefix=request.prefix, rows_written=rows_written)


OPERATION = Operation(
    name="write-coverage",
    summary="Store the population that each failure puts out of reach, and the extra cost to the rest.",
    request=WriteCoverageRequest,
    response=WrittenCoverage,
    run=run,
    writes=True,
    not_from_cypher=("top", "group_property", "hit"),
)
