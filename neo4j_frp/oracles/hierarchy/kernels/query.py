"""A query on a contraction hierarchy under failures: sweep, repair the path found, and repeat.

Repairs can pile up, above all when a cut separates the ends: then every path must be disproved. So a
plain bidirectional search runs alongside, and the first to finish answers. Its share of the work starts at
nothing and grows towards a half, which bounds a query by twice the search plus `patience`.
"""

from typing import NamedTuple

import numpy as np

from neo4j_frp.kernels import bidirectional as search
from neo4j_frp.kernels.batch import Batch, query
from neo4j_frp.kernels.csr import NONE, Csr, Floats, Ids
from neo4j_frp.kernels.jit import bare_kernel, inline
from neo4j_frp.oracles.hierarchy.kernels.customize import DOWN, UP, Metric, Topology
from neo4j_frp.oracles.hierarchy.kernels.repair import (
    BUDGET,
    DEAD,
    KNOWN,
    SUSPECT,
    WORK,
    Repairs,
    is_full,
    recall,
    reset,
    true_weight,
)
from neo4j_frp.oracles.hierarchy.kernels.sweep import Sweeps, best_path, correct, list_ancestors, sweep


class Index(NamedTuple):
    """All that queries share. None of it is ever written to."""

    topology: Topology
    metric: Metric
    forward: Csr  # today's reduced weights: none is lower than the metric's
    backward: Csr
    tail: Ids  # of the graph's edges
    head: Ids
    weight: Floats
    raised: Ids  # the edges that weigh more than the metric thinks
    priced: bool  # whether reduced weights differ from the users'
    patience: int  # the work after which the search gets half as much as the repairs


class Scratch(NamedTuple):
    sweeps: Sweeps
    repairs: Repairs
    search: search.Scratch


@bare_kernel
def shortest_path(
    index: Index, scratch: Scratch, s: int, t: int, edges: Ids, nodes: Ids, unpack: bool
) -> tuple[float, int]:
    """Return the distance, and with `unpack` how many edges it left in `scratch.search.path`."""
    reset(scratch.repairs, index.patience // 4)
    search.begin(scratch.search, s, t, edges, nodes)
    _mark_failures(index, scratch.repairs, edges, nodes, True)

    # f failures can wall in some f^2 nodes of a road network, and a search finds a small wall at once.
    walled_in = min(search.NODE_WORK * (len(edges) + len(nodes)) ** 2 // 2, index.patience // 64)
    if walled_in > 10 * search.NODE_WORK and search.advance(
        index.forward, index.backward, scratch.search, walled_in
    ):
        distance, count = np.nan, -1
    else:
        distance, count = _repaired_path(index, scratch, index.topology.rank[s], index.topology.rank[t])
    if count > 0 and (unpack or index.priced):
        count = _unpack(index, scratch, count)
        if index.priced:
            distance = search.path_weight(index.weight, scratch.search.path, count)
    if count < 0:
        search.finish(index.forward, index.backward, scratch.search)
        distance, count = search.collect_path(index.forward, index.backward, index.weight, scratch.search)

    _mark_failures(index, scratch.repairs, edges, nodes, False)
    search.clean_up(scratch.search, edges, nodes)
    return distance, count if unpack else 0


@bare_kernel
def shortest_distances(index: Index, scratch: Scratch, batch: Batch, out: Floats) -> None:
    for q in range(len(out)):
        s, t, edges, nodes = query(batch, q)
        out[q] = shortest_path(index, scratch, s, t, edges, nodes, np.bool_(False))[0]  # type: ignore[arg-type]


@inline
def _mark_failures(index: Index, repairs: Repairs, edges: Ids, nodes: Ids, on: bool) -> None:
    rank = index.topology.rank
    for edge in edges:
        _mark_ancestors(index, repairs, min(rank[index.tail[edge]], rank[index.head[edge]]), on)
    for edge in index.raised:
        _mark_ancestors(index, repairs, min(rank[index.tail[edge]], rank[index.head[edge]]), on)
    for node in nodes:
        _mark_ancestors(index, repairs, rank[node], on)
        repairs.state[rank[node]] = DEAD * on


@inline
def _mark_ancestors(index: Index, repairs: Repairs, x: int, on: bool) -> None:
    while x != NONE and (repairs.state[x] > 0) != on:
        repairs.state[x], x = SUSPECT * on, index.topology.parent[x]


@inline
def _repaired_path(index: Index, scratch: Scratch, s: int, t: int) -> tuple[float, int]:
    """Return the reduced distance and the number of its slots; or -1 slots if the search is to answer."""
    topology, metric, (sweeps, repairs, _) = index.topology, index.metric, scratch
    deepest = list_ancestors(topology, sweeps, UP, s), list_ancestors(topology, sweeps, DOWN, t)
    stale, used = 1 << UP | 1 << DOWN, 0
    while True:
        for direction in range(2):
            if stale >> direction & 1:
                repairs.tally[WORK] += sweep(
                    topology, metric, sweeps, repairs.state, direction, deepest[direction]
                )
        distance, count = best_path(topology, sweeps, deepest[UP], deepest[DOWN])
        stale = 0
        for i in range(count):
            slot = sweeps.slots[i]
            if repairs.state[topology.lower[slot >> 1]]:
                weight = _checked_weight(index, scratch, slot)
                if np.isnan(weight):
                    return weight, -1
                news, used = correct(topology, metric, sweeps, slot, weight, used)
                stale |= news << (slot & 1)
        if not stale:
            return distance, count


@inline
def _checked_weight(index: Index, scratch: Scratch, slot: int) -> float:
    """Repair a slot, giving the search a turn at the end of each budget. NaN if the search is to answer."""
    _, repairs, searching = scratch
    tally = repairs.tally
    while True:
        weight = true_weight(index.topology, index.metric, index.forward, searching.failed, repairs, slot)
        if not np.isnan(weight) or is_full(repairs):
            return weight
        share = tally[WORK] / (tally[WORK] + index.patience + 1)
        if search.advance(index.forward, index.backward, searching, int(share * tally[WORK])):
            return weight
        tally[BUDGET] = tally[WORK] + tally[WORK] // 8 + 1


@inline
def _unpack(index: Index, scratch: Scratch, size: int) -> int:
    """Turn the stack of slots into edges. Return how many, or -1 if zero-weight loops overfill the path."""
    stack, repairs, path, count = scratch.sweeps.slots, scratch.repairs, scratch.search.path, 0
    while size:
        size -= 1
        slot = stack[size]
        entry = recall(repairs, slot) if repairs.tally[KNOWN] else 0
        if entry > 0:
            first, second = repairs.known[entry, 2], repairs.known[entry, 3]
        else:
            first, second = index.metric.halves[slot, 0], index.metric.halves[slot, 1]
        if second != NONE:
            stack[size], stack[size + 1] = second, first
            size += 2
        elif count == len(path):
            return -1
        else:
            path[count], count = first, count + 1
    return count
