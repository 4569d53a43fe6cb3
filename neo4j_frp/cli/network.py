"""The network that a command works on: a file, or an oracle in the database."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Context, Option

from neo4j_frp.cli import flags
from neo4j_frp.cli.file_flags import (
    CoordinateColumns,
    file_flags,
    named_columns,
    read_file,
    refuse_file_flags,
)
from neo4j_frp.environment import needs_extra
from neo4j_frp.errors import FrpError, InputError, NotFoundError, choices, short_repr, stored_repr

if TYPE_CHECKING:
    from neo4j_frp.database.network import LiveNetwork
    from neo4j_frp.graph import Graph, Key
    from neo4j_frp.graph.geography import Geography, Positions
    from neo4j_frp.graph.node_names import NodeFinder
    from neo4j_frp.graph.selection import PropertyReader
    from neo4j_frp.graph.snapping import Snapper
    from neo4j_frp.operations.network import FrozenNetwork, Network

NetworkName = Annotated[str, Argument(metavar="ORACLE|FILE", help="An oracle's name, or a graph file.")]
Start = Annotated[str, Argument(metavar="SOURCE", help="Where to start: a node's key or name, or LAT,LON.")]
End = Annotated[str, Argument(metavar="TARGET", help="Where to go. Put @ before a LAT,LON with a minus.")]

_ENDS = ("source", "target")
_HOW_TO_NAME_A_JUNCTION = "A junction can also be given as LATITUDE,LONGITUDE, such as 43.7384,7.4246."


def _coordinate_flags(
    coordinates: Annotated[
        str | None,
        Option(help="A file with id, x and y; for an oracle also a point property, or X,Y properties."),
    ] = None,
    coordinate_column: CoordinateColumns = None,
) -> None:
    """Only its signature is used: see `flags.with_flags`."""


# `open_network` reads their values.
on_a_network = flags.with_flags(file_flags, _coordinate_flags, flags.connection_flags)


@dataclass
class OpenNetwork:
    """A network, and how to read what the user has typed about it."""

    network: "Network"
    live: "LiveNetwork | None"  # the same, if it is an oracle in the database
    frozen: "FrozenNetwork"  # as it was when it was opened
    properties: "PropertyReader"
    given: Mapping[str, Any]  # the values of the command's flags, by name
    # By file or property. Both --fail-group and the command itself may ask for them.
    _groups_read: dict[Path | str, dict[str, Any]] = field(default_factory=dict)
    _are_degrees: bool = False  # once that has been checked

    @cached_property
    def graph(self) -> "Graph":
        """With the nodes' names and places, so that the user's files may use them."""
        from neo4j_frp.graph.geography import with_lazy_points
        from neo4j_frp.graph.node_names import with_names_from
        from neo4j_frp.graph.snapping import NEEDS_DEGREES

        if self.live is None and not self.given["coordinates"]:
            return self.frozen.graph
        graph = with_names_from(self.frozen.captions, self.frozen.graph)
        details = graph.details if self.live else self.frozen.graph.details
        graph.details = with_lazy_points(details, lambda: self.degrees(needed_by=NEEDS_DEGREES))
        return graph

    @cached_property
    def geography(self) -> "Geography":
        from neo4j_frp.operations.geography import geography_of

        return geography_of(self.frozen)

    @cached_property
    def positions(self) -> "Positions":
        """Where the nodes are. `--coordinates` names a file or, for an oracle, properties."""
        from neo4j_frp.formats.companions import read_coordinates
        from neo4j_frp.graph.geography import Positions
        from neo4j_frp.graph.tabular.node_table import NodeOptions

        text = self.given["coordinates"]
        if not text:
            return self.geography.positions()
        if self.live is not None and not Path(text).is_file():
            from neo4j_frp.database.live_geography import LiveGeography

            assert isinstance(self.geography, LiveGeography)
            return self.geography.positions(tuple(text.split(",")))
        named = named_columns(
            self.given["coordinate_column"], flag="--coordinate-column", roles=("key", "x", "y")
        )
        coordinates = read_coordinates(text, self.graph, encoding=self.encoding, columns=NodeOptions(**named))
        return Positions.of(self.graph.keys, coordinates)

    def degrees(self, *, needed_by: str) -> "Positions":
        """The `positions`, if they are longitudes and latitudes."""
        if not self._are_degrees:
            self.positions.check_degrees(needed_by=needed_by)
            self._are_degrees = True
        return self.positions

    @property
    def encoding(self) -> Any:
        """Of any file that the user names."""
        return self.given["encoding"]

    def key(self, text: str, *, fails: bool = False) -> "Key":
        """The node that a key, a name or coordinates stand for. If it `fails`, it need not be projected."""
        try:
            return self._finder.key(text)
        except NotFoundError as error:
            key = self._key_outside(text, fails=fails)
            if key is None and self.geography.unit:
                raise NotFoundError(f"{error} {_HOW_TO_NAME_A_JUNCTION}") from None
            if key is None:
                raise
        consequence = "its failure changes nothing" if fails else "it is cut off"
        choices.warning(f"The node {short_repr(text)} is outside the oracle's graph, so {consequence}.")
        return key

    def has_node(self, text: str) -> bool:
        from neo4j_frp.graph.snapping import coordinates_in

        return bool(self._finder.matches(text) or coordinates_in(text))

    def quoted(self, key: "Key") -> str:
        """A node's name, or else its key, for a message."""
        (name,) = self.frozen.captions.of_nodes([key])
        return stored_repr(name or key)

    def groups(
        self, *, file: Path | None, property_name: str | None, both_directions: bool = False
    ) -> dict[str, Any] | None:
        """The edges that fail together, by group."""
        import neo4j_frp as frp

        if len([choice for choice in (file, property_name, both_directions) if choice]) > 1:
            raise InputError("Choose one of --groups, --group-property and --both-directions.")
        if both_directions:
            return {name: self._ends_of(edges) for name, edges in frp.two_way_groups(self.graph).items()}
        origin = Path(file) if file else property_name
        if not origin:
            return None
        if origin not in self._groups_read:
            self._groups_read[origin] = self._read_groups(origin)
        return self._groups_read[origin]

    def demand(self, file: Path) -> list[tuple["Key", "Key", float]]:
        from neo4j_frp.formats import read_demand

        columns = named_columns(self.given["demand_column"], flag="--demand-column", roles=(*_ENDS, "volume"))
        return read_demand(file, self.graph, encoding=self.encoding, decimal=self.given["decimal"], **columns)

    def pairs(self, file: Path) -> list[tuple["Key", "Key"]]:
        from neo4j_frp.formats.companions import read_pairs

        columns = named_columns(self.given["pair_column"], flag="--pair-column", roles=_ENDS)
        return read_pairs(file, self.graph, encoding=self.encoding, **columns)

    def named_routes(self, file: Path) -> dict[str, tuple["Key", "Key"]]:
        from neo4j_frp.formats.file import File
        from neo4j_frp.formats.named_routes import read_named_routes
        from neo4j_frp.formats.pair_tables import PairColumns

        named = named_columns(self.given["route_column"], flag="--route-column", roles=("name", *_ENDS))
        columns = PairColumns(named.get("source"), named.get("target"), named.get("name"))
        return read_named_routes(File(file, self.encoding), self.graph, columns)

    @cached_property
    def _finder(self) -> "NodeFinder":
        from neo4j_frp.graph.node_names import NodeFinder

        return NodeFinder(self.graph, self.frozen.captions, self._make_snapper)

    def _make_snapper(self) -> "Snapper":
        from neo4j_frp.graph.snapping import NEEDS_DEGREES, Snapper

        return Snapper(self.graph, self.degrees(needed_by=NEEDS_DEGREES), self._described)

    def _described(self, key: "Key") -> str:
        from neo4j_frp.operations.labels import Labels

        label = str(Labels(self.frozen, [{"node": key}]).node(key))
        if label == str(key):
            return f"the node {stored_repr(key)}"
        return label if label.endswith((f"node {key}", f"{key})")) else f"{label} (node {key})"

    def _read_groups(self, origin: Path | str) -> dict[str, Any]:
        from neo4j_frp.formats import read_groups

        if isinstance(origin, str):
            return self.frozen.groups(origin)
        columns = named_columns(self.given["group_column"], flag="--group-column", roles=(*_ENDS, "group"))
        return read_groups(origin, self.graph, encoding=self.encoding, **columns)

    def _key_outside(self, text: str, *, fails: bool) -> "Key | None":
        """An end may be outside only a query's graph, which loses a node with its last relationship."""
        if self.live is None:
            return None
        from neo4j_frp.database.read.typed_outsiders import outsider_key

        projection = self.live.freeze().replica.spec.projection
        if not fails and projection.query is None:
            return None
        return outsider_key(self.live.sync.server, projection, self.graph.keys, text)

    def _ends_of(self, edges: list[int]) -> list[tuple["Key", "Key"]]:
        """A pair of keys names edges in a file and in the database alike."""
        ends = {(source, target) for source, target, _ in map(self.graph.edge, edges)}
        return list(ends)


@contextmanager
def open_network(name: str, context: Context, *, max_staleness: float = 0) -> Iterator[OpenNetwork]:
    """Print a result inside the block, since its names may have to be read from the database."""
    if is_a_file(name):
        from neo4j_frp.graph.selection import GraphProperties
        from neo4j_frp.operations.network import GraphNetwork

        if max_staleness:
            raise InputError("--max-staleness is for an oracle. Leave it out.")
        graph = read_file(Path(name), context)
        network = GraphNetwork(graph)
        yield OpenNetwork(
            network, live=None, frozen=network, properties=GraphProperties(graph), given=context.params
        )
        return

    from neo4j_frp.database.read.property_values import LiveProperties

    refuse_file_flags(context)
    with flags.open_store(context) as store:
        live = store.open(name, max_staleness)
        frozen = live.freeze()
        properties = LiveProperties(live.sync.server, frozen.overlay.snapshot)
        yield OpenNetwork(live, live=live, frozen=frozen, properties=properties, given=context.params)


def is_a_file(name: str) -> bool:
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
