"""Which demands does a failure move onto a link?"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from pydantic import Field, StrictStr

from neo4j_frp import analysis
from neo4j_frp.errors import InputError, NotFoundError
from neo4j_frp.graph import Key
from neo4j_frp.graph.failures import is_pair
from neo4j_frp.graph.features import Feature, NodeValue, Step, failure_feature, link_feature
from neo4j_frp.operations.labels import Labels
from neo4j_frp.operations.network import Network
from neo4j_frp.operations.operation import MOST_FAILURES, Body, NodeKey, Operation
from neo4j_frp.operations.printable import number
from neo4j_frp.operations.traffic import (
    NO_LOCAL_OPTIONS,
    LocalOptions,
    Routed,
    Traffic,
    TrafficRequest,
    TrafficResult,
    percent,
    rounded,
    route_demand,
)


class MovedRequest(TrafficRequest):
    link: StrictStr | tuple[NodeKey, NodeKey] = Field(
        description="An element id, for each of its directions; or the keys of a source and a target."
    )
    cause: list[NodeKey | tuple[NodeKey, NodeKey]] | None = Field(
        default=None,
        max_length=MOST_FAILURES,
        description="The relationships, or else the nodes, that fail. By default, the link's worst failure.",
    )


class MovedDemand(Body):
    source: int | str = Field(description="Of the demand, as the target is.")
    target: int | str
    volume: float
    before: float
    after: float
    moved: float
    edge: int | str
    link_source: int | str = Field(alias="from", description="The node that the link leaves.")
    link_target: int | str = Field(alias="to")
    cause: list[int | str]
    group: str | None


class MovedDemands(Traffic):
    rows: list[MovedDemand] = Field(description="By how much has moved, the most first.")


class _Case(NamedTuple):
    """A link, and the failure that is asked about."""

    link: analysis.LinkLoad
    during: analysis.LinkLoad  # the same link during the failure
    cause: tuple[Any, ...]
    group: str | None


class _Row(NamedTuple):
    case: _Case
    demand: analysis.MovedDemand | None  # `None` where only the case is shown

    @property
    def edge(self) -> Any:
        return self.case.link.edge


class MovedResult(TrafficResult):
    ROW_BODY = MovedDemand
    FAILURE_FIELD = "cause"

    def __init__(self, routed: Routed, request: MovedRequest) -> None:
        self._cases = _cases(routed, request)
        moves = [
            (demand, case)
            for case in self._cases
            for demand in routed.loads.moved(case.cause, case.link.edge, case.link.source, None)
        ]
        if len(self._cases) > 1:
            moves.sort(key=lambda move: -move[0].moved)
        super().__init__(routed, request, [_Row(case, demand) for demand, case in moves])

    def body(self) -> MovedDemands:
        return MovedDemands(**self._body_fields())

    def as_features(self) -> Iterator[Feature]:
        for case in self._cases:
            link = case.link
            figures = {"before": link.load, "after": case.during.load}
            yield link_feature(Step(link.edge, link.source, link.target), figures)
            if case.cause:
                yield failure_feature(self._failure_record(_Row(case, None)), {})._replace(kind="cause")
        for _, demand in self.rows:
            ends = {"source": NodeValue(demand.source), "target": NodeValue(demand.target)}
            yield Feature("demand", demand._asdict() | ends, nodes=[demand.source, demand.target])

    def _row_body(self, row: _Row) -> MovedDemand:
        case, demand = row
        assert demand is not None
        link = {"edge": case.link.edge, "from": case.link.source, "to": case.link.target}
        return MovedDemand(**demand._asdict() | link, cause=list(case.cause), group=case.group)

    def _failure_of(self, row: _Row) -> tuple[tuple[Any, ...], str | None]:
        return row.case.cause, row.case.group

    def _nodes_in(self, row: _Row) -> list[Key | None]:
        link = row.case.link
        if row.demand is None:
            return [link.source, link.target]
        return [link.source, link.target, row.demand.source, row.demand.target]

    def _findings(self) -> Iterator[str]:
        rows = [_Row(case, None) for case in self._cases]
        labels = self._labels(rows)
        for row in rows:
            link, during, cause, _ = row.case
            name = self._link_in_words(link, labels)
            if cause:
                change = f"{_load_in_words(link)} to {_load_in_words(during)}"
                yield f"When {self._failure_in_words(row, labels)} fails, {name} goes from {change}."
            else:
                yield f"No failure raises the load on {name}, which is {_load_in_words(link)}."

    def _in_words(self, row: _Row, labels: Labels) -> dict[str, Any]:
        case, demand = row
        assert demand is not None
        shown: dict[str, Any] = {"demand": labels.link(demand.source, demand.target)}
        if len(self._cases) > 1:
            shown["onto"] = self._link_in_words(case.link, labels)
        return shown | {
            name: rounded(getattr(demand, name)) for name in ("volume", "before", "after", "moved")
        }


def _load_in_words(link: analysis.LinkLoad) -> str:
    load = number(rounded(link.load))
    if link.utilization is None:
        return load
    return f"{load} ({number(percent(link.utilization))}%)"


def _cases(routed: Routed, request: MovedRequest) -> list[_Case]:
    """One for each link that the request names."""
    links = routed.loads.rows()
    places = _places_of(routed, links, request.link)
    given_cause = None if request.cause is None else _members_of(routed, links, request.cause)
    cases = []
    for place in places:
        link = links[place]
        cause = link.worst_failure if given_cause is None else given_cause
        group = link.worst_group if given_cause is None else None
        cases.append(_Case(link, routed.loads.under(cause)[place], cause, group))
    return cases


def _places_of(routed: Routed, links: list[analysis.LinkLoad], name: Any) -> list[int]:
    frozen = routed.frozen
    edges = set(frozen.edge_names(frozen.edge_numbers([name])))
    if not edges:
        raise NotFoundError(
            "That link is outside the oracle's graph, so nothing moves onto it. Name another."
        )
    places = [place for place, link in enumerate(links) if link.edge in edges]
    if not is_pair(name):
        return places
    source, _ = frozen.checked_nodes(name)
    return [place for place in places if links[place].source == source]


def _members_of(routed: Routed, links: list[analysis.LinkLoad], cause: list[Any]) -> tuple[Any, ...]:
    """The keys of the nodes that fail, or the names of the edges."""
    frozen = routed.frozen
    members: list[Any]
    if routed.options.fail == "nodes":
        members = frozen.checked_nodes(cause)
    else:
        members = frozen.edge_names(frozen.edge_numbers(cause))
    if cause and not members:  # an empty one is the worst failure of a link that none raises
        raise InputError("Nothing of the graph fails in that cause. Leave it out to see the worst failure.")
    if routed.options.both_directions:
        neighbours = {frozenset(frozen.edge_ends(edge)) for edge in members}
        members = [link.edge for link in links if frozenset([link.source, link.target]) in neighbours]
    return tuple(dict.fromkeys(members))


def run(network: Network, request: MovedRequest, local: LocalOptions = NO_LOCAL_OPTIONS) -> MovedResult:
    return MovedResult(route_demand(network, request, local), request)


OPERATION = Operation(
    name="moved-demands",
    summary="The demands that a failure moves onto a link, the most first.",
    request=MovedRequest,
    response=MovedDemands,
    run=run,
    streams=True,
)
