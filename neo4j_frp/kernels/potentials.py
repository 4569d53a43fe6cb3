"""A price function (Johnson 1977) that makes every weight non-negative, or a negative cycle."""

import numpy as np

from neo4j_frp.kernels.csr import NONE, Csr, Floats, Ids
from neo4j_frp.kernels.jit import kernel


@kernel
def find_prices(csr: Csr, epsilon: float) -> tuple[Floats, Ids]:
    """Return prices with `w + price[u] - price[v] >= 0` on each arc, and no arcs; or a negative cycle's arcs.

    Bellman-Ford from a virtual root, with Tarjan's subtree disassembly: when a node improves, its
    descendants leave the tree, as their prices are stale. Finding the improving node among them
    shows a cycle the moment it forms. O(nm), and near-linear in practice.

    `epsilon` is the relative error of one addition: 0 for integers. A gain within the error
    gathered along its path is ignored, so that 0.3 - 0.1 - 0.2 is no negative cycle.
    """
    n = root = len(csr.first_out) - 1
    price, noise = np.zeros(n), np.zeros(n)
    via = np.full(n, NONE, np.uint32)
    # The tree is a ring in preorder, so a subtree is the run of deeper nodes after its top.
    after = (np.arange(n + 1) + 1) % (n + 1)
    before = (np.arange(n + 1) + n) % (n + 1)
    depth = np.ones(n + 1, np.int64)  # -1 when out of the tree
    depth[root] = 0
    queue, queued = np.arange(n), np.ones(n, np.bool_)
    front, waiting = 0, n

    while waiting:
        u = queue[front]
        front, waiting, queued[u] = (front + 1) % n, waiting - 1, False
        if depth[u] < 0:
            continue
        for arc in range(csr.first_out[u], csr.first_out[u + 1]):
            v, through = csr.head[arc], price[u] + csr.weight[arc]
            if through > price[v]:
                continue
            error = noise[u] + epsilon * (abs(through) + abs(csr.weight[arc]))
            if depth[v] >= 0:
                if through + error >= price[v]:
                    continue
                end = after[v]
                while depth[end] > depth[v]:
                    depth[end], end = -1, after[end]
                if u == v or depth[u] < 0:
                    return price, _cycle(csr, via, arc)
                after[before[v]], before[end] = end, before[v]
            price[v], noise[v], via[v], depth[v] = through, error, arc, depth[u] + 1
            before[v], after[v] = u, after[u]
            before[after[u]] = v
            after[u] = v
            if not queued[v]:
                queue[(front + waiting) % n], queued[v] = v, True
                waiting += 1
    return price, np.empty(0, np.uint32)


@kernel
def _cycle(csr: Csr, via: Ids, closing: int) -> Ids:
    """The tree path from the head of the closing arc down to its tail, then that arc."""
    arcs = np.empty(len(via), np.uint32)
    at = len(arcs) - 1
    arcs[at] = closing
    while csr.tail[arcs[at]] != csr.head[closing]:
        arcs[at - 1] = via[csr.tail[arcs[at]]]
        at -= 1
    return arcs[at:]
