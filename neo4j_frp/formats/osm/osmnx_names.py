"""The street names in OSMnx's GraphML, which writes those of an edge along several streets as a list."""

import ast
from contextlib import suppress
from typing import Any

from neo4j_frp.formats.osm.names import BETWEEN_NAMES
from neo4j_frp.graph.columns import EdgeColumns
from neo4j_frp.graph.properties import NAME, Property, items_of


def with_street_names(edges: EdgeColumns) -> EdgeColumns:
    """Make the property `name` a list where it is written as one, and name such an edge "A / B".

    An edge without a name is called by its road's number, if it has one.
    """
    nothing = Property.of([None] * len(edges.sources))
    names = [_parsed(name) for name in edges.properties.get(NAME, nothing).values]
    numbers = edges.properties.get("ref", nothing).values
    names = [name or _as_text(number) for name, number in zip(names, numbers, strict=True)]
    if not any(names):
        return edges
    return edges._replace(
        names=[BETWEEN_NAMES.join(items_of(name or "")) for name in names],
        properties={**edges.properties, NAME: Property.of(names)},
    )


def _parsed(text: str | None) -> str | list[str] | None:
    if text is not None and text.startswith(("['", '["')):
        with suppress(SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
            return _as_text(ast.literal_eval(text))
    return text


def _as_text(value: Any) -> str | list[str] | None:
    if isinstance(value, list):
        return [str(item) for item in value]
    return None if value is None else str(value)
