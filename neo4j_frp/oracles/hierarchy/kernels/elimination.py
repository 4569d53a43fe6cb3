"""What eliminating the nodes in some order leaves: a tree, and the arcs of the hierarchy.

Nodes here are ranks in that order. `first` and `lower` list each node's lower neighbours in the graph.
"""

import numpy as np

from neo4j_frp.kernels.csr import NONE, Floats, Ids
from neo4j_frp.kernels.jit import kernel


@kernel
def elimination_tree(first: Ids, lower: Ids) -> Ids:
    """Each node's lowest upper neighbour in the hierarchy, or NONE (Liu 1986). Near-linear."""
    n = len(first) - 1
    parent, ancestor = np.full(n, NONE, np.uint32), np.full(n, NONE, np.uint32)
    for v in range(n):
        for x in lower[first[v] : first[v + 1]]:
            while ancestor[x] != NONE and ancestor[x] != v:
                above = ancestor[x]
                ancestor[x], x = v, above
            if ancestor[x] == NONE:
                parent[x] = ancestor[x] = v
    return parent


@kernel
def postorder(parent: Ids) -> Ids:
    """New ranks with the same arcs, in which each subtree is a range and so lies together in memory."""
    n = len(parent)
    size = np.ones(n, np.int64)
    for v in range(n):
        if parent[v] != NONE:
            size[parent[v]] += size[v]
    rank = np.empty(n, np.uint32)
    free = np.empty(n + 1, np.int64)  # node -> end of the ranks left for its children; n is the roots' parent
    free[n] = n
    for v in range(n - 1, -1, -1):
        above = min(parent[v], n)
        rank[v] = free[v] = free[above] - 1
        free[above] -= size[v]
    return rank


@kernel
def walk_arcs(first: Ids, lower: Ids, parent: Ids, next_arc: Ids, head: Ids, most: int) -> int:
    """Count the arcs, each in `next_arc` of its lower end, giving up past `most`. Return the total.

    Given room in `head`, and each node's first arc in `next_arc`, it writes the arcs there, ascending.
    The arcs into v from below start on the tree paths from v's lower neighbours up to v.
    """
    seen_by = np.full(len(parent), NONE, np.uint32)
    total = 0
    for v in range(len(parent)):
        seen_by[v] = v
        for x in lower[first[v] : first[v + 1]]:
            while seen_by[x] != v:
                if len(head):
                    head[next_arc[x]] = v
                next_arc[x] += 1
                seen_by[x], total = v, total + 1
                x = parent[x]
        if total > most:
            break
    return total


@kernel
def sums_to_root(parent: Ids, value: Floats) -> Floats:
    """For each node, the sum of `value` over it and its ancestors."""
    sums = value.copy()
    for v in range(len(parent) - 1, -1, -1):
        if parent[v] != NONE:
            sums[v] += sums[parent[v]]
    return sums
