"""The `trees` engine: all single failures on a route from two shortest-path trees."""

import math
from typing import NamedTuple

import numpy as np

from neo4j_frp.graph import Graph
from neo4j_frp.kernels.csr import NONE, Ids
from neo4j_frp.kernels.dijkstra import grow, path_to_root, plant
from neo4j_frp.kernels.heap import new_heap
from neo4j_frp.kernels.two_trees import Corridor, Growth, find_crossings, find_cuts, search_round, trace
from neo4j_frp.tables.answers import Answers


class _Detour(NamedTuple):
    """The part of a replacement path that is off the route. Neighbouring failures often share one."""

    leaves: int  # place on the route
    rejoins: int
    edges: Ids
    weight: float


def find_detours(graph: Graph, s: int, t: int, *, nodes_fail: bool) -> Answers | None:
    """Return a shortest route and the best way round each of its edges or inner nodes; `None` if no route.

    O(m log n), plus a guided search for each failure whose lower bound is no real path. That takes
    one-way edges or zero-weight cycles, and is rare on roads.
    """
    scratch = graph.scratch.borrow(_Scratch, graph)
    detours = _find(graph, s, t, int(nodes_fail), scratch)
    graph.scratch.give_back(_Scratch, scratch)
    return detours


class _Scratch:
    """Refilling these arrays costs a fraction of having the system map fresh ones."""

    def __init__(self, graph: Graph) -> None:
        n, arcs = graph.node_count, len(graph.arcs.forward.head)
        self.tree = (np.empty(n), np.empty(n, np.uint32), new_heap(arcs + 1))
        self.growth = Growth(np.empty(2 * n, np.uint32), new_heap(2 * arcs), np.empty(2 * n, np.uint32))
        self.places = np.empty((3, n), np.int32)
        self.slack = np.full(n, np.inf)


def _find(graph: Graph, s: int, t: int, margin: int, scratch: _Scratch) -> Answers | None:
    into_t = plant(graph.arcs.backward, t, *scratch.tree)
    grow(into_t, s)
    if into_t.dist[s] == np.inf:
        return None
    nodes, edges = path_to_root(into_t, s)
    h = len(edges)
    scratch.places.fill(-1)
    scratch.places[:, nodes] = np.arange(h + 1)
    place, rejoins, leaves = scratch.places
    corridor = Corridor(graph.arcs.forward, into_t, nodes, edges, margin, place, rejoins)
    growth = scratch.growth
    growth.via.fill(NONE)

    cut = np.zeros(h + 1, np.bool_)
    cut[: min(margin, h)] = True  # no detour passes the source
    find_cuts(corridor, np.zeros(graph.node_count, np.bool_), growth.stack, cut)
    crossing = np.full(h, NONE, np.uint32)
    find_crossings(corridor, growth, leaves, np.arange(h + 1, dtype=np.uint32) + cut, crossing)

    def follow(step: int) -> _Detour:
        start, end, count, weight = trace(corridor, growth, graph.weight, step)
        return _Detour(start, end, growth.stack[:count].copy(), weight)

    steps = crossing.tolist()
    bounds = {step: follow(step) for step in set(steps) - {NONE}}
    by_place = {i: bounds.get(steps[i]) for i in range(margin, h)}

    # A bound whose way on to t runs through the failure is no path. Searching overwrites the tree
    # from s, so it comes after all the tracing above.
    unmet = [i for i, detour in by_place.items() if detour and detour.rejoins <= i]
    for i in unmet:
        by_place[i] = follow(search_round(corridor, growth, scratch.slack, i))
    return _spliced(graph, nodes, edges, by_place)._replace(searches=len(unmet))


def _spliced(graph: Graph, nodes: Ids, edges: Ids, by_place: dict[int, _Detour | None]) -> Answers:
    along = [0.0, *np.cumsum(graph.weight[edges]).tolist()]
    detours = {place: detour for place, detour in by_place.items() if detour}
    lengths = dict.fromkeys(by_place, math.inf)
    for place, detour in detours.items():
        lengths[place] = along[detour.leaves] + detour.weight + (along[-1] - along[detour.rejoins])

    def path(place: int) -> Ids:
        detour = detours[place]
        return np.concatenate((edges[: detour.leaves], detour.edges, edges[detour.rejoins :]))

    return Answers(nodes, edges, lengths, path)
