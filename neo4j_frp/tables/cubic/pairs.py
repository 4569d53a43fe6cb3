"""File the answers for two failures, found on the spine's arcs, under the graph's own edges or nodes."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from neo4j_frp.kernels.csr import Floats, Ids
from neo4j_frp.tables.answers import NOTHING, Answers
from neo4j_frp.tables.cubic.spine import Spine


class PairTable:
    """`excess[i, j]` and `path(i, j)` are for arcs i <= j of the route. `join` adds the failures off it."""

    def __init__(self, spine: Spine, excess: Floats, path: Callable[[int, int], Ids], skip: Ids) -> None:
        failing, which = spine.failing(spine.arcs)
        self._spine, self._excess, self._path = spine, excess, path
        self._arcs = np.arange(len(spine.arcs))[which]
        lengths = np.where(np.isin(failing, skip), np.nan, spine.along[-1] + excess[self._arcs, self._arcs])
        self.root = Answers(
            spine.edges(spine.arcs), failing, lengths, lambda place: self._edges(place, place)
        )
        self.elsewhere = np.concatenate((skip, failing))  # second failures that `join` need not be told of
        self._place_of = np.full(max(spine.graph.node_count, spine.graph.edge_count), -1, np.int32)
        self._place_of[failing], self._place_of[skip] = np.arange(len(failing)), -1

    def arc(self, place: int) -> int:
        return int(self._arcs[place])

    def join(self, first: int, off_route: Answers) -> None:
        second = self._place_of[off_route.failing]
        later = second > first
        off_route.lengths[later] = (
            self._spine.along[-1] + self._excess[self.arc(first), self._arcs[second[later]]]
        )

        def path(place: int) -> Ids:
            return self._edges(first, second[place]) if later[place] else off_route.path(place)

        self.root.below[first] = replace(off_route, path=path)

    def _edges(self, first: int, second: int) -> Ids:
        return self._spine.edges(self._path(self.arc(first), self.arc(second)))


def off_route_answers(
    spine: Spine, detour: Callable[[Ids], Ids], lengths: Callable[[Ids], Floats], skipped: Ids
) -> Answers:
    """For one failed arc of the route. `detour` avoids all of some more arcs, and `lengths` each in turn."""
    arcs = detour(NOTHING)
    failing, which = spine.failing(arcs)
    found, asked = np.full(len(failing), np.nan), ~np.isin(failing, skipped)
    found[asked] = lengths(arcs[which][asked])

    def path(place: int) -> Ids:
        walk = detour(arcs[which][place : place + 1].copy())
        if failing[place] in spine.failing(walk)[0]:  # a tie: an undirected edge's other arc
            walk = detour(np.flatnonzero(spine.off_route.edge == failing[place]).astype(np.uint32))
        return spine.edges(walk)

    return Answers(spine.edges(arcs), failing, found, path)
