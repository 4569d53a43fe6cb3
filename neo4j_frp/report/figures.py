"""Figures and lists as people read them. `web/figures.js` rounds in the same way, for the tables."""

from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Context

# By the unit of the weights: from what size on to count in which unit, and how many of them that is.
_LARGER_UNITS: dict[str, list[tuple[float, str, int]]] = {
    "s": [(7200, "h", 3600), (59.5, "min", 60)],
    "m": [(995, "km", 1000)],
}


def rounded(value: float, *, is_rough: bool = False) -> str:
    """Two significant digits, and three from 100 on unless the value `is_rough`.

    >>> [rounded(each) for each in (0.01234, 2.0, 12.5, 123456)]
    ['0.012', '2', '13', '123,000']
    """
    digits = Context(prec=3 if abs(value) >= 100 and not is_rough else 2, rounding=ROUND_HALF_UP)
    return f"{digits.create_decimal(repr(float(value))).normalize():,f}"


def amount(value: float, unit: str | None) -> str:
    """A cost, in a unit that suits its size.

    >>> amount(150, "s"), amount(1234, "m"), amount(4.25, "min"), amount(7, None)
    ('2.5 min', '1.2 km', '4.3 min', '7')
    """
    if unit is None:
        return rounded(value)
    for least, larger_unit, size in _LARGER_UNITS.get(unit, []):
        if abs(value) >= least:
            return f"{rounded(value / size)} {larger_unit}"
    return f"{rounded(value, is_rough=unit in _LARGER_UNITS)} {unit}"


def percent(share: float) -> str:
    """A share that is not nothing never shows as 0%.

    >>> percent(0.1234), percent(0.00456), percent(1e-6), percent(0)
    ('12%', '0.46%', 'under 0.01%', '0%')
    """
    if 0 < share < 0.0001:
        return "under 0.01%"
    return f"{rounded(100 * share)}%"


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def in_a_row(texts: Sequence[str], *, most: int) -> str:
    """Each different text once, and of many only the first.

    >>> in_a_row(["A", "B", "A"], most=3), in_a_row(["A", "B", "C", "D"], most=2)
    ('A and B', 'A, B and 2 more')
    """
    shown = list(dict.fromkeys(texts))
    if len(shown) > most:
        shown[most:] = [f"{len(shown) - most:,} more"]
    if len(shown) < 2:
        return "".join(shown)
    separator = "; " if any(", " in text for text in shown) else ", "
    return f"{separator.join(shown[:-1])} and {shown[-1]}"
