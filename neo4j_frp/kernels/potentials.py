"""Potentials (Johnson 1977) that make every weight non-negative, or else a negative cycle.

With a potential on each node, the *reduced* weight of an arc from u to v is its weight, plus the potential
of u, less that of v. Every path between the same two nodes changes by the same amount, so shortest paths
stay shortest. Distances from a virtual root, which has a free arc to every node, leave no reduced weight
negative.

They are found by Bellman-Ford with Tarjan's subtree disassembly: when a node improves, its descendants leave
the tree, as their potentials are outdated. Finding the arc's own tail among them shows a cycle the moment it
forms.
"""

from typing import Final, NamedTuple

import numpy as np

from neo4j_frp.kernels.csr import NONE, Csr, Flags, Floats, Ids, Ints
from neo4j_frp.kernels.jit import bare_kernel, inline, kernel

_OUT_OF_TREE: Final = -1  # as a depth


class _Tree(NamedTuple):
    """The shortest paths so far from the virtual root, which is node n.

    Its nodes are linked in a ring, in preorder. So a node's subtree is the run of deeper nodes after it.
    """

    potential: Floats  # node -> distance from the root
    rounding: Floats  # node -> a bound on the rounding error in its potential
    via: Ids  # node -> arc by which the tree reaches it; NONE for a child of the root
    depth: Ints  # node -> edges above it, or _OUT_OF_TREE
    following: Ints  # node -> the next in the ring
    preceding: Ints  # node -> the one before it


@kernel
def find_potentials(csr: Csr, epsilon: float) -> tuple[Floats, Ids]:
    """Return the potentials, and the arcs of a negative cycle. The potentials hold if there are no such arcs.

    `epsilon` is the relative error of one addition: 0 for integers. A gain within the error gathered along
    its path is ignored, so that 0.3 - 0.1 - 0.2 is no negative cycle. O(nm), and near-linear in practice.
    """
    tree, closing_arc = _grow_tree(csr, epsilon, potential=np.zeros(len(csr.first_out) - 1))
    if closing_arc == NONE:
        return tree.potential, np.empty(0, np.uint32)
    return tree.potential, _cycle(csr, tree.via, closing_arc)


@kernel
def distances_from(csr: Csr, epsilon: float, source: int) -> tuple[Floats, Floats, Ids, bool]:
    """As `find_potentials`, but the root has an arc only to the source. So they are the source's distances.

    Return the `potential`, `rounding` and `via` of a `_Tree`, and whether a negative cycle makes them void.
    """
    potential = np.full(len(csr.first_out) - 1, np.inf)
    potential[source] = 0.0
    tree, closing_arc = _grow_tree(csr, epsilon, potential)
    return tree.potential, tree.rounding, tree.via, closing_arc != NONE


@kernel
def _grow_tree(csr: Csr, epsilon: float, potential: Floats) -> tuple[_Tree, int]:
    """Start with these weights on the root's arcs. Return the tree, and `_bellman_ford`'s arc."""
    n = len(potential)
    # At first, every node is a child of the root, and waits in the queue.
    ring = np.arange(n + 1)
    tree = _Tree(
        potential=potential,
        rounding=np.zeros(n),
        via=np.full(n, NONE, np.uint32),
        depth=np.ones(n + 1, np.int64),
        following=(ring + 1) % (n + 1),
        preceding=(ring + n) % (n + 1),
    )
    tree.depth[n] = 0
    return tree, _bellman_ford(csr, epsilon, tree, queue=np.arange(n), is_queued=np.ones(n, np.bool_))


@bare_kernel
def _bellman_ford(csr: Csr, epsilon: float, tree: _Tree, queue: Ints, is_queued: Flags) -> int:
    """Improve potentials until the circular queue is empty. Return an arc that closes a cycle, or NONE."""
    potential = tree.potential
    n = len(queue)
    front = 0
    waiting = n
    while waiting > 0:
        u = queue[front]
        front = (front + 1) % n
        waiting -= 1
        is_queued[u] = False
        if tree.depth[u] == _OUT_OF_TREE:
            continue
        for arc in range(csr.first_out[u], csr.first_out[u + 1]):
            v = csr.head[arc]
            through_u = potential[u] + csr.weight[arc]
            if through_u > potential[v]:
                continue
            rounding = tree.rounding[u] + epsilon * (abs(through_u) + abs(csr.weight[arc]))
            # A node that has left the tree comes back even without a gain, as its arcs may be unscanned.
            if tree.depth[v] != _OUT_OF_TREE:
                if through_u + rounding >= potential[v]:
                    continue
                _remove_subtree(tree, v)
                if tree.depth[u] == _OUT_OF_TREE:  # u was in that subtree
                    return int(np.int64(arc))  # signed, as NONE is
            potential[v] = through_u
            tree.rounding[v] = rounding
            tree.via[v] = arc
            _add_child(tree, parent=u, child=v)
            if not is_queued[v]:
                queue[(front + waiting) % n] = v
                is_queued[v] = True
                waiting += 1
    return NONE


@inline
def _remove_subtree(tree: _Tree, top: int) -> None:
    """Take a node and its descendants out of the tree."""
    node = tree.following[top]
    while tree.depth[node] > tree.depth[top]:
        tree.depth[node] = _OUT_OF_TREE
        node = tree.following[node]
    tree.depth[top] = _OUT_OF_TREE
    tree.following[tree.preceding[top]] = node
    tree.preceding[node] = tree.preceding[top]


@inline
def _add_child(tree: _Tree, parent: int, child: int) -> None:
    """Put a node that is out of the tree into the ring, straight after its parent."""
    successor = tree.following[parent]
    tree.depth[child] = tree.depth[parent] + 1
    tree.preceding[child] = parent
    tree.following[child] = successor
    tree.preceding[successor] = child
    tree.following[parent] = child


@kernel
def _cycle(csr: Csr, via: Ids, closing_arc: int) -> Ids:
    """The tree path from the head of the closing arc down to its tail, then that arc."""
    arcs = np.empty(len(via), np.uint32)  # filled from the end
    start = len(arcs) - 1
    arcs[start] = closing_arc
    node = csr.tail[closing_arc]
    while node != csr.head[closing_arc]:
        start -= 1
        arcs[start] = via[node]
        node = csr.tail[via[node]]
    return arcs[start:]
