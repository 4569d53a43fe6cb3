"""The shapes of edges. A shape is the edge property `geometry`, as text, so that Neo4j can store it too.

The text is WKT, as OSMnx and PostGIS write it: `LINESTRING (7.42 43.73, 7.43 43.74)`, with x or longitude
first. It leads from the edge's source to its target.
"""

import re

import numpy as np

from neo4j_frp.kernels.csr import Floats

GEOMETRY = "geometry"

_LINE = re.compile(
    r"\s*(?:SRID=\d+;)?\s*(?:MULTI)?LINESTRING\s*(?:Z|M|ZM)?\s*\(\s*\(?(?P<points>[^()]+)\)?\s*\)\s*",
    re.IGNORECASE,
)


def points_of(value: object) -> Floats | None:
    """A row of x and y for each point of a shape, or `None` if the value is not one line of known points.

    Any other object is read by its text, which for a line of Shapely's is WKT. Heights are left out.

    >>> points_of("LINESTRING (7 43, 7.5 44)").tolist()
    [[7.0, 43.0], [7.5, 44.0]]
    >>> points_of("a bend") is None
    True
    """
    line = _LINE.fullmatch(str(value))
    if line is None:
        return None
    try:
        points = np.array([point.split()[:2] for point in line["points"].split(",")], np.float64)
    except ValueError:
        return None
    if len(points) < 2 or points.shape[1] != 2 or not np.isfinite(points).all():
        return None
    return points


def line_between(start: Floats, end: Floats, shape: object = None) -> Floats | None:
    """The points along an edge, from its node at `start` to that at `end`. Either is NaN if unknown.

    A shape that was written the other way round is turned, as for the way back along a row of a table.
    Without a shape the line is straight, or `None` if an end is unknown.

    >>> line_between(np.array([2, 0]), np.array([0, 0]), "LINESTRING (0 0, 1 1, 2 0)").tolist()
    [[2.0, 0.0], [1.0, 1.0], [0.0, 0.0]]
    """
    ends = np.array([start, end], np.float64)
    points = points_of(shape)
    if points is None:
        return ends if np.isfinite(ends).all() else None
    gap_as_written = np.nansum((points[[0, -1]] - ends) ** 2)
    gap_if_turned = np.nansum((points[[-1, 0]] - ends) ** 2)
    return points[::-1] if gap_if_turned < gap_as_written else points


def shape_text(points: Floats) -> str:
    """The value of the property `geometry` for a line through these points.

    >>> shape_text(np.array([[7, 43], [7.5, 44]]))
    'LINESTRING (7.0 43.0, 7.5 44.0)'
    """
    return text_through(point_texts(points))


def point_texts(points: Floats) -> list[str]:
    """Each point as a shape has it. Writing numbers is slow, so shapes that share points can share these."""
    return [f"{x} {y}" for x, y in points.tolist()]


def text_through(points: list[str]) -> str:
    """Act as `shape_text`, for the result of `point_texts`."""
    return f"LINESTRING ({', '.join(points)})"
