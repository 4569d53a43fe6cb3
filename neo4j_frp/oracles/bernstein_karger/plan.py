"""Decide whether the tables are worth building, and build them."""

import numpy as np

from neo4j_frp.errors import in_bytes
from neo4j_frp.graph import Graph
from neo4j_frp.oracles.bernstein_karger.build import Builder, fixed_bytes
from neo4j_frp.oracles.bernstein_karger.kernels.index import MOST_NODES
from neo4j_frp.oracles.bernstein_karger.oracle import BernsteinKargerOracle
from neo4j_frp.oracles.bernstein_karger.scale import Scale
from neo4j_frp.oracles.budget import Allowance, Rejected
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.oracle import Oracle
from neo4j_frp.oracles.search.oracle import SearchOracle

_LEAST_GAIN = 4  # `auto` wants queries this many times as fast as a search
_MOST_EDGES_SEARCHED = 16  # routes of up to so many typical edges may be left to a search


def build(graph: Graph, options: OracleOptions, search_work: float | None) -> Oracle:
    """Build the oracle, or raise `Rejected`.

    `search_work` is None if the engine was asked for by name. Under `auto`, it is about how many nanoseconds
    a search takes.
    """
    if search_work is not None and not _suits_auto(options, search_work):
        raise Rejected("")  # without a reason, `auto` does not mention this engine

    allowance = Allowance(
        engine=BernsteinKargerOracle.engine,
        memory_limit=options.memory_limit,
        other_bytes=SearchOracle.bytes_needed(graph),
        auto=search_work is not None,
    )
    # The size is checked three times, each dearer and closer: its least, an estimate, and during the build.
    allowance.check(fixed_bytes(graph, np.int32), about="more than")
    if graph.node_count > MOST_NODES:
        raise Rejected(
            f"The bernstein-karger engine takes up to {MOST_NODES:,} nodes.", remedy="Use a part of the graph"
        )
    builder = Builder(graph, options.seed)
    _check_precision(graph, builder.scale, auto=search_work is not None)
    estimated_size, estimated_work = builder.estimate()
    allowance.check(estimated_size, estimated_work)
    index = builder.build(check_size=allowance.check)

    oracle = BernsteinKargerOracle(graph, options, index, builder.scale)
    size = in_bytes(sum(array.nbytes for array in oracle._arrays().values()))
    oracle.reason = f"The bernstein-karger tables answer one failure in under 1 µs, and need {size}."
    if builder.scale.precise_from > 0:
        oracle.reason += (
            " The smallest distances are searched for, since the tables round the smallest weights."
        )
    return oracle


def _check_precision(graph: Graph, scale: Scale, *, auto: bool) -> None:
    """Refuse tables that would leave all but long routes to a search.

    If they were asked for by name, they are built even so, as long as each weight keeps some digits.
    """
    if scale.precise_from == 0:
        return
    sizes = abs(graph.weight[(graph.weight < np.inf) & (graph.weight != 0)])
    if scale.precise_from <= _MOST_EDGES_SEARCHED * float(np.median(sizes)):
        return
    if auto or scale.swallows_a_weight(graph):
        raise scale.refusal(graph)


def _suits_auto(options: OracleOptions, search_work: float) -> bool:
    """The tables are quadratic in size, so `auto` builds them only for callers who expect one failure."""
    return options.faults == 1 and search_work >= _LEAST_GAIN * BernsteinKargerOracle.WORK
