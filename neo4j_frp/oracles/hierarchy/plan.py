"""Decide whether a hierarchy is worth building, and build it."""

import logging

from neo4j_frp.environment import memory_size
from neo4j_frp.errors import in_bytes
from neo4j_frp.graph import Graph
from neo4j_frp.oracles.budget import Rejected, in_time, too_large
from neo4j_frp.oracles.hierarchy.oracle import BYTES_AN_ARC, MOST_ARCS, HierarchyOracle
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.oracle import Oracle

log = logging.getLogger(__name__)

_MOST_ARCS_AN_EDGE = 100  # roads have 2 and grids 10; `auto` stops counting here


def build(graph: Graph, options: OracleOptions, search_work: float | None) -> Oracle:
    """Build it if it fits and, given the search's work, beats that. Each test is dearer than the last."""
    faults = 1 if options.faults is None else options.faults
    if search_work is not None and search_work <= HierarchyOracle.work(0, faults):
        raise Rejected("No hierarchy would beat that.")
    # A connected graph has at least as many arcs as nodes; isolated nodes have none.
    least = HierarchyOracle.bytes_needed(graph, min(graph.node_count, graph.edge_count) // 2)
    if problem := too_large(least, options.memory_limit):
        raise Rejected(f"The hierarchy engine needs more than {problem}.")

    from neo4j_frp.oracles.hierarchy.shape import Shape  # scipy is slow to import

    log.info("Ordering the nodes")
    most = min(MOST_ARCS, int(min(memory_size(), 2**60)) // BYTES_AN_ARC)
    most = most if search_work is None else min(most, _MOST_ARCS_AN_EDGE * graph.edge_count)
    shape = Shape.of(graph, most)
    needed, counted = HierarchyOracle.bytes_needed(graph, shape.arc_count), shape.arc_count <= most
    if problem := too_large(needed, options.memory_limit):
        raise Rejected(f"The hierarchy engine needs {'about' if counted else 'more than'} {problem}.")
    if not counted:
        raise Rejected(f"The graph has no small separators: a hierarchy needs more than {in_bytes(needed)}.")
    work = HierarchyOracle.work(shape.arcs_per_sweep, faults)
    sweeping = f"about {in_time(work)} with {faults} failure{'s' * (faults != 1)} on the route"
    if search_work is not None and search_work <= work:
        raise Rejected(f"A hierarchy of {shape.arc_count:,} arcs would take {sweeping}.")

    log.info("Customizing the hierarchy")
    oracle = HierarchyOracle.customized(graph, options, shape.topology())
    assert oracle is not None
    oracle.reason = f"The hierarchy takes {sweeping}, and needs {in_bytes(needed)}."
    return oracle
