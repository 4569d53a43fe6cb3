"""A *section* is a row of the report: links that follow each other, and whose closures do much the same.

A map splits a street at every driveway, so one road could fill a table. The figures of a section are those
of closing its worst link, from which it is grown at both ends.
"""

from collections import deque

import numpy as np

from neo4j_frp.analysis.criticality.kernels.impact import CARRIED, DELAYED, EXTRA, LOST
from neo4j_frp.caller import stop_if_abandoned
from neo4j_frp.environment import collector_paused
from neo4j_frp.kernels.csr import Floats, Ints
from neo4j_frp.report.network_map import NetworkMap

# How far a link's figures may be from those of the worst one. The trips of the junctions between the two
# always make some difference. But a place with a name is worth a row if lines meet there, or it is cut off.
TOLERANCE = 0.2
_TOLERANCE_AT_A_PLACE = 1e-9  # for rounding
_FEW_LOST = 0.1  # of the tolerance, times the trips that are hit: so few lost trips tell no two links apart
_LITTLE_SIDE_TRAFFIC = 0.2  # of the link's own
_LINKS_OF_AN_ISLAND = 6  # at most, from one side to the other
_NO_SECTION = -1


class Sections:
    """Sections are numbered as their worst links come: first those that mostly delay, then the others.

    Attributes:
        links: section -> its links, in order.
        start: section -> the node at which they start.
        end: section -> the node at which they end.
        worst_link: section -> the link whose figures it has.
        of_link: link -> its section.
        lost: section -> the volume that is cut off.
        delayed: section -> the volume that is delayed.
        extra: section -> volume times added cost, over the trips that are delayed.
    """

    @collector_paused()
    def __init__(self, network: NetworkMap, impact: Floats) -> None:
        self.links: list[list[int]] = []
        self.start: list[int] = []
        self.end: list[int] = []
        self.worst_link: list[int] = []
        grower = _Grower(network, impact)
        for link in _worst_first(impact).tolist():
            if grower.section_of[link] == _NO_SECTION:
                stop_if_abandoned()
                links, start, end = grower.grow(link, section=len(self.links))
                self.links.append(links)
                self.start.append(start)
                self.end.append(end)
                self.worst_link.append(link)
        self.of_link = grower.section_of
        self.lost: Floats = impact[self.worst_link, LOST]
        self.delayed: Floats = impact[self.worst_link, DELAYED]
        self.extra: Floats = impact[self.worst_link, EXTRA]

    def __len__(self) -> int:
        return len(self.links)

    def detours(self) -> Ints:
        """Those that delay trips, worst first."""
        return np.argsort(-self.extra, kind="stable")[: np.count_nonzero(self.extra > 0)]

    def cuts(self) -> Ints:
        """Those that cut trips off, worst first."""
        return np.argsort(-self.lost, kind="stable")[: np.count_nonzero(self.lost > 0)]


def _worst_first(impact: Floats) -> Ints:
    """Links that mostly cause detours by their cost, and then the others by what they cut off."""
    mostly_cuts = impact[:, LOST] >= impact[:, DELAYED]
    main_harm = np.where(mostly_cuts, impact[:, LOST], impact[:, EXTRA])
    other_harm = np.where(mostly_cuts, impact[:, EXTRA], impact[:, LOST])
    return np.lexsort((-other_harm, -main_harm, mostly_cuts))  # the last key decides first


