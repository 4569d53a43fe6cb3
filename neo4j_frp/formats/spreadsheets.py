"""Find the table in delimited text or in a workbook. Titles and notes may stand above its header."""

import csv
import io
import re
import warnings
from collections.abc import Callable, Iterator
from itertools import dropwhile, islice, takewhile
from typing import Any, TypeAlias

from neo4j_frp.environment import needs_extra
from neo4j_frp.errors import InputError, short_repr, suggest
from neo4j_frp.formats.file import File
from neo4j_frp.formats.sheet import MOST_COLUMNS, NO_TEXT, Sheet

IsHeader: TypeAlias = Callable[[list[str]], object]
_Rows: TypeAlias = Iterator[tuple[int, list[str]]]

_SEPARATORS = ",;\t| "
_HEADER_WITHIN = 30  # rows that are not blank
_LAST_ROW = 2**20  # of a worksheet


def find_sheet(file: File, is_header: IsHeader, title: str | None = None) -> Sheet:
    """The table under the first row that `is_header` accepts; failing that, the first row and no more."""
    if file.is_workbook:
        with file.parsing("Cannot read the workbook", "Save it again as xlsx, or as CSV."):
            return _in_workbook(file, is_header, title)
    tops = {each: _top(_delimited(file, each, strict=False)) for each in _SEPARATORS}
    if not tops[","]:
        raise InputError(
            f"{file.name} is empty. Expected a header such as source,target,weight and then rows."
        )
    # Spaces are the last resort, or a title such as "Roads from Bonn to Trier" would pass for a header.
    for separators in (_SEPARATORS[:-1], " "):
        accepted = [(line, each) for each in separators for line, cells in tops[each] if is_header(cells)]
        if accepted and (separators != " " or _is_even(tops[" "], accepted[0][0])):
            return _read_from(file, *min(accepted))
    return Sheet(file.name, max((tops[each][0][1] for each in _SEPARATORS[:-1] if tops[each]), key=len))


def _read_from(file: File, line: int, separator: str) -> Sheet:
    """Plain, full rows are split a block at a time, which is several times as fast. csv takes the rest."""
    header = next(_delimited(file, separator, strict=True, first_line=line))[1]
    sheet, width = Sheet(file.name, header, (), separator), len(header)
    line += 1 + "".join(header).count("\n")
    cell = f'[^\\s"{separator}][^\\n"{separator}]{{0,999}}+'
    plain = re.compile(f"(?:{cell}(?:[{separator}]{cell}){{{len(sheet.header) - 1}}}\\n)*+")
    for block in takewhile(plain.fullmatch, file.blocks(line) if width == len(sheet.header) else ()):
        cells = block[:-1].replace("\n", separator).split(separator)
        sheet.add_columns(line, [cells[column::width] for column in range(width)])
        line += len(cells) // width
    sheet.add_rows(_delimited(file, separator, strict=True, first_line=line))
    return sheet


def _top(rows: _Rows) -> list[tuple[int, list[str]]]:
    return [(line, cells[: MOST_COLUMNS + 1]) for line, cells in islice(rows, _HEADER_WITHIN)]


def _is_even(top: list[tuple[int, list[str]]], start: int) -> bool:
    return len({sum(map(bool, cells)) for line, cells in top if line >= start}) == 1


def _delimited(file: File, separator: str, *, strict: bool, first_line: int = 1) -> _Rows:
    """The rows that are not blank, each with the line it starts on."""
    lines = file.lines(first_line)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    line = first_line
    try:
        for cells in reader:
            if "".join(cells).strip():
                yield line, cells
            line = first_line + reader.line_num
    except csv.Error as error:
        if strict or separator == ",":
            raise file.error(line, f"cannot be read ({error}). Check its quotes.") from None


def _in_workbook(file: File, is_header: IsHeader, title: str | None) -> Sheet:
    with needs_extra("formats"):
        import openpyxl
    with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it passes over
        book = openpyxl.load_workbook(io.BytesIO(file.data), read_only=True, data_only=True)
        pages = {page.title: page for page in book.worksheets if title in (None, page.title)}
        if not pages:
            raise InputError(
                f"{file.name} has no sheet {short_repr(title)}.{suggest(str(title), book.sheetnames)}"
            )
        tops = {name: _top(_cells(page)) for name, page in pages.items()}
        found = [name for name, top in tops.items() if any(is_header(cells) for _, cells in top)]
        if len(found) > 1:
            raise InputError(
                f"{file.name} has such a table on the sheets {', '.join(map(short_repr, found))}. "
                "Save the one you mean on its own or, for a graph's edges, name it with the sheet option."
            )
        if not found:
            return Sheet(file.name, next((top[0][1] for top in tops.values() if top), []))
        rows = dropwhile(lambda row: not is_header(row[1]), _cells(pages[found[0]]))
        return Sheet(f"{file.name}, sheet {short_repr(found[0])}", next(rows)[1], rows)


def _cells(page: Any) -> _Rows:
    page.reset_dimensions()  # some writers state them wrongly
    for line, row in enumerate(page.iter_rows(), 1):
        if line > _LAST_ROW:
            raise ValueError("a sheet has more rows than xlsx allows")
        if "".join(cells := list(map(_as_shown, row))).strip():
            yield line, cells


def _as_shown(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type in ("d", "e"):
        return f"{NO_TEXT}{value}"
    if type(value) in (int, float) and abs(value) < 2**53 and value == int(value):
        digits = cell.number_format or ""  # 000 shows 7 as 007
        return str(int(value)).zfill(0 if digits.strip("0") else len(digits))
    return str(value)
