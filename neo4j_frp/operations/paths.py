"""Which are the k shortest routes from one node to another that visit no node twice?"""

from collections.abc import Iterator
from dataclasses import dataclass

from pydantic import Field, StrictInt

from neo4j_frp import graph
from neo4j_frp.operations.network import FrozenNetwork, Network
from neo4j_frp.operations.operation import Body, Operation, PairRequest
from neo4j_frp.operations.printable import Printable, Rows, bypass
from neo4j_frp.operations.route import Route, RouteResult


class PathsRequest(PairRequest):
    k: StrictInt = Field(default=3, le=1000)
    max_cost: float | None = None
    time_limit: float | None = None


class Routes(Body):
    routes: list[Route]


@dataclass
class PathsResult(Printable):
    frozen: FrozenNetwork
    source: graph.Key
    target: graph.Key
    routes: list[graph.Route[int]]

    def body(self) -> Routes:
        results = [RouteResult(self.frozen, self.source, self.target, route) for route in self.routes]
        return Routes(routes=[result.body() for result in results])

    def as_rows(self) -> Rows:
        records = []
        for index, (distance, nodes, edges) in enumerate(self.routes):
            names = self.frozen.edge_names(edges)
            records.append({"index": index, "distance": distance, "nodes": nodes, "edges": names})
        return Rows(["index", "distance", "nodes", "edges"], records)

    def as_text(self) -> Iterator[str | Rows]:
        if not self.routes:
            yield f"No such route leads from {self.source} to {self.target}."
        records = []
        for index, route in enumerate(self.routes):
            by = "the best route" if index == 0 else bypass(self.routes[0].nodes, route.nodes)
            records.append({"index": index, "distance": route.distance, "links": len(route.edges), "by": by})
        yield Rows(["index", "distance", "links", "by"], records)


def run(network: Network, request: PathsRequest) -> PathsResult:
    frozen = network.freeze()
    routes = frozen.shortest_paths(
        request.source, request.target, request.k, max_cost=request.max_cost, time_limit=request.time_limit
    )
    return PathsResult(frozen, request.source, request.target, routes)


OPERATION = Operation(
    name="paths",
    summary="Up to k loopless routes, cheapest first.",
    request=PathsRequest,
    response=Routes,
    run=run,
)
