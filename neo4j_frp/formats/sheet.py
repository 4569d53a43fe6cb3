"""Named columns of text, with the line that each row came from. Most formats pass through one."""

import logging
import math
import re
from array import array
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import TypeAlias

import numpy as np

from neo4j_frp.environment import collector_paused
from neo4j_frp.errors import InputError, short_repr, suggest
from neo4j_frp.formats import headers
from neo4j_frp.formats.values import alike, parse_number, plain_integers
from neo4j_frp.graph.columns import Column
from neo4j_frp.graph.weights import EXACT

log = logging.getLogger(__name__)

Rows: TypeAlias = Iterable[tuple[int, list[str]]]  # each with its line

MOST_COLUMNS = 1000
NO_TEXT = "\0"  # begins a workbook's cell that holds a date or an error
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[,.]\d{3}")
_BLANK = ("", "null", "na", "n/a", "nan")


class Sheet:
    def __init__(self, name: str, header: Sequence[str], rows: Rows = (), separator: str = "") -> None:
        self.name, self.header, self._separator = name, [cell.strip() for cell in header], separator
        while self.header and not self.header[-1]:
            self.header.pop()
        if len(self.header) > MOST_COLUMNS:
            raise InputError(f"{name} has over {MOST_COLUMNS} columns. Keep the ones that are needed.")
        self.columns: list[list[str]] = [[] for _ in self.header]  # a short row's cells may be missing
        self.lines = array("q")
        self.add_rows(rows)

    def add_columns(self, first_line: int, columns: list[list[str]]) -> None:
        for column, cells in enumerate(columns):
            self.cells(column).extend(cells)
        self.lines.frombytes(np.arange(first_line, first_line + len(columns[0]), dtype=np.int64).tobytes())

    def add_rows(self, rows: Rows) -> None:
        rows = iter(rows)
        with collector_paused():
            while part := list(islice(rows, 2000)):
                self._add(part)

    def __len__(self) -> int:
        return len(self.lines)

    def column(self, name: str) -> int:
        found = headers.matches(self.header, name)
        if not found:
            raise InputError(f"{self.name} has no column {short_repr(name)}.{suggest(name, self.header)}")
        if len(found) > 1:
            raise InputError(
                f"{self.name} has {len(found)} columns named {short_repr(name)}. Rename all but one."
            )
        return found[0]

    def cells(self, column: int) -> list[str]:
        self.columns[column] += [""] * (len(self) - len(self.columns[column]))
        return self.columns[column]

    def texts(self, column: int) -> list[str]:
        return [cell.strip().removeprefix(NO_TEXT) for cell in self.cells(column)]

    def keys(self, *columns: int) -> list[Column]:
        """Integers if all are written as plain integers, so that 007 stays text."""
        integers = [plain_integers(self.cells(column)) for column in columns]
        if all(each is not None for each in integers):
            return integers  # type: ignore[return-value]
        spelling: dict[str, str] = {}
        for column in columns:
            for cell in dict.fromkeys(cells := self.cells(column)):
                if not (key := cell.strip()):
                    raise self.error(cells.index(cell), column, "Fill in the key, or remove the row.")
                if key.startswith(NO_TEXT):
                    fix = "That is a date or an error. Format the column as text, and type the key again."
                    raise self.error(cells.index(cell), column, fix)
                if spelling.setdefault(key, cell) != cell:
                    fix = f"It differs from {short_repr(spelling[key])} only by spaces: spell it one way."
                    raise self.error(cells.index(cell), column, fix)
        texts = list(map(self.texts, columns))
        return alike(*(text if (each := plain_integers(text)) is None else each for text in texts))

    def numbers(self, column: int, fix: str, *, optional: bool = False) -> Column:
        """With decimal points or decimal commas. If `optional`, an empty cell is NaN."""
        integers = plain_integers(self.cells(column))
        if integers is not None and (abs(np.asarray(integers, float)) < EXACT).all():
            return integers
        cells = self._with_decimal_points(column)
        values = {
            cell: math.nan if optional and cell.lower() in _BLANK else parse_number(cell)
            for cell in dict.fromkeys(cells)
        }
        for cell in (cell for cell, value in values.items() if value is None):
            large = "Integers are exact only up to 2^53: use a coarser unit."
            raise self.error(cells.index(cell), column, large if re.fullmatch(r"-?[0-9]+", cell) else fix)
        return list(map(values.__getitem__, cells))

    def error(self, row: int, column: int, fix: str) -> InputError:
        cell = self.cells(column)[row].removeprefix(NO_TEXT)
        has = short_repr(cell) if cell.strip() else "nothing"
        return InputError(f"{self.where(row)} has {has} under {short_repr(self.header[column])}. {fix}")

    def where(self, row: int) -> str:
        return f"{self.name}, line {self.lines[row]}"

    def _with_decimal_points(self, column: int) -> list[str]:
        cells = list(map(str.strip, self.cells(column)))
        commas, points = ([cell for cell in cells if mark in cell] for mark in ",.")
        if commas and (points or all(map(_GROUPED.fullmatch, commas))):
            fix = "Its comma may mark decimals or thousands: write decimal points, and no thousands marks."
            raise self.error(cells.index(commas[0]), column, fix)
        if points and self._separator == ";" and all(map(_GROUPED.fullmatch, points)):
            doubt = "The point is read as a decimal point. If it marks thousands, remove those marks."
            log.warning("%s", self.error(cells.index(points[0]), column, doubt))
        return [cell.replace(",", ".") for cell in cells] if commas else cells

    def _add(self, rows: list[tuple[int, list[str]]]) -> None:
        width = len(self.header)
        for line, cells in rows:
            if len(cells) > width and "".join(cells[width:]).strip():
                fix = f"Put quotes round any cell that holds {self._separator!r}."
                raise InputError(
                    f"{self.name}, line {line} has {len(cells)} cells, but the header has {width}. "
                    + (fix if self._separator else "Name each column.")
                )
        for column in range(min(width, max(len(cells) for _, cells in rows))):
            self.cells(column).extend([cells[column] if column < len(cells) else "" for _, cells in rows])
        self.lines.extend(line for line, _ in rows)
