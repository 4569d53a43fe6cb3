"""`frp paths`, `disjoint`, `prices` and `tables`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Context, Option

from neo4j_frp.cli import file_flags, flags
from neo4j_frp.cli.failures import note_failed_ends, read_failures, with_failure_flags
from neo4j_frp.cli.geojson import GeoJson, MapFile
from neo4j_frp.cli.network import End, NetworkName, Start, dask_client, on_a_network, open_network
from neo4j_frp.cli.output import chosen_format, print_result
from neo4j_frp.errors import InputError


@on_a_network
@with_failure_flags
def paths(
    context: Context,
    network: NetworkName,
    start: Start,
    end: End,
    k: Annotated[int, Option("-k", "--k", help="How many routes at most.")] = 3,
    max_cost: Annotated[float | None, Option(help="Leave out routes that cost more.")] = None,
    time_limit: Annotated[float | None, Option(help="Stop after so many seconds.")] = None,
    geojson: GeoJson = None,
    as_json: flags.AsJson = False,
    as_csv: flags.AsCsv = False,
) -> None:
    """List the shortest loopless routes, cheapest first."""
    from neo4j_frp.operations import paths

    format = chosen_format(as_json=as_json, as_csv=as_csv)
    with open_network(network, context) as opened:
        map_file = MapFile(geojson, opened)
        source = opened.key(start)
        target = opened.key(end)
        failed = read_failures(opened)
        request = paths.PathsRequest.model_construct(
            source=source, target=target, k=k, max_cost=max_cost, time_limit=time_limit, **failed.fields
        )
        result = paths.run(opened.network, request)
        note_failed_ends(opened, failed, source=source, target=target)
        map_file.write(result.as_features(), failed)
        print_result(result, format, heading=failed.heading)


@on_a_network
@with_failure_flags
def disjoint(
    context: Context,
    network: NetworkName,
    start: Start,
    end: End,
    k: Annotated[int, Option("-k", "--k", min=1, help="How many routes at most.")] = 2,
    disjoint: Annotated[Literal["edges", "nodes"], Option(help="What the routes may not share.")] = "edges",
    groups: flags.GroupFile = None,
    group_property: flags.GroupProperty = None,
    geojson: GeoJson = None,
    as_json: flags.AsJson = False,
    as_csv: flags.AsCsv = False,
) -> None:
    """Find routes that share no link, or no node, and say which groups they still share."""
    from neo4j_frp.operations.disjoint import DisjointRequest, run

    format = chosen_format(as_json=as_json, as_csv=as_csv)
    with open_network(network, context) as opened:
        map_file = MapFile(geojson, opened)
        source = opened.key(start)
        target = opened.key(end)
        failed = read_failures(opened)
        request = DisjointRequest.model_construct(
            source=source, target=target, k=k, disjoint=disjoint, **failed.fields
        )
        result = run(opened.network, request, groups=opened.groups(file=groups, property_name=group_property))
        note_failed_ends(opened, failed, source=source, target=target)
        map_file.write(result.as_features(), failed)
        print_result(result, format, heading=failed.heading)


@on_a_network
@with_failure_flags
def prices(
    context: Context,
    network: NetworkName,
    start: Start,
    end: End,
    write: Annotated[bool, Option("--write", help="Store them, with the rest of the route's table.")] = False,
    prefix: flags.Prefix = "frp",
    geojson: GeoJson = None,
    as_json: flags.AsJson = False,
    as_csv: flags.AsCsv = False,
) -> None:
    """Show the Vickrey price of each link of a route: the most it could charge and stay on it."""
    from neo4j_frp.operations import prices, write_table

    format = chosen_format(as_json=as_json, as_csv=as_csv)
    with open_network(network, context) as opened:
        map_file = MapFile(geojson, opened)
        source = opened.key(start)
        target = opened.key(end)
        failed = read_failures(opened)
        request = write_table.WriteTableRequest.model_construct(
            source=source, target=target, prefix=prefix, **failed.fields
        )
        if not write:
            result = prices.run(opened.network, request)
        elif opened.live is None:
            raise InputError("--write is for an oracle. Leave it out.")
        else:
            written = write_table.run(opened.live, request)
            result = prices.PricesResult(written.frozen, written.table)
        note_failed_ends(opened, failed, source=source, target=target)
        map_file.write(result.as_features(), failed)
        print_result(result, format, heading=failed.heading)


@on_a_network
@with_failure_flags
def tables(
    context: Context,
    network: NetworkName,
    pairs: Annotated[Path, Argument(help="A CSV file with a source and a target in each row.")],
    pair_column: file_flags.PairColumns = None,
    fail: flags.Fail = "edges",
    faults: flags.Faults = 1,
    scheduler: flags.Scheduler = None,
    geojson: GeoJson = None,
    as_json: flags.AsJson = False,
    as_csv: flags.AsCsv = False,
) -> None:
    """Show what each failure costs, for many pairs."""
    from neo4j_frp.operations import tables

    format = chosen_format(as_json=as_json, as_csv=as_csv)
    with open_network(network, context) as opened, dask_client(scheduler) as client:
        map_file = MapFile(geojson, opened)
        failed = read_failures(opened)
        request = tables.TablesRequest.model_construct(
            pairs=opened.pairs(pairs), faults=faults, fail=fail, **failed.fields
        )
        result = tables.run(opened.network, request, client=client)
        map_file.write(result.as_features(), failed)
        print_result(result, format, heading=failed.heading)
