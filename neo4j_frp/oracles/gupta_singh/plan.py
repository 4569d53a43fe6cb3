"""Decide whether the sources' tables suit the graph and are worth building, and build them."""

import numpy as np

from neo4j_frp.errors import in_bytes, stored
from neo4j_frp.graph import Graph
from neo4j_frp.oracles.budget import Allowance, Rejected
from neo4j_frp.oracles.gupta_singh.build import Builder
from neo4j_frp.oracles.gupta_singh.oracle import GuptaSinghOracle
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.oracle import Oracle
from neo4j_frp.oracles.search.oracle import SearchOracle


def build(graph: Graph, options: OracleOptions, search_work: float | None) -> Oracle:
    """`auto` weighs it for callers who name their sources and expect one failed edge."""
    expected = options.sources and options.faults in (None, 1) and options.fail != "nodes"
    if search_work is not None and not (expected and search_work > 4 * GuptaSinghOracle.WORK):
        raise Rejected("")
    if graph.directed:
        raise Rejected("The gupta-singh engine is for undirected graphs.", "Pass directed=False")
    weights = graph.weight[graph.weight < np.inf]
    low, high = (float(weights.min()), float(weights.max())) if len(weights) else (1.0, 1.0)
    if low != high:
        raise Rejected(
            "The gupta-singh engine is for unweighted graphs; "
            f"weights here range from {stored(low, 'g')} to {stored(high, 'g')}.",
            "Leave out the weights",
        )
    # A source may have left the database since its handle was made.
    sources = sorted({graph.keys.node(key) for key in options.sources or () if key in graph.keys})
    if not sources:
        raise Rejected("The gupta-singh engine needs sources.", "Name some with sources=[...]")

    allowance = Allowance(
        GuptaSinghOracle.engine,
        options.memory_limit,
        SearchOracle.bytes_needed(graph),
        auto=search_work is not None,
    )
    builder = Builder(graph, sources, low, options.seed)
    allowance.check(*builder.estimate())
    oracle = GuptaSinghOracle(graph, options, builder.build(allowance.check))
    size = in_bytes(sum(array.nbytes for array in oracle._arrays().values()))
    oracle.reason = (
        f"The gupta-singh tables answer a source and one failed edge in under 1 µs, and need {size}."
    )
    return oracle
