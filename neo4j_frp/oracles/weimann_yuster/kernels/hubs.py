"""Weimann and Yuster's query: Dijkstra's algorithm over the hubs, with lengths from the subgraphs.

The matrices number the nodes by *rank*, which puts the hubs first. Their lengths include the nodes'
potentials, so that none is negative.
"""

from typing import Final, NamedTuple

import numpy as np

from neo4j_frp.kernels.batch import Batch
from neo4j_frp.kernels.csr import Flags, Floats, Ids, Ints
from neo4j_frp.kernels.jit import bare_kernel, inline, kernel
from neo4j_frp.kernels.min_plus import Matrix, least, lowered

FROM_SOURCE: Final = -1  # in `Walk.previous`


class Index(NamedTuple):
    """All the matrices of one oracle."""

    rank: Ids  # node -> its row and column in the matrices
    potential: Floats  # node -> what was added to its arcs out, and taken from its arcs in
    # Subgraph, edge or node -> whether it is left out. `faults` spare columns follow, drawn like the others.
    dropped: Flags
    # Subgraph, rank, rank -> distance. It is for all nodes (the paper's A_j), or only for the hubs (B_j).
    between: Matrix
    # Subgraph -> its Yuster-Zwick matrix (D_j), in which a distance is the least sum of two entries: one from
    # the start to a middle node, and one from there on. It is empty unless `between` lacks nodes to be asked.
    halves: Matrix
    hub_count: int
    faults: int
    nodes_fail: bool


class Walk(NamedTuple):
    """The best way that the subgraphs know from a source to a target."""

    distance: float  # NaN if the oracle was not built for these failures
    subgraphs: Ints  # those that have dropped all the failures
    previous: Ints  # each hub, and last the target -> the hub before it, or FROM_SOURCE


class _Search(NamedTuple):
    """Working memory for Dijkstra's algorithm over the hubs."""

    from_source: Matrix  # each hub, and last the target -> the least distance found so far
    to_target: Matrix  # hub -> the least distance in any one subgraph
    offers: Matrix  # hub -> its distance by way of the hub that was settled last
    settled: Flags  # by hub
    column: Matrix  # the target's column of a Yuster-Zwick matrix, copied so that it is contiguous


@kernel
def shortest_distance(index: Index, s: int, t: int, edges: Ids, nodes: Ids) -> float:
    """The distance of `shortest_walk` alone, which is cheaper to hand to Python."""
    return shortest_walk(index, s, t, edges, nodes).distance


@kernel
def shortest_distances(index: Index, batch: Batch, out: Floats) -> None:
    """Write `shortest_distance` of each query to `out`."""
    for number in range(len(out)):
        # Only a bare kernel may take these slices from `batch.query`, and this one allocates.
        edges = batch.edges[batch.first_edge[number] : batch.first_edge[number + 1]]
        nodes = batch.nodes[batch.first_node[number] : batch.first_node[number + 1]]
        s = np.int64(batch.sources[number])
        t = np.int64(batch.targets[number])
        out[number] = shortest_walk(index, s, t, edges, nodes).distance  # type: ignore[arg-type]


@kernel
def shortest_walk(index: Index, s: int, t: int, edges: Ids, nodes: Ids) -> Walk:
    """The best way from s to t without the failed edges and nodes."""
    if index.nodes_fail:
        failed = nodes
        other_kind = edges
    else:
        failed = edges
        other_kind = nodes

    hub_count = index.hub_count
    subgraphs = np.empty(len(index.dropped), np.int64)
    previous = np.full(hub_count + 1, FROM_SOURCE, np.int64)
    if len(other_kind) > 0 or len(failed) > index.faults:
        return Walk(np.nan, subgraphs[:0], previous)
    if s == t:
        for node in nodes:
            if node == s:
                return Walk(np.inf, subgraphs[:0], previous)
        return Walk(0.0, subgraphs[:0], previous)

    subgraph_count = _subgraphs_without(index, failed, subgraphs)
    subgraphs = subgraphs[:subgraph_count]
    word = index.between.dtype
    search = _Search(
        from_source=np.full(hub_count + 1, np.inf, word),
        to_target=np.full(hub_count, np.inf, word),
        offers=np.empty(hub_count, word),
        settled=np.zeros(hub_count, np.bool_),
        column=np.empty(index.halves.shape[1], word),
    )
    _join_ends_to_hubs(index, subgraphs, index.rank[s], index.rank[t], search)
    length = _search_hubs(index.between, subgraphs, search, previous)
    return Walk(length - index.potential[s] + index.potential[t], subgraphs, previous)


