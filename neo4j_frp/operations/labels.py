"""The names in a result: in place of keys for people, and in fields beside the keys for programs.

Names are read only here, when the command prints. So an answer over HTTP never waits for them.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import groupby
from typing import Any, Literal, TypeAlias

from neo4j_frp.graph import Key, Route
from neo4j_frp.graph.node_names import names_by_key, node_labels
from neo4j_frp.operations.geography import geography_of
from neo4j_frp.operations.network import FrozenNetwork
from neo4j_frp.operations.printable import Figure, Rows, bypass, listed, number, stops
from neo4j_frp.operations.roads import Junctions, in_unit, names_for_unnamed, rounded_count

Record: TypeAlias = Mapping[str, Any]
Fail: TypeAlias = Literal["edges", "nodes"]

# The fields of records that hold a node or an edge, or lists of them, and the field for the names of each.
# "failed" holds whichever of the two fails.
_NODE_FIELDS = {
    "source": "sourceName",
    "target": "targetName",
    "from": "fromName",
    "to": "toName",
    "node": "nodeName",
    "facility": "facilityName",
    "nodes": "nodeNames",
    "detour": "detourNames",
    "links": "linkNames",
    "worstLink": "worstLinkNames",
}
_EDGE_FIELDS = {"edge": "edgeName", "edges": "edgeNames"}
_FAILED_FIELD = {"failed": "failedNames"}

_MOST_EDGE_NAMES_SHOWN = 4
_MOST_STREETS_SHOWN = 5
_MOST_STOPS_SHOWN = 8

# The columns of tables for people that hold sums of weights, and those that hold trips or people.
_COST_COLUMNS = ("distance", "delta", "weight", "price", "extra cost", "worst delta")
_COUNT_COLUMNS = ("cut off", "lose cover", "delayed")


class Labels:
    """What to show people for the nodes and edges in some records. Those are read all at once.

    A network whose weights have a unit is one of roads. It goes by its streets, and its figures are rounded.
    """

    def __init__(self, frozen: FrozenNetwork, records: Iterable[Record], fail: Fail = "edges") -> None:
        keys, edges = _nodes_and_edges_in(records, fail)
        self._node_labels = node_labels(frozen.graph, frozen.captions, keys)
        self._edge_names = _names_by_edge(frozen, edges)
        geography = geography_of(frozen)
        self.unit = geography.unit
        self._junctions = None
        self._unnamed: dict[Any, str] = {}
        if self.unit:
            self._junctions = Junctions(geography, frozen.captions, keys)
            unnamed = [edge for edge in edges if edge not in self._edge_names]
            self._unnamed = names_for_unnamed(geography, unnamed)

    @property
    def are_of_roads(self) -> bool:
        return self._junctions is not None

    def node(self, key: Key) -> Key:
        """Its name, or else the streets that meet there, or else its key."""
        if self._junctions is None:
            return self._node_labels.get(key, key)
        return self._junctions.name(key, self._node_labels.get(key, ""))

    def cost(self, value: float) -> str:
        """A finite sum of weights, for a sentence."""
        return in_unit(value, self.unit) if self.unit else number(value)

    def count(self, value: float) -> str:
        """Of trips or people, for a sentence."""
        return rounded_count(value) if self.unit else number(value)

    def rounded(self, rows: Rows, costs: Sequence[str] = _COST_COLUMNS) -> Rows:
        """A table for people. For roads its figures get their unit, and a distance in seconds is a time."""
        if not self.unit:
            return rows
        words = dict.fromkeys(_COUNT_COLUMNS, self.count) | dict.fromkeys(costs, self.cost)
        headers = {"distance": "time", "extra cost": "extra time"} if self.unit == "s" else {}
        records = []
        for record in rows.records:
            shown = {}
            for column in rows.columns:
                value = record[column]
                if column in words and isinstance(value, int | float) and math.isfinite(value):
                    value = Figure(words[column](value))
                shown[headers.get(column, column)] = value
            records.append(shown)
        return Rows([headers.get(column, column) for column in rows.columns], records)

    def edge(self, edge: Any) -> str:
        """Its name, which may be empty."""
        return " ".join(self._edge_names.get(edge, self._unnamed.get(edge, "")).split())

    def along(self, edges: Iterable[Any]) -> str:
        """The names along some edges, in brackets after a space. It is empty if they have none."""
        names = [name for name, _ in groupby(filter(None, map(self.edge, edges)))]  # a street comes once
        if len(names) > _MOST_EDGE_NAMES_SHOWN:
            names[2:-1] = [f"({len(names) - 3} more)"]
        return f" [{listed(names)}]" if names else ""

    def streets(self, edges: Sequence[Any]) -> str:
        """Those along some edges of roads. Bits without a name are left out, unless that is all there is."""
        named = [edge for edge in edges if edge in self._edge_names] or edges
        return stops([name for name, _ in groupby(map(self.edge, named))], most=_MOST_STREETS_SHOWN)

    def way(self, nodes: Sequence[Key], edges: Sequence[Any]) -> str:
        """A whole route."""
        if self.are_of_roads:
            return self.streets(edges)
        return stops(list(map(self.node, nodes)), most=_MOST_STOPS_SHOWN) + self.along(edges)

    def headline(self, source: Key, target: Key, route: Route[Any] | None) -> str:
        start = self.node(source)
        end = self.node(target)
        if route is None:
            return f"{end} is cut off from {start}."
        links = "1 link" if len(route.edges) == 1 else f"{len(route.edges)} links"
        length = self.cost(route.distance) if self.unit else f"distance {number(route.distance)}"
        return f"From {start} to {end}: {length} over {links}."

    def link(self, source: Key, target: Key) -> str:
        return f"{self.node(source)} > {self.node(target)}"

    def named_link(self, edge: Any, source: Key, target: Key, *, both_ways: bool = False) -> str:
        if self._junctions is None:
            return self.link(source, target) + self.along([edge])
        street = self.edge(edge)
        start, end = self._ends_on(street, source, target)
        return f"{street}, between {start} and {end}" if both_ways else f"{street}, from {start} to {end}"

    def failures(self, record: Record) -> str:
        """The record's failed nodes; or its failed edges, by their ends and names."""
        if "links" not in record:
            return listed([str(self.node(key)) for key in record["failed"]])
        failures = zip(record["links"], record["failed"], strict=True)
        return listed([self.named_link(edge, *ends) for ends, edge in failures])

    def failure_row(self, record: Record) -> dict[str, Any]:
        """The record of a set of failures as people read it, with no delta when cut off."""
        delta = record["delta"] if record["reachable"] else None
        return {**record, "failed": self.failures(record), "delta": delta}

    def bypass(self, route: Route[Any], detour: Route[Any]) -> str:
        """Where a detour leaves the route, and what it takes until it rejoins it."""
        on_route = set(route.edges)
        own_edges = [edge for edge in detour.edges if edge not in on_route]
        if self.are_of_roads:
            return self.streets(own_edges)
        nodes = bypass(list(map(self.node, route.nodes)), list(map(self.node, detour.nodes)))
        return nodes + self.along(own_edges)

    def steps(self, records: Sequence[Record], other_columns: Sequence[str]) -> Rows:
        """A table with a row for each edge of a route. If any of them has a name, that gets a column."""
        if self.are_of_roads:
            return self.stretches([[record] for record in records], other_columns)
        shown = []
        for record in records:
            ends = {"from": self.node(record["from"]), "to": self.node(record["to"])}
            shown.append({**record, **ends, "name": self.edge(record["edge"])})
        columns = ["index", "from", "to"]
        if any(record["name"] for record in shown):
            columns.append("name")
        return Rows([*columns, *other_columns], shown)

    def by_street(self, records: Sequence[Record], alike_in: Sequence[str] = ()) -> list[list[Record]]:
        """The records of a route's edges, in runs along one street that look the same in these columns."""
        shown = self.rounded(Rows(alike_in, records)).records
        runs = groupby(range(len(records)), key=lambda at: (self.edge(records[at]["edge"]), shown[at]))
        return [[records[at] for at in places] for _, places in runs]

    def stretches(self, runs: Sequence[Sequence[Record]], other_columns: Sequence[str]) -> Rows:
        """A table with a row for each run of a route's edges. Its other columns are those of its last."""
        shown = []
        for run in runs:
            first = run[0]
            last = run[-1]
            street = self.edge(first["edge"])
            start, end = self._ends_on(street, first["from"], last["to"])
            index = Figure(first["index"] if first is last else f"{first['index']}-{last['index']}")
            shown.append({**last, "index": index, "street": street, "from": start, "to": end})
        return self.rounded(Rows(["index", "street", "from", "to", *other_columns], shown))

    def _ends_on(self, street: str, source: Key, target: Key) -> tuple[str, str]:
        assert self._junctions is not None
        start = self._junctions.seen_from(street, source)
        end = self._junctions.seen_from(street, target)
        if start == end and source != target:  # as where a street crosses with two carriageways
            return f"{start} (node {source})", f"node {target}"
        return start, end