class _Grower:
    """It works on lists, which Python reads faster than arrays."""

    def __init__(self, network: NetworkMap, impact: Floats) -> None:
        links = network.links
        self.section_of = [_NO_SECTION] * len(links)
        self._names = network.names
        self._tail: list[int] = links.tail.tolist()
        self._head: list[int] = links.head.tolist()
        self._is_one_way = links.is_one_way.tolist()
        self._closed_edges = network.closed_edges.tolist()
        self._lost = impact[:, LOST].tolist()
        self._delayed = impact[:, DELAYED].tolist()
        self._extra = impact[:, EXTRA].tolist()
        self._carried = impact[:, CARRIED].tolist()
        self._links_at: list[list[int]] = [[] for _ in range(network.graph.node_count)]
        for link, (tail, head) in enumerate(zip(self._tail, self._head, strict=True)):
            self._links_at[tail].append(link)
            self._links_at[head].append(link)

    def grow(self, worst: int, *, section: int) -> tuple[list[int], int, int]:
        """Its links, and the nodes at which they start and end."""
        self.section_of[worst] = section
        links = deque([worst])
        start = self._tail[worst]
        end = self._head[worst]
        while step := self._step(worst, links[-1], end, avoid=start, is_forwards=True):
            link, end = step
            self.section_of[link] = section
            links.append(link)
        while step := self._step(worst, links[0], start, avoid=end, is_forwards=False):
            link, start = step
            self.section_of[link] = section
            links.appendleft(link)
        return list(links), start, end

    def _step(
        self, worst: int, last: int, node: int, *, avoid: int, is_forwards: bool
    ) -> tuple[int, int] | None:
        """A free link that carries the section on from this node, and its far end."""
        for link in self._links_at[node]:
            if self.section_of[link] != _NO_SECTION or not self._does_the_same(link, worst, node):
                continue
            leaves_node = self._tail[link] == node
            far_end = self._far_end(link, node)
            is_against_the_flow = self._is_one_way[link] and leaves_node != is_forwards
            if far_end not in (node, avoid) and not is_against_the_flow and self._follows(link, last, node):
                return link, far_end
        return self._step_over_an_island(worst, last, node)

    def _step_over_an_island(self, worst: int, last: int, node: int) -> tuple[int, int] | None:
        """A two-way street goes on beyond the few one-way links of a traffic island or a roundabout."""
        street = self._names.of_link[last]
        if not (street and self._names.has_streets) or self._is_one_way[last] or self._carried[last] == 0:
            return None
        seen = {node}
        nodes = [node]
        for _ in range(_LINKS_OF_AN_ISLAND):
            one_way = [
                (link, each) for each in nodes for link in self._links_at[each] if self._is_one_way[link]
            ]
            nodes = sorted({self._far_end(link, each) for link, each in one_way} - seen)
            seen.update(nodes)
            for each in nodes:
                for link in self._links_at[each]:
                    goes_on = self.section_of[link] == _NO_SECTION and self._names.of_link[link] == street
                    if goes_on and self._does_the_same(link, worst, each):
                        return link, self._far_end(link, each)
        return None

    def _far_end(self, link: int, node: int) -> int:
        return self._head[link] if self._tail[link] == node else self._tail[link]

    def _does_the_same(self, link: int, worst: int, node: int) -> bool:
        if (
            self._is_one_way[link] != self._is_one_way[worst]
            or self._closed_edges[link] != self._closed_edges[worst]
        ):
            return False
        lost = self._lost[worst]
        tolerance = TOLERANCE
        if self._names.is_a_place(node) and (lost > 0 or len(self._links_at[node]) > 2):
            tolerance = _TOLERANCE_AT_A_PLACE
        hit = lost + self._delayed[worst]
        return bool(
            abs(self._extra[link] - self._extra[worst]) <= tolerance * self._extra[worst]
            and abs(self._delayed[link] - self._delayed[worst]) <= tolerance * self._delayed[worst]
            and abs(self._lost[link] - lost) <= tolerance * max(lost, _FEW_LOST * hit)
        )

    def _follows(self, link: int, last: int, node: int) -> bool:
        """Whether it is the same street, or the same traffic goes on along it. Like figures may be chance."""
        street = self._names.of_link[link]
        if street and street == self._names.of_link[last]:
            return True
        sides = [other for other in self._links_at[node] if other not in (link, last)]
        if not sides:
            return True
        if self._lost[link] + self._delayed[link] == 0:
            return False
        return bool(sum(self._carried[other] for other in sides) < _LITTLE_SIDE_TRAFFIC * self._carried[link])
