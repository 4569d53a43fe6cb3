"""What does each failure on a route cost, and which is the way round it?"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, count, pairwise
from typing import Any, Literal

from pydantic import Field, StrictInt

from neo4j_frp import graph, tables
from neo4j_frp.caller import stop_if_abandoned
from neo4j_frp.graph import Key
from neo4j_frp.graph.features import Feature, NodeValue, Step, failure_feature, steps_along
from neo4j_frp.graph.route import failure_places
from neo4j_frp.operations.distance import Distance
from neo4j_frp.operations.labels import Labels, named_record, named_rows
from neo4j_frp.operations.network import FrozenNetwork, Network
from neo4j_frp.operations.operation import Body, Operation, PairRequest, finite
from neo4j_frp.operations.printable import Printable, Rows, shared_length
from neo4j_frp.operations.route import Route, RouteResult, named_route
from neo4j_frp.tables.options import TableOptions, TableSpec

_COST_COLUMNS = ["reachable", "distance", "delta"]


class TableRequest(PairRequest):
    faults: StrictInt = 1
    fail: Literal["edges", "nodes"] = "edges"
    engine: str = "auto"
    memory_limit: int | str | None = None
    interval_size: int | None = None
    error_probability: float | None = None
    alpha: float | None = None
    seed: int | None = None

    def spec(self) -> TableSpec:
        options = TableOptions(**{name: getattr(self, name) for name in TableOptions.model_fields})
        return TableSpec(
            self.source, self.target, faults=self.faults, fail=self.fail, engine=self.engine, options=options
        )


class Detour(Body):
    """The route's edges before the place `leaves`, these, and the route's from the place `rejoins` on."""

    leaves: int
    edges: list[str]
    rejoins: int


class Row(Distance):
    index: int = Field(description="The first failure's place on the route.")
    failed: list[int | str]
    delta: float | None
    detour: Detour | None


class Table(Route):
    faults: int
    fail: str
    engine: str
    rows: list[Row]


@dataclass
class TableResult(Printable):
    """Over HTTP every row has its detour. The command shows detours for single failures only."""

    frozen: FrozenNetwork
    table: tables.Table
    top: int = 10  # for the command: how many of the worst sets of failures it shows, and in text of the cuts

    def body(self) -> Body:
        rows = []
        places = iter(self._places())
        index = 0
        for row in self.table.rows():
            stop_if_abandoned()
            if len(row.failed) == 1:
                index = next(places)
            rows.append(
                Row(
                    reachable=row.reachable,
                    distance=finite(row.distance),
                    index=index,
                    failed=self._names_of(row),
                    delta=finite(row.delta),
                    detour=self._part_off_the_route(row),
                )
            )
        route = dict(self._route().body())
        return Table(
            **route, faults=self.table.faults, fail=self.table.fail, engine=self.table.engine, rows=rows
        )

    def as_rows(self) -> Rows:
        edges_fail = self.table.fail == "edges"
        if self.table.faults > 1:
            columns = ["failed", "links"] if edges_fail else ["failed"]
            rows = Rows([*columns, *_COST_COLUMNS], self._set_records(self.table.rows()))
        else:
            columns = ["index", "from", "to", "edge"] if edges_fail else ["index", "node"]
            rows = Rows([*columns, *_COST_COLUMNS, "detour"], self._single_records(self.table.rows()))
        return named_rows(self.frozen, rows, self.table.fail)

    def as_json(self) -> dict[str, Any]:
        rows = self.table.rows()
        result = self._route().record() | {"rows": self._single_records(rows)}
        if self.table.faults > 1:
            result["sets"] = self._set_records([row for row in rows if len(row.failed) > 1])
            result["worst"] = self._set_records(self.table.worst(self.top))
            result["cuts"] = self._set_records(self.table.cuts())
        return named_record(self.frozen, result, self.table.fail)

    def as_features(self) -> Iterator[Feature]:
        """The route; each failure on it, with its way round; and the sets of failures that the text shows."""
        table = self.table
        yield from self._route().as_features()
        ends = {"source": NodeValue(table.source), "target": NodeValue(table.target)}
        rows = [row for row in table.rows() if len(row.failed) == 1]
        if table.faults > 1:
            shown = [*table.worst(self.top), *table.cuts()[: self.top]]
            rows += [row for row in shown if len(row.failed) > 1]
        places = self._places()
        indexes = chain(places, count(max(places, default=0) + 1))  # a set needs one too, to find its detour
        for index, row, record in zip(indexes, rows, self._set_records(rows), strict=False):
            properties = {"index": index, **ends, "faults": len(row.failed), **_costs(row)}
            yield failure_feature(record, properties)
            if row.reachable:
                yield Feature("detour", properties, steps=self._steps_off_the_route(row))

    def as_text(self) -> Iterator[str | Rows]:
        table = self.table
        singles = [row for row in table.rows() if len(row.failed) == 1]
        detours = [self._named_detour(row) for row in singles]
        has_sets = table.faults > 1 and len(singles) > 0
        cuts = table.cuts() if has_sets else []
        shown_cuts = self._set_records(cuts[: self.top])
        worst = self._set_records(table.worst(self.top) if has_sets else [])
        detour_records = [detour._asdict() for detour in detours if detour is not None]
        labels = Labels(
            self.frozen, [self._route().record(), *detour_records, *worst, *shown_cuts], table.fail
        )

        yield labels.headline(table.source, table.target, table.route)
        if singles:
            yield self._singles_for_people(singles, detours, labels)
        if worst:
            yield ""
            yield f"The worst of up to {table.faults} failures that leave a way through:"
            yield labels.rounded(Rows(["failed", "distance", "delta"], list(map(labels.failure_row, worst))))
        if has_sets:
            yield ""
            target = labels.node(table.target)
            yield f"Sets of up to {table.faults} failures that cut {target} off: {len(cuts):,}"
            for record in shown_cuts:
                yield f"  {labels.failures(record)}"
            if len(cuts) > self.top:
                yield f"  and {len(cuts) - self.top:,} more; --top shows them."

    def _singles_for_people(
        self, singles: list[tables.Row], detours: list[graph.Route[Any] | None], labels: Labels
    ) -> Rows:
        assert self.table.route is not None
        route = named_route(self.frozen, self.table.route)
        records = self._single_records(singles)
        for record, detour in zip(records, detours, strict=True):
            if detour is None:
                record["delta"] = None
            else:
                record["detour"] = labels.bypass(route, detour)
        columns = ["distance", "delta", "detour"]
        if self.table.fail == "nodes":
            named = [record | {"node": labels.node(record["node"])} for record in records]
            return labels.rounded(Rows(["index", "node", *columns], named))
        if labels.are_of_roads:
            return _without_repeats(labels.stretches(labels.by_street(records, alike_in=columns), columns))
        return labels.steps(records, columns)

    def _named_detour(self, row: tables.Row) -> graph.Route[Any] | None:
        detour = self.table.detour(row.failed)
        return None if detour is None else named_route(self.frozen, detour)

    def _single_records(self, rows: list[tables.Row]) -> list[dict[str, Any]]:
        """Those of the rows with one failure, each with its place on the route and its detour's nodes."""
        if self.table.route is None:
            return []
        nodes = self.table.route.nodes
        singles = [row for row in rows if len(row.failed) == 1]
        records = []
        for index, row in zip(self._places(), singles, strict=True):
            record: dict[str, Any] = {"index": index}
            if self.table.fail == "edges":
                (edge,) = self._names_of(row)
                record |= {"from": nodes[index], "to": nodes[index + 1], "edge": edge}
            else:
                record["node"] = nodes[index]
            detour = self.table.detour(row.failed)
            records.append(record | _costs(row) | {"detour": detour.nodes if detour else None})
        return records

    def _set_records(self, rows: list[tables.Row]) -> list[dict[str, Any]]:
        """Rows of any number of failures. A failed edge also shows its ends, in the direction of travel."""
        if self.table.fail == "nodes":
            return [{"failed": list(row.failed), **_costs(row)} for row in rows]
        edges = list({edge for row in rows for edge in row.failed})
        name_of = dict(zip(edges, self.frozen.edge_names(edges), strict=True))
        ends_of: dict[Key, tuple[Key, Key]] = {}
        records = []
        for row in rows:
            for position, edge in enumerate(row.failed):
                if edge not in ends_of:  # each failure lies on the detour round those before it
                    detour = self.table.detour(row.failed[:position])
                    assert detour is not None
                    ends_of.update(zip(detour.edges, pairwise(detour.nodes), strict=True))
            failed = [name_of[edge] for edge in row.failed]
            links = [list(ends_of[edge]) for edge in row.failed]
            records.append({"failed": failed, "links": links, **_costs(row)})
        return records

    def _part_off_the_route(self, row: tables.Row) -> Detour | None:
        detour = self.table.detour(row.failed)
        if detour is None or self.table.route is None:
            return None
        route = self.table.route.edges
        shared_start, shared_end = _shared_ends(route, detour.edges)
        own_edges = detour.edges[shared_start : len(detour.edges) - shared_end]
        return Detour(
            leaves=shared_start, edges=self.frozen.edge_names(own_edges), rejoins=len(route) - shared_end
        )

    def _steps_off_the_route(self, row: tables.Row) -> list[Step]:
        detour = self.table.detour(row.failed)
        assert detour is not None
        assert self.table.route is not None
        shared_start, shared_end = _shared_ends(self.table.route.edges, detour.edges)
        steps = steps_along(detour.nodes, self.frozen.edge_names(detour.edges))
        return steps[shared_start : len(steps) - shared_end]

    def _names_of(self, row: tables.Row) -> list[Any]:
        if self.table.fail == "edges":
            return self.frozen.edge_names(list(row.failed))
        return list(row.failed)

    def _places(self) -> Sequence[int]:
        """Where on the route each single failure is."""
        route = self.table.route
        return [] if route is None else failure_places(route.nodes, fail=self.table.fail)

    def _route(self) -> RouteResult:
        return RouteResult.of(self.frozen, self.table.source, self.table.target, self.table.route)


