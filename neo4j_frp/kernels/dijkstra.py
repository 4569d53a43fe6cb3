"""A shortest-path tree that grows only as far as it is asked to."""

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
    heap_size: Ints  # one entry


def plant(csr: Csr, root: int, dist: Floats, via: Ids, heap: Heap) -> Tree:
    """Start a tree in the caller's arrays. The heap needs room for every arc and the root."""
    tree = Tree(csr, dist, via, heap, np.empty(1, np.int64))
    replant(tree, root)
    return tree


def tree_to(csr: Csr, root: int, node: int, beyond: float = 0) -> Tree:
    """Grown to a node that the root reaches, and on by that share of its distance. No `dist` is more."""
    n = len(csr.first_out) - 1
    tree = plant(csr, root, np.empty(n + 1), np.empty(n, np.uint32), new_heap(len(csr.head) + 1))
    grow(tree, node, np.inf)
    radius = float(tree.dist[node]) * (1 + beyond)
    grow(tree, n, radius)  # towards a node that nothing reaches
    np.minimum(tree.dist, radius, out=tree.dist)
    return tree


def tightened(csr: Csr, dist: Floats, *, reversed: bool = False) -> Csr:
    """The arcs priced by the distances of `tree_to`, so that its own cost exactly nothing."""
    tail, head = (csr.head, csr.tail) if reversed else (csr.tail, csr.head)
    return csr._replace(weight=frozen(_reduced(tail, head, csr.weight, dist)))


@kernel
def _reduced(tail: Ids, head: Ids, weight: Floats, dist: Floats) -> Floats:
    reduced = np.empty(len(weight))
    for arc in range(len(weight)):
        reduced[arc] = dist[tail[arc]] + weight[arc] - dist[head[arc]]
    return reduced


@bare_kernel
def replant(tree: Tree, root: int) -> None:
    tree.dist[:] = np.inf
    tree.dist[root], tree.via[root] = 0.0, NONE
    tree.heap.key[0], tree.heap.item[0], tree.heap_size[0] = 0.0, root, 1


@bare_kernel
def grow(tree: Tree, node: int, radius: float) -> None:
    """Resume Dijkstra's algorithm until the distance of `node` is final, or known to be beyond the radius."""
    csr, dist, via, heap, heap_size = tree
    size = heap_size[0]
    while size and heap.key[0] < dist[node] and heap.key[0] <= radius:
        d, u = heap.key[0], heap.item[0]
        size = pop(heap, size)
        if d > dist[u]:
            continue
        for arc in range(csr.first_out[u], csr.first_out[u + 1]):
            v, through = csr.head[arc], d + csr.weight[arc]
            if through < dist[v]:
                dist[v], via[v] = through, arc
                size = push(heap, size, through, v)
    heap_size[0] = size


@inline
def is_final(tree: Tree, node: int) -> bool:
    return not (tree.heap_size[0] and tree.heap.key[0] < tree.dist[node])


@inline
def distance(tree: Tree, node: int, radius: float) -> float:
    """The distance of `node`, infinite if the root does not reach it; or a lower bound beyond the radius."""
    if not is_final(tree, node) and tree.heap.key[0] <= radius:
        grow(tree, np.int64(node), radius)  # type: ignore[arg-type]
    return float(tree.dist[node] if is_final(tree, node) else tree.heap.key[0])


@bare_kernel
def settle(tree: Tree, nodes: Ids) -> None:
    for node in nodes:
        distance(tree, node, np.inf)


@kernel
def arcs_from_root(csr: Csr, via: Ids, node: int) -> Ids:
    """The tree's arcs down to a reached node."""
    count, v = 0, np.int64(node)
    while via[v] != NONE:
        count, v = count + 1, np.int64(csr.tail[via[v]])
    arcs, v = np.empty(count, np.uint32), np.int64(node)
    for i in range(count - 1, -1, -1):
        arcs[i], v = via[v], np.int64(csr.tail[via[v]])
    return arcs


@kernel
def path_to_root(tree: Tree, node: int) -> tuple[Ids, Ids]:
    """The nodes and edges from a reached node up to the root."""
    arcs = arcs_from_root(tree.csr, tree.via, node)
    nodes, edges = np.empty(len(arcs) + 1, np.uint32), np.empty(len(arcs), np.uint32)
    nodes[0] = node
    for i in range(len(arcs)):
        arc = arcs[len(arcs) - 1 - i]
        nodes[i + 1], edges[i] = tree.csr.tail[arc], tree.csr.edge[arc]
    return nodes, edges
