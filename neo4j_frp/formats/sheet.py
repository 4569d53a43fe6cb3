"""A table of text with named columns, which most formats pass through.

A `Sheet` holds every column of its file, as it was written. It is the one place that turns cells into keys
and numbers, and that words the errors about them, with the line that the cell came from.
"""

import logging
import math
import re
from array import array
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import TypeAlias

import numpy as np

from neo4j_frp.environment import collector_paused
from neo4j_frp.errors import InputError, short_repr, suggest
from neo4j_frp.formats.headers import columns_named
from neo4j_frp.formats.values import parse_number, plain_integers
from neo4j_frp.graph.columns import Column
from neo4j_frp.graph.weights import EXACT

log = logging.getLogger(__name__)

Row: TypeAlias = tuple[int, list[str]]  # the line that it starts on, and its cells
IsHeader: TypeAlias = Callable[[list[str]], bool]  # whether a row's cells are the header that is sought

MOST_COLUMNS = 1000
DATE_OR_ERROR = "\0"  # begins a workbook's cell that holds one of those; no text file has this character

_HEADER_WITHIN = 30  # rows that are not blank
_ROWS_AT_A_TIME = 2000
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[,.]\d{3}")  # such as 1,234 or 12.500
_STARTS_AS_A_NUMBER = re.compile(r"\W*\d")
_MISSING_VALUES = ("", "null", "na", "n/a", "nan")


def top_rows(rows: Iterable[Row]) -> list[Row]:
    """The first rows, among which a header is sought. Each is cut just past the most columns allowed."""
    return [(line, cells[: MOST_COLUMNS + 1]) for line, cells in islice(rows, _HEADER_WITHIN)]


