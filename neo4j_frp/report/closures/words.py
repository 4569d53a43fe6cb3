"""The findings at the top of the page, and the notes at its end."""

import math

from neo4j_frp.analysis import Coverage, Criticality
from neo4j_frp.report.closures.sections import TOLERANCE, Sections
from neo4j_frp.report.closures.stories import Stories
from neo4j_frp.report.document import Finding
from neo4j_frp.report.figures import counted, in_a_row, percent, rounded
from neo4j_frp.report.names import UNNAMED, Caption
from neo4j_frp.report.network_map import NetworkMap

_RUNNERS_UP = 2
_MANY_TRIPS = 0.05


class Words:
    """`total` is the volume of the trips that have a route, or the population that is covered."""

    def __init__(
        self,
        result: Criticality | Coverage,
        network: NetworkMap,
        sections: Sections,
        stories: Stories,
        *,
        total: float,
    ) -> None:
        self._result = result
        self._network = network
        self._sections = sections
        self._stories = stories
        self._total = total
        self._is_coverage = isinstance(result, Coverage)
        self._row = "section" if len(sections) < len(network.links) else "link"
        self._node = network.names.node_noun

    def findings(self) -> list[Finding]:
        if self._total == 0:
            nobody = "Nobody is covered" if self._is_coverage else "No trip has a route"
            return [Finding(f"{nobody} even now, so no closure makes a difference.")]
        if self._is_coverage:
            return [self._worst_cut(), self._worst_detour(), self._overview()]
        return [self._worst_detour(), self._worst_cut(), self._overview()]

    def basis(self) -> str:
        result = self._result
        if isinstance(result, Coverage):
            unit = self._network.source.unit
            unit = (
                f" {unit}" if unit and result._options.limit < math.inf else ""
            )  # the words end in that limit
            return (
                f"Coverage of {result.demand}{unit}. Covered now: {result.covered_demand:,.10g}. "
                f"Not covered even now: {result.unreachable_demand:,.10g}. Congestion is not modelled."
            )
        demand = result._problem.demand
        if not demand.is_all_pairs:
            return f"Demand: {result.demand}. Congestion is not modelled."
        origin_count = len(demand.origins)
        estimate = ""
        if origin_count < self._network.graph.node_count:
            estimate = f" The figures are estimated from {counted(origin_count, 'starting point')}."
        return (
            f"No traffic counts were used: one trip is assumed between every two {self._node}s."
            f"{estimate} Congestion is not modelled."
        )

    def notes(self) -> list[str]:
        result = self._result
        notes = [
            "One link is closed at a time, and a two-way link both ways at once. Every trip takes the best "
            "route that is left. Costs are fixed, so diverted traffic slows nobody else: where the way round "
            "is busy, real delays are longer.",
            "Detours are ranked by their overall cost, which is how many are delayed times what is added to "
            "each. A closure that delays some and cuts others off is in both lists.",
        ]
        if isinstance(result, Criticality):
            notes.append(self._note_on_the_demand(result))
        elif (result._catchment.population == 1).all():
            notes.append(f"Each {self._node} counts as a population of 1.")
        if self._row == "section":
            notes.append(
                "A section is a run of links whose closures do much the same, to within "
                f"{percent(TOLERANCE)}. Its figures are those of closing the worst of them."
            )
        if self._network.source.credit:
            notes.append(
                "Only the roads on the map are known. Near its edge, a way round may lie just outside."
            )
            if self._network.source.unit == "s":
                notes[-1] += " Times are those of empty roads."
        if self._network.source.unit is None:
            notes.append("Costs are in the unit of the network's weights.")
        return notes

    def _note_on_the_demand(self, result: Criticality) -> str:
        demand = result._problem.demand
        sentences = ["Shares are of the trips that have a route now."]
        if result.unreachable_demand:
            share = percent(result.unreachable_demand / (result.unreachable_demand + self._total))
            sentences.append(f"The others, {share} of all, are left out.")
        if demand.is_all_pairs:
            sentences.append(
                f"Every {self._node} counts the same, however many people use it. "
                "Those named as worst hit come from a sample of the trips."
            )
            if len(demand.origins) < self._network.graph.node_count:
                sentences.append(f"The demand is {result.demand}.")
        return " ".join(sentences)

    def _worst_detour(self) -> Finding:
        sections = self._sections
        ranking = sections.detours().tolist()
        if not ranking:
            return Finding("No closure causes a detour.")
        worst = ranking[0]
        each = self._network.cost(sections.extra[worst] / sections.delayed[worst])
        if self._is_coverage:
            effect = (
                f"a population of {rounded(sections.delayed[worst])} is farther from a facility by {each}"
            )
        else:
            effect = f"{percent(sections.delayed[worst] / self._total)} of trips are longer by {each}"
        return self._finding(ranking, f"causes the costliest detours: {effect}, on average")

    def _worst_cut(self) -> Finding:
        sections = self._sections
        cuts = sections.cuts()
        ranking = cuts[~self._stories.lie_beyond_a_cut(cuts.tolist())].tolist()
        if not ranking:
            return Finding(
                f"No single closure {'takes cover away' if self._is_coverage else 'cuts any trip off'}."
            )
        lost = sections.lost[ranking[0]]
        share = percent(lost / self._total)
        if self._is_coverage:
            effect = f"a population of {rounded(lost)} loses it, which is {share} of those covered"
            return self._finding(ranking, f"takes most cover away: {effect}")
        effect = f"{share} of trips have no route left"
        story = self._stories.of_section.get(ranking[0])
        if story and story.cut_off_count:
            effect = f"{story.cut_off_count}, so that {effect}"
        if story is None or not story.reaches_the_edge:
            return self._finding(ranking, f"cuts off the most: {effect}")
        finding = self._finding(
            ranking[:1], f"cuts off the most: {effect}, unless a way round lies beyond the map"
        )
        return finding._replace(after=finding.after + self._worst_inner_cut(ranking))

    def _worst_inner_cut(self, ranking: list[int]) -> str:
        """A cut at the edge of the map may only show where the map ends."""
        for section in ranking:
            story = self._stories.of_section.get(section)
            if story and story.cut_off_count and not story.reaches_the_edge:
                title, where = self._caption(section)
                name = f"{_in_a_sentence(title)} ({where})" if where else _in_a_sentence(title)
                return f" Away from the map's edge the worst is {name}, with {story.cut_off_count}."
        return ""

    def _finding(self, ranking: list[int], effect: str) -> Finding:
        title, where = self._caption(ranking[0])
        rest = f" ({where}) {effect}." if where else f" {effect}."
        others: list[str] = []
        for section in ranking[1:]:
            other = self._caption(section)
            name = _in_a_sentence(other.title)
            if name != other.title and other.where:
                name += f" ({other.where})"
            if name != title and name not in others:
                others.append(name)
            if len(others) == _RUNNERS_UP:
                break
        if others:
            rest += f" Next {'come' if len(others) > 1 else 'comes'} {in_a_row(others, most=_RUNNERS_UP)}."
        return Finding("Closing ", _in_a_sentence(title), rest)

    def _overview(self) -> Finding:
        sections = self._sections
        hit_many = int((sections.lost + sections.delayed >= _MANY_TRIPS * self._total).sum())
        cut_count = len(sections.cuts())
        who = "those covered" if self._is_coverage else "trips"
        loss = "take cover away" if self._is_coverage else f"cut at least one {self._node} off"
        if isinstance(self._result, Criticality) and not self._result._problem.demand.is_all_pairs:
            loss = "cut some trips off"
        return Finding(
            f"Of {counted(len(sections), self._row)}, {_or_none(hit_many)} would affect "
            f"{percent(_MANY_TRIPS)} or more of {who} if closed, and {_or_none(cut_count)} would {loss}."
        )

    def _caption(self, section: int) -> Caption:
        sections = self._sections
        return self._network.names.caption(
            sections.links[section], sections.start[section], sections.end[section]
        )


def _in_a_sentence(title: str) -> str:
    return f"an {title.lower()}" if title.startswith(UNNAMED) else title


def _or_none(count: int) -> str:
    return f"{count:,}" if count else "none"
