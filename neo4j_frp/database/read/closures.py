"""What a value of the `failed_property` means. Exports, the feed and read-backs all ask here.

The scripts for Browser have the same list of what closes.
"""

from typing import Any

_CLOSED_WORDS = ("true", "t", "yes", "y", "1")
_OPEN_WORDS = ("false", "f", "no", "n", "0", "")


def closes(value: Any) -> bool:
    """Whether this is `true` or 1, or text that says so.

    >>> closes(" True "), closes(1.0), closes("no"), closes("flooded")
    (True, True, False, False)
    """
    if isinstance(value, str):
        return value.strip().lower() in _CLOSED_WORDS
    return type(value) in (bool, int, float) and value == 1


def is_unclear(value: Any) -> bool:
    """Whether this says neither closed nor open. It then closes nothing, and earns a warning."""
    if isinstance(value, str):
        return value.strip().lower() not in _CLOSED_WORDS + _OPEN_WORDS
    if type(value) in (bool, int, float):
        return value not in (0, 1)
    return value is not None
