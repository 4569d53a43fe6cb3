"""Shortest-path trees that agree with each other, and searches confined to one subtree.

When a tree's edge or node fails, only the nodes below it can get farther from the root. `search_below` finds
how much farther, which is a node's *excess*, and looks at no other part of the graph. The method is from
Demetrescu, Thorup, Chowdhury and Ramachandran (2008), as Bernstein and Karger (2008) give it in section 3.2.
Nodes have *positions* in the tree's preorder, so that every subtree is a range of positions.

Trees from different roots agree if every shortest path is unique. For that, weights are 64-bit integers,
since floats add up differently from a path's two ends, and ties go to the path with the lesser sum of random
edge numbers, the *tie breaks*. Where any tree will do, the same kernels take floats, break no ties, and have
infinity for `FAR`.
"""

from typing import Any, Final, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.kernels.csr import NONE, Csr, Flags, Ids, Ints, Records, frozen
from neo4j_frp.kernels.heap import Heap, new_heap, pop, push
from neo4j_frp.kernels.jit import bare_kernel, inline, kernel

Lengths: TypeAlias = NDArray[Any]  # 64-bit integers, or floats

FAR: Final = 2**61  # the distance of a node that is not reached; two of it still add up without overflow
LONGEST: Final = 2**59  # no path may weigh more
TIE_BREAKS: Final = 2**44  # every tie break is below this

_SPAN: Final = np.dtype([("lowest", np.uint32), ("highest", np.uint32)], align=True)


class Tie(Exception):
    """Two shortest paths have the same sum of tie breaks, so new ones must be drawn."""


class Links(NamedTuple):
    """Adjacency arrays as in a `Csr`, with tie breaks. `links_of` leaves out loops and closed edges."""

    first_out: Ids  # node -> first arc; n + 1 entries
    tail: Ids  # arc -> node it leaves
    head: Ids  # arc -> node it enters
    edge: Ids  # arc -> edge it belongs to
    weight: Lengths  # arc -> cost, >= 0
    tie_break: Ints  # arc -> its edge's random number, > 0


class PreorderTree(NamedTuple):
    """Room for one tree at a time. v is on the path to y if and only if `pre[v] <= pre[y] < end[v]`."""

    # The tree, as `grow_rooted` leaves it.
    dist: Lengths  # node -> distance from the root, or `far`
    via: Ids  # node -> arc by which the tree reaches it
    depth: Ids  # node -> edges above it
    pre: Ids  # node -> position in preorder; NONE if unreached
    end: Ids  # node -> position after its subtree
    order: Ids  # position -> node
    # The last answer of `search_below`.
    excess: Lengths  # position -> what the failure adds to its distance, or `far` if it is cut off
    done: Flags  # position -> whether its excess is final
    origin: Ids  # position -> the node outside the subtree from which its new path enters
    # Working memory.
    settled: Ids  # the nodes, parents first; free for other uses once the tree is grown
    tie_weight: Lengths  # arc -> its tie break if it is on some shortest path, else `far`; empty for floats
    heap: Heap
    neighbour_span: Records  # position -> the `_SPAN` of the positions of the node and its neighbours
    far: Any  # `FAR`, or infinity for floats


def links_of(csr: Csr, weight: Ints, tie_break: Ints) -> Links:
    """The arcs of `csr` with these weights and tie breaks, both by edge.

    An edge is left out if its weight is negative, which is how callers mark loops and closed edges.
    """
    kept = np.flatnonzero(weight[csr.edge] >= 0)
    edge = csr.edge[kept]
    return Links(
        first_out=frozen(kept.searchsorted(csr.first_out).astype(np.uint32)),
        tail=frozen(csr.tail[kept]),
        head=frozen(csr.head[kept]),
        edge=frozen(edge),
        weight=frozen(weight[edge]),
        tie_break=frozen(tie_break[edge]),
    )


