"""The formats of two programming challenges. Both have comment lines that start with `c`, and one `p` line.

9th DIMACS: `p sp NODES ARCS`, and then `a SOURCE TARGET WEIGHT` for each arc. A second file has
`v NODE X Y` for each node.

PACE: `p tw NODES EDGES`, and then `SOURCE TARGET` for each undirected edge.

These files have millions of lines, so they do not pass through a `Sheet`. A block of lines that holds nothing
but integers and single spaces goes to numpy whole, which is ten times as fast as reading line by line.
"""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.formats.file import File
from neo4j_frp.formats.network import Network, ReadOptions, check_count, numbered_nodes
from neo4j_frp.graph.columns import Column, EdgeColumns, NodeColumns
from neo4j_frp.graph.tabular.numerals import parse_number
from neo4j_frp.graph.tabular.weight_column import say_edges_are_counted
from neo4j_frp.graph.weights import as_integers
from neo4j_frp.kernels.csr import Floats, Ints

_P_LINE = re.compile(
    r"^[ \t]*p[ \t]+(?P<problem>\w+)[ \t]+(?P<nodes>\d{1,18})[ \t]+(?P<edges>\d{1,18})[ \t]*$",
    re.ASCII | re.MULTILINE,
)
_COORDINATE_LINE_START = re.compile(r"^v \d+ -?[\d.]+ ", re.MULTILINE)
_KEY = re.compile(r"\d{1,15}", re.ASCII)  # a float holds every integer of 15 digits
_UNITS_A_DEGREE = 1e6


class _Layout(NamedTuple):
    """What one kind of line holds: perhaps a letter, then keys, and then numbers."""

    letter: str
    key_count: int
    number_count: int
    description: str  # for messages

    @property
    def width(self) -> int:
        """The number of fields after the letter."""
        return self.key_count + self.number_count


_ARC = _Layout(letter="a", key_count=2, number_count=1, description="a SOURCE TARGET WEIGHT")
_PACE_EDGE = _Layout(letter="", key_count=2, number_count=0, description="SOURCE TARGET")
_COORDINATES = _Layout(letter="v", key_count=1, number_count=2, description="v NODE X Y")


class _Records(NamedTuple):
    """All lines of one layout. Both arrays have a row for each line, and a column for each field."""

    keys: Ints
    numbers: Floats
    integral: bool  # whether every finite number was written as an integer


def read_dimacs(file: File, options: ReadOptions) -> Network:
    """Read arcs or PACE edges. With a `p` line the keys are 1 to n, and otherwise the numbers in use."""
    p_line = _P_LINE.search(file.text)
    if p_line is None:
        arcs = _read_records(file, _ARC, node_count=None)
        if len(arcs.keys) == 0:
            raise InputError(f"{file.name} holds no arcs. Expected lines such as 'a 1 2 803'.")
        return Network(_edges_of(arcs, weighted=options.weight is not False))

    is_pace = p_line["problem"] != "sp"
    node_count = int(p_line["nodes"])
    records = _read_records(file, _PACE_EDGE if is_pace else _ARC, node_count)
    edge_count = len(records.keys)
    if is_pace and options.weight is None:
        say_edges_are_counted(file.name)
    check_count(file, "edges", found=edge_count, promised=int(p_line["edges"]))
    return Network(
        _edges_of(records, weighted=not is_pace and options.weight is not False),
        directed=not is_pace,
        node_lists=[numbered_nodes(file, node_count=node_count, edge_count=edge_count)],
    )


def holds_dimacs_coordinates(file: File) -> bool:
    return not file.is_workbook and _COORDINATE_LINE_START.search(file.top) is not None


def read_dimacs_coordinates(file: File) -> NodeColumns:
    """Read `v` lines. If all coordinates are integers, they are millionths of a degree."""
    records = _read_records(file, _COORDINATES, node_count=None)
    points = records.numbers / _UNITS_A_DEGREE if records.integral else records.numbers
    return NodeColumns(keys=records.keys.ravel(), points=points)


