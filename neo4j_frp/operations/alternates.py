"""Which routers have a loop-free alternate for which targets, and which have none?"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import Field

from neo4j_frp import analysis
from neo4j_frp.graph import Key
from neo4j_frp.graph.node_names import names_by_key
from neo4j_frp.operations.labels import Labels
from neo4j_frp.operations.network import FrozenNetwork, Network, Protections
from neo4j_frp.operations.operation import Body, FailuresRequest, Operation, part_slices
from neo4j_frp.operations.printable import LongPrintable, LongRows, Rows, counted, more_line
from neo4j_frp.operations.traffic import Part, parts_of

_COLUMNS = ("source", "target", "protection", "nextHop", "edge", "alternate", "alternateEdge")  # a row's
_NODE_COLUMNS = ("source", "target", "nextHop", "alternate")


class AlternatesRequest(FailuresRequest):
    protection: Literal["node", "link", "none"] | None = Field(
        default=None, description="Only the pairs that have this one. By default, all."
    )


class Alternate(Body):
    source: int | str
    target: int | str
    protection: Literal["node", "link", "none"]
    next_hop: int | str
    edge: int | str
    alternate: int | str | None
    alternate_edge: int | str | None


class Alternates(Body):
    pair_count: int
    link_protected: int = Field(description="Those protected against node failure are among them.")
    node_protected: int
    unprotected: int
    rows: list[Alternate]


@dataclass
class AlternatesResult(LongPrintable):
    frozen: FrozenNetwork
    request: AlternatesRequest
    found: Protections
    top: int = 20  # for the command: how many rows it shows to people

    def body(self) -> Alternates:
        found = self.found
        count_of = {
            None: found.pair_count,
            "node": found.node_protected,
            "link": found.link_protected - found.node_protected,
            "none": found.unprotected,
        }
        self.request.check_rows(count_of[self.request.protection], fix="Set protection, or use the command.")
        return Alternates(**self._counts(), rows=list(map(_row_body, self._rows())))

    def parts(self) -> Iterator[Part]:
        return parts_of(self.frozen, self._rows(), _row_body, _nodes_in)

    def as_rows(self) -> LongRows:
        rows = self._rows()
        names: dict[Any, str] = names_by_key(self.frozen.captions, self.frozen.graph.nodes)
        named_columns = _NODE_COLUMNS if names else ()

        def block(part: slice) -> list[list[Any]]:
            values = {column: [row[place] for row in rows[part]] for place, column in enumerate(_COLUMNS)}
            return [*values.values(), *(list(map(names.get, values[column])) for column in named_columns)]

        columns = [*_COLUMNS, *(f"{column}Name" for column in named_columns)]
        return LongRows(columns, map(block, part_slices(len(rows))))

    def as_json(self) -> dict[str, Any]:
        columns, blocks = self.as_rows()
        rows = (dict(zip(columns, row, strict=True)) for block in blocks for row in zip(*block, strict=True))
        return Alternates(**self._counts(), rows=[]).model_dump(by_alias=True) | {"rows": rows}

    def as_text(self) -> Iterator[str | Rows]:
        """People see the pairs without an alternate, unless they ask for others."""
        found = self.found
        yield (
            f"Of {counted(found.pair_count, 'pair')} of a router and a target, protected against link "
            f"failure: {found.link_protected:,}. Against node failure too: {found.node_protected:,}. "
            f"Without an alternate: {found.unprotected:,}."
        )
        rows = found.rows(self.request.protection or "none")
        shown = rows[: self.top]
        labels = Labels(
            self.frozen, [{"nodes": [key for key in _nodes_in(row) if key is not None]} for row in shown]
        )
        records = [
            {
                "router": labels.node(row.source),
                "target": labels.node(row.target),
                "next hop": labels.node(row.next_hop),
                "alternate": "none" if row.alternate is None else labels.node(row.alternate),
            }
            for row in shown
        ]
        yield Rows(["router", "target", "next hop", "alternate"], records)
        if len(rows) > len(shown):
            yield more_line(len(rows) - len(shown))

    def _rows(self) -> list[analysis.Alternate]:
        return self.found.rows(self.request.protection)

    def _counts(self) -> dict[str, Any]:
        names = ("pair_count", "link_protected", "node_protected", "unprotected")
        return {name: getattr(self.found, name) for name in names}


def _row_body(row: analysis.Alternate) -> Alternate:
    return Alternate(**row._asdict())


def _nodes_in(row: analysis.Alternate) -> list[Key | None]:
    return [row.source, row.target, row.next_hop, row.alternate]


def run(network: Network, request: AlternatesRequest) -> AlternatesResult:
    frozen = network.without(request.failed_edges, request.failed_nodes).freeze()
    return AlternatesResult(frozen, request, frozen.loop_free_alternates())


OPERATION = Operation(
    name="alternates",
    summary="Each router's loop-free alternate for each target (RFC 5286), or that it has none.",
    request=AlternatesRequest,
    response=Alternates,
    run=run,
    streams=True,
)
