"""Decide whether the tables are worth building, and build them."""

import numpy as np

from neo4j_frp.environment import memory_size
from neo4j_frp.graph import Graph
from neo4j_frp.kernels.bernstein_karger.index import MOST_NODES
from neo4j_frp.oracles.bernstein_karger.build import Builder, fixed_bytes
from neo4j_frp.oracles.bernstein_karger.oracle import BernsteinKargerOracle
from neo4j_frp.oracles.budget import Rejected, in_bytes, in_time, too_large
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.oracle import Oracle
from neo4j_frp.oracles.search import SearchOracle

# `auto` spends no more than this on it.
_MOST_WORK = 120e9  # about nanoseconds of one core
_SHARE_OF_MEMORY = 0.25  # unless a limit is given


def build(graph: Graph, options: OracleOptions, search_work: float | None) -> Oracle:
    """It is quadratic, so `auto` weighs it only for callers who say that they expect a single failure."""
    auto, limit = search_work is not None, options.memory_limit
    if search_work is not None and (options.faults != 1 or search_work < 4 * BernsteinKargerOracle.WORK):
        raise Rejected("")

    def check_size(size: int, about: str = "about") -> None:
        size += SearchOracle.bytes_needed(graph)
        if problem := too_large(size, limit):
            raise Rejected(f"The bernstein-karger engine needs {about} {problem}.")
        if auto and limit is None and size > _SHARE_OF_MEMORY * memory_size():
            raise Rejected(
                f"The bernstein-karger engine needs {about} {in_bytes(size)}; memory_limit can allow that."
            )

    check_size(fixed_bytes(graph, np.int32), "more than")
    if graph.node_count > MOST_NODES:
        raise Rejected(
            f"The bernstein-karger engine takes up to {MOST_NODES:,} nodes.", "Use a part of the graph"
        )
    builder = Builder(graph, options.seed)
    size, work = builder.estimate()
    check_size(size)
    if auto and work > _MOST_WORK:
        raise Rejected(f"The bernstein-karger engine would take one core about {in_time(work)} to build.")

    oracle = BernsteinKargerOracle(graph, options, builder.build(check_size), builder.scale)
    size = sum(array.nbytes for array in oracle._arrays().values())
    oracle.reason = (
        f"The bernstein-karger tables answer one failure in under 1 µs, and need {in_bytes(size)}."
    )
    return oracle
