"""What is the most that each edge of a route could cost, and stay on it? That is its Vickrey price."""

from collections.abc import Iterator
from dataclasses import dataclass

from neo4j_frp.operations.network import FrozenNetwork, Network
from neo4j_frp.operations.operation import Body, Operation, PairRequest, finite
from neo4j_frp.operations.printable import Printable, Rows
from neo4j_frp.operations.route import RouteResult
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
            for row in self.as_rows().records
        ]
        return Prices(prices=prices)

    def as_rows(self) -> Rows:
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
        return Rows(["index", "from", "to", "weight", "price", "monopoly", "edge"], records)

    def as_text(self) -> Iterator[str | Rows]:
        yield RouteResult(self.frozen, self.table.source, self.table.target, self.table.route).headline()
        records = []
        for record in self.as_rows().records:
            records.append({**record, "price": "monopoly"} if record["monopoly"] else record)
        yield Rows(["index", "from", "to", "weight", "price"], records)


def run(network: Network, request: PairRequest) -> PricesResult:
    frozen = network.freeze()
    table = frozen.table(TableSpec(request.source, request.target))
    return PricesResult(frozen, table)


OPERATION = Operation(
    name="prices",
    summary="The Vickrey price of each relationship of the route.",
    request=PairRequest,
    response=Prices,
    run=run,
)
