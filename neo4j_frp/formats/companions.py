"""Files that go with a graph: demand, pairs, groups and coordinates. Keys are read as the graph has them."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from neo4j_frp.errors import InputError, NotFoundError, short_repr
from neo4j_frp.formats import headers, repetita, tntp
from neo4j_frp.formats.file import AnyPath, File
from neo4j_frp.formats.reader import read_nodes
from neo4j_frp.formats.sheet import Sheet
from neo4j_frp.formats.spreadsheets import find_sheet
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.failures import edges_between, no_edge_between
from neo4j_frp.graph.graph import check_graph
from neo4j_frp.graph.keys import key_named

_VOLUMES = ("volume", "demand", "trips", "flow", "amount", "count", "bw", "weight")
_GROUPS = ("group", "srlg", "risk", "name")


def read_demand(path: AnyPath, graph: Graph, *, encoding: str | None = None) -> list[tuple[Key, Key, float]]:
    """Read TNTP trips, REPETITA demands, or a table with a source, a target and a volume in each row."""
    file = File(path, encoding)
    if not file.is_workbook and tntp.holds_trips(file):
        sheet = tntp.read_trips(file)
    elif not file.is_workbook and repetita.holds_demands(file):
        sheet = repetita.section(file, "DEMANDS")
    else:
        sheet = _find(file, _VOLUMES)
    pairs, column = _pairs(sheet, graph, _VOLUMES)
    volumes = sheet.numbers(column, "Give it a plain number, 0 or more.")
    trips = [(*pair, volume) for pair, volume in zip(pairs, np.asarray(volumes).tolist(), strict=True)]
    for row, (_, _, volume) in enumerate(trips):
        if not 0 <= volume < 1e300:
            raise InputError(f"{sheet.where(row)} has the volume {volume:g}. Give a number, 0 or more.")
    return trips


def read_pairs(path: AnyPath, graph: Graph, *, encoding: str | None = None) -> list[tuple[Key, Key]]:
    return _pairs(_find(File(path, encoding), ()), graph, ())[0]


def read_groups(
    path: AnyPath, graph: Graph, *, encoding: str | None = None
) -> dict[str, list[tuple[Key, Key]]]:
    """Read a table with a group's name, a source and a target in each row."""
    sheet = _find(File(path, encoding), _GROUPS)
    pairs, column = _pairs(sheet, graph, _GROUPS)
    groups: defaultdict[str, list[tuple[Key, Key]]] = defaultdict(list)
    for row, (name, pair) in enumerate(zip(sheet.texts(column), pairs, strict=True)):
        if not name:
            raise InputError(f"{sheet.where(row)} names no group. Fill it in, or remove the row.")
        if not edges_between(graph, *pair):
            raise NotFoundError(f"{sheet.where(row)}: {no_edge_between(*pair)}")
        groups[name].append(pair)
    return dict(groups)


def read_coordinates(
    path: AnyPath, graph: Graph, *, encoding: str | None = None
) -> dict[Key, tuple[float, float]]:
    """Read a list of nodes for its coordinates. Unknown nodes are skipped."""
    keys, points, _ = read_nodes(File(path, encoding))
    if points is None:
        raise InputError(f"{path} has no coordinates. Expected a header such as id,x,y.")
    named = zip((key_named(str(key), graph.keys) for key in keys), points.tolist(), strict=True)
    return {key: (x, y) for key, (x, y) in named if key in graph.keys and math.isfinite(x + y)}


def _find(file: File, names: Sequence[str]) -> Sheet:
    return find_sheet(
        file, lambda cells: headers.end_names(cells) and (not names or headers.first(cells, names))
    )


def _pairs(sheet: Sheet, graph: Graph, names: Sequence[str]) -> tuple[list[tuple[Key, Key]], int]:
    """Each row's two keys, and the first column with one of those names."""
    check_graph(graph)
    ends, name = headers.end_names(sheet.header), headers.first(sheet.header, names)
    if ends is None or (names and name is None):
        wanted = ",".join(["source", "target", *names[:1]])
        raise InputError(
            f"{sheet.name} has the header {short_repr(sheet.header)}. Expected one such as {wanted}."
        )
    if not sheet:
        raise InputError(f"{sheet.name} has a header and nothing under it. Add the rows.")
    sources, targets = (_keys(sheet, sheet.column(end), graph) for end in ends)
    return list(zip(sources, targets, strict=True)), sheet.column(name) if name else 0


def _keys(sheet: Sheet, column: int, graph: Graph) -> list[Key]:
    texts, keys = sheet.texts(column), dict[str, Key]()
    for text in dict.fromkeys(texts):
        try:
            keys[text] = key_named(text, graph.keys)
            graph.keys.node(keys[text])
        except InputError as error:
            raise type(error)(f"{sheet.where(texts.index(text))}: {error}") from None
    return list(map(keys.__getitem__, texts))