class Sheet:
    """Named columns of text. Rows and columns are given by their positions, from 0.

    Args:
        name: The file, and for a workbook the sheet, as messages name it.
        header: The names of the columns. Spaces round them, and blank ones at the end, are dropped.
        rows: The rows under the header. One may be shorter than the header.
        separator: What stands between two cells, if the file is delimited text.

    Attributes:
        lines: For each row, the line of the file that it starts on.
    """

    def __init__(
        self, name: str, header: Sequence[str], rows: Iterable[Row] = (), *, separator: str | None = None
    ) -> None:
        self.name = name
        self.header = [cell.strip() for cell in header]
        while self.header and not self.header[-1]:
            self.header.pop()
        if len(self.header) > MOST_COLUMNS:
            raise InputError(f"{name} has over {MOST_COLUMNS} columns. Keep the ones that are needed.")
        self.lines = array("q")
        self._separator = separator
        # Short rows leave a column short until `cells` pads it, so an unused, empty one takes no memory.
        self._columns: list[list[str]] = [[] for _ in self.header]
        self.add_rows(rows)

    @property
    def row_count(self) -> int:
        return len(self.lines)

    # Filling it

    def add_rows(self, rows: Iterable[Row]) -> None:
        """Add rows at the bottom. Raises `InputError` for one that has more cells than the header."""
        rows = iter(rows)
        with collector_paused():
            while part := list(islice(rows, _ROWS_AT_A_TIME)):
                self._check_widths(part)
                self._add_checked_rows(part)

    def add_block(self, first_line: int, columns: list[list[str]]) -> None:
        """Add full rows from consecutive lines, which the caller has already split into columns."""
        for column, cells in enumerate(columns):
            self.cells(column).extend(cells)
        lines = np.arange(first_line, first_line + len(columns[0]), dtype=np.int64)
        self.lines.frombytes(lines.tobytes())

    def add_column(self, name: str, cells: list[str]) -> int:
        """Add a column that the file only implies, and return its position."""
        self.header.append(name)
        self._columns.append(cells)
        return len(self.header) - 1

    # Reading it

    def find_column(self, name: str) -> int:
        """The position of the column with that name. Raises `InputError` unless there is exactly one."""
        found = columns_named(self.header, name)
        if not found:
            raise InputError(f"{self.name} has no column {short_repr(name)}.{suggest(name, self.header)}")
        if len(found) > 1:
            raise InputError(
                f"{self.name} has {len(found)} columns named {short_repr(name)}. Rename all but one."
            )
        return found[0]

    def cells(self, column: int) -> list[str]:
        """A column as it was written, with a cell for each row. This is the sheet's own list, not a copy."""
        cells = self._columns[column]
        cells.extend([""] * (self.row_count - len(cells)))
        return cells

    def texts(self, column: int) -> list[str]:
        """A column as text, without spaces round each cell."""
        return [cell.strip().removeprefix(DATE_OR_ERROR) for cell in self.cells(column)]

    def keys(self, *columns: int) -> list[Column]:
        """Columns as keys: all as integers if every cell is a plain integer, and otherwise all as text.

        So `007` stays text, and is not the same node as `7`.
        """
        integers = _all_as_integers(self.cells(column) for column in columns)
        if integers is not None:
            return integers
        self._check_keys(columns)
        texts = [self.texts(column) for column in columns]
        integers = _all_as_integers(texts)  # they may be so now that the spaces are gone
        if integers is not None:
            return integers
        return list(texts)

    def numbers(self, column: int, *, fix: str, optional: bool = False) -> Column:
        """A column as numbers, which may have decimal points or decimal commas.

        Args:
            column: Its position.
            fix: Ends the message about a cell that is no number.
            optional: Whether a cell may be empty, or say `null` or the like. It is then NaN.
        """
        integers = plain_integers(self.cells(column))
        if integers is not None and (abs(integers.astype(float)) < EXACT).all():
            return integers

        cells = self._with_decimal_points(column)
        number_of: dict[str, float] = {}
        for cell in dict.fromkeys(cells):  # each distinct cell is parsed only once
            is_missing = optional and cell.lower() in _MISSING_VALUES
            number = math.nan if is_missing else parse_number(cell)
            if number is None:
                if re.fullmatch(r"-?[0-9]+", cell):
                    fix = "Integers are exact only up to 2^53: use a coarser unit."
                raise self.error(cells.index(cell), column, fix)
            number_of[cell] = number
        return list(map(number_of.__getitem__, cells))

    def may_hold_numbers(self, column: int) -> bool:
        """Whether any cell of a column starts as a number does, as `12`, `-3 km` and `$5` do."""
        return any(_STARTS_AS_A_NUMBER.match(cell) for cell in self._columns[column])

    # Wording errors

    def where(self, row: int) -> str:
        """The file and line of a row, to start a message."""
        return f"{self.name}, line {self.lines[row]}"

    def error(self, row: int, column: int, fix: str) -> InputError:
        """An error that quotes a cell, says where it is, and ends with `fix`."""
        cell = self.cells(column)[row].removeprefix(DATE_OR_ERROR)
        content = short_repr(cell) if cell.strip() else "nothing"
        return InputError(f"{self.where(row)} has {content} under {short_repr(self.header[column])}. {fix}")

    def _check_widths(self, rows: list[Row]) -> None:
        """Refuse a row that has anything but blank cells beyond the header's last column."""
        width = len(self.header)
        for line, cells in rows:
            if len(cells) > width and "".join(cells[width:]).strip():
                if self._separator is None:
                    fix = "Name each column."
                else:
                    fix = f"Put quotes round any cell that holds {self._separator!r}."
                raise InputError(
                    f"{self.name}, line {line} has {len(cells)} cells, but the header has {width}. {fix}"
                )

    def _add_checked_rows(self, rows: list[Row]) -> None:
        longest_row = max(len(cells) for _, cells in rows)
        for column in range(min(len(self.header), longest_row)):
            self.cells(column).extend([cells[column] if column < len(cells) else "" for _, cells in rows])
        self.lines.extend(line for line, _ in rows)

    def _check_keys(self, columns: Iterable[int]) -> None:
        """Refuse a key that is empty, that is a date or an error, or that is spelt in two ways."""
        first_spelling: dict[str, str] = {}
        for column in columns:
            cells = self.cells(column)
            for cell in dict.fromkeys(cells):
                key = cell.strip()
                spelling = first_spelling.setdefault(key, cell)
                if not key:
                    fix = "Fill in the key, or remove the row."
                elif key.startswith(DATE_OR_ERROR):
                    fix = "That is a date or an error. Format the column as text, and type the key again."
                elif cell != spelling:
                    fix = f"It differs from {short_repr(spelling)} only by spaces: spell it one way."
                else:
                    continue
                raise self.error(cells.index(cell), column, fix)

    def _with_decimal_points(self, column: int) -> list[str]:
        """A column's cells, stripped, with a point for each decimal comma.

        A comma that could mark thousands is refused. A point that could is only warned of, and only between
        semicolons, which are the separator of the countries that write thousands so.
        """
        cells = list(map(str.strip, self.cells(column)))
        with_commas = [cell for cell in cells if "," in cell]
        with_points = [cell for cell in cells if "." in cell]
        if with_commas:
            if with_points or _could_mark_thousands(with_commas):
                fix = (
                    "Its comma may mark decimals or thousands: write decimal points, and no thousands marks."
                )
                raise self.error(cells.index(with_commas[0]), column, fix)
            return [cell.replace(",", ".") for cell in cells]
        if with_points and self._separator == ";" and _could_mark_thousands(with_points):
            doubt = "The point is read as a decimal point. If it marks thousands, remove those marks."
            log.warning("%s", self.error(cells.index(with_points[0]), column, doubt))
        return cells


def _all_as_integers(columns: Iterable[list[str]]) -> list[Column] | None:
    """The columns as arrays, if every cell of them all is a plain integer."""
    arrays: list[Column] = []
    for cells in columns:
        integers = plain_integers(cells)
        if integers is None:
            return None
        arrays.append(integers)
    return arrays


def _could_mark_thousands(cells: list[str]) -> bool:
    return all(_MAYBE_THOUSANDS.fullmatch(cell) for cell in cells)
