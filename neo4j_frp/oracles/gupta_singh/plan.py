"""Decide whether the sources' tables suit the graph and are worth building, and build them."""

import numpy as np

from neo4j_frp.errors import in_bytes, stored_repr
from neo4j_frp.graph import Graph
from neo4j_frp.oracles.budget import Allowance, Rejected
from neo4j_frp.oracles.gupta_singh.build import Builder
from neo4j_frp.oracles.gupta_singh.oracle import GuptaSinghOracle
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.oracle import Oracle
from neo4j_frp.oracles.search.oracle import SearchOracle

_LEAST_GAIN = 4  # `auto` wants queries this many times as fast as a search


def build(graph: Graph, options: OracleOptions, search_work: float | None) -> Oracle:
    """Build the oracle, or raise `Rejected`.

    `search_work` is None if the engine was asked for by name. Under `auto`, it is about how many nanoseconds
    a search takes.
    """
    if search_work is not None and not _suits_auto(options, search_work):
        raise Rejected("")  # without a reason, `auto` does not mention this engine
    if graph.directed:
        raise Rejected("The gupta-singh engine is for undirected graphs.", remedy="Pass directed=False")
    unit = _common_weight(graph)
    sources = _source_nodes(graph, options)

    allowance = Allowance(
        engine=GuptaSinghOracle.engine,
        memory_limit=options.memory_limit,
        other_bytes=SearchOracle.bytes_needed(graph),
        auto=search_work is not None,
    )
    builder = Builder(graph, sources, unit, options.seed)
    estimated_size, estimated_work = builder.estimate()
    allowance.check(estimated_size, estimated_work)
    index = builder.build(check_size=allowance.check)

    oracle = GuptaSinghOracle(graph, options, index)
    size = in_bytes(sum(array.nbytes for array in oracle._arrays().values()))
    oracle.reason = (
        f"The gupta-singh tables answer a source and one failed edge in under 1 µs, and need {size}."
    )
    return oracle


def _suits_auto(options: OracleOptions, search_work: float) -> bool:
    """`auto` builds the tables only for callers who name their sources and expect one failed edge."""
    if not options.sources or options.faults not in (None, 1) or options.fail == "nodes":
        return False
    return search_work > _LEAST_GAIN * GuptaSinghOracle.WORK


def _common_weight(graph: Graph) -> float:
    """What every open edge weighs. Raises `Rejected` if they differ."""
    weights = graph.weight[graph.weight < np.inf]
    if len(weights) == 0:
        return 1.0
    lightest = float(weights.min())
    heaviest = float(weights.max())
    if lightest != heaviest:
        raise Rejected(
            "The gupta-singh engine is for unweighted graphs; "
            f"weights here range from {stored_repr(lightest, 'g')} to {stored_repr(heaviest, 'g')}.",
            remedy="Leave out the weights",
        )
    return lightest


def _source_nodes(graph: Graph, options: OracleOptions) -> list[int]:
    """The numbers of the named sources, each once. Raises `Rejected` if there are none."""
    # A source may have left the database since its handle was made.
    present = [key for key in options.sources or () if key in graph.keys]
    if not present:
        raise Rejected("The gupta-singh engine needs sources.", remedy="Name some with sources=[...]")
    return sorted({graph.keys.node(key) for key in present})
