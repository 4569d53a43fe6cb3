"""Read a table from an xlsx workbook, with each cell as the text that the spreadsheet shows."""

import io
import warnings
from collections.abc import Iterator
from typing import Any

from neo4j_frp.environment import needs_extra
from neo4j_frp.errors import InputError, short_repr, suggest
from neo4j_frp.formats.file import File
from neo4j_frp.formats.rows import Row, sheet_of_rows
from neo4j_frp.formats.table_top import TableKind, find_bare_table, say_there_is_no_header, top_rows
from neo4j_frp.graph.tabular.cells import DATE_OR_ERROR
from neo4j_frp.graph.tabular.sheet import Sheet
from neo4j_frp.graph.weights import EXACT

_MOST_ROWS = 2**20  # of a worksheet
_DATE_TYPE = "d"  # as openpyxl's `data_type` has them
_ERROR_TYPE = "e"


def find_sheet_in_workbook(file: File, kind: TableKind, title: str | None) -> Sheet:
    """See `spreadsheets.find_sheet`. Without a title, only one worksheet may have such a table."""
    with (
        file.library_errors("Cannot read the workbook", fix="Save it again as xlsx, or as CSV."),
        warnings.catch_warnings(action="ignore"),  # openpyxl warns of styles and extensions that it skips
    ):
        worksheets = _open_worksheets(file, title)
        tops = {name: top_rows(_rows(worksheet)) for name, worksheet in worksheets.items()}
        with_table = [name for name, top in tops.items() if any(kind.is_header(cells) for _, cells in top)]
        if not with_table:
            return _without_a_header(file, kind, worksheets, tops)
        if len(with_table) > 1:
            raise InputError(
                f"{file.name} has such a table on the sheets {', '.join(map(short_repr, with_table))}. "
                "Save the one you mean on its own or, for a graph's edges, name it with the sheet option."
            )
        name = with_table[0]
        rows = _rows(worksheets[name])
        header = next(cells for _, cells in rows if kind.is_header(cells))  # `rows` goes on from there
        return sheet_of_rows(f"{file.name}, sheet {short_repr(name)}", header, rows)


def _open_worksheets(file: File, title: str | None) -> dict[str, Any]:
    """The worksheet with that title, or without a title all of them."""
    with needs_extra("formats"):
        import openpyxl
    book = openpyxl.load_workbook(io.BytesIO(file.data), read_only=True, data_only=True)
    worksheets = {each.title: each for each in book.worksheets if title is None or each.title == title}
    if not worksheets:
        hint = suggest(str(title), book.sheetnames)
        raise InputError(f"{file.name} has no sheet {short_repr(title)}.{hint}")
    return worksheets


def _without_a_header(
    file: File, kind: TableKind, worksheets: dict[str, Any], tops: dict[str, list[Row]]
) -> Sheet:
    """The table of the only worksheet with any rows, if they speak for themselves. Or else a first row."""
    filled = [name for name, top in tops.items() if top]
    if not filled:
        return sheet_of_rows(file.name, [])
    top = tops[filled[0]]
    bare = find_bare_table(top, kind) if len(filled) == 1 else None
    if bare is None:
        _, first_row = top[0]
        return sheet_of_rows(file.name, first_row)
    say_there_is_no_header(file.name, bare)
    rows = (row for row in _rows(worksheets[filled[0]]) if row[0] >= bare.first_line)
    return sheet_of_rows(file.name, bare.header, rows)


def _rows(worksheet: Any) -> Iterator[Row]:
    """The rows that are not blank."""
    worksheet.reset_dimensions()  # some programs state them wrongly
    for line, row in enumerate(worksheet.iter_rows(), start=1):
        if line > _MOST_ROWS:
            raise ValueError("a sheet has more rows than xlsx allows")
        cells = [_as_shown(cell) for cell in row]
        if "".join(cells).strip():
            yield line, cells


def _as_shown(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type in (_DATE_TYPE, _ERROR_TYPE):
        return f"{DATE_OR_ERROR}{value}"
    is_whole_number = type(value) in (int, float) and abs(value) < EXACT and value == int(value)
    if not is_whole_number:
        return str(value)
    digits = str(int(value))
    number_format = cell.number_format or ""
    if set(number_format) == {"0"}:  # the format 000 shows 7 as 007
        return digits.zfill(len(number_format))
    return digits
