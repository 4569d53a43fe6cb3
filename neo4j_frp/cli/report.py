"""`frp report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Context, Option

from neo4j_frp.cli import failures, file_flags, flags, ranking
from neo4j_frp.cli.facilities import FACILITIES
from neo4j_frp.cli.network import NetworkName, OpenNetwork, dask_client, on_a_network, open_network
from neo4j_frp.cli.output import say
from neo4j_frp.errors import InputError

if TYPE_CHECKING:
    from neo4j_frp.analysis.routes.overview import ListedRoute
    from neo4j_frp.graph import Key

_ONLY_FOR_CRITICALITY = ("demand", "demand_query", "sample", "seed", "scheduler", "checkpoint")
_ONLY_FOR_COVERAGE = ("max_cost", "population", "inbound")


@on_a_network
@failures.with_failure_flags
@FACILITIES.with_flags
def report(
    context: Context,
    network: NetworkName,
    output: Annotated[Path, Option("--output", "-o", help="The HTML file to write.")] = Path("report.html"),
    route: Annotated[
        tuple[str, str] | None,
        Option(metavar="SOURCE TARGET", help="Show the detours of the route between these keys or names."),
    ] = None,
    coordinates: Annotated[
        str | None,
        Option(help="A file with id, x and y; for an oracle also a point property, or X,Y properties."),
    ] = None,
    coordinate_column: file_flags.CoordinateColumns = None,
    title: Annotated[str | None, Option(help="The page's heading.")] = None,
    demand: ranking.DemandFile = None,
    demand_column: file_flags.DemandColumns = None,
    demand_query: ranking.DemandQuery = None,
    sample: ranking.Sample = None,
    seed: flags.Seed = None,
    scheduler: flags.Scheduler = None,
    checkpoint: ranking.Checkpoint = None,
    max_cost: ranking.MaxCost = None,
    population: ranking.Population = None,
    inbound: ranking.Inbound = False,
) -> None:
    """Write one HTML file with the network coloured by criticality, or by coverage."""
    from neo4j_frp.operations import coverage, criticality
    from neo4j_frp.report.page import write_page

    if not output.parent.is_dir() or output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"Cannot write the report to {output}. Name an .html file in a folder that exists.")
    with open_network(network, context) as opened, dask_client(scheduler) as client:
        ends = None
        if route is not None:
            start, end = route
            ends = (opened.key(start), opened.key(end))
            opened.graph.keys.nodes(list(ends))  # refuses one that is not drawn, before the long work
        places = _read_coordinates(opened, coordinates)
        facilities = FACILITIES.optional(opened)
        _refuse_unused_flags(opened, shows_coverage=facilities is not None)
        failed = failures.read_failures(opened)
        network_now = opened.network.without(failed.edges, failed.nodes)
        stored_routes = _stored_routes(opened)

        result: Any
        if facilities is None:
            trips = ranking.read_demand(opened, file=demand, query=demand_query)
            request = criticality.CriticalityRequest.model_construct(demand=trips, sample=sample, seed=seed)
            local = criticality.LocalOptions(demand_query=demand_query, client=client, checkpoint=checkpoint)
            result = criticality.run(network_now, request, local).ranking
            default_title = f"Critical links of {Path(network).name}"
        else:
            failures.note_failed_facilities(opened, failed, facilities)
            coverage_request = coverage.CoverageRequest.model_construct(
                facilities=facilities, max_cost=max_cost, population_property=population, inbound=inbound
            )
            result = coverage.run(network_now, coverage_request).ranking
            default_title = f"Coverage of {Path(network).name}"
        write_page(
            output,
            result,
            route=ends,
            coordinates=places,
            title=title or default_title,
            note=failed.heading,
            stored_routes=stored_routes,
        )
    say(f"Wrote {output}.")


def _refuse_unused_flags(opened: OpenNetwork, *, shows_coverage: bool) -> None:
    given = opened.given
    for name in _ONLY_FOR_CRITICALITY if shows_coverage else _ONLY_FOR_COVERAGE:
        if given[name] is None or given[name] is False:
            continue
        flag = "--" + name.replace("_", "-")
        if shows_coverage:
            raise InputError(
                f"{flag} is for criticality, and with facilities a report shows coverage. Choose one."
            )
        raise InputError(f"{flag} is for coverage. Name the facilities with --facility, or leave it out.")
    if (given["groups"] or given["group_property"]) and not given["fail_group"]:
        raise InputError("A report shows single links, so groups are only for --fail-group. Leave them out.")


def _stored_routes(opened: OpenNetwork) -> list["ListedRoute"]:
    if opened.live is None:
        return []
    from neo4j_frp.database.routes.listing import read_routes_for_a_report

    return read_routes_for_a_report(opened.live.sync.server, opened.live.sync.name)


def _read_coordinates(opened: OpenNetwork, text: str | None) -> dict["Key", tuple[float, float]] | None:
    """The text names a file or, for an oracle, properties. `None` leaves a graph its own coordinates."""
    from neo4j_frp.formats.companions import read_coordinates
    from neo4j_frp.graph.tabular.node_table import NodeOptions

    if text and (opened.live is None or Path(text).is_file()):
        named = opened.given["coordinate_column"]
        columns = NodeOptions(
            **file_flags.named_columns(named, flag="--coordinate-column", roles=("key", "x", "y"))
        )
        return read_coordinates(text, opened.graph, encoding=opened.encoding, columns=columns)
    if opened.live is None:
        return None
    property_names = tuple(text.split(",")) if text else None
    return opened.live.freeze().coordinates(property_names)
