"""The data structure of Theorem 3, which answers for any two failures in O(g^2).

The route is cut into *intervals* of g nodes; neighbours share their end node. For each interval, the
structure stores the ways to it from s, and from it to t, that take none of its arcs, under any one failure.
A query falls under one of the paper's three cases:

- C: one failure is on the route and one off it. Search a small graph on the nodes of the first one's
  interval. A single-failure oracle gives the jumps between those nodes.
- D: both are in one interval. Search the same small graph, with the jumps of `OnRoute`.
- E: they are in two intervals. The paper defers this case to a full version, which was not available, so
  `across_intervals` is a derivation and may differ from its authors' method.

*Excess* is defined in `routed_graph.py`, and *jump* in `on_route.py`.
"""

import math
from typing import NamedTuple

import numpy as np

from neo4j_frp.kernels.batch import Batch
from neo4j_frp.kernels.csr import NONE, Floats, Ids, Ints
from neo4j_frp.oracles.bernstein_karger import plan as bernstein_karger
from neo4j_frp.oracles.bernstein_karger.scale import Scale
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.search.oracle import SearchOracle
from neo4j_frp.tables.answers import NOTHING, Answers
from neo4j_frp.tables.interval.bypass import Bypass
from neo4j_frp.tables.interval.kernels.query import (
    ALONG_ROUTE,
    FROM_SOURCE,
    across_intervals,
    cross_interval,
    fill_exits,
)
from neo4j_frp.tables.on_route import OnRoute
from neo4j_frp.tables.pairs import off_route_answers
from neo4j_frp.tables.routed_graph import RoutedGraph
from neo4j_frp.workers import on_all_cores

_WIDTH_EXPONENT = 0.46  # Corollary 4's (ω - 1) / 3, for matrix multiplication in O(n^ω) with ω = 2.37


class Interval(NamedTuple):
    """The route from p_start to p_stop."""

    start: int
    stop: int
    arcs: Ids
    nodes: Ids
    along: Floats  # for each of its nodes and then t, the distance from s when nothing fails
    from_source: Bypass  # to each of its nodes and then t
    to_target: Bypass  # from each of its nodes


class IntervalGraph(NamedTuple):
    """A small graph on s, t and one interval's nodes. Its weights are excesses of paths.

    None of those paths takes an arc of the interval. `cross_interval` adds those arcs itself.
    """

    from_source: Floats  # to each node and then t
    jump: Floats  # from each node to each other
    to_target: Floats  # from each node


