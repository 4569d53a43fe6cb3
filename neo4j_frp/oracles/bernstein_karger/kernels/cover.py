"""One root's share of the tables (sections 5 and 6). Roots are independent, so they share out over cores."""

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.kernels.csr import NONE, Records
from neo4j_frp.kernels.jit import bare_kernel
from neo4j_frp.kernels.subtrees import Links, Rooted, search_below
from neo4j_frp.oracles.bernstein_karger.kernels.index import UNREACHED, Side, slot_count


@bare_kernel
def lay_out_cover(out: Links, tree: Rooted, count: int, priority: NDArray[np.uint8], cover: Records) -> int:
    """Fill the root's row of `cover` from its tree. Return how many excesses the root keeps."""
    root, total, covered = tree.order[0], 0, tree.excess  # node -> covered nodes strictly above it
    cover[root].top = root
    for v in tree.order[1:count]:
        parent = out.tail[tree.via[v]]
        above, here = cover[parent], cover[v]
        if priority[v] > priority[above.top]:
            here.top, here.steps = v, 0
        else:
            here.top, here.steps = above.top, above.steps + 1
        covered[v] = 0 if parent == root else covered[parent] + (above.top == root)
        here.start = total
        total += covered[v]
    return total


@bare_kernel
def lay_out_pairs(
    out: Links, tree: Rooted, count: int, priority: NDArray[np.uint8], pairs: Records, infinity: int
) -> int:
    """Fill the root's row of `pairs`, but for `without_first`. Return how many slots the root has."""
    for v in range(len(pairs)):
        pairs[v].distance, pairs[v].via, pairs[v].pre = infinity, NONE, UNREACHED
    total = 0
    for at in range(count):
        v = tree.order[at]
        here, bit = pairs[v], 1 << priority[v]
        here.distance, here.pre, here.end = tree.dist[v], at, tree.end[v]
        here.rising = here.falling = bit
        if at:
            above = pairs[out.tail[tree.via[v]]]
            here.via = out.edge[tree.via[v]]
            here.rising = above.rising | (bit if bit > above.rising else 0)
            here.falling = above.falling & -bit | bit
        here.slots = total
        total += slot_count(here.rising, here.falling)
    return total


@bare_kernel
def fill_cover(out: Links, into: Links, tree: Rooted, count: int, side: Side, infinity: int) -> None:
    """One subtree search for each node that the root covers: O(m log n) a level of its tree."""
    root = tree.order[0]
    cover, row = side.cover[root], side.excess[side.row[root] :]
    for v in tree.order[1:count]:
        if cover[v].top == root and tree.end[v] > tree.pre[v] + 1:
            search_below(out, into, tree, np.int64(v), np.int64(NONE))  # type: ignore[arg-type]
            for at in range(tree.pre[v] + 1, tree.end[v]):
                row[cover[tree.order[at]].start + np.int64(tree.depth[v]) - 1] = min(
                    tree.excess[at], infinity
                )


@bare_kernel
def fill_first_edges(
    out: Links, into: Links, tree: Rooted, count: int, pairs: Records, infinity: int
) -> None:
    """One subtree search for each child of the root."""
    for v in tree.order[1:count]:
        if tree.depth[v] == 1:
            search_below(out, into, tree, np.int64(v), np.int64(out.edge[tree.via[v]]))  # type: ignore[arg-type]
            for at in range(tree.pre[v], tree.end[v]):
                pairs[tree.order[at]].without_first = min(tree.excess[at], infinity)
