"""Customization: give every shortcut of a hierarchy its weight.

Each shortcut starts with its cheapest edge, and then takes the best of its triangles if that is better. The
halves of a triangle start lower than the shortcut itself, so going from the bottom up finds them finished.
"""

import numpy as np

from neo4j_frp.kernels.csr import NONE, Csr, Flags, Floats, Ids, first_at_least, frozen
from neo4j_frp.kernels.heap import Heap, pop, push
from neo4j_frp.kernels.jit import bare_kernel, inline
from neo4j_frp.oracles.hierarchy.kernels.structure import (
    CHEAPEST_EDGE,
    DOWN,
    FIRST_HALF,
    HALVES_COLUMNS,
    MIDDLE,
    SECOND_HALF,
    UP,
    Metric,
    Topology,
    shortcut_along,
)


def customize(topology: Topology, csr: Csr) -> Metric | None:
    """The metric for a graph's weights, in time linear in the number of triangles.

    `None` if the graph has an edge between two nodes that the topology has no arc for.
    """
    arc_count = len(topology.upper)
    weight = np.full((2, arc_count), np.inf)
    halves = np.full((2 * arc_count, HALVES_COLUMNS), NONE, np.uint32)
    if not _place_edges(topology, csr, weight, halves):
        return None
    _relax_triangles(topology, weight, halves, arc_to_depth=np.empty(len(topology.parent), np.uint32))
    below_weight = weight.take(topology.below_arc, axis=1)
    return Metric(frozen(weight), frozen(below_weight), frozen(halves))


@bare_kernel
def _place_edges(topology: Topology, csr: Csr, weight: Floats, halves: Ids) -> bool:
    """Give each shortcut its cheapest edge. Return false if two nodes with an edge have no arc."""
    for graph_arc in range(len(csr.head)):
        tail = topology.rank[csr.tail[graph_arc]]
        head = topology.rank[csr.head[graph_arc]]
        if tail == head:
            continue
        lower = min(tail, head)
        upper = max(tail, head)
        end_arc = topology.first_up[lower + 1]
        arc = first_at_least(topology.upper, topology.first_up[lower], end_arc, upper)
        if arc == end_arc or topology.upper[arc] != upper:
            return False
        direction = UP if tail < head else DOWN
        if csr.weight[graph_arc] < weight[direction, arc]:
            weight[direction, arc] = csr.weight[graph_arc]
            shortcut = shortcut_along(arc, direction)
            halves[shortcut, FIRST_HALF] = csr.edge[graph_arc]
            halves[shortcut, CHEAPEST_EDGE] = csr.edge[graph_arc]
    return True


@bare_kernel
def _relax_triangles(topology: Topology, weight: Floats, halves: Ids, arc_to_depth: Ids) -> None:
    """Give each shortcut its best triangle, from the bottom up. `arc_to_depth` is scratch.

    A triangle has the nodes x < u < v, with x in the middle, and the arcs xu, xv and uv. Ties go to the edge
    and then to the lowest x, which keeps zero-weight loops out of shortcuts.
    """
    for u in range(len(topology.parent)):
        _relax_triangles_of(topology, weight, halves, arc_to_depth, u)


@inline
def _relax_triangles_of(topology: Topology, weight: Floats, halves: Ids, arc_to_depth: Ids, u: int) -> None:
    first_up = topology.first_up
    upper_depth = topology.upper_depth
    up = weight[UP]
    down = weight[DOWN]
    # The upper neighbours of u are its ancestors, so their depths tell them apart.
    for uv in range(first_up[u], first_up[u + 1]):
        arc_to_depth[upper_depth[uv]] = uv
    for entry in range(topology.first_down[u], topology.first_down[u + 1]):
        x = topology.below[entry]
        xu = topology.below_arc[entry]
        # The arcs of x after xu lead to the nodes v above u. Contracting x has joined each of them to u.
        for xv in range(np.uint32(xu + 1), first_up[x + 1]):
            uv = arc_to_depth[upper_depth[xv]]
            if down[xu] + up[xv] < up[uv]:
                up[uv] = down[xu] + up[xv]
                _set_triangle(halves, shortcut_along(uv, UP), down_arc=xu, middle=x, up_arc=xv)
            if down[xv] + up[xu] < down[uv]:
                down[uv] = down[xv] + up[xu]
                _set_triangle(halves, shortcut_along(uv, DOWN), down_arc=xv, middle=x, up_arc=xu)


@inline
def _set_triangle(halves: Ids, shortcut: int, down_arc: int, middle: int, up_arc: int) -> None:
    halves[shortcut, FIRST_HALF] = shortcut_along(down_arc, DOWN)
    halves[shortcut, SECOND_HALF] = shortcut_along(up_arc, UP)
    halves[shortcut, MIDDLE] = middle


@bare_kernel
def customize_from(
    topology: Topology,
    metric: Metric,
    forward: Csr,
    backward: Csr,
    ranks: Ids,
    queue: Heap,
    is_queued: Flags,
    arc_to_depth: Ids,
    old_weight: Floats,
) -> None:
    """Customize the arcs up from these nodes again, and then those that depend on any that changed."""
    size = 0
    for rank in ranks:
        if not is_queued[rank]:
            is_queued[rank] = True
            size = push(queue, size, float(rank), rank)
    while size > 0:
        u = queue.item[0]
        size = pop(queue, size)
        is_queued[u] = False
        first_arc = np.int64(topology.first_up[u])
        end_arc = np.int64(topology.first_up[u + 1])
        for arc in range(first_arc, end_arc):
            for direction in (UP, DOWN):
                old_weight[direction, arc - first_arc] = metric.weight[direction, arc]
                metric.weight[direction, arc] = np.inf
                metric.halves[shortcut_along(arc, direction)] = NONE
        _place_edges_of(topology, metric, forward, u, UP)
        _place_edges_of(topology, metric, backward, u, DOWN)
        _relax_triangles_of(topology, metric.weight, metric.halves, arc_to_depth, u)

        changed = False
        for arc in range(end_arc - 1, first_arc - 1, -1):
            v = topology.upper[arc]
            for direction in (UP, DOWN):
                if metric.weight[direction, arc] != old_weight[direction, arc - first_arc]:
                    changed = True
                    entry = first_at_least(
                        topology.below, topology.first_down[v], topology.first_down[v + 1], u
                    )
                    metric.below_weight[direction, entry] = metric.weight[direction, arc]
            if changed and not is_queued[v]:
                is_queued[v] = True
                size = push(queue, size, float(v), v)


@inline
def _place_edges_of(topology: Topology, metric: Metric, csr: Csr, u: int, direction: int) -> None:
    node = topology.node[u]
    if topology.rank[node] != u:  # the node was deleted
        return
    for graph_arc in range(csr.first_out[node], csr.first_out[node + 1]):
        v = topology.rank[csr.head[graph_arc]]
        if v > u:
            arc = first_at_least(topology.upper, topology.first_up[u], topology.first_up[u + 1], v)
            if csr.weight[graph_arc] < metric.weight[direction, arc]:
                metric.weight[direction, arc] = csr.weight[graph_arc]
                metric.halves[shortcut_along(arc, direction), FIRST_HALF] = csr.edge[graph_arc]
                metric.halves[shortcut_along(arc, direction), CHEAPEST_EDGE] = csr.edge[graph_arc]
