"""Which routes from one node to another share no edge, or no node, and cost least together?"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import Field, StrictInt

from neo4j_frp import graph
from neo4j_frp.graph.features import Feature
from neo4j_frp.operations.labels import Labels, named_rows
from neo4j_frp.operations.network import FrozenNetwork, Network
from neo4j_frp.operations.operation import Body, Operation, PairRequest
from neo4j_frp.operations.printable import Printable, Rows
from neo4j_frp.operations.route import Route, RouteResult, named_route, ranked_route_features


class DisjointRequest(PairRequest):
    k: StrictInt = Field(default=2, le=1000)
    disjoint: Literal["edges", "nodes"] = "edges"
    group_property: str | None = Field(default=None, description="It names each relationship's risks.")


class DisjointRoute(Route):
    shared_risks: list[str] | None = Field(description="Its groups that another of the routes is in too.")


class DisjointRoutes(Body):
    routes: list[DisjointRoute]


@dataclass
class DisjointResult(Printable):
    frozen: FrozenNetwork
    request: DisjointRequest
    routes: list[graph.Route[int]]
    shared_risks: dict[str, list[int]] | None

    def body(self) -> DisjointRoutes:
        routes = []
        for index, route in enumerate(self.routes):
            plain = RouteResult.of(self.frozen, self.request.source, self.request.target, route).body()
            routes.append(DisjointRoute(**dict(plain), shared_risks=self._risks_of(index)))
        return DisjointRoutes(routes=routes)

    def as_rows(self) -> Rows:
        columns = ["index", "distance", "nodes", "edges"]
        if self.shared_risks is not None:
            columns.append("sharedRisks")
        return named_rows(self.frozen, Rows(columns, self._records()))

    def as_features(self) -> Iterator[Feature]:
        features = ranked_route_features(self.frozen, self.request.source, self.request.target, self.routes)
        for index, feature in enumerate(features):
            risks = self._risks_of(index)
            shared = {} if risks is None else {"sharedRisks": "; ".join(risks)}
            yield feature._replace(properties={**feature.properties, **shared})

    def as_text(self) -> Iterator[str | Rows]:
        records = self._records()
        labels = Labels(
            self.frozen, [{"source": self.request.source, "target": self.request.target}, *records]
        )
        yield self._headline(labels)
        for record in records:
            record["links"] = len(record["edges"])
            record["by"] = labels.way(record["nodes"], record["edges"])
        yield labels.rounded(Rows(["index", "distance", "links", "by"], records))

        if self.shared_risks is None or len(records) < 2:
            return
        if not self.shared_risks:
            yield "They share no group."
        for name, (*others, last) in self.shared_risks.items():
            yield f"The routes {', '.join(map(str, others))} and {last} share the group {name}."

    def _headline(self, labels: Labels) -> str:
        request = self.request
        ends = f"{labels.node(request.source)} to {labels.node(request.target)}"
        part = "link" if request.disjoint == "edges" else "node on the way"
        count = len(self.routes)
        if count == 0:
            return f"No route leads from {ends}."
        if count == 1 and request.k > 1 and self.routes[0].edges:
            return f"From {ends}: only 1 route, since any two share a {part}."
        if count == 1:
            return f"From {ends}: 1 route."
        routes = f"{count:,} routes" if count == request.k else f"only {count:,} routes"
        total = labels.cost(sum(route.distance for route in self.routes))
        measure = "total" if labels.are_of_roads else "total distance"
        return f"From {ends}: {routes} that share no {part}, with a {measure} of {total}."

    def _records(self) -> list[dict[str, Any]]:
        records = []
        for index, route in enumerate(self.routes):
            record = {"index": index, **named_route(self.frozen, route)._asdict()}
            if self.shared_risks is not None:
                record["sharedRisks"] = self._risks_of(index)
            records.append(record)
        return records

    def _risks_of(self, index: int) -> list[str] | None:
        if self.shared_risks is None:
            return None
        return [name for name, indexes in self.shared_risks.items() if index in indexes]


def run(
    network: Network, request: DisjointRequest, *, groups: Mapping[str, Any] | None = None
) -> DisjointResult:
    """The command passes `groups` that it has read itself."""
    frozen = network.without(request.failed_edges, request.failed_nodes).freeze()
    if request.group_property is not None:
        groups = frozen.groups(request.group_property)
    routes = frozen.disjoint_paths(request.source, request.target, request.k, request.disjoint, groups=groups)
    return DisjointResult(frozen, request, routes, routes.shared_risks)


OPERATION = Operation(
    name="disjoint",
    summary="Up to k routes that share no relationship, or no node, at the least total cost.",
    request=DisjointRequest,
    response=DisjointRoutes,
    run=run,
)
