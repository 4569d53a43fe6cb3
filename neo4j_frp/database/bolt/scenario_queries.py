"""The query for relationships that a scenario names, and that lie outside the projection."""

from neo4j_frp.database.bolt.quoting import key_of
from neo4j_frp.database.projection import Projection


def relationship_ends(projection: Projection) -> str:
    """One list: the element id, and the keys of both ends, of each relationship among `$values`."""
    source = key_of("source", projection.key)
    target = key_of("target", projection.key)
    return f"""UNWIND $values AS id MATCH (source)-[r]->(target) WHERE elementId(r) = id
        RETURN collect([id, {source}, {target}])"""
