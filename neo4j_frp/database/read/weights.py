"""What a stored value means as a weight. Exports, the feed, read-backs and writes all ask here."""

import math
from typing import Any

from neo4j.time import Duration

from neo4j_frp.database.projection import Projection
from neo4j_frp.database.read.reading import MISSING
from neo4j_frp.graph.tabular.durations import parse_duration
from neo4j_frp.graph.tabular.numerals import parse_number

_SECONDS_A_DAY = 86_400
_NANOSECONDS = 10**9  # in a second


def read_weight(value: Any) -> float | None:
    """A number, a numeral in text, or a duration in seconds; `None` for anything else.

    >>> read_weight(" 12 "), read_weight("2.5"), read_weight("PT1M30S"), read_weight("1,5")
    (12, 2.5, 90, None)
    """
    if type(value) in (int, float):
        return None if math.isnan(value) else value
    if isinstance(value, str):
        return _weight_in_text(value.strip())
    if isinstance(value, Duration) and not has_months(value):
        seconds: int = value.days * _SECONDS_A_DAY + value.seconds
        if value.nanoseconds == 0:
            return seconds  # an integer, so that distances stay exact
        return float((seconds * _NANOSECONDS + value.nanoseconds) / _NANOSECONDS)
    return None


def has_months(value: Any) -> bool:
    """Whether this is a duration with months or years, which have no fixed length."""
    return isinstance(value, Duration) and value.months != 0


def effective_weight(value: Any, projection: Projection) -> Any:
    """A stored weight after the projection's default. Without either, the value; `None` if missing."""
    weight = read_weight(value)
    if weight is not None:
        return weight
    if projection.default_weight is not None:
        return projection.default_weight
    return None if value == MISSING else value


def _weight_in_text(text: str) -> float | None:
    """One value has no column to settle what 1,234 or 4:30 means, so neither is read."""
    number = parse_number(text)
    if number is None and text.count(":") != 1:
        return parse_duration(text)
    return number
