"""Store each relationship's load and its worst case in the database, as its properties."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from neo4j_frp.operations.operation import Operation
from neo4j_frp.operations.traffic import NO_LOCAL_OPTIONS, LocalOptions, Routed, Traffic, TrafficRequest

if TYPE_CHECKING:
    from neo4j_frp.database.network import LiveNetwork


class WriteLoadsRequest(TrafficRequest):
    prefix: str = "frp"


class WrittenLoads(Traffic):
    prefix: str
    rows: int
    max_utilization: float | None
    worst_utilization: float | None


@dataclass
class WriteLoadsResult:
    routed: Routed  # from which the command makes the view that it prints
    written: WrittenLoads

    def body(self) -> WrittenLoads:
        return self.written


def run(
    network: "LiveNetwork", request: WriteLoadsRequest, local: LocalOptions = NO_LOCAL_OPTIONS
) -> WriteLoadsResult:
    options = request.options(local)
    network = network.without(request.failed_edges, request.failed_nodes)  # a write then refuses
    frozen, loads, rows = network.write_link_loads(
        local.demand_query or request.demand, options, prefix=request.prefix, client=local.client
    )
    written = WrittenLoads(
        prefix=request.prefix,
        rows=rows.count,
        demand=loads.demand,
        unreachable_demand=loads.unreachable_demand,
        max_utilization=rows.record.max_utilization,
        worst_utilization=rows.record.worst_utilization,
    )
    return WriteLoadsResult(Routed(frozen, options, loads), written)


OPERATION = Operation(
    name="write-loads",
    summary="Store the load on each relationship, and the failure that raises it most.",
    request=WriteLoadsRequest,
    response=WrittenLoads,
    run=run,
    writes=True,
    not_from_cypher=("top",),
)
