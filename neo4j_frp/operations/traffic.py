"""What the operations on link loads share: their request, routing the demand, and showing failures."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, Literal, NamedTuple

from pydantic import Field, StrictBool, StrictFloat, StrictInt, field_validator

from neo4j_frp.analysis.loads.options import LoadsOptions
from neo4j_frp.errors import InputError
from neo4j_frp.graph import Key
from neo4j_frp.operations.labels import Labels, named_rows
from neo4j_frp.operations.network import FrozenNetwork, LinkLoads, Network
from neo4j_frp.operations.operation import Body, FailuresRequest, part_slices
from neo4j_frp.operations.printable import Printable, Rows, listed, more_line, number

_DIGITS_SHOWN = 4
_ROUNDING = 1e-9


class LocalOptions(NamedTuple):
    """What only the command may set. No remote caller may name a query or a cluster."""

    demand_query: str | None = None
    groups: Mapping[str, Any] | None = None
    client: Any = None


NO_LOCAL_OPTIONS = LocalOptions()


class TrafficRequest(FailuresRequest):
    demand: list[Any] = Field(description="Lists of a source, a target and a volume.")
    capacity_property: str | None = Field(default=None, description="By default there are loads alone.")
    capacity: StrictFloat | None = Field(
        default=None, gt=0, description="One for all, in place of a property."
    )
    fail: Literal["edges", "nodes"] = "edges"
    group_property: str | None = None
    both_directions: StrictBool = Field(default=False, description="All between two nodes fail together.")
    top: StrictInt | None = Field(default=None, ge=0)

    @field_validator("capacity", mode="before")
    @classmethod
    def _refuse_a_name(cls, capacity: Any) -> Any:
        """In Python and on the command line, `capacity` does take one."""
        if isinstance(capacity, str):
            raise InputError("capacity is one number for all. Give a property's name as capacityProperty.")
        return capacity

    def options(self, local: LocalOptions) -> LoadsOptions:
        if self.capacity is not None and self.capacity_property is not None:
            raise InputError("Give either capacity or capacityProperty.")
        return LoadsOptions(
            capacity=self.capacity if self.capacity_property is None else self.capacity_property,
            fail=self.fail,
            groups=self.group_property if local.groups is None else local.groups,
            both_directions=self.both_directions,
        )


class Traffic(Body):
    """The start of each answer."""

    demand: str
    unreachable_demand: float


class Part(Body):
    """For the plugin: some rows, and Neo4j's number for each node that they may name by its key."""

    rows: list[Any]
    keys: list[int | str]
    node_ids: list[int]
    nodes_fail: bool = False
    unreachable_demand: float = 0


def parts_of(
    frozen: FrozenNetwork,
    rows: Sequence[Any],
    body_of: Callable[[Any], Body],
    keys_in: Callable[[Any], list[Key | None]],
    **fields: Any,
) -> Iterator[Part]:
    """`body_of` turns a row into what is sent, and `keys_in` lists its nodes, among which may be `None`."""
    for part in part_slices(len(rows)):
        keys = list({key for row in rows[part] for key in keys_in(row) if key is not None})
        bodies = list(map(body_of, rows[part]))
        yield Part(rows=bodies, keys=keys, node_ids=frozen.node_ids(keys), **fields)


class Routed(NamedTuple):
    frozen: FrozenNetwork
    options: LoadsOptions
    loads: LinkLoads


def route_demand(network: Network, request: TrafficRequest, local: LocalOptions = NO_LOCAL_OPTIONS) -> Routed:
    options = request.options(local)
    frozen = network.without(request.failed_edges, request.failed_nodes).freeze()
    loads = frozen.link_loads(local.demand_query or request.demand, options, client=local.client)
    return Routed(frozen, options, loads)


