"""Which is the shortest route from one node to another, if some edges and nodes fail?"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import Field

from neo4j_frp import graph
from neo4j_frp.graph.features import Feature, cut_off_feature, route_feature
from neo4j_frp.kernels.csr import Floats
from neo4j_frp.operations.distance import Distance, LookupRequest
from neo4j_frp.operations.labels import Labels, named_record, named_rows
from neo4j_frp.operations.network import FrozenNetwork, Network
from neo4j_frp.operations.operation import Operation
from neo4j_frp.operations.printable import Printable, Rows


class Route(Distance):
    nodes: list[int | str]
    edges: list[str]
    costs: list[float] = Field(description="The distance to each node.")


@dataclass
class RouteResult(Printable):
    freeze: Callable[[], FrozenNetwork]  # only printing calls it, as it may take long
    source: graph.Key
    target: graph.Key
    route: graph.Route[Any] | None  # with its edges' names
    weights: Floats

    @classmethod
    def of(
        cls, frozen: FrozenNetwork, source: graph.Key, target: graph.Key, route: graph.Route[int] | None
    ) -> "RouteResult":
        """For a route with its edges' numbers."""
        if route is None:
            return cls(lambda: frozen, source, target, route=None, weights=np.empty(0))
        weights = frozen.oracle.graph.weight[route.edges]
        return cls(lambda: frozen, source, target, named_route(frozen, route), weights)

    def body(self) -> Route:
        if self.route is None:
            return Route(reachable=False, distance=None, nodes=[], edges=[], costs=[])
        distance, nodes, edges = self.route
        costs = [0.0, *np.cumsum(self.weights).tolist()]
        if edges:
            costs[-1] = distance  # it may have been read back, or added up in another order
        return Route(reachable=True, distance=distance, nodes=nodes, edges=edges, costs=costs)

    def as_rows(self) -> Rows:
        return named_rows(self.freeze(), Rows(["index", "from", "to", "edge", "distance"], self._steps()))

    def as_json(self) -> dict[str, Any]:
        return named_record(self.freeze(), self.record())

    def as_text(self) -> Iterator[str | Rows]:
        labels = Labels(self.freeze(), [self.record()])
        yield labels.headline(self.source, self.target, self.route)
        if not labels.are_of_roads:
            yield labels.steps(self._steps(), ["edge"])
            return
        so_far = np.cumsum(self.weights).tolist()
        steps = [step | {"distance": cost} for step, cost in zip(self._steps(), so_far, strict=True)]
        yield labels.stretches(labels.by_street(steps), ["distance"])

    def as_features(self) -> Iterator[Feature]:
        if self.route is None:
            yield cut_off_feature(self.source, self.target, {})
        else:
            yield route_feature(self.route.nodes, self.route.edges, {"distance": self.route.distance})

    def record(self) -> dict[str, Any]:
        distance, nodes, edges = self._named()
        return {
            "source": self.source,
            "target": self.target,
            "reachable": self.route is not None,
            "distance": distance,
            "nodes": nodes,
            "edges": edges,
        }

    def _steps(self) -> list[dict[str, Any]]:
        """A record for each edge."""
        distance, nodes, edges = self._named()
        return [
            {"index": index, "from": nodes[index], "to": nodes[index + 1], "edge": edge, "distance": distance}
            for index, edge in enumerate(edges)
        ]

    def _named(self) -> graph.Route[Any]:
        if self.route is None:
            return graph.Route(math.inf, [], [])
        return self.route


def named_route(frozen: FrozenNetwork, route: graph.Route[int]) -> graph.Route[Any]:
    """The route with its edges as the user knows them."""
    return graph.Route(route.distance, route.nodes, frozen.edge_names(route.edges))


def ranked_route_features(
    frozen: FrozenNetwork, source: graph.Key, target: graph.Key, routes: list[graph.Route[int]]
) -> Iterator[Feature]:
    """For several routes between the same ends, the best first."""
    if not routes:
        yield cut_off_feature(source, target, {})
    for index, route in enumerate(routes):
        properties = {"index": index, "distance": route.distance}
        yield route_feature(route.nodes, frozen.edge_names(route.edges), properties)


def run(network: Network, request: LookupRequest) -> RouteResult:
    route, weights = network.route(request.source, request.target, request.failed_edges, request.failed_nodes)
    return RouteResult(network.freeze_as_it_is, request.source, request.target, route, weights)


OPERATION = Operation(
    name="route",
    summary="The shortest route that avoids some failures.",
    request=LookupRequest,
    response=Route,
    run=run,
    may_be_stale=True,
)
