"""The flags that say how to read a file, for every command that takes one."""

from collections.abc import Sequence
from inspect import signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Context, Option

from neo4j_frp.cli import flags
from neo4j_frp.errors import InputError, short_repr

if TYPE_CHECKING:
    from neo4j_frp.graph import Graph


def _columns_flag(of: str, roles: str) -> Any:
    return Option(metavar="ROLE=NAME", help=f"The column of the {of} file for {roles}. Repeat for more.")


NodeColumns = Annotated[list[str] | None, _columns_flag("--nodes", "key, name, x or y")]
CoordinateColumns = Annotated[list[str] | None, _columns_flag("--coordinates", "key, x or y")]
DemandColumns = Annotated[list[str] | None, _columns_flag("--demand", "source, target or volume")]
GroupColumns = Annotated[list[str] | None, _columns_flag("--groups", "source, target or group")]
PairColumns = Annotated[list[str] | None, _columns_flag("PAIRS", "source or target")]
RouteColumns = Annotated[list[str] | None, _columns_flag("ROUTES", "name, source or target")]


def file_flags(
    source: Annotated[str | None, Option("--source", help="The file's column of source keys.")] = None,
    target: Annotated[str | None, Option("--target", help="The file's column of target keys.")] = None,
    weight: Annotated[str | None, Option("--weight", help="The file's column of weights.")] = None,
    unweighted: Annotated[bool, Option("--unweighted", help="Count each edge of the file as 1.")] = False,
    undirected: flags.Undirected = False,
    direction: Annotated[
        str | None, Option(help="The file's column that says which ways a row leads.")
    ] = None,
    reverse_weight: Annotated[
        str | None, Option(help="The file's column of weights for the way back.")
    ] = None,
    ignore_directions: Annotated[
        bool, Option("--ignore-directions", help="Read each row as one edge, whatever such columns say.")
    ] = False,
    nodes: Annotated[
        Path | None, Option("--nodes", help="A file of nodes, with names, coordinates or other columns.")
    ] = None,
    node_column: NodeColumns = None,
    sheet: Annotated[str | None, Option("--sheet", help="The workbook's sheet of edges.")] = None,
    encoding: Annotated[
        str | None, Option("--encoding", help="The files' encoding, if it is not UTF-8.")
    ] = None,
    decimal: Annotated[
        Literal[".", ","] | None, Option(help="The files' decimal mark, for numbers such as 1,234.")
    ] = None,
    profile: Annotated[
        Literal["car", "bike", "foot"] | None,
        Option(help="For OpenStreetMap: only the roads that this traffic may use, in seconds."),
    ] = None,
    speed: Annotated[
        list[str] | None,
        Option(metavar="CLASS=KMH", help="With --profile, the speed on a class of road. Repeat for more."),
    ] = None,
) -> None:
    """Only its signature is used: see `flags.with_flags`."""


def refuse_file_flags(context: Context) -> None:
    """For a command on an oracle. The two flags that are left also hold for files of demand and the like."""
    for name in signature(file_flags).parameters:
        if name not in ("encoding", "decimal") and context.params[name]:
            flag = name.replace("_", "-")
            raise InputError(f"--{flag} is for files; an oracle keeps what it was built with. Leave it out.")


def read_file(path: Path, context: Context) -> "Graph":
    """Read a graph as the command's flags say."""
    from neo4j_frp.formats import read_graph

    given = context.params
    if given["unweighted"] and given["weight"]:
        raise InputError("Choose either --weight or --unweighted.")
    if given["ignore_directions"] and given["direction"]:
        raise InputError("Choose either --direction or --ignore-directions.")
    of_nodes = named_columns(given["node_column"], flag="--node-column", roles=("key", "name", "x", "y"))
    return read_graph(
        path,
        source=given["source"],
        target=given["target"],
        weight=False if given["unweighted"] else given["weight"],
        directed=False if given["undirected"] else None,
        nodes=given["nodes"],
        sheet=given["sheet"],
        encoding=given["encoding"],
        decimal=given["decimal"],
        direction=False if given["ignore_directions"] else given["direction"],
        reverse_weight=given["reverse_weight"],
        node_key=of_nodes.get("key"),
        node_name=of_nodes.get("name"),
        x=of_nodes.get("x"),
        y=of_nodes.get("y"),
        profile=given["profile"],
        speeds=_speeds(given["speed"]),
    )


def _speeds(texts: Sequence[str] | None) -> dict[str, float] | None:
    speeds = {}
    for text in texts or ():
        road_class, _, speed = text.partition("=")
        try:
            speeds[road_class.strip()] = float(speed)
        except ValueError:
            raise InputError(
                f"--speed takes CLASS=KMH, as in residential=30, not {short_repr(text)}."
            ) from None
    return speeds or None


def named_columns(texts: Sequence[str] | None, *, flag: str, roles: tuple[str, ...]) -> dict[str, str]:
    """Read the values of a flag that takes ROLE=NAME."""
    name_of = {}
    for text in texts or ():
        role, _, name = (part.strip() for part in text.partition("="))
        if role not in roles or not name:
            raise InputError(
                f"{flag} takes ROLE=NAME, not {short_repr(text)}. The roles are {', '.join(roles)}."
            )
        name_of[role] = name
    return name_of
