"""Queries for the names of nodes and relationships."""

from typing import Final

from neo4j_frp.database.bolt.property_queries import node_values, relationship_values
from neo4j_frp.graph.properties import NAME

NODE_NAMES: Final = node_values(NAME)
RELATIONSHIP_NAMES: Final = relationship_values(NAME)
