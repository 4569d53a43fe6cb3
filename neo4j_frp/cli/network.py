"""The network that a command works on: a file, or an oracle in the database."""

import csv
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from inspect import Signature, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument

from neo4j_frp.cli import options as o
from neo4j_frp.environment import needs_extra
from neo4j_frp.errors import FrpError, InputError

if TYPE_CHECKING:
    from neo4j_frp.database.live import LiveOracle
    from neo4j_frp.graph import Graph, Key

Network = Annotated[str, Argument(metavar="ORACLE|FILE", help="An oracle's name, or a graph file.")]
Start = Annotated[str, Argument(metavar="SOURCE", help="The key of the node to start from.")]
End = Annotated[str, Argument(metavar="TARGET", help="The key of the node to reach.")]

_FILE_OPTIONS = ("source", "target", "weight", "unweighted", "undirected", "nodes", "sheet")
_CONNECTION_OPTIONS = ("uri", "username", "password", "database")


def on_a_network(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options for reading a file and connecting, which `opened` takes from its context."""

    def shared(
        source: o.SourceColumn = None,
        target: o.TargetColumn = None,
        weight: o.WeightColumn = None,
        unweighted: o.Unweighted = False,
        undirected: o.Undirected = False,
        nodes: o.NodeFile = None,
        sheet: o.SheetName = None,
        encoding: o.Encoding = None,
        uri: o.Uri = o.DEFAULT_URI,
        username: o.Username = "neo4j",
        password: o.Password = None,
        database: o.DatabaseName = None,
    ) -> None: ...

    own = signature(command).parameters

    @wraps(command)
    def run(**arguments: Any) -> None:
        command(**{name: arguments[name] for name in own})

    run.__signature__ = Signature([*own.values(), *signature(shared).parameters.values()])  # type: ignore[attr-defined]
    run.__annotations__ = command.__annotations__ | shared.__annotations__
    return run


@contextmanager
def opened(network: str, options: dict[str, Any]) -> Iterator[tuple["Graph | LiveOracle", "Graph"]]:
    """It, and its graph. A name is a file if it ends as graph files do, or has a slash and exists."""
    from neo4j_frp.formats.reader import is_graph_file_name

    path = Path(network)
    if is_graph_file_name(path) or (path.name != network and os.path.exists(path)):  # noqa: PTH110 (never raises)
        if options.get("max_staleness"):
            raise InputError("--max-staleness is for an oracle. Leave it out.")
        graph = o.open_file(path, options)
        yield graph, graph
        return
    for name in filter(options.get, _FILE_OPTIONS):
        raise InputError(f"--{name} is for files; an oracle keeps what it was built with. Leave it out.")
    with o.open_database(*(options[name] for name in _CONNECTION_OPTIONS)) as db:
        oracle = db.oracle(network, max_staleness=options.get("max_staleness"))
        yield oracle, oracle._view().snapshot.graph


def keys_named(graph: "Graph", *texts: str) -> list["Key"]:
    from neo4j_frp.graph.keys import key_named

    return [key_named(text, graph.keys) for text in texts]


def edge_named(graph: "Graph", text: str) -> Any:
    cells = next(csv.reader([text], skipinitialspace=True), [])
    if len(cells) == 2:
        return tuple(keys_named(graph, *cells))
    return int(text) if re.fullmatch(r"[0-9]{1,18}", text) else text


def groups_of(
    network: "Graph | LiveOracle", graph: "Graph", options: dict[str, Any]
) -> dict[str, Any] | None:
    import neo4j_frp as frp

    given = [name for name in ("groups", "group_property", "both_directions") if options.get(name)]
    if len(given) > 1:
        raise InputError("Choose one of --groups, --group-property and --both-directions.")
    if given == ["groups"]:
        return frp.read_groups(options["groups"], graph, encoding=options["encoding"])
    if given == ["both_directions"]:
        return {
            name: list({graph.edge(e)[:2] for e in edges})
            for name, edges in frp.two_way_groups(graph).items()
        }
    if given and isinstance(network, frp.Graph):
        raise InputError("--group-property is for an oracle. For a file, pass --groups.")
    return network.groups(options["group_property"]) if given else None  # type: ignore[union-attr]


@contextmanager
def dask_client(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    with needs_extra("dask"):
        from distributed import Client
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise FrpError(f"Cannot reach a Dask scheduler at {address}. Check the address.") from error
    with client:
        yield client
