"""The tables, and the look-up of what one failed edge adds to a distance from a source.

Each source has a tree of shortest paths. *The path* is the one in that tree to a target t, and v is the lower
end of a failed edge on it. An *excess* is how many edges a failure adds to the path.

Every node has a random priority, and each priority is half as common as the one below it. The *terminal* of a
query is the last node of top priority from v to t. (The paper has one random sample of terminals, where
priorities give a sample at every scale.) The best detour does one of two things:

1. It goes through the terminal. Then its excess is in the terminal's *row*, which has an entry for each edge
   above the terminal, up to the nearest node of higher priority.
2. It avoids the terminal. Then it avoids all of the path from where it leaves down to the terminal, so it
   also serves every later failure above the terminal. A detour that leaves later is worth keeping only if it
   is cheaper. So each target and terminal have a list of *labels*, each of which leaves later and costs less
   than the one before. The answer is the last label that leaves above the failure.

A label says where its detour leaves, counted from t. So it serves every source whose path to t passes there,
and so do the labels after it. Sources therefore share the ends of their lists. By the paper's count, applied
to each priority, that keeps the size Õ(√sources · n^1.5); we have no full proof of it. Answers are exact
whatever priorities are drawn.

The layouts of `PAIR` and `LABEL`, with their field names, are part of the saved format.
"""

from typing import Any, Final, NamedTuple

import numpy as np

from neo4j_frp.kernels.batch import Batch, query
from neo4j_frp.kernels.csr import NONE, Csr, Floats, Ids, Ints, Records, reverse
from neo4j_frp.kernels.jit import bare_kernel, inline, kernel

_OFF_PATH: Final = -1

# What is known of the path from a source to a node.
PAIR: Final = np.dtype(
    [
        ("depth", np.uint32),  # its number of edges; NONE if the node is unreached
        ("pre", np.uint32),  # the node's preorder position in the source's tree; NONE if unreached
        ("end", np.uint32),  # the position after the node's subtree
        ("via", np.uint32),  # its last edge
        ("up", np.uint32),  # the nearest node above of higher priority, or else the source
        # Where the node's row starts among the source's words. A row has the excess without each edge from
        # the node to `up`, with NONE for cut off; and then the first label of each terminal that has any.
        ("row", np.uint32),
    ]
)

# A detour to a target that avoids a terminal.
LABEL: Final = np.dtype(
    [
        ("before", np.uint32),  # how many edges before the target it leaves the path
        ("excess", np.uint32),
        ("b", np.uint32),  # the terminal
        ("next", np.uint32),  # the next label in the list; the last one names itself
        ("jump", np.uint32),  # a later label, placed so that a search takes O(log n) steps (Myers, 1983)
    ]
)


class Index(NamedTuple):
    """All the tables of one oracle. Sources are numbered from 0, and `source` always means that number."""

    tree_of: Ids  # node -> its number as a source, or NONE
    pairs: Records  # source, node -> PAIR; an extra node ends the last row
    starts: Ints  # source -> its first word
    words: Ids  # all the rows, by source and then by node
    labels: Records  # of LABEL, shared by all sources
    tail: Ids  # by edge of the graph
    head: Ids
    unit: float  # what each open edge weighs


@bare_kernel
def shortest_distance(index: Index, s: int, t: int, edges: Ids, nodes: Ids) -> float:
    """The distance without the failed edges and nodes, or NaN if the tables cannot tell.

    They can if s or t is a source, and either just one edge fails or no failure is on the path.
    """
    return _distance(index, s, t, edges, nodes)


@bare_kernel
def shortest_distances(index: Index, batch: Batch, out: Floats) -> None:
    """Write `shortest_distance` of each query to `out`."""
    for number in range(len(out)):
        s, t, edges, nodes = query(batch, number)
        out[number] = _distance(index, s, t, edges, nodes)


@kernel
def shortest_path(index: Index, csr: Csr, s: int, t: int, edges: Ids) -> Ids:
    """The edges of a best route, for a query whose distance is finite."""
    source, target = _source_and_target(index, s, t)
    failed: Any = np.int64(NONE)  # several failures are all off the path, and can be ignored
    if len(edges) == 1:
        failed = np.int64(edges[0])
    path = np.empty(_hops(index, source, target, failed), np.uint32)
    _walk_to_source(index, csr, source, target, failed, path=path)
    if index.tree_of[s] != NONE:  # the walk ended at s
        reverse(path, len(path))
    return path


