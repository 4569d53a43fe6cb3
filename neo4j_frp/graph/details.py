"""What a graph's source says besides its edges and weights. No engine reads any of it."""

from collections.abc import Callable, Container, Iterator, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from neo4j_frp.graph.properties import NOWHERE, Properties
from neo4j_frp.kernels.csr import Floats, Ids

Unit: TypeAlias = Literal["s", "m"]  # seconds or metres

# The properties of roads from OpenStreetMap, named as OSMnx names them
WAY_ID = "osmid"
LENGTH = "length"
TRAVEL_TIME = "travel_time"
PLACE = "place"  # ours, of a junction: the name of the nearest town, village or suburb

_OSM_CREDIT = "© OpenStreetMap contributors"
_OSM_UNITS: dict[str, Unit] = {LENGTH: "m", TRAVEL_TIME: "s"}


class Place(NamedTuple):
    """A named spot on the map, which need not be a node."""

    name: str
    kind: str  # as OpenStreetMap's `place` tag has it, such as city, village or suburb
    x: float
    y: float


def credit_for(edge_properties: Container[str]) -> str | None:
    """Whom data must be credited to whose edges have properties of these names."""
    return _OSM_CREDIT if WAY_ID in edge_properties else None


def unit_of(weight: str, edge_properties: Container[str]) -> Unit | None:
    """What the property `weight` measures. Only in OpenStreetMap's data does its name tell that."""
    return _OSM_UNITS.get(weight) if WAY_ID in edge_properties else None


class LazyNames(Sequence[str]):
    """Names that are made at their first use. Looking at the `first` few does not count as one."""

    def __init__(self, count: int, make_names: Callable[[], list[str]], first: Sequence[str] = ()) -> None:
        self._count = count
        self._make_names = make_names
        self._first = first

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, position: Any) -> Any:
        return self._names[position]

    def __iter__(self) -> Iterator[str]:
        yield from self._first
        yield from self._names[len(self._first) :]

    @cached_property
    def _names(self) -> list[str]:
        return self._make_names()


class Details(NamedTuple):
    """Each of the first three fields is `None` if it is known for no node or edge."""

    points: Floats | None = None  # node -> x, y; NaN where unknown
    names: Sequence[str] | None = None  # node -> name; empty where unknown
    edge_names: Sequence[str] | None = None  # edge -> name; empty where unknown
    edge_properties: Properties = MappingProxyType({})
    node_properties: Properties = MappingProxyType({})
    unit: Unit | None = None  # what the weights measure, if that is known
    credit: str | None = None  # the words with which a map of the data must credit it
    places: Sequence[Place] = ()

    def with_edge_names(self, names: Sequence[str] | None) -> "Details":
        """Return these details with a name for each edge, unless all of the names are empty."""
        if names is None or not any(names):
            return self
        return self._replace(edge_names=names)

    def with_points(self, node_count: int, nodes: Ids, points: Floats | None) -> "Details":
        """Return these details with `nodes[i]` at `points[i]`, wherever that point is known."""
        if points is None:
            return self
        is_known = np.isfinite(points).all(axis=1)
        if not is_known.any():
            return self
        merged = np.full((node_count, 2), np.nan) if self.points is None else self.points.copy()
        merged[nodes[is_known]] = points[is_known]
        return self._replace(points=merged)

    def with_names(self, node_count: int, nodes: Ids, names: Sequence[str] | None) -> "Details":
        """Return these details with `nodes[i]` called `names[i]`, wherever that name is not empty."""
        if names is None or not any(names):
            return self
        merged = [""] * node_count if self.names is None else list(self.names)
        for node, name in zip(nodes.tolist(), names, strict=True):
            if name:
                merged[node] = name
        return self._replace(names=merged)

    def with_node_properties(self, node_count: int, nodes: Ids, properties: Properties) -> "Details":
        """Return these details with item i of each property on `nodes[i]`, wherever it has a value."""
        if not properties:
            return self
        row_of_node = np.full(node_count, NOWHERE)
        row_of_node[nodes] = np.arange(len(nodes))
        merged = dict(self.node_properties)
        for name, listed in properties.items():
            by_node = listed.at(row_of_node)
            merged[name] = by_node.or_else(merged[name]) if name in merged else by_node
        return self._replace(node_properties=merged)
