"""A real Neo4j on loopback, for people with neither Docker nor Java."""

from neo4j_frp.environment import needs_extra

with needs_extra("sandbox"):
    from neo4j_frp.sandbox.server import Access, Sandbox

__all__ = ["Access", "Sandbox"]
