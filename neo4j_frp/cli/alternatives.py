"""`frp paths`, `prices` and `tables`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from neo4j_frp.cli import file_flags, flags
from neo4j_frp.cli.network import End, NetworkName, Start, dask_client, on_a_network, open_network
from neo4j_frp.cli.output import chosen_format, print_result
from neo4j_frp.errors import InputError


@on_a_network
def paths(
    context: Context,
    network: NetworkName,
    start: Start,
    end: End,
    k: Annotated[int, Option("-k", "--k", help="How many routes at most.")] = 3,
    max_cost: Annotated[float | None, Option(help="Leave out routes that cost more.")] = None,
    time_limit: Annotated[float | None, Option(help="Stop after so many seconds.")] = None,
    as_json: flags.AsJson = False,
    as_csv: flags.AsCsv = False,
) -> None:
    """List the shortest loopless routes, cheapest first."""
    from neo4j_frp.operations import paths

    format = chosen_format(as_json=as_json, as_csv=as_csv)
    with open_network(network, context) as opened:
        request = paths.PathsRequest.model_construct(
            source=opened.key(start), target=opened.key(end), k=k, max_cost=max_cost, time_limit=time_limit
        )
        result = paths.run(opened.network, request)
        print_result(result, format)


@on_a_network
def prices(
    context: Context,
    network: NetworkName,
    start: Start,
    end: End,
    write: Annotated[bool, Option("--write", help="Store them, with the rest of the route's table.")] = False,
    prefix: flags.Prefix = "frp",
    as_json: flags.AsJson = False,
    as_csv: flags.AsCsv = False,
) -> None:
    """Show the Vickrey price of each link of a route: the most it could charge and stay on it."""
    from neo4j_frp.operations import prices, write_table

    format = chosen_format(as_json=as_json, as_csv=as_csv)
    with open_network(network, context) as opened:
        request = write_table.WriteTableRequest.model_construct(
            source=opened.key(start), target=opened.key(end), prefix=prefix
        )
        if not write:
            result = prices.run(opened.network, request)
        elif opened.live is None:
            raise InputError("--write is for an oracle. Leave it out.")
        else:
            written = write_table.run(opened.live, request)
            result = prices.PricesResult(written.frozen, written.table)
        print_result(result, format)


@on_a_network
def tables(
    context: Context,
    network: NetworkName,
    pairs: Annotated[Path, Argument(help="A CSV file with a source and a target in each row.")],
    pair_column: file_flags.PairColumns = None,
    fail: flags.Fail = "edges",
    faults: flags.Faults = 1,
    scheduler: flags.Scheduler = None,
    as_json: flags.AsJson = False,
    as_csv: flags.AsCsv = False,
) -> None:
    """Show what each failure costs, for many pairs."""
    from neo4j_frp.operations import tables

    format = chosen_format(as_json=as_json, as_csv=as_csv)
    with open_network(network, context) as opened, dask_client(scheduler) as client:
        request = tables.TablesRequest.model_construct(pairs=opened.pairs(pairs), faults=faults, fail=fail)
        result = tables.run(opened.network, request, client=client)
        print_result(result, format)
