"""Decide whether the tables are worth building, and build them."""

import numpy as np

from neo4j_frp.errors import in_bytes
from neo4j_frp.graph import Graph
from neo4j_frp.oracles.bernstein_karger.build import Builder, fixed_bytes
from neo4j_frp.oracles.bernstein_karger.kernels.index import MOST_NODES
from neo4j_frp.oracles.bernstein_karger.oracle import BernsteinKargerOracle
from neo4j_frp.oracles.budget import Allowance, Rejected
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.oracle import Oracle
from neo4j_frp.oracles.search.oracle import SearchOracle


def build(graph: Graph, options: OracleOptions, search_work: float | None) -> Oracle:
    """It is quadratic, so `auto` weighs it only for callers who say that they expect a single failure."""
    if search_work is not None and (options.faults != 1 or search_work < 4 * BernsteinKargerOracle.WORK):
        raise Rejected("")

    besides, auto = SearchOracle.bytes_needed(graph), search_work is not None
    allowance = Allowance(BernsteinKargerOracle.engine, options.memory_limit, besides, auto)
    allowance.check(fixed_bytes(graph, np.int32), about="more than")
    if graph.node_count > MOST_NODES:
        raise Rejected(
            f"The bernstein-karger engine takes up to {MOST_NODES:,} nodes.", "Use a part of the graph"
        )
    builder = Builder(graph, options.seed)
    allowance.check(*builder.estimate())
    oracle = BernsteinKargerOracle(graph, options, builder.build(allowance.check), builder.scale)
    size = sum(array.nbytes for array in oracle._arrays().values())
    oracle.reason = (
        f"The bernstein-karger tables answer one failure in under 1 µs, and need {in_bytes(size)}."
    )
    return oracle
