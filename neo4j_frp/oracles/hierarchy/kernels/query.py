"""A query on a contraction hierarchy under failures: sweep, repair the path found, and repeat.

1. Sweep from both ends, and join the sweeps into the best path by the weights known so far.
2. Repair that path's suspect shortcuts, which gives their true weights.
3. If none got heavier, the path is the answer: failures only raise weights, so every other path weighs at
   least what the sweeps took it for. Otherwise correct the weights, and go back to step 1.

So a failure costs little unless it lies on a path that looks best.

Repairs can pile up, above all when a cut separates the ends: then every path must be disproved. So a plain
bidirectional search takes turns with them, and the first to finish answers. Its share of the work starts at
nothing and grows towards a half, which bounds a query by twice the search plus `Index.patience`. That search
is not guided by the hierarchy: a guided one would flood the source's side of a cut, where this one stops as
soon as either side runs out of nodes.

Throughout, a distance or weight of NaN means that the hierarchy has given up, and the search is to answer.
"""

from typing import Final, NamedTuple

import numpy as np

from neo4j_frp.kernels import bidirectional as search
from neo4j_frp.kernels.batch import Batch, query
from neo4j_frp.kernels.csr import NONE, Csr, Floats, Ids
from neo4j_frp.kernels.jit import bare_kernel, inline
from neo4j_frp.oracles.hierarchy.kernels.memo import NO_ENTRY, Memo, find_entry, is_empty, is_full
from neo4j_frp.oracles.hierarchy.kernels.repair import Repairs, reset_repairs, true_weight
from neo4j_frp.oracles.hierarchy.kernels.structure import DOWN, FIRST_HALF, SECOND_HALF, UP, Metric, Topology
from neo4j_frp.oracles.hierarchy.kernels.suspects import (
    FAILED,
    States,
    clear_suspects,
    is_suspect,
    mark_suspects,
)
from neo4j_frp.oracles.hierarchy.kernels.sweep import (
    Sweeps,
    best_path,
    correct_weight,
    needs_sweep,
    set_end,
    sweep,
)

# How the repairs and the search take turns.
_FIRST_BUDGET_DIVISOR: Final = 4  # the repairs' first turn is this part of the patience
_BUDGET_GROWTH_DIVISOR: Final = 8  # each later turn is this part of their work so far
_HEAD_START_DIVISOR: Final = 64  # the search's head start is at most this part of the patience
_LEAST_HEAD_START: Final = 10 * search.NODE_WORK  # a shorter one is not worth starting

_PATH_TOO_LONG: Final = -1


class Index(NamedTuple):
    """All that queries share. None of it is ever written to."""

    topology: Topology
    metric: Metric
    forward: Csr  # the graph, with its present reduced weights: none is lower than the metric's
    backward: Csr
    tail: Ids  # edge -> node it leaves
    head: Ids  # edge -> node it enters
    weight: Floats  # edge -> the user's own weight
    raised: Ids  # the edges that weigh more than they did when the metric was customized
    has_potentials: bool  # whether reduced weights differ from the users'
    patience: int  # the work of the repairs at which the search gets half as much as they do


class Scratch(NamedTuple):
    """Working memory for one query at a time."""

    sweeps: Sweeps
    repairs: Repairs
    search: search.Scratch  # its `failed` and `path` serve the hierarchy too


