"""Lower bounds for the ways to leave a path, and the search for the best way on to the target.

Both use the shortest-path tree into the target, and grow it as far as they need. The *slack* of an arc is
what it costs to take that arc and then follow the tree, beyond following the tree at once. It is 0 for the
tree's own arcs, and never negative. A path's slack is the sum over its arcs, so Dijkstra's algorithm on
slacks is an A* search towards the target.
"""

from typing import Final, NamedTuple

import numpy as np

from neo4j_frp.kernels.csr import NONE, Csr, Floats, Ids
from neo4j_frp.kernels.dijkstra import Tree, distance
from neo4j_frp.kernels.heap import Heap, new_heap, pop, push
from neo4j_frp.kernels.jit import bare_kernel, inline

# In place of a node's slack, for a node that must not be entered. No search can improve on it.
_BLOCKED: Final = -1.0


class Scratch(NamedTuple):
    """The working memory of one source and target."""

    slack: Floats  # node -> the least slack with which the search has reached it; infinite between calls
    via: Ids  # node -> arc by which the search reached it
    touched: Ids  # the nodes whose slack has to be reset
    reversed_ending: Ids  # the edges that `best_ending` found, the last one first
    heap: Heap


def new_scratch(node_count: int, arc_count: int) -> Scratch:
    return Scratch(
        slack=np.full(node_count, np.inf),
        via=np.empty(node_count, np.uint32),
        touched=np.empty(node_count, np.uint32),
        reversed_ending=np.empty(node_count, np.uint32),
        heap=new_heap(arc_count + 1),
    )


@bare_kernel
def bound_places(
    csr: Csr,
    into_target: Tree,
    slack: Floats,
    nodes: Ids,
    edges: Ids,
    first_place: int,
    banned_edges: Ids,
    prefix_slack: Floats,
    lower_bound: Floats,
) -> None:
    """Fill `prefix_slack` and `lower_bound` for each place of the path with these nodes and edges.

    The bound at a place is the path's slack so far, plus the least slack of another edge from there. That
    edge must not lead back to an earlier node, and at `first_place` must not be banned. The bound is
    infinite if there is no such edge, and before `first_place`. `slack` is that of the `Scratch`.
    """
    slack_so_far = 0.0
    for place in range(len(edges)):
        node = nodes[place]
        slack[node] = _BLOCKED
        own_slack = 0.0
        least_other_slack = np.inf
        for arc in range(csr.first_out[node], csr.first_out[node + 1]):
            edge = csr.edge[arc]
            if edge == edges[place]:
                own_slack = _arc_slack(csr, into_target, arc)
                continue
            if place < first_place or slack[csr.head[arc]] == _BLOCKED:
                continue
            if place == first_place and _contains(banned_edges, edge):
                continue
            least_other_slack = min(least_other_slack, _arc_slack(csr, into_target, arc))
        prefix_slack[place] = slack_so_far
        lower_bound[place] = slack_so_far + least_other_slack
        slack_so_far += own_slack

    for node in nodes:
        slack[node] = np.inf


@bare_kernel
def best_ending(
    csr: Csr, into_target: Tree, scratch: Scratch, prefix_nodes: Ids, banned_edges: Ids, target: int
) -> tuple[float, int]:
    """Find the best way from the prefix's last node to the target.

    It enters no other node of the prefix, and starts with no banned edge.

    Returns:
        Its slack, which is infinite if there is no way; and the number of its edges, which are left in
        `scratch.reversed_ending`.
    """
    for node in prefix_nodes:
        scratch.slack[node] = _BLOCKED
    start = prefix_nodes[-1]
    touched_count = _search(csr, into_target, scratch, start=start, banned_edges=banned_edges, target=target)
    ending_slack = scratch.slack[target]

    # Undo only what was touched: a full fill would make short searches O(n).
    for node in prefix_nodes:
        scratch.slack[node] = np.inf
    for node in scratch.touched[:touched_count]:
        scratch.slack[node] = np.inf

    length = 0
    if ending_slack < np.inf:
        node = np.uint32(target)
        while node != start:
            arc = scratch.via[node]
            scratch.reversed_ending[length] = csr.edge[arc]
            length += 1
            node = csr.tail[arc]
    return ending_slack, length


@inline
def _search(csr: Csr, into_target: Tree, scratch: Scratch, start: int, banned_edges: Ids, target: int) -> int:
    """Run Dijkstra's algorithm on slacks until the target's is final. Return how many nodes it touched."""
    slack = scratch.slack
    heap = scratch.heap
    touched_count = 0
    slack[start] = 0.0
    heap_size = push(heap, 0, 0.0, start)
    while heap_size > 0 and heap.key[0] < slack[target]:
        key = heap.key[0]
        node = heap.item[0]
        heap_size = pop(heap, heap_size)

        # The tree's arcs add no slack, so we follow them at once, without the heap. Among ties that heads
        # straight for the target. A key above the node's slack is a stale entry of the heap.
        while node != NONE and key <= slack[node]:
            next_on_tree = np.uint32(NONE)
            for arc in range(csr.first_out[node], csr.first_out[node + 1]):
                neighbour = csr.head[arc]
                if slack[neighbour] <= key:
                    continue
                if node == start and _contains(banned_edges, csr.edge[arc]):
                    continue
                new_slack = key + _arc_slack(csr, into_target, arc)
                if new_slack < slack[neighbour]:
                    if slack[neighbour] == np.inf:
                        scratch.touched[touched_count] = neighbour
                        touched_count += 1
                    slack[neighbour] = new_slack
                    scratch.via[neighbour] = arc
                    if _is_tree_edge(into_target, node, csr.edge[arc]):
                        next_on_tree = neighbour
                    else:
                        heap_size = push(heap, heap_size, new_slack, neighbour)
            node = next_on_tree
    return touched_count


@inline
def _arc_slack(csr: Csr, into_target: Tree, arc: int) -> float:
    """The distance of the arc's tail must be final already."""
    if csr.weight[arc] == np.inf:
        return np.inf
    cost_by_arc = csr.weight[arc] + distance(into_target, csr.head[arc], np.inf)
    return float(cost_by_arc - into_target.dist[csr.tail[arc]])


@inline
def _is_tree_edge(into_target: Tree, node: int, edge: int) -> bool:
    """Whether the tree's path from the node to the target starts with this edge."""
    tree_arc = into_target.via[node]
    return bool(tree_arc != NONE and into_target.csr.edge[tree_arc] == edge)


@inline
def _contains(edges: Ids, wanted: int) -> bool:
    for edge in edges:  # noqa: SIM110 (Numba cannot compile `any` over a generator)
        if edge == wanted:
            return True
    return False
