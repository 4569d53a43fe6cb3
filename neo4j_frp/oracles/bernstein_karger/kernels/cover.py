"""Fill one root's rows of the tables from its shortest-path tree (the paper's sections 5 and 6).

Roots do not depend on each other, so each can go to any core. The `lay_out` kernels run first and measure
the rows. Once there is room for those, the `fill` kernels search for the excesses. In all of them, `tree`
has been grown along `out`, and reaches `count` nodes.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.kernels.csr import NONE, Records
from neo4j_frp.kernels.jit import bare_kernel
from neo4j_frp.kernels.subtrees import Links, PreorderTree, search_below
from neo4j_frp.oracles.bernstein_karger.kernels.index import UNREACHED, CoverTables, slot_count


@bare_kernel
def lay_out_cover(
    out: Links, tree: PreorderTree, count: int, priority: NDArray[np.uint8], cover: Records
) -> int:
    """Fill the root's row of `cover`. Return how many excesses the root will store."""
    root = tree.order[0]
    # Node -> how many covered nodes lie between the root and it. No search needs this array yet.
    covered_above = tree.excess
    total = 0
    cover[root].top = root
    for node in tree.order[1:count]:
        parent = out.tail[tree.via[node]]
        above = cover[parent]
        here = cover[node]
        if priority[node] > priority[above.top]:
            here.top = node
            here.steps = 0
        else:
            here.top = above.top
            here.steps = above.steps + 1

        if parent == root:
            covered_above[node] = 0
        elif above.top == root:  # the root covers the parent
            covered_above[node] = covered_above[parent] + 1
        else:
            covered_above[node] = covered_above[parent]
        here.start = total
        total += covered_above[node]
    return total


@bare_kernel
def lay_out_pairs(
    out: Links, tree: PreorderTree, count: int, priority: NDArray[np.uint8], pairs: Records, infinity: int
) -> int:
    """Fill the root's row of `pairs`, except for `without_first`. Return how many slots the root has."""
    for node in range(len(pairs)):
        pairs[node].distance = infinity
        pairs[node].via = NONE
        pairs[node].pre = UNREACHED

    total = 0
    for position in range(count):
        node = tree.order[position]
        here = pairs[node]
        here.distance = tree.dist[node]
        here.pre = position
        here.end = tree.end[node]

        own_bit = 1 << priority[node]
        if position == 0:
            here.rising = own_bit
            here.falling = own_bit
        else:
            arc = tree.via[node]
            above = pairs[out.tail[arc]]
            here.via = out.edge[arc]
            here.rising = above.rising
            if own_bit > above.rising:  # this priority is higher than all before it
                here.rising |= own_bit
            # A walk back starts at this node, so lower priorities no longer count.
            lower_bits = own_bit - 1
            here.falling = (above.falling & ~lower_bits) | own_bit
        here.slots = total
        total += slot_count(here)
    return total


@bare_kernel
def fill_cover(
    out: Links, into: Links, tree: PreorderTree, count: int, tables: CoverTables, infinity: int
) -> None:
    """Store the excesses without each node that the root covers.

    That takes one search of each such node's subtree, which is O(m log n) for each level of the tree.
    """
    root = tree.order[0]
    cover = tables.cover[root]
    row = tables.excess[tables.row[root] :]
    no_edge: Any = np.int64(NONE)  # the node itself fails
    for node in tree.order[1:count]:
        if cover[node].top == root and tree.end[node] > tree.pre[node] + 1:  # it is covered, and no leaf
            failed: Any = np.int64(node)
            search_below(out, into, tree, failed, no_edge)
            offset = np.int64(tree.depth[node]) - 1
            for position in range(tree.pre[node] + 1, tree.end[node]):
                target = tree.order[position]
                row[cover[target].start + offset] = min(tree.excess[position], infinity)


@bare_kernel
def fill_first_edges(
    out: Links, into: Links, tree: PreorderTree, count: int, pairs: Records, infinity: int
) -> None:
    """Fill `without_first` in the root's row of `pairs`, by one search of each child's subtree."""
    for node in tree.order[1:count]:
        if tree.depth[node] == 1:
            child: Any = np.int64(node)
            first_edge: Any = np.int64(out.edge[tree.via[node]])
            search_below(out, into, tree, child, first_edge)
            for position in range(tree.pre[node], tree.end[node]):
                target = tree.order[position]
                pairs[target].without_first = min(tree.excess[position], infinity)
