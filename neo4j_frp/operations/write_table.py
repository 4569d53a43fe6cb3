"""Store a route's table in the database, as properties along the route."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from neo4j_frp.operations.distance import Distance
from neo4j_frp.operations.operation import Operation
from neo4j_frp.operations.printable import Rows, stored_line
from neo4j_frp.operations.table import TableRequest, TableResult

if TYPE_CHECKING:
    from neo4j_frp.database.network import LiveNetwork


class WriteTableRequest(TableRequest):
    prefix: str = "frp"


class WrittenTable(Distance):
    prefix: str
    rows: int
    engine: str


@dataclass(kw_only=True)
class WriteTableResult(TableResult):
    prefix: str

    def body(self) -> WrittenTable:
        route = self.table.route
        return WrittenTable(
            reachable=route is not None,
            distance=route.distance if route else None,
            prefix=self.prefix,
            rows=len(self.table.rows()),
            engine=self.table.engine,
        )

    def as_text(self) -> Iterator[str | Rows]:
        yield from super().as_text()
        yield stored_line(self.prefix)


def run(network: "LiveNetwork", request: WriteTableRequest) -> WriteTableResult:
    network = network.without(request.failed_edges, request.failed_nodes)
    frozen, table = network.write_table(request.spec(), prefix=request.prefix)
    return WriteTableResult(frozen, table, prefix=request.prefix)


OPERATION = Operation(
    name="write",
    summary="Store a table on its route.",
    request=WriteTableRequest,
    response=WrittenTable,
    run=run,
    writes=True,
)
