"""What is the most that each edge of a route could cost, and stay on it? That is its Vickrey price."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from neo4j_frp.graph.features import Feature, Step, cut_off_feature, link_feature
from neo4j_frp.operations.labels import Labels, named_rows
from neo4j_frp.operations.network import FrozenNetwork, Network
from neo4j_frp.operations.operation import Body, Operation, PairRequest, finite
from neo4j_frp.operations.printable import Printable, Rows
from neo4j_frp.tables import Table
from neo4j_frp.tables.options import TableSpec


class Price(Body):
    edge: str
    weight: float
    price: float | None
    monopoly: bool


class Prices(Body):
    prices: list[Price]


@dataclass
class PricesResult(Printable):
    frozen: FrozenNetwork
    table: Table  # of single failed edges

    def body(self) -> Prices:
        prices = [
            Price(
                edge=row["edge"], weight=row["weight"], price=finite(row["price"]), monopoly=row["monopoly"]
            )
            for row in self._records()
        ]
        return Prices(prices=prices)

    def as_rows(self) -> Rows:
        columns = ["index", "from", "to", "weight", "price", "monopoly", "edge"]
        return named_rows(self.frozen, Rows(columns, self._records()))

    def as_features(self) -> Iterator[Feature]:
        if self.table.route is None:
            yield cut_off_feature(self.table.source, self.table.target, {})
        for record in self._records():
            step = Step(record["edge"], record["from"], record["to"])
            yield link_feature(
                step, {name: record[name] for name in ("index", "weight", "price", "monopoly")}
            )

    def as_text(self) -> Iterator[str | Rows]:
        table = self.table
        records = self._records()
        labels = Labels(self.frozen, [{"source": table.source, "target": table.target}, *records])
        for record in records:
            if record["monopoly"]:
                record["price"] = "monopoly"
        yield labels.headline(table.source, table.target, table.route)
        yield labels.steps(records, ["weight", "price"])

    def _records(self) -> list[dict[str, Any]]:
        records = []
        route = self.table.route
        if route is not None:
            names = self.frozen.edge_names(route.edges)
            weights = self.frozen.oracle.graph.weight[route.edges].tolist()
            for index, row in enumerate(self.table.rows()):
                records.append(
                    {
                        "index": index,
                        "from": route.nodes[index],
                        "to": route.nodes[index + 1],
                        "edge": names[index],
                        "weight": weights[index],
                        "price": weights[index] + row.delta,
                        "monopoly": not row.reachable,
                    }
                )
        return records


def run(network: Network, request: PairRequest) -> PricesResult:
    frozen = network.without(request.failed_edges, request.failed_nodes).freeze()
    table = frozen.table(TableSpec(request.source, request.target))
    return PricesResult(frozen, table)


OPERATION = Operation(
    name="prices",
    summary="The Vickrey price of each relationship of the route.",
    request=PairRequest,
    response=Prices,
    run=run,
)
