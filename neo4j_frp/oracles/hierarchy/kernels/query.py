"""A query on a contraction hierarchy under failures: sweep, repair the path found, and repeat.

1. Sweep from both ends, and join the sweeps into the best path by the weights known so far.
2. Repair those of that path's shortcuts that are not intact, which gives their true weights.
3. If none got heavier, the path is the answer: failures only raise weights, so every other path weighs at
   least what the sweeps took it for. Otherwise correct the weights, and go back to step 1.

So a failure costs little unless it lies on a path that looks best.

Repairs can pile up, above all when a cut separates the ends: then every path must be disproved. So two
*rivals* take turns with them, and the first to finish answers. A flood looks for a cut, and a plain
bidirectional search for the path. Their shares of the work start at nothing and grow, which bounds a query by
a small multiple of the search plus `Index.patience`.

Throughout, a distance or weight of NaN means that the hierarchy has given up, and a rival is to answer.
"""

from typing import Final, NamedTuple

import numpy as np

from neo4j_frp.kernels import bidirectional as search
from neo4j_frp.kernels.batch import Batch, query
from neo4j_frp.kernels.csr import NONE, Csr, Flags, Floats, Ids, Ints
from neo4j_frp.kernels.jit import bare_kernel, inline
from neo4j_frp.kernels.vectors import prefetch
from neo4j_frp.oracles.hierarchy.kernels import flood
from neo4j_frp.oracles.hierarchy.kernels.memo import NO_ENTRY, find_entry, is_full
from neo4j_frp.oracles.hierarchy.kernels.repair import Repairs, prefetch_halves, reset_repairs, true_weight
from neo4j_frp.oracles.hierarchy.kernels.structure import (
    DOWN,
    SHORT_EXACT_BELOW,
    UP,
    Layout,
    Metric,
    Topology,
    signed,
)
from neo4j_frp.oracles.hierarchy.kernels.suspects import (
    AT_FAILED_EDGE,
    FAILED,
    clear_suspects,
    mark_suspects,
)
from neo4j_frp.oracles.hierarchy.kernels.sweep import (
    Sweeps,
    best_turn,
    correct_weight,
    list_path,
    set_ends,
    stored_distance,
    sweep,
)

_BLOCK_WORK: Final = 2  # to relax a block, in the search's unit of about a nanosecond

# How the repairs and their rivals take turns.
_FLOOD_PATIENCE_DIVISOR: Final = 16  # the flood's patience is this part of the search's
_FIRST_BUDGET_DIVISOR: Final = 64  # the repairs' first turn is this part of the patience
_BUDGET_GROWTH_DIVISOR: Final = 4  # each later turn is this part of their work so far
_LEAST_SEARCH_DIVISOR: Final = 16  # the search is not worth starting for less than this part of the patience
_LEAST_FAILURES_FOR_HEAD_START: Final = 4
_HEAD_START_VISITS: Final = 6  # of the flood, for each failure

_PATH_TOO_LONG: Final = -1


class Index(NamedTuple):
    """All that queries share. No query writes to any of it."""

    topology: Topology
    layout: Layout
    metric: Metric
    forward: Csr  # the graph, with its present reduced weights: none is lower than the metric's
    backward: Csr
    tail: Ids  # edge -> node it leaves
    head: Ids  # edge -> node it enters
    weight: Floats  # edge -> the user's own weight
    raised: Ids  # the edges that weigh more than they did when the metric was customized
    has_potentials: bool  # whether reduced weights differ from the users'
    is_short: bool  # whether the metric has short floats
    patience: int  # the work of the repairs at which the search gets half as much as they do


class Scratch(NamedTuple):
    """Working memory for one query at a time."""

    sweeps: Sweeps
    repairs: Repairs
    flood: flood.Flood
    search: search.Scratch  # its `failed` and `path` serve the hierarchy too
    search_has_begun: Flags  # one flag; false between queries
    edge_count: Ints  # one number: how many edges the last path has
    shortcuts: Ids  # a stack of those that are still to be turned into edges


class _Query(NamedTuple):
    s: int
    t: int
    edges: Ids
    nodes: Ids


@bare_kernel
def shortest_distance(
    index: Index, scratch: Scratch, s: int, t: int, edges: Ids, nodes: Ids, wants_edges: bool
) -> float:
    """The distance from s to t without those edges and nodes.

    With `wants_edges`, the first `scratch.edge_count[0]` entries of `scratch.search.path` are its path.
    """
    # With potentials, the sweeps find a reduced distance. The true one is added up from the path's edges.
    needs_edges = wants_edges or index.has_potentials
    if len(edges) + len(nodes) + len(index.raised) == 0 and not needs_edges:
        rank = index.topology.rank
        distance = stored_distance(index.layout, index.metric, scratch.sweeps, rank[s], rank[t])
        if not _may_be_rounded(index, distance):
            return distance
    return _answer(index, scratch, _Query(s, t, edges, nodes), needs_edges)


