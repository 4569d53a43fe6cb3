"""The graph in memory, and the words the engines share: keys, failures and routes."""

from neo4j_frp.graph.graph import Graph
from neo4j_frp.graph.keys import Key
from neo4j_frp.graph.route import Route

__all__ = ["Graph", "Key", "Route"]
