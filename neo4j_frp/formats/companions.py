"""Files that go with a graph: demand, pairs, groups and coordinates. Keys are read as the graph has them."""

import math
import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from neo4j_frp.errors import InputError, NotFoundError, brief
from neo4j_frp.formats.edge_list import end_columns, matches
from neo4j_frp.formats.sheet import Sheet
from neo4j_frp.formats.text import parse_weight, read_text
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.failures import edges_between, no_edge_between
from neo4j_frp.graph.keys import key_named

File = str | os.PathLike[str]

_VOLUMES = ("volume", "demand", "trips", "flow", "amount", "count", "weight")
_GROUPS = ("group", "srlg", "risk", "name")
_PLACES = (("id", "key", "node", "name"), ("x", "lon", "lng", "longitude"), ("y", "lat", "latitude"))


def read_demand(path: File, graph: Graph, *, encoding: str | None = None) -> list[tuple[Key, Key, float]]:
    """Read TNTP trips, or a CSV or TSV file with a source, a target and a volume in each row."""
    text = read_text(Path(path), encoding)
    if re.search(r"^\s*Origin\s+\d+\s*$", text[:65536], re.MULTILINE):
        rows = list(_tntp_trips(text, path))
    else:
        sheet, ends, column = _with_ends(text, path, _VOLUMES)
        volumes = sheet.numbers(column, "Give it a plain number, 0 or more.")
        rows = [
            (line, row[ends[0]], row[ends[1]], volume)
            for line, row, volume in zip(sheet.lines, sheet.rows, volumes, strict=True)
        ]
    for line, _, _, volume in rows:
        if not 0 <= volume < 1e300:
            raise InputError(f"{path}, line {line} has the volume {brief(volume)}. Give a number, 0 or more.")
    return [(_key(s, graph, path, line), _key(t, graph, path, line), volume) for line, s, t, volume in rows]


def read_pairs(path: File, graph: Graph, *, encoding: str | None = None) -> list[tuple[Key, Key]]:
    sheet, (s, t), _ = _with_ends(read_text(Path(path), encoding), path, ())
    return [
        (_key(row[s], graph, path, line), _key(row[t], graph, path, line))
        for line, row in zip(sheet.lines, sheet.rows, strict=True)
    ]


def read_groups(path: File, graph: Graph, *, encoding: str | None = None) -> dict[str, list[tuple[Key, Key]]]:
    """Read a CSV or TSV file with a group's name, a source and a target in each row."""
    sheet, ends, column = _with_ends(read_text(Path(path), encoding), path, _GROUPS)
    groups: defaultdict[str, list[tuple[Key, Key]]] = defaultdict(list)
    for line, row in zip(sheet.lines, sheet.rows, strict=True):
        source, target = (_key(row[end], graph, path, line) for end in ends)
        if not row[column].strip():
            raise InputError(f"{path}, line {line} names no group. Fill it in, or remove the row.")
        if not edges_between(graph, source, target):
            raise NotFoundError(f"{path}, line {line}: {no_edge_between(source, target)}")
        groups[row[column].strip()].append((source, target))
    return dict(groups)


def read_coordinates(
    path: File, graph: Graph, *, encoding: str | None = None
) -> dict[Key, tuple[float, float]]:
    """Read DIMACS `v id x y` lines, or a sheet with id, x and y columns. Unknown nodes are skipped."""
    text = read_text(Path(path), encoding)
    if found := re.findall(r"^v (\d+) (-?\d+) (-?\d+)\s*$", text, re.MULTILINE):
        places = [(key, int(x) / 1e6, int(y) / 1e6) for key, x, y in found]
    else:
        sheet = Sheet.read(
            text, str(path), lambda cells: None not in [_first(cells, each) for each in _PLACES]
        )
        key, x, y = (_first(sheet.header, each) for each in _PLACES)
        if key is None or x is None or y is None:
            raise InputError(f"{path} has the header {brief(sheet.header)}. Expected one such as id,x,y.")
        numbers = (sheet.numbers(each, "Give it a plain number.") for each in (x, y))
        places = list(zip((row[key].strip() for row in sheet.rows), *numbers, strict=True))
    named = ((key_named(text, graph.keys), x, y) for text, x, y in places)
    return {key: (x, y) for key, x, y in named if key in graph.keys and math.isfinite(x + y)}


def _with_ends(text: str, path: File, names: Sequence[str]) -> tuple[Sheet, tuple[int, int], int]:
    sheet = Sheet.read(text, str(path), lambda cells: end_columns(cells, None, None) is not None)
    ends, column = end_columns(sheet.header, None, None), _first(sheet.header, names) if names else 0
    if ends is None or column is None:
        wanted = ",".join(["source", "target", *names[:1]])
        raise InputError(f"{path} has the header {brief(sheet.header)}. Expected one such as {wanted}.")
    if not sheet.rows:
        raise InputError(f"{path} has a header and nothing under it. Add the rows.")
    return sheet, ends, column


def _first(header: Sequence[str], names: Sequence[str]) -> int | None:
    return next((found[0] for name in names if (found := matches(header, name))), None)


def _key(text: str, graph: Graph, path: File, line: int) -> Key:
    try:
        graph.keys.node(key := key_named(text.strip(), graph.keys))
    except InputError as error:
        raise type(error)(f"{path}, line {line}: {error}") from None
    return key


def _tntp_trips(text: str, path: File) -> Iterator[tuple[int, str, str, float]]:
    origin = None
    for number, line in enumerate(text.splitlines(), 1):
        if start := re.fullmatch(r"\s*Origin\s+(\d+)\s*", line):
            origin = start[1]
        elif line.lstrip()[:1] not in ("<", "~", ""):
            for entry in filter(str.strip, line.split(";")):
                target, _, amount = entry.partition(":")
                if origin is None or (volume := parse_weight(amount.strip())) is None:
                    raise InputError(
                        f"{path}, line {number} has {brief(entry.strip())}. Expected 'TARGET : VOLUME;'."
                    )
                yield number, origin, target, volume
