"""How a result tells the command what to print, and the wording that several results share."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

_MOST_STOPS_SHOWN = 7


class Rows(NamedTuple):
    """A record may have more fields than there are columns."""

    columns: Sequence[str]
    records: Sequence[Mapping[str, Any]]


class Figure(str):
    """A number in words, such as 4 min 12 s. A table aligns it as it does numbers."""


class LongRows(NamedTuple):
    """Too many rows to hold as Python objects. They come a block at a time, with a list for each column.

    The values of a column are all floats, or all booleans, or all keys, texts and `None`.
    """

    columns: Sequence[str]
    blocks: Iterable[Sequence[list[Any]]]


class LongPrintable(ABC):
    """A result that is made into rows while it is printed."""

    @abstractmethod
    def as_rows(self) -> LongRows:
        """For `--csv`."""

    @abstractmethod
    def as_json(self) -> Any:
        """It may be `LongRows`, for a list of records; or a dictionary with iterators in place of lists."""

    @abstractmethod
    def as_text(self) -> Iterator[str | Rows]:
        """A part of it, for people."""


class Printable(ABC):
    """A result needs only `as_rows`. JSON and the table for people follow from it, unless it says more."""

    @abstractmethod
    def as_rows(self) -> Rows:
        """For `--csv`."""

    def as_json(self) -> Any:
        return self.as_rows().records

    def as_text(self) -> Iterator[str | Rows]:
        """Lines and tables, for people."""
        yield self.as_rows()


def number(value: float) -> str:
    if value == int(value) and abs(value) <= 2**53:
        return f"{value:.0f}"
    return f"{value:.10g}"


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def more_line(count: int) -> str:
    """Under a table that `--top` has cut short."""
    return f"And {count:,} more. --top shows them, and so do --csv and --json."


def stored_line(prefix: str) -> str:
    return f"Stored in the database under the prefix {prefix}."


def bypass(route: Sequence[Any], detour: Sequence[Any]) -> str:
    """A detour's nodes from where it leaves the route to where it rejoins it, shortened to fit a line."""
    if detour == route:
        return "a parallel link"
    leaves = shared_length(route, detour) - 1
    rejoins = len(detour) - shared_length(route[leaves:][::-1], detour[leaves:][::-1])
    return stops(detour[leaves : rejoins + 1], most=_MOST_STOPS_SHOWN)


def stops(nodes: Sequence[Any], *, most: int) -> str:
    """Nodes in the order of travel. If there are more than so many, those in the middle are only counted."""
    shown = [str(key) for key in nodes]
    if len(shown) > most:
        at_start = most // 2
        at_end = most - at_start - 2
        shown[at_start:-at_end] = [f"({len(shown) - at_start - at_end} more)"]
    return " > ".join(shown)


def shared_length(one: Sequence[Any], other: Sequence[Any]) -> int:
    """How many items two lists have in common at their start."""
    for position, (item, other_item) in enumerate(zip(one, other, strict=False)):
        if item != other_item:
            return position
    return min(len(one), len(other))


def listed(texts: Sequence[str]) -> str:
    """Join texts with commas, or with semicolons if they have commas of their own."""
    separator = "; " if any("," in text for text in texts) else ", "
    return separator.join(texts)
