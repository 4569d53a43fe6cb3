"""The formats that can be read, and how to tell which one a file has. A new format is listed here."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from neo4j_frp.formats.apoc_json import read_apoc_json
from neo4j_frp.formats.dimacs import holds_dimacs_coordinates, read_dimacs, read_dimacs_coordinates
from neo4j_frp.formats.edge_list import read_edge_list
from neo4j_frp.formats.file import File
from neo4j_frp.formats.gml import read_gml
from neo4j_frp.formats.graphml import read_graphml
from neo4j_frp.formats.network import Network, ReadOptions
from neo4j_frp.formats.node_list import read_node_list
from neo4j_frp.formats.osm.osmnx import read_osmnx_roads
from neo4j_frp.formats.osm.profiles import Profile
from neo4j_frp.formats.osm.roads import read_roads
from neo4j_frp.formats.osm.segments import read_segments
from neo4j_frp.formats.osm.source import is_pbf
from neo4j_frp.formats.packing import PACKED_ENDINGS
from neo4j_frp.formats.repetita import read_repetita
from neo4j_frp.formats.tntp import read_tntp, read_tntp_nodes
from neo4j_frp.graph.columns import NodeColumns


class Format(NamedTuple):
    """A format of files that hold a graph's edges."""

    name: str  # for messages
    read: Callable[[File, ReadOptions], Network]
    endings: tuple[str, ...]  # of its files' names
    mark: str | None  # a pattern that a line near the top of its files matches
    has_fixed_ends: bool = True  # the format says which are the source and target, so the user may not
    fixed_weight: str | None = None  # the only weight that it has without a profile
    has_columns: bool = True  # or attributes, which the user may name
    read_roads: Callable[[File, ReadOptions, Profile], Network] | None = None  # if it takes a profile


_EDGE_LIST = Format(
    "edge list", read_edge_list, endings=(".csv", ".tsv", ".xlsx"), mark=None, has_fixed_ends=False
)
_OSM = Format(
    "OpenStreetMap",
    read_segments,
    endings=(".osm", ".pbf"),
    mark=r"<osm[\s>]",
    fixed_weight="length",
    has_columns=False,
    read_roads=read_roads,
)
FORMATS = (
    _EDGE_LIST,
    _OSM,
    Format(
        "GraphML",
        read_graphml,
        endings=(".graphml",),
        mark=r"<(\w+:)?graphml[\s>]",
        read_roads=read_osmnx_roads,
    ),
    Format(
        "APOC JSON", read_apoc_json, endings=(".json", ".jsonl"), mark=r'"type" ?: ?"(node|relationship)"'
    ),
    Format("GML", read_gml, endings=(".gml",), mark=r"^[ \t]*graph\s*\["),
    Format("TNTP", read_tntp, endings=(".tntp",), mark=r"^[ \t]*<(NUMBER OF|END OF META)"),
    Format("REPETITA", read_repetita, endings=(".graph",), mark=r"^(NODES|DEMANDS) \d+[ \t]*$"),
    Format(
        "DIMACS",
        read_dimacs,
        endings=(".gr", ".dimacs"),
        mark=r"^(p \w+ \d+ \d+|a \d+ \d+ -?[\d.]+)[ \t]*$",
        has_columns=False,
    ),
)

# DIMACS and TNTP keep coordinates in a second file. How the edges' file name ends -> how that one's does.
_NODE_FILE_ENDINGS = {".gr": ".co", "_net.tntp": "_node.tntp"}


def format_of(file: File) -> Format:
    """Tell a file's format by its content, else by its name. What has neither is taken for an edge list.

    For an edge list the name comes first, because its cells may hold anything, even another format's mark.
    """
    if is_pbf(file):
        return _OSM
    if file.is_workbook or file.ending in _EDGE_LIST.endings:
        return _EDGE_LIST
    if file.ending == ".pbf":  # a damaged one, which has no text to look at
        return _OSM
    return _format_by_mark(file.top) or _format_by_ending(file.ending) or _EDGE_LIST


def read_nodes(file: File, options: ReadOptions) -> NodeColumns:
    """Read a file that lists nodes, in whichever format it has."""
    if holds_dimacs_coordinates(file):
        return read_dimacs_coordinates(file)
    if file.ending == ".tntp":
        return read_tntp_nodes(file, options)
    return read_node_list(file, options)


def is_named_as_node_file(file: File) -> bool:
    return file.ending == ".co" or "_node.tntp" in file.path.name


def node_file_beside(path: Path) -> Path | None:
    """The file of coordinates that goes with this file of edges, if there is one. Either may be packed."""
    name = path.stem if path.suffix in PACKED_ENDINGS else path.name
    for edges_ending, nodes_ending in _NODE_FILE_ENDINGS.items():
        if not name.endswith(edges_ending):
            continue
        for packed_ending in ("", *PACKED_ENDINGS):
            candidate = path.with_name(name.removesuffix(edges_ending) + nodes_ending + packed_ending)
            if candidate.is_file():
                return candidate
    return None


def _format_by_mark(top: str) -> Format | None:
    """The format whose mark comes first. A later one may be only a name or a comment inside the file."""
    format_at: dict[int, Format] = {}
    for format in FORMATS:
        if format.mark is None:
            continue
        found = re.search(format.mark, top, re.MULTILINE)
        if found:
            format_at[found.start()] = format
    if not format_at:
        return None
    return format_at[min(format_at)]


def _format_by_ending(ending: str) -> Format | None:
    for format in FORMATS:
        if ending in format.endings:
            return format
    return None
