"""`frp import`, `build`, `list` and `drop`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Context, Option

from neo4j_frp.cli import options as o
from neo4j_frp.cli.output import chosen_format, command, print_csv, print_json, print_table, say

if TYPE_CHECKING:
    from neo4j_frp.database.catalog import Handle

Name = Annotated[str, Argument(help="The oracle's name.")]
KeyProperty = Annotated[str, Option("--key", help="The node property that holds the key.")]


def import_file(
    context: Context,
    file: Annotated[
        Path, Argument(help="CSV, TSV, xlsx, DIMACS, PACE, TNTP, REPETITA, GML, GraphML or OpenStreetMap.")
    ],
    label: Annotated[str, Option("--label", help="The nodes' label.")] = "Node",
    type: Annotated[str, Option("--type", help="The relationships' type.")] = "LINK",
    key: KeyProperty = "id",
    source: o.SourceColumn = None,
    target: o.TargetColumn = None,
    weight: Annotated[
        str | None, Option("--weight", help="The column of weights, and their property (else 'weight').")
    ] = None,
    unweighted: o.Unweighted = False,
    undirected: o.Undirected = False,
    nodes: o.NodeFile = None,
    sheet: o.SheetName = None,
    encoding: o.Encoding = None,
    as_json: o.AsJson = False,
    uri: o.Uri = o.DEFAULT_URI,
    username: o.Username = "neo4j",
    password: o.Password = None,
    database: o.DatabaseName = None,
) -> None:
    """Load a graph file into Neo4j. Loading it again adds nothing."""
    from neo4j_frp.database.write.importer import import_graph
    from neo4j_frp.formats.headers import untyped

    graph = o.open_file(file, context.params)
    names = {"label": label, "key": key, "type": type, "weight": untyped(weight or "weight")}
    with o.open_database(uri, username, password, database) as db:
        import_graph(db._server, graph, **names)
    if as_json:
        print_json(
            {
                "nodeCount": graph.node_count,
                "relationshipCount": graph.edge_count,
                "directed": graph.directed,
                **names,
            }
        )
    else:
        say(f"Imported {graph.node_count:,} nodes and {graph.edge_count:,} relationships. Next:")
        flags = [f"--{flag}={value}" for flag, value in names.items()] + ["--undirected"] * (
            not graph.directed
        )
        say("  " + command("build", "NAME", *flags))
        if graph.directed and not graph.zones:
            say("Add --undirected if each edge is a two-way link.")


def build(
    context: Context,
    name: Name,
    label: Annotated[list[str] | None, Option("--label", help="A node label; repeat for more.")] = None,
    type: Annotated[list[str] | None, Option("--type", help="A relationship type; repeat for more.")] = None,
    key: KeyProperty = "id",
    weight: Annotated[str | None, Option("--weight", help="The cost property. Without it each is 1.")] = None,
    undirected: o.Undirected = False,
    default_weight: Annotated[float | None, Option(help="Stands in for an unusable weight.")] = None,
    failed_property: Annotated[str, Option(help="Closes a node or relationship while true.")] = "failed",
    relationship_key: Annotated[str | None, Option(help="Tells parallel relationships apart.")] = None,
    query: Annotated[
        str | None, Option(help="Cypher that returns source, target, relationship, weight.")
    ] = None,
    engine: Annotated[
        str, Option(help="auto, search, hierarchy, bernstein-karger, gupta-singh or weimann-yuster.")
    ] = "auto",
    memory_limit: o.MemoryLimit = None,
    faults: Annotated[int | None, Option(help="How many failures to expect in a lookup.")] = None,
    fail: Annotated[Literal["edges", "nodes"] | None, Option(help="What to expect to fail.")] = None,
    sources: Annotated[
        list[str] | None, Option(help="A key that lookups start from; repeat for more.")
    ] = None,
    error_probability: o.ErrorProbability = None,
    alpha: o.Alpha = None,
    variant: Annotated[str | None, Option(help="For weimann-yuster: distances or yuster-zwick.")] = None,
    seed: o.Seed = None,
    explain: Annotated[bool, Option("--explain", help="Say why the engine was chosen.")] = False,
    as_json: o.AsJson = False,
    uri: o.Uri = o.DEFAULT_URI,
    username: o.Username = "neo4j",
    password: o.Password = None,
    database: o.DatabaseName = None,
) -> None:
    """Build an oracle from the database, replacing any of that name."""
    from neo4j_frp.database import Projection
    from neo4j_frp.graph.keys import key_named
    from neo4j_frp.oracles.options import OracleOptions

    if default_weight is not None and default_weight.is_integer():
        default_weight = int(default_weight)  # or it would make an integer graph a float one
    projection = Projection(
        label=label or None,
        type=type or None,
        key=key,
        weight=weight,
        directed=not undirected,
        default_weight=default_weight,
        failed_property=failed_property,
        relationship_key=relationship_key,
        query=query,
    )
    with o.open_database(uri, username, password, database) as db:
        options = {each: context.params[each] for each in OracleOptions.model_fields} | {"sources": sources}
        db._install(*db._prepare(name, projection, engine, options, key_named))
        handle = next(handle for handle in db.oracles() if handle.name == name)
    if as_json:
        print_json(_as_row(handle))
    else:
        size = f"{handle.node_count:,} nodes and {handle.relationship_count:,} relationships"
        say(f"Built {name} with the {handle.engine} engine: {size}.")
        if explain:
            say(handle.reason or "")
        if not (weight or query):
            say("No --weight was given, so distances count relationships.")


def list_oracles(
    as_json: o.AsJson = False,
    as_csv: o.AsCsv = False,
    uri: o.Uri = o.DEFAULT_URI,
    username: o.Username = "neo4j",
    password: o.Password = None,
    database: o.DatabaseName = None,
) -> None:
    """List the oracles in the database."""
    format = chosen_format(as_json, as_csv)
    with o.open_database(uri, username, password, database) as db:
        rows = list(map(_as_row, db.oracles()))
    columns = ["name", "engine", "nodeCount", "relationshipCount", "builtAt"]
    if format == "json":
        print_json(rows)
    elif format == "csv":
        print_csv([*columns, "fingerprint"], rows)
    elif rows:
        print_table(columns, rows)
    else:
        say(f"No oracles yet. See: {command('build', '--help')}")


def drop(
    name: Name,
    uri: o.Uri = o.DEFAULT_URI,
    username: o.Username = "neo4j",
    password: o.Password = None,
    database: o.DatabaseName = None,
) -> None:
    """Remove an oracle and the tables it wrote. Your own data stays."""
    with o.open_database(uri, username, password, database) as db:
        db.drop(name)
    say(f"Dropped {name}.")


def _as_row(handle: "Handle") -> dict[str, Any]:
    return handle.model_dump(by_alias=True)
