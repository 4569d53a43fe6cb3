"""`frp criticality` and `report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Context, Option

from neo4j_frp.cli import file_flags, flags
from neo4j_frp.cli.network import NetworkName, OpenNetwork, dask_client, on_a_network, open_network
from neo4j_frp.cli.output import chosen_format, print_result, say
from neo4j_frp.errors import InputError

if TYPE_CHECKING:
    from neo4j_frp.graph import Key

DemandFile = Annotated[
    Path | None, Option("--demand", help="TNTP trips, or CSV with source, target and volume.")
]
DemandQuery = Annotated[str | None, Option(help="Cypher that returns source, target and volume.")]
Sample = Annotated[int | None, Option(help="Without a demand: estimate all pairs from so many origins.")]
Checkpoint = Annotated[Path | None, Option(help="A file in which to keep progress, and to resume from.")]

_ROWS_FOR_PEOPLE = 20
_NEEDS_AN_ORACLE = "--demand-query and --write are for an oracle. Leave them out."


@on_a_network
def criticality(
    context: Context,
    network: NetworkName,
    demand: DemandFile = None,
    demand_column: file_flags.DemandColumns = None,
    demand_query: DemandQuery = None,
    sample: Sample = None,
    seed: flags.Seed = None,
    fail: flags.Fail = "edges",
    faults: Annotated[int, Option(help="With 2, the worst sets of one or two failures.")] = 1,
    groups: flags.GroupFile = None,
    group_column: file_flags.GroupColumns = None,
    group_property: flags.GroupProperty = None,
    both_directions: Annotated[
        bool, Option("--both-directions", help="Fail all links between two nodes together.")
    ] = False,
    top: Annotated[
        int | None, Option(help="How many rows; by default 20 for people, and all for programs.")
    ] = None,
    hit: Annotated[
        int, Option(min=0, help="For each row, list so many of the trips that it hurts most.")
    ] = 0,
    write: Annotated[bool, Option("--write", help="Store it in the database.")] = False,
    prefix: flags.Prefix = "frp",
    scheduler: flags.Scheduler = None,
    checkpoint: Checkpoint = None,
    as_json: flags.AsJson = False,
    as_csv: flags.AsCsv = False,
) -> None:
    """Rank failures by the demand that they cut off, and the extra cost to the rest."""
    from neo4j_frp.operations import criticality, write_criticality

    format = chosen_format(as_json=as_json, as_csv=as_csv)
    if top is None and (format == "text" or hit):
        top = _ROWS_FOR_PEOPLE
    with open_network(network, context) as opened, dask_client(scheduler) as client:
        local = criticality.LocalOptions(
            demand_query=demand_query,
            groups=opened.groups(file=groups, property_name=group_property, both_directions=both_directions),
            client=client,
            checkpoint=checkpoint,
        )
        request = write_criticality.WriteCriticalityRequest.model_construct(
            demand=_read_demand(opened, file=demand, query=demand_query),
            fail=fail,
            faults=faults,
            top=top,
            sample=sample,
            seed=seed,
            hit=hit,
            prefix=prefix,
        )
        if not write:
            result = criticality.run(opened.network, request, local)
        elif opened.live is None:
            raise InputError(_NEEDS_AN_ORACLE)
        else:
            result = write_criticality.run(opened.live, request, local)
        result.groups_are_two_way = both_directions
        print_result(result, format)


@on_a_network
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
    demand: DemandFile = None,
    demand_column: file_flags.DemandColumns = None,
    demand_query: DemandQuery = None,
    sample: Sample = None,
    seed: flags.Seed = None,
    scheduler: flags.Scheduler = None,
    checkpoint: Checkpoint = None,
) -> None:
    """Write one HTML file with the network coloured by criticality."""
    from neo4j_frp.operations import criticality
    from neo4j_frp.report import write_report

    if not output.parent.is_dir() or output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"Cannot write the report to {output}. Name an .html file in a folder that exists.")
    with open_network(network, context) as opened, dask_client(scheduler) as client:
        ends = None
        if route is not None:
            start, end = route
            ends = (opened.key(start), opened.key(end))
            opened.graph.keys.nodes(list(ends))  # refuses one that is not drawn, before the long work
        places = _read_coordinates(opened, coordinates)
        request = criticality.CriticalityRequest.model_construct(
            demand=_read_demand(opened, file=demand, query=demand_query), sample=sample, seed=seed
        )
        local = criticality.LocalOptions(demand_query=demand_query, client=client, checkpoint=checkpoint)
        ranking: Any = criticality.run(opened.network, request, local).ranking
        if not title:
            title = f"Critical links of {Path(network).name}"
        write_report(output, ranking, route=ends, coordinates=places, title=title)
    say(f"Wrote {output}.")


def _read_demand(opened: OpenNetwork, *, file: Path | None, query: str | None) -> list[Any] | None:
    """The trips in the file, if one is given. A query is only checked here."""
    if file and query:
        raise InputError("Choose either --demand or --demand-query.")
    if query and opened.live is None:
        raise InputError(_NEEDS_AN_ORACLE)
    if file:
        return opened.demand(file)
    return None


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
