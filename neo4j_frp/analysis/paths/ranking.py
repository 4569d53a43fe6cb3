"""The shortest loopless paths, one after another.

Yen's (1971) deviations, each first priced by its cheapest sidetrack from the tree into t, and searched only
if that bound comes up: the postponed method of Al Zoobi, Coudert and Nisse (2021).
"""

import heapq
import logging
import math
import time
from collections.abc import Iterator
from itertools import count, islice
from typing import Any

import numpy as np
from pydantic import Field, StrictInt

from neo4j_frp.analysis.paths.kernels.deviations import best_ending, sidetrack_bounds
from neo4j_frp.caller import stop_if_abandoned
from neo4j_frp.graph import Graph, Key, Route
from neo4j_frp.graph.graph import check_graph
from neo4j_frp.graph.settings import Settings
from neo4j_frp.kernels.csr import Ids
from neo4j_frp.kernels.dijkstra import grow, path_to_root, plant
from neo4j_frp.kernels.heap import new_heap
from neo4j_frp.kernels.jit import checked_once

log = logging.getLogger(__name__)

MOST_PATHS = 100_000

_bounds, _ending = checked_once(sidetrack_bounds), checked_once(best_ending)


class _Limits(Settings):
    k: StrictInt = Field(default=0, ge=0, le=MOST_PATHS)
    max_cost: float | None = Field(default=None, ge=-math.inf)
    time_limit: float | None = Field(default=None, ge=0)


def k_shortest_paths(
    graph: Graph,
    source: Key,
    target: Key,
    k: int,
    *,
    max_cost: float | None = None,
    time_limit: float | None = None,
) -> list[Route[int]]:
    """Return up to k loopless routes, cheapest first; [] if none. Parallel edges make distinct routes.

    None costs more than `max_cost`. After `time_limit` seconds it warns, and returns those found. One tree
    and a few short searches a route on roads; O(k n m log n) at worst.

    >>> graph = Graph.from_edges(["A", "A", "B"], ["B", "B", "C"], [1, 4, 1])
    >>> [route.distance for route in k_shortest_paths(graph, "A", "C", 5)]
    [2.0, 5.0]
    """
    k = _Limits(k=k.item() if isinstance(k, np.integer) else k).k
    return list(
        islice(iter_shortest_paths(graph, source, target, max_cost=max_cost, time_limit=time_limit), k)
    )


def iter_shortest_paths(
    graph: Graph, source: Key, target: Key, *, max_cost: float | None = None, time_limit: float | None = None
) -> Iterator[Route[int]]:
    """As `k_shortest_paths`, but each route is found only when it is asked for."""
    check_graph(graph)
    limits, s = _Limits(max_cost=max_cost, time_limit=time_limit), graph.keys.node(source)
    return _Search(graph.leaving(s), graph.keys.node(target)).routes(
        s, *(math.inf if x is None else x for x in (limits.max_cost, limits.time_limit))
    )


class _Search:
    def __init__(self, graph: Graph, t: int) -> None:
        n, arcs = graph.node_count, len(graph.arcs.forward.head)
        tree = plant(graph.arcs.backward, t, np.empty(n), np.empty(n, np.uint32), new_heap(arcs + 1))
        self._graph, self._t, self._tree = graph, t, tree
        self._shared = graph.arcs.forward, tree, np.full(n, np.inf)
        self._scratch = np.empty(n, np.uint32), np.empty(n + 1, np.uint32), new_heap(arcs + 1)
        # Each entry is a slack, 0 for a path or 1 for a bound, a serial number, and the rest.
        self._waiting: list[tuple[float, int, int, Any]] = []
        self._serial = count()

    def routes(self, s: int, max_cost: float, seconds: float) -> Iterator[Route[int]]:
        grow(self._tree, s, np.inf)
        if self._tree.dist[s] == np.inf:
            return
        edges, deadline = path_to_root(self._tree, s)[1], time.monotonic() + seconds
        shortest = cost = self._cost(edges)
        self._push(0.0, 0, (edges, 0, edges[:0]))
        while self._waiting:
            stop_if_abandoned()
            slack, is_bound, _, entry = heapq.heappop(self._waiting)
            if shortest + slack > max_cost + 1e-9 * (abs(shortest) + slack):
                return
            if is_bound and time.monotonic() > deadline:
                log.warning("The time limit of %g s has passed, so there may be more routes.", seconds)
                return
            if is_bound:
                self._settle(*entry)
            elif (cost := max(cost, self._cost(entry[0]))) <= max_cost:  # a tie may round to below
                yield self._graph.route_along(s, entry[0], cost)
                self._branch(s, *entry)

    def _branch(self, s: int, edges: Ids, start: int, banned: Ids) -> None:
        """All paths that share this one's first `start` edges, and none of the banned, leave it somewhere."""
        graph, bounds = self._graph, np.empty((len(edges), 2))
        nodes = np.bitwise_xor.accumulate(np.append(np.uint32(s), graph.tail[edges] ^ graph.head[edges]))
        _bounds(*self._shared, nodes, edges, start, banned, bounds)
        places = iter(np.argsort(bounds[:, 0])[: np.count_nonzero(bounds[:, 0] < np.inf)])
        self._push_next(places, (nodes, edges, start, banned, bounds))

    def _push_next(self, places: Iterator[int], parent: tuple[Any, ...]) -> None:
        for place in islice(places, 1):
            self._push(parent[-1][place, 0], 1, (int(place), places, parent))

    def _settle(self, place: int, places: Iterator[int], parent: tuple[Any, ...]) -> None:
        nodes, edges, start, banned, bounds = parent
        self._push_next(places, parent)
        banned = np.concatenate((banned if place == start else banned[:0], edges[place : place + 1]))
        slack, length = _ending(*self._shared, *self._scratch, nodes[: place + 1], banned, self._t)
        if slack < np.inf:
            path = np.concatenate((edges[:place], self._scratch[1][:length][::-1]))
            self._push(bounds[place, 1] + slack, 0, (path, place, banned))

    def _push(self, slack: float, is_bound: int, entry: Any) -> None:
        heapq.heappush(self._waiting, (float(slack), is_bound, next(self._serial), entry))

    def _cost(self, edges: Ids) -> float:
        return float(np.append(0.0, self._graph.weight[edges]).cumsum()[-1])
