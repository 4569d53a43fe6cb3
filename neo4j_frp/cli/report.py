"""`frp report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Context, Option

from neo4j_frp.cli import failures, file_flags, flags, ranking, report_studies, traffic
from neo4j_frp.cli.facilities import FACILITIES
from neo4j_frp.cli.geojson import GeoJson, MapFile
from neo4j_frp.cli.network import NetworkName, OpenNetwork, dask_client, on_a_network, open_network
from neo4j_frp.cli.output import say
from neo4j_frp.errors import InputError, choices

if TYPE_CHECKING:
    from neo4j_frp.analysis.routes.overview import ListedRoute
    from neo4j_frp.operations.network import FrozenNetwork
    from neo4j_frp.report.source import Source

# The flags that only some kinds of report take.
_KINDS_BY_FLAG = {
    **dict.fromkeys(("demand", "demand_query", "scheduler"), ("criticality", "loads")),
    **dict.fromkeys(("sample", "seed", "checkpoint"), ("criticality",)),
    **dict.fromkeys(("max_cost", "population", "inbound"), ("coverage",)),
    **dict.fromkeys(("capacity", "loads"), ("loads",)),
}
_WHY_NOT = {
    "criticality": ". Name the facilities with --facility, or leave it out.",
    "coverage": ", and with facilities a report shows coverage. Choose one.",
    "loads": ", and with --capacity or --loads a report shows loads. Choose one.",
}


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
    title: Annotated[str | None, Option(help="The page's heading.")] = None,
    unit: Annotated[str | None, Option(help="What the weights measure, such as min or km.")] = None,
    geojson: GeoJson = None,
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
    capacity: traffic.Capacity = None,
    loads: Annotated[
        bool, Option("--loads", help="Show the demand's loads, even without --capacity.")
    ] = False,
    fail: flags.Fail = "edges",
    both_directions: ranking.BothDirections = False,
    set_weight: traffic.SetWeight = None,
) -> None:
    """Write one HTML file with findings and a map: of critical links, of coverage, or of loads."""
    from neo4j_frp.report.page import with_unit, write_page

    if not output.parent.is_dir() or output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"Cannot write the report to {output}. Name an .html file in a folder that exists.")
    with open_network(network, context) as opened, dask_client(scheduler) as client:
        map_file = MapFile(geojson, opened)
        ends = None
        if route is not None:
            start, end = route
            ends = (opened.key(start), opened.key(end))
            opened.graph.keys.nodes(list(ends))  # refuses one that is not drawn, before the long work
        facilities = FACILITIES.optional(opened)
        kind = _kind_of_report(opened, has_facilities=facilities is not None)
        failed = failures.read_failures(opened)
        frozen = traffic.with_weights(opened, set_weight).without(failed.edges, failed.nodes).freeze()
        source = with_unit(_source(opened, frozen), unit)
        stored_routes = _stored_routes(opened)

        if facilities is not None:
            failures.note_failed_facilities(opened, failed, facilities)
            study = report_studies.of_coverage(opened, frozen, source, facilities)
        elif kind == "loads":
            study = report_studies.of_loads(opened, frozen, client)
        else:
            study = report_studies.of_criticality(opened, frozen, source, client)
        if source.unit is None and kind != "loads":
            choices.warning("The report's costs have no unit. Give one with --unit, such as min or km.")
        write_page(
            output,
            study.result,
            source,
            route=ends,
            title=title or f"{study.heading} {_short_name(opened, network)}",
            note=traffic.scenario_heading(failed, set_weight),
            stored_routes=stored_routes,
        )
        map_file.write(study.features, failed)
    say(f"Wrote {output}.")


def _source(opened: OpenNetwork, frozen: "FrozenNetwork") -> "Source":
    from neo4j_frp.report.source import source_of_graph, source_of_oracle

    if opened.live is None:
        return source_of_graph(opened.graph, opened.positions)
    return source_of_oracle(frozen, opened.positions)


def _short_name(opened: OpenNetwork, network: str) -> str:
    """An extract from OpenStreetMap is named after its place, as in monaco.osm.pbf."""
    name = Path(network).name
    if opened.live is not None or opened.geography.credit is None:
        return name
    place = name.split(".")[0].removesuffix("-latest")
    return place[:1].upper() + place[1:] or name


def _kind_of_report(opened: OpenNetwork, *, has_facilities: bool) -> str:
    """Flags that this kind has no use for are refused."""
    given = opened.given
    kind = "criticality"
    if has_facilities:
        kind = "coverage"
    elif given["loads"] or given["capacity"] is not None:
        kind = "loads"

    for name, kinds in _KINDS_BY_FLAG.items():
        if given[name] is not None and given[name] is not False and kind not in kinds:
            flag = "--" + name.replace("_", "-")
            raise InputError(f"{flag} is for {kinds[0]}{_WHY_NOT[kind]}")
    if kind == "loads":
        if not (given["demand"] or given["demand_query"]):
            raise InputError("Loads need a demand. Give --demand FILE, or for an oracle --demand-query.")
    elif given["fail"] == "nodes":
        raise InputError("--fail nodes is for loads. Add --capacity or --loads, or leave it out.")
    elif (given["groups"] or given["group_property"]) and not given["fail_group"]:
        raise InputError(
            "But for loads, a report shows single links, so groups are only for --fail-group. Leave them out."
        )
    return kind


def _stored_routes(opened: OpenNetwork) -> list["ListedRoute"]:
    if opened.live is None:
        return []
    from neo4j_frp.database.routes.listing import read_routes_for_a_report

    return read_routes_for_a_report(opened.live.sync.server, opened.live.sync.name)
