"""Store named routes in the database, with what each failure on them costs."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from pydantic import Field, StrictBool

from neo4j_frp.operations.operation import Body, Operation, Request

if TYPE_CHECKING:
    from neo4j_frp.database.network import LiveNetwork
    from neo4j_frp.database.routes.writing import WrittenRoutes


class WriteRoutesRequest(Request):
    routes: list[Any] = Field(description="Lists of a name, a source and a target.")
    prefix: str = "frp"
    keep_current: StrictBool = Field(
        default=False, description="Rewrite them whenever a commit affects them."
    )


class RouteCounts(Body):
    prefix: str
    route_count: int
    routes_written: int = Field(description="The others were stored already, just as they are now.")
    unreachable_routes: int
    routes_with_cuts: int = Field(description="Those that the failure of one relationship can cut off.")


@dataclass
class WriteRoutesResult:
    prefix: str
    stored: "WrittenRoutes"

    def body(self) -> RouteCounts:
        rows = self.stored.rows
        return RouteCounts(
            prefix=self.prefix,
            route_count=len(rows),
            routes_written=len(self.stored.written),
            unreachable_routes=sum(not row.reachable for row in rows),
            routes_with_cuts=sum(row.cut_count > 0 for row in rows),
        )


def run(network: "LiveNetwork", request: WriteRoutesRequest) -> WriteRoutesResult:
    stored = network.write_routes(request.routes, prefix=request.prefix, keep_current=request.keep_current)
    return WriteRoutesResult(request.prefix, stored)


OPERATION = Operation(
    name="write-routes",
    summary="Store named routes, replacing those of the same names and leaving the others.",
    request=WriteRoutesRequest,
    response=RouteCounts,
    run=run,
    writes=True,
)
