"""Which sections get a story. Each takes searches, so the worst come first, until enough work is done."""

import logging
from collections.abc import Iterator, Sequence
from itertools import chain, zip_longest

import numpy as np

from neo4j_frp.analysis import Coverage, Criticality
from neo4j_frp.caller import stop_if_abandoned
from neo4j_frp.graph.properties import items_of
from neo4j_frp.kernels.csr import Flags
from neo4j_frp.oracles import build_oracle
from neo4j_frp.report.closures.sections import Sections
from neo4j_frp.report.closures.story import Story, story_of
from neo4j_frp.report.closures.victims import Victims, finder_for
from neo4j_frp.report.closures.way_round import way_round
from neo4j_frp.report.network_map import NetworkMap
from neo4j_frp.workers import on_this_thread

log = logging.getLogger(__name__)

_WORK = 250_000_000  # as `victims.py` counts it: some seconds
_LEAST_STORIES = 20
_LEAST_STORIES_OF_A_COVERAGE = 40
_CLOSE_LOOKS = 40
_STORIES_A_REPORT = 20  # of progress
_WORK_FOR_WAYS_ROUND = 400_000_000  # sections times edges, though most searches end at once
_MOST_MARKS_OF_A_GLANCE = 100  # delayed nodes
_NO_SECTION = -1


class Stories:
    """The stories of as many sections as the work allows.

    Attributes:
        of_section: section -> its story. That of a lesser section may have only the way round.
        told_in_full: For how many sections it is known who is hit.
    """

    def __init__(self, result: Criticality | Coverage, network: NetworkMap, sections: Sections) -> None:
        self.of_section: dict[int, Story] = {}
        self.told_in_full = 0
        self._network = network
        self._sections = sections
        self._is_coverage = isinstance(result, Coverage)
        self._oracle = build_oracle(network.graph, "search")
        self._cut_off_by = np.full(network.graph.node_count, _NO_SECTION)  # node -> the first section found
        if len(sections) > 0:
            with on_this_thread():
                self._tell_all(result)

    def lie_beyond_a_cut(self, sections: Sequence[int]) -> Flags:
        """Whether each is in a part that a worse one cuts off, as all but the first of a dead end are."""
        numbers = np.array(sections, np.int64)
        links = np.array([self._sections.worst_link[section] for section in sections], np.int64)
        outer = self._cut_off_by[self._network.links.tail[links]]
        is_inside: Flags = (outer != _NO_SECTION) & (
            outer == self._cut_off_by[self._network.links.head[links]]
        )
        lost = self._sections.lost
        is_less: Flags = (lost[numbers] < lost[outer]) | ((lost[numbers] == lost[outer]) & (numbers > outer))
        return is_inside & is_less

    def _tell_all(self, result: Criticality | Coverage) -> None:
        sections = self._sections
        finder = finder_for(result, self._oracle)
        least = _LEAST_STORIES_OF_A_COVERAGE if self._is_coverage else _LEAST_STORIES
        most = min(max(_WORK_FOR_WAYS_ROUND // self._network.graph.edge_count, least), len(sections))
        work = 0
        for section in self._worst_first():
            if section in self.of_section or self._network.is_closed[sections.worst_link[section]]:
                continue
            stop_if_abandoned()
            if len(self.of_section) % _STORIES_A_REPORT == 0:
                log.info("Finding who is hit, and the ways round: %d%%", 100 * len(self.of_section) // most)
            edges = self._network.links.edges[sections.worst_link[section]]
            does_harm = sections.lost[section] + sections.delayed[section] > 0
            victims = None
            if does_harm and (work < _WORK or self.told_in_full < least):
                closely = self.told_in_full < _CLOSE_LOOKS
                victims = finder.find(edges, closely=closely)
                if not closely:
                    victims = victims._replace(delayed=victims.delayed[:_MOST_MARKS_OF_A_GLANCE])
                work += finder.work(closely=closely)
                self.told_in_full += 1
            self._tell(section, edges, victims)
            if len(self.of_section) >= most:
                return

    def _tell(self, section: int, edges: Sequence[int], victims: Victims | None) -> None:
        story = Story()
        if victims is not None:
            story = story_of(self._network, victims, is_coverage=self._is_coverage)
            newly = [node for node in victims.cut_off if self._cut_off_by[node] == _NO_SECTION]
            self._cut_off_by[newly] = section
        way = way_round(self._network, self._oracle, edges, victims.trips if victims else [])
        if way is not None:
            story.lines.append(way.words)
            story.way_round = way.links
        story.way = " / ".join(map(str, items_of(self._network.source.ways.get(edges[0], ()))))
        self.of_section[section] = story

    def _worst_first(self) -> Iterator[int]:
        """The two rankings in turn, and then all others. A section may come more than once."""
        sections = self._sections
        outermost = (each for each in sections.cuts().tolist() if not self.lie_beyond_a_cut([each])[0])
        in_turn = chain.from_iterable(zip_longest(sections.detours().tolist(), outermost))
        return chain((each for each in in_turn if each is not None), range(len(sections)))
