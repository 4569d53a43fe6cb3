"""Collect the rows of a file into a `Sheet`."""

from array import array
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import TypeAlias

from neo4j_frp.environment import collector_paused
from neo4j_frp.errors import InputError
from neo4j_frp.graph.tabular.cells import Cells, TextCells
from neo4j_frp.graph.tabular.number_columns import Notation
from neo4j_frp.graph.tabular.sheet import Sheet

Row: TypeAlias = tuple[int, list[str]]  # the line that it starts on, and its cells

MOST_COLUMNS = 1000

_ROWS_AT_A_TIME = 2000


def sheet_of_rows(
    name: str, header: Sequence[str], rows: Iterable[Row] = (), *, separator: str | None = None
) -> Sheet:
    """Raises `InputError` for a row that has more cells than the header. One may have fewer.

    Args:
        name: The file, and for a workbook the sheet, as messages name it.
        header: The names of the columns.
        rows: The rows under the header.
        separator: What stands between two cells, if the file is delimited text.
    """
    names = checked_header(name, header)
    columns: list[list[str]] = [[] for _ in names]
    lines = array("q")
    rows = iter(rows)
    with collector_paused():
        while part := list(islice(rows, _ROWS_AT_A_TIME)):
            _check_widths(name, part, width=len(names), separator=separator)
            longest_row = max(len(cells) for _, cells in part)
            for position, column in enumerate(columns[:longest_row]):
                column.extend([""] * (len(lines) - len(column)))  # earlier rows may have been shorter
                column.extend([cells[position] if position < len(cells) else "" for _, cells in part])
            lines.extend(line for line, _ in part)
    all_cells: list[Cells] = [TextCells(column, len(lines)) for column in columns]
    return Sheet(name, names, all_cells, lines, notation=Notation(separator))


def checked_header(name: str, header: Sequence[str]) -> list[str]:
    """The names of the columns, without spaces round them and without blank ones at the end."""
    names = [cell.strip() for cell in header]
    while names and not names[-1]:
        names.pop()
    if len(names) > MOST_COLUMNS:
        raise InputError(f"{name} has over {MOST_COLUMNS} columns. Keep the ones that are needed.")
    return names


def _check_widths(name: str, rows: list[Row], *, width: int, separator: str | None) -> None:
    """Refuse a row that has anything but blank cells beyond the header's last column."""
    for line, cells in rows:
        if len(cells) > width and "".join(cells[width:]).strip():
            fix = (
                "Name each column."
                if separator is None
                else f"Put quotes round any cell that holds {separator!r}."
            )
            raise InputError(f"{name}, line {line} has {len(cells)} cells, but the header has {width}. {fix}")
