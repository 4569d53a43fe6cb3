"""Queries for the names of nodes and relationships."""

from typing import Final

from neo4j_frp.database.bolt.property_queries import node_values, relationship_values
from neo4j_frp.database.bolt.quoting import key_of
from neo4j_frp.database.projection import Projection
from neo4j_frp.graph.properties import NAME

NODE_NAMES: Final = node_values(NAME)
RELATIONSHIP_NAMES: Final = relationship_values(NAME)


def keys_of_nodes_called(projection: Projection) -> str:
    """The keys of some nodes, anywhere in the database, that have one of `$keys` or the name `$name`."""
    key = key_of("n", projection.key)
    return f"""MATCH (n) WHERE {key} IN $keys OR n.{NAME} = $name
        WITH DISTINCT {key} AS key LIMIT 1000 RETURN collect(key)"""
