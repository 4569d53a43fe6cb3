"""Keep cars from dodging a turn restriction by turning back in the road just behind it.

A shortest route turns back only to get round a forbidden turn. Forbidding that at every junction would make
the whole network slower to search. So for each forbidden turn we find the proper way round, by a block, a
roundabout or a dead end, and forbid turning back only where that would be quicker.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable
from functools import cache

from neo4j_frp.caller import stop_if_abandoned
from neo4j_frp.formats.osm.turns import EdgeIds, Turn
from neo4j_frp.kernels.csr import Floats

# Where no way round is found within these, a car may turn back.
_LONGEST_WAY_ROUND = 600  # seconds
_MOST_EDGES_SEARCHED = 2_000


def dodging_turns(edges: EdgeIds, seconds: Floats, forbidden: list[Turn]) -> list[Turn]:
    """The further turns to forbid, each from an edge to its opposite."""
    if not forbidden:
        return []
    roads = _Roads(edges, seconds, forbidden)
    dodges = set()
    for start, goal in forbidden:
        stop_if_abandoned()
        from_start = roads.search(start, roads.following, goal=goal, limit=_LONGEST_WAY_ROUND)
        if goal not in from_start:
            continue
        way_round = from_start[goal]
        to_goal = roads.search(goal, roads.preceding, goal=start, limit=way_round)
        for edge, seconds_before in from_start.items():
            back = roads.opposite.get(edge)
            if back is None or back not in to_goal or back in roads.following(edge):
                continue
            if seconds_before + roads.seconds[edge] + roads.seconds[back] + to_goal[back] < way_round:
                dodges.add((edge, back))
    return sorted(dodges.difference(forbidden))


class _Roads:
    """Which edge may follow which, for a car that turns back only where it cannot go on."""

    def __init__(self, edges: EdgeIds, seconds: Floats, forbidden: list[Turn]) -> None:
        self.seconds: list[float] = seconds.tolist()
        self.opposite: dict[int, int] = {}
        self.following = cache(self._following)
        self.preceding = cache(self._preceding)
        self._forbidden = set(forbidden)
        self._sources = edges.source.tolist()
        self._targets = edges.target.tolist()
        self._leaving = defaultdict(list)
        self._arriving = defaultdict(list)
        edge_of_link: dict[int, int] = {}
        for edge, link in enumerate(edges.link.tolist()):
            self._leaving[self._sources[edge]].append(edge)
            self._arriving[self._targets[edge]].append(edge)
            other = edge_of_link.setdefault(link, edge)
            if other != edge:
                self.opposite[edge] = other
                self.opposite[other] = edge

    def search(
        self, start: int, neighbours: Callable[[int], list[int]], *, goal: int, limit: float
    ) -> dict[int, float]:
        """For each edge up to the goal or a limit, the seconds of the edges between `start` and it."""
        reached: dict[int, float] = {}
        queue = [(0.0, edge) for edge in sorted(neighbours(start))]
        while queue and goal not in reached and len(reached) < _MOST_EDGES_SEARCHED:
            so_far, edge = heapq.heappop(queue)
            if so_far > limit:
                break
            if edge in reached:
                continue
            reached[edge] = so_far
            for other in neighbours(edge):
                if other not in reached:
                    heapq.heappush(queue, (so_far + self.seconds[edge], other))
        return reached

    def _following(self, edge: int) -> list[int]:
        allowed = [each for each in self._leaving[self._targets[edge]] if (edge, each) not in self._forbidden]
        return [each for each in allowed if each != self.opposite.get(edge)] or allowed

    def _preceding(self, edge: int) -> list[int]:
        return [each for each in self._arriving[self._sources[edge]] if edge in self.following(each)]
