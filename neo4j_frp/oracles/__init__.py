"""An *oracle* is built once for a graph, and then gives the shortest route for any pair and any failures.

`oracle.py` says what every oracle offers and how to write an engine, and `planner.py` chooses and builds one.
Each engine has a folder of its own.
"""

from neo4j_frp.oracles.nearest import Nearest
from neo4j_frp.oracles.oracle import Oracle, failed_nodes_of, graph_of
from neo4j_frp.oracles.planner import build_oracle, load_oracle

__all__ = ["Nearest", "Oracle", "build_oracle", "failed_nodes_of", "graph_of", "load_oracle"]
