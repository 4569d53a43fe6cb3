"""Files that go with a graph: demand, pairs, groups and coordinates."""

import logging
import math
from typing import Literal

import numpy as np

from neo4j_frp.errors import InputError, NotFoundError, short_repr
from neo4j_frp.formats.arguments import check_decimal_mark, check_names
from neo4j_frp.formats.file import AnyPath, File
from neo4j_frp.formats.keys import keys_as_text
from neo4j_frp.formats.known_formats import read_nodes
from neo4j_frp.formats.network import ReadOptions
from neo4j_frp.formats.pair_tables import (
    GROUP,
    VOLUME,
    PairColumns,
    find_ends,
    find_pair_table,
    find_value_column,
    pairs_in,
)
from neo4j_frp.formats.repetita import holds_repetita_demands, read_repetita_demands
from neo4j_frp.formats.tntp import holds_tntp_trips, read_tntp_trips
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.failures import Pair, edges_between, no_edge_between
from neo4j_frp.graph.keys import key_named
from neo4j_frp.graph.tabular.node_table import USUAL_COLUMNS, NodeOptions

log = logging.getLogger(__name__)

_VOLUME_LIMIT = 1e300  # sums of larger volumes could overflow


def read_demand(
    path: AnyPath,
    graph: Graph,
    *,
    encoding: str | None = None,
    source: str | None = None,
    target: str | None = None,
    volume: str | None = None,
    sheet: str | None = None,
    decimal: Literal[".", ","] | None = None,
) -> list[tuple[Key, Key, float]]:
    """Read how much traffic goes from which node to which, as `criticality` takes it.

    The file holds TNTP trips, REPETITA demands, or a table (CSV, TSV or xlsx) with a source, a target and a
    volume in each row. The file may be packed, as for `read_graph`.

    Args:
        path: The file.
        graph: The graph whose nodes the file names. A key such as `7` means whichever the graph has, the
            integer or the text. A node's name may stand in for its key.
        encoding: As for `read_graph`.
        source: As for `read_graph`.
        target: As for `read_graph`.
        volume: The column with the volumes. By default it has a name such as `volume`, `trips` or
            `passengers`, or is the only other one with numbers.
        sheet: The sheet of a workbook to read.
        decimal: As for `read_graph`.

    Returns:
        `(source key, target key, volume)` for each row, in the file's order. Repeated pairs are not merged.

    Raises:
        InputError: The file cannot be read, lacks one of the columns, or has no rows. A volume is negative,
            infinite or no number. The graph has a key both as an integer and as text.
        NotFoundError: A key is not in the graph. The message gives the line.
        FrpError: A workbook or zstd needs the `formats` extra, which is not installed.

    Cost:
        Time and memory in proportion to the file's size.
    """
    check_names(source=source, target=target, volume=volume, sheet=sheet)
    check_decimal_mark(decimal)
    file = File(path, encoding)
    columns = PairColumns(source, target, volume)
    if holds_tntp_trips(file):
        table = read_tntp_trips(file)
    elif holds_repetita_demands(file):
        table = read_repetita_demands(file)
    else:
        table = find_pair_table(file, columns, VOLUME, title=sheet)
    table.use_decimal_mark(decimal)
    ends = find_ends(table, columns, VOLUME)
    volume_column = find_value_column(table, volume, VOLUME, ends=ends)
    pairs = pairs_in(table, ends, graph)
    numbers = table.numbers(volume_column, fix="Give it a plain number, 0 or more.")
    volumes = np.asarray(numbers).tolist()  # all floats, if any is one
    for row, each in enumerate(volumes):
        if not 0 <= each < _VOLUME_LIMIT:
            raise InputError(f"{table.where(row)} has the volume {each:g}. Give a number, 0 or more.")
    return [(*pair, each) for pair, each in zip(pairs, volumes, strict=True)]


