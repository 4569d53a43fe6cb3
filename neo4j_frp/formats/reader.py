"""`read_graph`: check the options, hand the file to its format's reader, and make the graph."""

import logging
from pathlib import Path
from typing import Literal

from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.formats.file import AnyPath, File, ending_of
from neo4j_frp.formats.known_formats import (
    FORMATS,
    Format,
    format_of,
    is_named_as_node_file,
    node_file_beside,
    read_nodes,
)
from neo4j_frp.formats.network import Network, ReadOptions, only_nodes_error
from neo4j_frp.graph import Graph

log = logging.getLogger(__name__)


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
    """Read a graph from a file. Edge i of the graph is the file's i-th.

    The formats are CSV (also `neo4j-admin`'s), TSV, xlsx, DIMACS, PACE, TNTP, REPETITA, GML, GraphML and
    OpenStreetMap. A file may be packed with gzip, bzip2, xz, zstd or zip. Its format is told by its content,
    or else by its name. Nothing is kept of it but its keys, weights, zones, names and coordinates.

    Keys are integers only if every one is written as a plain integer, so `007` keeps all of them as text.
    The weight `inf` closes an edge.

    Args:
        path: The file of edges.
        source: The column of a table with the nodes that the edges leave. By default it is found by its
            name, such as `source`, `from` or `src`. Names match in any case and punctuation.
        target: The column with the nodes that the edges enter, likewise.
        weight: The column or attribute with the weights, or `False` to count each edge as 1. By default it is
            the format's own weight, or the one column with a name such as `weight`, `cost` or `length`. If
            no other column has numbers, each edge counts as 1.
        directed: Whether an edge leads only from its source to its target. By default this is what the file
            says, or else true.
        nodes: A second file that lists nodes, with any coordinates and names. Its nodes join the graph even
            without an edge. By default it is the `.co` file beside a DIMACS file, or the `_node.tntp` file
            beside a TNTP file, if there is one.
        sheet: The sheet of a workbook to read, where several hold edges.
        encoding: The encoding of both files, such as `"cp1252"`. By default it is that of an XML declaration,
            or else UTF-8; it is never guessed. A byte-order mark outranks it.

    Returns:
        The graph.

    Raises:
        InputError: A file cannot be read, is damaged or cut short, or has a cell that cannot be used; the
            message gives the line. It is not clear which columns to use. An option does not suit the
            format. A file, unpacked, is larger than 4 GB or a sixteenth of memory, or it unpacks to over 100
            MB and 250 times its size. A table has over 1,000 columns.
        FrpError: A workbook, an OpenStreetMap file or zstd needs the `formats` extra, which is not installed.

    Cost:
        Time about in proportion to the file's size. The whole file is held in memory, and parsing it takes up
        to about 16 bytes for each of its bytes.
    """
    options = ReadOptions(source=source, target=target, weight=weight, sheet=sheet)
    _check_types(options)
    log.info("Reading %s", path)
    network = _read_network(File(path, encoding), options)
    node_path = nodes or node_file_beside(Path(path))
    if node_path:
        network.node_lists.append(read_nodes(File(node_path, encoding)))
    if directed is not None:
        network.directed = directed
    return network.to_graph()


def is_graph_file_name(path: Path) -> bool:
    """Whether a name ends as that of a graph's file does, packed or not."""
    ending = ending_of(path)
    return ending == ".txt" or any(ending in format.endings for format in FORMATS)


def _check_types(options: ReadOptions) -> None:
    for name, value in options._asdict().items():
        if name == "weight" and value is False:
            continue
        if value is not None and not isinstance(value, str):
            raise InputError(f"Cannot use {name}={short_repr(value)}. Give a name, as text.")


def _read_network(file: File, options: ReadOptions) -> Network:
    if is_named_as_node_file(file):
        raise only_nodes_error(file)
    format = format_of(file)
    _check_options_suit(file, format, options)
    return format.read(file, options)


def _check_options_suit(file: File, format: Format, options: ReadOptions) -> None:
    if options.sheet and not file.is_workbook:
        raise InputError(f"{file.name} is no workbook. Leave out sheet.")
    if format.has_fixed_ends and (options.source or options.target):
        raise InputError(
            f"{file.name} is a {format.name} file, which names its own ends. Leave out source and target."
        )
    if format.fixed_weight and options.weight and options.weight != format.fixed_weight:
        raise InputError(
            f"The weight in {file.name} is the {format.fixed_weight}, not {short_repr(options.weight)}. "
            "Leave out weight."
        )
