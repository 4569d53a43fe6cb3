"""Give the cells of a column their types: those that the file declares, or those that they all look like.

Nothing is refused here, and nothing is lost: what cannot be read as anything else stays text.
"""

import json
import logging
import math
import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from typing import Any

from neo4j_frp.errors import short_repr
from neo4j_frp.graph.key_text import PLAIN_INTEGER, SURELY_MISSING, is_missing_value_mark
from neo4j_frp.graph.tabular.cells import DATE_OR_ERROR, cleaned
from neo4j_frp.graph.tabular.durations import parse_duration
from neo4j_frp.graph.tabular.number_columns import Notation, read_numbers
from neo4j_frp.graph.tabular.numerals import parse_number

log = logging.getLogger(__name__)

TEXT = "string"  # the declared type, as `neo4j-admin` and GraphML call it

_BOOLEANS = {"true": True, "false": False}
_CODE = re.compile(r"\+|-?0[0-9]")  # how a postcode or a telephone number may start, and no quantity does
_UNGROUPED = re.compile(r"[^.,\s']*[.,]?[^.,\s']*")
# One `name:value` of a point such as {latitude:55.6, longitude:12.9}. The name may have quotes.
_POINT_FIELD = re.compile(r"\b(\w++)\W?\s*+:\s*+([^,}\s]+)")
_POINT_AXES = (("longitude", "latitude", "height"), ("x", "y", "z"))
# A flat list as Python or JSON writes it, without escapes.
_ITEM = r"""'[^'\\]*+'|"[^"\\]*+"|[\w.+-]++"""
_LIST = re.compile(rf"\[(?:(?:{_ITEM})(?:, ?(?:{_ITEM}))*+)?\]")


def typed_values(cells: list[str], *, declared: str | None, heading: str, notation: Notation) -> list[Any]:
    """A value or `None` for each of a column's distinct cells. `declared` is a type of `neo4j-admin`'s."""
    if declared == TEXT:
        return [cleaned(cell) or None for cell in cells]
    filled = [cell.strip() for cell in cells if not _is_surely_missing(cleaned(cell))]
    if declared is None:
        value_of = _inferred(filled, heading, notation)
    else:
        value_of = _as_declared(filled, declared, heading)
    return [value_of.get(cell.strip()) for cell in cells]


def is_missing(text: str) -> bool:
    """Whether a cell among numbers stands for no number."""
    return not text or is_missing_value_mark(text) or text.lower() in ("nan", "null", "na", "n/a")


def parse_point(text: str) -> dict[str, float] | None:
    """Read a point as `neo4j-admin` or APOC writes it."""
    fields = {name.lower(): parse_number(value) for name, value in _POINT_FIELD.findall(text)}
    for axes in _POINT_AXES:
        point = {axis: float(number) for axis in axes if (number := fields.get(axis)) is not None}
        if all(axis in point for axis in axes[:2]):
            return point
    return None


def _is_surely_missing(text: str) -> bool:
    return text in ("", "NULL") or SURELY_MISSING.fullmatch(text) is not None


# Without a declared type


def _inferred(cells: list[str], heading: str, notation: Notation) -> dict[str, Any]:
    """The value of each cell. One that stands for no value is left out."""
    special = {cell: _parse_special(cell) for cell in cells if cell.startswith(("[", "{", DATE_OR_ERROR))}
    value_of = {cell: value for cell, value in special.items() if value is not None}
    others = [cell for cell in cells if cell not in value_of]
    present = [cell for cell in others if not is_missing(cell)]
    if present:
        for read in (_as_booleans, _as_integers):
            values = read(present)
            if values is not None:
                return value_of | values
        numbers = _as_numbers(present, heading, notation)
        if numbers is not None:
            return value_of | numbers
    return value_of | {cell: cleaned(cell) for cell in others}


def _parse_special(cell: str) -> Any:
    """A workbook's date or time, a list, or APOC's point. `None` if it is none of those."""
    if cell.startswith(DATE_OR_ERROR):
        return _parse_workbook_time(cleaned(cell))
    if cell.startswith('{"crs"'):
        return parse_point(cell)
    if not _LIST.fullmatch(cell):
        return None
    items = [_parse_item(item) for item in re.findall(_ITEM, cell)]
    return None if None in items else items


