"""Find a flow of least cost, and take it apart into paths. `kernels/augment.py` explains the method."""

from collections import defaultdict

import numpy as np

from neo4j_frp.analysis.disjoint.kernels.augment import add_route, new_flow, new_search
from neo4j_frp.caller import stop_if_abandoned
from neo4j_frp.graph import Graph
from neo4j_frp.graph.own_weights import OwnWeightTree
from neo4j_frp.graph.symmetry import has_opposite
from neo4j_frp.kernels.csr import Csr, Flags, Floats, Ids, build_csr, frozen, reweighted
from neo4j_frp.kernels.dijkstra import arcs_from_root, tree_to


def disjoint_edge_lists(graph: Graph, source: int, target: int, k: int, *, by_nodes: bool) -> list[Ids]:
    """The edges of up to k loopless paths between two different nodes."""
    forward, backward = _arcs_from(graph, source)
    flow = new_flow(graph.node_count, graph.edge_count, source, target, splits_nodes=by_nodes)
    search = new_search(flow, arc_count=len(forward.head))
    count = 0
    while count < k and add_route(forward, backward, flow, search):
        count += 1
        stop_if_abandoned()
    if count == 0:
        return []

    used = np.flatnonzero(flow.used_from[forward.edge] == forward.tail)  # arcs
    used = used[_without_opposites(forward.tail[used], forward.head[used])]
    paths = _paths_in(forward.tail[used], forward.head[used], forward.weight[used], source, target, count)
    return [forward.edge[used[path]] for path in paths]


def _arcs_from(graph: Graph, source: int) -> tuple[Csr, Csr]:
    """Forward and backward, with no negative weight, and closed out of all zones but the source."""
    arcs = graph.leaving(source).arcs
    if not arcs.rounding.rough_below:
        return arcs.forward, arcs.backward
    slacks = OwnWeightTree(graph, source).slacks()  # the graph's own potentials would swamp tiny weights
    return reweighted(arcs.forward, slacks), reweighted(arcs.backward, slacks)


def _without_opposites(tail: Ids, head: Ids) -> Flags:
    """Which edges of a flow to keep, so that none leads from u to v while another leads from v to u.

    Such a pair is usually one link that is listed in both directions. In a flow of least cost the two weigh
    0 together, and the routes do as well without them.
    """
    kept = np.ones(len(tail), np.bool_)
    unmatched: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    for edge in np.flatnonzero(has_opposite(tail, head)).tolist():
        u = int(tail[edge])
        v = int(head[edge])
        if unmatched[v, u]:
            kept[[edge, unmatched[v, u].pop()]] = False
        else:
            unmatched[u, v].append(edge)
    return kept


def _paths_in(tail: Ids, head: Ids, weight: Floats, source: int, target: int, count: int) -> list[Ids]:
    """Take the shortest path out of a flow, so many times. Only cycles of no weight are left over.

    Where routes meet at a node, they could trade their remainders. This makes the first as cheap as can be.
    """
    nodes, ends = np.unique(np.concatenate([tail, head]), return_inverse=True)
    own_tail, own_head = (frozen(each) for each in np.split(ends.astype(np.uint32), 2))
    root, end = nodes.searchsorted([source, target]).tolist()
    csr = build_csr(len(nodes), own_tail, own_head, weight.copy(), both_ways=False)
    paths = []
    for _ in range(count):
        stop_if_abandoned()
        path = csr.edge[arcs_from_root(csr, tree_to(csr, root, end).via, end)]
        paths.append(path)
        weight[path] = np.inf
        csr = reweighted(csr, weight.copy())
    return paths
