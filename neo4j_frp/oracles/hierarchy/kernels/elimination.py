"""What contracting the nodes in some order leaves: the elimination tree, and the arcs of the hierarchy.

Nodes here are ranks in that order. The lower neighbours of v in the graph itself, before any contraction,
are `lower[first[v]:first[v + 1]]`.
"""

import numpy as np

from neo4j_frp.kernels.csr import NONE, Floats, Ids
from neo4j_frp.kernels.jit import kernel


@kernel
def elimination_tree(first: Ids, lower: Ids) -> Ids:
    """Each node's lowest upper neighbour in the hierarchy, or NONE (Liu 1986). Near-linear.

    Each node in turn becomes the parent of the roots, so far, of its lower neighbours' trees.
    """
    n = len(first) - 1
    parent = np.full(n, NONE, np.uint32)
    ancestor = np.full(n, NONE, np.uint32)  # node -> a high ancestor, by which later climbs skip ahead
    for v in range(n):
        for node in lower[first[v] : first[v + 1]]:
            while ancestor[node] != NONE and ancestor[node] != v:
                next_node = ancestor[node]
                ancestor[node] = v
                node = next_node
            if ancestor[node] == NONE:
                parent[node] = v
                ancestor[node] = v
    return parent


@kernel
def postorder(parent: Ids) -> Ids:
    """New ranks with the same arcs, in which each subtree is a range and so lies together in memory."""
    n = len(parent)
    subtree_size = np.ones(n, np.int64)
    for v in range(n):
        if parent[v] != NONE:
            subtree_size[parent[v]] += subtree_size[v]

    # From the top down, each node takes the highest ranks that its parent has left for its subtree.
    new_rank = np.empty(n, np.uint32)
    end_of_free_ranks = np.empty(n + 1, np.int64)
    parent_of_roots = n
    end_of_free_ranks[parent_of_roots] = n
    for v in range(n - 1, -1, -1):
        above = parent_of_roots if parent[v] == NONE else parent[v]
        new_rank[v] = end_of_free_ranks[above] - 1
        end_of_free_ranks[v] = new_rank[v]
        end_of_free_ranks[above] -= subtree_size[v]
    return new_rank


@kernel
def walk_arcs(first: Ids, lower: Ids, parent: Ids, next_arc: Ids, upper: Ids, most_arcs: int) -> int:
    """Visit the hierarchy's arcs, and add 1 to `next_arc` of each one's lower end. Return how many there are.

    To count them, pass zeros in `next_arc` and an empty `upper`; the walk gives up past `most_arcs`. To list
    them, pass each node's first arc in `next_arc`; the upper ends are then written to `upper`, ascending.

    The arcs into v from below start on the tree paths from v's lower neighbours in the graph up to v.
    """
    is_listing = len(upper) > 0
    last_joined_to = np.full(len(parent), NONE, np.uint32)
    arc_count = 0
    for v in range(len(parent)):
        last_joined_to[v] = v  # so that every climb stops at v
        for node in lower[first[v] : first[v + 1]]:
            while last_joined_to[node] != v:
                last_joined_to[node] = v
                if is_listing:
                    upper[next_arc[node]] = v
                next_arc[node] += 1
                arc_count += 1
                node = parent[node]
        if arc_count > most_arcs:
            break
    return arc_count


@kernel
def group_by_upper_end(upper: Ids, node_count: int) -> tuple[Ids, Ids]:
    """Return the `first_down` and `below_arc` of a `Topology`, by a counting sort of its arcs."""
    first_down = np.zeros(node_count + 1, np.uint32)
    for v in upper:
        first_down[v] += 1
    for v in range(node_count):
        first_down[v + 1] += first_down[v]

    # Each entry is now the end of its node's range. Filling backwards moves it to the start.
    below_arc = np.empty(len(upper), np.uint32)
    for arc in range(len(upper) - 1, -1, -1):
        first_down[upper[arc]] -= 1
        below_arc[first_down[upper[arc]]] = arc
    return first_down, below_arc


@kernel
def sums_to_root(parent: Ids, value: Floats) -> Floats:
    """For each node, the sum of `value` over it and its ancestors."""
    sums = value.copy()
    for v in range(len(parent) - 1, -1, -1):
        if parent[v] != NONE:
            sums[v] += sums[parent[v]]
    return sums
