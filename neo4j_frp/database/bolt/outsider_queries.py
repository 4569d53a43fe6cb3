"""Queries for nodes and relationships that a caller names, and that may lie outside the projection.

Each returns one list.
"""

from typing import Final

from neo4j_frp.database.bolt.quoting import key_of
from neo4j_frp.database.projection import Projection

RELATIONSHIPS: Final = (
    "UNWIND $values AS id MATCH ()-[r]->() WHERE elementId(r) = id RETURN collect(elementId(r))"
)


def nodes(projection: Projection) -> str:
    """The element id, the id and the key of each node that has one of the element ids `$values`."""
    return f"""UNWIND $values AS id MATCH (n) WHERE elementId(n) = id
        RETURN collect([id, id(n), {key_of("n", projection.key)}])"""


def keys_in_use(projection: Projection) -> str:
    """Those of the keys `$values` that some node has. For a key property, it scans until it has all."""
    if projection.key is None:
        return "UNWIND $values AS id MATCH (n) WHERE elementId(n) = id RETURN collect(elementId(n))"
    key = key_of("n", projection.key)
    return f"""MATCH (n) WHERE {key} IN $values
        WITH DISTINCT {key} AS key LIMIT size($values) RETURN collect(key)"""


def relationships_between(projection: Projection, *, from_ids: bool) -> str:
    """The element ids of those from the node with the first of `$keys` to that with the second.

    With `from_ids`, one of the two nodes is among `$ids`, which spares a scan.
    """
    arrow = "->" if projection.directed and projection.query is None else "-"
    source = key_of("source", projection.key)
    target = key_of("target", projection.key)
    match = f"MATCH (source)-[r]{arrow}(target)"
    if from_ids:
        match = f"""UNWIND $ids AS id MATCH (n) WHERE id(n) = id CALL (n) {{
            MATCH (n)-[r]{arrow}(other) RETURN n AS source, r, other AS target
            UNION ALL MATCH (other)-[r]{arrow}(n) RETURN other AS source, r, n AS target }} WITH *"""
    return f"{match} WHERE {source} = $keys[0] AND {target} = $keys[1] RETURN collect(DISTINCT elementId(r))"