@bare_kernel
def shortest_path(
    index: Index, scratch: Scratch, s: int, t: int, edges: Ids, nodes: Ids, wants_edges: bool
) -> tuple[float, int]:
    """Return the distance from s to t without those edges and nodes.

    With `wants_edges`, also return how many edges of the path are left in `scratch.search.path`.
    """
    reset_repairs(scratch.repairs, budget=index.patience // _FIRST_BUDGET_DIVISOR)
    search.begin(scratch.search, s, t, edges, nodes)
    _mark_failures(index, scratch.repairs.states, edges, nodes)

    distance = np.nan
    edge_count = 0
    if not _search_wins_head_start(index, scratch, failure_count=len(edges) + len(nodes)):
        distance, edge_count = _answer_from_hierarchy(index, scratch, s, t, wants_edges)
    if np.isnan(distance):
        search.finish(index.forward, index.backward, scratch.search)
        distance, edge_count = search.collect_path(
            index.forward, index.backward, index.weight, scratch.search
        )

    _clear_failures(index, scratch.repairs.states, edges, nodes)
    search.clean_up(scratch.search, edges, nodes)
    return distance, edge_count


@bare_kernel
def shortest_distances(index: Index, scratch: Scratch, batch: Batch, out: Floats) -> None:
    """Answer every query of a batch."""
    wants_edges = np.bool_(False)  # as a constant, it would compile `shortest_path` a second time
    for q in range(len(out)):
        s, t, edges, nodes = query(batch, q)
        distance, _ = shortest_path(index, scratch, s, t, edges, nodes, wants_edges)  # type: ignore[arg-type]
        out[q] = distance


@inline
def _search_wins_head_start(index: Index, scratch: Scratch, failure_count: int) -> bool:
    """Let the search look for a small cut before any repair. Return whether it is complete.

    f failures can cut off some f^2 nodes of a road network, and a search runs out of so few at once.
    """
    head_start = min(search.NODE_WORK * failure_count**2 // 2, index.patience // _HEAD_START_DIVISOR)
    if head_start <= _LEAST_HEAD_START:
        return False
    return search.advance(index.forward, index.backward, scratch.search, head_start)


@inline
def _answer_from_hierarchy(
    index: Index, scratch: Scratch, s: int, t: int, wants_edges: bool
) -> tuple[float, int]:
    """Return what `shortest_path` does, or NaN."""
    distance, shortcut_count = _sweep_and_repair(index, scratch, s, t)
    # With potentials, that distance is a reduced one. The true one is added up from the path's edges.
    needs_edges = wants_edges or index.has_potentials
    if shortcut_count == 0 or not needs_edges:
        return distance, 0
    edge_count = _unpack_path(index.metric, scratch, shortcut_count)
    if edge_count == _PATH_TOO_LONG:
        return np.nan, 0
    if index.has_potentials:
        distance = search.path_weight(index.weight, scratch.search.path, edge_count)
    return distance, edge_count


@inline
def _sweep_and_repair(index: Index, scratch: Scratch, s: int, t: int) -> tuple[float, int]:
    """Return the reduced distance or NaN, and the number of shortcuts left in `scratch.sweeps.path`."""
    topology = index.topology
    sweeps = scratch.sweeps
    states = scratch.repairs.states
    progress = scratch.repairs.progress[0]
    set_end(topology, sweeps, UP, topology.rank[s])
    set_end(topology, sweeps, DOWN, topology.rank[t])
    while True:
        for direction in (UP, DOWN):
            if needs_sweep(sweeps, direction):
                progress.work += sweep(topology, index.metric, sweeps, states, direction)
        distance, shortcut_count = best_path(topology, sweeps)

        for shortcut in sweeps.path[:shortcut_count]:
            if is_suspect(topology, states, shortcut):
                weight = _repair_in_turns_with_search(index, scratch, shortcut)
                if np.isnan(weight):
                    return np.nan, 0
                correct_weight(topology, index.metric, sweeps, shortcut, weight)

        if not needs_sweep(sweeps, UP) and not needs_sweep(sweeps, DOWN):
            return distance, shortcut_count


@inline
def _repair_in_turns_with_search(index: Index, scratch: Scratch, shortcut: int) -> float:
    """The true weight of a suspect shortcut; or NaN if the search finishes first or the memo fills up."""
    repairs = scratch.repairs
    progress = repairs.progress[0]
    failed = scratch.search.failed
    while True:
        weight = true_weight(index.topology, index.metric, index.forward, failed, repairs, shortcut)
        if not np.isnan(weight):
            return weight
        if is_full(repairs.memo):
            return np.nan

        # The budget is spent, so the search catches up to its part of the repairs' work.
        search_ratio = progress.work / (progress.work + index.patience + 1)
        search_work = int(search_ratio * progress.work)
        if search.advance(index.forward, index.backward, scratch.search, search_work):
            return np.nan
        progress.budget = progress.work + progress.work // _BUDGET_GROWTH_DIVISOR + 1


@inline
def _unpack_path(metric: Metric, scratch: Scratch, shortcut_count: int) -> int:
    """Turn the shortcuts in `scratch.sweeps.path` into edges in `scratch.search.path`.

    Return how many, or `_PATH_TOO_LONG` if zero-weight loops make more than there is room for.
    """
    stack = scratch.sweeps.path  # the path's first shortcut is on top
    stack_size = shortcut_count
    edges = scratch.search.path
    edge_count = 0
    while stack_size > 0:
        stack_size -= 1
        first_half, second_half = _true_halves(metric, scratch.repairs.memo, stack[stack_size])
        if second_half != NONE:
            stack[stack_size] = second_half
            stack[stack_size + 1] = first_half
            stack_size += 2
        elif edge_count == len(edges):
            return _PATH_TOO_LONG
        else:
            edges[edge_count] = first_half
            edge_count += 1
    return edge_count


@inline
def _true_halves(metric: Metric, memo: Memo, shortcut: int) -> tuple[int, int]:
    """What a shortcut of the answer stands for: two shortcuts, or an edge and NONE."""
    if not is_empty(memo):
        entry = find_entry(memo, shortcut)
        if entry != NO_ENTRY:
            return memo.entries[entry].first_half, memo.entries[entry].second_half
    return metric.halves[shortcut, FIRST_HALF], metric.halves[shortcut, SECOND_HALF]


@inline
def _mark_failures(index: Index, states: States, edges: Ids, nodes: Ids) -> None:
    """Mark what the failures make suspect. A raised edge counts too, as the metric is too low for it."""
    topology = index.topology
    for edge in edges:
        mark_suspects(topology, states, _lower_end(index, edge))
    for edge in index.raised:
        mark_suspects(topology, states, _lower_end(index, edge))
    for node in nodes:
        mark_suspects(topology, states, topology.rank[node])
        states[topology.rank[node]] = FAILED


@inline
def _clear_failures(index: Index, states: States, edges: Ids, nodes: Ids) -> None:
    """Undo `_mark_failures`."""
    topology = index.topology
    for edge in edges:
        clear_suspects(topology, states, _lower_end(index, edge))
    for edge in index.raised:
        clear_suspects(topology, states, _lower_end(index, edge))
    for node in nodes:
        clear_suspects(topology, states, topology.rank[node])


@inline
def _lower_end(index: Index, edge: int) -> int:
    """The lower of the ranks of an edge's two nodes."""
    rank = index.topology.rank
    return min(rank[index.tail[edge]], rank[index.head[edge]])  # type: ignore[no-any-return]
