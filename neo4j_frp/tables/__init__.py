"""Tables: one fixed pair, and every failure on its route."""

from neo4j_frp.tables.planner import replacement_paths
from neo4j_frp.tables.table import Row, Table

__all__ = ["Row", "Table", "replacement_paths"]
