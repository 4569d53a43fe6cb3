"""Weimann and Yuster's query: Dijkstra on the dense graph over the hitting set, whose nodes we call *hubs*.

Nodes are renumbered with the hubs first, and all lengths are under the graph's one price function.
"""

from typing import NamedTuple

import numpy as np

from neo4j_frp.kernels.batch import Batch
from neo4j_frp.kernels.csr import Flags, Floats, Ids, Ints
from neo4j_frp.kernels.jit import bare_kernel, inline, kernel
from neo4j_frp.kernels.min_plus import Matrix, least, lowered


class Index(NamedTuple):
    rank: Ids  # node -> its number here
    price: Floats  # node -> what was added to its arcs out
    dropped: Flags  # subgraph, edge or node -> whether it is left out; `faults` spare columns follow
    between: Matrix  # subgraph, x, y -> distance; for all nodes (the paper's A_j) or only hubs (B_j)
    halves: Matrix  # subgraph -> the Yuster-Zwick matrix D_j, whose square has the distances; or empty
    hub_count: int
    faults: int
    nodes_fail: bool


@kernel
def shortest_distances(index: Index, batch: Batch, out: Floats) -> None:
    for q in range(len(out)):
        edges = batch.edges[batch.first_edge[q] : batch.first_edge[q + 1]]
        nodes = batch.nodes[batch.first_node[q] : batch.first_node[q + 1]]
        s, t = np.int64(batch.sources[q]), np.int64(batch.targets[q])
        out[q] = shortest_walk(index, s, t, edges, nodes)[0]  # type: ignore[arg-type]


@kernel
def shortest_walk(index: Index, s: int, t: int, edges: Ids, nodes: Ids) -> tuple[float, Ints, Ints]:
    """Return the distance, NaN for failures beyond reach; the subgraphs asked; and each hub's predecessor.

    The last predecessor is the target's, and -1 is the source.
    """
    failed, others = (nodes, edges) if index.nodes_fail else (edges, nodes)
    k, asked = index.hub_count, np.empty(len(index.dropped), np.int64)
    before = np.full(k + 1, -1, np.int64)
    if len(others) or len(failed) > index.faults:
        return np.nan, asked[:0], before
    if s == t:
        for node in nodes:
            if node == s:
                return np.inf, asked[:0], before
        return 0.0, asked[:0], before
    asked = asked[: _lacking(index, failed, asked)]
    work = np.full((3, k + 1), np.inf, index.between.dtype)
    column = np.empty(index.halves.shape[1], index.between.dtype)
    _join_ends(index, asked, index.rank[s], index.rank[t], work[0], work[1], column)
    length = _search(index.between, asked, work[0], work[1], work[2, :k], before, np.zeros(k, np.bool_))
    return length - index.price[s] + index.price[t], asked, before


@bare_kernel
def _lacking(index: Index, failed: Ids, asked: Ints) -> int:
    """The subgraphs without any of the failed. Spare columns make up their number, to keep these few."""
    count, spare = 0, index.dropped.shape[1] - index.faults
    for j in range(len(index.dropped)):
        lacks = True
        for i in range(index.faults):
            lacks = lacks and index.dropped[j, np.int64(failed[i]) if i < len(failed) else spare + i]
        asked[count] = j
        count += lacks
    return count


@bare_kernel
def _join_ends(
    index: Index, asked: Ints, u: int, v: int, start: Matrix, finish: Matrix, column: Matrix
) -> None:
    """The least distances from u to each hub, and last to v; and from each hub to v."""
    k, known = index.hub_count, index.between.shape[1]
    for j in asked:
        if max(u, v) < known:
            matrix = index.between[j]
            _lower(start[:k], matrix[u], matrix[u, u])
            start[k] = least(start[k], matrix[u, v])
            for hub in range(k):
                finish[hub] = least(finish[hub], matrix[hub, v])
        else:
            matrix = index.halves[j]
            for middle in range(len(matrix)):
                column[middle] = matrix[middle, v]
                start[k] = least(start[k], matrix[u, middle] + column[middle])
                _lower(start[:k], matrix[middle], matrix[u, middle])
            for hub in range(k):
                best = finish[hub]
                for middle in range(len(matrix)):
                    best = least(best, matrix[hub, middle] + column[middle])
                finish[hub] = best


@bare_kernel
def _search(
    between: Matrix, asked: Ints, dist: Matrix, finish: Matrix, row: Matrix, before: Ints, done: Flags
) -> float:
    """A hub's edges are merged from the subgraphs only when it is settled."""
    k = len(row)
    while True:
        x = k
        for hub in range(k):
            if dist[hub] < dist[x] and not done[hub]:
                x = hub
        if x == k:
            return float(dist[k])
        done[x] = True
        if dist[x] + finish[x] < dist[k]:
            dist[k], before[k] = dist[x] + finish[x], x
        row[:] = np.inf
        for j in asked:
            _lower(row, between[j, x], dist[x])
        for hub in range(k):
            if row[hub] < dist[hub]:
                dist[hub], before[hub] = row[hub], x


@inline
def _lower(best: Matrix, lengths: Matrix, offset: float) -> None:
    for i in range(len(best)):
        best[i] = lowered(best[i], lengths[i] + offset)
