"""Graphs from files."""

from neo4j_frp.formats.reader import read_graph

__all__ = ["read_graph"]
