"""What a stored value means as a weight. Exports, the feed, read-backs and writes all ask here."""

import math
import re
from decimal import Decimal
from typing import Any

from neo4j.time import Duration

from neo4j_frp.database.projection import Projection
from neo4j_frp.database.read.reading import MISSING

_INTEGER = re.compile(r"[-+]?[0-9]{1,19}")
_DECIMAL = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_INFINITY = re.compile(r"\+?inf(inity)?", re.IGNORECASE)
_AMOUNT = r"-?[0-9]{1,19}(?:\.[0-9]{1,9})?"
_ISO_DURATION = re.compile(
    rf"P(?:(?P<weeks>{_AMOUNT})W)?(?:(?P<days>{_AMOUNT})D)?"
    rf"(?:T(?:(?P<hours>{_AMOUNT})H)?(?:(?P<minutes>{_AMOUNT})M)?(?:(?P<seconds>{_AMOUNT})S)?)?"
)
_CLOCK_TIME = re.compile(
    r"(?P<hours>[0-9]{1,9}):(?P<minutes>[0-5][0-9]):(?P<seconds>[0-5][0-9](?:\.[0-9]{1,9})?)"
)
_SECONDS_IN = {"weeks": 604_800, "days": 86_400, "hours": 3600, "minutes": 60, "seconds": 1}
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
        seconds = value.days * _SECONDS_IN["days"] + value.seconds
        return _in_seconds(seconds * _NANOSECONDS + value.nanoseconds)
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
    if _INTEGER.fullmatch(text):
        return int(text)
    if _DECIMAL.fullmatch(text):
        number = float(text)
        return number if math.isfinite(number) else None  # an overflow must not close the relationship
    if _INFINITY.fullmatch(text):
        return math.inf
    duration = _ISO_DURATION.fullmatch(text) or _CLOCK_TIME.fullmatch(text)
    if duration is None or not any(duration.groups()):
        return None
    nanoseconds = 0
    for unit, amount in duration.groupdict(default="0").items():
        nanoseconds += int(Decimal(amount) * _NANOSECONDS) * _SECONDS_IN[unit]
    return _in_seconds(nanoseconds)


def _in_seconds(nanoseconds: int) -> float:
    """An integer if they are whole, so that distances stay exact."""
    seconds, rest = divmod(nanoseconds, _NANOSECONDS)
    return nanoseconds / _NANOSECONDS if rest else seconds
