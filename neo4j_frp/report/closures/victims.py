"""Who is hit when one link closes: the nodes that it cuts off, and those whose trips it delays most.

For a listed demand or a coverage, the result's `hit` tells that. Between all pairs of nodes it would take two
searches from every node, so there we compare the trips from and to a few *anchors*, before and after.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np
from scipy.sparse.csgraph import connected_components

from neo4j_frp.analysis import Coverage, Criticality
from neo4j_frp.kernels.csr import Floats, Ints
from neo4j_frp.oracles import Oracle

# Work is counted in the edges that searches pass, and not timed, so that a report is the same on any machine.
_WORK_A_SEARCH = 1000  # besides its edges
_WORK_OF_A_CLOSE_LOOK = 3_000_000
_ANCHORS_OF_A_CLOSE_LOOK = (4, 64)  # at least and at most
_ANCHORS_OF_A_GLANCE = 4
_MOST_TRIPS = 500
_MOST_NODES_OF_A_COVERAGE = 5000
_NOISE = 1e-9  # a delay of this share of the distance is only rounding
_LEAST_HARM = 0.3  # of that to the worst hit node: one that has less is not marked


class HitTrip(NamedTuple):
    source: int
    target: int
    delay: float


class Victims(NamedTuple):
    """Nodes go by number, and the worst hit come first."""

    cut_off: list[int]
    delayed: list[int]
    trips: list[HitTrip]  # some that are delayed
    lost_trips: Sequence[HitTrip] = ()
    are_listed: bool = False  # whether the trips are of the user's own demand
    is_whole: bool = True  # or else still more nodes may be cut off
    one_way_only: Literal["in", "out"] | None = None  # if they lose only the way in, or only the way out


class Finder(Protocol):
    """A close look is for the worst links, and may take longer."""

    def work(self, *, closely: bool) -> int: ...

    def find(self, edges: Sequence[int], *, closely: bool) -> Victims: ...


def finder_for(result: Criticality | Coverage, oracle: Oracle) -> Finder:
    if isinstance(result, Criticality) and result._problem.demand.is_all_pairs:
        return _AmongAllPairs(oracle)
    return _AmongTrips(result, oracle)


class _AmongTrips:
    def __init__(self, result: Criticality | Coverage, oracle: Oracle) -> None:
        self._result = result
        self._oracle = oracle

    def work(self, *, closely: bool) -> int:
        result = self._result
        origin_count = (
            2 if isinstance(result, Coverage) else len(result._problem.demand.origins) + _ANCHORS_OF_A_GLANCE
        )
        return 2 * origin_count * (result._graph.edge_count + 2 * _WORK_A_SEARCH)

    def find(self, edges: Sequence[int], *, closely: bool) -> Victims:
        result = self._result
        count = _MOST_NODES_OF_A_COVERAGE if isinstance(result, Coverage) else _MOST_TRIPS
        node = result._graph.keys.node
        trips = [
            HitTrip(node(trip.source), node(trip.target), trip.delta) for trip in result.hit(edges, count)
        ]
        lost = [trip for trip in trips if trip.delay == math.inf]
        delayed = trips[len(lost) :]
        if isinstance(result, Coverage):
            people = [trip.source if result._options.inbound else trip.target for trip in trips]
            return Victims(people[: len(lost)], people[len(lost) :], trips=[], is_whole=len(lost) < count)

        # A lost trip does not tell which of its ends is on the far side, but the whole network does.
        far_side = self._all_pairs.find(edges, closely=False) if lost else Victims([], [], [])
        ends = list(dict.fromkeys(end for trip in delayed for end in (trip.source, trip.target)))
        return far_side._replace(delayed=ends, trips=delayed, lost_trips=lost, are_listed=True)

    @cached_property
    def _all_pairs(self) -> "_AmongAllPairs":
        return _AmongAllPairs(self._oracle)


class _AmongAllPairs:
    def __init__(self, oracle: Oracle) -> None:
        graph = oracle.graph
        self._oracle = oracle
        self._keys = graph.nodes
        self._all_keys: Any = self._keys if graph.keys.texts else np.array(self._keys)  # which is read faster
        self._work_an_anchor = 2 * (graph.edge_count + _WORK_A_SEARCH)
        least, most = _ANCHORS_OF_A_CLOSE_LOOK
        anchor_count = min(max(_WORK_OF_A_CLOSE_LOOK // self._work_an_anchor, least), most)

        # Those of the largest part in which all nodes reach each other come first.
        _, part = connected_components(graph.to_scipy(), connection="strong")
        nodes = np.random.default_rng(0).permutation(graph.node_count)
        self._anchors = nodes[np.argsort(-np.bincount(part)[part[nodes]], kind="stable")][:anchor_count]
        self._before = self._distances(oracle, self._anchors)

    def work(self, *, closely: bool) -> int:
        return len(self._anchors_for(closely)) * self._work_an_anchor

    def find(self, edges: Sequence[int], *, closely: bool) -> Victims:
        closure = self._oracle.scenario(edges)
        anchors = self._anchors_for(closely)
        victims = _compare(anchors, self._before[:, : len(anchors)], self._distances(closure, anchors))
        if victims.cut_off or victims.delayed:
            return victims
        graph = self._oracle.graph  # only trips nearby use the link, and those of its own ends are among them
        ends = np.array([graph.tail[edges[0]], graph.head[edges[0]]], np.int64)
        return _compare(ends, self._distances(self._oracle, ends), self._distances(closure, ends))

    def _anchors_for(self, closely: bool) -> Ints:
        return self._anchors if closely else self._anchors[:_ANCHORS_OF_A_GLANCE]

    def _distances(self, oracle: Oracle, anchors: Ints) -> Floats:
        """[direction, anchor, node] -> distance: first from the anchor, and then to it."""
        keys = [self._keys[node] for node in anchors.tolist()]
        outwards = oracle.matrix(keys)
        inwards = oracle.matrix(self._all_keys, keys).T if self._oracle.graph.directed else outwards
        return np.stack((outwards, inwards))


def _compare(anchors: Ints, before: Floats, after: Floats) -> Victims:
    has_route = after < np.inf
    is_lost = ~has_route & (before < np.inf)
    # The anchor that keeps most routes is on the main side, so the nodes that it loses are the ones cut off.
    routes_kept = np.where(is_lost.any(axis=(0, 2)), has_route.sum(axis=(0, 2)), -1)
    has_no_way_in, has_no_way_out = is_lost[:, routes_kept.argmax()]
    is_cut_off = has_no_way_in | has_no_way_out
    one_way_only: Literal["in", "out"] | None = None
    if has_no_way_in.any() != has_no_way_out.any():
        one_way_only = "in" if has_no_way_in.any() else "out"

    delays = np.subtract(after, before, out=np.zeros_like(before), where=has_route)
    delays[delays <= _NOISE * abs(before)] = 0
    harm = delays.sum(axis=(0, 1))
    harm[is_cut_off] = 0
    delayed = np.flatnonzero(harm > _LEAST_HARM * harm.max())
    delayed = delayed[np.argsort(-harm[delayed], kind="stable")].tolist()

    trips = []
    if delayed:
        node = delayed[0]
        is_inwards, place = np.unravel_index(delays[:, :, node].argmax(), delays.shape[:2])
        anchor = int(anchors[place])
        source, target = (node, anchor) if is_inwards else (anchor, node)
        trips.append(HitTrip(source, target, float(delays[is_inwards, place, node])))
    return Victims(np.flatnonzero(is_cut_off).tolist(), delayed, trips, one_way_only=one_way_only)
