"""The nearest facility of every node. It needs no index, so every engine answers it in the same way."""

from neo4j_frp.oracles.nearest.rows import Nearest, NearestRows
from neo4j_frp.oracles.nearest.search import nearest

__all__ = ["Nearest", "NearestRows", "nearest"]
