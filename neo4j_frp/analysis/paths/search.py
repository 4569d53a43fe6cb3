"""Find the shortest loopless paths one after another.

Yen's (1971) method: every path that is not reported yet follows a reported one for a while, and then takes
another edge. The index of the edge where it leaves is its *place*, and the best path that leaves at a place
is a *deviation*. The next shortest path is the best of all the deviations.

Yen searches at every place of every reported path. Following Al Zoobi, Coudert and Nisse (2021), we first
give each place a lower bound, which is cheap, and search there only when that bound reaches the front of
the queue. Most bounds never do.

Costs in the queue are *slacks*: how much more a path costs than the shortest one.
"""

import heapq
import itertools
import logging
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from neo4j_frp.analysis.paths.kernels.deviations import best_ending, bound_places, new_scratch
from neo4j_frp.analysis.paths.yen import NO_EDGES, Path, paths_by_yen
from neo4j_frp.caller import stop_if_abandoned
from neo4j_frp.graph import Graph, Route
from neo4j_frp.graph.rounding import length_of
from neo4j_frp.graph.route import nodes_along
from neo4j_frp.kernels.csr import Floats, Ids
from neo4j_frp.kernels.dijkstra import grow, path_to_root, plant
from neo4j_frp.kernels.heap import new_heap
from neo4j_frp.kernels.jit import checked_once

log = logging.getLogger(__name__)

_best_ending = checked_once(best_ending)
_bound_places = checked_once(bound_places)

_RELATIVE_NOISE = 1e-9  # a slack is added up in another order than a path's cost, so it rounds differently


class _Limits(NamedTuple):
    max_cost: float
    time_limit: float  # seconds
    deadline: float  # by `time.monotonic`

    def time_is_up(self) -> bool:
        """Whether to stop. If so, the user is told."""
        if time.monotonic() <= self.deadline:
            return False
        log.warning("The time limit of %g s has passed, so there may be more routes.", self.time_limit)
        return True


class _Bounds(NamedTuple):
    """A reported path, and the places where its deviations have not been searched for yet."""

    path: Path
    nodes: Ids  # of the path
    prefix_slack: Floats  # place -> the slack that the path's edges before it add up to
    lower_bound: Floats  # place -> no deviation there has less slack
    places_left: Iterator[int]  # the lowest bound first


class _Place(NamedTuple):
    """One place to search at."""

    bounds: _Bounds
    place: int


class _QueueEntry(NamedTuple):
    """Ordered by slack. Among equals, paths come before places, and then the older entry comes first."""

    slack: float
    is_place: bool
    serial_number: int
    item: Path | _Place


