"""The formats of two challenges. Both have `c` comments and one `p` line.

9th DIMACS: `p sp n m`, and `a u v w` arcs; in a second file, `v id x y` coordinates.
PACE: `p tw n m`, and `u v` edges.
"""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.formats.file import File
from neo4j_frp.formats.network import Network, Nodes, Wanted, check_count, numbered_nodes
from neo4j_frp.formats.values import parse_number

_PROBLEM = re.compile(r"^[ \t]*p[ \t]+(\w+)[ \t]+(\d{1,18})[ \t]+(\d{1,18})[ \t]*$", re.ASCII | re.MULTILINE)
_KEY = re.compile(r"\d{1,15}", re.ASCII)


class _Record(NamedTuple):
    letter: str
    keys: int  # how many of its fields
    numbers: int
    shape: str


_ARC = _Record("a", 2, 1, "a SOURCE TARGET WEIGHT")
_EDGE = _Record("", 2, 0, "SOURCE TARGET")
_PLACE = _Record("v", 1, 2, "v NODE X Y")


def read_dimacs(file: File, wanted: Wanted) -> Network:
    """Keys are the file's node numbers. With a `p` line they are 1 to n, isolated ones included."""
    problem = _PROBLEM.search(file.text)
    pace = problem is not None and problem[1] != "sp"
    nodes = int(problem[2]) if problem else None
    rows, integral = _records(file, _EDGE if pace else _ARC, nodes)
    if not problem and not len(rows):
        raise InputError(f"{file.name} holds no arcs. Expected lines such as 'a 1 2 803'.")
    check_count(file.name, "edges", len(rows), int(problem[3]) if problem else None)
    weights: Any = None if pace or wanted.weight is False else rows[:, 2]
    if weights is not None and integral:
        closed = weights == np.inf
        weights = (
            [w if w == np.inf else int(w) for w in weights] if closed.any() else weights.astype(np.int64)
        )
    listed = [] if nodes is None else [numbered_nodes(file.name, nodes, len(rows))]
    return Network(rows[:, 0].astype(np.int64), rows[:, 1].astype(np.int64), weights, not pace, nodes=listed)


def read_places(file: File) -> Nodes:
    """Integers are millionths of a degree."""
    rows, integral = _records(file, _PLACE, None)
    return Nodes(rows[:, 0].astype(np.int64), rows[:, 1:] / (1e6 if integral else 1))


def _records(file: File, record: _Record, nodes: int | None) -> tuple[NDArray[np.float64], bool]:
    """A row for each record, and whether all finite numbers were integers."""
    width, start = record.keys + record.numbers, f"{record.letter} ".lstrip()
    usual = re.compile(
        f"(?:{start}" + " ".join([r"\d{1,15}"] * record.keys + [r"-?\d{1,15}"] * record.numbers) + r"\n)*+",
        re.ASCII,
    )
    parts, line, integral = [np.empty((0, width))], 1, True
    for block in file.blocks():
        rows: Any = None
        if usual.fullmatch(block):  # ten times as fast
            rows = np.fromstring(block.replace(start, ""), np.int64, sep=" ").reshape(-1, width)
        if rows is None or (nodes is not None and not 0 < rows[:, :2].min() <= rows[:, :2].max() <= nodes):
            rows = list(_line_by_line(file, block, line, record, nodes))
            integral &= all(type(each) is int or each == np.inf for row in rows for each in row)
        parts.append(np.array(rows, np.float64).reshape(-1, width))
        line += block.count("\n")
    return np.concatenate(parts), integral


def _line_by_line(
    file: File, block: str, first: int, record: _Record, nodes: int | None
) -> Iterator[list[Any]]:
    for line, text in enumerate(block.split("\n"), first):
        fields = text.split()
        if not fields or fields[0][0] == "c" or _PROBLEM.match(text) or fields[:2] == ["p", "aux"]:
            continue
        letter = fields.pop(0) if record.letter else ""
        row: list[Any] = list(map(parse_number, fields))
        shaped = letter == record.letter and len(row) == record.keys + record.numbers
        if not shaped or None in row or not all(map(_KEY.fullmatch, fields[: record.keys])):
            raise file.error(
                line,
                f"is {short_repr(text.strip())}. Expected '{record.shape}' with numbers, a 'p' line, "
                "or a comment that starts with 'c'.",
            )
        if nodes is not None and not all(0 < key <= nodes for key in row[:2]):
            raise file.error(line, f"names a node outside 1 to {nodes}. Correct it, or the 'p' line.")
        yield row
