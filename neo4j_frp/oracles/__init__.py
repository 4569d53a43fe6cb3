"""Oracles: any pair, with any failures."""

from neo4j_frp.oracles.oracle import Oracle
from neo4j_frp.oracles.planner import build_oracle, load_oracle

__all__ = ["Oracle", "build_oracle", "load_oracle"]
