"""Theorem 3: cut the route into intervals of g nodes, and answer any two failures in O(g^2).

The paper's three cases: one failure on the route (C), both in one interval (D), and in two (E). It defers
E to a version that we have not seen, so `kernels/intervals.py` may differ from its authors' method.
Bernstein and Karger's oracle stands in for Chechik and Cohen's.
"""

from itertools import pairwise

import numpy as np

from neo4j_frp.kernels.batch import Batch
from neo4j_frp.kernels.csr import NONE, Floats, Ids, Ints
from neo4j_frp.oracles.bernstein_karger import plan
from neo4j_frp.oracles.bernstein_karger.scale import Scale
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.search.oracle import SearchOracle
from neo4j_frp.tables.answers import NOTHING, Answers
from neo4j_frp.tables.cubic.on_route import OnRoute
from neo4j_frp.tables.cubic.pairs import PairTable, off_route_answers
from neo4j_frp.tables.cubic.spine import Spine
from neo4j_frp.tables.interval.bypass import Bypass
from neo4j_frp.tables.interval.kernels.query import across_intervals, cross_interval, fill_far_exits
from neo4j_frp.tables.options import TableOptions
from neo4j_frp.tables.trees.engine import Trees
from neo4j_frp.workers import on_all_cores


def solve_interval(trees: Trees, failed: Ids, skip: Ids, *, pairs: bool, options: TableOptions) -> Answers:
    """Corollary 4: ask the structure for every row."""
    spine = Spine(trees.graph, trees.arcs_without(failed), trees.s, trees.t, nodes_fail=trees.nodes_fail)
    structure = Structure(spine, options.interval_size, options.memory_limit)
    table = PairTable(spine, structure.excess, structure.path, skip)
    places = table.root.survivable if pairs else []

    def ask(task: int) -> None:
        table.join(places[task], structure.without(table.arc(places[task]), table.elsewhere))

    on_all_cores("Asking for each failure on each detour", len(places), ask)
    return table.root


