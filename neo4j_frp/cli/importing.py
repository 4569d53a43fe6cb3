"""`frp import`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from neo4j_frp.cli import flags
from neo4j_frp.cli.output import command, print_json, say


def import_file(
    context: Context,
    file: Annotated[
        Path, Argument(help="CSV, TSV, xlsx, DIMACS, PACE, TNTP, REPETITA, GML, GraphML or OpenStreetMap.")
    ],
    label: Annotated[str, Option("--label", help="The nodes' label.")] = "Node",
    type: Annotated[str, Option("--type", help="The relationships' type.")] = "LINK",
    key: Annotated[str, Option("--key", help="The node property that holds the key.")] = "id",
    source: flags.SourceColumn = None,
    target: flags.TargetColumn = None,
    weight: Annotated[
        str | None, Option("--weight", help="The column of weights, and their property (else 'weight').")
    ] = None,
    unweighted: flags.Unweighted = False,
    undirected: flags.Undirected = False,
    nodes: flags.NodeFile = None,
    sheet: flags.SheetName = None,
    encoding: flags.Encoding = None,
    as_json: flags.AsJson = False,
    uri: flags.Uri = flags.DEFAULT_URI,
    username: flags.Username = "neo4j",
    password: flags.Password = None,
    database: flags.DatabaseName = None,
) -> None:
    """Load a graph file into Neo4j. Loading it again adds nothing."""
    from neo4j_frp.database.write.importer import import_graph
    from neo4j_frp.formats.headers import untyped

    graph = flags.read_file(file, context)
    names = {"label": label, "key": key, "type": type, "weight": untyped(weight or "weight")}
    with flags.open_store(context) as store:
        import_graph(store.server, graph, **names)
    if as_json:
        counts = {"nodeCount": graph.node_count, "relationshipCount": graph.edge_count}
        print_json({**counts, "directed": graph.directed, **names})
        return
    build_flags = [f"--{flag}={value}" for flag, value in names.items()]
    if not graph.directed:
        build_flags.append("--undirected")
    say(f"Imported {graph.node_count:,} nodes and {graph.edge_count:,} relationships. Next:")
    say("  " + command("build", "NAME", *build_flags))
    if graph.directed and not graph.zones:
        say("Add --undirected if each edge is a two-way link.")