@bare_kernel
def _subgraphs_without(index: Index, failed: Ids, subgraphs: Ints) -> int:
    """List the subgraphs that have dropped all the failed, and return their number.

    Fewer failures than `faults` would match many more subgraphs than the answer needs. So spare columns stand
    in for the missing failures.
    """
    first_spare = index.dropped.shape[1] - index.faults
    count = 0
    for subgraph in range(len(index.dropped)):
        dropped_all = True
        for i in range(index.faults):
            column = np.int64(failed[i]) if i < len(failed) else first_spare + i
            dropped_all = dropped_all and index.dropped[subgraph, column]
        # Matches are random, so a branch would be mispredicted. Write always, and count only a match.
        subgraphs[count] = subgraph
        count += dropped_all
    return count


@bare_kernel
def _join_ends_to_hubs(index: Index, subgraphs: Ints, source: int, target: int, search: _Search) -> None:
    """Start `from_source` and fill `to_target`, with each pair's best subgraph. Both ends are ranks."""
    both_in_between = max(source, target) < index.between.shape[1]
    for subgraph in subgraphs:
        if both_in_between:
            _join_by_distances(index.between[subgraph], source, target, search)
        else:
            _join_by_halves(index.halves[subgraph], source, target, search)


@inline
def _join_by_distances(distances: Matrix, source: int, target: int, search: _Search) -> None:
    from_source = search.from_source
    to_target = search.to_target
    hub_count = len(to_target)
    _lower_all(from_source[:hub_count], distances[source], offset=distances[source, source])
    from_source[hub_count] = least(from_source[hub_count], distances[source, target])
    for hub in range(hub_count):
        to_target[hub] = least(to_target[hub], distances[hub, target])


@inline
def _join_by_halves(halves: Matrix, source: int, target: int, search: _Search) -> None:
    from_source = search.from_source
    to_target = search.to_target
    column = search.column
    hub_count = len(to_target)
    for middle in range(len(halves)):
        column[middle] = halves[middle, target]
        from_source[hub_count] = least(from_source[hub_count], halves[source, middle] + column[middle])
        _lower_all(from_source[:hub_count], halves[middle], offset=halves[source, middle])
    for hub in range(hub_count):
        best = to_target[hub]
        for middle in range(len(halves)):
            best = least(best, halves[hub, middle] + column[middle])
        to_target[hub] = best


@bare_kernel
def _search_hubs(between: Matrix, subgraphs: Ints, search: _Search, previous: Ints) -> float:
    """Settle the hubs that are nearer than the target, and return the target's length.

    The lengths out of a hub are merged from the subgraphs only when it is settled.
    """
    from_source = search.from_source
    offers = search.offers
    hub_count = len(offers)
    target = hub_count  # its place in `from_source` and `previous`
    while True:
        nearest = target
        for hub in range(hub_count):
            if from_source[hub] < from_source[nearest] and not search.settled[hub]:
                nearest = hub
        if nearest == target:
            return float(from_source[target])
        search.settled[nearest] = True

        offer_to_target = from_source[nearest] + search.to_target[nearest]
        if offer_to_target < from_source[target]:
            from_source[target] = offer_to_target
            previous[target] = nearest

        offers[:] = np.inf
        for subgraph in subgraphs:
            _lower_all(offers, between[subgraph, nearest], offset=from_source[nearest])
        for hub in range(hub_count):
            if offers[hub] < from_source[hub]:
                from_source[hub] = offers[hub]
                previous[hub] = nearest


@inline
def _lower_all(best: Matrix, lengths: Matrix, offset: float) -> None:
    """Lower each entry of `best` to the matching length plus the offset, where that is less."""
    for i in range(len(best)):
        best[i] = lowered(best[i], lengths[i] + offset)
