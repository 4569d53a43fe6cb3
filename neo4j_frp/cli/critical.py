"""`frp criticality` and `report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Context, Option

from neo4j_frp.cli import options as o
from neo4j_frp.cli.network import Network, dask_client, groups_of, keys_named, on_a_network, opened
from neo4j_frp.cli.output import Format, chosen_format, number, print_json, print_records, say
from neo4j_frp.cli.rows import failure_names
from neo4j_frp.errors import InputError

if TYPE_CHECKING:
    from neo4j_frp.database.live import LiveOracle
    from neo4j_frp.graph import Graph

DemandFile = Annotated[
    Path | None, Option("--demand", help="TNTP trips, or CSV with source, target and volume.")
]
DemandQuery = Annotated[str | None, Option(help="Cypher that returns source, target and volume.")]
Sample = Annotated[int | None, Option(help="Without a demand: estimate all pairs from so many origins.")]
Checkpoint = Annotated[Path | None, Option(help="A file in which to keep progress, and to resume from.")]


@on_a_network
def criticality(
    context: Context,
    network: Network,
    demand: DemandFile = None,
    demand_query: DemandQuery = None,
    sample: Sample = None,
    seed: o.Seed = None,
    fail: Annotated[Literal["edges", "nodes"], Option(help="What fails.")] = "edges",
    faults: Annotated[int, Option(help="With 2, the worst sets of one or two failures.")] = 1,
    groups: o.GroupFile = None,
    group_property: o.GroupProperty = None,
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
    prefix: o.Prefix = "frp",
    scheduler: o.Scheduler = None,
    checkpoint: Checkpoint = None,
    as_json: o.AsJson = False,
    as_csv: o.AsCsv = False,
) -> None:
    """Rank failures by the demand that they cut off, and the extra cost to the rest."""
    format = chosen_format(as_json, as_csv)
    top = 20 if top is None and (format == "text" or hit) else top
    with opened(network, context.params) as (found, graph):
        options = {
            "fail": fail,
            "faults": faults,
            "top": top,
            "groups": groups_of(found, graph, context.params),
        }
        result = _sweep(found, graph, context.params, options | ({"prefix": prefix} if write else {}))
    _print(result, format, hit)
    if write and format == "text":
        say(f"Stored in the database under the prefix {prefix}.")


@on_a_network
def report(
    context: Context,
    network: Network,
    output: Annotated[Path, Option("--output", "-o", help="The HTML file to write.")] = Path("report.html"),
    route: Annotated[
        tuple[str, str] | None, Option(metavar="SOURCE TARGET", help="Show this route's detours.")
    ] = None,
    coordinates: Annotated[
        str | None,
        Option(help="A file with id, x and y; for an oracle also a point property, or X,Y properties."),
    ] = None,
    title: Annotated[str | None, Option(help="The page's heading.")] = None,
    demand: DemandFile = None,
    demand_query: DemandQuery = None,
    sample: Sample = None,
    seed: o.Seed = None,
    scheduler: o.Scheduler = None,
    checkpoint: Checkpoint = None,
) -> None:
    """Write one HTML file with the network coloured by criticality."""
    import neo4j_frp as frp
    from neo4j_frp.formats.companions import read_coordinates

    if not output.parent.is_dir() or output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"Cannot write the report to {output}. Name an .html file in a folder that exists.")
    with opened(network, context.params) as (found, graph):
        ends = keys_named(graph, *route or ())
        graph.keys.nodes(ends)
        if isinstance(found, frp.Graph) or (coordinates and Path(coordinates).is_file()):
            places = (
                read_coordinates(coordinates, graph, encoding=context.params["encoding"])
                if coordinates
                else None
            )
        else:
            places = found._coordinates(found._view(), tuple(coordinates.split(",")) if coordinates else None)
        result = _sweep(found, graph, context.params, {})
    heading = title or f"Critical links of {Path(network).name}"
    frp.write_report(
        output, result, route=(ends[0], ends[1]) if ends else None, coordinates=places, title=heading
    )
    say(f"Wrote {output}.")


def _sweep(
    network: "Graph | LiveOracle", graph: "Graph", given: dict[str, Any], options: dict[str, Any]
) -> Any:
    import neo4j_frp as frp

    if given["demand"] and given["demand_query"]:
        raise InputError("Choose either --demand or --demand-query.")
    demand: Any = (
        frp.read_demand(given["demand"], graph, encoding=given["encoding"])
        if given["demand"]
        else given["demand_query"]
    )
    with dask_client(given["scheduler"]) as client:
        options |= {name: given[name] for name in ("sample", "seed", "checkpoint")} | {"client": client}
        if not isinstance(network, frp.Graph):
            return (network.write_criticality if "prefix" in options else network.criticality)(
                demand, **options
            )
        if given["demand_query"] or "prefix" in options:
            raise InputError("--demand-query and --write are for an oracle. Leave them out.")
        return frp.criticality(network, demand, **options)


def _print(result: Any, format: Format, hit: int) -> None:
    graph, view = getattr(result, "_result", result)._sweep.graph, getattr(result, "_view", None)
    rows = []
    for row in result.rows():
        record = {"group": row.group} if row.group is not None else {}
        record |= {"failed": list(row.failed)}
        if result.fail == "edges":
            record["links"] = [
                list(graph.edge(view.snapshot.finder.row(e) if view else e)[:2]) for e in row.failed
            ]
        record |= {
            "lostDemand": row.lost_demand,
            "extraCost": row.extra_cost,
            "delayedDemand": row.delayed_demand,
        }
        rows.append(
            record | ({"hit": [trip._asdict() for trip in result.hit(row.failed, hit)]} if hit else {})
        )
    if format == "json":
        print_json({"demand": result.demand, "unreachableDemand": result.unreachable_demand, "rows": rows})
        return
    if format == "text":
        say(f"Demand: {result.demand}.")
        rows = [_for_people(row) for row in rows]
    print_records(format, list(rows[0]) if rows else ["failed", "lostDemand", "extraCost"], rows)
    if result.unreachable_demand and format == "text":
        say(f"A volume of {number(result.unreachable_demand)} has no route even now, and is left out.")


def _for_people(row: dict[str, Any]) -> dict[str, Any]:
    shown = {
        "failed": row.get("group") or failure_names(row),
        "cut off": row["lostDemand"],
        "extra cost": row["extraCost"],
    }
    shown |= {"delayed": row["delayedDemand"]} if row["delayedDemand"] is not None else {}
    return shown | (
        {"hit": ", ".join(f"{trip['source']} > {trip['target']}" for trip in row["hit"])}
        if "hit" in row
        else {}
    )
