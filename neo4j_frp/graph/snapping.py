"""From a latitude and a longitude to the nearest node of the main network."""

import logging
import math
import re
from collections import Counter
from collections.abc import Callable
from numbers import Real

import numpy as np

from neo4j_frp.errors import InputError, choices, short_repr, stored_repr
from neo4j_frp.graph.geography import GraphGeography, Positions
from neo4j_frp.graph.graph import Graph
from neo4j_frp.graph.keys import Key
from neo4j_frp.kernels.csr import Floats

log = logging.getLogger(__name__)

_DECIMAL = r"[-+]?[0-9]{1,3}\.[0-9]{1,20}"
_NUMBER = r"[-+]?[0-9]{1,3}(?:\.[0-9]{1,20})?"
# Without the @, whole numbers are more likely two keys, or one number with a decimal comma.
_COORDINATES = re.compile(rf"({_DECIMAL}) *, *({_DECIMAL})|@({_NUMBER}) *, *({_NUMBER})")

NEEDS_DEGREES = "Finding a node by its place"  # the start of an error

_EARTH_RADIUS = 6_371_009  # metres, on average
_FAR = 250  # metres
_MARGIN = 0.02  # degrees round the network's nodes that still count as its area
_MOST_MESSAGES = 10  # of each kind, as a file may have thousands of places


def coordinates_in(text: str) -> tuple[float, float] | None:
    """The latitude and the longitude that a text spells, if it does.

    >>> coordinates_in("43.73, 7.42"), coordinates_in("@-34,151"), coordinates_in("43,7")
    ((43.73, 7.42), (-34.0, 151.0), None)
    """
    found = _COORDINATES.fullmatch(text.strip())
    if found is None:
        return None
    latitude, longitude = (float(number) for number in found.groups() if number is not None)
    return latitude, longitude


def _by_key(key: Key) -> str:
    return f"the node {stored_repr(key)}"


class Snapper:
    """It says where each place has snapped. `describe` quotes a node for that."""

    def __init__(self, graph: Graph, positions: Positions, describe: Callable[[Key], str] = _by_key) -> None:
        from scipy.spatial import KDTree

        from neo4j_frp.graph.main_network import main_network

        is_placed = np.isfinite(positions.points).all(axis=1)
        self._nodes = np.flatnonzero(main_network(graph) & is_placed)
        if len(self._nodes) == 0:
            raise InputError("No node of the main network has coordinates. Name the node by its key.")
        self._keys = graph.keys
        self._describe = describe
        self._tree = KDTree(_on_the_sphere(positions.points[self._nodes]), balanced_tree=False)
        self._south_west = positions.points[is_placed].min(axis=0) - _MARGIN
        self._north_east = positions.points[is_placed].max(axis=0) + _MARGIN
        self._message_counts: Counter[str] = Counter()

    @classmethod
    def of(cls, graph: Graph) -> "Snapper":
        """By the graph's own coordinates."""
        positions = GraphGeography(graph).positions()
        positions.check_degrees(needed_by=NEEDS_DEGREES)
        return cls(graph, positions)

    def node_at(self, *, latitude: float, longitude: float) -> Key:
        """See `Graph.node_at`."""
        for value in (latitude, longitude):
            if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
                raise InputError(f"A latitude or longitude is a number of degrees, not {short_repr(value)}.")
        place = f"Latitude {latitude:.10g}, longitude {longitude:.10g}"
        swapped = f"{'@' if longitude < 0 else ''}{float(longitude)},{float(latitude)}"  # as it can be typed
        is_in_the_area_if_swapped = self._is_in_the_area(latitude=longitude, longitude=latitude)
        if is_in_the_area_if_swapped and not self._is_in_the_area(latitude=latitude, longitude=longitude):
            raise InputError(
                f"{place} is outside the network, but the other order is on it. "
                f"The latitude comes first: did you mean {swapped}?"
            )
        if abs(latitude) > 90 or abs(longitude) > 180:
            raise InputError(f"{place} is not on the Earth. Give a latitude up to 90, and then a longitude.")

        key, metres = self._nearest(latitude=latitude, longitude=longitude)
        if metres <= _FAR:
            self._say(choices, lambda: f"{place} snaps to {self._describe(key)}, {_length(metres)} away.")
            return key
        advice = "Check the place."
        if is_in_the_area_if_swapped and self._nearest(latitude=longitude, longitude=latitude)[1] <= _FAR:
            advice = f"The latitude comes first: did you mean {swapped}?"
        self._say(
            log,
            lambda: (
                f"{place} is far from the main network. It snaps to {self._describe(key)}, "
                f"{_length(metres)} away. {advice}"
            ),
        )
        return key

    def _nearest(self, *, latitude: float, longitude: float) -> tuple[Key, float]:
        (direction,) = _on_the_sphere(np.array([[longitude, latitude]], np.float64))
        chord, place = self._tree.query(direction)
        (key,) = self._keys.of([self._nodes[place]])
        return key, 2 * _EARTH_RADIUS * math.asin(min(1, chord / 2))

    def _is_in_the_area(self, *, latitude: float, longitude: float) -> bool:
        point = (longitude, latitude)
        return bool((self._south_west <= point).all() and (self._north_east >= point).all())

    def _say(self, logger: logging.Logger, message: Callable[[], str]) -> None:
        self._message_counts[logger.name] += 1
        count = self._message_counts[logger.name]
        if count <= _MOST_MESSAGES:
            logger.warning(message())
        elif count == _MOST_MESSAGES + 1:
            what = "snap nearby" if logger is choices else f"are over {_FAR} m from the main network"
            logger.warning(f"More places {what}. Only the first {_MOST_MESSAGES} are listed.")


def _on_the_sphere(points: Floats) -> Floats:
    """Unit vectors, among which the nearest is the nearest on the Earth, even across the antimeridian."""
    longitude, latitude = np.radians(points).T
    width = np.cos(latitude)
    return np.column_stack([width * np.cos(longitude), width * np.sin(longitude), np.sin(latitude)])


def _length(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 1000 else f"{metres / 1000:,.1f} km"
