"""Where a network lies on the Earth, and what its weights measure: for a graph, or for one in Neo4j."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np

from neo4j_frp.errors import InputError, choices, stored_repr
from neo4j_frp.graph.details import Details, Unit
from neo4j_frp.graph.graph import Graph
from neo4j_frp.graph.keys import Key, Keys
from neo4j_frp.graph.properties import Property
from neo4j_frp.kernels.csr import Floats

LARGEST_DEGREES = (180, 90)  # of longitude and latitude

_READ_POINTS = ":POINT"  # the node property of `with_lazy_points`
_HOW_TO_PLACE = "Give longitude and latitude in WGS 84, in a file of nodes or with --coordinates."


class Positions(NamedTuple):
    keys: Keys
    points: Floats  # node -> x, y; NaN where unknown
    system: Literal["degrees", "plane", "unknown"]  # as far as their source says

    @classmethod
    def of(
        cls,
        keys: Keys,
        coordinates: Mapping[Key, tuple[float, float]],
        system: Literal["degrees", "plane", "unknown"] = "unknown",
    ) -> "Positions":
        points = np.full((len(keys), 2), np.nan)
        if coordinates:
            points[keys.nodes(list(coordinates))] = list(coordinates.values())
        points[~np.isfinite(points).all(axis=1)] = np.nan
        return cls(keys, points, system)

    def point(self, key: Key) -> Floats:
        """NaN for a node without coordinates, or one that the graph lacks."""
        if key not in self.keys:
            return np.full(2, np.nan)
        point: Floats = self.points[self.keys.node(key)]
        return point

    def check_degrees(self, *, needed_by: str) -> None:
        """Refuse coordinates that cannot be longitude and latitude. If they only could be, say so."""
        if np.isnan(self.points).all():
            raise InputError(f"{needed_by} needs coordinates, and no node has any. {_HOW_TO_PLACE}")
        start = f"{needed_by} needs longitude and latitude, but"
        if self.system == "plane":
            raise InputError(f"{start} the nodes have Cartesian points. {_HOW_TO_PLACE}")
        too_large = np.flatnonzero((abs(self.points) > LARGEST_DEGREES).any(axis=1))
        if len(too_large):
            (key,) = self.keys.of(too_large[:1])
            x, y = (stored_repr(each, ".10g") for each in self.points[too_large[0]].tolist())
            raise InputError(
                f"{start} the node {stored_repr(key)} is at x={x}, y={y}. Those are projected, or in the "
                f"wrong order. {_HOW_TO_PLACE}"
            )
        if self.system == "unknown":
            choices.warning("The nodes' x and y are taken for longitude and latitude, in WGS 84.")


class Geography(Protocol):
    """In the database, each use is a read."""

    @property
    def unit(self) -> Unit | None:
        """What the weights measure, if that is known."""

    @property
    def credit(self) -> str | None:
        """The words with which a map must credit the data."""

    def positions(self) -> Positions: ...

    def edge_values(self, name: str, edges: Sequence[Any]) -> list[Any]:
        """For each edge, the value of this property, or `None`."""

    def edges_at(self, keys: Sequence[Key]) -> dict[Key, list[Any]]:
        """The edges into and out of each of these nodes, closed ones too."""

    def closed_edges(self) -> list[Any]:
        """Those that are marked as closed in the database, or that end at a node which is."""


class GraphGeography:
    """What came with a graph."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.unit = graph.details.unit
        self.credit = graph.details.credit

    def positions(self) -> Positions:
        graph = self._graph
        points = graph.details.points
        properties = graph.details.node_properties
        if points is None and _READ_POINTS in properties:
            return Positions(graph.keys, np.array(properties[_READ_POINTS].values), "degrees")
        if points is None:
            return Positions.of(graph.keys, {})
        are_degrees = self.credit is not None or any(map(means_longitude, properties))
        return Positions(graph.keys, points, "degrees" if are_degrees else "unknown")

    def edge_values(self, name: str, edges: Sequence[Any]) -> list[Any]:
        column = self._graph.details.edge_properties.get(name)
        if column is None:
            return [None] * len(edges)
        return [column.values[edge] for edge in edges]

    def edges_at(self, keys: Sequence[Key]) -> dict[Key, list[int]]:
        return edge_positions_at(self._graph, keys)

    def closed_edges(self) -> list[int]:
        return []


def with_lazy_points(details: Details, read_degrees: Callable[[], Positions]) -> Details:
    """For a copy of an oracle's graph, whose coordinates are read only if the user gives a place."""
    points = Property(lambda: read_degrees().points.tolist())
    return details._replace(points=None, node_properties={**details.node_properties, _READ_POINTS: points})


def edge_positions_at(graph: Graph, keys: Sequence[Key]) -> dict[Key, list[int]]:
    """A key that the graph lacks is left out."""
    edges_at: dict[Key, list[int]] = {key: [] for key in keys if key in graph.keys}
    is_wanted = np.zeros(graph.node_count, bool)
    is_wanted[graph.keys.nodes(list(edges_at))] = True
    for ends in (graph.tail, graph.head):
        edges = np.flatnonzero(is_wanted[ends])
        for key, edge in zip(graph.keys.of(ends[edges]), edges.tolist(), strict=True):
            edges_at[key].append(edge)
    return edges_at


def means_longitude(name: str) -> bool:
    return name.lower() in ("longitude", "lon", "long", "lng", "stop_lon")
