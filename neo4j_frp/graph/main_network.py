"""The *main network*: the largest part of a graph in which a route leads from every node to every other."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from neo4j_frp.graph.graph import Graph
from neo4j_frp.kernels.csr import Flags


def main_network(graph: Graph) -> Flags:
    """Whether each node belongs. A junction with forbidden turns does if some way through it does."""
    is_main = _largest_part(graph.expanded)
    if graph.has_turns:
        is_main[graph.junctions.own_nodes(np.flatnonzero(is_main).astype(np.uint32))] = True
    return is_main[: graph.node_count]


def _largest_part(graph: Graph) -> Flags:
    """A zone belongs if an edge leads from it into that part, and one back."""
    is_open = np.isfinite(graph.weight)
    tail = graph.tail[is_open]
    head = graph.head[is_open]
    if not graph.directed:
        tail, head = np.concatenate([tail, head]), np.concatenate([head, tail])

    is_zone = np.zeros(graph.node_count, bool)
    is_zone[graph.zone_nodes] = True
    passes = ~is_zone[tail]
    shape = (graph.node_count, graph.node_count)
    adjacency = coo_array((np.ones(passes.sum(), bool), (tail[passes], head[passes])), shape)
    _, part_of = connected_components(adjacency, connection="strong")
    is_main: Flags = part_of == np.bincount(part_of, weights=~is_zone).argmax()
    is_main[np.intersect1d(tail[is_main[head]], head[is_main[tail]])] = True
    return is_main
