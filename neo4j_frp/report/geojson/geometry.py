"""GeoJSON's geometries, from points in degrees."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from neo4j_frp.kernels.csr import Floats

Position: TypeAlias = list[float]  # longitude, latitude
Geometry: TypeAlias = dict[str, Any]

_DECIMALS = 7  # about a centimetre, as in OpenStreetMap


def point_geometry(points: list[Floats]) -> Geometry | None:
    positions = [np.round(point, _DECIMALS).tolist() for point in points]
    return _one_or_many("Point", positions)


def line_geometry(lines: Iterable[Floats]) -> Geometry | None:
    """Each line is joined to the last if it goes on from there, and all are cut at the antimeridian."""
    joined: list[list[Position]] = []
    for line in lines:
        positions = np.round(line, _DECIMALS).tolist()
        if joined and joined[-1][-1] == positions[0]:
            joined[-1] += positions[1:]
        else:
            joined.append(positions)
    return _one_or_many("LineString", [part for line in joined for part in _cut_at_the_antimeridian(line)])


def _one_or_many(kind: str, parts: list[Any]) -> Geometry | None:
    if not parts:
        return None
    if len(parts) == 1:
        return {"type": kind, "coordinates": parts[0]}
    return {"type": f"Multi{kind}", "coordinates": parts}


def _cut_at_the_antimeridian(line: list[Position]) -> list[list[Position]]:
    """A step of more than 180 degrees goes round the other way, which is shorter.

    >>> _cut_at_the_antimeridian([[170.0, 0.0], [-170.0, 10.0]])
    [[[170.0, 0.0], [180.0, 5.0]], [[-180.0, 5.0], [-170.0, 10.0]]]
    """
    parts = [[line[0]]]
    for (longitude, latitude), position in pairwise(line):
        next_longitude, next_latitude = position
        if abs(next_longitude - longitude) > 180:
            edge = 180.0 if longitude > 0 else -180.0
            width = next_longitude + 2 * edge - longitude
            share = (edge - longitude) / width if width else 0.0
            crossing = round(latitude + share * (next_latitude - latitude), _DECIMALS)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append(position)
    # A line that only starts or ends on the antimeridian leaves a part without length.
    return [part for part in parts if any(each != part[0] for each in part)] or parts[:1]
