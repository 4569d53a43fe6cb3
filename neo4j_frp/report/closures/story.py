"""A *story* is what a click on a section tells: who is hit, and the way round."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from neo4j_frp.report.closures.victims import HitTrip, Victims
from neo4j_frp.report.closures.way_round import trip_in_words
from neo4j_frp.report.figures import counted, in_a_row
from neo4j_frp.report.network_map import NetworkMap

_MOST_MARKS = 5000  # nodes
_MOST_NAMED = 5
_MOST_AREAS = 3


@dataclass
class Story:
    """Nodes and links go by number."""

    lines: list[str] = field(default_factory=list)
    way_round: list[int] = field(default_factory=list)
    cut_off: list[int] = field(default_factory=list)
    delayed: list[int] = field(default_factory=list)
    cut_off_count: str = ""  # such as "12 junctions"
    way: str = ""  # the id in OpenStreetMap, by which the link can be closed
    reaches_the_edge: bool = False  # of a map of roads, with what is cut off
    is_whole: bool = False  # or else it has only the way round


def story_of(network: NetworkMap, victims: Victims, *, is_coverage: bool) -> Story:
    """It has no way round yet."""
    story = Story(cut_off=victims.cut_off[:_MOST_MARKS], delayed=victims.delayed[:_MOST_MARKS], is_whole=True)
    if victims.cut_off:
        count = counted(len(victims.cut_off), network.names.node_noun)
        story.cut_off_count = count if victims.is_whole else f"at least {count}"
        label = "Lose cover" if is_coverage else "Cut off"
        if victims.one_way_only:
            label = f"No way {victims.one_way_only}"
        story.lines.append(f"{label}: {story.cut_off_count}{_whereabouts(network, victims.cut_off)}.")
        story.reaches_the_edge = not is_coverage and bool(network.is_at_the_edge[victims.cut_off].any())
        if story.reaches_the_edge:
            story.lines.append("That part reaches the edge of the map, so a way round may lie outside it.")

    if victims.lost_trips:
        story.lines.append(f"No route is left from {_trips(network, victims.lost_trips)}.")
    if victims.are_listed and victims.trips:
        story.lines.append(f"Worst hit: {_trips(network, victims.trips)}.")
    elif victims.delayed:
        who = "" if is_coverage else "trips to and from "
        story.lines.append(f"Worst hit: {who}{_worst_hit(network, story.delayed)}.")
    return story


def _whereabouts(network: NetworkMap, nodes: list[int]) -> str:
    """The words that follow the count of some nodes."""
    spots = Counter(map(network.names.spot, nodes))
    listed = in_a_row([spot for spot, _ in spots.most_common()], most=_MOST_NAMED)
    return f", on or off {listed}" if network.names.has_streets else f" ({listed})"


def _trips(network: NetworkMap, trips: Sequence[HitTrip]) -> str:
    worst = dict.fromkeys(trip_in_words(network, trip) for trip in trips[:_MOST_NAMED])
    return "; ".join(worst) + ("; and others" if len(trips) > _MOST_NAMED else "")


def _worst_hit(network: NetworkMap, nodes: list[int]) -> str:
    """The first few of these nodes, after the areas that hold most of them."""
    spots = list(dict.fromkeys(map(network.names.spot, nodes)))
    counts = Counter(filter(None, map(network.names.area, nodes)))
    if not counts:
        return in_a_row(spots[:_MOST_NAMED], most=_MOST_NAMED)
    largest = max(counts.values())
    areas = [area for area, count in counts.most_common(_MOST_AREAS) if 4 * count >= largest]
    noun = "area" if len(areas) == 1 else "areas"
    above_all = in_a_row(spots[:_MOST_AREAS], most=_MOST_AREAS)
    return f"the {in_a_row(areas, most=_MOST_AREAS)} {noun}, above all {above_all}"