def _parse_item(text: str) -> Any:
    if text.startswith(("'", '"')):
        return text[1:-1]
    return _BOOLEANS.get(text.lower(), parse_number(text))


def _parse_workbook_time(text: str) -> datetime | date | timedelta | None:
    duration = _parse_timedelta(text)
    if duration is not None:
        return duration
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return None
    return moment.date() if moment.time() == time() else moment


def _as_booleans(cells: list[str]) -> dict[str, Any] | None:
    if all(cell.lower() in _BOOLEANS for cell in cells):
        return {cell: _BOOLEANS[cell.lower()] for cell in cells}
    return None


def _as_integers(cells: list[str]) -> dict[str, Any] | None:
    if all(PLAIN_INTEGER.fullmatch(cell) and abs(int(cell)) < 2**63 for cell in cells):
        return {cell: int(cell) for cell in cells}
    return None


def _as_numbers(cells: list[str], heading: str, notation: Notation) -> dict[str, Any] | None:
    """Here much is text that a weight's column would have as a number: 1,2 may be a list of two lines."""
    if any(_CODE.match(cell) for cell in cells):
        return None
    has_both_marks = any("." in cell and "," in cell for cell in cells)
    if not (has_both_marks or notation.decimal_mark):
        has_commas = any("," in cell for cell in cells)
        if (has_commas and notation.separator in (",", None)) or not all(map(_UNGROUPED.fullmatch, cells)):
            return None
    numbers = read_numbers(cells, heading=heading, notation=notation)
    if numbers.refusal or numbers.are_seconds or None in numbers.number_of.values():
        return None
    if numbers.doubt:
        log.warning("%s has %s. %s", short_repr(heading), short_repr(numbers.doubt.cell), numbers.doubt.text)
    return dict(zip(cells, of_one_type([numbers.number_of[cell] for cell in cells]), strict=True))


def of_one_type(numbers: list[Any]) -> list[Any]:
    """The numbers as floats if any finite one is, and with `None` for NaN."""
    has_floats = any(isinstance(number, float) and math.isfinite(number) for number in numbers)
    if has_floats:
        numbers = list(map(float, numbers))
    return [None if math.isnan(number) else number for number in numbers]


# With a declared type


def _as_declared(cells: list[str], declared: str, heading: str) -> dict[str, Any]:
    parse = _PARSERS[declared.removesuffix("[]")]
    value_of = {}
    for cell in cells:
        try:
            if declared.endswith("[]"):
                value_of[cell] = _parse_list(cleaned(cell), parse)
            elif not is_missing(cell):
                value_of[cell] = _parsed(cleaned(cell), parse)
        except (ValueError, OverflowError):
            log.warning(
                "%s has %s, which cannot be read as %s. The column is kept as text.",
                short_repr(heading),
                short_repr(cleaned(cell)),
                declared,
            )
            return {cell: cleaned(cell) for cell in cells}
    return value_of


def _parse_list(text: str, parse: Callable[[str], Any]) -> list[Any]:
    """`neo4j-admin` parts the items with semicolons, and APOC writes JSON."""
    if _LIST.fullmatch(text):
        items = [item if isinstance(item, str) else json.dumps(item) for item in json.loads(text)]
    else:
        items = text.split(";")
    return [_parsed(item.strip(), parse) for item in items if item.strip()]


def _parsed(text: str, parse: Callable[[str], Any]) -> Any:
    value = parse(text)
    if value is None:
        raise ValueError(text)
    return value


def _parse_boolean(text: str) -> bool | None:
    return {**_BOOLEANS, "1": True, "0": False}.get(text.lower())


def _parse_timedelta(text: str) -> timedelta | None:
    seconds = parse_duration(text)
    return None if seconds is None else timedelta(seconds=seconds)


_PARSERS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(["int", "long", "short", "byte"], int),
    **dict.fromkeys(["float", "double"], float),
    **dict.fromkeys([TEXT, "char"], str),
    **dict.fromkeys(["time", "localtime"], time.fromisoformat),
    **dict.fromkeys(["datetime", "localdatetime"], datetime.fromisoformat),
    "date": date.fromisoformat,
    "duration": _parse_timedelta,
    "boolean": _parse_boolean,
    "point": parse_point,
}
DECLARED_TYPES = tuple(_PARSERS)  # each may have [] after it, for a list