@bare_kernel
def _walk_to_source(index: Index, csr: Csr, source: int, target: int, failed: int, path: Ids) -> None:
    """Fill `path` with edges from the target, each to a neighbour that is one edge nearer to the source."""
    node = target
    for i in range(len(path)):
        edge = index.pairs[source, node].via
        if _lower_end(index, source, node, failed) != _OFF_PATH:  # the tree's way back is blocked
            hops_left = len(path) - i - 1
            for arc in range(csr.first_out[node], csr.first_out[node + 1]):
                usable = csr.edge[arc] != failed and csr.weight[arc] < np.inf
                if usable and _hops(index, source, csr.head[arc], failed) == hops_left:
                    edge = csr.edge[arc]
                    break
        path[i] = edge
        node = _other_end(index, edge, node)


@inline
def on_path(pairs: Records, t: int, v: int) -> bool:
    """Whether v is on the path to t: that is, whether t is in its subtree. `pairs` are one source's."""
    return pairs[v].pre <= pairs[t].pre < pairs[v].end  # type: ignore[no-any-return]


@inline
def _distance(index: Index, s: int, t: int, edges: Ids, nodes: Ids) -> float:
    source, target = _source_and_target(index, s, t)
    if source == NONE:
        return np.nan

    failed: Any = np.int64(NONE)
    if len(edges) == 1 and len(nodes) == 0:
        failed = np.int64(edges[0])
    else:
        for edge in edges:
            if _lower_end(index, source, target, edge) != _OFF_PATH:
                return np.nan
        for node in nodes:
            if on_path(index.pairs[source], target, node):
                return np.nan

    hops = _hops(index, source, target, failed)
    if hops >= NONE:
        return np.inf
    return float(hops * index.unit)


@inline
def _source_and_target(index: Index, s: int, t: int) -> tuple[int, int]:
    """The number of the end that is a source, or NONE; and the other end. Either end will do."""
    if index.tree_of[s] != NONE:
        return index.tree_of[s], t
    return index.tree_of[t], s


@inline
def _hops(index: Index, source: int, t: int, edge: int) -> Any:
    """How many edges lead to t without the failed one, which may be NONE. NONE or more means cut off."""
    pairs = index.pairs[source]
    v = _lower_end(index, source, t, edge)
    if v == _OFF_PATH:
        return np.int64(pairs[t].depth)

    v_depth = np.int64(pairs[v].depth)
    terminal: Any = np.int64(t)
    while pairs[pairs[terminal].up].depth >= v_depth:
        terminal = np.int64(pairs[terminal].up)

    row = index.starts[source] + pairs[terminal].row
    through = index.words[row + pairs[terminal].depth - v_depth]
    avoiding = excess_avoiding(index, source, t, terminal, edges_after=pairs[t].depth - v_depth)
    return np.int64(pairs[t].depth) + min(through, avoiding)


@inline
def excess_avoiding(index: Index, source: int, t: int, terminal: int, edges_after: int) -> Any:
    """The least excess among the terminal's labels that leave above the failure, or NONE if none does.

    The path has `edges_after` edges between the failed one and t.
    """
    pairs = index.pairs[source]
    labels = index.labels
    after_excesses = np.int64(pairs[t].row) + pairs[t].depth - pairs[pairs[t].up].depth
    for word in range(after_excesses, pairs[t + 1].row):
        label = labels[index.words[index.starts[source] + word]]
        if label.b == terminal and label.before > edges_after:
            # Go on while the next label leaves above the failure too, and is not this one again.
            while edges_after < labels[label.next].before < label.before:
                can_jump = labels[label.jump].before > edges_after
                label = labels[label.jump if can_jump else label.next]
            return np.int64(label.excess)
    return np.int64(NONE)


@inline
def _lower_end(index: Index, source: int, t: int, edge: int) -> Any:
    """The end of an edge that is farther from the source, if the path to t takes it; else _OFF_PATH."""
    if edge != NONE:
        pairs = index.pairs[source]
        end = index.head[edge]
        if pairs[end].via != edge:
            end = index.tail[edge]
        if pairs[end].via == edge and on_path(pairs, t, end):
            return np.int64(end)
    return np.int64(_OFF_PATH)


@inline
def _other_end(index: Index, edge: int, node: int) -> Any:
    tail = np.int64(index.tail[edge])
    head = np.int64(index.head[edge])
    return head if node == tail else tail
