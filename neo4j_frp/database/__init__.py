"""Neo4j: projections out of it, handles and tables into it, and lookups that follow its changes."""

from neo4j_frp.database.database import Database, connect
from neo4j_frp.database.projection import Projection

__all__ = ["Database", "Projection", "connect"]
