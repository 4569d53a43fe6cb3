"""Graphs, and what goes with them, from files."""

from neo4j_frp.formats.companions import read_demand, read_groups
from neo4j_frp.formats.reader import read_graph

__all__ = ["read_demand", "read_graph", "read_groups"]
