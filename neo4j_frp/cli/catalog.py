"""`frp build`, `list` and `drop`."""

from typing import Annotated, Literal

from typer import Argument, Context, Option

from neo4j_frp.cli import flags
from neo4j_frp.cli.output import chosen_format, command, print_csv, print_json, print_table, say
from neo4j_frp.errors import InputError
from neo4j_frp.operations.printable import Rows

Name = Annotated[str, Argument(help="The oracle's name.")]
KeyProperty = Annotated[
    str | None,
    Option("--key", help="The node property that holds the key. By default id, or else element ids."),
]


def build(
    context: Context,
    name: Name,
    label: Annotated[list[str] | None, Option("--label", help="A node label; repeat for more.")] = None,
    type: Annotated[list[str] | None, Option("--type", help="A relationship type; repeat for more.")] = None,
    key: KeyProperty = None,
    element_ids: Annotated[
        bool, Option("--element-ids", help="Name nodes by element id, with no key.")
    ] = False,
    weight: Annotated[str | None, Option("--weight", help="The cost property. Without it each is 1.")] = None,
    undirected: flags.Undirected = False,
    default_weight: Annotated[float | None, Option(help="Stands in for an unusable weight.")] = None,
    failed_property: Annotated[str, Option(help="Closes a node or relationship while true.")] = "failed",
    relationship_key: Annotated[str | None, Option(help="Tells parallel relationships apart.")] = None,
    query: Annotated[
        str | None, Option(help="Cypher that returns source, target, relationship, weight.")
    ] = None,
    engine: Annotated[
        str, Option(help="auto, search, hierarchy, bernstein-karger, gupta-singh or weimann-yuster.")
    ] = "auto",
    memory_limit: flags.MemoryLimit = None,
    faults: Annotated[int | None, Option(help="How many failures to expect in a lookup.")] = None,
    fail: Annotated[Literal["edges", "nodes"] | None, Option(help="What to expect to fail.")] = None,
    sources: Annotated[
        list[str] | None, Option(help="A key that lookups start from; repeat for more.")
    ] = None,
    error_probability: flags.ErrorProbability = None,
    alpha: flags.Alpha = None,
    variant: Annotated[str | None, Option(help="For weimann-yuster: distances or yuster-zwick.")] = None,
    seed: flags.Seed = None,
    explain: Annotated[bool, Option("--explain", help="Say why the engine was chosen.")] = False,
    as_json: flags.AsJson = False,
    uri: flags.Uri = flags.DEFAULT_URI,
    username: flags.Username = "neo4j",
    password: flags.Password = None,
    database: flags.DatabaseName = None,
) -> None:
    """Build an oracle from the database, replacing any of that name."""
    from neo4j_frp.database import Projection
    from neo4j_frp.graph.keys import key_named
    from neo4j_frp.operations import build
    from neo4j_frp.oracles.options import OracleOptions

    if element_ids and key is not None:
        raise InputError("Choose either --key or --element-ids.")
    key_is_a_guess = key is None and not element_ids
    if default_weight is not None and default_weight.is_integer():
        default_weight = int(default_weight)  # or it would make an integer graph a float one
    projection = Projection(
        label=label or None,
        type=type or None,
        key="id" if key_is_a_guess else key,
        weight=weight,
        directed=not undirected,
        default_weight=default_weight,
        failed_property=failed_property,
        relationship_key=relationship_key,
        query=query,
    )
    options = OracleOptions(
        memory_limit=memory_limit,
        faults=faults,
        fail=fail,
        error_probability=error_probability,
        alpha=alpha,
        variant=variant,
        seed=seed,
    )
    request = build.BuildRequest(
        name, projection, engine, options, sources=sources, key_is_a_guess=key_is_a_guess
    )
    with flags.open_store(context) as store:
        handle = build.run(store, request, key_named=key_named)
    if as_json:
        print_json(handle.model_dump(by_alias=True))
        return
    size = f"{handle.node_count:,} nodes and {handle.relationship_count:,} relationships"
    say(f"Built {name} with the {handle.engine} engine: {size}.")
    if explain:
        say(handle.reason or "")


def list_oracles(
    context: Context,
    as_json: flags.AsJson = False,
    as_csv: flags.AsCsv = False,
    uri: flags.Uri = flags.DEFAULT_URI,
    username: flags.Username = "neo4j",
    password: flags.Password = None,
    database: flags.DatabaseName = None,
) -> None:
    """List the oracles in the database."""
    format = chosen_format(as_json=as_json, as_csv=as_csv)
    with flags.open_store(context) as store:
        records = [handle.model_dump(by_alias=True) for handle in store.handles()]
    columns = ["name", "engine", "nodeCount", "relationshipCount", "builtAt"]
    if format == "json":
        print_json(records)
    elif format == "csv":
        print_csv(Rows([*columns, "fingerprint"], records))
    elif records:
        print_table(Rows(columns, records))
    else:
        say(f"No oracles yet. See: {command('build', '--help')}")


def drop(
    context: Context,
    name: Name,
    uri: flags.Uri = flags.DEFAULT_URI,
    username: flags.Username = "neo4j",
    password: flags.Password = None,
    database: flags.DatabaseName = None,
) -> None:
    """Remove an oracle and the tables it wrote. Your own data stays."""
    with flags.open_store(context) as store:
        store.drop(name)
    say(f"Dropped {name}.")
