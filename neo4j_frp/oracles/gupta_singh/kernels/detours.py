"""Fail each edge of one source's tree, to fill its rows and to find its detours that avoid a terminal.

`labels.py` then merges the detours of all sources into labels.
"""

from typing import Any, Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.kernels.csr import NONE, Ids, Records
from neo4j_frp.kernels.jit import bare_kernel, inline
from neo4j_frp.kernels.subtrees import Links, PreorderTree, search_below

# A detour that avoids a terminal, as one source found it.
DETOUR: Final = np.dtype(
    [
        ("target", np.uint32),
        ("terminal", np.uint32),
        ("before", np.uint32),  # how many edges before the target it leaves the path
        ("excess", np.uint32),
        ("leaves_at", np.uint32),  # the node at which it does
        ("source", np.uint32),
    ]
)

_NODES_A_CALL: Final = 2_000_000  # to search; that takes a fraction of a second


class SourceSearch(NamedTuple):
    """One source's tables while they are filled, and what `fail_tree_edges` carries from call to call."""

    source: int
    priority: NDArray[np.uint8]  # by node
    pairs: Records  # node -> PAIR
    rows: Ids  # the rows, as yet without their first labels
    path: Ids  # depth -> the node on the way from the source to the failed edge
    terminal: Ids  # target -> its terminal for the failed edge
    last_terminal: Ids  # target -> the terminal of the last detour found for it, or NONE
    last_excess: Ids  # target -> the excess of that detour


@bare_kernel
def lay_out(links: Links, tree: PreorderTree, count: int, priority: NDArray[np.uint8], pairs: Records) -> int:
    """Fill a source's pairs from its tree of `count` nodes. Return how many excesses its rows will have."""
    for node in range(len(pairs)):
        pairs[node].depth = NONE
        pairs[node].pre = NONE
        pairs[node].via = NONE

    root = tree.order[0]
    for node in tree.order[:count]:
        here = pairs[node]
        here.depth = tree.depth[node]
        here.pre = tree.pre[node]
        here.end = tree.end[node]
        up = root
        if node != root:
            here.via = links.edge[tree.via[node]]
            up = links.tail[tree.via[node]]
            while up != root and priority[up] <= priority[node]:
                up = pairs[up].up
        here.up = up

    total = 0
    for node in range(len(pairs)):
        here = pairs[node]
        here.row = total
        if here.pre != NONE:
            total += np.int64(here.depth) - pairs[here.up].depth
    return total


@bare_kernel
def fail_tree_edges(
    links: Links, tree: PreorderTree, search: SourceSearch, start: int, found: Records
) -> tuple[int, int]:
    """Fail the edge into each node in preorder, from position `start`, for a fraction of a second.

    Detours go to `found`, which must have room for at least one for each node. Return the position at which
    to go on, and how many detours were found.
    """
    root = tree.order[0]
    reached = tree.end[root]
    search.path[0] = root
    position = start
    found_count = 0
    nodes_searched = 0
    while position < reached and nodes_searched < _NODES_A_CALL and found_count + reached <= len(found):
        v: Any = np.int64(tree.order[position])
        failed_edge: Any = np.int64(search.pairs[v].via)
        search.path[tree.depth[v]] = v
        search_below(links, links, tree, v, failed_edge)
        found_count = _store_excesses(links, tree, search, v, found=found, found_count=found_count)
        nodes_searched += tree.end[v] - position
        position += 1
    return position, found_count


@inline
def _store_excesses(
    links: Links, tree: PreorderTree, search: SourceSearch, v: int, found: Records, found_count: int
) -> int:
    """Keep what the search without the edge into v found for each target. Return the new `found_count`."""
    v_depth = tree.depth[v]
    for position in range(tree.pre[v], tree.end[v]):
        t = tree.order[position]
        excess = min(tree.excess[position], NONE)

        terminal = t
        if t != v:
            parents_terminal = search.terminal[links.tail[tree.via[t]]]
            if search.priority[parents_terminal] > search.priority[t]:
                terminal = parents_terminal
        search.terminal[t] = terminal

        if terminal == t:
            search.rows[search.pairs[t].row + np.int64(tree.depth[t]) - v_depth] = excess
            continue
        if tree.excess[position] >= tree.excess[tree.pre[terminal]]:  # going through the terminal is as good
            continue
        if search.last_terminal[t] == terminal and excess >= search.last_excess[t]:  # so is an earlier detour
            continue

        search.last_terminal[t] = terminal
        search.last_excess[t] = excess
        leaves_at = _last_above(tree, search.path, v_depth, node=tree.origin[position])
        detour = found[found_count]
        detour.target = t
        detour.terminal = terminal
        detour.before = tree.depth[t] - tree.depth[leaves_at]
        detour.excess = excess
        detour.leaves_at = leaves_at
        detour.source = search.source
        found_count += 1
    return found_count


@inline
def _last_above(tree: PreorderTree, path: Ids, depth: int, node: int) -> int:
    """The last node of the path whose subtree has this node. The subtree of `path[depth]` must not."""
    low: Any = np.int64(0)
    high: Any = np.int64(depth)
    while high - low > 1:
        middle = (low + high) >> 1
        if tree.pre[path[middle]] <= tree.pre[node] < tree.end[path[middle]]:
            low = middle
        else:
            high = middle
    return int(path[low])
