"""Read a table from text whose cells are separated by commas, semicolons, tabs, bars or spaces.

The top of the file is split with each separator in turn. The one that makes a header of the earliest line
is the file's.
"""

import csv
from collections.abc import Iterator
from typing import NamedTuple

from neo4j_frp.errors import InputError
from neo4j_frp.formats.file import File
from neo4j_frp.formats.rows import Row, checked_header, sheet_of_rows
from neo4j_frp.formats.table_top import TableKind, find_bare_table, say_there_is_no_header, top_rows
from neo4j_frp.graph.tabular.sheet import Sheet

_SEPARATORS = (",", ";", "\t", "|")
_SPACE = " "  # the last resort, or a title such as "Roads from Bonn to Trier" would pass for a header
_LARGE_FILE = 2**20  # bytes; a smaller one is read in less time than it takes to import pyarrow


class _HeaderPlace(NamedTuple):
    line: int
    separator: str


def find_sheet_in_text(file: File, kind: TableKind) -> Sheet:
    """See `spreadsheets.find_sheet`."""
    tops = {separator: top_rows(_rows(file, separator, strict=False)) for separator in (*_SEPARATORS, _SPACE)}
    if not tops[","]:
        raise InputError(
            f"{file.name} is empty. Expected a header such as source,target,weight and then rows."
        )
    place = _find_header(tops, kind)
    if place is not None:
        _, header = next(_rows(file, place.separator, strict=True, first_line=place.line))
        header_line_count = 1 + "".join(header).count("\n")  # a quoted name may hold line ends
        return _read_table(file, header, place.separator, first_line=place.line + header_line_count)

    separators = sorted(_SEPARATORS, key=lambda separator: -_last_width(tops[separator]))
    for separator in (*separators, _SPACE):
        bare = find_bare_table(tops[separator], kind)
        if bare is not None and not _would_hide_a_weight(separator, tops):
            say_there_is_no_header(file.name, bare)
            return _read_table(file, bare.header, separator, first_line=bare.first_line)
    _, first_row = (tops[separators[0]] or tops[","])[0]
    return sheet_of_rows(file.name, first_row)


def _find_header(tops: dict[str, list[Row]], kind: TableKind) -> _HeaderPlace | None:
    """`tops` has the first rows of the file, as each separator splits them."""
    rows = []
    for separator in _SEPARATORS:
        rows += [(_HeaderPlace(line, separator), cells) for line, cells in tops[separator]]
    for place, cells in sorted(rows):
        if kind.is_header(cells):
            return place

    spaced_rows = tops[_SPACE]
    for position, (line, cells) in enumerate(spaced_rows):
        if kind.is_header(cells):
            is_a_table = _are_equally_wide(spaced_rows[position:])  # and not a sentence above something else
            return _HeaderPlace(line, _SPACE) if is_a_table else None
    return None


def _are_equally_wide(rows: list[Row]) -> bool:
    filled_cell_counts = {len(cells) - cells.count("") for _, cells in rows}
    return len(filled_cell_counts) == 1


def _last_width(rows: list[Row]) -> int:
    """The last row is the least likely to be a title or a comment."""
    if not rows:
        return 0
    _, cells = rows[-1]
    return len(cells)


def _would_hide_a_weight(separator: str, tops: dict[str, list[Row]]) -> bool:
    """Split at its decimal comma, the row `1 2 3,5` would be an edge from `1 2 3` to 5."""
    _, cells = tops[separator][-1]
    return (
        separator == "," and len(cells) == 2 and cells[1].strip().isdigit() and not cells[0].strip().isdigit()
    )


def _read_table(file: File, header: list[str], separator: str, *, first_line: int) -> Sheet:
    if len(file.data) >= _LARGE_FILE:
        from neo4j_frp.formats.regular_text import read_regular_table

        sheet = read_regular_table(file, checked_header(file.name, header), separator, first_line=first_line)
        if sheet is not None:
            return sheet
    rows = _rows(file, separator, strict=True, first_line=first_line)
    return sheet_of_rows(file.name, header, rows, separator=separator)


def _rows(file: File, separator: str, *, strict: bool, first_line: int = 1) -> Iterator[Row]:
    """The rows that are not blank.

    Without `strict` the separator is only being tried, so a row that cannot be read just ends the rows.
    The comma's trial still raises, or a file whose first row no separator can read would pass for empty.
    """
    reader = csv.reader(file.lines(first_line), delimiter=separator, skipinitialspace=True, strict=strict)
    line = first_line
    try:
        for cells in reader:
            if "".join(cells).strip():
                yield line, cells
            line = first_line + reader.line_num
    except csv.Error as error:
        if strict or separator == ",":
            raise file.error(line, f"cannot be read ({error}). Check its quotes.") from None
