"""Queries for the properties of the nodes or relationships `$ids`, which are found by id and never locked.

Nodes go by `id()`, as in an export, and relationships by element id.
"""

from typing import Final

from neo4j_frp.database.bolt.quoting import quote
from neo4j_frp.graph.properties import LABELS, TYPE

_EACH_NODE: Final = "UNWIND range(0, size($ids) - 1) AS i MATCH (n) WHERE id(n) = $ids[i]"
_EACH_RELATIONSHIP: Final = (
    "UNWIND range(0, size($ids) - 1) AS i MATCH ()-[r]->() WHERE elementId(r) = $ids[i]"
)

NODE_PROPERTY_NAMES: Final = f"{_EACH_NODE} UNWIND keys(n) AS name RETURN collect(DISTINCT name)"
RELATIONSHIP_PROPERTY_NAMES: Final = (
    f"{_EACH_RELATIONSHIP} UNWIND keys(r) AS name RETURN collect(DISTINCT name)"
)


def node_values(name: str) -> str:
    """The places in `$ids` of the nodes that have this property, and their values."""
    return _values(_EACH_NODE, "labels(n)" if name == LABELS else f"n.{quote(name)}")


def relationship_values(name: str) -> str:
    """The same for relationships."""
    return _values(_EACH_RELATIONSHIP, "type(r)" if name == TYPE else f"r.{quote(name)}")


def _values(rows: str, value: str) -> str:
    return f"{rows} WITH i, {value} AS value WHERE value IS NOT NULL RETURN collect(i), collect(value)"
