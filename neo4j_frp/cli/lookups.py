"""`frp route` and `table`, on an oracle in the database or on a file."""

from typing import Annotated

from typer import Context, Option

from neo4j_frp.cli import failures, flags
from neo4j_frp.cli.geojson import GeoJson, MapFile
from neo4j_frp.cli.network import End, NetworkName, Start, on_a_network, open_network
from neo4j_frp.cli.output import chosen_format, print_result
from neo4j_frp.errors import choices


@on_a_network
@failures.with_failure_flags
def route(
    context: Context,
    network: NetworkName,
    start: Start,
    end: End,
    max_staleness: flags.MaxStaleness = 0,
    geojson: GeoJson = None,
    as_json: flags.AsJson = False,
    as_csv: flags.AsCsv = False,
) -> None:
    """Find the shortest route that avoids some failures."""
    from neo4j_frp.operations import route
    from neo4j_frp.operations.distance import LookupRequest

    format = chosen_format(as_json=as_json, as_csv=as_csv)
    with open_network(network, context, max_staleness=max_staleness) as opened:
        map_file = MapFile(geojson, opened)
        source = opened.key(start)
        target = opened.key(end)
        failed = failures.read_failures(opened)
        request = LookupRequest.model_construct(source=source, target=target, **failed.fields)
        result = route.run(opened.network, request)
        if result.route is None:
            failures.note_failed_ends(opened, failed, source=source, target=target)
        map_file.write(result.as_features(), failed)
        print_result(result, format)


@on_a_network
@failures.with_failure_flags
def table(
    context: Context,
    network: NetworkName,
    start: Start,
    end: End,
    fail: flags.Fail = "edges",
    faults: flags.Faults = 1,
    top: Annotated[int, Option(min=0, help="How many of the worst sets of failures to show.")] = 10,
    engine: Annotated[
        str, Option(help="auto, trees, cubic, interval, hierarchy or weimann-yuster.")
    ] = "auto",
    memory_limit: flags.MemoryLimit = None,
    interval_size: Annotated[int | None, Option(help="For interval: the nodes in each.")] = None,
    error_probability: flags.ErrorProbability = None,
    alpha: flags.Alpha = None,
    seed: flags.Seed = None,
    write: Annotated[
        bool | None,
        Option(
            help="Store an oracle's table on the route in Neo4j. That is the default, unless something fails."
        ),
    ] = None,
    prefix: flags.Prefix = "frp",
    geojson: GeoJson = None,
    as_json: flags.AsJson = False,
    as_csv: flags.AsCsv = False,
) -> None:
    """Show what each failure on a route costs, and the way round it."""
    from neo4j_frp.operations import table, write_table

    format = chosen_format(as_json=as_json, as_csv=as_csv)
    with open_network(network, context) as opened:
        map_file = MapFile(geojson, opened)
        source = opened.key(start)
        target = opened.key(end)
        failed = failures.read_failures(opened)
        request = write_table.WriteTableRequest.model_construct(
            source=source,
            target=target,
            faults=faults,
            fail=fail,
            engine=engine,
            memory_limit=memory_limit,
            interval_size=interval_size,
            error_probability=error_probability,
            alpha=alpha,
            seed=seed,
            prefix=prefix,
            **failed.fields,
        )
        if write is None and opened.live is not None:
            write = not failed.descriptions
            if not write:
                choices.warning("The table is not stored, since it holds only under the --fail- flags.")
        result: table.TableResult
        if write and opened.live is not None:
            result = write_table.run(opened.live, request)
        else:
            result = table.run(opened.network, request)
        result.top = top
        failures.note_failed_ends(opened, failed, source=source, target=target)
        map_file.write(result.as_features(), failed)
        print_result(result, format, heading=failed.heading)
