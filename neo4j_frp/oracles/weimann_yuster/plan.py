"""Build the oracle. It may err, so `auto` never asks for it, and it need not beat a search."""

from neo4j_frp.graph import Graph
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.oracle import Oracle
from neo4j_frp.oracles.weimann_yuster.oracle import WeimannYusterOracle


def build(graph: Graph, options: OracleOptions, search_work: float | None) -> Oracle:
    """Build the oracle, or raise `Rejected`."""
    return WeimannYusterOracle.build(graph, options)
