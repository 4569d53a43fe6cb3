"""`frp serve`: oracles kept warm behind HTTP, for the plugin and for any other client."""

from neo4j_frp.environment import needs_extra

with needs_extra("service"):
    from neo4j_frp.service.app import create_app, serve

__all__ = ["create_app", "serve"]
