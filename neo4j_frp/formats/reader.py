"""Tell a file's format, and hand it to its reader."""

import logging
import re
from collections.abc import Callable
from pathlib import Path
from typing import Literal, NamedTuple

from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.formats.dimacs import read_dimacs, read_places
from neo4j_frp.formats.edge_list import read_edge_list, read_node_list
from neo4j_frp.formats.file import PACKED_ENDINGS, AnyPath, File, ending
from neo4j_frp.formats.markup import read_gml, read_graphml
from neo4j_frp.formats.network import Network, Nodes, Wanted, only_nodes
from neo4j_frp.formats.osm import is_pbf, read_osm
from neo4j_frp.formats.repetita import read_repetita
from neo4j_frp.formats.tntp import read_tntp, read_tntp_nodes
from neo4j_frp.graph import Graph

log = logging.getLogger(__name__)


class _Format(NamedTuple):
    name: str
    read: Callable[[File, Wanted], Network]
    endings: tuple[str, ...]
    mark: str  # a line near the top


_TABLE = _Format("edge list", read_edge_list, (".csv", ".tsv", ".xlsx"), "")
_OSM = _Format("OpenStreetMap", read_osm, (".osm", ".pbf"), r"<osm[\s>]")
_MARKED = (
    _OSM,
    _Format("GraphML", read_graphml, (".graphml",), r"<(\w+:)?graphml[\s>]"),
    _Format("GML", read_gml, (".gml",), r"^[ \t]*graph\s*\["),
    _Format("TNTP", read_tntp, (".tntp",), r"^[ \t]*<(NUMBER OF|END OF META)"),
    _Format("REPETITA", read_repetita, (".graph",), r"^(NODES|DEMANDS) \d+[ \t]*$"),
    _Format("DIMACS", read_dimacs, (".gr", ".dimacs"), r"^(p \w+ \d+ \d+|a \d+ \d+ -?[\d.]+)[ \t]*$"),
)
_NODE_FILES = {".gr": ".co", "_net.tntp": "_node.tntp"}


def is_graph_file_name(path: Path) -> bool:
    return ending(path) in (".txt", *(each for format in (_TABLE, *_MARKED) for each in format.endings))


def read_graph(
    path: AnyPath,
    *,
    source: str | None = None,
    target: str | None = None,
    weight: str | Literal[False] | None = None,
    directed: bool | None = None,
    nodes: AnyPath | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Graph:
    """Read a CSV, TSV, xlsx, DIMACS, PACE, TNTP, REPETITA, GML, GraphML or OpenStreetMap file, packed or not.

    `source`, `target` and `weight` name columns, where the header does not make them plain, and `sheet` a
    workbook's. `weight=False` counts each edge as 1. `directed` is by default what the file says, or else
    true. `nodes` is a file that lists nodes, with any coordinates and names. Edge i is the file's i-th.
    """
    wanted = Wanted(source, target, weight, sheet)
    for name, value in wanted._asdict().items():
        if not (value is None or isinstance(value, str) or (name == "weight" and value is False)):
            raise InputError(f"Cannot use {name}={short_repr(value)}. Give a name, as text.")
    log.info("Reading %s", path)
    network = _read(File(path, encoding), wanted)
    if nodes := nodes or _node_file_beside(Path(path)):
        network.nodes.append(read_nodes(File(nodes, encoding)))
    return network.graph(directed)


def read_nodes(file: File) -> Nodes:
    if not file.is_workbook and re.search(r"^v \d+ -?[\d.]+ ", file.text[:65536], re.MULTILINE):
        return read_places(file)
    return read_tntp_nodes(file) if ending(file.path) == ".tntp" else read_node_list(file)


def _read(file: File, wanted: Wanted) -> Network:
    if ending(file.path) == ".co" or "_node.tntp" in file.path.name:
        raise only_nodes(file)
    format = _format_of(file)
    if wanted.sheet and not file.is_workbook:
        raise InputError(f"{file.name} is no workbook. Leave out sheet.")
    if format != _TABLE and (wanted.source or wanted.target):
        raise InputError(
            f"{file.name} is a {format.name} file, which names its own ends. Leave out source and target."
        )
    if format == _OSM and wanted.weight and wanted.weight != "length":
        raise InputError(
            f"The weight in {file.name} is the length, not {short_repr(wanted.weight)}. Leave out weight."
        )
    return format.read(file, wanted)


def _format_of(file: File) -> _Format:
    """By content, else by name. Only a table's name is enough, as its cells may hold anything."""
    if is_pbf(file):
        return _OSM
    if file.is_workbook or ending(file.path) in _TABLE.endings:
        return _TABLE
    top = "" if ending(file.path) == ".pbf" else file.text[:65536]
    marks = [(found.start(), each) for each in _MARKED if (found := re.search(each.mark, top, re.MULTILINE))]
    named = next((each for each in _MARKED if ending(file.path) in each.endings), _TABLE)
    return min(marks)[1] if marks else named


def _node_file_beside(path: Path) -> Path | None:
    """DIMACS and TNTP keep coordinates in a file of their own, under a set name."""
    name = path.stem if path.suffix in PACKED_ENDINGS else path.name
    names = [name.removesuffix(own) + other for own, other in _NODE_FILES.items() if name.endswith(own)]
    paths = (path.with_name(name + packing) for name in names for packing in ("", *PACKED_ENDINGS))
    return next(filter(Path.is_file, paths), None)
