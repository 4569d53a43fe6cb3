"""Which are the k shortest routes from one node to another that visit no node twice?"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from pydantic import Field, StrictInt

from neo4j_frp import graph
from neo4j_frp.graph.features import Feature
from neo4j_frp.operations.labels import Labels, named_rows
from neo4j_frp.operations.network import FrozenNetwork, Network
from neo4j_frp.operations.operation import Body, Operation, PairRequest
from neo4j_frp.operations.printable import Printable, Rows, listed
from neo4j_frp.operations.route import Route, RouteResult, named_route, ranked_route_features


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
        results = [RouteResult.of(self.frozen, self.source, self.target, route) for route in self.routes]
        return Routes(routes=[result.body() for result in results])

    def as_rows(self) -> Rows:
        records = []
        for index, route in enumerate(self.routes):
            distance, nodes, edges = named_route(self.frozen, route)
            records.append({"index": index, "distance": distance, "nodes": nodes, "edges": edges})
        return named_rows(self.frozen, Rows(["index", "distance", "nodes", "edges"], records))

    def as_features(self) -> Iterator[Feature]:
        yield from ranked_route_features(self.frozen, self.source, self.target, self.routes)

    def as_text(self) -> Iterator[str | Rows]:
        routes = [named_route(self.frozen, route) for route in self.routes]
        ends = {"source": self.source, "target": self.target}
        labels = Labels(self.frozen, [ends, *(route._asdict() for route in routes)])
        if not routes:
            yield f"No such route leads from {labels.node(self.source)} to {labels.node(self.target)}."
        records = []
        for index, route in enumerate(routes):
            if index > 0:
                by = _difference(routes[0], route, labels)
            elif labels.are_of_roads:
                by = f"the best route: {labels.streets(route.edges)}"
            else:
                by = "the best route"
            records.append({"index": index, "distance": route.distance, "links": len(route.edges), "by": by})
        yield labels.rounded(Rows(["index", "distance", "links", "by"], records))


def _difference(best: graph.Route[Any], route: graph.Route[Any], labels: Labels) -> str:
    if route.nodes != best.nodes or labels.are_of_roads:
        return labels.bypass(best, route)
    links = []
    for ends, edge, best_edge in zip(pairwise(route.nodes), route.edges, best.edges, strict=True):
        if edge != best_edge:
            links.append(labels.named_link(edge, *ends))
    return f"a parallel link for {listed(links)}"


def run(network: Network, request: PathsRequest) -> PathsResult:
    frozen = network.without(request.failed_edges, request.failed_nodes).freeze()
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
