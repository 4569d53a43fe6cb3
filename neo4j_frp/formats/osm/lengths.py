"""Distances on the Earth."""

import numpy as np

from neo4j_frp.kernels.csr import Floats

_EARTH_RADIUS = 6_371_009  # metres, the mean


def metres_between(starts: Floats, ends: Floats) -> Floats:
    """The distances along the great circle between two lists of points, by the haversine formula."""
    start_longitude, start_latitude = np.radians(starts).T
    end_longitude, end_latitude = np.radians(ends).T
    north_south = np.sin((end_latitude - start_latitude) / 2) ** 2
    east_west = np.sin((end_longitude - start_longitude) / 2) ** 2
    haversine = north_south + np.cos(start_latitude) * np.cos(end_latitude) * east_west
    metres: Floats = 2 * _EARTH_RADIUS * np.arcsin(np.sqrt(haversine.clip(0, 1)))
    return metres


def in_space(points: Floats) -> Floats:
    """Each longitude and latitude as metres from the Earth's centre, along three axes."""
    longitude, latitude = np.radians(points).T
    from_axis = np.cos(latitude)
    axes = [from_axis * np.cos(longitude), from_axis * np.sin(longitude), np.sin(latitude)]
    metres: Floats = _EARTH_RADIUS * np.column_stack(axes)
    return metres