class NameFields:
    """The names of the nodes and edges in some records, for JSON and CSV.

    There are fields for the nodes' names only if one of the nodes has a name, and likewise for the edges.
    They come after all other fields, and hold `None` for a node or edge that has no name.
    """

    def __init__(self, frozen: FrozenNetwork, records: Iterable[Record], fail: Fail = "edges") -> None:
        keys, edges = _nodes_and_edges_in(records, fail)
        node_fields, edge_fields = _fields(fail)
        kinds: list[tuple[Mapping[str, str], Mapping[Any, str]]] = [
            (node_fields, names_by_key(frozen.captions, keys)),
            (edge_fields, _names_by_edge(frozen, edges)),
        ]
        self._additions: dict[str, tuple[str, Callable[[Any], str | None]]] = {}
        for fields, names in kinds:
            if names:
                self._additions |= {field: (name_field, names.get) for field, name_field in fields.items()}

    def added_to(self, record: Record) -> dict[str, Any]:
        """The record with its names, and with those of any records that it has in lists."""
        named = dict(record)
        for field, value in record.items():
            if field in self._additions:
                name_field, name_of = self._additions[field]
                named[name_field] = _each_replaced(value, name_of)
            elif _is_list_of_records(value):
                named[field] = [self.added_to(each) for each in value]
        return named

    def columns_after(self, columns: Sequence[str]) -> list[str]:
        return [self._additions[column][0] for column in columns if column in self._additions]


