"""The three analyses that `frp report` can draw, each run as the command's flags say.

A criticality or a coverage closes each of the report's links whole, so that it need not be worked out twice.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from neo4j_frp.cli import ranking, traffic
from neo4j_frp.cli.network import OpenNetwork
from neo4j_frp.errors import StorageError, choices

if TYPE_CHECKING:
    from neo4j_frp.graph import Key
    from neo4j_frp.graph.features import Feature
    from neo4j_frp.operations.network import FrozenNetwork
    from neo4j_frp.report.source import Source

_FIGURES = ("rank", "lostDemand", "extraCost", "delayedDemand")


class Study(NamedTuple):
    heading: str  # the network's name follows it
    result: Any
    features: Iterable["Feature"]


def of_criticality(opened: OpenNetwork, frozen: "FrozenNetwork", source: "Source", client: Any) -> Study:
    from neo4j_frp.operations.criticality import CriticalityRequest
    from neo4j_frp.operations.ranking import RankingResult
    from neo4j_frp.report.links import find_links

    given = opened.given
    trips = ranking.read_demand(opened, file=given["demand"], query=given["demand_query"])
    request = CriticalityRequest.model_construct(sample=given["sample"], seed=given["seed"])
    solve = partial(
        frozen.criticality,
        given["demand_query"] or trips,
        request.options(),
        client=client,
        checkpoint=given["checkpoint"],
    )
    groups = find_links(source).as_groups(source.edge_ids)
    could_resume = given["checkpoint"] is not None and Path(given["checkpoint"]).is_file()
    try:
        result = solve(groups=groups)
    except StorageError:
        if groups is None or not could_resume:
            raise
        result = solve()  # the checkpoint may be of single edges, as that of `frp criticality` is
        choices.warning("The checkpoint is of single directions, so closing both is worked out afresh.")
    return Study("Critical links of", result, _by_link(RankingResult(frozen, request, result).as_features()))


def of_coverage(
    opened: OpenNetwork, frozen: "FrozenNetwork", source: "Source", facilities: list["Key"]
) -> Study:
    from neo4j_frp.operations.coverage import CoverageRequest, CoverageResult
    from neo4j_frp.report.links import find_links

    given = opened.given
    request = CoverageRequest.model_construct(
        facilities=facilities, max_cost=given["max_cost"], inbound=given["inbound"]
    )
    groups = find_links(source).as_groups(source.edge_ids)
    result = frozen.coverage(facilities, request.options(), population=given["population"], groups=groups)
    return Study("Coverage of", result, _by_link(CoverageResult(frozen, request, result).as_features()))


def of_loads(opened: OpenNetwork, frozen: "FrozenNetwork", client: Any) -> Study:
    from neo4j_frp.operations.loads import LoadsResult
    from neo4j_frp.operations.traffic import LocalOptions, Routed, TrafficRequest

    given = opened.given
    trips = ranking.read_demand(opened, file=given["demand"], query=given["demand_query"])
    request = TrafficRequest.model_construct(
        demand=trips or [],
        fail=given["fail"],
        both_directions=given["both_directions"],
        **traffic.capacity_fields(given["capacity"]),
    )
    groups = None  # beside a flag that makes something else fail, they only define those of --fail-group
    if not (given["fail_group"] and (given["both_directions"] or given["fail"] == "nodes")):
        groups = opened.groups(file=given["groups"], property_name=given["group_property"])
    options = request.options(LocalOptions(groups=groups))
    result = frozen.link_loads(given["demand_query"] or trips, options, client=client)
    return Study("Loads of", result, LoadsResult(Routed(frozen, options, result), request).as_features())


def _by_link(features: Iterable["Feature"]) -> Iterator["Feature"]:
    """A link is drawn once, along its first edge. Its group has only a number, which is left out."""
    from neo4j_frp.graph.features import link_feature

    for feature in features:
        if not feature.steps:  # a facility, or another node
            yield feature
            continue
        figures = {name: feature.properties[name] for name in _FIGURES}
        yield link_feature(feature.steps[0], {**figures, "edgeCount": len(feature.steps)})