def read_groups(
    path: AnyPath,
    graph: Graph,
    *,
    encoding: str | None = None,
    source: str | None = None,
    target: str | None = None,
    group: str | None = None,
    sheet: str | None = None,
) -> dict[str, list[tuple[Key, Key]]]:
    """Read groups of edges that fail together, such as the cables in one duct.

    The file is a table (CSV, TSV or xlsx) with a group's name, a source and a target in each row. The file
    may be packed, as for `read_graph`. A row stands for every edge from its source to its target, with a
    warning if that is more than one. `Graph.groups` can tell such edges apart.

    Args:
        path: The file.
        graph: The graph whose edges the file names. A key such as `7` means whichever the graph has, the
            integer or the text. A node's name may stand in for its key.
        encoding: As for `read_graph`.
        source: As for `read_graph`.
        target: As for `read_graph`.
        group: The column with the groups' names. By default it is called `group`, `srlg`, `risk` or `name`,
            or is the only other one.
        sheet: The sheet of a workbook to read.

    Returns:
        By each group's name, its `(source key, target key)` pairs, in the file's order. `criticality` takes
            this as its `groups`.

    Raises:
        InputError: The file cannot be read, lacks one of the columns, or has no rows. A row names no group.
            The graph has a key both as an integer and as text.
        NotFoundError: A key is not in the graph, or no edge leads from a row's source to its target. The
            message gives the line.
        NegativeCycleError: The graph has a cycle of negative weight.
        FrpError: A workbook or zstd needs the `formats` extra, which is not installed.

    Cost:
        Time and memory in proportion to the file's size, and once for each graph to its own size.
    """
    check_names(source=source, target=target, group=group, sheet=sheet)
    columns = PairColumns(source, target, group)
    table = find_pair_table(File(path, encoding), columns, GROUP, title=sheet)
    ends = find_ends(table, columns, GROUP)
    names = table.texts(find_value_column(table, group, GROUP, ends=ends))
    groups: dict[str, list[Pair]] = {}
    rows_with_several_edges = []
    for row, (name, pair) in enumerate(zip(names, pairs_in(table, ends, graph), strict=True)):
        if not name:
            raise InputError(f"{table.where(row)} names no group. Fill it in, or remove the row.")
        edges = set(edges_between(graph, *pair))
        if not edges:
            raise NotFoundError(f"{table.where(row)}: {no_edge_between(*pair)}")
        if len(edges) > 1:
            rows_with_several_edges.append((row, pair))
        groups.setdefault(name, []).append(pair)

    if rows_with_several_edges:
        row, (start, end) = rows_with_several_edges[0]
        log.warning(
            "%s names several links from %s to %s, and they all fail with its group (%d such rows). "
            "To tell parallel links apart, group them by a property (--group-property, or groups()).",
            table.where(row),
            short_repr(start),
            short_repr(end),
            len(rows_with_several_edges),
        )
    return groups


def read_pairs(
    path: AnyPath,
    graph: Graph,
    *,
    encoding: str | None = None,
    source: str | None = None,
    target: str | None = None,
) -> list[Pair]:
    """Read a table with a source and a target in each row."""
    columns = PairColumns(source, target)
    table = find_pair_table(File(path, encoding), columns, kind=None)
    return pairs_in(table, find_ends(table, columns, kind=None), graph)


def read_coordinates(
    path: AnyPath, graph: Graph, *, encoding: str | None = None, columns: NodeOptions = USUAL_COLUMNS
) -> dict[Key, tuple[float, float]]:
    """Read a list of nodes for its coordinates. Skip nodes that have none, or that the graph lacks."""
    nodes = read_nodes(File(path, encoding), ReadOptions(nodes=columns))
    if nodes.points is None:
        raise InputError(f"{path} has no coordinates. Expected a header such as id,x,y.")
    coordinates = {}
    for listed_key, (x, y) in zip(keys_as_text(nodes.keys), nodes.points.tolist(), strict=True):
        key = key_named(listed_key, graph.keys)
        if key in graph.keys and math.isfinite(x + y):
            coordinates[key] = (x, y)
    return coordinates
