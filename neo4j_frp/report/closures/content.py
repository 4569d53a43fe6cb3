"""The words and the data of a report of closures, which `web/closures.js` reads."""

import logging
from typing import Any

import numpy as np

from neo4j_frp.analysis import Coverage, Criticality
from neo4j_frp.report.closures.sections import Sections
from neo4j_frp.report.closures.stories import Stories
from neo4j_frp.report.closures.story import Story
from neo4j_frp.report.closures.words import Words
from neo4j_frp.report.document import Content, floats, integers
from neo4j_frp.report.network_map import NetworkMap, shared_texts

log = logging.getLogger(__name__)


def closures_content(result: Criticality | Coverage, network: NetworkMap) -> Content:
    """The result must have a row for each link."""
    log.info("Joining the links that have the same effect")
    sections = Sections(network, result._impact)
    stories = Stories(result, network, sections)
    log.info("Drawing the report")
    total = _total(result)
    cuts = sections.cuts()
    data = {
        "total": total,
        "sectionOfLink": integers(sections.of_link),
        "worstLink": integers(sections.worst_link),
        "start": integers(sections.start),
        "end": integers(sections.end),
        "lost": floats(sections.lost),
        "delayed": floats(sections.delayed),
        "extra": floats(sections.extra),
        "beyondACut": integers(cuts[stories.lie_beyond_a_cut(cuts.tolist())]),
        "stories": {section: _story_data(story) for section, story in stories.of_section.items()},
        "toldInFull": stories.told_in_full,
        "coverage": _coverage_data(result) if isinstance(result, Coverage) else None,
    }
    if any(network.names.of_link):  # or else the page names a section by its ends
        captions = list(map(network.names.caption, sections.links, sections.start, sections.end))
        data["titles"] = shared_texts([caption.title for caption in captions])
        data["wheres"] = shared_texts([caption.where for caption in captions])
    if network.names.has_streets and network.layout.metres is not None:
        data["metres"] = floats(np.bincount(sections.of_link, network.layout.metres))
    words = Words(result, network, sections, stories, total=total)
    return Content("closures", words.findings(), words.basis(), words.notes(), data)


def _total(result: Criticality | Coverage) -> float:
    """The population that is covered, or the volume of the trips that have a route, when nothing fails."""
    if isinstance(result, Coverage):
        return result.covered_demand
    demand = result._problem.demand
    volume = demand.trip_count * demand.volumes[0] if demand.is_all_pairs else demand.volumes.sum()
    unreachable = result._sums.unreachable[0]
    return 0.0 if np.isclose(volume, unreachable, rtol=1e-12, atol=0) else float(volume - unreachable)


def _story_data(story: Story) -> dict[str, Any]:
    return {
        "lines": story.lines,
        "wayRound": story.way_round,
        "cutOff": story.cut_off,
        "delayed": story.delayed,
        "cutOffCount": story.cut_off_count,
        "reachesTheEdge": story.reaches_the_edge,
        "way": story.way,
        "isWhole": story.is_whole,
    }


def _coverage_data(result: Coverage) -> dict[str, Any]:
    """The facilities, and the nodes whose people are not covered even now."""
    catchment = result._catchment
    return {
        "facilities": integers(catchment.facilities),
        "uncovered": integers(np.flatnonzero((catchment.population > 0) & ~result._is_covered)),
    }
