"""Shortest-path trees that agree with each other, and searches confined to one subtree.

Weights here are 64-bit integers, since floats add up differently from a path's two ends. Ties go to the
path with the lesser sum of random edge numbers, which makes every shortest path unique. Where any tree will
do, the same kernels take floats, break no ties, and have infinity for `FAR`.

An *excess* is what a failure adds to a distance. The subtree search is from Demetrescu, Thorup, Chowdhury
and Ramachandran (2008), as Bernstein and Karger (2008) give it in section 3.2.
"""

from typing import Any, Final, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.kernels.csr import NONE, Csr, Flags, Ids, Ints, frozen
from neo4j_frp.kernels.heap import Heap, new_heap, pop, push
from neo4j_frp.kernels.jit import bare_kernel, kernel

Lengths: TypeAlias = NDArray[Any]

FAR: Final = 2**61  # unreachable; two of it still add up
LONGEST: Final = 2**59  # no path may weigh more
TIE_BREAKS: Final = 2**44


class Tie(Exception):
    """Two shortest paths drew the same sum."""


class Links(NamedTuple):
    """Adjacency arrays with no loops and no closed edges."""

    first_out: Ids  # node -> first arc; n + 1 entries
    tail: Ids  # arc -> node it leaves
    head: Ids  # arc -> node it enters
    edge: Ids  # arc -> edge it belongs to
    weight: Lengths  # arc -> cost, >= 0
    tie_break: Ints  # arc -> its edge's random number, > 0


class Rooted(NamedTuple):
    """One tree at a time. v is on the path to y if and only if `pre[v] <= pre[y] < end[v]`."""

    dist: Lengths  # node -> distance from the root, or FAR
    via: Ids  # node -> arc by which the tree reaches it
    depth: Ids  # node -> edges above it
    pre: Ids  # node -> position in preorder; NONE if unreached
    end: Ids  # node -> position after its subtree
    order: Ids  # position -> node
    excess: Lengths  # position -> the last subtree search's answer, or FAR
    done: Flags  # position -> whether that is final
    origin: Ids  # position -> the node outside from which that answer's path enters the subtree
    settled: Ids  # the nodes, parents first
    tight: Lengths  # arc -> its tie break if it is on some shortest path, else FAR
    heap: Heap
    near: Ids  # position -> the first and the last position of the node and its neighbours
    far: Any


def links_of(csr: Csr, weight: Ints, tie_break: Ints) -> Links:
    """Both are by edge. An edge of negative weight is left out."""
    kept = np.flatnonzero(weight[csr.edge] >= 0)
    first_out, edge = kept.searchsorted(csr.first_out).astype(np.uint32), csr.edge[kept]
    links = Links(first_out, csr.tail[kept], csr.head[kept], edge, weight[edge], tie_break[edge])
    return Links._make(map(frozen, links))


