"""Read a table from text whose cells are separated by commas, semicolons, tabs, bars or spaces.

The top of the file is split with each separator in turn. The one that makes a header of the earliest line
is the file's.
"""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from neo4j_frp.errors import InputError
from neo4j_frp.formats.file import File
from neo4j_frp.formats.sheet import IsHeader, Row, Sheet, top_rows

_SEPARATORS = (",", ";", "\t", "|")
_SPACE = " "  # the last resort, or a title such as "Roads from Bonn to Trier" would pass for a header
_LONGEST_SIMPLE_CELL = 1000  # characters; longer ones go to the csv module, which has the limit for a cell


class _HeaderPlace(NamedTuple):
    line: int
    separator: str


def find_sheet_in_text(file: File, is_header: IsHeader) -> Sheet:
    """See `spreadsheets.find_sheet`."""
    tops = {separator: top_rows(_rows(file, separator, strict=False)) for separator in (*_SEPARATORS, _SPACE)}
    if not tops[","]:
        raise InputError(
            f"{file.name} is empty. Expected a header such as source,target,weight and then rows."
        )
    place = _find_header(tops, is_header)
    if place is None:
        return Sheet(file.name, _widest_first_row(tops))
    return _read_table(file, place)


def _find_header(tops: dict[str, list[Row]], is_header: IsHeader) -> _HeaderPlace | None:
    """`tops` has the first rows of the file, as each separator splits them."""
    places = []
    for separator in _SEPARATORS:
        for line, cells in tops[separator]:
            if is_header(cells):
                places.append(_HeaderPlace(line, separator))
    if places:
        return min(places)

    rows = tops[_SPACE]
    for position, (line, cells) in enumerate(rows):
        if is_header(cells):
            is_a_table = _are_equally_wide(rows[position:])  # and not a sentence above something else
            return _HeaderPlace(line, _SPACE) if is_a_table else None
    return None


def _are_equally_wide(rows: list[Row]) -> bool:
    filled_cell_counts = {len(cells) - cells.count("") for _, cells in rows}
    return len(filled_cell_counts) == 1


def _widest_first_row(tops: dict[str, list[Row]]) -> list[str]:
    """The file's first row, split by the separator that gives it the most cells."""
    widest: list[str] = []
    for separator in _SEPARATORS:
        if tops[separator]:
            _, cells = tops[separator][0]
            if len(cells) > len(widest):
                widest = cells
    return widest


def _read_table(file: File, place: _HeaderPlace) -> Sheet:
    separator = place.separator
    _, header = next(_rows(file, separator, strict=True, first_line=place.line))
    sheet = Sheet(file.name, header, separator=separator)
    header_line_count = 1 + "".join(header).count("\n")  # a quoted name may hold line ends
    next_line = place.line + header_line_count
    if len(sheet.header) == len(header):  # otherwise it ends in blank cells, and so will the rows
        next_line = _add_simple_rows(sheet, file, separator, first_line=next_line)
    sheet.add_rows(_rows(file, separator, strict=True, first_line=next_line))
    return sheet


def _add_simple_rows(sheet: Sheet, file: File, separator: str, *, first_line: int) -> int:
    """Add whole blocks of simple rows, which is several times as fast as the csv module.

    A row is simple if it has a cell for each column, and none is empty, starts with a space or has a quote.
    Stop at the first block that has any other row, and return the line on which that block starts.
    """
    width = len(sheet.header)
    cell = rf'[^\s"{separator}][^\n"{separator}]{{0,{_LONGEST_SIMPLE_CELL - 1}}}+'
    row = rf"{cell}(?:[{separator}]{cell}){{{width - 1}}}\n"
    simple_rows = re.compile(f"(?:{row})*+")

    line = first_line
    for block in file.blocks(first_line):
        if not simple_rows.fullmatch(block):
            break
        cells = block.removesuffix("\n").replace("\n", separator).split(separator)
        sheet.add_block(line, [cells[column::width] for column in range(width)])
        line += len(cells) // width
    return line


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
