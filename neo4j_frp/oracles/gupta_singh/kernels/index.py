"""The tables, and the look-up of what one failed edge adds to a distance from a source.

Nodes have random priorities, which act as the paper's terminals at every scale. For a failed edge (u, v) on
the way to t, let b be the last node of top priority from v to t. If the best detour passes b, it is in b's
*row*, which covers the edges up to the nearest higher priority. The detours that pass b by get cheaper as
they leave later, and are kept as a falling staircase of *labels*.

A label says where a detour leaves, counted from t, so it serves every source whose path to t passes there,
and so does the label after it. Sources share these lists, which keeps the size Õ(sqrt(sources) n^1.5).
"""

from typing import Any, Final, NamedTuple

import numpy as np

from neo4j_frp.kernels.batch import Batch, query
from neo4j_frp.kernels.csr import NONE, Csr, Floats, Ids, Ints, Records, reverse
from neo4j_frp.kernels.jit import bare_kernel, inline, kernel

PAIR: Final = np.dtype(
    [
        ("depth", np.uint32),
        ("pre", np.uint32),  # NONE if unreached
        ("end", np.uint32),
        ("via", np.uint32),  # the path's last edge
        ("up", np.uint32),  # the nearest node above of higher priority, or else the source
        # Where its words start: an excess for each edge up to there, NONE meaning cut off; and then the
        # first label of each b that has any.
        ("row", np.uint32),
    ]
)
LABEL: Final = np.dtype(
    [
        ("before", np.uint32),  # the edges from where it leaves to t
        ("excess", np.uint32),
        ("b", np.uint32),
        ("next", np.uint32),  # the last label's is itself
        ("jump", np.uint32),  # a later one, by Myers's (1983) skew-binary scheme
    ]
)


class Index(NamedTuple):
    tree_of: Ids  # node -> its number as a source, or NONE
    pairs: Records  # source, node -> PAIR; one more node ends the last row
    starts: Ints  # source -> its first word
    words: Ids
    labels: Records
    tail: Ids  # of the graph's edges
    head: Ids
    unit: float  # what each of them weighs


@bare_kernel
def shortest_distance(index: Index, s: int, t: int, edges: Ids, nodes: Ids) -> float:
    """NaN unless an end is a source, and at most one edge fails or none of the failures is on the path."""
    return _distance(index, s, t, edges, nodes)


@bare_kernel
def shortest_distances(index: Index, batch: Batch, out: Floats) -> None:
    for q in range(len(out)):
        s, t, edges, nodes = query(batch, q)
        out[q] = _distance(index, s, t, edges, nodes)


@kernel
def shortest_path(index: Index, csr: Csr, s: int, t: int, edges: Ids) -> Ids:
    """The edges of a finite look-up. Each step back is to a neighbour that is one edge nearer."""
    swapped = index.tree_of[s] == NONE
    source, z = (index.tree_of[t], s) if swapped else (index.tree_of[s], t)
    failed: Any = np.int64(edges[0]) if len(edges) == 1 else np.int64(NONE)
    path = np.empty(_hops(index, source, z, failed), np.uint32)
    for i in range(len(path)):
        edge = index.pairs[source, z].via
        if _below(index, source, z, failed) >= 0:
            for arc in range(csr.first_out[z], csr.first_out[z + 1]):
                usable = csr.edge[arc] != failed and csr.weight[arc] < np.inf
                if usable and _hops(index, source, csr.head[arc], failed) == len(path) - i - 1:
                    edge = csr.edge[arc]
                    break
        path[i], z = edge, z ^ index.tail[edge] ^ index.head[edge]
    if not swapped:
        reverse(path, len(path))
    return path


@inline
def on_path(pairs: Records, t: int, v: int) -> bool:
    return pairs[v].pre <= pairs[t].pre < pairs[v].end  # type: ignore[no-any-return]


@inline
def _distance(index: Index, s: int, t: int, edges: Ids, nodes: Ids) -> float:
    source, z = (index.tree_of[t], s) if index.tree_of[s] == NONE else (index.tree_of[s], t)
    if source == NONE:
        return np.nan
    failed: Any = np.int64(edges[0]) if len(edges) == 1 and not len(nodes) else np.int64(NONE)
    if failed == NONE:
        for edge in edges:
            if _below(index, source, z, edge) >= 0:
                return np.nan
        for node in nodes:
            if on_path(index.pairs[source], z, node):
                return np.nan
    hops = _hops(index, source, z, failed)
    return np.inf if hops >= NONE else float(hops * index.unit)


@inline
def _below(index: Index, source: int, t: int, edge: int) -> Any:
    """The lower end of an edge on the path to t, or -1."""
    if edge != NONE:
        pairs = index.pairs[source]
        v = index.head[edge] if pairs[index.head[edge]].via == edge else index.tail[edge]
        if pairs[v].via == edge and on_path(pairs, t, v):
            return np.int64(v)
    return np.int64(-1)


@inline
def _hops(index: Index, source: int, t: int, edge: int) -> Any:
    """NONE or more when cut off."""
    pairs, v = index.pairs[source], _below(index, source, t, edge)
    if v < 0:
        return np.int64(pairs[t].depth)
    b: Any = np.int64(t)
    depth = np.int64(pairs[v].depth)
    while pairs[pairs[b].up].depth >= depth:
        b = np.int64(pairs[b].up)
    through = index.words[index.starts[source] + pairs[b].row + pairs[b].depth - depth]
    return np.int64(pairs[t].depth) + min(through, excess_past(index, source, t, b, pairs[t].depth - depth))


@inline
def excess_past(index: Index, source: int, t: int, b: int, after: int) -> Any:
    """Of the last label for b that leaves more than so many edges before t."""
    pairs, labels = index.pairs[source], index.labels
    for at in range(np.int64(pairs[t].row) + pairs[t].depth - pairs[pairs[t].up].depth, pairs[t + 1].row):
        label = labels[index.words[index.starts[source] + at]]
        if label.b == b and label.before > after:
            while after < labels[label.next].before < label.before:
                label = labels[label.jump if labels[label.jump].before > after else label.next]
            return np.int64(label.excess)
    return np.int64(NONE)
