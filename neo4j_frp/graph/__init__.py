"""The graph in memory, and the things that all engines share: keys, failures and routes.

Users name a node by its *key*, an integer or text, and an edge by its position in the input. Kernels know a
node by its *number*, from 0 to n - 1. This folder checks what users pass, and translates both ways.
"""

from neo4j_frp.graph.graph import Graph
from neo4j_frp.graph.keys import Key
from neo4j_frp.graph.route import Route

__all__ = ["Graph", "Key", "Route"]
