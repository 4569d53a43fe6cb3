"""`frp loads` and `frp alternates`."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, cast

from typer import Context, Option

from neo4j_frp.cli import failures, file_flags, flags, ranking, traffic
from neo4j_frp.cli.geojson import GeoJson, MapFile
from neo4j_frp.cli.network import NetworkName, OpenNetwork, dask_client, on_a_network, open_network
from neo4j_frp.cli.output import chosen_format, print_result, say
from neo4j_frp.errors import InputError, choices
from neo4j_frp.operations.printable import stored_line

if TYPE_CHECKING:
    from neo4j_frp.database.network import LiveNetwork

WHAT_IS_MODELLED = (
    "Traffic splits equally over shortest paths at each hop. There are no tunnels, no queueing and no "
    "congestion feedback."
)


@on_a_network
@failures.with_failure_flags
def loads(
    context: Context,
    network: NetworkName,
    demand: ranking.DemandFile = None,
    demand_column: file_flags.DemandColumns = None,
    demand_query: ranking.DemandQuery = None,
    capacity: traffic.Capacity = None,
    fail: flags.Fail = "edges",
    both_directions: ranking.BothDirections = False,
    set_weight: traffic.SetWeight = None,
    by_failure: Annotated[
        bool, Option("--failures", help="List the failures, each with its busiest link, and not the links.")
    ] = False,
    moved_onto: Annotated[
        str | None, Option(metavar="EDGE", help="List the demands that its worst failure moves onto a link.")
    ] = None,
    moved_by: Annotated[
        list[str] | None,
        Option(metavar="EDGE|NODE", help="With --moved-onto: this fails instead. Repeat for more."),
    ] = None,
    top: Annotated[
        int | None, Option(min=0, help="How many rows; by default 20 for people, and all for programs.")
    ] = None,
    write: ranking.Write = False,
    prefix: flags.Prefix = "frp",
    scheduler: flags.Scheduler = None,
    geojson: GeoJson = None,
    as_json: flags.AsJson = False,
    as_csv: flags.AsCsv = False,
) -> None:
    """Route a demand as an IP network does, and find which failure overloads which link."""
    from neo4j_frp.operations import write_loads
    from neo4j_frp.operations.load_failures import FailuresResult
    from neo4j_frp.operations.loads import LoadsResult
    from neo4j_frp.operations.moved_demands import MovedRequest, MovedResult
    from neo4j_frp.operations.traffic import LocalOptions, route_demand

    format = chosen_format(as_json=as_json, as_csv=as_csv)
    if not demand and not demand_query:
        raise InputError("Loads need a demand. Give --demand FILE, or for an oracle --demand-query.")
    if by_failure and moved_onto:
        raise InputError("Choose either --failures or --moved-onto.")
    if moved_by and not moved_onto:
        raise InputError("--moved-by needs --moved-onto. To see all loads during a failure, use --fail-edge.")

    with open_network(network, context) as opened, dask_client(scheduler) as client:
        map_file = MapFile(geojson, opened)
        failed = failures.read_failures(opened)
        if both_directions:
            _note_one_way_failures(opened, failed)
        supposed = traffic.with_weights(opened, set_weight)
        group_property, groups = _groups_that_fail(opened)
        fields = {
            "demand": ranking.read_demand(opened, file=demand, query=demand_query),
            "fail": fail,
            "group_property": group_property,
            "both_directions": both_directions,
            "top": top,
            **traffic.capacity_fields(capacity),
            **failed.fields,
        }
        moved_fields = _moved_fields(opened)
        local = LocalOptions(demand_query=demand_query, groups=groups, client=client)
        request = write_loads.WriteLoadsRequest.model_construct(prefix=prefix, **fields)
        if not write:
            routed = route_demand(supposed, request, local)
        elif opened.live is None:
            raise InputError(ranking.NEEDS_AN_ORACLE)
        else:
            routed = write_loads.run(cast("LiveNetwork", supposed), request, local).routed

        result: LoadsResult | FailuresResult | MovedResult
        if moved_onto:
            result = MovedResult(routed, MovedRequest.model_construct(**fields, **moved_fields))
        elif by_failure:
            result = FailuresResult(routed, request)
        else:
            result = LoadsResult(routed, request)
        result.shown = ranking.rows_to_show(top, format, hit=0)
        map_file.write(result.as_features(), failed)
        print_result(result, format, heading=traffic.scenario_heading(failed, set_weight))
        if write and format == "text":
            say(stored_line(prefix))


@on_a_network
@failures.with_failure_flags
def alternates(
    context: Context,
    network: NetworkName,
    protection: Annotated[
        Literal["node", "link", "none"] | None,
        Option(help="List only such pairs; by default none for people, and all pairs for programs."),
    ] = None,
    set_weight: traffic.SetWeight = None,
    top: Annotated[int, Option(min=0, help="How many rows to show to people.")] = 20,
    as_json: flags.AsJson = False,
    as_csv: flags.AsCsv = False,
) -> None:
    """Find which routers have a loop-free alternate (RFC 5286) for which targets."""
    from neo4j_frp.operations import alternates

    format = chosen_format(as_json=as_json, as_csv=as_csv)
    with open_network(network, context) as opened:
        failed = failures.read_failures(opened)
        request = alternates.AlternatesRequest.model_construct(protection=protection, **failed.fields)
        result = alternates.run(traffic.with_weights(opened, set_weight), request)
        result.top = top
        print_result(result, format, heading=traffic.scenario_heading(failed, set_weight))


def _groups_that_fail(opened: OpenNetwork) -> tuple[str | None, dict[str, Any] | None]:
    """The name of their property, or else those in a file.

    Beside a flag that makes something else fail, groups may still define those of `--fail-group`.
    """
    given = opened.given
    if given["fail_group"] and (given["both_directions"] or given["fail"] == "nodes"):
        return None, None
    return given["group_property"], opened.groups(file=given["groups"], property_name=None)


def _moved_fields(opened: OpenNetwork) -> dict[str, Any]:
    """Those of a `MovedRequest`. They are read before the long work."""
    given = opened.given
    if not given["moved_onto"]:
        return {}
    cause: list[Any]
    if given["fail"] == "nodes":
        cause = [opened.key(text) for text in given["moved_by"] or ()]
    else:
        cause = [failures.edge_named(opened, text, flag="--moved-by") for text in given["moved_by"] or ()]
    link = failures.edge_named(opened, given["moved_onto"], flag="--moved-onto")
    return {"link": link, "cause": cause or None}


def _note_one_way_failures(opened: OpenNetwork, failed: failures.Failures) -> None:
    """Someone who fails both directions of the other links may well expect that of `--fail-edge` too."""
    frozen = opened.frozen
    if not frozen.graph.directed or not opened.given["fail_edge"]:
        return
    closed = set(map(frozen.edge_ends, frozen.edge_names(frozen.edge_numbers(failed.edges))))
    if any((target, source) not in closed for source, target in closed):
        choices.warning("--fail-edge closes one direction, even with --both-directions. Repeat it for both.")
