"""Decide whether a hierarchy is worth building, and build it."""

import logging

from neo4j_frp.environment import memory_size
from neo4j_frp.errors import in_bytes
from neo4j_frp.graph import Graph
from neo4j_frp.oracles.budget import Rejected, in_time, too_large
from neo4j_frp.oracles.hierarchy.oracle import BYTES_PER_ARC, MOST_ARCS, HierarchyOracle
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.oracle import Oracle

log = logging.getLogger(__name__)

_MOST_ARCS_PER_EDGE = 100  # roads have 2 and grids 10; `auto` stops counting here


def build(graph: Graph, options: OracleOptions, search_work: float | None) -> Oracle:
    """Build a hierarchy if it fits and, given the work of a search, beats that. Otherwise raise `Rejected`.

    The cheap checks come first: some need nothing, and the others need the order but no arc.
    """
    faults = 1 if options.faults is None else options.faults
    if search_work is not None and search_work <= HierarchyOracle.work(arcs_per_sweep=0, faults=faults):
        raise Rejected("No hierarchy would beat that.")
    _check_least_size(graph, options)

    from neo4j_frp.oracles.hierarchy.shape import Shape  # scipy is slow to import

    log.info("Ordering the nodes")
    most_arcs = _most_arcs(graph, auto=search_work is not None)
    shape = Shape.of(graph, most_arcs)
    size = HierarchyOracle.bytes_needed(graph, shape.arc_count)
    _check_counted_size(size, options, all_counted=shape.arc_count <= most_arcs)

    work = HierarchyOracle.work(shape.arcs_per_sweep, faults)
    failures = "1 failure" if faults == 1 else f"{faults} failures"
    query_time = f"about {in_time(work)} with {failures} on the route"
    if search_work is not None and search_work <= work:
        raise Rejected(f"A hierarchy of {shape.arc_count:,} arcs would take {query_time}.")

    log.info("Customizing the hierarchy")
    oracle = HierarchyOracle.customized(graph, options, shape.topology())
    oracle.reason = f"The hierarchy takes {query_time}, and needs {in_bytes(size)}."
    return oracle


def _check_least_size(graph: Graph, options: OracleOptions) -> None:
    # A connected graph has about as many arcs as nodes at the least, but isolated nodes have none.
    least_arcs = min(graph.node_count, graph.edge_count) // 2
    problem = too_large(HierarchyOracle.bytes_needed(graph, least_arcs), options.memory_limit)
    if problem:
        raise Rejected(f"The hierarchy engine needs more than {problem}.")


def _most_arcs(graph: Graph, *, auto: bool) -> int:
    """How many arcs are worth counting: a hierarchy with more is refused anyway."""
    memory = int(min(memory_size(), 2**60))  # it is infinite where it is unknown
    most_arcs = min(MOST_ARCS, memory // BYTES_PER_ARC)
    if auto:
        return min(most_arcs, _MOST_ARCS_PER_EDGE * graph.edge_count)
    return most_arcs


def _check_counted_size(size: int, options: OracleOptions, *, all_counted: bool) -> None:
    problem = too_large(size, options.memory_limit)
    if problem:
        how_much = "about" if all_counted else "more than"
        raise Rejected(f"The hierarchy engine needs {how_much} {problem}.")
    if not all_counted:
        raise Rejected(f"The graph has no small separators: a hierarchy needs more than {in_bytes(size)}.")
