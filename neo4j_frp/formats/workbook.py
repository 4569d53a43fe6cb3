"""Read a table from an xlsx workbook, with each cell as the text that the spreadsheet shows."""

import io
import warnings
from collections.abc import Iterator
from typing import Any

from neo4j_frp.environment import needs_extra
from neo4j_frp.errors import InputError, short_repr, suggest
from neo4j_frp.formats.file import File
from neo4j_frp.formats.sheet import DATE_OR_ERROR, IsHeader, Row, Sheet, top_rows
from neo4j_frp.graph.weights import EXACT

_MOST_ROWS = 2**20  # of a worksheet
_DATE_TYPE = "d"  # as openpyxl's `data_type` has them
_ERROR_TYPE = "e"


def find_sheet_in_workbook(file: File, is_header: IsHeader, title: str | None) -> Sheet:
    """See `spreadsheets.find_sheet`. Without a title, only one worksheet may have such a table."""
    with (
        file.library_errors("Cannot read the workbook", fix="Save it again as xlsx, or as CSV."),
        warnings.catch_warnings(action="ignore"),  # openpyxl warns of styles and extensions that it skips
    ):
        worksheets = _open_worksheets(file, title)
        tops = {name: top_rows(_rows(worksheet)) for name, worksheet in worksheets.items()}
        with_table = [name for name, top in tops.items() if _has_header(top, is_header)]
        if not with_table:
            return Sheet(file.name, _first_row(tops))
        if len(with_table) > 1:
            raise InputError(
                f"{file.name} has such a table on the sheets {', '.join(map(short_repr, with_table))}. "
                "Save the one you mean on its own or, for a graph's edges, name it with the sheet option."
            )
        name = with_table[0]
        rows = _rows(worksheets[name])
        header = next(cells for _, cells in rows if is_header(cells))  # `rows` goes on from there
        return Sheet(f"{file.name}, sheet {short_repr(name)}", header, rows)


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


def _has_header(rows: list[Row], is_header: IsHeader) -> bool:
    return any(is_header(cells) for _, cells in rows)


def _first_row(tops: dict[str, list[Row]]) -> list[str]:
    """The first row of the first worksheet that has any."""
    for rows in tops.values():
        if rows:
            _, cells = rows[0]
            return cells
    return []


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
