"""A table with named columns, which most formats and libraries pass through.

A `Sheet` holds every column of its source. It is the one place that turns cells into keys, numbers and
properties, and that words the errors about them, with the line that the cell came from.
"""

import logging
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.errors import InputError, NotFoundError, choices, short_repr, suggest
from neo4j_frp.graph.columns import Column
from neo4j_frp.graph.details import LazyNames
from neo4j_frp.graph.properties import Property
from neo4j_frp.graph.tabular.cells import Cells, TextCells, cleaned
from neo4j_frp.graph.tabular.headers import columns_named
from neo4j_frp.graph.tabular.number_columns import (
    Notation,
    Remark,
    is_number,
    only_decimal_mark,
    read_numbers,
)
from neo4j_frp.graph.tabular.typed_values import is_missing, of_one_type, typed_values
from neo4j_frp.graph.weights import EXACT

log = logging.getLogger(__name__)

_STARTS_AS_A_NUMBER = re.compile(r"\W*\d|PT?\d")  # or as a duration
_CELLS_AT_A_GLANCE = 200


@dataclass
class Sheet:
    """Named columns of equal length. Rows and columns are given by their positions, from 0.

    Attributes:
        name: The source, as messages name it.
        header: The names of the columns.
        columns: Their cells.
        lines: For each row, the line of the file that it starts on.
        describe_row: For a source without lines: names a row, to start a message.
        notation: How its numbers are written.
        types: The type that the source declares for a column, if it does so outside the header.
    """

    name: str
    header: list[str]
    columns: list[Cells]
    lines: Sequence[int]
    describe_row: Callable[[int], str] | None = None
    notation: Notation = field(default_factory=Notation)
    types: dict[int, str] = field(default_factory=dict)
    _numbers: dict[int, Column] = field(default_factory=dict, init=False)  # the columns that were read so

    @property
    def row_count(self) -> int:
        return len(self.lines)

    def use_decimal_mark(self, mark: str | None) -> None:
        self.notation = self.notation._replace(decimal_mark=mark)

    def add_column(self, name: str, cells: list[str]) -> int:
        """Add a column that the source only implies, and return its position."""
        self.header.append(name)
        self.columns.append(TextCells(cells))
        return len(self.header) - 1

    def part(self, rows: Sequence[int], columns: Sequence[int]) -> "Sheet":
        """A sheet of some of these rows and columns."""
        kept: list[Cells] = []
        for column in columns:
            cells = self.cells(column)
            kept.append(TextCells([cells[row] for row in rows]))
        return replace(
            self,
            header=[self.header[column] for column in columns],
            columns=kept,
            lines=[self.lines[row] for row in rows],
            types={},
        )

    # Reading it

    def find_column(self, name: str) -> int:
        """The position of the column with that name. Raises `InputError` unless there is exactly one."""
        found = columns_named(self.header, name)
        if not found:
            raise NotFoundError(
                f"There is no column {short_repr(name)} in {self.name}.{suggest(name, self.header)}"
            )
        if len(found) > 1:
            raise InputError(
                f"There are {len(found)} columns named {short_repr(name)} in {self.name}. Rename all but one."
            )
        return found[0]

    def cells(self, column: int) -> list[str]:
        """A column as it was written. The caller must not change the list."""
        return self.columns[column].written()

    def texts(self, column: int) -> list[str]:
        """A column as text, without spaces round each cell."""
        return _texts_of(self.columns[column])

    def names(self, column: int) -> LazyNames:
        """Act as `texts`, for a column that routing does not need."""
        cells = self.columns[column]
        first = list(map(cleaned, cells.first(_CELLS_AT_A_GLANCE)))
        return LazyNames(self.row_count, partial(_texts_of, cells), first)

    def numbers(self, column: int, *, fix: str, optional: bool = False) -> Column:
        """A column as numbers, in any usual notation. Durations are seconds.

        Args:
            column: Its position.
            fix: Ends the message about a cell that is no number.
            optional: Whether a cell may be empty, or say `null` or the like. It is then NaN.
        """
        numbers = self.columns[column].plain_numbers()
        is_text = self.columns[column].typed is None
        if numbers is None or (is_text and not self._are_right_as_they_are(np.asarray(numbers))):
            numbers = self._interpret_numbers(column, fix=fix, optional=optional)
        self._numbers[column] = numbers
        return numbers

    def as_property(self, column: int, declared: str | None) -> Property:
        """A column as typed values. They hold on to that column alone, and not to the sheet."""
        cells = self.columns[column]
        if cells.typed is not None:
            return cells.typed
        if column in self._numbers:
            return Property(partial(_values_of_numbers, self._numbers[column]))
        return Property(partial(_values_of_text, cells, declared, self.header[column], self.notation))

    def may_hold_numbers(self, column: int) -> bool:
        """Whether any cell of a column starts as a number does, as `12`, `-3 km` and `$5` do."""
        cells = self.columns[column]
        return self.looks_numeric(column) or any(map(_STARTS_AS_A_NUMBER.match, cells.distinct()))

    def looks_numeric(self, column: int) -> bool:
        """Whether the top of a column has numbers or durations, and nothing else but gaps."""
        top = set(map(cleaned, self.columns[column].first(_CELLS_AT_A_GLANCE)))
        present = [cell for cell in top if not is_missing(cell)]
        return bool(present) and all(map(is_number, present))

    # Wording messages

    def where(self, row: int) -> str:
        """The source and the place of a row, to start a message."""
        if self.describe_row is not None:
            return self.describe_row(row)
        return f"{self.name}, line {self.lines[row]}"

    def label(self, column: int) -> str:
        """A column's name, quoted."""
        return short_repr(self.header[column])

    def error(self, row: int, column: int, fix: str) -> InputError:
        """An error that quotes a cell, says where it is, and ends with `fix`."""
        cell = cleaned(self.cells(column)[row])
        content = short_repr(cell) if cell else "nothing"
        return InputError(f"{self.where(row)} has {content} under {self.label(column)}. {fix}")

    def error_about(self, column: int, remark: Remark) -> InputError:
        """An `error` about the first row that has the remark's cell."""
        return self.error(self.texts(column).index(remark.cell), column, remark.text)

    def _are_right_as_they_are(self, numbers: NDArray[Any]) -> bool:
        if numbers.dtype.kind == "f" and self.notation.decimal_mark == ",":
            return False
        return len(numbers) == 0 or bool(numbers.min() > -EXACT and numbers.max() < EXACT)

    def _interpret_numbers(self, column: int, *, fix: str, optional: bool) -> Column:
        coded = self.columns[column].coded
        distinct = list(map(cleaned, coded.distinct))
        # A spreadsheet's error, such as #DIV/0!, is a mistake even where a cell may be empty.
        present = [cell for cell in distinct if not is_missing(cell) or cell.startswith("#")]
        reading = read_numbers(present, heading=self.header[column], notation=self.notation)
        if (reading.doubt or reading.refusal) and self.notation.separator not in (",", None):
            top = [cleaned(cell) for cells in self.columns for cell in cells.first(_CELLS_AT_A_GLANCE)]
            notation = self.notation._replace(mark_elsewhere=only_decimal_mark(top))
            reading = read_numbers(present, heading=self.header[column], notation=notation)
        if reading.refusal:
            raise self.error_about(column, reading.refusal)

        numbers = []
        for cell in distinct:
            number = reading.number_of.get(cell, math.nan if optional else None)
            if number is None:
                if re.fullmatch(r"-?[0-9]+", cell):
                    fix = "Integers are exact only up to 2^53: use a coarser unit."
                raise self.error_about(column, Remark(cell, fix))
            numbers.append(number)
        if reading.doubt:
            log.warning("%s", self.error_about(column, reading.doubt))
        elif reading.are_seconds:
            choices.warning("The times under %s in %s are counted in seconds.", self.label(column), self.name)
        return coded.spread(numbers)


def _texts_of(cells: Cells) -> list[str]:
    return cells.coded.spread(list(map(cleaned, cells.coded.distinct)))


def _values_of_numbers(numbers: Column) -> list[Any]:
    if isinstance(numbers, np.ndarray):
        return list(numbers.tolist())
    return of_one_type(numbers)


def _values_of_text(cells: Cells, declared: str | None, heading: str, notation: Notation) -> list[Any]:
    if declared is None:
        integers = cells.integers()
        if integers is not None:
            return list(integers.tolist())
    coded = cells.coded
    return coded.spread(typed_values(coded.distinct, declared=declared, heading=heading, notation=notation))
