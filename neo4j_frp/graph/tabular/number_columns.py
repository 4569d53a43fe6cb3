"""Read a column of text as numbers. What one cell leaves open, such as 1,234, the others often settle."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from neo4j_frp.graph.tabular.durations import parse_duration
from neo4j_frp.graph.tabular.numerals import (
    OTHER_MARK,
    could_mark_thousands,
    decimal_mark_of,
    has_grouped_thousands,
    parse_local_number,
)

_SAYS_HOURS = re.compile(r"h:mm|hhmm|(?<![a-z])(h|hrs?|hours?|std)(?![a-z])", re.IGNORECASE)
_SAYS_MINUTES = re.compile(r"m:ss|mmss", re.IGNORECASE)
_MARK_NAMES = {".": "point", ",": "comma"}
_NAME_THE_MARK = "name the decimal mark with the decimal option."


class Notation(NamedTuple):
    """What is known of how a table writes its numbers."""

    separator: str | None = None  # of its cells, if it is delimited text
    decimal_mark: str | None = None  # if the user has named it
    mark_elsewhere: str | None = None  # the decimal mark that other columns have


class Remark(NamedTuple):
    """Something to say of one cell."""

    cell: str
    text: str


class Numbers(NamedTuple):
    number_of: dict[str, float | None]  # for each cell; `None` if it is no number
    doubt: Remark | None = None  # the numbers rest on a guess
    refusal: Remark | None = None  # no guess is safe, so there are no numbers
    are_seconds: bool = False  # the cells are durations


def read_numbers(cells: list[str], *, heading: str, notation: Notation) -> Numbers:
    """`cells` are the column's distinct cells that are not empty, without spaces round them."""
    if any(parse_duration(cell) is not None for cell in cells if not cell[-1].isdigit() or ":" in cell):
        return _read_durations(cells, heading)
    if notation.decimal_mark:
        return _read_with(cells, notation.decimal_mark)

    first_with_mark = _first_with_each_mark(cells)
    if len(first_with_mark) == 2:
        _, later = first_with_mark.values()
        return Numbers({}, refusal=Remark(later, "The column has decimal points and commas: use one kind."))
    unclear = [cell for cell in cells if could_mark_thousands(cell)]
    if not first_with_mark:
        return _read_unclear(cells, unclear, notation)

    (mark,) = first_with_mark
    numbers = _read_with(cells, mark)
    as_thousands = [cell for cell in unclear if mark not in cell]
    if as_thousands and not any(map(has_grouped_thousands, cells)):
        return numbers._replace(doubt=_doubt(as_thousands[0], mark))
    return numbers


def is_number(cell: str) -> bool:
    """Whether this is a duration, or a number in some notation."""
    if parse_duration(cell) is not None:
        return True
    return any(parse_local_number(cell, mark) is not None for mark in OTHER_MARK)


def only_decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of those cells that are numbers and show one, if they agree."""
    marks = set(_first_with_each_mark(cells))
    return marks.pop() if len(marks) == 1 else None


def _first_with_each_mark(cells: Iterable[str]) -> dict[str, str]:
    first_with_mark: dict[str, str] = {}
    for cell in cells:
        mark = decimal_mark_of(cell)
        if mark and mark not in first_with_mark and parse_local_number(cell, mark) is not None:
            first_with_mark[mark] = cell
    return first_with_mark


def _read_with(cells: list[str], decimal_mark: str) -> Numbers:
    return Numbers({cell: parse_local_number(cell, decimal_mark) for cell in cells})


def _read_unclear(cells: list[str], unclear: list[str], notation: Notation) -> Numbers:
    """No cell shows the decimal mark. The `unclear` ones are those such as 1,234 and 1.234."""
    separator = notation.separator
    if unclear and notation.mark_elsewhere:
        return _read_with(cells, notation.mark_elsewhere)._replace(
            doubt=_doubt(unclear[0], notation.mark_elsewhere)
        )
    with_commas = [cell for cell in unclear if "," in cell]
    if not with_commas:
        numbers = _read_with(cells, ".")
        if unclear and _points_may_mark_thousands(cells, unclear, separator):
            return numbers._replace(doubt=_doubt(unclear[0], "."))
        return numbers

    # Spreadsheets part cells with semicolons just where the comma marks decimals.
    mark = {",": ".", ";": ","}.get(separator or "")
    if mark is None or len(with_commas) < len(unclear):
        problem = f"Its comma may mark decimals or thousands: {_NAME_THE_MARK}"
        return Numbers({}, refusal=Remark(with_commas[0], problem))
    return _read_with(cells, mark)._replace(doubt=_doubt(with_commas[0], mark))


def _points_may_mark_thousands(cells: list[str], with_points: list[str], separator: str | None) -> bool:
    if separator in (";", "\t", "|"):
        return True
    # No program writes both 1.200 and 950 as decimals.
    has_whole_numbers = len(with_points) < len(cells)
    return has_whole_numbers and any(cell.endswith("0") for cell in with_points)


def _doubt(cell: str, decimal_mark: str) -> Remark:
    number = parse_local_number(cell, decimal_mark)
    if decimal_mark in cell:
        reading = (
            f"It is read as {number}, with a decimal {_MARK_NAMES[decimal_mark]}. If that marks thousands"
        )
    else:
        reading = f"It is read as {number}, in thousands. If it has decimals"
    return Remark(cell, f"{reading}, {_NAME_THE_MARK}")


def _read_durations(cells: list[str], heading: str) -> Numbers:
    says_minutes = _SAYS_MINUTES.search(heading) is not None
    hours_first = not says_minutes and _SAYS_HOURS.search(heading) is not None
    number_of = {cell: parse_duration(cell, hours_first=hours_first) for cell in cells}
    for cell in cells:
        number = parse_local_number(cell, ".")
        if number in (0, math.inf):  # any other number would need a unit
            number_of[cell] = number
        elif number is not None:
            return Numbers({}, refusal=Remark(cell, "Other cells there are times: write it like 00:04:30."))

    of_two_parts = [cell for cell in cells if cell.count(":") == 1]
    doubt = None
    if of_two_parts and not (says_minutes or hours_first):
        reading = "It is read as minutes and seconds. If it is hours and minutes, add (h:mm) to the heading."
        doubt = Remark(of_two_parts[0], reading)
    return Numbers(number_of, doubt=doubt, are_seconds=True)
