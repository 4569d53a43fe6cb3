"""The network that a command works on: a file, or an oracle in the database."""

import csv
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import wraps
from inspect import Signature, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Context

from neo4j_frp.cli import flags
from neo4j_frp.environment import needs_extra
from neo4j_frp.errors import FrpError, InputError

if TYPE_CHECKING:
    from neo4j_frp.database.network import LiveNetwork
    from neo4j_frp.graph import Graph, Key
    from neo4j_frp.operations.network import Network

NetworkName = Annotated[str, Argument(metavar="ORACLE|FILE", help="An oracle's name, or a graph file.")]
Start = Annotated[str, Argument(metavar="SOURCE", help="The key of the node to start from.")]
End = Annotated[str, Argument(metavar="TARGET", help="The key of the node to reach.")]

_FLAGS_FOR_FILES = ("source", "target", "weight", "unweighted", "undirected", "nodes", "sheet")


def on_a_network(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags for reading a file and for connecting, without its having to list them.

    Typer finds a command's flags in its signature, so that is extended. `open_network` reads their values
    from the context.
    """

    def shared_flags(
        source: flags.SourceColumn = None,
        target: flags.TargetColumn = None,
        weight: flags.WeightColumn = None,
        unweighted: flags.Unweighted = False,
        undirected: flags.Undirected = False,
        nodes: flags.NodeFile = None,
        sheet: flags.SheetName = None,
        encoding: flags.Encoding = None,
        uri: flags.Uri = flags.DEFAULT_URI,
        username: flags.Username = "neo4j",
        password: flags.Password = None,
        database: flags.DatabaseName = None,
    ) -> None: ...

    own_parameters = signature(command).parameters
    shared_parameters = signature(shared_flags).parameters

    @wraps(command)
    def run(**arguments: Any) -> None:
        command(**{name: arguments[name] for name in own_parameters})

    run.__signature__ = Signature([*own_parameters.values(), *shared_parameters.values()])  # type: ignore[attr-defined]
    run.__annotations__ = command.__annotations__ | shared_flags.__annotations__
    return run


@dataclass
class OpenNetwork:
    """A network, and how to read what the user has typed about it."""

    network: "Network"
    live: "LiveNetwork | None"  # the same, if it is an oracle in the database
    graph: "Graph"
    encoding: str | None  # of any file that the user names

    def key(self, text: str) -> "Key":
        from neo4j_frp.graph.keys import key_named

        return key_named(text, self.graph.keys)

    def edge(self, text: str) -> Any:
        """A pair of keys, a position in the file, or an element id."""
        cells = next(csv.reader([text], skipinitialspace=True), [])
        if len(cells) == 2:
            return tuple(map(self.key, cells))
        if re.fullmatch(r"[0-9]{1,18}", text):
            return int(text)
        return text

    def groups(
        self, *, file: Path | None, property_name: str | None, both_directions: bool = False
    ) -> dict[str, Any] | None:
        """The edges that fail together, by group."""
        import neo4j_frp as frp

        if len([choice for choice in (file, property_name, both_directions) if choice]) > 1:
            raise InputError("Choose one of --groups, --group-property and --both-directions.")
        if file:
            return frp.read_groups(file, self.graph, encoding=self.encoding)
        if both_directions:
            return {name: self._pairs(edges) for name, edges in frp.two_way_groups(self.graph).items()}
        if not property_name:
            return None
        if self.live is None:
            raise InputError("--group-property is for an oracle. For a file, pass --groups.")
        return self.live.freeze().groups(property_name)

    def _pairs(self, edges: list[int]) -> list[tuple["Key", "Key"]]:
        """A pair of keys names edges in a file and in the database alike."""
        ends = {(source, target) for source, target, _ in map(self.graph.edge, edges)}
        return list(ends)


@contextmanager
def open_network(name: str, context: Context, *, max_staleness: float = 0) -> Iterator[OpenNetwork]:
    given = context.params
    if _is_a_file(name):
        from neo4j_frp.operations.network import GraphNetwork

        if max_staleness:
            raise InputError("--max-staleness is for an oracle. Leave it out.")
        graph = flags.read_file(Path(name), context)
        yield OpenNetwork(GraphNetwork(graph), live=None, graph=graph, encoding=given["encoding"])
        return

    for flag in _FLAGS_FOR_FILES:
        if given[flag]:
            raise InputError(f"--{flag} is for files; an oracle keeps what it was built with. Leave it out.")
    with flags.open_store(context) as store:
        live = store.open(name, max_staleness)
        yield OpenNetwork(live, live=live, graph=live.freeze().graph, encoding=given["encoding"])


def _is_a_file(name: str) -> bool:
    """It is if it ends as graph files do, or has a slash and exists."""
    from neo4j_frp.formats.reader import is_graph_file_name

    path = Path(name)
    has_a_slash = path.name != name
    return is_graph_file_name(path) or (has_a_slash and os.path.exists(path))  # noqa: PTH110 (never raises)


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
