"""Shortest-path trees that agree with each other, and searches confined to one subtree.

Weights here are 64-bit integers, since floats add up differently from a path's two ends. Ties go to the
path with the lesser sum of random edge numbers, which makes every shortest path unique.

An *excess* is what a failure adds to a distance. The subtree search is from Demetrescu, Thorup, Chowdhury
and Ramachandran (2008), as Bernstein and Karger (2008) give it in section 3.2.
"""

from typing import Final, NamedTuple

import numpy as np

from neo4j_frp.kernels.csr import NONE, Flags, Ids, Ints
from neo4j_frp.kernels.heap import Heap, new_heap, pop, push
from neo4j_frp.kernels.jit import bare_kernel

FAR: Final = 2**61  # unreachable; two of it still add up
LONGEST: Final = 2**59  # no path may weigh more


class Links(NamedTuple):
    """Adjacency arrays with no loops and no closed edges."""

    first_out: Ids  # node -> first arc; n + 1 entries
    tail: Ids  # arc -> node it leaves
    head: Ids  # arc -> node it enters
    edge: Ids  # arc -> edge it belongs to
    weight: Ints  # arc -> cost, >= 0
    tie_break: Ints  # arc -> its edge's random number, > 0


class Rooted(NamedTuple):
    """One tree at a time. v is on the path to y if and only if `pre[v] <= pre[y] < end[v]`."""

    dist: Ints  # node -> distance from the root, or FAR
    via: Ids  # node -> arc by which the tree reaches it
    depth: Ids  # node -> edges above it
    pre: Ids  # node -> position in preorder; NONE if unreached
    end: Ids  # node -> position after its subtree
    order: Ids  # position -> node
    excess: Ints  # position -> the last subtree search's answer, or FAR
    done: Flags  # position -> whether that is final
    settled: Ids  # the nodes, parents first
    tight: Ints  # arc -> its tie break if it is on some shortest path, else FAR
    heap: Heap


def new_rooted(node_count: int, arc_count: int) -> Rooted:
    dist, excess = np.empty((2, node_count), np.int64)
    via, depth, pre, end, order, settled = np.empty((6, node_count), np.uint32)
    done, tight = np.empty(node_count, np.bool_), np.empty(arc_count, np.int64)
    heap = new_heap(node_count + arc_count, np.int64)
    return Rooted(dist, via, depth, pre, end, order, excess, done, settled, tight, heap)


@bare_kernel
def grow_rooted(out: Links, tree: Rooted, root: int) -> tuple[int, bool]:
    """Return how many nodes the root reaches, and whether two paths had the same random sum too."""
    count, tied = _dijkstra(out, out.weight, tree, tree.dist, root)
    if tied:
        for arc in range(len(out.head)):
            shortest = tree.dist[out.tail[arc]] + out.weight[arc] == tree.dist[out.head[arc]]
            tree.tight[arc] = out.tie_break[arc] if shortest else FAR
        count, tied = _dijkstra(out, tree.tight, tree, tree.excess, root)

    _, via, depth, pre, end, order, _, _, settled, _, _ = tree
    pre[:], end[:] = NONE, 1
    for i in range(count - 1, 0, -1):  # first, the subtrees' sizes
        end[out.tail[via[settled[i]]]] += end[settled[i]]
    pre[root], end[root], depth[root], order[0] = 0, 1, 0, root
    for v in settled[1:count]:  # an end moves on as the node's children take their room
        parent = out.tail[via[v]]
        pre[v], depth[v] = end[parent], depth[parent] + 1
        end[parent] += end[v]
        end[v], order[pre[v]] = pre[v] + 1, v
    return count, tied


@bare_kernel
def _dijkstra(out: Links, weight: Ints, tree: Rooted, dist: Ints, root: int) -> tuple[int, bool]:
    heap, count, tied = tree.heap, 0, False
    dist[:] = FAR
    dist[root], tree.via[root] = 0, NONE
    size = push(heap, 0, 0, root)
    while size:
        d, u = heap.key[0], heap.item[0]
        size = pop(heap, size)
        if d > dist[u]:
            continue
        tree.settled[count] = u
        count += 1
        for arc in range(out.first_out[u], out.first_out[u + 1]):
            v, through = out.head[arc], d + weight[arc]
            tied |= through == dist[v] and through < FAR
            if through < dist[v]:
                dist[v], tree.via[v] = through, arc
                size = push(heap, size, through, v)
    return count, tied


@bare_kernel
def search_below(out: Links, into: Links, tree: Rooted, top: int, edge: int) -> None:
    """Fill `tree.excess` for the subtree of `top` when its tree edge fails, or with NONE the node itself."""
    dist, _, _, pre, end, order, excess, done, _, _, heap = tree
    first, last, size = pre[top], end[top], 0
    excess[first], done[first] = FAR, True
    for at in range(first + (edge == NONE), last):
        y, best = order[at], FAR
        for arc in range(into.first_out[y], into.first_out[y + 1]):
            z = into.head[arc]
            if not first <= pre[z] < last and into.edge[arc] != edge:
                best = min(best, dist[z] + into.weight[arc])
        excess[at], done[at] = best - dist[y] if best < FAR else FAR, False
        if best < FAR:
            size = push(heap, size, excess[at], at)

    while size:
        key, at = heap.key[0], np.int64(heap.item[0])  # type: ignore[assignment]
        size = pop(heap, size)
        # Tree edges add no excess, so what is left of a settled node's subtree is settled with it.
        beyond = end[order[at]]
        start = at
        while at < beyond:
            u = order[at]
            if done[at]:
                at = end[u]
                continue
            excess[at], done[at] = key, True
            at += 1
            for arc in range(out.first_out[u], out.first_out[u + 1]):
                to = pre[out.head[arc]]
                if first <= to < last and not start <= to < beyond and not done[to]:
                    through = key + dist[u] + out.weight[arc] - dist[out.head[arc]]
                    if through < excess[to]:
                        excess[to] = through
                        size = push(heap, size, through, to)
