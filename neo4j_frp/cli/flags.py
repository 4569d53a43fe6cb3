"""Flags that several commands share, and opening the database that they name."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from inspect import Signature, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeAlias

from typer import Context, Option

from neo4j_frp.errors import InputError, short_repr

if TYPE_CHECKING:
    from neo4j_frp.database import Database
    from neo4j_frp.database.store import OracleStore

Command: TypeAlias = Callable[..., None]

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
GroupProperty = Annotated[str | None, Option(help="The edges' property or column that names such groups.")]

AsJson = Annotated[bool, Option("--json", help="Print JSON.")]
AsCsv = Annotated[bool, Option("--csv", help="Print CSV.")]

Undirected = Annotated[bool, Option("--undirected", help="Each edge can be travelled both ways.")]

SandboxFolder = Annotated[
    Path | None, Option("--dir", help="The sandbox's folder. By default, one in your user data folder.")
]
Neo4jVersion = Annotated[
    str | None, Option("--neo4j", help="5.26, 2026 or a full version. By default, the folder's own or 2026.")
]


def connection_flags(
    uri: Uri = DEFAULT_URI,
    username: Username = "neo4j",
    password: Password = None,
    database: DatabaseName = None,
) -> None:
    """Only its signature is used: see `with_flags`."""


def with_flags(*holders: Command) -> Callable[[Command], Command]:
    """Give a command the flags of these functions too, without its having to list them.

    Typer finds a command's flags in its signature, so that is extended. Their values are in the context. A
    flag that the command has itself is left as it is.
    """

    def extend(command: Command) -> Command:
        own_parameters = signature(command).parameters

        @wraps(command)
        def run(**arguments: Any) -> None:
            command(**{name: arguments[name] for name in own_parameters})

        parameters = dict(own_parameters)
        for holder in holders:
            for name, parameter in signature(holder).parameters.items():
                parameters.setdefault(name, parameter)
        run.__signature__ = Signature(list(parameters.values()))  # type: ignore[attr-defined]
        run.__annotations__ = {name: parameter.annotation for name, parameter in parameters.items()}
        return run

    return extend


def property_and_value(condition: str, *, flag: str, example: str) -> tuple[str, str]:
    """Read the value of a flag that takes PROPERTY=VALUE."""
    name, _, value = (part.strip() for part in condition.partition("="))
    if not name or not value:
        raise InputError(f"{flag} takes PROPERTY=VALUE, such as {example}, not {short_repr(condition)}.")
    return name, value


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
