"""The arrays of a customizable contraction hierarchy (Dibbelt, Strasser and Wagner 2016), and its weights.

Nodes are ranks. An *arc* joins a node to one of its ancestors in the elimination tree. A *slot* is one
direction of an arc: `2 * arc + UP` or `2 * arc + DOWN`. A slot from a to b stands for the best path whose
inner nodes are lower than both: an edge, or a *triangle* of the slots a -> x and x -> b.
"""

from typing import Final, NamedTuple

import numpy as np

from neo4j_frp.kernels.csr import NONE, Csr, Floats, Ids, first_at_least, frozen
from neo4j_frp.kernels.jit import bare_kernel, inline, kernel

UP: Final = 0
DOWN: Final = 1


class Topology(NamedTuple):
    rank: Ids  # node of the graph -> rank
    node: Ids  # rank -> node of the graph
    parent: Ids  # rank -> lowest upper neighbour; NONE at a root
    depth: Ids  # rank -> number of ancestors
    first_up: Ids  # rank -> its first arc; they ascend by upper end
    lower: Ids  # arc -> lower end
    upper: Ids  # arc -> upper end
    upper_depth: Ids  # arc -> depth of the upper end
    first_down: Ids  # rank -> its first entry in `below`
    below: Ids  # entry -> a lower neighbour; they ascend
    below_arc: Ids  # entry -> the arc to it


class Metric(NamedTuple):
    weight: Floats  # [direction, arc] -> the slot's weight
    below_weight: Floats  # [direction, entry]: the same again, in the order that triangles are listed in
    # [slot] -> its best triangle's two slots and lowest node, or its edge, NONE and NONE; then
    # its cheapest edge, best or not, or NONE. One record, because each read is a cache miss.
    halves: Ids


@kernel
def list_downward(upper: Ids, node_count: int) -> tuple[Ids, Ids]:
    """Return `first_down` and `below_arc`."""
    first_down = np.zeros(node_count + 1, np.uint32)
    for v in upper:
        first_down[v] += 1
    for v in range(node_count):
        first_down[v + 1] += first_down[v]
    below_arc = np.empty(len(upper), np.uint32)
    for arc in range(len(upper) - 1, -1, -1):
        first_down[upper[arc]] -= 1
        below_arc[first_down[upper[arc]]] = arc
    return first_down, below_arc


@bare_kernel
def place_edges(topology: Topology, csr: Csr, weight: Floats, halves: Ids) -> bool:
    """Give each slot its cheapest edge. Return false if two nodes with an edge have no arc."""
    for i in range(len(csr.head)):
        a, b = topology.rank[csr.tail[i]], topology.rank[csr.head[i]]
        if a == b:
            continue
        high, direction = max(a, b), UP if a < b else DOWN
        end = topology.first_up[min(a, b) + 1]
        arc = first_at_least(topology.upper, topology.first_up[min(a, b)], end, high)
        if arc == end or topology.upper[arc] != high:
            return False
        if csr.weight[i] < weight[direction, arc]:
            weight[direction, arc] = csr.weight[i]
            halves[2 * arc + direction, 0] = halves[2 * arc + direction, 3] = csr.edge[i]
    return True


@bare_kernel
def relax_triangles(topology: Topology, weight: Floats, halves: Ids, arc_to: Ids) -> None:
    """Give each slot its best triangle, from the bottom up. `arc_to` is scratch, one entry a depth.

    Ties go to the edge and then to the lowest x, which keeps zero-weight loops out of shortcuts.
    """
    first_up, upper_depth, up, down = topology.first_up, topology.upper_depth, weight[UP], weight[DOWN]
    for u in range(len(topology.parent)):
        for arc in range(first_up[u], first_up[u + 1]):
            arc_to[upper_depth[arc]] = arc
        for entry in range(topology.first_down[u], topology.first_down[u + 1]):
            x, xu = topology.below[entry], topology.below_arc[entry]
            # Every upper neighbour v of x above u is one of u's too.
            for xv in range(np.uint32(xu + 1), first_up[x + 1]):
                uv = arc_to[upper_depth[xv]]
                if down[xu] + up[xv] < up[uv]:
                    up[uv] = down[xu] + up[xv]
                    _split(halves, 2 * uv + UP, xu, xv, x)
                if down[xv] + up[xu] < down[uv]:
                    down[uv] = down[xv] + up[xu]
                    _split(halves, 2 * uv + DOWN, xv, xu, x)


@inline
def _split(halves: Ids, slot: int, down_arc: int, up_arc: int, x: int) -> None:
    halves[slot, 0], halves[slot, 1], halves[slot, 2] = 2 * down_arc + DOWN, 2 * up_arc + UP, x


def customize(topology: Topology, csr: Csr) -> Metric | None:
    """The metric for a graph's weights, in time linear in the triangles; `None` if it does not fit."""
    arcs = len(topology.upper)
    weight, halves = np.full((2, arcs), np.inf), np.full((2 * arcs, 4), NONE, np.uint32)
    if not place_edges(topology, csr, weight, halves):
        return None
    relax_triangles(topology, weight, halves, np.empty(len(topology.parent), np.uint32))
    return Metric(frozen(weight), frozen(weight.take(topology.below_arc, axis=1)), frozen(halves))
