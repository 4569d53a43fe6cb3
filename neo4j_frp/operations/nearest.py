"""Which facility is nearest to each node, and how far is it?"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from pydantic import Field, StrictBool

from neo4j_frp.graph import Key
from neo4j_frp.graph.features import Feature, NodeValue, node_feature
from neo4j_frp.graph.node_names import names_by_key
from neo4j_frp.operations.labels import Labels
from neo4j_frp.operations.network import FrozenNetwork, Network
from neo4j_frp.operations.operation import Body, FailuresRequest, NodeKey, Operation, part_slices
from neo4j_frp.operations.printable import LongPrintable, LongRows, Rows, listed, more_line
from neo4j_frp.oracles.nearest import NearestRows

_MOST_UNREACHED_NAMED = 10


class NearestRequest(FailuresRequest):
    facilities: list[NodeKey]
    targets: list[NodeKey] | None = Field(default=None, description="Only these nodes get rows.")
    max_cost: float | None = None
    inbound: StrictBool = Field(default=False, description="Measure from the node to the facility.")


class NearestRow(Body):
    node: int | str
    facility: int | str
    distance: float


class NearestFacilities(Body):
    rows: list[NearestRow] = Field(description="One for each node that is reached.")


class Part(Body):
    """For the plugin: some rows, as columns."""

    node_ids: list[int]
    facility_ids: list[int]
    distances: list[float]


@dataclass
class NearestResult(LongPrintable):
    frozen: FrozenNetwork
    request: NearestRequest
    rows: NearestRows
    top: int = 20  # for the command: how many rows it shows to people

    def body(self) -> NearestFacilities:
        self.request.check_rows(len(self.rows), fix="Set maxCost or targets.")
        return NearestFacilities(rows=[NearestRow(**row._asdict()) for row in self.rows])

    def parts(self) -> Iterator[Part]:
        for nodes, facilities, distances in self._blocks():
            yield Part.model_construct(
                node_ids=self.frozen.node_ids(nodes),
                facility_ids=self.frozen.node_ids(facilities),
                distances=distances,
            )

    def as_rows(self) -> LongRows:
        columns = ["node", "facility", "distance"]
        nodes, facilities, _ = self.rows.columns()
        names = names_by_key(self.frozen.captions, list({*nodes, *facilities}))
        if not names:
            return LongRows(columns, self._blocks())
        blocks = (
            (nodes, facilities, distances, list(map(names.get, nodes)), list(map(names.get, facilities)))
            for nodes, facilities, distances in self._blocks()
        )
        return LongRows([*columns, "nodeName", "facilityName"], blocks)

    def as_json(self) -> LongRows:
        return self.as_rows()

    def as_features(self) -> Iterator[Feature]:
        facilities = set(self.request.facilities)
        for block in self._blocks():
            for node, facility, distance in zip(*block, strict=True):
                properties = {"reachable": True, "facility": NodeValue(facility), "distance": distance}
                yield node_feature(node, properties, kind="facility" if node in facilities else "node")
        yield from _unreached_features(self.unreached())

    def as_text(self) -> Iterator[str | Rows]:
        farthest = np.argsort(-self.rows.reached.distance, kind="stable")[: self.top].tolist()
        records = [self.rows[position]._asdict() for position in farthest]
        unreached = self.unreached()
        named = unreached[:_MOST_UNREACHED_NAMED]
        labels = Labels(self.frozen, [*records, {"nodes": named}])

        yield self._headline(labels, asked_count=len(self.rows) + len(unreached))
        if unreached:
            line = f"Not reached: {listed([str(labels.node(key)) for key in named])}"
            if len(unreached) > len(named):
                line += f", and {len(unreached) - len(named):,} more. --unreached lists them"
            yield f"{line}."
        for record in records:
            record["node"] = labels.node(record["node"])
            record["facility"] = labels.node(record["facility"])
        yield labels.rounded(Rows(["node", "facility", "distance"], records))
        if len(self.rows) > len(records):
            yield more_line(len(self.rows) - len(records))

    def unreached(self) -> list[Key]:
        """Those of the targets, or of all nodes, that have no row."""
        reached, _, _ = self.rows.columns()
        has_a_row = set(reached)
        asked = self.frozen.graph.nodes if self.request.targets is None else self.request.targets
        return [key for key in asked if key not in has_a_row]

    def _headline(self, labels: Labels, asked_count: int) -> str:
        request = self.request
        verb = "reach a facility" if request.inbound else "are reached from a facility"
        limit = ""
        if request.max_cost is not None and np.isfinite(request.max_cost):
            limit = f" within {labels.cost(request.max_cost)}"
        return f"Nodes that {verb}{limit}: {len(self.rows):,} of {asked_count:,}."

    def _blocks(self) -> Iterator[tuple[list[Key], list[Key], list[float]]]:
        for part in part_slices(len(self.rows)):
            yield self.rows[part].columns()


@dataclass
class UnreachedResult(LongPrintable):
    """For the command: the nodes that a `NearestResult` has no row for."""

    frozen: FrozenNetwork
    nodes: list[Key]
    top: int

    def as_rows(self) -> LongRows:
        names = names_by_key(self.frozen.captions, self.nodes)
        parts = (self.nodes[part] for part in part_slices(len(self.nodes)))
        if not names:
            return LongRows(["node"], ([nodes] for nodes in parts))
        return LongRows(["node", "nodeName"], ([nodes, list(map(names.get, nodes))] for nodes in parts))

    def as_json(self) -> LongRows:
        return self.as_rows()

    def as_features(self) -> Iterator[Feature]:
        return _unreached_features(self.nodes)

    def as_text(self) -> Iterator[str | Rows]:
        shown = self.nodes[: self.top]
        labels = Labels(self.frozen, [{"nodes": shown}])
        yield f"Nodes that are not reached: {len(self.nodes):,}."
        yield Rows(["node"], [{"node": labels.node(key)} for key in shown])
        if len(self.nodes) > len(shown):
            yield more_line(len(self.nodes) - len(shown))


def _unreached_features(nodes: list[Key]) -> Iterator[Feature]:
    for node in nodes:
        yield node_feature(node, {"reachable": False}, kind="cut off")


def run(network: Network, request: NearestRequest) -> NearestResult:
    frozen = network.without(request.failed_edges, request.failed_nodes).freeze()
    rows = frozen.nearest(request.facilities, request.max_cost, request.inbound, targets=request.targets)
    return NearestResult(frozen, request, rows)


OPERATION = Operation(
    name="nearest",
    summary="The nearest facility of each node that one reaches.",
    request=NearestRequest,
    response=NearestFacilities,
    run=run,
    streams=True,
)
