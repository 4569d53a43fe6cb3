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
from neo4j_frp.caller import stop_if_abandoned
from neo4j_frp.graph import Graph, Route
from neo4j_frp.graph.route import nodes_along
from neo4j_frp.kernels.csr import Floats, Ids
from neo4j_frp.kernels.dijkstra import grow, path_to_root, plant
from neo4j_frp.kernels.heap import new_heap
from neo4j_frp.kernels.jit import checked_once

log = logging.getLogger(__name__)

_best_ending = checked_once(best_ending)
_bound_places = checked_once(bound_places)

_NO_EDGES = np.empty(0, np.uint32)
_RELATIVE_NOISE = 1e-9  # a slack is added up in another order than a path's cost, so it rounds differently


class _Path(NamedTuple):
    """The best path among those that share its edges before `first_place`, and take no banned edge there.

    Once it is reported, the others among them are found as its deviations.
    """

    edges: Ids
    first_place: int
    banned_edges: Ids


class _Bounds(NamedTuple):
    """A reported path, and the places where its deviations have not been searched for yet."""

    path: _Path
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
    item: _Path | _Place


class PathSearch:
    """The search for one source and target."""

    def __init__(self, graph: Graph, source: int, target: int) -> None:
        self._graph = graph
        self._source = source
        self._target = target
        arcs = graph.leaving(source).arcs  # a route may pass through no zone but the one at which it starts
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
        _, shortest_edges = path_to_root(self._into_target, self._source)
        deadline = time.monotonic() + time_limit
        shortest_cost = self._cost_of(shortest_edges)
        self._enqueue(0.0, _Path(shortest_edges, first_place=0, banned_edges=_NO_EDGES))

        cost = shortest_cost
        while self._queue:
            stop_if_abandoned()
            slack, _, _, item = heapq.heappop(self._queue)
            noise = _RELATIVE_NOISE * (abs(shortest_cost) + slack)
            if shortest_cost + slack > max_cost + noise:
                return
            if isinstance(item, _Path):
                # A tie may round to just below the cost before it, but the costs must never fall.
                cost = max(cost, self._cost_of(item.edges))
                if cost <= max_cost:
                    yield self._graph.route_along(self._source, item.edges, cost)
                    self._enqueue_next_place(self._bounds_of(item))
            elif time.monotonic() > deadline:
                log.warning("The time limit of %g s has passed, so there may be more routes.", time_limit)
                return
            else:
                self._enqueue_next_place(item.bounds)
                self._enqueue_deviation(item.bounds, item.place)

    def _bounds_of(self, path: _Path) -> _Bounds:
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
        banned_edges = parent.edges[place : place + 1]
        if place == parent.first_place:
            banned_edges = np.concatenate((parent.banned_edges, banned_edges))
        prefix_nodes = bounds.nodes[: place + 1]
        ending_slack, ending_length = _best_ending(
            self._forward, self._into_target, self._scratch, prefix_nodes, banned_edges, self._target
        )
        if ending_slack == np.inf:
            return
        ending = self._scratch.reversed_ending[:ending_length][::-1]
        edges = np.concatenate((parent.edges[:place], ending))
        self._enqueue(bounds.prefix_slack[place] + ending_slack, _Path(edges, place, banned_edges))

    def _enqueue(self, slack: float, item: _Path | _Place) -> None:
        is_place = isinstance(item, _Place)
        serial_number = next(self._serial_numbers)
        heapq.heappush(self._queue, _QueueEntry(float(slack), is_place, serial_number, item))

    def _cost_of(self, edges: Ids) -> float:
        """The user's weights, added from the first to the last. `sum` would add them in another order."""
        if len(edges) == 0:
            return 0.0
        return float(self._graph.weight.take(edges).cumsum()[-1]) + 0.0  # turns -0.0 into 0.0
