"""`frp paths`, `prices` and `tables`."""

import math
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Context, Option

from neo4j_frp.cli import options as o
from neo4j_frp.cli.network import End, Network, Start, dask_client, keys_named, on_a_network, opened
from neo4j_frp.cli.output import chosen_format, print_records, say
from neo4j_frp.cli.rows import bypass, headline, in_words
from neo4j_frp.errors import InputError


@on_a_network
def paths(
    context: Context,
    network: Network,
    start: Start,
    end: End,
    k: Annotated[int, Option("-k", "--k", help="How many routes at most.")] = 3,
    max_cost: Annotated[float | None, Option(help="Leave out routes that cost more.")] = None,
    time_limit: Annotated[float | None, Option(help="Stop after so many seconds.")] = None,
    as_json: o.AsJson = False,
    as_csv: o.AsCsv = False,
) -> None:
    """List the shortest loopless routes, cheapest first."""
    import neo4j_frp as frp

    format, limits = chosen_format(as_json, as_csv), {"max_cost": max_cost, "time_limit": time_limit}
    with opened(network, context.params) as (found, graph):
        s, t = keys_named(graph, start, end)
        routes: list[Any] = (
            frp.k_shortest_paths(found, s, t, k, **limits)
            if isinstance(found, frp.Graph)
            else found.k_shortest_paths(s, t, k, **limits)
        )
    rows = [{"index": index, **route._asdict()} for index, route in enumerate(routes)]
    if format != "text":
        print_records(format, ["index", "distance", "nodes", "edges"], rows)
    elif not rows:
        say(f"No such route leads from {s} to {t}.")
    else:
        for row in rows:
            row |= {
                "links": len(row["edges"]),
                "by": bypass(routes[0].nodes, row["nodes"]) if row["index"] else "the best route",
            }
        print_records(format, ["index", "distance", "links", "by"], rows)


@on_a_network
def prices(
    context: Context,
    network: Network,
    start: Start,
    end: End,
    write: Annotated[bool, Option("--write", help="Store them, with the rest of the route's table.")] = False,
    prefix: o.Prefix = "frp",
    as_json: o.AsJson = False,
    as_csv: o.AsCsv = False,
) -> None:
    """Show the Vickrey price of each link of a route: the most it could charge and stay on it."""
    import neo4j_frp as frp

    format = chosen_format(as_json, as_csv)
    with opened(network, context.params) as (found, graph):
        s, t = keys_named(graph, start, end)
        if isinstance(found, frp.Graph):
            if write:
                raise InputError("--write is for an oracle. Leave it out.")
            table = frp.replacement_paths(found, s, t)
            names: list[Any] = table.route.edges if table.route else []
        else:
            live = found.write_replacement_paths(s, t, prefix) if write else found.replacement_paths(s, t)
            table, names = live._table, live.route.edges if live.route else []
    distance, nodes, _ = table.route or (math.inf, [], [])
    rows = []
    for index, (row, edge, (u, v)) in enumerate(zip(table.rows(), names, pairwise(nodes), strict=True)):
        weight = table._graph.edge(int(row.failed[0]))[2]
        price = "monopoly" if format == "text" and not row.reachable else weight + row.delta
        rows.append(
            {
                "index": index,
                "from": u,
                "to": v,
                "edge": edge,
                "weight": weight,
                "price": price,
                "monopoly": not row.reachable,
            }
        )
    if format == "text":
        say(headline(s, t, distance, len(rows)))
    print_records(
        format, ["index", "from", "to", "weight", "price", *["monopoly", "edge"] * (format != "text")], rows
    )


@on_a_network
def tables(
    context: Context,
    network: Network,
    pairs: Annotated[Path, Argument(help="A CSV file with a source and a target in each row.")],
    fail: Annotated[Literal["edges", "nodes"], Option(help="What fails.")] = "edges",
    faults: Annotated[int, Option(help="The most failures in a row.")] = 1,
    scheduler: o.Scheduler = None,
    as_json: o.AsJson = False,
    as_csv: o.AsCsv = False,
) -> None:
    """Show what each failure costs, for many pairs."""
    import neo4j_frp as frp
    from neo4j_frp.formats.companions import read_pairs

    format, ids = chosen_format(as_json, as_csv), None
    with opened(network, context.params) as (found, graph), dask_client(scheduler) as client:
        if not isinstance(found, frp.Graph):
            graph, ids = (snapshot := found._view().snapshot).open_graph, snapshot.element_ids
        wanted, rows = read_pairs(pairs, graph, encoding=context.params["encoding"]), []
        for (s, t), table in zip(
            wanted, frp.replacement_rows(graph, wanted, faults, fail, client=client), strict=True
        ):
            for row in table:
                failed = (
                    [ids[int(e)].decode() for e in row.failed]
                    if ids is not None and fail == "edges"
                    else list(row.failed)
                )
                links = (
                    {"links": [list(graph.edge(int(e))[:2]) for e in row.failed]} if fail == "edges" else {}
                )
                rows.append({"source": s, "target": t, **row._asdict(), "failed": failed, **links})
    if format == "text":
        print_records(format, ["source", "target", "failed", "distance", "delta"], list(map(in_words, rows)))
    else:
        failures = ["failed", *["links"] * (fail == "edges")]
        print_records(format, ["source", "target", *failures, "reachable", "distance", "delta"], rows)
