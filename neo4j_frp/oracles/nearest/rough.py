"""The nearest facility where potentials would swamp tiny weights, as `graph/rounding.py` explains.

It is Bellman-Ford on the user's own weights, from a root that leads to a *twin* of each facility. A twin has
the facility's arcs out and no others in, so the twin on a node's path names its facility.
"""

import numpy as np

from neo4j_frp.graph import Graph
from neo4j_frp.graph.rounding import EPSILON
from neo4j_frp.kernels.csr import Csr, Floats, Ids, build_csr, frozen
from neo4j_frp.kernels.potentials import distances_from
from neo4j_frp.oracles.nearest.rows import Reached

_TOLERANCE_STEP = 16


def reached_by_own_weights(graph: Graph, starts: Ids, *, inbound: bool) -> tuple[Reached, Floats]:
    """All nodes that are reached, and for each a bound on the rounding error of its distance."""
    n = graph.node_count
    csr = _with_twins(graph, starts, inbound=inbound)
    root = n + len(starts)
    # A cycle that `graph.arcs` took for zero may look negative from here. It must count as zero again.
    epsilon = EPSILON
    found_cycle = True
    while found_cycle:
        distance, noise, via, found_cycle = distances_from(csr, epsilon, root)
        epsilon *= _TOLERANCE_STEP

    # Each round doubles how far up the tree a node points, until it points at a twin.
    below_a_twin = np.flatnonzero(distance[:n] < np.inf)
    above = np.arange(root)
    above[below_a_twin] = csr.tail[via[below_a_twin]]
    while (above[below_a_twin] < n).any():
        above = above[above]

    above[starts] = np.arange(n, root)
    distance[starts] = 0.0
    noise[starts] = 0.0
    nodes = np.flatnonzero(distance[:n] < np.inf)
    return Reached(nodes.astype(np.uint32), starts[above[nodes] - n], distance[nodes]), noise[nodes]


def _with_twins(graph: Graph, starts: Ids, *, inbound: bool) -> Csr:
    """The twins are numbered after the nodes, and the root comes last. Such a graph is always directed."""
    n = graph.node_count
    root = n + len(starts)
    tail, head = (graph.head, graph.tail) if inbound else (graph.tail, graph.head)
    through = ~np.isin(tail, graph.zone_nodes)
    first = np.isin(tail, starts)
    tails = np.concatenate([tail[through], n + starts.searchsorted(tail[first]), np.full(len(starts), root)])
    heads = np.concatenate([head[through], head[first], np.arange(n, root)])
    weights = np.concatenate([graph.weight[through], graph.weight[first], np.zeros(len(starts))])
    return build_csr(
        root + 1, frozen(tails.astype(np.uint32)), frozen(heads.astype(np.uint32)), weights, both_ways=False
    )
