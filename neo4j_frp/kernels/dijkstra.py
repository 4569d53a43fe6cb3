"""A shortest-path tree that grows only as far as it is asked to."""

from typing import NamedTuple

import numpy as np

from neo4j_frp.kernels.csr import NONE, Csr, Floats, Ids, Ints
from neo4j_frp.kernels.heap import Heap, pop, push
from neo4j_frp.kernels.jit import bare_kernel, inline, kernel


class Tree(NamedTuple):
    csr: Csr
    dist: Floats  # node -> distance from the root; final once no key in the heap is lower
    via: Ids  # node -> arc by which the tree reaches it; NONE at the root
    heap: Heap
    heap_size: Ints  # one entry


def plant(csr: Csr, root: int, dist: Floats, via: Ids, heap: Heap) -> Tree:
    """Start a tree in the caller's arrays. The heap needs room for every arc and the root."""
    dist.fill(np.inf)
    dist[root], via[root] = 0.0, NONE
    heap.key[0], heap.item[0] = 0.0, root
    return Tree(csr, dist, via, heap, np.ones(1, np.int64))


@bare_kernel
def grow(tree: Tree, node: int) -> None:
    """Resume Dijkstra's algorithm until the distance of `node` is final."""
    csr, dist, via, heap, heap_size = tree
    size = heap_size[0]
    while size and heap.key[0] < dist[node]:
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
def distance(tree: Tree, node: int) -> float:
    """The final distance of `node`; infinite if the root does not reach it."""
    if tree.heap_size[0] and tree.heap.key[0] < tree.dist[node]:
        grow(tree, np.int64(node))  # type: ignore[arg-type]
    return float(tree.dist[node])


@kernel
def path_to_root(tree: Tree, node: int) -> tuple[Ids, Ids]:
    """The nodes and edges from a reached node up to the root."""
    count, v = 0, node
    while tree.via[v] != NONE:
        count, v = count + 1, tree.csr.tail[tree.via[v]]
    nodes, edges = np.empty(count + 1, np.uint32), np.empty(count, np.uint32)
    nodes[0] = node
    for i in range(count):
        arc = tree.via[nodes[i]]
        nodes[i + 1], edges[i] = tree.csr.tail[arc], tree.csr.edge[arc]
    return nodes, edges
