"""`frp route` and `table`, on an oracle in the database or on a file."""

import csv
import math
import os
import re
from collections.abc import Container, Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Context, Option

from neo4j_frp.cli import options as o
from neo4j_frp.cli.output import chosen_format, print_csv, print_json, print_table, say
from neo4j_frp.cli.rows import headline, print_rows
from neo4j_frp.errors import InputError

if TYPE_CHECKING:
    from neo4j_frp.database.live import LiveOracle, LiveTable
    from neo4j_frp.graph import Graph, Key
    from neo4j_frp.tables import Table

Network = Annotated[str, Argument(metavar="ORACLE|FILE", help="An oracle's name, or a graph file.")]
Start = Annotated[str, Argument(metavar="SOURCE", help="The key of the node to start from.")]
End = Annotated[str, Argument(metavar="TARGET", help="The key of the node to reach.")]

_FILE_OPTIONS = ("source", "target", "weight", "unweighted", "encoding")
_TABLE_OPTIONS = ("memory_limit", "interval_size", "error_probability", "alpha", "seed")
_CONNECTION_OPTIONS = ("uri", "username", "password", "database")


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
    as_json: o.AsJson = False,
    as_csv: o.AsCsv = False,
    source: o.SourceColumn = None,
    target: o.TargetColumn = None,
    weight: o.WeightColumn = None,
    unweighted: o.Unweighted = False,
    undirected: o.Undirected = False,
    encoding: o.Encoding = None,
    uri: o.Uri = o.DEFAULT_URI,
    username: o.Username = "neo4j",
    password: o.Password = None,
    database: o.DatabaseName = None,
) -> None:
    """Find the shortest route that avoids some failures."""
    from neo4j_frp import Graph, build_oracle

    format = chosen_format(as_json, as_csv)
    with _opened(network, context.params) as (opened, keys):
        s, t = o.key_named(start, keys), o.key_named(end, keys)
        oracle: Any = build_oracle(opened, "search") if isinstance(opened, Graph) else opened
        edges = [_edge(text, keys) for text in fail_edge or ()]
        found = oracle.route(s, t, edges, [o.key_named(text, keys) for text in fail_node or ()])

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
    prefix: Annotated[str, Option(help="The start of the stored properties' names.")] = "frp",
    as_json: o.AsJson = False,
    as_csv: o.AsCsv = False,
    source: o.SourceColumn = None,
    target: o.TargetColumn = None,
    weight: o.WeightColumn = None,
    unweighted: o.Unweighted = False,
    undirected: o.Undirected = False,
    encoding: o.Encoding = None,
    uri: o.Uri = o.DEFAULT_URI,
    username: o.Username = "neo4j",
    password: o.Password = None,
    database: o.DatabaseName = None,
) -> None:
    """Show what each failure on a route costs, and the way round it."""
    from neo4j_frp import Graph, replacement_paths

    format = chosen_format(as_json, as_csv)
    options = {name: context.params[name] for name in _TABLE_OPTIONS}
    found: Table | LiveTable
    with _opened(network, context.params) as (opened, keys):
        s, t = o.key_named(start, keys), o.key_named(end, keys)
        if isinstance(opened, Graph):
            found, write = replacement_paths(opened, s, t, faults, fail, engine, **options), False
        elif write:
            found = opened.write_replacement_paths(s, t, prefix, faults, fail, engine, **options)
        else:
            found = opened.replacement_paths(s, t, faults, fail, engine, **options)
    print_rows(found, format, top)
    if write and format == "text":
        say(f"Stored in the database under the prefix {prefix}.")


@contextmanager
def _opened(network: str, options: dict[str, Any]) -> Iterator[tuple["Graph | LiveOracle", Container["Key"]]]:
    """A name is a file if it ends as graph files do, or if it has a slash and such a file exists."""
    from neo4j_frp.formats.reader import is_graph_file_name

    path = Path(network)
    if is_graph_file_name(path) or (path.name != network and os.path.exists(path)):  # noqa: PTH110 (never raises)
        graph = o.open_file(
            path, *(options[name] for name in _FILE_OPTIONS), directed=not options["undirected"]
        )
        yield graph, graph.keys
        return
    for name in filter(options.get, (*_FILE_OPTIONS, "undirected")):
        raise InputError(f"--{name} is for files; an oracle keeps what it was built with. Leave it out.")
    with o.open_database(*(options[name] for name in _CONNECTION_OPTIONS)) as db:
        oracle = db.oracle(network)
        yield oracle, oracle._view().snapshot.graph.keys


def _edge(text: str, keys: Container["Key"]) -> "int | str | tuple[Key, Key]":
    cells = next(csv.reader([text], skipinitialspace=True), [])
    if len(cells) == 2:
        return o.key_named(cells[0], keys), o.key_named(cells[1], keys)
    return int(text) if re.fullmatch(r"[0-9]{1,18}", text) else text
