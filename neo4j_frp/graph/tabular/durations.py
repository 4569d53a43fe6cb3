"""Lengths of time as files spell them."""

import re
from decimal import Decimal

_SECONDS_IN = {"weeks": 7 * 86_400, "days": 86_400, "hours": 3_600, "minutes": 60, "seconds": 1}

_DAYS = r"(?:(?P<days>\d{1,6}) days?,? )?"  # as pandas, Python and PostgreSQL write them
_AMOUNT = r"-?\d{1,12}(?:[.,]\d{1,12})?"
_UNDER_SIXTY = r"[0-5]\d(?:[.,]\d{1,12})?"
_CLOCK = re.compile(
    rf"{_DAYS}(?P<hours>\d{{1,6}}):(?P<minutes>[0-5]\d):(?P<seconds>{_UNDER_SIXTY})", re.ASCII
)
_WHOLE_DAYS = re.compile(r"(?P<days>\d{1,6}) days?", re.ASCII)
_ISO = re.compile(  # without years and months, which have no fixed length
    rf"P(?=.*\d)(?:0Y)?(?:0M)?(?:(?P<weeks>{_AMOUNT})W)?(?:(?P<days>{_AMOUNT})D)?"
    rf"(?:T(?:(?P<hours>{_AMOUNT})H)?(?:(?P<minutes>{_AMOUNT})M)?(?:(?P<seconds>{_AMOUNT})S)?)?",
    re.ASCII,
)
_MINUTES_AND_SECONDS = re.compile(rf"(?P<minutes>\d{{1,6}}):(?P<seconds>{_UNDER_SIXTY})", re.ASCII)
_HOURS_AND_MINUTES = re.compile(r"(?P<hours>\d{1,6}):(?P<minutes>[0-5]\d)", re.ASCII)


def parse_duration(text: str, *, hours_first: bool = False) -> float | None:
    """The seconds, as an `int` if they are whole. `hours_first` tells what a time of two parts means.

    >>> [parse_duration(text) for text in ["25:00:30", "0 days 00:04:30.5", "PT4M30S", "4:30", "4"]]
    [90030, 270.5, 270, 270, None]
    """
    two_parts = _HOURS_AND_MINUTES if hours_first else _MINUTES_AND_SECONDS
    for pattern in (_CLOCK, two_parts, _ISO, _WHOLE_DAYS):
        found = pattern.fullmatch(text)
        if found:
            amounts = {unit: amount for unit, amount in found.groupdict().items() if amount}
            seconds = sum(Decimal(amounts[unit].replace(",", ".")) * _SECONDS_IN[unit] for unit in amounts)
            return int(seconds) if seconds == int(seconds) else float(seconds)
    return None
