"""What does each failure cost, for many pairs? Only the command asks this."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import StrictInt

from neo4j_frp import analysis
from neo4j_frp.graph.features import Feature
from neo4j_frp.operations.labels import Labels, named_rows
from neo4j_frp.operations.network import FrozenNetwork, Network
from neo4j_frp.operations.operation import FailuresRequest, NodeKey
from neo4j_frp.operations.printable import Printable, Rows
from neo4j_frp.operations.table import TableResult
from neo4j_frp.tables import Row
from neo4j_frp.tables.options import TableSpec


class TablesRequest(FailuresRequest):
    pairs: list[tuple[NodeKey, NodeKey]]
    faults: StrictInt = 1
    fail: Literal["edges", "nodes"] = "edges"


@dataclass
class TablesResult(Printable):
    frozen: FrozenNetwork
    request: TablesRequest
    rows_by_pair: list[list[Row]]

    def as_rows(self) -> Rows:
        failure_columns = ["failed", "links"] if self.request.fail == "edges" else ["failed"]
        columns = ["source", "target", *failure_columns, "reachable", "distance", "delta"]
        return named_rows(self.frozen, Rows(columns, self._records()), self.request.fail)

    def as_features(self) -> Iterator[Feature]:
        """The rows hold no detours, so each table is made again."""
        for source, target in self.request.pairs:
            spec = TableSpec(source, target, faults=self.request.faults, fail=self.request.fail)
            yield from TableResult(self.frozen, self.frozen.table(spec)).as_features()

    def as_text(self) -> Iterator[str | Rows]:
        records = self._records()
        labels = Labels(self.frozen, records, self.request.fail)
        shown = []
        for record in records:
            ends = {"source": labels.node(record["source"]), "target": labels.node(record["target"])}
            shown.append(labels.failure_row(record) | ends)
        yield labels.rounded(Rows(["source", "target", "failed", "distance", "delta"], shown))

    def _records(self) -> list[dict[str, Any]]:
        edges_fail = self.request.fail == "edges"
        records = []
        for (source, target), rows in zip(self.request.pairs, self.rows_by_pair, strict=True):
            for row in rows:
                record: dict[str, Any] = {
                    "source": source,
                    "target": target,
                    "failed": list(row.failed),
                    "distance": row.distance,
                    "delta": row.delta,
                    "reachable": row.reachable,
                }
                if edges_fail:
                    record["failed"] = self.frozen.edge_names(list(row.failed))
                    record["links"] = [self._ends_of(int(edge)) for edge in row.failed]
                records.append(record)
        return records

    def _ends_of(self, edge: int) -> list[Any]:
        source, target, _ = self.frozen.oracle.graph.edge(edge)
        return [source, target]


def run(network: Network, request: TablesRequest, *, client: Any = None) -> TablesResult:
    """A Dask `client` spreads the work."""
    frozen = network.without(request.failed_edges, request.failed_nodes).freeze()
    frozen.checked_nodes([key for pair in request.pairs for key in pair])
    rows_by_pair = analysis.replacement_rows(
        frozen.oracle, request.pairs, request.faults, request.fail, client=client
    )
    return TablesResult(frozen, request, rows_by_pair)
