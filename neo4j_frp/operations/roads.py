"""How people speak of roads: by streets and their crossings, and in rounded minutes or metres."""

import math
from collections.abc import Sequence
from typing import Any

from neo4j_frp.graph import Key
from neo4j_frp.graph.captions import Captions
from neo4j_frp.graph.details import WAY_ID, Unit
from neo4j_frp.graph.geography import Geography
from neo4j_frp.graph.properties import items_of

_MOST_STREETS_IN_A_NAME = 2


class Junctions:
    """The streets that meet at some nodes. A junction's key tells a reader nothing."""

    def __init__(self, geography: Geography, captions: Captions, keys: Sequence[Key]) -> None:
        edges_at = geography.edges_at(keys)
        edges = list({edge for each in edges_at.values() for edge in each})
        name_of = dict(zip(edges, captions.of_edges(edges), strict=True))
        self._streets = {
            key: sorted({" ".join(name_of[edge].split()) for edge in each} - {""})
            for key, each in edges_at.items()
        }

    def name(self, key: Key, label: str) -> str:
        """Its own `label`, or else two streets that meet there. Without as many, the key is needed too."""
        streets = self._streets.get(key, [])
        if label and not label.startswith("on "):  # which suits no sentence
            return label.replace(f"({key})", f"(node {key})")
        if len(streets) >= _MOST_STREETS_IN_A_NAME:
            return " / ".join(streets[:_MOST_STREETS_IN_A_NAME])
        return f"{streets[0]} (node {key})" if streets else f"node {key}"

    def seen_from(self, street: str, key: Key) -> str:
        """Another street that meets this one there, or else the key."""
        others = (other for other in self._streets.get(key, []) if other != street)
        return next(others, f"node {key}")


def names_for_unnamed(geography: Geography, edges: Sequence[Any]) -> dict[Any, str]:
    """Such as "service way 123", by which `--fail-way` closes it, and the map's editors find it."""
    classes = geography.edge_values("highway", edges)
    ways = geography.edge_values(WAY_ID, edges)
    names = {}
    for edge, road_class, way in zip(edges, classes, ways, strict=True):
        if way is not None:
            kind = str(next(iter(items_of(road_class)), None) or "unnamed").replace("_", " ")
            names[edge] = f"{kind} way {'+'.join(map(str, items_of(way)))}"
    return names


def in_unit(value: float, unit: Unit) -> str:
    """A finite time or length, as exactly as a map can tell it.

    >>> [in_unit(seconds, "s") for seconds in (0, 0.01, 4.26, 59.7, 252, 3599.8, 4000, 4e6)]
    ['0 s', '< 0.1 s', '4.3 s', '1 min 00 s', '4 min 12 s', '1 h 00 min', '1 h 07 min', '1,111 h']
    >>> [in_unit(metres, "m") for metres in (12.4, 999.7, 12345, 1234567)]
    ['12 m', '1.00 km', '12.3 km', '1,235 km']
    """
    if value < 0:
        return f"-{in_unit(-value, unit)}"
    if 0 < value < 0.1:
        return f"< 0.1 {unit}"
    if value < 10:
        return f"{round(value, 1):g} {unit}"
    return _time(round(value)) if unit == "s" else _length(round(value))


def rounded_count(value: float) -> str:
    """Of trips or people, which an estimate leaves with a fraction.

    >>> rounded_count(12345.678), rounded_count(2.345), rounded_count(0.0)
    ('12,346', '2.35', '0')
    """
    return f"{value:,.0f}" if abs(value) >= 100 and math.isfinite(value) else f"{value:.3g}"


def _time(seconds: int) -> str:
    if seconds < 60:
        return f"{seconds} s"
    if seconds < 3600:
        return f"{seconds // 60} min {seconds % 60:02} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours < 100 else f"{seconds / 3600:,.0f} h"


def _length(metres: int) -> str:
    if metres < 1000:
        return f"{metres} m"
    decimals = 2 if metres < 10_000 else 1 if metres < 100_000 else 0
    return f"{metres / 1000:,.{decimals}f} km"
