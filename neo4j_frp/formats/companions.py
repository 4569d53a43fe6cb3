"""Files that go with a graph: demand, pairs, groups and coordinates.

A file cannot tell the key 7 from the key "7", so each of its keys means whichever of the two the graph has.
"""

import math
from collections.abc import Sequence

import numpy as np

from neo4j_frp.errors import InputError, NotFoundError, short_repr
from neo4j_frp.formats.column_names import GROUPS, VOLUMES
from neo4j_frp.formats.file import AnyPath, File
from neo4j_frp.formats.headers import find_end_names, first_present
from neo4j_frp.formats.known_formats import read_nodes
from neo4j_frp.formats.repetita import holds_repetita_demands, read_repetita_demands
from neo4j_frp.formats.sheet import Sheet
from neo4j_frp.formats.spreadsheets import find_sheet
from neo4j_frp.formats.tntp import holds_tntp_trips, read_tntp_trips
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.failures import Pair, edges_between, no_edge_between
from neo4j_frp.graph.graph import check_graph
from neo4j_frp.graph.keys import key_named

_VOLUME_LIMIT = 1e300  # sums of larger volumes could overflow


def read_demand(path: AnyPath, graph: Graph, *, encoding: str | None = None) -> list[tuple[Key, Key, float]]:
    """Read how much traffic goes from which node to which, as `criticality` takes it.

    The file holds TNTP trips, REPETITA demands, or a table (CSV, TSV or xlsx) with a source, a target and a
    volume in each row. The volume's column has a name such as `volume`, `demand`, `trips` or `flow`. The
    file may be packed, as for `read_graph`.

    Args:
        path: The file.
        graph: The graph whose nodes the file names. A key such as `7` means whichever the graph has, the
            integer or the text.
        encoding: The file's encoding, if it is not UTF-8 and the file has no byte-order mark.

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
    file = File(path, encoding)
    if holds_tntp_trips(file):
        sheet = read_tntp_trips(file)
    elif holds_repetita_demands(file):
        sheet = read_repetita_demands(file)
    else:
        sheet = _find_table(file, value_names=VOLUMES)
    pairs = _read_pairs(sheet, graph, value_names=VOLUMES)
    numbers = sheet.numbers(_value_column(sheet, VOLUMES), fix="Give it a plain number, 0 or more.")
    volumes = np.asarray(numbers).tolist()  # all floats, if any is one
    for row, volume in enumerate(volumes):
        if not 0 <= volume < _VOLUME_LIMIT:
            raise InputError(f"{sheet.where(row)} has the volume {volume:g}. Give a number, 0 or more.")
    return [(source, target, volume) for (source, target), volume in zip(pairs, volumes, strict=True)]


def read_groups(
    path: AnyPath, graph: Graph, *, encoding: str | None = None
) -> dict[str, list[tuple[Key, Key]]]:
    """Read groups of edges that fail together, such as the cables in one duct.

    The file is a table (CSV, TSV or xlsx) with a group's name, a source and a target in each row. The name's
    column is called `group`, `srlg`, `risk` or `name`. A row stands for every edge from its source to its
    target. The file may be packed, as for `read_graph`.

    Args:
        path: The file.
        graph: The graph whose edges the file names. A key such as `7` means whichever the graph has, the
            integer or the text.
        encoding: The file's encoding, if it is not UTF-8 and the file has no byte-order mark.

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
    sheet = _find_table(File(path, encoding), value_names=GROUPS)
    pairs = _read_pairs(sheet, graph, value_names=GROUPS)
    names = sheet.texts(_value_column(sheet, GROUPS))
    groups: dict[str, list[Pair]] = {}
    for row, name in enumerate(names):
        source, target = pairs[row]
        if not name:
            raise InputError(f"{sheet.where(row)} names no group. Fill it in, or remove the row.")
        if not edges_between(graph, source, target):
            raise NotFoundError(f"{sheet.where(row)}: {no_edge_between(source, target)}")
        groups.setdefault(name, []).append((source, target))
    return groups


def read_pairs(path: AnyPath, graph: Graph, *, encoding: str | None = None) -> list[Pair]:
    """Read a table with a source and a target in each row."""
    sheet = _find_table(File(path, encoding), value_names=())
    return _read_pairs(sheet, graph, value_names=())


def read_coordinates(
    path: AnyPath, graph: Graph, *, encoding: str | None = None
) -> dict[Key, tuple[float, float]]:
    """Read a list of nodes for its coordinates. Skip nodes that have none, or that the graph lacks."""
    nodes = read_nodes(File(path, encoding))
    if nodes.points is None:
        raise InputError(f"{path} has no coordinates. Expected a header such as id,x,y.")
    coordinates = {}
    for listed_key, (x, y) in zip(nodes.keys, nodes.points.tolist(), strict=True):
        key = key_named(str(listed_key), graph.keys)
        if key in graph.keys and math.isfinite(x + y):
            coordinates[key] = (x, y)
    return coordinates


# Each table here has two ends in each row, and perhaps a value: a volume, or the name of a group.
# `value_names` are the names that the value's column may have, and empty if no value is needed.


def _find_table(file: File, value_names: Sequence[str]) -> Sheet:
    def is_header(cells: list[str]) -> bool:
        return find_end_names(cells) is not None and _has_value_column(cells, value_names)

    return find_sheet(file, is_header)


def _has_value_column(header: list[str], value_names: Sequence[str]) -> bool:
    return not value_names or first_present(header, value_names) is not None


def _value_column(sheet: Sheet, value_names: Sequence[str]) -> int:
    return sheet.find_column(first_present(sheet.header, value_names) or value_names[0])


def _read_pairs(sheet: Sheet, graph: Graph, value_names: Sequence[str]) -> list[Pair]:
    """Check that the table has its columns and some rows, and return each row's two keys."""
    check_graph(graph)
    end_names = find_end_names(sheet.header)
    if end_names is None or not _has_value_column(sheet.header, value_names):
        example = ",".join(["source", "target", *value_names[:1]])
        raise InputError(
            f"{sheet.name} has the header {short_repr(sheet.header)}. Expected one such as {example}."
        )
    if sheet.row_count == 0:
        raise InputError(f"{sheet.name} has a header and nothing under it. Add the rows.")
    source_name, target_name = end_names
    sources = _read_keys(sheet, sheet.find_column(source_name), graph)
    targets = _read_keys(sheet, sheet.find_column(target_name), graph)
    return list(zip(sources, targets, strict=True))


def _read_keys(sheet: Sheet, column: int, graph: Graph) -> list[Key]:
    """A column as keys of the graph. An error about one keeps its type, and gains the line."""
    texts = sheet.texts(column)
    key_of: dict[str, Key] = {}
    for text in dict.fromkeys(texts):  # each distinct cell is looked up only once
        try:
            key = key_named(text, graph.keys)
            graph.keys.node(key)  # raises if the graph lacks it
        except InputError as error:
            row = texts.index(text)
            raise type(error)(f"{sheet.where(row)}: {error}") from None
        key_of[text] = key
    return [key_of[text] for text in texts]
