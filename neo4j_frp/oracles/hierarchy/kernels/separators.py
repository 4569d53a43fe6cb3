"""Small, balanced separators by maximum flow. A *separator* is a set of nodes without which a graph splits.

This is Inertial Flow (Schild and Sommer 2015) without coordinates. The caller lines the nodes up from one
side of the graph to the other. The first nodes of the line are the sources of a flow, and the last its sinks.
Each node lets one unit through, so a maximum flow shows the fewest nodes that separate the two.

To limit the flow through nodes, each counts as an *entry* and an *exit*, joined by an arc of capacity 1. An
edge leads from either node's exit to the other's entry, without a limit.

Graphs here are undirected and simple. The neighbours of v are `neighbour[first[v]:first[v + 1]]`.
"""

from typing import Final, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.kernels.csr import Flags, Ids, Ints
from neo4j_frp.kernels.jit import bare_kernel, inline, kernel

Int32s: TypeAlias = NDArray[np.int32]

_UNREACHED: Final = -1
_NO_FLOW: Final = -1
_SOURCE: Final = -2  # in place of a node: where all flow starts


@kernel
def hops_from(first: Ids, neighbour: Ids, start: int) -> Int32s:
    """Breadth-first distances; -1 for nodes not reached."""
    hops = np.full(len(first) - 1, _UNREACHED, np.int32)
    hops[start] = 0
    queue = np.empty(len(hops), np.uint32)
    queue[0] = start
    front = 0
    queue_end = 1
    while front < queue_end:
        u = queue[front]
        front += 1
        for arc in range(first[u], first[u + 1]):
            v = neighbour[arc]
            if hops[v] == _UNREACHED:
                hops[v] = hops[u] + 1
                queue[queue_end] = v
                queue_end += 1
    return hops


class _Flow(NamedTuple):
    """A flow, and the last search for more: a breadth-first tree from each source, over what has room."""

    inflow_from: Int32s  # node -> where the flow through it comes from: a node, _SOURCE or _NO_FLOW
    entered: Flags  # node -> whether the search reached its entry
    tree: Int32s  # node -> the tree that reached its exit, or _UNREACHED
    previous_exit: Int32s  # node -> the exit before its own in that tree, or _SOURCE
    entry_between: Int32s  # node -> the entry between those two exits
    queue: Int32s  # the exits reached


@kernel
def best_cut(first: Ids, neighbour: Ids, line: Ids, end_sizes: Ints, most_nodes: int) -> tuple[float, Ids]:
    """Separate the first k nodes of `line` from the last k, for each ascending k in `end_sizes`.

    Return the least *sparsity* of these cuts, which is a cut's size over the product of its sides' sizes,
    and that cut's nodes. Cuts of more than `most_nodes` are not looked for; without any, the sparsity is
    infinite. Each flow starts from the one before.
    """
    n = len(line)
    flow = _Flow(
        inflow_from=np.full(n, _NO_FLOW, np.int32),
        entered=np.empty(n, np.bool_),
        tree=np.empty(n, np.int32),
        previous_exit=np.empty(n, np.int32),
        entry_between=np.empty(n, np.int32),
        queue=np.empty(n, np.int32),
    )
    is_sink = np.zeros(n, np.bool_)
    best_sparsity = np.inf
    best_nodes = np.empty(0, np.uint32)
    cut_size = 0  # the value of the flow
    for k in end_sizes:
        sources = line[:k]
        is_sink[line[n - k :]] = True
        sink_of_tree = np.empty(k, np.int32)
        while True:
            source_side = _grow_trees(first, neighbour, sources, is_sink, flow, sink_of_tree)
            path_count = _push_flow(flow, sink_of_tree)
            cut_size += path_count
            # The flow only grows, and even sides are the best that a cut can have.
            if cut_size > most_nodes or cut_size / (n * n / 4) >= best_sparsity:
                return best_sparsity, best_nodes
            if path_count == 0:
                break

        sink_side = n - source_side - cut_size
        product = source_side * sink_side
        if product != 0 and cut_size / product < best_sparsity:
            best_sparsity = cut_size / product
            # The cut is where the last search got into a node, but not out of it.
            best_nodes = np.flatnonzero(flow.entered & (flow.tree == _UNREACHED)).astype(np.uint32)
    return best_sparsity, best_nodes


@bare_kernel
def _grow_trees(
    first: Ids, neighbour: Ids, sources: Ids, is_sink: Flags, flow: _Flow, sink_of_tree: Int32s
) -> int:
    """Grow a tree from each source until it finds a sink. Return the number of exits reached.

    The trees share no node, so flow can then be pushed along all of them at once.
    """
    flow.entered[:] = False
    flow.tree[:] = _UNREACHED
    sink_of_tree[:] = _UNREACHED
    queue_end = 0
    for tree, source in enumerate(sources):
        queue_end = _enter(flow, queue_end, source, previous_exit=_SOURCE, tree=tree)

    front = 0
    while front < queue_end:
        u = flow.queue[front]
        front += 1
        tree = flow.tree[u]
        if sink_of_tree[tree] != _UNREACHED:
            continue
        if is_sink[u]:
            sink_of_tree[tree] = u
            continue
        if not flow.entered[u]:  # then u carries flow, which may be sent back from its exit to its entry
            queue_end = _enter(flow, queue_end, u, previous_exit=u, tree=tree)
        for arc in range(first[u], first[u + 1]):
            v = neighbour[arc]
            if not flow.entered[v]:
                queue_end = _enter(flow, queue_end, v, previous_exit=u, tree=tree)
    return queue_end


@inline
def _enter(flow: _Flow, queue_end: int, v: int, previous_exit: int, tree: int) -> int:
    """Reach the entry of v, and queue the exit that it leads to. Return the queue's new end.

    An entry has one way on: to its own exit if v carries no flow, and else back to where its flow comes from.
    """
    flow.entered[v] = True
    next_exit = v if flow.inflow_from[v] == _NO_FLOW else flow.inflow_from[v]
    if next_exit == _SOURCE:
        return queue_end
    flow.tree[next_exit] = tree
    flow.previous_exit[next_exit] = previous_exit
    flow.entry_between[next_exit] = v
    flow.queue[queue_end] = next_exit
    return queue_end + 1


@bare_kernel
def _push_flow(flow: _Flow, sink_of_tree: Int32s) -> int:
    """Push one unit from the source to the sink of every tree that found one. Return how many did."""
    path_count = 0
    for sink in sink_of_tree:
        if sink == _UNREACHED:
            continue
        path_count += 1
        node = sink
        while node != _SOURCE:
            entry = flow.entry_between[node]
            previous_exit = flow.previous_exit[node]
            if entry == previous_exit:  # the path runs backwards through this node, and cancels its flow
                flow.inflow_from[entry] = _NO_FLOW
            else:
                flow.inflow_from[entry] = previous_exit
            node = previous_exit
    return path_count
