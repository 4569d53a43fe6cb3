"""See `graph/tabular/headers.py`."""

from neo4j_frp.graph.tabular.headers import untyped

__all__ = ["untyped"]
