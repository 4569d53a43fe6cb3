"""The properties of edges and nodes: whatever a graph's source says of them besides ends and weights.

A property has a plain Python value for each edge or node, and `None` where it has none. A value is a
boolean, an integer, a float, text, a date or time, a `timedelta`, a point, or a list of those. A point is a
dictionary with `x` and `y`, or with `longitude` and `latitude`. One from Python may be anything.
"""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from neo4j_frp.errors import NotFoundError, short_repr, suggest
from neo4j_frp.kernels.csr import Ints

# Names with a meaning of their own
NAME = "name"  # what people call the edge or node
ZONE = "frpZone"  # true for a node that no route passes through
TURN_ID = "frpTurnId"  # what an edge is called in the lists of forbidden turns
NO_TURNS = "frpNoTurns"  # the edges that may not follow an edge
REVERSED = "frpReversed"  # true for an edge that was added as the way back along a row of a table
LABELS = ":LABEL"  # a node's labels in Neo4j, as a list
TYPE = ":TYPE"  # an edge's type in Neo4j

NOWHERE = -1  # in place of a row: the item has no value


class Property:
    """One property's values. They are made at their first use, since routing needs none of them."""

    def __init__(self, make_values: Callable[[], list[Any]]) -> None:
        self._make_values = make_values

    @classmethod
    def of(cls, values: list[Any]) -> "Property":
        return cls(lambda: values)

    @cached_property
    def values(self) -> list[Any]:
        return self._make_values()

    def at(self, rows: Ints) -> "Property":
        """The property whose item i has the value in `rows[i]`, or none if that is `NOWHERE`."""
        return Property(lambda: take([*self.values, None], rows))  # `NOWHERE` counts from the end

    def followed_by(self, other: "Property") -> "Property":
        return Property(lambda: self.values + other.values)

    def or_else(self, other: "Property") -> "Property":
        """This property, with its gaps filled from another."""

        def make_values() -> list[Any]:
            pairs = zip(self.values, other.values, strict=True)
            return [fallback if value is None else value for value, fallback in pairs]

        return Property(make_values)


Properties: TypeAlias = Mapping[str, Property]


def take(values: Sequence[Any], positions: Ints) -> list[Any]:
    """The values at these positions. An array of objects does that without a Python loop."""
    taken: list[Any] = np.fromiter(values, object, len(values))[positions].tolist()
    return taken


def properties_at(columns: Mapping[str, Any], position: int) -> dict[str, Any]:
    """By name, the values that one node or edge has in these columns."""
    return {name: values[position] for name, values in columns.items() if values[position] is not None}


def items_of(value: Any) -> Iterable[Any]:
    """The items of a list. Any other value is its own only item."""
    if isinstance(value, list | tuple | set):
        return value
    return (value,)


def unused_name(name: str, used: Container[str]) -> str:
    """The name if it is free, or else the first free one of `name_2`, `name_3` and so on."""
    candidate = name
    number = 1
    while candidate in used:
        number += 1
        candidate = f"{name}_{number}"
    return candidate


def plain_value(value: Any) -> Any:
    """A value of Python's own types, and `None` for NaN, which marks a gap in numpy and pandas."""
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]")  # with nanoseconds it would become an integer
    elif isinstance(value, np.timedelta64):
        value = value.astype("timedelta64[us]")
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, float) and value != value:
        return None
    return value


def plain_values(values: Iterable[Any]) -> list[Any]:
    """A new list with the `plain_value` of each item of a list, an array, a pandas series or the like."""
    if hasattr(values, "isna"):  # pandas has several more marks for a gap
        gaps = values.isna().tolist()
        return [None if is_gap else plain_value(value) for value, is_gap in zip(values, gaps, strict=True)]
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuU":  # booleans, integers and text
        return list(values.tolist())
    return [plain_value(value) for value in values]


def values_named(properties: Properties, name: str, *, of: str) -> list[Any]:
    """The values of one property. `of` is "edge" or "node", for the error if there is none of that name."""
    if not isinstance(name, str) or name not in properties:
        hint = suggest(str(name), properties) or " Check its name."
        raise NotFoundError(f"No {of} has the property {short_repr(name)}.{hint}")
    return properties[name].values


def group_by_value(values: list[Any]) -> dict[str, list[int]]:
    """For each value as text, the positions that have it. Each item of a list counts as a value."""
    groups: defaultdict[str, list[int]] = defaultdict(list)
    for position, value in enumerate(values):
        for name in {str(item) for item in items_of(value) if item is not None}:
            groups[name].append(position)
    return dict(sorted(groups.items()))