def draw_tie_breaks(rng: np.random.Generator, edge_count: int, node_count: int) -> Ints:
    """A random number for each edge, small enough that no path's sum reaches `FAR`."""
    limit = min(TIE_BREAKS, FAR // (node_count + 1))
    return rng.integers(1, limit, edge_count)


def draw_priorities(rng: np.random.Generator, node_count: int) -> NDArray[np.uint8]:
    """A random priority for each node: half have at least 1, a quarter at least 2, and so on.

    The shares are exact, and not left to coin tosses, so that tables vary little in size.
    """
    place = rng.permutation(node_count) + 1
    return frozen(np.log2(node_count / place).astype(np.uint8))


def new_preorder_tree(node_count: int, arc_count: int, *, floats: bool = False) -> PreorderTree:
    length_type = np.float64 if floats else np.int64
    dist, excess = np.empty((2, node_count), length_type)
    via, depth, pre, end, order, origin, settled = np.empty((7, node_count), np.uint32)
    return PreorderTree(
        dist=dist,
        via=via,
        depth=depth,
        pre=pre,
        end=end,
        order=order,
        excess=excess,
        done=np.empty(node_count, np.bool_),
        origin=origin,
        settled=settled,
        tie_weight=np.empty(0 if floats else arc_count, length_type),
        heap=new_heap(node_count + arc_count, length_type),
        neighbour_span=np.empty(node_count, _SPAN),
        far=np.inf if floats else FAR,
    )


@bare_kernel
def grow_rooted(out: Links, tree: PreorderTree, root: int) -> tuple[int, bool]:
    """Fill `tree` with the shortest paths from the root, along the arcs of `out`.

    Return how many nodes the root reaches, and whether a tie is left that the tie breaks did not break.
    """
    count, tied = _dijkstra(out, out.weight, tree, tree.dist, root)
    breaks_ties = len(tree.tie_weight) > 0
    if tied and breaks_ties:
        # Search again among the shortest paths only, with the tie breaks for weights.
        for arc in range(len(out.head)):
            is_shortest = tree.dist[out.tail[arc]] + out.weight[arc] == tree.dist[out.head[arc]]
            tree.tie_weight[arc] = out.tie_break[arc] if is_shortest else tree.far
        unused_dist = tree.excess
        count, tied = _dijkstra(out, tree.tie_weight, tree, unused_dist, root)
    _number_in_preorder(out, tree, root, count)
    _find_neighbour_spans(out, tree, count)
    return count, tied


@bare_kernel
def _dijkstra(out: Links, weight: Lengths, tree: PreorderTree, dist: Lengths, root: int) -> tuple[int, bool]:
    """Fill `dist`, `tree.via` and `tree.settled`. Return how many are reached, and whether paths tied."""
    heap = tree.heap
    dist[:] = tree.far
    dist[root] = 0
    tree.via[root] = NONE
    heap_size = push(heap, 0, 0, root)
    count = 0
    tied = False
    while heap_size > 0:
        distance = heap.key[0]
        u = heap.item[0]
        heap_size = pop(heap, heap_size)
        if distance > dist[u]:
            continue  # u was settled from a better entry
        tree.settled[count] = u
        count += 1
        for arc in range(out.first_out[u], out.first_out[u + 1]):
            v = out.head[arc]
            through_u = distance + weight[arc]
            if through_u == dist[v] and through_u < tree.far:
                tied = True
            if through_u < dist[v]:
                dist[v] = through_u
                tree.via[v] = arc
                heap_size = push(heap, heap_size, through_u, v)
    return count, tied


@inline
def _number_in_preorder(out: Links, tree: PreorderTree, root: int, count: int) -> None:
    """Fill `pre`, `end`, `order` and `depth`, from `via` and the first `count` nodes of `settled`."""
    pre = tree.pre
    end = tree.end

    # Until a node has its position, its `end` holds the size of its subtree.
    end[:] = 1
    for i in range(count - 1, 0, -1):
        v = tree.settled[i]
        parent = out.tail[tree.via[v]]
        end[parent] += end[v]

    # From then on it is the next free position, which moves on as the node's children take their room.
    pre[:] = NONE
    pre[root] = 0
    end[root] = 1
    tree.depth[root] = 0
    tree.order[0] = root
    for v in tree.settled[1:count]:
        parent = out.tail[tree.via[v]]
        position = end[parent]
        end[parent] += end[v]
        pre[v] = position
        end[v] = position + 1
        tree.depth[v] = tree.depth[parent] + 1
        tree.order[position] = v


@inline
def _find_neighbour_spans(out: Links, tree: PreorderTree, count: int) -> None:
    span = tree.neighbour_span
    for position in range(count):
        span[position].lowest = position
        span[position].highest = position
    for arc in range(len(out.head)):
        tail_position = tree.pre[out.tail[arc]]
        head_position = tree.pre[out.head[arc]]
        low = min(tail_position, head_position)
        high = max(tail_position, head_position)
        if high != NONE:
            span[high].lowest = min(span[high].lowest, low)
            span[low].highest = max(span[low].highest, high)


@inline
def _has_neighbour_outside(tree: PreorderTree, position: Any, start: int, end: int) -> bool:
    """Whether an arc joins this node to one outside a range of positions. For most nodes none does."""
    span = tree.neighbour_span
    return bool(span[position].lowest < start or span[position].highest >= end)


@bare_kernel
def search_below(out: Links, into: Links, tree: PreorderTree, top: int, edge: int) -> None:
    """Fill `tree.excess` and `tree.origin` for the subtree of `top`, when something above it fails.

    `edge` is the tree's edge into `top`, which fails; or it is NONE, and `top` itself fails. `into` has the
    arcs of `out`, reversed. This is Dijkstra's algorithm on excesses, started from all arcs into the subtree.
    """
    start = tree.pre[top]
    end = tree.end[top]
    tree.excess[start:end] = tree.far
    tree.done[start:end] = False
    if edge == NONE:
        tree.done[start] = True  # so that no path enters it

    heap = tree.heap
    heap_size = _enter_subtree(into, tree, start, end, failed_edge=edge)
    while heap_size > 0:
        excess = heap.key[0]
        position = heap.item[0]
        heap_size = pop(heap, heap_size)
        heap_size = _settle_branch(out, tree, start, end, position, excess, heap_size)


@inline
def _enter_subtree(into: Links, tree: PreorderTree, start: int, end: int, failed_edge: int) -> int:
    """Push each node between these positions, by its best arc from outside. Return the heap's size."""
    heap_size = 0
    for position in range(start, end):
        if not _has_neighbour_outside(tree, position, start, end) or tree.done[position]:
            continue
        v = tree.order[position]
        best = tree.far
        for arc in range(into.first_out[v], into.first_out[v + 1]):
            u = into.head[arc]
            if start <= tree.pre[u] < end or into.edge[arc] == failed_edge:
                continue
            through_u = tree.dist[u] + into.weight[arc]
            if through_u < best:
                best = through_u
                tree.origin[position] = u
        if best < tree.far:
            tree.excess[position] = best - tree.dist[v]
            heap_size = push(tree.heap, heap_size, tree.excess[position], position)
    return heap_size


@inline
def _settle_branch(
    out: Links, tree: PreorderTree, start: int, end: int, branch_start: int, excess: Any, heap_size: int
) -> int:
    """Settle the node at `branch_start` with this excess. Return the heap's new size.

    Tree edges add no excess, so what is left of the node's own subtree, its *branch*, is settled with it.
    Only arcs that leave the branch, and stay between `start` and `end`, need to be relaxed.
    """
    branch_end = tree.end[tree.order[branch_start]]
    origin = tree.origin[branch_start]
    next_position = np.uint32(branch_start)
    while next_position < branch_end:
        position = next_position
        if tree.done[position]:
            next_position = tree.end[tree.order[position]]  # all below it were settled with it
            continue
        next_position = np.uint32(position + 1)
        tree.excess[position] = excess
        tree.done[position] = True
        tree.origin[position] = origin
        if not _has_neighbour_outside(tree, position, branch_start, branch_end):
            continue
        u = tree.order[position]
        for arc in range(out.first_out[u], out.first_out[u + 1]):
            v = out.head[arc]
            v_position = tree.pre[v]
            if not start <= v_position < end:
                continue
            if branch_start <= v_position < branch_end or tree.done[v_position]:
                continue
            through_u = excess + (tree.dist[u] + out.weight[arc] - tree.dist[v])
            if through_u < tree.excess[v_position]:
                tree.excess[v_position] = through_u
                tree.origin[v_position] = origin
                heap_size = push(tree.heap, heap_size, through_u, v_position)
    return heap_size


@kernel
def replace_tree_edges(
    out: Links, into: Links, tree: PreorderTree, count: int, targets: Ids
) -> tuple[Ids, Ints]:
    """Fail each tree edge on the way to a target in turn. `count` is the number of nodes in the tree.

    Return those edges, and the distances as [row of the failed edge, place in `targets`]. A last row, whose
    edge is NONE, has the distances without a failure.
    """
    leads_to_target = np.zeros(len(tree.dist), np.bool_)  # node -> whether the tree's edge into it does
    edge_count = 0
    for target in targets:
        v = target
        while tree.pre[v] != NONE and tree.via[v] != NONE and not leads_to_target[v]:
            leads_to_target[v] = True
            edge_count += 1
            v = out.tail[tree.via[v]]

    edges = np.full(edge_count + 1, NONE, np.uint32)
    lengths = np.empty((edge_count + 1, len(targets)), np.int64)
    for column, target in enumerate(targets):
        lengths[:, column] = tree.dist[target]

    row = 0
    for v in tree.order[1:count]:
        if not leads_to_target[v]:
            continue
        edges[row] = out.edge[tree.via[v]]
        search_below(out, into, tree, np.int64(v), np.int64(edges[row]))  # type: ignore[arg-type]
        for column, target in enumerate(targets):
            if tree.pre[v] <= tree.pre[target] < tree.end[v]:
                lengths[row, column] += tree.excess[tree.pre[target]]
        row += 1
    return edges, lengths
