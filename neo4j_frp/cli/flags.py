"""Flags that several commands share, and opening the file or the database that they name."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Context, Option

from neo4j_frp.errors import InputError

if TYPE_CHECKING:
    from neo4j_frp.database import Database
    from neo4j_frp.database.store import OracleStore
    from neo4j_frp.graph import Graph

DEFAULT_URI = "bolt://localhost:7687"

Uri = Annotated[str, Option("--uri", envvar="NEO4J_URI", help="The server.")]
Username = Annotated[str, Option("--username", envvar="NEO4J_USERNAME", help="Who logs in.")]
Password = Annotated[
    str | None,
    Option("--password", envvar="NEO4J_PASSWORD", help="Prefer the variable: others can see a flag."),
]
DatabaseName = Annotated[
    str | None, Option("--database", envvar="NEO4J_DATABASE", help="By default, the user's home database.")
]

Fail = Annotated[Literal["edges", "nodes"], Option(help="What fails.")]
Faults = Annotated[int, Option(help="The most failures in a row.")]
MaxStaleness = Annotated[
    float,
    Option(metavar="SECONDS", help="Let a route miss improvements this recent, to spare a busy database."),
]
MemoryLimit = Annotated[str | None, Option(help="Refuse to need more than this, such as 2GB.")]
Seed = Annotated[int | None, Option(help="Fixes an engine's random choices.")]
ErrorProbability = Annotated[
    float | None, Option(help="For weimann-yuster: of each answer; by default 1e-6.")
]
Alpha = Annotated[
    float | None, Option(help="For weimann-yuster: towards 1 it is smaller, and slower to ask.")
]
Prefix = Annotated[str, Option(help="The start of the stored properties' names.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Spread the work over this Dask cluster.")]
GroupFile = Annotated[
    Path | None, Option("--groups", help="CSV with group, source and target: links that fail together.")
]
GroupProperty = Annotated[str | None, Option(help="The relationship property that names such groups.")]

AsJson = Annotated[bool, Option("--json", help="Print JSON.")]
AsCsv = Annotated[bool, Option("--csv", help="Print CSV.")]

SourceColumn = Annotated[str | None, Option("--source", help="The file's column of source keys.")]
TargetColumn = Annotated[str | None, Option("--target", help="The file's column of target keys.")]
WeightColumn = Annotated[str | None, Option("--weight", help="The file's column of weights.")]
Unweighted = Annotated[bool, Option("--unweighted", help="Count each edge of the file as 1.")]
NodeFile = Annotated[Path | None, Option("--nodes", help="A file of nodes, with coordinates or names.")]
SheetName = Annotated[str | None, Option("--sheet", help="The workbook's sheet of edges.")]
Encoding = Annotated[str | None, Option("--encoding", help="The files' encoding, if it is not UTF-8.")]
Undirected = Annotated[bool, Option("--undirected", help="Each edge can be travelled both ways.")]

SandboxFolder = Annotated[
    Path | None, Option("--dir", help="The sandbox's folder. By default, one in your user data folder.")
]
Neo4jVersion = Annotated[
    str | None, Option("--neo4j", help="5.26, 2026 or a full version. By default, the folder's own or 2026.")
]


def connect(context: Context, database_name: str | None = None) -> "Database":
    """Connect as the command's flags say, or to another database of the same server."""
    from neo4j_frp import database

    given = context.params
    auth = (given["username"], given["password"] or "")
    return database.connect(given["uri"], auth=auth, database=database_name or given["database"])


@contextmanager
def open_store(context: Context) -> Iterator["OracleStore"]:
    from neo4j_frp.database.database import store_of

    with connect(context) as database:
        yield store_of(database)


def read_file(path: Path, context: Context) -> "Graph":
    """Read a graph as the command's flags say."""
    from neo4j_frp.formats import read_graph

    given = context.params
    if given["unweighted"] and given["weight"]:
        raise InputError("Choose either --weight or --unweighted.")
    return read_graph(
        path,
        source=given["source"],
        target=given["target"],
        weight=False if given["unweighted"] else given["weight"],
        directed=False if given["undirected"] else None,
        nodes=given["nodes"],
        sheet=given["sheet"],
        encoding=given["encoding"],
    )