def _edges_of(records: _Records, *, weighted: bool) -> EdgeColumns:
    sources, targets = records.keys.T
    return EdgeColumns(sources, targets, weights=_weights_of(records) if weighted else None)


def _weights_of(arcs: _Records) -> Column:
    """The weights, as integers if the file has them so."""
    weights = arcs.numbers.ravel()
    if not arcs.integral:
        return weights
    if (weights == np.inf).any():  # which no array of integers can hold
        return as_integers(weights)
    return weights.astype(np.int64)


def _read_records(file: File, layout: _Layout, node_count: int | None) -> _Records:
    """Read all lines of a file. With a `node_count`, keys must lie between 1 and that."""
    blocks_of_rows = [np.empty((0, layout.width))]
    integral = True
    first_line = 1
    for block in file.blocks():
        rows = _parse_whole_block(block, layout, node_count)
        if rows is None:
            records = list(_parse_line_by_line(file, block, first_line, layout, node_count))
            integral = integral and _are_integral(records)
            rows = np.array(records, np.float64).reshape(-1, layout.width)
        blocks_of_rows.append(rows)
        first_line += block.count("\n")
    rows = np.concatenate(blocks_of_rows)
    keys = rows[:, : layout.key_count].astype(np.int64)
    numbers = rows[:, layout.key_count :]
    return _Records(keys, numbers, integral)


def _parse_whole_block(block: str, layout: _Layout, node_count: int | None) -> Floats | None:
    """A row for each line; or `None` if any line is a comment, is written unusually, or has a mistake."""
    prefix = f"{layout.letter} " if layout.letter else ""
    fields = [r"\d{1,15}"] * layout.key_count + [r"-?\d{1,15}"] * layout.number_count
    usual_line = prefix + " ".join(fields) + r"\n"
    if not re.fullmatch(f"(?:{usual_line})*+", block, re.ASCII):
        return None
    rows = np.fromstring(block.replace(prefix, ""), np.int64, sep=" ").reshape(-1, layout.width)
    keys = rows[:, : layout.key_count]
    if node_count is not None and (keys.min() < 1 or keys.max() > node_count):
        return None
    return rows.astype(np.float64)


def _parse_line_by_line(
    file: File, block: str, first_line: int, layout: _Layout, node_count: int | None
) -> Iterator[list[float]]:
    """The keys and numbers of each line of a block. Raises `InputError` for a line with a mistake."""
    for line, text in enumerate(block.split("\n"), start=first_line):
        fields = text.split()
        if not fields or _is_comment_or_p_line(text, fields):
            continue
        record = _parse_fields(fields, layout)
        if record is None:
            raise file.error(
                line,
                f"is {short_repr(text.strip())}. Expected '{layout.description}' with numbers, a 'p' line, "
                "or a comment that starts with 'c'.",
            )
        keys = record[: layout.key_count]
        if node_count is not None and (min(keys) < 1 or max(keys) > node_count):
            raise file.error(line, f"names a node outside 1 to {node_count}. Correct it, or the 'p' line.")
        yield record


def _is_comment_or_p_line(text: str, fields: list[str]) -> bool:
    if fields[0] == "p":  # that of a file of coordinates begins `p aux`
        return fields[:2] == ["p", "aux"] or _P_LINE.match(text) is not None
    return fields[0].startswith("c")


def _parse_fields(fields: list[str], layout: _Layout) -> list[float] | None:
    """One line's keys and numbers, or `None` if it does not have that layout."""
    if layout.letter:
        if fields[0] != layout.letter:
            return None
        fields = fields[1:]
    if len(fields) != layout.width or not all(map(_KEY.fullmatch, fields[: layout.key_count])):
        return None
    record = []
    for field in fields:
        number = parse_number(field)
        if number is None:
            return None
        record.append(number)
    return record


def _are_integral(records: list[list[float]]) -> bool:
    for record in records:
        for number in record:
            if not isinstance(number, int) and number != math.inf:
                return False
    return True
