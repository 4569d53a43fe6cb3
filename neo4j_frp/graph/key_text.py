"""The ways in which files and people spell one key differently, without meaning to."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,18}")  # as `str` writes one: not 007, +7 or 7.0

# What programs write in place of a missing value. Some are names too: NA is Namibia.
_MISSING_VALUE_MARKS = frozenset(
    [
        "NA",
        "na",
        "N/A",
        "n/a",
        "n.a.",
        "NaN",
        "nan",
        "NaT",
        "NULL",
        "Null",
        "null",
        "(null)",
        "None",
        "none",
        "(blank)",
        "-",
        "?",
    ]
)
# These are nobody's name: a spreadsheet's errors, in any language, and the marks of databases and pandas.
SURELY_MISSING = re.compile(r"#(N/A|N/D|N/B|NV|NAME\?|[¡¿]?[^\W\d_a-z]+(/0)?!)|Err:\d{3}|\\N|<NA>")

_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]")  # such as a space without width
_WHOLE_DECIMAL = re.compile(r"(0|-?[1-9][0-9]{0,18})[.,](?!000$)0{0,20}")  # but 1.000 may be a thousand
_SCIENTIFIC = re.compile(r"-?[0-9][.,](?P<rest>[0-9]{1,20})[eE]\+(?P<power>[0-9]{2})")
# In ASCII keys that each stand between two NULs: whatever `plain_spelling` might change.
_UNUSUAL_ASCII = re.compile(r"[\t-\r\x1c-\x1f]|  | \0|\0 |[0-9][.,]0*\0|[0-9][eE]\+")


def plain_spelling(text: str) -> str:
    """A key in the composed Unicode form, with single ordinary spaces, and 2.0 as 2.

    >>> plain_spelling("New\\u00a0York "), plain_spelling("2.0"), plain_spelling("2.10")
    ('New York', '2', '2.10')
    """
    text = " ".join(_INVISIBLE.sub("", unicodedata.normalize("NFC", text)).split())
    whole = _WHOLE_DECIMAL.fullmatch(text)
    if whole:
        return whole[1]
    scientific = _SCIENTIFIC.fullmatch(text)  # as numpy saves whole numbers
    if scientific and not has_lost_digits(text):
        number = Decimal(text.replace(",", "."))
        if number == int(number):
            return str(int(number))
    return text


def is_whole_number(text: str) -> bool:
    """Whether this spells an integer, as 7 and 7.0 do, but 007 does not."""
    return PLAIN_INTEGER.fullmatch(plain_spelling(text)) is not None


def is_missing_value_mark(text: str) -> bool:
    return text in _MISSING_VALUE_MARKS or SURELY_MISSING.fullmatch(text) is not None


def missing_value_marks_among(texts: list[str]) -> set[str]:
    """Those that `is_missing_value_mark` accepts, found without a Python loop."""
    return {*_MISSING_VALUE_MARKS.intersection(texts), *filter(SURELY_MISSING.fullmatch, texts)}


def has_lost_digits(text: str) -> bool:
    """Whether this is a long number as a spreadsheet cuts it short, such as 1.23457E+11."""
    scientific = _SCIENTIFIC.fullmatch(text)
    return scientific is not None and len(scientific["rest"]) < int(scientific["power"])


def are_surely_plain(texts: Iterable[str]) -> bool:
    """A quick test of many keys at once. If it fails, they may still all be plain."""
    joined = "\0".join(["", *texts, ""])
    if not joined.isascii():
        return False
    has_only_letters_and_digits = joined.replace("\0", "").isalnum()
    return has_only_letters_and_digits or _UNUSUAL_ASCII.search(joined) is None
