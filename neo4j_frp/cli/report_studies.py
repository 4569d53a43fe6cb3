"""The three analyses that `frp report` can draw, each run as the command's flags say.

A criticality or a coverage closes each of the report's links whole, so that it need not be worked out twice.
"""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from neo4j_frp.cli import ranking, traffic
from neo4j_frp.cli.network import OpenNetwork

if TYPE_CHECKING:
    from neo4j_frp.graph import Key
    from neo4j_frp.graph.features import Feature
    from neo4j_frp.operations.network import FrozenNetwork
    from neo4j_frp.report.source import Source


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
    result = frozen.criticality(
        given["demand_query"] or trips,
        request.options(),
        groups=find_links(source).as_groups(source.edge_ids),
        client=client,
        checkpoint=given["checkpoint"],
    )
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
    """The groups are only the report's numbers for its links."""
    for feature in features:
        yield feature._replace(
            properties={name: value for name, value in feature.properties.items() if name != "group"}
        )
