"""How far is it from one node to another, if some edges and nodes fail?"""

import math
from dataclasses import dataclass

from neo4j_frp.operations.network import Network
from neo4j_frp.operations.operation import Body, Operation, PairRequest, finite


class LookupRequest(PairRequest):
    """Its failures go with the one query, which costs less than making a scenario of them."""


class Distance(Body):
    reachable: bool
    distance: float | None


@dataclass
class DistanceResult:
    distance: float

    def body(self) -> Distance:
        return Distance(reachable=self.distance < math.inf, distance=finite(self.distance))


def run(network: Network, request: LookupRequest) -> DistanceResult:
    distance = network.distance(request.source, request.target, request.failed_edges, request.failed_nodes)
    return DistanceResult(distance)


OPERATION = Operation(
    name="distance",
    summary="The distance that avoids some failures.",
    request=LookupRequest,
    response=Distance,
    run=run,
    may_be_stale=True,
)
