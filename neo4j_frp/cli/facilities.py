"""The flags by which a command takes a list of nodes, such as facilities.

Put `@FACILITIES.with_flags` under `@on_a_network`, and `FACILITIES.required(opened)` returns their keys.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from inspect import Parameter, Signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from neo4j_frp.cli import flags
from neo4j_frp.cli.network import OpenNetwork
from neo4j_frp.errors import InputError, NotFoundError, choices, short_repr
from neo4j_frp.operations.printable import counted

if TYPE_CHECKING:
    from neo4j_frp.formats.listed_nodes import ListedNode
    from neo4j_frp.graph import Key
    from neo4j_frp.graph.selection import PropertyReader


@dataclass(frozen=True)
class NodeList:
    """The flags `--WORD`, `--WORD-where`, `--WORD-file` and `--WORD-column`. What they name is added up."""

    word: str
    role: str  # what one of the nodes is

    def with_flags(self, command: flags.Command) -> flags.Command:
        flag = f"--{self.word}"
        one = Option(flag, metavar="NODE", help=f"A {self.role}'s key or name, or LAT,LON. Repeat for more.")
        where = Option(
            metavar="PROPERTY=VALUE", help=f"Every node with that value is a {self.role}. Repeat for more."
        )
        file = Option(help=f"A file with a {self.role}'s key, name or LAT,LON in each row.")
        column = Option(
            metavar="NAME", help=f"The column of {flag}-file that has them, or its two for LAT,LON."
        )
        annotations = {
            "node": Annotated[list[str] | None, one],
            "where": Annotated[list[str] | None, where],
            "file": Annotated[Path | None, file],
            "column": Annotated[str | None, column],
        }

        def holder() -> None: ...

        holder.__signature__ = Signature(  # type: ignore[attr-defined]
            [
                Parameter(
                    f"{self.word}_{name}", Parameter.POSITIONAL_OR_KEYWORD, default=None, annotation=each
                )
                for name, each in annotations.items()
            ]
        )
        return flags.with_flags(holder)(command)

    def required(self, opened: OpenNetwork) -> list["Key"]:
        keys = self.optional(opened)
        if keys is None:
            flag = f"--{self.word}"
            raise InputError(f"Name at least one {self.role}, with {flag}, {flag}-where or {flag}-file.")
        return keys

    def optional(self, opened: OpenNetwork) -> list["Key"] | None:
        """Each node once, in the order of the three flags and then as given. `None` without any of them."""
        texts, conditions, file, column = (
            opened.given[f"{self.word}_{name}"] for name in ("node", "where", "file", "column")
        )
        if column and not file:
            raise InputError(f"--{self.word}-column is for --{self.word}-file. Add that, or leave it out.")
        if not (texts or conditions or file):
            return None
        keys = [opened.key(text) for text in dict.fromkeys(texts or ())]
        for condition in dict.fromkeys(conditions or ()):
            keys += self._selected_by(opened, condition)
        if file:
            keys += self._listed_in(opened, Path(file), column)
        return list(dict.fromkeys(keys))

    def _selected_by(self, opened: OpenNetwork, condition: str) -> list["Key"]:
        from neo4j_frp.graph.selection import select

        flag = f"--{self.word}-where"
        name, value = flags.property_and_value(condition, flag=flag, example="kind=hospital")
        try:
            keys = select(_OnlyNodes(opened.properties), name, value).nodes
        except NotFoundError as error:
            raise NotFoundError(str(error).replace("No edge or node", "No node", 1)) from None
        choices.warning(f"{flag} {short_repr(condition)} names {counted(len(keys), 'node')}.")
        return sorted(keys, key=opened.graph.keys.node)

    def _listed_in(self, opened: OpenNetwork, path: Path, column: str | None) -> list["Key"]:
        listed = self._rows_of(opened, path, column)
        keys: dict[str, Key] = {}
        for text, where in listed:
            if text not in keys:
                try:
                    keys[text] = opened.key(text)
                except InputError as error:
                    hint = ""
                    if not column and isinstance(error, NotFoundError) and opened.geography.unit:
                        hint = f" If the file has those in two columns, add --{self.word}-column lat,lon."
                    raise type(error)(f"{where}: {error}{hint}") from None
        if len(keys) < len(listed):
            repeats = counted(len(listed) - len(keys), "row")
            choices.warning(f"{path} repeats a node in {repeats}. Each node counts once.")
        return list(keys.values())

    def _rows_of(self, opened: OpenNetwork, path: Path, column: str | None) -> list["ListedNode"]:
        """A `column` that the file lacks may be two: that of the latitude, and that of the longitude."""
        from neo4j_frp.formats.file import File
        from neo4j_frp.formats.listed_nodes import ListedNode, read_listed_nodes
        from neo4j_frp.graph.snapping import coordinates_in

        def read(name: str | None) -> list[ListedNode]:
            return read_listed_nodes(
                File(path, opened.encoding),
                is_node=opened.has_node,
                role=self.role,
                column=name,
                column_flag=f"--{self.word}-column",
            )

        try:
            return read(column)
        except InputError:
            if column is None or column.count(",") != 1:
                raise
        latitudes, longitudes = (read(name.strip()) for name in column.split(","))
        places = []
        for latitude, longitude in zip(latitudes, longitudes, strict=True):
            cells = (latitude.text, longitude.text)
            text = "@" + ",".join(cell.replace(",", ".") for cell in cells)
            if coordinates_in(text) is None:
                raise InputError(
                    f"{latitude.where} has {short_repr(cells)}. Give a latitude and a longitude, in degrees."
                )
            places.append(ListedNode(text, latitude.where))
        return places


FACILITIES = NodeList("facility", role="facility")
SOURCES = NodeList("from", role="source")  # --source and --target name the columns of a file of edges
TARGETS = NodeList("to", role="target")
ONLY = NodeList("only", role="wanted node")  # for `nearest`, whose routes may lead either way


@dataclass(frozen=True)
class _OnlyNodes:
    """A `PropertyReader` that does not read the edges."""

    properties: "PropertyReader"

    def of_nodes(self, name: str) -> Mapping["Key", Any]:
        return self.properties.of_nodes(name)

    def of_edges(self, name: str) -> Mapping[Any, Any]:
        return {}

    def names(self) -> set[str]:
        return self.properties.names()
