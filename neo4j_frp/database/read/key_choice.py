"""Choose the key for a caller who has named none: the usual property if it will do, and else element ids."""

from typing import Any

from neo4j_frp.database.bolt import export_queries
from neo4j_frp.database.bolt.server import Server, single_value
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.read.consistency import Export, export_projection
from neo4j_frp.errors import choices, short_repr


def export_with_usable_key(server: Server, projection: Projection) -> tuple[Projection, Export]:
    """The projection as it is, or else without its key; and its export."""
    if _sample_lacks_key(server, projection):  # which spares the first export
        flaw = "is missing"
    else:
        export = export_projection(server, projection)
        flaw = _flaw_in(export.reading.node_keys)
        if not flaw:
            return projection, export
    choices.warning(
        "No key was given, and %s %s on some nodes, so nodes go by element id. To name them by a property, "
        "give it as the key.",
        short_repr(projection.key),
        flaw,
    )
    by_element_id = projection.model_copy(update={"key": None})
    return by_element_id, export_projection(server, by_element_id)


def _sample_lacks_key(server: Server, projection: Projection) -> bool:
    if projection.query is not None:  # its nodes are not known until it has run
        return False
    names = single_value(server.read(export_queries.node_properties(projection)))
    return bool(names) and projection.key not in names


def _flaw_in(keys: list[Any]) -> str:
    """Empty if they can be used."""
    if not set(map(type, keys)) <= {int, str}:
        return "is missing, or neither integer nor text,"
    if len(set(keys)) < len(keys):
        return "repeats"
    return ""
