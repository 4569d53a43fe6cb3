"""A real Neo4j on loopback, for people with neither Docker nor Java.

`server` runs the sandbox. `installing` puts the plugin into a Neo4j of the user's own.
"""

from neo4j_frp.environment import needs_extra

with needs_extra("sandbox"):
    from neo4j_frp.sandbox.server import Sandbox
    from neo4j_frp.sandbox.state import Access

__all__ = ["Access", "Sandbox"]
