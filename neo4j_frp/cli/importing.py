"""`frp import`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Option

from neo4j_frp.cli import flags
from neo4j_frp.cli.file_flags import file_flags, read_file
from neo4j_frp.cli.output import command, print_json, say

if TYPE_CHECKING:
    from neo4j_frp.graph import Graph


@flags.with_flags(file_flags, flags.connection_flags)
def import_file(
    context: Context,
    file: Annotated[
        Path,
        Argument(
            help="CSV, TSV, xlsx, DIMACS, PACE, TNTP, REPETITA, GML, GraphML, OpenStreetMap or APOC's JSON."
        ),
    ],
    label: Annotated[
        str | None, Option("--label", help="A label for all nodes, beside the file's own. By default, Node.")
    ] = None,
    type: Annotated[
        str | None, Option("--type", help="The relationships' type. By default, the file's own or LINK.")
    ] = None,
    key: Annotated[str, Option("--key", help="The node property that holds the key.")] = "id",
    weight: Annotated[
        str | None,
        Option(
            "--weight", help="The column of weights, and their property (else 'weight' or 'travel_time')."
        ),
    ] = None,
    as_json: flags.AsJson = False,
) -> None:
    """Load a graph file into Neo4j. Loading it again adds nothing."""
    from neo4j_frp.database.write.importer import import_graph
    from neo4j_frp.graph.tabular.headers import untyped

    graph = read_file(file, context)
    weight_property = untyped(weight or _usual_weight_property(graph))
    with flags.open_store(context) as store:
        imported = import_graph(store.server, graph, label=label, key=key, type=type, weight=weight_property)
    if as_json:
        print_json(
            {
                "nodeCount": graph.node_count,
                "relationshipCount": graph.edge_count,
                "directed": graph.directed,
                "label": imported.label,
                "key": key,
                "type": imported.types[0] if len(imported.types) == 1 else imported.types,
                "weight": weight_property,
            }
        )
        return
    type_flags = [f"--type={each}" for each in imported.types]
    build_flags = [f"--label={imported.label}", f"--key={key}", *type_flags, f"--weight={weight_property}"]
    if not graph.directed:
        build_flags.append("--undirected")
    say(f"Imported {graph.node_count:,} nodes and {graph.edge_count:,} relationships. Next:")
    say("  " + command("build", "NAME", *build_flags))
    if not context.params["profile"] and _may_be_meant_as_undirected(graph):
        say("Add --undirected if each edge is a two-way link.")


def _usual_weight_property(graph: "Graph") -> str:
    """A profile's seconds keep their name, by which an oracle's report knows their unit."""
    from neo4j_frp.graph.details import TRAVEL_TIME

    return TRAVEL_TIME if graph.details.unit == "s" else "weight"


def _may_be_meant_as_undirected(graph: "Graph") -> bool:
    """Not if the file says which way each link goes, or lists both ways: the flag would double its links."""
    from neo4j_frp.graph.properties import REVERSED
    from neo4j_frp.graph.symmetry import is_symmetric

    if (
        not graph.directed
        or graph.zones
        or graph.forbidden_turns
        or REVERSED in graph.details.edge_properties
    ):
        return False
    return not is_symmetric(graph.tail, graph.head)
