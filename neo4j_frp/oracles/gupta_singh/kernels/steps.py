"""One source's rows and steps, and the pooling of all sources' steps into shared labels."""

from typing import Final

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.kernels.csr import NONE, Ids, Ints, Records
from neo4j_frp.kernels.jit import bare_kernel, inline
from neo4j_frp.kernels.subtrees import Links, Rooted, search_below
from neo4j_frp.oracles.gupta_singh.kernels.index import on_path

# A step is a label as one source found it. These are its columns, in the order by which steps are sorted.
T, B, BEFORE, EXCESS, LEAVES, SOURCE = range(6)
_NODES_A_CALL: Final = 2_000_000


@bare_kernel
def lay_out(links: Links, tree: Rooted, count: int, priority: NDArray[np.uint8], pairs: Records) -> int:
    """Fill a source's pairs from its tree, with room for excesses only. Return how many there are."""
    for v in range(len(pairs)):
        pairs[v].depth = pairs[v].pre = pairs[v].via = NONE
    source, total = tree.order[0], 0
    for v in tree.order[:count]:
        here, up = pairs[v], source
        here.depth, here.pre, here.end = tree.depth[v], tree.pre[v], tree.end[v]
        if v != source:
            here.via, up = links.edge[tree.via[v]], links.tail[tree.via[v]]
            while up != source and priority[up] <= priority[v]:
                up = pairs[up].up
        here.up = up
    for v in range(len(pairs)):
        pairs[v].row = total
        if pairs[v].pre != NONE:
            total += np.int64(pairs[v].depth) - pairs[pairs[v].up].depth
    return total


@bare_kernel
def fail_tree_edges(
    links: Links,
    tree: Rooted,
    start: int,
    priority: NDArray[np.uint8],
    pairs: Records,
    excess: Ids,
    memory: Ids,
    steps: Ids,
) -> tuple[int, int]:
    """Fail the edges into the nodes from a position on, top down, for a fraction of a second.

    Return the next position and the number of steps found. `memory` carries four rows from call to call:
    the path by depth; and by node, its b, and the b and the excess of its last step.
    """
    path, top, last_top, last_excess = memory[0], memory[1], memory[2], memory[3]
    position, used, work, count = start, 0, 0, tree.end[tree.order[0]]
    while position < count and work < _NODES_A_CALL and used + count <= len(steps):
        v = path[tree.depth[tree.order[position]]] = tree.order[position]
        search_below(links, links, tree, np.int64(v), np.int64(pairs[v].via))  # type: ignore[arg-type]
        for at in range(position, tree.end[v]):
            t, found = tree.order[at], min(tree.excess[at], NONE)
            b = t if t == v else top[links.tail[tree.via[t]]]
            top[t] = b = t if priority[t] >= priority[b] else b
            if b == t:
                excess[pairs[t].row + np.int64(tree.depth[t]) - tree.depth[v]] = found
            elif tree.excess[at] < tree.excess[tree.pre[b]] and (last_top[t] != b or found < last_excess[t]):
                last_top[t], last_excess[t] = b, found
                leaves, step = _branching(tree, path, tree.depth[v], tree.origin[at]), steps[used]
                step[T], step[B], step[EXCESS], step[LEAVES] = t, b, found, leaves
                step[BEFORE], used = tree.depth[t] - tree.depth[leaves], used + 1
        position, work = position + 1, work + tree.end[v] - position
    return position, used


@inline
def _branching(tree: Rooted, path: Ids, depth: int, node: int) -> int:
    """The last node of the path that is above this one, which is not below `path[depth]`."""
    low, high = 0, np.int64(depth)
    while high - low > 1:
        middle = (low + high) >> 1
        if tree.pre[path[middle]] <= tree.pre[node] < tree.end[path[middle]]:
            low = middle  # type: ignore[assignment]
        else:
            high = middle
    return int(path[low])


@bare_kernel
def link_labels(steps: Ids, pairs: Records, labels: Records, heads: Ids, scratch: Ints) -> tuple[int, int]:
    """Pool sorted steps. A source's list is the running minima of the pooled labels that leave from its path.

    Each head is a source, a target and a label. Return the number of labels and of heads. `scratch` has five
    rows of -1, each with room for all steps and for all sources.
    """
    label_of, rank, chain, distinct = scratch[0], scratch[1], scratch[2], scratch[3]
    served = scratch[4]  # source -> the last group that gave it a head
    label_count = head_count = end = 0
    while end < len(steps):
        start, t, size = end, steps[end, T], 0
        while end < len(steps) and steps[end, T] == t and steps[end, B] == steps[start, B]:
            if end == start or steps[end, LEAVES] != steps[end - 1, LEAVES]:
                distinct[size], size = end, size + 1
            end += 1
        for own in range(start, end):
            source = steps[own, SOURCE]
            if served[source] != start:
                served[source] = start
                length, following = _minima(steps, distinct[:size], pairs[source], label_of, chain)
                for i in range(length - 1, -1, -1):
                    _prepend(labels, rank, label_count, following, steps[chain[i]])
                    label_of[chain[i]] = following = label_count
                    label_count += 1
                heads[head_count, 0], heads[head_count, 1], heads[head_count, 2] = source, t, following
                head_count += 1
    return label_count, head_count


@inline
def _minima(steps: Ids, pooled: Ints, pairs: Records, label_of: Ints, chain: Ints) -> tuple[int, int]:
    """List a source's steps until one is a label already. Return how many, and that label or -1."""
    length, lowest = 0, NONE
    for step in pooled:
        if steps[step, EXCESS] < lowest and on_path(pairs, steps[step, T], steps[step, LEAVES]):
            if label_of[step] >= 0:
                return length, label_of[step]
            chain[length], length, lowest = step, length + 1, steps[step, EXCESS]
    return length, -1


@inline
def _prepend(labels: Records, rank: Ints, new: int, following: int, step: Ids) -> None:
    """A rank counts the labels that follow. Two equal jumps in a row merge into the new one's."""
    labels[new].before, labels[new].excess, labels[new].b = step[BEFORE], step[EXCESS], step[B]
    if following < 0:
        labels[new].next, labels[new].jump, rank[new] = new, new, 0
        return
    once = labels[following].jump
    twice = labels[once].jump
    equal = rank[following] - rank[once] == rank[once] - rank[twice]
    labels[new].next, labels[new].jump, rank[new] = (
        following,
        twice if equal else following,
        rank[following] + 1,
    )