def _without_repeats(rows: Rows) -> Rows:
    """One way round often serves several streets in a row."""
    records = list(rows.records[:1])
    for above, record in pairwise(rows.records):
        is_the_same = record["detour"] and all(record[name] == above[name] for name in ("detour", "delta"))
        records.append({**record, "detour": "as above"} if is_the_same else record)
    return Rows(rows.columns, records)


def _shared_ends(route: list[int], detour: list[int]) -> tuple[int, int]:
    """How many edges the two have in common at their start, and how many at their end."""
    at_start = shared_length(route, detour)
    return at_start, shared_length(route[at_start:][::-1], detour[at_start:][::-1])


def _costs(row: tables.Row) -> dict[str, Any]:
    return {"reachable": row.reachable, "distance": row.distance, "delta": row.delta}


def run(network: Network, request: TableRequest) -> TableResult:
    frozen = network.without(request.failed_edges, request.failed_nodes).freeze()
    check_rows = partial(request.check_rows, fix="Use fewer faults, or write the table.")
    table = frozen.table(request.spec(), check_rows)
    return TableResult(frozen, table)


OPERATION = Operation(
    name="table",
    summary="What each set of up to `faults` failures on the route costs, and the way round it.",
    request=TableRequest,
    response=Table,
    run=run,
)