class PathSearch:
    """The search for one source and target."""

    def __init__(self, graph: Graph, source: int, target: int) -> None:
        self._own_graph = graph
        self._source = source
        self._target = target
        graph = graph.expanded_between(source, target)  # in which every path is a legal route
        self._graph = graph
        arcs = self._graph.arcs
        self._forward = arcs.forward
        node_count = graph.node_count
        arc_count = len(self._forward.head)
        # The kernels grow this tree further whenever they need a node's distance to the target.
        self._into_target = plant(
            arcs.backward,
            root=target,
            dist=np.empty(node_count),
            via=np.empty(node_count, np.uint32),
            heap=new_heap(arc_count + 1),
        )
        self._scratch = new_scratch(node_count, arc_count)
        self._queue: list[_QueueEntry] = []
        self._serial_numbers = itertools.count()

    def routes(self, *, max_cost: float, time_limit: float) -> Iterator[Route[int]]:
        """Yield the routes, cheapest first. Call it only once."""
        grow(self._into_target, self._source, np.inf)
        if self._into_target.dist[self._source] == np.inf:
            return
        limits = _Limits(max_cost, time_limit, deadline=time.monotonic() + time_limit)
        paths = self._paths_by_slack(limits)
        if self._graph.arcs.rounding.rough_below:
            paths = self._by_yen_once_rough(paths, limits)

        cost = -np.inf
        for edges in paths:
            # A tie may round to just below the cost before it, but the costs must never fall.
            cost = max(cost, length_of(self._graph.weight, edges))
            if cost > max_cost:
                return
            if self._own_graph.has_turns:
                edges = self._own_graph.junctions.own_edges(edges)
            route = self._own_graph.route_along(self._source, edges, cost)
            if len(route.edges) == len(edges):  # or else it went round the block without any need
                yield route

    def _paths_by_slack(self, limits: _Limits) -> Iterator[Ids]:
        """Yield the edges of each path, until one is surely too dear."""
        _, shortest_edges = path_to_root(self._into_target, self._source)
        shortest_cost = length_of(self._graph.weight, shortest_edges)
        size = abs(shortest_cost) + self._graph.arcs.rounding.potential_size
        self._enqueue(0.0, Path(shortest_edges, first_place=0, banned_edges=NO_EDGES))

        while self._queue:
            stop_if_abandoned()
            slack, _, _, item = heapq.heappop(self._queue)
            if shortest_cost + slack > limits.max_cost + _RELATIVE_NOISE * (size + slack):
                return
            if isinstance(item, Path):
                yield item.edges
                self._enqueue_next_place(self._bounds_of(item))
            elif limits.time_is_up():
                return
            else:
                self._enqueue_next_place(item.bounds)
                self._enqueue_deviation(item.bounds, item.place)

    def _by_yen_once_rough(self, paths: Iterator[Ids], limits: _Limits) -> Iterator[Ids]:
        """Pass these paths on until one is rough. Slacks cannot rank such paths, so Yen's finds the rest."""
        rounding = self._graph.arcs.rounding
        reported = set()
        for edges in paths:
            if rounding.size_of(edges) < rounding.rough_below:
                break
            reported.add(edges.tobytes())
            yield edges
        else:
            return

        for edges in paths_by_yen(self._graph, self._source, self._target):
            if edges.tobytes() not in reported:
                yield edges
            if limits.time_is_up():
                return

    def _bounds_of(self, path: Path) -> _Bounds:
        """Give a lower bound to each place where the path can be left."""
        edges, first_place, banned_edges = path
        nodes = nodes_along(self._graph, self._source, edges)
        prefix_slack = np.empty(len(edges))
        lower_bound = np.empty(len(edges))
        _bound_places(
            self._forward,
            self._into_target,
            self._scratch.slack,
            nodes,
            edges,
            first_place,
            banned_edges,
            prefix_slack,
            lower_bound,
        )
        usable_count = np.count_nonzero(lower_bound < np.inf)
        places_left = iter(lower_bound.argsort()[:usable_count])
        return _Bounds(path, nodes, prefix_slack, lower_bound, places_left)

    def _enqueue_next_place(self, bounds: _Bounds) -> None:
        """Only a path's best remaining place is in the queue, as no other can come up before it."""
        place = next(bounds.places_left, None)
        if place is not None:
            self._enqueue(bounds.lower_bound[place], _Place(bounds, int(place)))

    def _enqueue_deviation(self, bounds: _Bounds, place: int) -> None:
        """Search for the best path that leaves a reported one at this place."""
        parent = bounds.path
        banned_edges = parent.banned_at(place)
        prefix_nodes = bounds.nodes[: place + 1]
        if self._own_graph.has_turns:
            passed = self._ports_passed_by(prefix_nodes, banned_edges)
            prefix_nodes = np.concatenate((passed, prefix_nodes))
        ending_slack, ending_length = _best_ending(
            self._forward, self._into_target, self._scratch, prefix_nodes, banned_edges, self._target
        )
        if ending_slack == np.inf:
            return
        ending = self._scratch.reversed_ending[:ending_length][::-1]
        edges = np.concatenate((parent.edges[:place], ending))
        self._enqueue(bounds.prefix_slack[place] + ending_slack, Path(edges, place, banned_edges))

    def _ports_passed_by(self, prefix_nodes: Ids, banned_edges: Ids) -> Ids:
        """The ports by which a path could have left its junctions. To take one later is a needless loop.

        There can be exponentially many such loops, so it will not do to find each and then drop it.
        """
        own = self._own_graph
        csr = self._forward
        passed = [self._graph.head[banned_edges[banned_edges >= own.edge_count]]]
        earlier = prefix_nodes[:-1]
        for port in earlier[earlier >= own.node_count].tolist():
            arcs = slice(csr.first_out[port], csr.first_out[port + 1])
            passed.append(csr.head[arcs][csr.edge[arcs] >= own.edge_count])
        return np.concatenate(passed)

    def _enqueue(self, slack: float, item: Path | _Place) -> None:
        is_place = isinstance(item, _Place)
        serial_number = next(self._serial_numbers)
        heapq.heappush(self._queue, _QueueEntry(float(slack), is_place, serial_number, item))
