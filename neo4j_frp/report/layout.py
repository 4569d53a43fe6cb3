"""Where to draw each node, bend and place: within the unit square, with north up."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Final, NamedTuple

import numpy as np

from neo4j_frp.errors import InputError
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.geography import LARGEST_DEGREES, Positions
from neo4j_frp.kernels.csr import Floats, Ints
from neo4j_frp.report.links import Links
from neo4j_frp.report.placement import complete
from neo4j_frp.report.source import Source

# The columns of an array of points.
_X: Final = 0
_Y: Final = 1

_EARTH_RADIUS = 6_371_000  # metres
_LARGEST_LATITUDE_DRAWN = 85
_NEAR_THE_ORIGIN = 2  # degrees
_WORLDWIDE = 120  # degrees of longitude
_FARTHEST_SHAPE = 0.01  # from its node, as a share of the map


class Mercator(NamedTuple):
    """Where the unit square lies in Mercator's projection, in radians. The scale bar follows from it."""

    bottom: float
    side: float


class Layout(NamedTuple):
    points: Floats  # node -> x, y
    first_bend: Ints  # link -> its first bend; one more entry ends the last link's
    bends: Floats  # bend -> x, y; those of a link lead from its tail to its head
    places: list[tuple[str, float, float]]  # the name, x and y of each village or quarter, largest first
    # These two are known only if the coordinates are longitudes and latitudes.
    mercator: Mercator | None
    metres: Floats | None  # link -> its length


class _Frame(NamedTuple):
    """Takes coordinates to the unit square."""

    is_geographic: bool
    corner: Floats
    side: float

    def fitted(self, coordinates: Floats) -> Floats:
        flat = _projected(coordinates) if self.is_geographic else coordinates
        points: Floats = (flat - self.corner) / self.side
        return points


def lay_out(source: Source, links: Links) -> Layout:
    shapes = {
        link: source.shapes[edge]
        for link, edge in enumerate(links.first_edge.tolist())
        if edge in source.shapes
    }
    given = source.positions.points.copy()
    if np.isnan(given).all():
        for link, shape in shapes.items():
            given[[links.tail[link], links.head[link]]] = shape[[0, -1]]
    points, frame = _fit(source.graph, source.positions._replace(points=given))

    bends = [np.empty((0, 2))]
    bend_counts = np.zeros(len(links), np.int64)
    for link, shape in shapes.items():
        if len(shape) > 2:
            bends.append(_bends(frame.fitted(shape), points[[links.tail[link], links.head[link]]]))
            bend_counts[link] = len(bends[-1])

    layout = Layout(
        points=points,
        first_bend=np.append(0, bend_counts.cumsum()),
        bends=np.concatenate(bends),
        places=_places(source, points, frame),
        mercator=None,
        metres=None,
    )
    if not frame.is_geographic:
        return layout
    mercator = Mercator(float(frame.corner[_Y]), frame.side)
    return layout._replace(mercator=mercator, metres=_lengths(layout, links, mercator))


def _places(source: Source, points: Floats, frame: _Frame) -> list[tuple[str, float, float]]:
    """Each area that has nodes. It lies where the source says, or else at the node in the middle of it."""
    nodes_in = defaultdict(list)
    for key, name in source.areas.items():
        nodes_in[str(name)].append(source.graph.keys.node(key))
    spots_of = defaultdict(list)
    for place in source.places if frame.is_geographic else ():
        spots_of[place.name].append((place.x, place.y))

    places = []
    for name in sorted(nodes_in, key=lambda name: -len(nodes_in[name])):
        own = points[nodes_in[name]]
        spots = frame.fitted(np.array(spots_of[name])) if name in spots_of else own
        x, y = spots[np.linalg.norm(spots - np.median(own, axis=0), axis=1).argmin()].tolist()
        places.append((name, x, y))
    return places


def _lengths(layout: Layout, links: Links, mercator: Mercator) -> Floats:
    """link -> metres. Each link has a straight piece before each of its bends, and one before its head."""
    starts = np.insert(layout.bends, layout.first_bend[:-1], layout.points[links.tail], axis=0)
    ends = np.insert(layout.bends, layout.first_bend[1:], layout.points[links.head], axis=0)
    stretch = np.cosh(mercator.bottom + mercator.side * (starts[:, _Y] + ends[:, _Y]) / 2)
    pieces = _EARTH_RADIUS * mercator.side * np.linalg.norm(ends - starts, axis=1) / stretch
    link_of_piece = np.repeat(np.arange(len(links)), np.diff(layout.first_bend) + 1)
    return np.bincount(link_of_piece, pieces, minlength=len(links)).astype(np.float64)


def positions(graph: Graph, coordinates: Mapping[Key, tuple[float, float]] | None) -> Floats:
    """A point (x, y) for each node."""
    points, _ = _fit(graph, checked_positions(graph, coordinates or {}))
    return points


def checked_positions(graph: Graph, coordinates: Mapping[Key, tuple[float, float]]) -> Positions:
    try:
        return Positions.of(graph.keys, coordinates)
    except InputError:  # an unknown key, which is a ValueError too
        raise
    except (ValueError, TypeError):
        raise InputError(
            "Coordinates must map keys to two numbers each. Give (x, y) or (lon, lat)."
        ) from None


def _fit(graph: Graph, given: Positions) -> tuple[Floats, _Frame]:
    is_geographic = _are_degrees(given)
    points = complete(graph, _projected(given.points) if is_geographic else given.points)
    corner = points.min(axis=0, initial=np.inf)
    side = float((points - corner).max(initial=0)) or 1.0
    return (points - corner) / side, _Frame(is_geographic, corner, side)


def _are_degrees(given: Positions) -> bool:
    points = given.points[np.isfinite(given.points).all(axis=1)]
    if len(points) == 0 or (abs(points) > LARGEST_DEGREES).any():
        return False
    if given.system != "unknown":
        return given.system == "degrees"
    # A drawing's coordinates may be as small. But they are whole, or start from (0, 0), where there is sea.
    if (points == points.round()).all():
        return False
    is_round_the_origin = (points.min(axis=0) < _NEAR_THE_ORIGIN) & (points.max(axis=0) > -_NEAR_THE_ORIGIN)
    return bool(np.ptp(points[:, _X]) > _WORLDWIDE or not is_round_the_origin.all())


def _projected(degrees: Floats) -> Floats:
    """By Mercator's projection, which keeps the shapes of streets at any latitude."""
    latitude = degrees[:, _Y].clip(-_LARGEST_LATITUDE_DRAWN, _LARGEST_LATITUDE_DRAWN)
    return np.column_stack((np.radians(degrees[:, _X]), np.arcsinh(np.tan(np.radians(latitude)))))


def _bends(shape: Floats, ends: Floats) -> Floats:
    """The inner points of a shape, which may be written either way round.

    It has none if it lies elsewhere than its ends, as when the nodes were given other coordinates.
    """
    gap_as_written = abs(shape[[0, -1]] - ends).max()
    gap_if_turned = abs(shape[[-1, 0]] - ends).max()
    if min(gap_as_written, gap_if_turned) > _FARTHEST_SHAPE:
        return shape[:0]
    return shape[1:-1] if gap_as_written <= gap_if_turned else shape[-2:0:-1]