@bare_kernel
def shortest_distances(index: Index, scratch: Scratch, batch: Batch, out: Floats) -> None:
    """Answer every query of a batch."""
    wants_edges = False
    for q in range(len(out)):
        s, t, edges, nodes = query(batch, q)
        out[q] = shortest_distance(index, scratch, s, t, edges, nodes, wants_edges)


@bare_kernel
def _answer(index: Index, scratch: Scratch, asked: _Query, wants_edges: bool) -> float:
    """Act as `shortest_distance`, by the method at the top of this file."""
    edges = asked.edges
    nodes = asked.nodes
    reset_repairs(scratch.repairs, budget=index.patience // _FIRST_BUDGET_DIVISOR)
    for edge in edges:
        scratch.search.failed[edge] = True
        prefetch(index.tail, edge)
        prefetch(index.head, edge)

    distance = np.nan
    edge_count = 0
    failure_count = len(edges) + len(nodes)
    has_head_start = failure_count >= _LEAST_FAILURES_FOR_HEAD_START
    if not (has_head_start and _finds_cut(index, scratch, asked, _HEAD_START_VISITS * failure_count)):
        distance, turning_depth = _sweep_and_repair(index, scratch, asked)
        _clear_failures(index, scratch, asked)
        if _may_be_rounded(index, distance):
            distance = np.nan
        if wants_edges and distance < np.inf:
            edge_count = _unpack_path(index, scratch, turning_depth)
            if edge_count == _PATH_TOO_LONG:
                distance = np.nan
            elif index.has_potentials:
                distance = search.path_weight(index.weight, scratch.search.path, edge_count)

    if scratch.flood.outcome[0] == flood.CUT:
        distance = np.inf
    elif np.isnan(distance):
        _search_finishes(index, scratch, asked, signed(search.UNLIMITED_WORK))
        distance, edge_count = search.collect_path(
            index.forward, index.backward, index.weight, scratch.search
        )

    flood.drain(scratch.flood, nodes)
    if scratch.search_has_begun[0]:
        scratch.search_has_begun[0] = False
        search.clean_up(scratch.search, edges, nodes)
    for edge in edges:
        scratch.search.failed[edge] = False
    scratch.edge_count[0] = edge_count
    return distance


@inline
def _may_be_rounded(index: Index, distance: float) -> bool:
    return index.is_short and SHORT_EXACT_BELOW <= distance < np.inf


@inline
def _sweep_and_repair(index: Index, scratch: Scratch, asked: _Query) -> tuple[float, int]:
    """Return the reduced distance or NaN, and the depth at which its path turns."""
    layout = index.layout
    sweeps = scratch.sweeps
    states = scratch.repairs.states
    progress = scratch.repairs.progress[0]
    shared_count = _prepare(index, scratch, asked)
    while True:
        for direction in (UP, DOWN):
            if sweeps.ends[direction].needs_sweep:
                progress.work += _BLOCK_WORK * sweep(
                    layout, index.metric, sweeps, states, direction, nodes_fail=len(asked.nodes) > 0
                )
        distance, turning_depth = best_turn(sweeps, shared_count)
        if distance == np.inf:
            return distance, turning_depth

        step_count = list_path(
            index.topology, layout, index.metric, sweeps, turning_depth, states, whole=False
        )
        for step in sweeps.path[:step_count]:
            prefetch_halves(index.metric, states, step.shortcut)
        for step in sweeps.path[:step_count]:
            weight = _repair_in_turns(index, scratch, asked, step.shortcut, step.tail, step.head)
            if np.isnan(weight):
                return np.nan, turning_depth
            correct_weight(layout, index.metric, sweeps, step, weight)

        if not sweeps.ends[UP].needs_sweep and not sweeps.ends[DOWN].needs_sweep:
            return distance, turning_depth


@inline
def _prepare(index: Index, scratch: Scratch, asked: _Query) -> int:
    """Set the ends and mark the failures. Return how many ancestors the ends share.

    Meanwhile, fetch the failed edges' surroundings in two steps, so that the repairs need not wait for them.
    """
    rank = index.topology.rank
    forward = index.forward
    for edge in asked.edges:
        prefetch(index.layout.nodes, _lower_end(index, edge))
        prefetch(forward.first_out, index.tail[edge])
    shared_count = set_ends(index.layout, index.metric, scratch.sweeps, rank[asked.s], rank[asked.t])
    _mark_failures(index, scratch, asked)
    for edge in asked.edges:
        first_arc = forward.first_out[index.tail[edge]]
        prefetch(forward.head, first_arc)
        prefetch(forward.edge, first_arc)
        prefetch(forward.weight, first_arc)
        prefetch(index.topology.node, rank[index.tail[edge]])
        prefetch(index.topology.node, rank[index.head[edge]])
    return shared_count


@inline
def _repair_in_turns(
    index: Index, scratch: Scratch, asked: _Query, shortcut: int, tail: int, head: int
) -> float:
    """The true weight of a shortcut; or NaN if a rival finishes first or the memo fills up."""
    repairs = scratch.repairs
    progress = repairs.progress[0]
    failed = scratch.search.failed
    while True:
        weight = true_weight(
            index.topology, index.layout, index.metric, index.forward, failed, repairs, shortcut, tail, head
        )
        if not np.isnan(weight):
            return weight

        # The budget is spent, so each rival catches up to its part of the repairs' work.
        work = progress.work
        flood_ratio = work / (work + index.patience // _FLOOD_PATIENCE_DIVISOR + 1)
        visits = int(flood_ratio * work) // flood.NODE_WORK
        # f failures cut off at most some f^2 nodes of a road network, unless they close its few bridges.
        visits = min(visits, (len(asked.edges) + len(asked.nodes)) ** 2)
        if _finds_cut(index, scratch, asked, visits) or is_full(repairs.memo):
            return np.nan
        search_work = int(work / (work + index.patience + 1) * work)
        is_worth_searching = search_work >= index.patience // _LEAST_SEARCH_DIVISOR
        if is_worth_searching and _search_finishes(index, scratch, asked, search_work):
            return np.nan
        progress.budget = work + work // _BUDGET_GROWTH_DIVISOR + 1


@inline
def _finds_cut(index: Index, scratch: Scratch, asked: _Query, most_visits: int) -> bool:
    failed = scratch.search.failed
    return flood.finds_cut(
        index.forward, index.backward, failed, scratch.flood, asked.s, asked.t, asked.nodes, most_visits
    )


@inline
def _search_finishes(index: Index, scratch: Scratch, asked: _Query, most_work: int) -> bool:
    """Search on until that much work is done in this query. Return whether the search is complete."""
    if not scratch.search_has_begun[0]:
        scratch.search_has_begun[0] = True
        search.begin(scratch.search, asked.s, asked.t, asked.edges, asked.nodes)
    return search.advance(index.forward, index.backward, scratch.search, most_work)


@inline
def _unpack_path(index: Index, scratch: Scratch, turning_depth: int) -> int:
    """Turn the sweeps' best path into edges in `scratch.search.path`.

    Return how many, or `_PATH_TOO_LONG` if zero-weight loops make more than there is room for.
    """
    sweeps = scratch.sweeps
    states = scratch.repairs.states
    stack = scratch.shortcuts  # the path's first shortcut is on top
    stack_size = list_path(
        index.topology, index.layout, index.metric, sweeps, turning_depth, states, whole=True
    )
    # Each side is listed from the turn, so the two go onto the stack in opposite orders.
    up_count = 0
    for step in sweeps.path[:stack_size]:
        up_count += step.tail < step.head
    for place in range(stack_size):
        if place < up_count:
            stack[stack_size - up_count + place] = sweeps.path[place].shortcut
        else:
            stack[stack_size - 1 - place] = sweeps.path[place].shortcut

    memo = scratch.repairs.memo
    edges = scratch.search.path
    edge_count = 0
    while stack_size > 0:
        stack_size -= 1
        shortcut = stack[stack_size]
        entry = find_entry(memo, shortcut)
        if entry == NO_ENTRY:
            first_half = index.metric.choice[shortcut].first_half
            second_half = index.metric.choice[shortcut].second_half
        else:
            first_half = memo.entries[entry].first_half
            second_half = memo.entries[entry].second_half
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
def _mark_failures(index: Index, scratch: Scratch, asked: _Query) -> None:
    """Mark what the failures make suspect. A raised edge counts too, as the metric is too low for it."""
    states = scratch.repairs.states
    for edges in (asked.edges, index.raised):
        for edge in edges:
            mark_suspects(index.layout, states, _lower_end(index, edge), signed(AT_FAILED_EDGE))
    for node in asked.nodes:
        mark_suspects(index.layout, states, index.topology.rank[node], signed(FAILED))


@inline
def _clear_failures(index: Index, scratch: Scratch, asked: _Query) -> None:
    """Undo `_mark_failures`."""
    states = scratch.repairs.states
    for edges in (asked.edges, index.raised):
        for edge in edges:
            clear_suspects(index.layout, states, _lower_end(index, edge))
    for node in asked.nodes:
        clear_suspects(index.layout, states, index.topology.rank[node])


@inline
def _lower_end(index: Index, edge: int) -> int:
    """The lower of the ranks of an edge's two nodes."""
    rank = index.topology.rank
    return min(rank[index.tail[edge]], rank[index.head[edge]])  # type: ignore[no-any-return]
