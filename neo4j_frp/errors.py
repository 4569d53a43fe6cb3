"""Every error the package raises, and helpers for wording them."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from typing import Any

_hiding = ContextVar("hiding stored values", default=False)


class FrpError(Exception):
    """The root of the tree. Each message names the cause and the fix."""


class InputError(FrpError, ValueError):
    """An argument, a file or the projected data cannot be used as it is."""


class NotFoundError(InputError):
    """A node, edge, oracle, label, type or property with that name does not exist."""


class NegativeCycleError(InputError):
    """The graph has a cycle of negative weight, so shortest paths are undefined.

    `edges[i]` leads from `cycle[i]` to `cycle[i + 1]`; the last node repeats the first.
    """

    def __init__(self, cycle: Sequence[int | str], edges: Sequence[int | str], weight: float) -> None:
        self.cycle = list(cycle)
        self.edges = list(edges)
        self.weight = weight
        stops = [short_repr(each) for each in (edges if values_are_hidden() else cycle)]
        if len(stops) > 12:
            stops[9:-2] = [f"({len(stops) - 11} more)"]
        hint = " (an undirected edge can be walked both ways)" if len(set(edges)) < len(edges) else ""
        super().__init__(
            f"The negative cycle {' -> '.join(stops)} weighs {stored(weight, 'g')}{hint}, so shortest "
            "paths are undefined. Raise a weight on it, or remove one of its edges."
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.cycle, self.edges, self.weight)


class DatabaseError(FrpError):
    """Neo4j could not be reached, or refused a request."""


class StorageError(FrpError):
    """Something saved cannot be read, or cannot be written."""


def short_repr(value: object) -> str:
    """Quote a user's value for a message: escaped, on one line, and cut if long."""
    text = repr(value)
    return text if len(text) <= 80 else f"{text[:77]}..."


def stored(value: object, number_format: str | None = None) -> str:
    """As `short_repr`, for a value that comes from the graph, which the caller may have no right to read."""
    if values_are_hidden():
        return "(hidden)"
    return short_repr(value) if number_format is None else format(value, number_format)


def values_are_hidden() -> bool:
    return _hiding.get()


@contextmanager
def hiding_values(hide: bool = True) -> Iterator[None]:
    """Messages made inside the block show no key or weight of the graph."""
    token = _hiding.set(hide)
    try:
        yield
    finally:
        _hiding.reset(token)


def suggest(name: str, known: Iterable[str]) -> str:
    """Return " Did you mean ...?" with the nearest known name, a short list of them, or nothing."""
    names = sorted(set(known) - {name})
    folded = {other.casefold(): other for other in names}
    if near := get_close_matches(name.casefold(), folded, n=1):
        return f" Did you mean {short_repr(folded[near[0]])}?"
    if 0 < len(names) <= 12:
        return f" Known: {', '.join(map(short_repr, names))}."
    return ""


def in_bytes(size: float) -> str:
    for power, unit in enumerate(("B", "KB", "MB", "GB", "TB", "PB", "EB")):
        if size < 1000 ** (power + 1):
            return f"{size / 1000**power:.{min(power, 1)}f} {unit}"
    return f"{size:.0e} bytes"
