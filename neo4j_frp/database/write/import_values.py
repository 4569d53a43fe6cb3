"""Turn a graph's values into ones that a Neo4j property can hold, in the types that the driver reads back."""

import json
import math
from datetime import date, time, timedelta, tzinfo
from typing import Any

from neo4j.spatial import CartesianPoint, Point, WGS84Point
from neo4j.time import Duration

_INTEGERS = range(-(2**63), 2**63)
_GEOGRAPHIC_AXES = (("longitude", "latitude"), ("longitude", "latitude", "height"))
_CARTESIAN_AXES = (("x", "y"), ("x", "y", "z"))


class Unstorable(Exception):
    """Neo4j cannot hold a value as it is. The argument says what kind of value that is."""


class _TimeOffset(tzinfo):
    """The driver asks a time's zone for its offset at that time, which `datetime.timezone` refuses to say."""

    def __init__(self, offset: timedelta) -> None:
        self._offset = offset

    def utcoffset(self, moment: Any) -> timedelta:
        return self._offset

    def dst(self, moment: Any) -> None:
        return None

    def tzname(self, moment: Any) -> None:
        return None


def storable(value: Any) -> Any:
    """The same value, as the driver takes it. Raises `Unstorable` if there is no such thing."""
    if isinstance(value, list | tuple):
        return _storable_list(value)
    return _storable_item(value)


def as_text(value: Any) -> str | list[str]:
    """What stands in for an unstorable value. A list stays one, so that each item can still name a group."""
    if isinstance(value, list | tuple):
        return [_item_as_text(item) for item in value if item is not None]
    return _item_as_text(value)


def heap_bytes(value: Any) -> int:
    """About what the server needs to receive a value or a whole row, and to hold it in a transaction."""
    if isinstance(value, str):
        return 100 + 3 * len(value)
    if isinstance(value, list):
        return 100 + sum(map(heap_bytes, value))
    if isinstance(value, dict):
        return sum(150 + len(name) + heap_bytes(each) for name, each in value.items())
    return 50


def _storable_item(value: Any) -> Any:
    if value is None or isinstance(value, bool | float | date):
        return value
    if isinstance(value, time):
        offset = value.utcoffset()
        return value.replace(tzinfo=None if offset is None else _TimeOffset(offset))
    if isinstance(value, int):
        if value not in _INTEGERS:
            raise Unstorable("an integer of more than 64 bits")
        return value
    if isinstance(value, str):
        if not value.isascii() and _valid_unicode(value) != value:
            raise Unstorable("broken Unicode")
        return value
    if isinstance(value, timedelta):
        return Duration(days=value.days, seconds=value.seconds, microseconds=value.microseconds)
    if isinstance(value, dict):
        return _point(value)
    if isinstance(value, list | tuple):
        raise Unstorable("a list of lists")
    raise Unstorable(f"a value of the type {type(value).__name__}")


def _storable_list(values: list[Any] | tuple[Any, ...]) -> list[Any]:
    items = [_storable_item(value) for value in values]
    if any(item is None for item in items):
        raise Unstorable("a list with a gap")
    kinds = set(map(_kind, items))
    if len(kinds) <= 1:
        return items
    if kinds == {"int", "float"} and all(float(item) == item for item in items):
        return [float(item) for item in items]
    raise Unstorable("a list of mixed types")


def _kind(item: Any) -> str:
    """The items of a stored list must all have one kind."""
    if isinstance(item, Point):
        return f"point {item.srid}"
    if getattr(item, "tzinfo", None) is not None:
        return f"zoned {type(item).__name__}"
    return type(item).__name__


def _point(fields: dict[Any, Any]) -> Point:
    for axes in _GEOGRAPHIC_AXES + _CARTESIAN_AXES:
        coordinates = [fields.get(axis) for axis in axes]
        if len(fields) == len(axes) and all(map(_is_coordinate, coordinates)):
            if axes in _CARTESIAN_AXES:
                return CartesianPoint(fields[axis] for axis in axes)
            if abs(fields["longitude"]) > 180 or abs(fields["latitude"]) > 90:
                raise Unstorable("a point that is not on the globe")
            return WGS84Point(fields[axis] for axis in axes)
    raise Unstorable("a map")


def _is_coordinate(value: Any) -> bool:
    if isinstance(value, float):
        return math.isfinite(value)
    return type(value) is int and value in _INTEGERS


def _item_as_text(value: Any) -> str:
    if isinstance(value, dict):
        value = {str(name): each for name, each in value.items()}
    if isinstance(value, dict | list | tuple):
        value = json.dumps(value, default=str, ensure_ascii=False)
    return _valid_unicode(str(value))


def _valid_unicode(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()
