"""Queries for all properties of a few nodes or relationships, from which to tell what they measure."""

from typing import Final

PROPERTIES_OF_NODE: Final = "MATCH (n) WHERE id(n) = $id RETURN properties(n)"
PROPERTIES_OF_RELATIONSHIPS: Final = (
    "UNWIND $ids AS id MATCH ()-[r]->() WHERE elementId(r) = id RETURN id, properties(r)"
)
