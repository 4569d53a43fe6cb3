"""`frp route` and `table`, on an oracle in the database or on a file."""

import math
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Context, Option

from neo4j_frp.cli import options as o
from neo4j_frp.cli.network import End, Network, Start, edge_named, groups_of, keys_named, on_a_network, opened
from neo4j_frp.cli.output import chosen_format, print_csv, print_json, print_table, say
from neo4j_frp.cli.rows import headline, print_rows
from neo4j_frp.errors import NotFoundError, short_repr, suggest

if TYPE_CHECKING:
    from neo4j_frp.database.live import LiveTable
    from neo4j_frp.tables import Table


_TABLE_OPTIONS = ("memory_limit", "interval_size", "error_probability", "alpha", "seed")


@on_a_network
def route(
    context: Context,
    network: Network,
    start: Start,
    end: End,
    fail_edge: Annotated[
        list[str] | None,
        Option(help="FROM,TO, or an element id, or in a file a 0-based position. Repeat for more."),
    ] = None,
    fail_node: Annotated[list[str] | None, Option(help="A node's key. Repeat for more.")] = None,
    fail_group: Annotated[list[str] | None, Option(help="A group's name. Repeat for more.")] = None,
    groups: o.GroupFile = None,
    group_property: o.GroupProperty = None,
    max_staleness: o.MaxStaleness = 0,
    as_json: o.AsJson = False,
    as_csv: o.AsCsv = False,
) -> None:
    """Find the shortest route that avoids some failures."""
    from neo4j_frp import Graph, build_oracle

    format = chosen_format(as_json, as_csv)
    with opened(network, context.params) as (live, graph):
        s, t = keys_named(graph, start, end)
        oracle: Any = build_oracle(live, "search") if isinstance(live, Graph) else live
        edges = [edge_named(graph, text) for text in fail_edge or ()]
        known = groups_of(live, graph, context.params) or {}
        for name in fail_group or ():
            if name not in known:
                near = suggest(name, known) or " Define it with --groups or --group-property."
                raise NotFoundError(f"There is no group {short_repr(name)}.{near}")
            edges += known[name]
        found = oracle.route(s, t, edges, keys_named(graph, *fail_node or ()))

    distance, nodes, edges = found or (math.inf, [], [])
    steps = [
        {"index": index, "from": u, "to": v, "edge": edge}
        for index, ((u, v), edge) in enumerate(zip(pairwise(nodes), edges, strict=True))
    ]
    if format == "json":
        ends = {"source": s, "target": t, "reachable": bool(found)}
        print_json(ends | {"distance": distance, "nodes": nodes, "edges": edges})
    elif format == "csv":
        print_csv(
            ["index", "from", "to", "edge", "distance"], [step | {"distance": distance} for step in steps]
        )
    else:
        say(headline(s, t, distance, len(steps)))
        if steps:
            print_table(["index", "from", "to", "edge"], steps)


@on_a_network
def table(
    context: Context,
    network: Network,
    start: Start,
    end: End,
    fail: Annotated[Literal["edges", "nodes"], Option(help="What fails.")] = "edges",
    faults: Annotated[int, Option(help="The most failures in a row.")] = 1,
    top: Annotated[int, Option(min=0, help="How many of the worst sets of failures to show.")] = 10,
    engine: Annotated[
        str, Option(help="auto, trees, cubic, interval, hierarchy or weimann-yuster.")
    ] = "auto",
    memory_limit: o.MemoryLimit = None,
    interval_size: Annotated[int | None, Option(help="For interval: the nodes in each.")] = None,
    error_probability: o.ErrorProbability = None,
    alpha: o.Alpha = None,
    seed: o.Seed = None,
    write: Annotated[bool, Option(help="Store an oracle's table on the route in Neo4j.")] = True,
    prefix: o.Prefix = "frp",
    as_json: o.AsJson = False,
    as_csv: o.AsCsv = False,
) -> None:
    """Show what each failure on a route costs, and the way round it."""
    from neo4j_frp import Graph, replacement_paths

    format = chosen_format(as_json, as_csv)
    options = {name: context.params[name] for name in _TABLE_OPTIONS}
    found: Table | LiveTable
    with opened(network, context.params) as (live, graph):
        s, t = keys_named(graph, start, end)
        if isinstance(live, Graph):
            found, write = replacement_paths(live, s, t, faults, fail, engine, **options), False
        elif write:
            found = live.write_replacement_paths(s, t, prefix, faults, fail, engine, **options)
        else:
            found = live.replacement_paths(s, t, faults, fail, engine, **options)
    print_rows(found, format, top)
    if write and format == "text":
        say(f"Stored in the database under the prefix {prefix}.")