class TrafficResult(Printable):
    """One view of a demand's loads. A subclass says what its rows are, and how each is shown."""

    ROW_BODY: ClassVar[type[Body]]
    FAILURE_FIELD: ClassVar[str]  # the field of that which holds the failure

    def __init__(self, routed: Routed, request: TrafficRequest, rows: Sequence[Any]) -> None:
        self.frozen = routed.frozen
        self.options = routed.options
        self.loads = routed.loads
        self.request = request
        self.all_rows = rows
        self.rows = rows[: request.top]
        self.shown: int | None = None  # for the command: how many rows it shows to people

    @abstractmethod
    def _row_body(self, row: Any) -> Body: ...

    @abstractmethod
    def _failure_of(self, row: Any) -> tuple[tuple[Any, ...], str | None]:
        """What fails in this row, and its name if it is a group."""

    @abstractmethod
    def _nodes_in(self, row: Any) -> list[Key | None]:
        """Besides those that fail."""

    @abstractmethod
    def _in_words(self, row: Any, labels: Labels) -> dict[str, Any]: ...

    @abstractmethod
    def _findings(self) -> Iterator[str]:
        """The lines above the table."""

    def parts(self) -> Iterator[Part]:
        nodes_fail = self.options.fail == "nodes"

        def keys_in(row: Any) -> list[Key | None]:
            failed, _ = self._failure_of(row)
            return [*self._nodes_in(row), *(failed if nodes_fail else ())]

        unreachable = self.loads.unreachable_demand
        return parts_of(
            self.frozen,
            self.rows,
            self._row_body,
            keys_in,
            nodes_fail=nodes_fail,
            unreachable_demand=unreachable,
        )

    def as_rows(self) -> Rows:
        """The fields of the answer over HTTP, then the ends of the edges that fail, and then all names."""
        field = self.FAILURE_FIELD
        records = []
        for row in self.rows:
            record = self._row_body(row).model_dump(by_alias=True)
            del record[field]
            records.append(record | self._failure_record(row))
        columns = [str(each.alias) for each in self.ROW_BODY.model_fields.values()]
        columns[columns.index(field)] = "failed"  # for now, as `named_rows` knows a failure by that name
        if self.options.fail == "edges":
            columns.append("links")
        named = named_rows(self.frozen, Rows(columns, records), self.options.fail)
        if field == "failed":
            new_name = {}
        else:
            new_name = {
                "failed": field,
                "failedNames": f"{field}Names",
                "links": f"{field}Links",
                "linkNames": f"{field}LinkNames",
            }
        columns = [new_name.get(column, column) for column in named.columns]
        values = ([record[column] for column in named.columns] for record in named.records)
        return Rows(columns, [dict(zip(columns, each, strict=True)) for each in values])

    def as_json(self) -> dict[str, Any]:
        loads = self.loads
        rows = self.as_rows().records
        return {"demand": loads.demand, "unreachableDemand": loads.unreachable_demand, "rows": rows}

    def as_text(self) -> Iterator[str | Rows]:
        yield f"Demand: {self.loads.demand}."
        if self.loads.unreachable_demand:
            volume = number(self.loads.unreachable_demand)
            yield f"A volume of {volume} has no route even now, and is left out."
        yield from self._findings()
        rows = self.rows[: self.shown]
        labels = self._labels(rows)
        shown = [self._in_words(row, labels) for row in rows]
        if shown:
            yield Rows(list(shown[0]), shown)
        if len(self.all_rows) > len(rows):
            yield more_line(len(self.all_rows) - len(rows))

    def _body_fields(self) -> dict[str, Any]:
        self.request.check_rows(len(self.rows), fix="Set top.")
        return {
            "demand": self.loads.demand,
            "unreachable_demand": self.loads.unreachable_demand,
            "rows": list(map(self._row_body, self.rows)),
        }

    def _failure_record(self, row: Any) -> dict[str, Any]:
        """As `Labels` and `failure_feature` take it."""
        failed, _ = self._failure_of(row)
        if self.options.fail == "nodes":
            return {"failed": list(failed)}
        return {"failed": list(failed), "links": [list(self.frozen.edge_ends(edge)) for edge in failed]}

    def _labels(self, rows: Sequence[Any]) -> Labels:
        records = []
        for row in rows:
            nodes = [key for key in self._nodes_in(row) if key is not None]
            records.append({**self._failure_record(row), "nodes": nodes, "edge": row.edge})
        return Labels(self.frozen, records, self.options.fail)

    def _failure_in_words(self, row: Any, labels: Labels) -> str:
        failed, group = self._failure_of(row)
        if group is not None and not self.options.both_directions:
            return group
        if not failed:
            return ""
        is_two_way = self.options.both_directions or not self.frozen.graph.directed
        if self.options.fail == "nodes":
            return labels.failures(self._failure_record(row))
        which = self._which_parallel(failed[0], labels) if len(failed) == 1 else ""
        if not is_two_way:
            return labels.failures(self._failure_record(row)) + which
        links: dict[frozenset[Key], str] = {}
        for source, target in map(self.frozen.edge_ends, failed):
            links.setdefault(frozenset([source, target]), f"{labels.node(source)} - {labels.node(target)}")
        return listed(list(links.values())) + labels.along(failed) + which

    def _link_in_words(self, link: Any, labels: Labels) -> str:
        name = labels.named_link(link.edge, link.source, link.target)
        return name + self._which_parallel(link.edge, labels)

    def _which_parallel(self, edge: Any, labels: Labels) -> str:
        """It is empty where the edge's ends or its name tell which it is."""
        if labels.edge(edge) or edge not in self._parallel_edges:
            return ""
        return f" (edge {edge})"

    @cached_property
    def _parallel_edges(self) -> set[Any]:
        links = [link for link in self.loads.rows() if link.source != link.target]
        counts = Counter((link.source, link.target) for link in links)
        return {link.edge for link in links if counts[link.source, link.target] > 1}


def is_overloaded(utilization: float | None) -> bool:
    """A link that is exactly full is not, however its shares were rounded."""
    return utilization is not None and utilization > 1 + _ROUNDING


def rounded(volume: float) -> float:
    """For people: a few digits, but all of those before the point."""
    if abs(volume) >= 10**_DIGITS_SHOWN:
        return float(round(volume))
    return float(f"{volume:.{_DIGITS_SHOWN}g}")


def percent(utilization: float) -> float:
    return round(100 * utilization, 1)
