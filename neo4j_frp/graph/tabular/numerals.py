"""Single numbers as files spell them."""

import math
import re
from collections.abc import Sequence

import numpy as np

from neo4j_frp.graph.weights import EXACT
from neo4j_frp.kernels.csr import Ints

OTHER_MARK = {".": ",", ",": "."}  # where one marks decimals, the other may mark thousands

# `++` and `*+` never give back what they have matched, so a long cell cannot make a pattern slow.
_INTEGER = re.compile(r"[+-]?\d{1,400}", re.ASCII)  # bounded, as `int` refuses thousands of digits
_DECIMAL = re.compile(r"[+-]?(\d++\.?\d*+|\.\d++)(e[+-]?\d++)?", re.ASCII | re.IGNORECASE)
# Plain integers, each with a comma after it. With 18 digits one always fits in 64 bits, and with 19 it may.
_LIST_OF_UP_TO_18_DIGITS = re.compile(r"(?:(?:0|-?[1-9][0-9]{0,17}+),)*+")
_LIST_OF_UP_TO_19_DIGITS = re.compile(r"(?:(?:0|-?[1-9][0-9]{0,18}+),)*+")

_MINUS_SIGN = "\u2212"
_MAYBE_THOUSANDS = re.compile(r"[+\u2212-]?[1-9][0-9]{0,2}[,.][0-9]{3}")  # such as 1,234 or 12.500
# The groups have three digits. In India, all but the last have two.
_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}(?P<mark>[.,'\u2019 \u00a0\u2009\u202f])(?:[0-9]{2,3}(?P=mark)){0,9}[0-9]{3}"
)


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
    if text.lower().removeprefix("+") in ("inf", "infinity"):
        return math.inf
    return None


def parse_local_number(text: str, decimal_mark: str) -> float | None:
    """Act as `parse_number`, for a number that may have a decimal comma, and its thousands in groups.

    >>> parse_local_number("1.234,5", ","), parse_local_number("1 234", "."), parse_local_number("1,23", ".")
    (1234.5, 1234, None)
    """
    whole, mark, decimals = text.replace(_MINUS_SIGN, "-").partition(decimal_mark)
    grouped = _GROUPED.fullmatch(whole)
    if grouped:
        whole = whole.replace(grouped["mark"], "")
    if OTHER_MARK[decimal_mark] in whole:
        return None
    return parse_number(f"{whole}.{decimals}" if mark else whole)


def could_mark_thousands(text: str) -> bool:
    """Whether the number's one point or comma may mark either decimals or thousands."""
    return _MAYBE_THOUSANDS.fullmatch(text) is not None


def has_grouped_thousands(text: str) -> bool:
    """Whether the number has several marks, so that some of them must part thousands."""
    return text.count(".") + text.count(",") > 1


def decimal_mark_of(text: str) -> str | None:
    """The decimal mark that this number's writer uses, if the number shows it.

    >>> [decimal_mark_of(text) for text in ["2,5", "1,234.75", "1.234.567", "1,234", "7"]]
    [',', '.', ',', None, None]
    """
    last = max(text.rfind("."), text.rfind(","))
    if last == -1 or could_mark_thousands(text):
        return None
    mark = text[last]
    return OTHER_MARK[mark] if text.count(mark) > 1 else mark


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
