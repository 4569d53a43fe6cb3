"""`read_graph`: check the options, hand the file to its format's reader, and make the graph."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Literal

from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.formats.arguments import check_decimal_mark, check_names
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
from neo4j_frp.formats.osm.profiles import Profile, chosen_profile
from neo4j_frp.graph import Graph
from neo4j_frp.graph.details import Unit, credit_for, unit_of
from neo4j_frp.graph.symmetry import warn_of_doubled_links
from neo4j_frp.graph.tabular.directions import DirectionOptions
from neo4j_frp.graph.tabular.node_table import NodeOptions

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
    decimal: Literal[".", ","] | None = None,
    direction: str | Literal[False] | None = None,
    reverse_weight: str | None = None,
    node_key: str | None = None,
    node_name: str | None = None,
    x: str | None = None,
    y: str | None = None,
    profile: Literal["car", "bike", "foot"] | None = None,
    speeds: Mapping[str, float] | None = None,
) -> Graph:
    """Read a graph from a file, with all its columns as properties. Edge i of the graph is the file's i-th.

    The formats are CSV, TSV, xlsx, DIMACS, PACE, TNTP, REPETITA, GML, GraphML, OpenStreetMap, and the files
    of `neo4j-admin` and APOC. A file may be packed with gzip, bzip2, xz, zstd or zip. Its format is told by
    its content, or else by its name. Whatever is chosen or guessed for you is logged as a warning.

    Keys are integers only if every one is written as a whole number, so `007` keeps all of them as text. The
    weight `inf` closes an edge. A column such as `oneway` or `reverse_cost` adds an edge for the way back
    along a row. Those edges come after all rows, and a row that is barred in its own direction is a closed
    edge.

    Args:
        path: The file of edges.
        source: The column of a table with the nodes that the edges leave. By default it is found by its
            name, such as `source`, `from` or `von`. Names match in any case and punctuation. Without a
            header, they are `"column 1"` and so on.
        target: The column with the nodes that the edges enter, likewise.
        weight: The column or attribute with the weights, or `False` to count each edge as 1. By default it is
            the format's own weight, or the one column with a name such as `weight`, `cost` or `length`. If
            no other column has numbers, each edge counts as 1. Times such as `00:04:30` count in seconds.
        directed: Whether an edge leads only from its source to its target. By default this is what the file
            says, or else true.
        nodes: A second file that lists nodes, with any coordinates, names and other properties. Its nodes
            join the graph even without an edge. By default it is the `.co` file beside a DIMACS file, or the
            `_node.tntp` file beside a TNTP file, if there is one.
        sheet: The sheet of a workbook to read, where several hold edges.
        encoding: The encoding of both files, such as `"cp1252"`. By default it is that of an XML declaration,
            or else UTF-8, or else a guess. A byte-order mark outranks it.
        decimal: The decimal mark of both files, for numbers such as `1,234` that leave it open.
        direction: The column that says which ways each row can be travelled. By default it is found by its
            name. With `False`, neither this nor a reverse weight is read, and each row is one edge.
        reverse_weight: The column with the weight from target to source. Beside it, a negative or empty
            weight bars that direction. By default it is found by its name, such as `reverse_cost`.
        node_key: The column of `nodes` with the keys. By default it has a name such as `id`.
        node_name: The column or attribute with the nodes' names, likewise.
        x: The one with their x or longitude.
        y: The one with their y or latitude.
        profile: For OpenStreetMap and OSMnx's GraphML: keep only the roads that this traffic may use. Edges
            then lead from junction to junction, and have the properties `osmid`, `name`, `highway`, `length`,
            `travel_time` and `geometry`. Routes obey turn restrictions. Weights are seconds, or metres with
            `weight="length"`.
        speeds: With a profile, km/h by road class, such as `{"residential": 30}`. Each holds for all roads of
            its class, except where their speed limit is lower.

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
    check_names(source=source, target=target, sheet=sheet, reverse_weight=reverse_weight)
    check_names(node_key=node_key, node_name=node_name, x=x, y=y)
    check_names(weight=weight, direction=direction, may_be_false=True)
    check_decimal_mark(decimal)
    traffic = chosen_profile(profile, speeds)
    if traffic and directed is False:
        raise InputError("A profile gives each road its own directions. Do not ask for an undirected graph.")
    options = ReadOptions(
        source=source,
        target=target,
        weight=weight,
        sheet=sheet,
        decimal=decimal,
        directions=DirectionOptions(directed=directed, direction=direction, reverse_weight=reverse_weight),
        nodes=NodeOptions(key=node_key, name=node_name, x=x, y=y),
    )
    log.info("Reading %s", path)
    file = File(path, encoding)
    node_path = nodes or node_file_beside(Path(path))
    if node_path:  # the columns of nodes that the user names are in that file
        network = _read_network(file, options._replace(nodes=NodeOptions()), traffic)
        network.node_lists.append(read_nodes(File(node_path, encoding), options))
    else:
        network = _read_network(file, options, traffic)
        if node_key or (any(options.nodes) and not network.node_lists):
            raise InputError(
                "The columns of nodes are named, but no file of them. Give one with the nodes option."
            )

    is_made_undirected = directed is False and network.directed
    if directed is not None:
        network.directed = directed
    graph = network.to_graph()
    graph.details = graph.details._replace(
        unit=_unit(graph), credit=credit_for(graph.details.edge_properties)
    )
    if is_made_undirected:
        warn_of_doubled_links(graph.tail, graph.head)
    return graph


def is_graph_file_name(path: Path) -> bool:
    """Whether a name ends as that of a graph's file does, packed or not."""
    ending = ending_of(path)
    return ending == ".txt" or any(ending in format.endings for format in FORMATS)


def _unit(graph: Graph) -> Unit | None:
    """What the weights measure, if they are those of a property whose unit is known."""
    properties = graph.details.edge_properties
    for name, candidate in properties.items():
        unit = unit_of(name, properties)
        if unit is not None and candidate.values == graph.weight.tolist():
            return unit
    return None


def _read_network(file: File, options: ReadOptions, profile: Profile | None) -> Network:
    if is_named_as_node_file(file):
        raise only_nodes_error(file)
    format = format_of(file)
    _check_options_suit(file, format, options)
    if profile is None:
        _check_weight_suits(file, format, options)
        return format.read(file, options)
    if format.read_roads is None:
        raise InputError(
            f"{file.name} is neither an OpenStreetMap file nor GraphML from OSMnx. Leave out the profile."
        )
    return format.read_roads(file, options, profile)


def _check_options_suit(file: File, format: Format, options: ReadOptions) -> None:
    if options.sheet and not file.is_workbook:
        raise InputError(f"{file.name} is no workbook. Leave out sheet.")
    if format.has_fixed_ends and (options.source or options.target):
        raise InputError(
            f"{file.name} is a {format.name} file, which names its own ends. Leave out source and target."
        )
    if not format.has_columns and (
        options.directions.direction is not None or options.directions.reverse_weight
    ):
        raise InputError(
            f"{file.name} is a {format.name} file, which gives its own directions. Leave that option out."
        )


def _check_weight_suits(file: File, format: Format, options: ReadOptions) -> None:
    if format.fixed_weight and options.weight and options.weight != format.fixed_weight:
        raise InputError(
            f"The weight in {file.name} is the {format.fixed_weight}, not {short_repr(options.weight)}. "
            "Leave out weight, or give a profile for travel times."
        )
