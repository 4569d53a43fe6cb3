"""A shortest-path tree that grows only as far as it is asked to.

A `Tree` is Dijkstra's algorithm, paused: it keeps its heap, so that `grow` can go on where it stopped.
"""

from typing import NamedTuple

import numpy as np

from neo4j_frp.kernels.csr import NONE, Csr, Floats, Ids, Ints, frozen
from neo4j_frp.kernels.heap import Heap, new_heap, pop, push
from neo4j_frp.kernels.jit import bare_kernel, inline, kernel


class Tree(NamedTuple):
    csr: Csr
    dist: Floats  # node -> distance from the root; final once no key in the heap is lower
    via: Ids  # node -> arc by which the tree reaches it; NONE at the root
    heap: Heap
    heap_size: Ints  # one entry, so that kernels can change it


def plant(csr: Csr, root: int, dist: Floats, via: Ids, heap: Heap) -> Tree:
    """Start a tree in the caller's arrays. The heap needs room for every arc and the root."""
    tree = Tree(csr, dist, via, heap, heap_size=np.empty(1, np.int64))
    replant(tree, root)
    return tree


def tree_to(csr: Csr, root: int, node: int, beyond: float = 0) -> Tree:
    """A tree that is grown to a node which the root reaches, and on by the share `beyond` of its distance.

    Every node that is farther than that radius gets the radius as its `dist`.
    """
    node_count = len(csr.first_out) - 1
    unreachable = node_count  # an extra node without arcs: growing towards it stops only at the radius
    tree = plant(
        csr,
        root,
        dist=np.empty(node_count + 1),
        via=np.empty(node_count, np.uint32),
        heap=new_heap(len(csr.head) + 1),
    )
    grow(tree, node, np.inf)
    radius = float(tree.dist[node]) * (1 + beyond)
    grow(tree, unreachable, radius)
    np.minimum(tree.dist, radius, out=tree.dist)
    return tree


def tightened(csr: Csr, dist: Floats, *, backward: bool = False) -> Csr:
    """The same arcs, with the distances of `tree_to` as potentials, so that the tree's own arcs weigh 0.

    With `backward`, the arcs of `csr` point the other way than those that the tree was grown on.
    """
    if backward:
        weight = _reduced_weights(csr.head, csr.tail, csr.weight, dist)
    else:
        weight = _reduced_weights(csr.tail, csr.head, csr.weight, dist)
    return csr._replace(weight=frozen(weight))


@kernel
def _reduced_weights(tail: Ids, head: Ids, weight: Floats, dist: Floats) -> Floats:
    reduced = np.empty(len(weight))
    for arc in range(len(weight)):
        # Added in the order that `grow` adds in, so that a tree arc comes to exactly 0.
        reduced[arc] = dist[tail[arc]] + weight[arc] - dist[head[arc]]
    return reduced


@bare_kernel
def replant(tree: Tree, root: int) -> None:
    """Empty the tree, and start it again from this root. O(n)."""
    tree.dist[:] = np.inf
    tree.dist[root] = 0.0
    tree.via[root] = NONE
    tree.heap.key[0] = 0.0
    tree.heap.item[0] = root
    tree.heap_size[0] = 1


@bare_kernel
def grow(tree: Tree, node: int, radius: float) -> None:
    """Resume Dijkstra's algorithm until the distance of `node` is final, or known to be beyond the radius."""
    csr = tree.csr
    dist = tree.dist
    heap = tree.heap
    heap_size = tree.heap_size[0]
    while heap_size > 0 and heap.key[0] < dist[node] and heap.key[0] <= radius:
        key = heap.key[0]
        u = heap.item[0]
        heap_size = pop(heap, heap_size)
        if key > dist[u]:
            continue  # u was settled from a better entry
        for arc in range(csr.first_out[u], csr.first_out[u + 1]):
            v = csr.head[arc]
            through_u = key + csr.weight[arc]
            if through_u < dist[v]:
                dist[v] = through_u
                tree.via[v] = arc
                heap_size = push(heap, heap_size, through_u, v)
    tree.heap_size[0] = heap_size


@inline
def is_final(tree: Tree, node: int) -> bool:
    """Whether growing on would leave the distance of `node` as it is."""
    if tree.heap_size[0] == 0:
        return True
    return bool(tree.dist[node] <= tree.heap.key[0])


@inline
def distance(tree: Tree, node: int, radius: float) -> float:
    """The distance of `node`, which is infinite if the root does not reach it.

    The tree grows no farther than the radius. For a node beyond it, the result may be only a lower bound,
    which is itself beyond the radius.
    """
    if not is_final(tree, node) and tree.heap.key[0] <= radius:
        grow(tree, np.int64(node), radius)  # type: ignore[arg-type]
    if is_final(tree, node):
        return float(tree.dist[node])
    return float(tree.heap.key[0])


@bare_kernel
def settle(tree: Tree, nodes: Ids) -> None:
    """Grow the tree until the distances of all these nodes are final."""
    for node in nodes:
        distance(tree, node, np.inf)


@kernel
def arcs_from_root(csr: Csr, via: Ids, node: int) -> Ids:
    """The tree's arcs from the root down to a node that it has reached."""
    count = 0
    v = np.int64(node)
    while via[v] != NONE:
        count += 1
        v = np.int64(csr.tail[via[v]])

    arcs = np.empty(count, np.uint32)
    v = np.int64(node)
    for i in range(count - 1, -1, -1):
        arcs[i] = via[v]
        v = np.int64(csr.tail[via[v]])
    return arcs


@kernel
def path_to_root(tree: Tree, node: int) -> tuple[Ids, Ids]:
    """The nodes and the edges from a node that the tree has reached up to the root."""
    arcs = arcs_from_root(tree.csr, tree.via, node)
    nodes = np.empty(len(arcs) + 1, np.uint32)
    edges = np.empty(len(arcs), np.uint32)
    nodes[0] = node
    for i in range(len(arcs)):
        arc = arcs[len(arcs) - 1 - i]
        edges[i] = tree.csr.edge[arc]
        nodes[i + 1] = tree.csr.tail[arc]
    return nodes, edges
