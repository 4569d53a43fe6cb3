"""How long the single-failure oracle of Lemma 11 takes to build, in about nanoseconds of one core.

The numbers of nodes and arcs do not tell. For each source and each node that it reaches, the build walks the
path between the two, and scans the node's arcs once for each of the O(log d) values that it stores for a path
of d arcs. Lemma 11 is considered only where detours are long and a dense part of the graph lies behind them,
and there those two steps take most of the time. So the estimate grows the shortest-path trees of a few
sources, and counts both.
"""

import numpy as np

from neo4j_frp.graph import Graph
from neo4j_frp.kernels.subtrees import draw_tie_breaks, grow_rooted, links_of, new_preorder_tree
from neo4j_frp.tables.routed_graph import RoutedGraph

_SAMPLED_SOURCES = 32

# Nanoseconds for each source, fitted to measured builds. A scan takes from 25 to 75, depending on how much
# of the oracle stays in the processor's cache.
_NODE_WORK = 500  # for each node of the graph
_PATH_WORK = 6  # for each arc on the path to each node
_SCAN_WORK = 45  # for each arc into each node, times the binary logarithm of the arcs on the path to it


def least_build_work(routed: RoutedGraph) -> float:
    """A lower bound on `estimate_build_work` of the auxiliary graph, which costs next to nothing."""
    node_count = routed.node_count + 2 * len(routed.arcs)
    return _NODE_WORK * node_count**2


def estimate_build_work(graph: Graph) -> float:
    """The work for an auxiliary graph, whose weights are whole and not negative."""
    n = graph.node_count
    weight = np.where(graph.weight < np.inf, graph.weight, -1).astype(np.int64)  # -1 leaves an edge out
    # Among equally short paths the oracle chooses by random numbers, which decides how deep its trees are.
    tie_breaks = draw_tie_breaks(np.random.default_rng(0), graph.edge_count, n)
    links = links_of(graph.arcs.forward, weight, tie_breaks)
    arcs_into = np.bincount(links.head, minlength=n)
    tree = new_preorder_tree(n, len(links.head))

    def work_along_paths(source: int) -> float:
        count, _ = grow_rooted(links, tree, source)
        reached = tree.order[:count]
        depth = tree.depth[reached]
        scans = arcs_into[reached] * np.log2(1 + depth)
        return _PATH_WORK * float(depth.sum()) + _SCAN_WORK * float(scans.sum())

    # Evenly spaced, so that the a's, the b's and the other nodes each get their share.
    sources = np.linspace(0, n - 1, min(n, _SAMPLED_SOURCES)).astype(int).tolist()
    path_work = sum(map(work_along_paths, sources)) / len(sources)
    return n * (_NODE_WORK * n + path_work)
