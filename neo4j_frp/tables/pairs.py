"""Turn what `cubic` and `interval` find for the arcs of a `RoutedGraph` into `Answers`.

The first of two failures is on the route. The second lies on the detour round the first, either on the route
again or off it. The engines solve those two cases apart, and this module puts them together, under the user's
own edges or nodes.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from neo4j_frp.kernels.csr import Floats, Ids
from neo4j_frp.tables.answers import NOTHING, Answers
from neo4j_frp.tables.routed_graph import RoutedGraph

_NO_PLACE = -1


class PairTable:
    """Answers for two failures, while they are put together.

    Attributes:
        root: The answers for one failure. `add_detour` puts those for a second one below it.
        not_asked: The second failures that `add_detour` needs no length for: skipped, or on the route.
    """

    def __init__(
        self, routed: RoutedGraph, *, excess: Floats, path: Callable[[int, int], Ids], skip: Ids
    ) -> None:
        """`excess[i, j]` and `path(i, j)` describe the best route without the route's arcs i <= j."""
        self._routed = routed
        self._excess = excess
        self._path = path
        self._arc_at = np.arange(len(routed.arcs))[routed.fallible]  # place -> i

        failing = routed.failing(routed.arcs)
        lengths = routed.length + excess[self._arc_at, self._arc_at]
        lengths[np.isin(failing, skip)] = np.nan
        self.root = Answers(
            edges=routed.edges(routed.arcs),
            failing=failing,
            lengths=lengths,
            path=lambda place: self._edges_without(place, place),
        )
        self.not_asked = np.concatenate((skip, failing))

        graph = routed.graph
        self._place_of = np.full(max(graph.node_count, graph.edge_count), _NO_PLACE, np.int32)
        self._place_of[failing] = np.arange(len(failing))
        self._place_of[skip] = _NO_PLACE

    def arc_at(self, place: int) -> int:
        """Which arc of the route stands for this place of `root`."""
        return int(self._arc_at[place])

    def add_detour(self, first: int, off_route: Answers) -> None:
        """Put the answers for a second failure below the place `first`.

        `off_route` has the detour round that place, and the lengths for all on it but those `not_asked`.
        This adds the lengths for the failures that come later on the route.
        """
        second = self._place_of[off_route.failing]  # place on the detour -> place on the route
        is_later = second > first
        later_arcs = self._arc_at[second[is_later]]
        off_route.lengths[is_later] = self._routed.length + self._excess[self.arc_at(first), later_arcs]

        def path(place: int) -> Ids:
            if is_later[place]:
                return self._edges_without(first, second[place])
            return off_route.path(place)

        self.root.below[first] = replace(off_route, path=path)

    def _edges_without(self, first: int, second: int) -> Ids:
        return self._routed.edges(self._path(self.arc_at(first), self.arc_at(second)))


def off_route_answers(
    routed: RoutedGraph,
    *,
    route_without: Callable[[Ids], Ids],
    lengths_without: Callable[[Ids], Floats],
    not_asked: Ids,
) -> Answers:
    """The answers that `PairTable.add_detour` takes, for one failed arc of the route.

    Args:
        routed: The graph and its route.
        route_without: Gives the arcs of the best route when all of some arcs fail as well.
        lengths_without: Gives the distances when each of some arcs in turn fails as well.
        not_asked: The edges (or nodes) whose lengths stay NaN.
    """
    detour = route_without(NOTHING)
    failing = routed.failing(detour)
    failing_arcs = detour[routed.fallible]
    asked = ~np.isin(failing, not_asked)
    lengths = np.full(len(failing), np.nan)
    lengths[asked] = lengths_without(failing_arcs[asked])

    def path(place: int) -> Ids:
        arcs = route_without(failing_arcs[place : place + 1].copy())
        if failing[place] in routed.failing(arcs):
            # In a tie, the route may take the failed undirected edge the other way. So close both its arcs.
            both_arcs = np.flatnonzero(routed.off_route.edge == failing[place]).astype(np.uint32)
            arcs = route_without(both_arcs)
        return routed.edges(arcs)

    return Answers(edges=routed.edges(detour), failing=failing, lengths=lengths, path=path)