class Structure:
    """Making one raises `Rejected` if the single-failure oracle does not fit, or cannot take the weights.

    Attributes:
        excess: i, j -> the best detour round the route's arcs i <= j.
    """

    def __init__(self, routed: RoutedGraph, *, interval_size: int | None, memory_limit: int | None) -> None:
        h = len(routed.arcs)
        width = round(h**_WIDTH_EXPONENT) if interval_size is None else interval_size - 1
        self._width = min(width, h)  # the arcs of an interval
        self._routed = routed
        self._s = int(routed.nodes[0])
        self._t = int(routed.nodes[-1])

        options = OracleOptions(memory_limit=memory_limit)
        self._search = SearchOracle(routed.as_graph(with_route=True), options)
        scale = Scale.of(self._search.graph)
        if routed.size_of(routed.length) < scale.precise_from:  # no detour is shorter than the route
            raise scale.refusal(self._search.graph)
        self._oracle = bernstein_karger.build(routed.as_graph(with_route=False), options, search_work=None)
        self._on_route = OnRoute(routed, with_pairs=False)
        self._intervals = self._make_intervals(scale)

        self._exits = np.full((len(self._intervals), h, self._width), np.inf)
        for j in range(h):
            fill_exits(self._on_route.backward, self._on_route.leave, self._width, j, self._exits)

        self.excess = np.full((h, h), np.inf)
        on_all_cores("Asking for each pair on the route", h, self._fill_excess_row)

    def path(self, i: int, j: int) -> Ids:
        """The arcs of a best route from s to t without the route's arcs i <= j. There must be one."""
        interval = self._interval_of(j)
        if i >= interval.start:
            return self._trace_in_interval(i, j, off_route_arc=NONE)

        first_arc = int(self._routed.arcs[i])
        after_j = j + 1 - interval.start
        passing = self._from_source(interval, first_arc)[after_j:]
        if passing.min() > self.excess[i, j]:
            jumps = self._on_route.jumps_between(i, j, turns=range(interval.start, j + 1))
            return self._on_route.path_by(jumps, i, j)

        ends = [*interval.nodes[after_j:].tolist(), self._t]
        closed = np.append(interval.arcs, self._routed.arcs[i])
        walk = self._search_for(self._s, ends[int(passing.argmin())], closed)
        return self._routed.whole_route(walk, i, j)

    def answers(self, i: int, not_asked: Ids) -> Answers:
        """The detour round the route's arc i, and what each further failure on it costs, if asked."""
        routed = self._routed

        def route_without(arcs: Ids) -> Ids:
            if len(arcs) == 0:
                return self._trace_in_interval(i, i, off_route_arc=NONE)
            if len(arcs) == 1:
                return self._trace_in_interval(i, i, off_route_arc=int(arcs[0]))
            # Both arcs of an undirected edge are one failure more than the structure answers for.
            walk = self._search_for(self._s, self._t, closed=np.append(arcs, routed.arcs[i]))
            return routed.whole_route(walk, i, i)

        def lengths_without(arcs: Ids) -> Floats:
            lengths = np.empty(len(arcs))
            for index, arc in enumerate(arcs.tolist()):
                excess, _ = self._cross(i, i, off_route_arc=arc)
                lengths[index] = routed.length + excess
            return lengths

        return off_route_answers(
            routed, route_without=route_without, lengths_without=lengths_without, not_asked=not_asked
        )

    def _make_intervals(self, scale: Scale) -> dict[int, Interval]:
        """The intervals by their number, made on all cores."""
        routed = self._routed
        graph = self._search.graph
        intervals = {}

        def make(number: int) -> None:
            start = number * self._width
            stop = min(start + self._width, len(routed.arcs))
            arcs = routed.arcs[start:stop]
            nodes = routed.nodes[start : stop + 1]
            nodes_and_t = np.append(nodes, routed.nodes[-1])
            intervals[number] = Interval(
                start=start,
                stop=stop,
                arcs=arcs,
                nodes=nodes,
                along=np.append(routed.along[start : stop + 1], routed.length),
                from_source=Bypass(graph, scale, closed=arcs, root=self._s, ends=nodes_and_t, to_root=False),
                to_target=Bypass(graph, scale, closed=arcs, root=self._t, ends=nodes, to_root=True),
            )

        on_all_cores("Searching round each interval", math.ceil(len(routed.arcs) / self._width), make)
        return intervals

    def _interval_of(self, i: int) -> Interval:
        """The interval that has the route's arc i."""
        return self._intervals[i // self._width]

    def _fill_excess_row(self, i: int) -> None:
        """Fill `excess[i, j]` for all j >= i: first those in the same interval, then those in later ones."""
        own = self._interval_of(i)
        own_graph = self._interval_graph(own, off_route_arc=NONE)
        for j in range(i, own.stop):
            excess, _ = cross_interval(*own_graph, i - own.start, j - own.start)
            self.excess[i, j] = excess

        h = len(self.excess)
        first_arc = int(self._routed.arcs[i])
        passing = np.empty(h)  # j -> the best way from s to after arc j on no arc of j's interval
        for start in range(own.stop, h, self._width):
            later = self._interval_of(start)
            to_each = self._from_source(later, first_arc)
            to_each_or_later = np.minimum.accumulate(to_each[::-1])[::-1]
            passing[later.start : later.stop] = to_each_or_later[1:-1]  # by the node at the head of arc j
        across_intervals(
            enter=self._on_route.enter,
            backward=self._on_route.backward,
            leave=self._on_route.leave,
            exits=self._exits,
            passing=passing,
            width=self._width,
            i=i,
            out=self.excess[i],
        )

    def _from_source(self, interval: Interval, failed_arc: int) -> Floats:
        """The excess from s to each node of the interval and then t, without its arcs and the failed one."""
        return _not_negative(interval.from_source.without(failed_arc) - interval.along)

    def _interval_graph(self, interval: Interval, off_route_arc: int) -> IntervalGraph:
        """The interval's graph when this arc off the route has failed, or with `NONE` when none has."""
        along = interval.along[:-1]
        if off_route_arc == NONE:
            positions = slice(interval.start, interval.stop + 1)
            jump = self._on_route.jump[positions, positions].copy()
        else:
            lengths = self._jump_lengths(interval.nodes, off_route_arc)
            jump = _not_negative(lengths + (along[:, np.newaxis] - along))
        to_target = _not_negative(interval.to_target.without(off_route_arc) - (self._routed.length - along))
        return IntervalGraph(self._from_source(interval, off_route_arc), jump, to_target)

    def _jump_lengths(self, nodes: Ids, failed_arc: int) -> Floats:
        """Ask the oracle for the distance from each of these nodes to each, in the user's weights."""
        count = len(nodes) ** 2
        batch = Batch(
            sources=nodes.repeat(len(nodes)),
            targets=np.tile(nodes, len(nodes)),
            first_edge=np.arange(count + 1),
            edges=np.full(count, failed_arc, np.uint32),
            first_node=np.zeros(count + 1, np.int64),
            nodes=NOTHING,
        )
        return self._oracle._answer(batch).reshape(len(nodes), len(nodes))

    def _cross(self, i: int, j: int, off_route_arc: int) -> tuple[float, Ints]:
        """`cross_interval` without the route's arcs i <= j of one interval, and an arc off it or `NONE`."""
        interval = self._interval_of(i)
        graph = self._interval_graph(interval, off_route_arc)
        return cross_interval(*graph, i - interval.start, j - interval.start)

    def _trace_in_interval(self, i: int, j: int, off_route_arc: int) -> Ids:
        """The arcs of the route that `_cross` finds, traced piece by piece from t back to s.

        The oracle traces the jumps. The pieces from s and to t are found again by search.
        """
        interval = self._interval_of(i)
        _, reached_by = self._cross(i, j, off_route_arc)
        failed = NOTHING if off_route_arc == NONE else np.array([off_route_arc], np.uint32)
        closed = np.append(interval.arcs, failed)
        nodes = [*interval.nodes.tolist(), self._t]  # by their number in the interval's graph
        t = len(nodes) - 1

        pieces = []
        v = t
        while reached_by[v] != FROM_SOURCE:
            if reached_by[v] == ALONG_ROUTE:
                u = v - 1
                piece = interval.arcs[u:v]
            elif v == t:
                u = int(reached_by[v])
                piece = self._search_for(nodes[u], self._t, closed)
            else:
                u = int(reached_by[v])
                _, piece = self._oracle._path(nodes[u], nodes[v], edges=failed, nodes=NOTHING)
            pieces.append(piece)
            v = u
        pieces.append(self._search_for(self._s, nodes[v], closed))
        return self._routed.whole_route(np.concatenate(pieces[::-1]), i, j)

    def _search_for(self, start: int, end: int, closed: Ids) -> Ids:
        """The arcs of a shortest path between two nodes that takes none of the closed ones."""
        _, arcs = self._search._path(start, end, edges=closed, nodes=NOTHING)
        return arcs


def _not_negative(excesses: Floats) -> Floats:
    """Rounding may leave an excess just below zero."""
    return np.maximum(excesses, 0)