class Structure:
    """Raises `Rejected` if the single-failure oracle does not fit, or cannot take the weights."""

    def __init__(self, spine: Spine, size: int | None, memory_limit: int | None) -> None:
        h, options = len(spine.arcs), OracleOptions(memory_limit=memory_limit)
        self._spine, self._step = spine, min((size or round(h**0.46) + 1) - 1, h)
        self._oracle = plan.build(spine.as_graph(with_route=False), options, None)
        graph = spine.as_graph(with_route=True)
        self._search, self._jumps = SearchOracle(graph, options), OnRoute(spine, joined=False)
        scale, s, t = Scale.of(graph), int(spine.nodes[0]), spine.nodes[-1]
        self._bypasses: dict[int, tuple[Bypass, Bypass]] = {}  # by the interval's first arc

        def bypass(task: int) -> None:
            arcs, nodes = self._interval(task * self._step)
            closed, ends = spine.arcs[arcs], spine.nodes[nodes]
            self._bypasses[arcs.start] = (
                Bypass(graph, scale, closed, s, np.append(ends, t), reversed=False),
                Bypass(graph, scale, closed, int(t), ends, reversed=True),
            )

        on_all_cores("Searching round each interval", -(-h // self._step), bypass)
        self._exits = np.full((len(self._bypasses), h, self._step), np.inf)
        for j in range(h):
            fill_far_exits(self._jumps.backward, self._jumps.leave, self._step, j, self._exits)
        self.excess = np.full((h, h), np.inf)  # i, j -> without arcs i <= j
        on_all_cores("Asking for each pair on the route", h, self._ask_pairs)

    def path(self, i: int, j: int) -> Ids:
        """The arcs of a best route without arcs i <= j."""
        spine, jumps, (arcs, nodes) = self._spine, self._jumps, self._interval(j)
        if i >= arcs.start:
            return self._walk(i, j, NONE)
        over = self._into(j, int(spine.arcs[i]))[j + 1 - arcs.start :]
        if over.min() > self.excess[i, j]:
            return jumps.path(i, j, jumps.jumps_between(i, j, range(arcs.start, j + 1)))
        end = np.append(spine.nodes[nodes], spine.nodes[-1])[j + 1 - arcs.start + over.argmin()]
        closed = np.append(spine.arcs[arcs], spine.arcs[i])
        return spine.completed(self._search._path(int(spine.nodes[0]), int(end), closed, NOTHING)[1], i, j)

    def without(self, i: int, skipped: Ids) -> Answers:
        """The detour round arc i, and what each further failure on it costs unless skipped."""
        spine = self._spine

        def lengths(arcs: Ids) -> Floats:
            return np.array([spine.along[-1] + self._cross(i, i, arc)[0] for arc in arcs.tolist()])

        def detour(arcs: Ids) -> Ids:
            if len(arcs) > 1:
                closed = np.append(arcs, spine.arcs[i])
                return spine.completed(
                    self._search._path(int(spine.nodes[0]), int(spine.nodes[-1]), closed, NOTHING)[1], i, i
                )
            return self._walk(i, i, int(arcs[0]) if len(arcs) else NONE)

        return off_route_answers(spine, detour, lengths, skipped)

    def _ask_pairs(self, i: int) -> None:
        jumps, stop = self._jumps, self._interval(i)[0].stop
        graph, start = self._auxiliary(i, NONE), i - i % self._step
        self.excess[i, i:stop] = [cross_interval(*graph, i - start, j - start)[0] for j in range(i, stop)]
        over = np.empty(len(self.excess))
        for first in range(stop, len(over), self._step):
            into = self._into(first, int(self._spine.arcs[i]))
            over[first : first + self._step] = np.minimum.accumulate(into[::-1])[-2:0:-1]
        across_intervals(
            jumps.enter, jumps.backward, jumps.leave, self._exits, over, self._step, i, self.excess[i]
        )

    def _interval(self, i: int) -> tuple[slice, slice]:
        """The arcs and the nodes of the interval that has arc i."""
        start = i - i % self._step
        stop = min(start + self._step, len(self._spine.arcs))
        return slice(start, stop), slice(start, stop + 1)

    def _into(self, i: int, arc: int) -> Floats:
        """From s to each node of i's interval and then to t, without the interval's arcs and this one."""
        (arcs, nodes), along = self._interval(i), self._spine.along
        excess: Floats = self._bypasses[arcs.start][0].without(arc) - np.append(along[nodes], along[-1])
        return excess.clip(0)

    def _auxiliary(self, i: int, arc: int) -> tuple[Floats, Floats, Floats]:
        """The edges into i's interval, out of it and within it, all without an arc off the route."""
        (arcs, nodes), spine = self._interval(i), self._spine
        along, ends, jump = spine.along[nodes], spine.nodes[nodes], self._jumps.jump[nodes, nodes].copy()
        if arc != NONE:
            each, failed = np.arange(jump.size + 1), np.full(jump.size, arc, np.uint32)
            batch = Batch(ends.repeat(len(ends)), np.tile(ends, len(ends)), each, failed, 0 * each, NOTHING)
            jump = np.maximum(self._oracle._answer(batch).reshape(jump.shape) + (along[:, None] - along), 0)
        leave = np.maximum(self._bypasses[arcs.start][1].without(arc) - (spine.along[-1] - along), 0)
        return self._into(i, arc), leave, jump

    def _cross(self, i: int, j: int, arc: int) -> tuple[float, Ints]:
        start = i - i % self._step
        return cross_interval(*self._auxiliary(i, arc), i - start, j - start)

    def _walk(self, i: int, j: int, arc: int) -> Ids:
        """Expand the best way through the auxiliary graph into arcs."""
        spine, (arcs, nodes), before = self._spine, self._interval(i), self._cross(i, j, arc)[1]
        failed = np.array([arc] * (arc != NONE), np.uint32)
        ends = [
            *spine.nodes[nodes].tolist(),
            int(spine.nodes[-1]),
            int(spine.nodes[0]),
        ]  # then t, and s at -1
        stops, pieces = [len(before) - 1], []
        while stops[-1] != -1:
            stops.append(stops[-1] - 1 if before[stops[-1]] == -2 else int(before[stops[-1]]))
        for u, v in pairwise(reversed(stops)):
            if before[v] == -2:
                pieces.append(spine.arcs[arcs][u:v])
            elif u == -1 or v == stops[0]:
                pieces.append(
                    self._search._path(ends[u], ends[v], np.append(spine.arcs[arcs], failed), NOTHING)[1]
                )
            else:
                pieces.append(self._oracle._path(ends[u], ends[v], failed, NOTHING)[1])
        return spine.completed(np.concatenate(pieces), i, j)