def named_record(frozen: FrozenNetwork, record: Record, fail: Fail = "edges") -> dict[str, Any]:
    """For `as_json`."""
    return NameFields(frozen, [record], fail).added_to(record)


def named_rows(frozen: FrozenNetwork, rows: Rows, fail: Fail = "edges") -> Rows:
    """For `as_rows`."""
    fields = NameFields(frozen, rows.records, fail)
    columns = [*rows.columns, *fields.columns_after(rows.columns)]
    return Rows(columns, [fields.added_to(record) for record in rows.records])


def _fields(fail: Fail) -> tuple[Mapping[str, str], Mapping[str, str]]:
    """Those that hold nodes, and those that hold edges."""
    if fail == "nodes":
        return _NODE_FIELDS | _FAILED_FIELD, _EDGE_FIELDS
    return _NODE_FIELDS, _EDGE_FIELDS | _FAILED_FIELD


def _nodes_and_edges_in(records: Iterable[Record], fail: Fail) -> tuple[list[Key], list[Any]]:
    node_fields, edge_fields = _fields(fail)
    keys: set[Key] = set()
    edges: set[Any] = set()
    pending = list(records)
    while pending:
        for field, value in pending.pop().items():
            if field in node_fields:
                keys.update(_items_in(value))
            elif field in edge_fields:
                edges.update(_items_in(value))
            elif _is_list_of_records(value):
                pending += value
    return list(keys), list(edges)


def _names_by_edge(frozen: FrozenNetwork, edges: list[Any]) -> dict[Any, str]:
    names = frozen.captions.of_edges(edges)
    return {edge: name for edge, name in zip(edges, names, strict=True) if name.strip()}


def _is_list_of_records(value: Any) -> bool:
    return isinstance(value, list) and len(value) > 0 and isinstance(value[0], dict)


def _items_in(value: Any) -> Iterable[Any]:
    """A field holds nothing, an item, a list of items, or a list of pairs."""
    if value is None:
        return []
    if not isinstance(value, list):
        return [value]
    if value and isinstance(value[0], list):
        return [item for pair in value for item in pair]
    return value


def _each_replaced(value: Any, name_of: Callable[[Any], str | None]) -> Any:
    if isinstance(value, list):
        return [_each_replaced(each, name_of) for each in value]
    return name_of(value)
