"""Delimited text as named columns, with the line that each row came from."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

from neo4j_frp.errors import InputError, brief
from neo4j_frp.formats.text import parse_weight

_SEPARATORS = ",;\t|"
_HEADER_WITHIN = 30  # rows; titles and notes may stand above it
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


@dataclass
class Sheet:
    name: str
    header: list[str]
    rows: list[list[str]]  # each as long as the header
    lines: list[int]  # row -> line of the file

    @classmethod
    def read(cls, text: str, name: str, is_header: Callable[[list[str]], bool]) -> "Sheet":
        """Take the first row that `is_header` accepts under any separator; failing that, the first row."""
        tops = {
            each: list(islice(_rows(text, each, name, strict=False), _HEADER_WITHIN)) for each in _SEPARATORS
        }
        if not tops[","]:
            raise InputError(
                f"{name} is empty. Expected a header such as source,target,weight and then rows."
            )
        accepted = [(line, each) for each, top in tops.items() for line, cells in top if is_header(cells)]
        if not accepted:
            widest = max((top[0][1] for top in tops.values() if top), key=len)
            return cls(name, [cell.strip() for cell in widest], [], [])

        start, separator = min(accepted)
        body = _rows(text, separator, name, strict=True, first_line=start)
        sheet = cls(name, [cell.strip() for cell in next(body)[1]], [], [])
        while not sheet.header[-1]:
            sheet.header.pop()
        width = len(sheet.header)
        for line, cells in body:
            if len(cells) != width:
                if "".join(cells[width:]).strip():
                    raise InputError(
                        f"{name}, line {line} has {len(cells)} cells, but the header has {width}. Put "
                        f"quotes round any cell that holds {separator!r}."
                    )
                cells = (cells + [""] * width)[:width]
            sheet.rows.append(cells)
            sheet.lines.append(line)
        return sheet

    def keys(self, *columns: int) -> list[list[int]] | list[list[str]]:
        """Columns of keys: integers if all are written as plain integers, so that 007 stays text."""
        spelling: dict[str, str] = {}
        for row, cells in enumerate(self.rows):
            for column in columns:
                cell = cells[column]
                if not (key := cell.strip()):
                    raise self._bad(row, column, "Fill in the key, or remove the row.")
                if spelling.setdefault(key, cell) != cell:
                    other = brief(spelling[key])
                    raise self._bad(row, column, f"It differs from {other} only by spaces: spell it one way.")
        texts = [[cells[column].strip() for cells in self.rows] for column in columns]
        if all(re.fullmatch(r"0|-?[1-9][0-9]{0,18}", key) and abs(int(key)) < 2**63 for key in spelling):
            return [list(map(int, column)) for column in texts]
        return texts

    def numbers(
        self, column: int, hint: str = "Give it a plain number, or inf for a closed edge."
    ) -> list[float]:
        """A column of numbers, with decimal points or decimal commas."""
        cells = [row[column].strip() for row in self.rows]
        if with_comma := [row for row, cell in enumerate(cells) if "," in cell]:
            if any("." in cell for cell in cells) or all(
                _GROUPED.fullmatch(cells[row]) for row in with_comma
            ):
                fix = (
                    "Its comma may mark decimals or thousands: write decimal points, and no thousands marks."
                )
                raise self._bad(with_comma[0], column, fix)
            cells = [cell.replace(",", ".") for cell in cells]
        numbers = []
        for row, cell in enumerate(cells):
            if (number := parse_weight(cell)) is None:
                raise self._bad(row, column, hint)
            numbers.append(number)
        return numbers

    def _bad(self, row: int, column: int, fix: str) -> InputError:
        cell = self.rows[row][column]
        has = brief(cell) if cell.strip() else "nothing"
        return InputError(
            f"{self.name}, line {self.lines[row]} has {has} under {brief(self.header[column])}. {fix}"
        )


def _rows(
    text: str, separator: str, name: str, *, strict: bool, first_line: int = 1
) -> Iterator[tuple[int, list[str]]]:
    """The rows that are not blank, each with the line it starts on."""
    lines = islice(io.StringIO(text, newline=""), first_line - 1, None)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    line = first_line
    try:
        for cells in reader:
            if "".join(cells).strip():
                yield line, cells
            line = first_line + reader.line_num
    except csv.Error as error:
        raise InputError(f"{name}, line {line} cannot be read ({error}). Check its quotes.") from None