def draw_tie_breaks(rng: np.random.Generator, edge_count: int, node_count: int) -> Ints:
    return rng.integers(1, min(TIE_BREAKS, FAR // (node_count + 1)), edge_count)


def draw_priorities(rng: np.random.Generator, node_count: int) -> NDArray[np.uint8]:
    """Exactly half of the nodes rise to each next priority, so that tables vary little in size."""
    return frozen(np.log2(node_count / (rng.permutation(node_count) + 1)).astype(np.uint8))


def new_rooted(node_count: int, arc_count: int, *, floats: bool = False) -> Rooted:
    kind, far = (np.float64, np.inf) if floats else (np.int64, FAR)
    dist, excess = np.empty((2, node_count), kind)
    via, depth, pre, end, order, origin, settled = np.empty((7, node_count), np.uint32)
    done, tight = np.empty(node_count, np.bool_), np.empty(0 if floats else arc_count, kind)
    heap, near = new_heap(node_count + arc_count, kind), np.empty((node_count, 2), np.uint32)
    return Rooted(dist, via, depth, pre, end, order, excess, done, origin, settled, tight, heap, near, far)


@bare_kernel
def grow_rooted(out: Links, tree: Rooted, root: int) -> tuple[int, bool]:
    """Return how many nodes the root reaches, and whether two paths had the same random sum too."""
    count, tied = _dijkstra(out, out.weight, tree, tree.dist, root)
    if tied and len(tree.tight):
        for arc in range(len(out.head)):
            shortest = tree.dist[out.tail[arc]] + out.weight[arc] == tree.dist[out.head[arc]]
            tree.tight[arc] = out.tie_break[arc] if shortest else tree.far
        count, tied = _dijkstra(out, tree.tight, tree, tree.excess, root)

    _, via, depth, pre, end, order, _, _, _, settled, _, _, near, _ = tree
    pre[:], end[:] = NONE, 1
    for i in range(count - 1, 0, -1):  # first, the subtrees' sizes
        end[out.tail[via[settled[i]]]] += end[settled[i]]
    pre[root], end[root], depth[root], order[0] = 0, 1, 0, root
    for v in settled[1:count]:  # an end moves on as the node's children take their room
        parent = out.tail[via[v]]
        pre[v], depth[v] = end[parent], depth[parent] + 1
        end[parent] += end[v]
        end[v], order[pre[v]] = pre[v] + 1, v
    for at in range(count):
        near[at, 0] = near[at, 1] = at
    for arc in range(len(out.head)):
        a, b = pre[out.tail[arc]], pre[out.head[arc]]
        if max(a, b) != NONE:
            a, b = min(a, b), max(a, b)
            near[b, 0], near[a, 1] = min(near[b, 0], a), max(near[a, 1], b)
    return count, tied


@bare_kernel
def _dijkstra(out: Links, weight: Ints, tree: Rooted, dist: Ints, root: int) -> tuple[int, bool]:
    heap, count, tied = tree.heap, 0, False
    dist[:] = tree.far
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
            tied |= through == dist[v] and through < tree.far
            if through < dist[v]:
                dist[v], tree.via[v] = through, arc
                size = push(heap, size, through, v)
    return count, tied


@bare_kernel
def search_below(out: Links, into: Links, tree: Rooted, top: int, edge: int) -> None:
    """Fill `tree.excess` for the subtree of `top` when its tree edge fails, or with NONE the node itself."""
    dist, _, _, pre, end, order, excess, done, origin, _, _, heap, near, far = tree
    first, last, size = pre[top], end[top], 0
    excess[first:last], done[first:last], done[first] = far, False, edge == NONE
    for at in range(first + (edge == NONE), last):
        if near[at, 0] >= first and near[at, 1] < last:  # most nodes have no neighbour outside
            continue
        y, best = order[at], far
        for arc in range(into.first_out[y], into.first_out[y + 1]):
            z = into.head[arc]
            if not first <= pre[z] < last and into.edge[arc] != edge and dist[z] + into.weight[arc] < best:
                best, origin[at] = dist[z] + into.weight[arc], z
        if best < far:
            excess[at] = best - dist[y]
            size = push(heap, size, excess[at], at)

    while size:
        key, at = heap.key[0], np.int64(heap.item[0])  # type: ignore[assignment]
        size = pop(heap, size)
        # Tree edges add no excess, so what is left of a settled node's subtree is settled with it.
        start, beyond, entry = at, end[order[at]], origin[at]
        while at < beyond:
            u = order[at]
            if done[at]:
                at = end[u]
                continue
            excess[at], done[at], origin[at] = key, True, entry
            at += 1
            if near[at - 1, 0] >= start and near[at - 1, 1] < beyond:
                continue
            for arc in range(out.first_out[u], out.first_out[u + 1]):
                to = pre[out.head[arc]]
                if first <= to < last and not start <= to < beyond and not done[to]:
                    through = key + (dist[u] + out.weight[arc] - dist[out.head[arc]])
                    if through < excess[to]:
                        excess[to], origin[to] = through, entry
                        size = push(heap, size, through, to)


@kernel
def replace_tree_edges(out: Links, into: Links, tree: Rooted, count: int, targets: Ids) -> tuple[Ids, Ints]:
    """The tree's edges that lead to a target, and last NONE; and all targets' distances without each."""
    needed, rows = np.zeros(len(tree.dist), np.bool_), 0
    for target in targets:
        v = target
        while tree.pre[v] != NONE and tree.via[v] != NONE and not needed[v]:
            needed[v], rows, v = True, rows + 1, out.tail[tree.via[v]]
    edges, lengths, row = np.full(rows + 1, NONE, np.uint32), np.empty((rows + 1, len(targets)), np.int64), 0
    for i, target in enumerate(targets):
        lengths[:, i] = tree.dist[target]
    for v in tree.order[1:count]:
        if needed[v]:
            edges[row] = out.edge[tree.via[v]]
            search_below(out, into, tree, np.int64(v), np.int64(edges[row]))  # type: ignore[arg-type]
            for i, target in enumerate(targets):
                if tree.pre[v] <= tree.pre[target] < tree.end[v]:
                    lengths[row, i] += tree.excess[tree.pre[target]]
            row += 1
    return edges, lengths
