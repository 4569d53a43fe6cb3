"""Select the edges and nodes whose property has a value that someone has typed, whatever the value's type."""

import logging
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple, Protocol, TypeVar

from pydantic import TypeAdapter, ValidationError

from neo4j_frp.errors import NotFoundError, short_repr, stored_repr, suggest
from neo4j_frp.graph.graph import Graph
from neo4j_frp.graph.keys import Key
from neo4j_frp.graph.node_names import folded, suggest_similar
from neo4j_frp.graph.properties import NAME, Properties, Property, items_of

log = logging.getLogger(__name__)

Item = TypeVar("Item")

_INTEGER = re.compile(r"[-+]?[0-9]{1,100}")
_DECIMAL = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_BOOLEANS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_TIME_TYPES = (datetime, date, time, timedelta)
_MOST_VALUES_LISTED = 12


class PropertyReader(Protocol):
    """The properties of a graph, or of a projection. An edge or node without a value is left out."""

    def of_nodes(self, name: str) -> Mapping[Key, Any]: ...

    def of_edges(self, name: str) -> Mapping[Any, Any]:
        """An edge is its position in a graph, or in the database its element id."""

    def names(self) -> set[str]: ...


class GraphProperties:
    """The properties that came with a graph."""

    def __init__(self, graph: Graph) -> None:
        details = graph.details
        self._graph = graph
        self._node_properties = _with_names(details.node_properties, details.names)
        self._edge_properties = _with_names(details.edge_properties, details.edge_names)

    def of_nodes(self, name: str) -> dict[Key, Any]:
        return _values_by_item(self._node_properties, name, self._graph.nodes)

    def of_edges(self, name: str) -> dict[int, Any]:
        return _values_by_item(self._edge_properties, name, range(self._graph.edge_count))

    def names(self) -> set[str]:
        return {*self._edge_properties, *self._node_properties}


def _with_names(properties: Properties, names: Sequence[str] | None) -> Properties:
    """Names are the property `name`, as after an import, even if the file has them under another header."""
    if names is None or NAME in properties:
        return properties
    return {**properties, NAME: Property(lambda: [name or None for name in names])}


def _values_by_item(properties: Properties, name: str, items: Iterable[Item]) -> dict[Item, Any]:
    if name not in properties:
        return {}
    pairs = zip(items, properties[name].values, strict=True)
    return {item: value for item, value in pairs if value is not None}


class Selection(NamedTuple):
    edges: list[Any]
    nodes: list[Key]


def select(properties: PropertyReader, name: str, text: str) -> Selection:
    """Every edge and every node whose property has the value that the text spells, or a list with it.

    Text must match exactly. Only if nothing does, it may differ as far as `folded` allows.

    Raises:
        NotFoundError: Nothing has the property, or nothing has that value.
    """
    edge_values = properties.of_edges(name)
    node_values = properties.of_nodes(name)
    values = [*edge_values.values(), *node_values.values()]
    if not values:
        raise _unknown_property(name, properties.names())

    stored_texts = {item for value in values for item in items_of(value) if isinstance(item, str)}
    folded_text = folded(text)
    spellings = {each for each in stored_texts if folded(each) == folded_text}
    if text in spellings and len(spellings) > 1:
        others = " or ".join(stored_repr(each) for each in sorted(spellings - {text}))
        log.warning(
            f"The property {short_repr(name)} also has the value {others}, which is not taken for "
            f"{short_repr(text)}. Give that spelling too, if it means the same."
        )
        spellings = {text}

    wanted = _WantedValue(text, spellings)
    selection = Selection(edges=wanted.holders(edge_values), nodes=wanted.holders(node_values))
    if not selection.edges and not selection.nodes:
        raise _unknown_value(name, text, values)
    return selection


class _WantedValue:
    """All that a text can be read as. `spellings` are the stored texts that count as it."""

    def __init__(self, text: str, spellings: set[str]) -> None:
        self._text = text
        self._spellings = spellings
        self._boolean = _BOOLEANS.get(text.lower())
        self._number = _as_number(text)
        self._times = _as_times(text)

    def holders(self, values: Mapping[Item, Any]) -> list[Item]:
        return [holder for holder, value in values.items() if any(map(self._matches, items_of(value)))]

    def _matches(self, value: Any) -> bool:
        if isinstance(value, str):
            return value in self._spellings
        if isinstance(value, bool):
            return value is self._boolean
        if isinstance(value, int | float) and self._number is not None:
            return value == self._number
        if isinstance(value, _TIME_TYPES):
            return value in self._times
        return str(value) == self._text


def _as_number(text: str) -> float | None:
    if _INTEGER.fullmatch(text):
        return int(text)  # a float would round a long one
    if _DECIMAL.fullmatch(text):
        return float(text)
    return None


def _as_times(text: str) -> list[Any]:
    """The dates, times and durations that the text spells. A number is a duration in seconds."""
    seconds = _as_number(text)
    times: list[Any] = []
    if seconds is not None:
        with suppress(OverflowError):
            times.append(timedelta(seconds=seconds))
        return times
    for kind in _TIME_TYPES:
        with suppress(ValidationError):
            times.append(TypeAdapter(kind).validate_python(text))
    return times


def _unknown_property(name: str, known: set[str]) -> NotFoundError:
    if name in known:
        return NotFoundError(f"No edge or node has a value for {short_repr(name)}. Choose another property.")
    hint = suggest(name, known) or " Check its name."
    return NotFoundError(f"No edge or node has the property {short_repr(name)}.{hint}")


def _unknown_value(name: str, text: str, values: list[Any]) -> NotFoundError:
    known = list(dict.fromkeys(str(item) for value in values for item in items_of(value) if item is not None))
    hint = suggest_similar(text, known)
    if not hint and known:
        listed = ", ".join(map(stored_repr, known[:_MOST_VALUES_LISTED]))
        more = f" and {len(known) - _MOST_VALUES_LISTED:,} more" if len(known) > _MOST_VALUES_LISTED else ""
        hint = f" Its values are {listed}{more}."
    return NotFoundError(f"No edge or node has the value {short_repr(text)} for {short_repr(name)}.{hint}")
