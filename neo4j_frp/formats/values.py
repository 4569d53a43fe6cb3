"""Numbers and keys as files spell them."""

import math
import re
from collections.abc import Sequence

import numpy as np

from neo4j_frp.graph.columns import Column
from neo4j_frp.graph.weights import EXACT
from neo4j_frp.kernels.csr import Ints

# `++` and `*+` never give back what they have matched, so a long cell cannot make a pattern slow.
_INTEGER = re.compile(r"[+-]?\d{1,400}", re.ASCII)  # bounded, as `int` refuses thousands of digits
_DECIMAL = re.compile(r"[+-]?(\d++\.?\d*+|\.\d++)(e[+-]?\d++)?", re.ASCII | re.IGNORECASE)
# Plain integers, each with a comma after it. With 18 digits one always fits in 64 bits, and with 19 it may.
_LIST_OF_UP_TO_18_DIGITS = re.compile(r"(?:(?:0|-?[1-9][0-9]{0,17}+),)*+")
_LIST_OF_UP_TO_19_DIGITS = re.compile(r"(?:(?:0|-?[1-9][0-9]{0,18}+),)*+")


def parse_number(text: str) -> float | None:
    """Return an `int` if the text is written as one, else a `float`, else `None`.

    This is stricter than `float()`: it takes no NaN, no minus infinity, no 1_000, and no integer beyond 2^53.

    >>> parse_number("7"), parse_number("7.0"), parse_number("inf"), parse_number("nan")
    (7, 7.0, inf, None)
    """
    if _INTEGER.fullmatch(text):
        integer = int(text)
        return integer if abs(integer) <= EXACT else None
    if _DECIMAL.fullmatch(text):
        number = float(text)
        return number if math.isfinite(number) else None
    if text.lower() in ("inf", "infinity"):
        return math.inf
    return None


def plain_integers(cells: Sequence[str]) -> Ints | None:
    """The cells as 64-bit integers, if each is written just as `str` would write it: not 007, +7 or 7.0.

    The cells are joined, so that one pattern and one call of numpy do the work of a Python loop.
    """
    joined = ",".join([*cells, ""])
    if joined.count(",") != len(cells):  # a cell holds a comma itself
        return None
    if _LIST_OF_UP_TO_18_DIGITS.fullmatch(joined):
        return np.fromstring(joined, np.int64, sep=",")  # quick, but it would not notice an overflow
    if not _LIST_OF_UP_TO_19_DIGITS.fullmatch(joined):
        return None
    try:
        return np.array(cells, np.int64)
    except OverflowError:
        return None


def keys_of_one_type(columns: Sequence[Column]) -> list[Column]:
    """Make columns of keys agree in type, so that 7 in one and "7" in another are the same node.

    Each is an array of integers or a list of text. If any holds text, all are returned as text.
    """
    has_text = any(isinstance(column, list) and len(column) > 0 for column in columns)
    if not has_text:
        return list(columns)
    return [_as_text(column) for column in columns]


def _as_text(column: Column) -> list[str]:
    if isinstance(column, list):
        return column
    return list(map(str, column.tolist()))
