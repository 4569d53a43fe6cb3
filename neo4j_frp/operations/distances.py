"""Many distances at once, each with its own failures."""

from dataclasses import dataclass

from pydantic import Field

from neo4j_frp.kernels.csr import Floats
from neo4j_frp.operations.network import Network
from neo4j_frp.operations.operation import Body, FailedEdges, FailedNodes, NodeKey, Operation, Request, finite

MOST_QUERIES = 100_000


class DistancesRequest(Request):
    sources: list[NodeKey] = Field(max_length=MOST_QUERIES)
    targets: list[NodeKey] = Field(max_length=MOST_QUERIES)
    failed_edges: list[FailedEdges] | None = None
    failed_nodes: list[FailedNodes] | None = None


class Distances(Body):
    distances: list[float | None]


@dataclass
class DistancesResult:
    distances: Floats

    def body(self) -> Distances:
        return Distances(distances=[finite(distance) for distance in self.distances.tolist()])


def run(network: Network, request: DistancesRequest) -> DistancesResult:
    distances = network.distances(
        request.sources, request.targets, request.failed_edges, request.failed_nodes
    )
    return DistancesResult(distances)


OPERATION = Operation(
    name="distances",
    summary="Query i leads from `sources[i]` to `targets[i]`, with its own lists of failures.",
    request=DistancesRequest,
    response=Distances,
    run=run,
    may_be_stale=True,
)
