"""Decide which properties an import writes, and under which names. Whatever it changes, it says."""

import logging
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from neo4j.spatial import CartesianPoint, Point, WGS84Point

from neo4j_frp.database.names import check_name
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.read.closures import closes
from neo4j_frp.database.write.import_values import Unstorable, as_text, storable
from neo4j_frp.errors import InputError, choices, short_repr
from neo4j_frp.graph import Graph
from neo4j_frp.graph.properties import LABELS, NAME, TYPE, ZONE, unused_name

log = logging.getLogger(__name__)

Columns: TypeAlias = dict[str, list[Any]]  # a property's name -> a value or `None` for each node or edge

LABELS_PROPERTY = "labels"  # where the file's labels go if they cannot be labels
TYPE_PROPERTY = "type"  # and its types
_LOCATION = "location"
_FAILED = Projection.model_fields["failed_property"].default
_LONGEST_MENDED_NAME = 200


def node_columns(graph: Graph, *, key: str, labels_as_property: bool) -> Columns:
    """All that the nodes get, their keys included."""
    from_file = dict(graph.node_properties)
    labels = from_file.pop(LABELS, None)
    columns = _ColumnSet("node", from_file)
    columns.reserve(key, graph.nodes, "keys")
    columns.add_names(graph.details.names)
    if graph.zones:
        zones = set(graph.zones)
        columns.add(ZONE, [True if node in zones else None for node in graph.nodes], "zones")
    has_own_points = any(isinstance(value, dict) for value in from_file.get(_LOCATION, []))
    if graph.details.points is not None and not has_own_points:
        columns.add(_LOCATION, _points(graph.details.points), "coordinates")
    columns.add_those_of_the_file()
    if labels is not None and labels_as_property:
        columns.add(LABELS_PROPERTY, _storable_values(LABELS, labels, of="node"), "labels")
    return columns.values


def edge_columns(graph: Graph, *, weight: str, types_as_property: bool) -> Columns:
    """All that the relationships get, their weights included."""
    from_file = dict(graph.edge_properties)
    types = from_file.pop(TYPE, None)
    columns = _ColumnSet("relationship", from_file)
    columns.reserve(weight, graph.plain_weights(), "weights")
    has_listed_names = any(isinstance(name, list) for name in from_file.get(NAME, []))
    if not has_listed_names:  # an edge along two streets must stay in the group of each
        columns.add_names(graph.details.edge_names)
    for name, stated in graph.turn_properties().items():
        columns.add(name, stated.values, "forbidden turns")
    columns.add_those_of_the_file()
    if types is not None and types_as_property:
        columns.add(TYPE_PROPERTY, _storable_values(TYPE, types, of="relationship"), "types")
    return columns.values


def is_usable_name(name: str) -> bool:
    try:
        check_name(name)
    except InputError:
        return False
    return True


class _ColumnSet:
    """The first column to ask for a name keeps it. A later one shares it only if their values agree."""

    def __init__(self, of: str, from_file: Mapping[str, list[Any]]) -> None:
        self.values: Columns = {}
        self._of = of
        self._from_file = from_file
        self._content: dict[str, str] = {}  # a property's name -> what it holds, in words
        self._given_instead: defaultdict[str, list[str]] = defaultdict(list)  # for a name that was taken

    def reserve(self, name: str, values: list[Any], content: str) -> None:
        self.values[name] = values
        self._content[name] = content

    def add(self, name: str, values: list[Any], content: str) -> None:
        if name not in self.values:
            self.reserve(name, values, content)
            return
        for taken in (name, *self._given_instead[name]):
            pairs = list(zip(self.values[taken], values, strict=True))
            if all(_agree(first, second) for first, second in pairs):
                self.values[taken] = [second if first is None else first for first, second in pairs]
                return
        free_name = unused_name(name, {*self.values, *self._from_file})
        choices.warning(
            f"The {self._of} property {short_repr(name)} holds the {self._content[name]}, so the file's "
            f"{content} go into {short_repr(free_name)}."
        )
        self.reserve(free_name, values, content)
        self._given_instead[name].append(free_name)

    def add_names(self, names: Sequence[str] | None) -> None:
        if names is not None:
            self.add(NAME, _storable_values(NAME, [name or None for name in names], of=self._of), "names")

    def add_those_of_the_file(self) -> None:
        for name, values in self._from_file.items():
            stored_values = _storable_values(name, values, of=self._of)
            self.add(self._usable(name), stored_values, f"values of {short_repr(name)}")
        if self._content.get(_FAILED) == f"values of {short_repr(_FAILED)}":
            count = sum(map(closes, self.values[_FAILED]))
            log.warning(
                f"In Neo4j the property {short_repr(_FAILED)} closes a {self._of} while it is true, which it "
                f"is for {count:,} of the file's. To ignore it, build with another --failed-property."
            )

    def _usable(self, name: str) -> str:
        if is_usable_name(name):
            return name
        characters = [each if is_usable_name(each) else "_" for each in name[:_LONGEST_MENDED_NAME]]
        mended = unused_name("".join(characters) or "_", {*self.values, *self._from_file})
        log.warning(
            f"Cannot use {short_repr(name)} as the name of a {self._of} property, so it becomes "
            f"{short_repr(mended)}."
        )
        return mended


def _agree(first: Any, second: Any) -> bool:
    """The key '7' agrees with a column that was read as the number 7."""
    return first is None or second is None or first == second or str(first) == str(second)


def _storable_values(name: str, values: list[Any], *, of: str) -> list[Any]:
    stored = []
    reasons = []
    for value in values:
        try:
            stored.append(storable(value))
        except Unstorable as reason:
            stored.append(as_text(value))
            reasons.append(str(reason))
    if reasons:
        log.warning(
            f"The {of} property {short_repr(name)} has {reasons[0]}, which Neo4j cannot store. Such values "
            f"are written as text ({len(reasons):,} in all)."
        )
    return stored


def _points(points: Any) -> list[Point | None]:
    """They are geographic if all of them could be degrees."""
    kind = CartesianPoint if (abs(points) > (180, 90)).any() else WGS84Point
    return [None if math.isnan(point[0]) else kind(point) for point in points.tolist()]
