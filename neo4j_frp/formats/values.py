"""Numbers and keys as files spell them."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from neo4j_frp.graph.columns import Column
from neo4j_frp.graph.weights import EXACT

_INTEGER = re.compile(r"[+-]?\d{1,400}", re.ASCII)
_DECIMAL = re.compile(r"[+-]?(\d++\.?\d*+|\.\d++)(e[+-]?\d++)?", re.ASCII | re.IGNORECASE)
_SHORT_INTEGERS, _INTEGERS = (re.compile(f"(?:(?:0|-?[1-9][0-9]{{0,{more}}}+),)*+") for more in (17, 18))


def parse_number(text: str) -> float | None:
    """An `int` if written as one, else a `float`, else `None`. Stricter than `float()`: no NaN, no 1_000."""
    if _INTEGER.fullmatch(text):
        return whole if abs(whole := int(text)) <= EXACT else None
    if _DECIMAL.fullmatch(text) and math.isfinite(value := float(text)):
        return value
    return math.inf if text.lower() in ("inf", "infinity") else None


def plain_integers(cells: Sequence[str]) -> Column | None:
    """The cells as 64-bit integers, if that gives each one's very text back: not for 007, +7 or 7.0."""
    joined = ",".join([*cells, ""])
    if joined.count(",") == len(cells):
        if _SHORT_INTEGERS.fullmatch(joined):  # which cannot overflow
            return np.fromstring(joined, np.int64, sep=",")
        if _INTEGERS.fullmatch(joined):
            with suppress(OverflowError):
                return np.array(cells, np.int64)
    return None


def alike(*columns: Column) -> list[Column]:
    """Columns of keys, each all integers or all text, as integers only if all are."""
    if all(isinstance(each, np.ndarray) or not each for each in columns):
        return list(columns)
    return [list(map(str, each.tolist())) if isinstance(each, np.ndarray) else each for each in columns]
