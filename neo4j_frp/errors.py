"""Every error the package raises, and helpers for wording them."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any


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
        stops = [brief(key) for key in cycle]
        if len(stops) > 12:
            stops[9:-2] = [f"({len(stops) - 11} more)"]
        hint = " (an undirected edge can be walked both ways)" if len(set(edges)) < len(edges) else ""
        super().__init__(
            f"The negative cycle {' -> '.join(stops)} weighs {weight:g}{hint}, so shortest paths are "
            "undefined. Raise a weight on it, or remove one of its edges."
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.cycle, self.edges, self.weight)


class DatabaseError(FrpError):
    """Neo4j could not be reached, or refused a request."""


class StorageError(FrpError):
    """Something saved cannot be read, or cannot be written."""


def brief(value: object) -> str:
    """Quote a user's value for a message: escaped, on one line, and cut if long."""
    text = repr(value)
    return text if len(text) <= 80 else f"{text[:77]}..."


def suggest(name: str, known: Iterable[str]) -> str:
    """Return " Did you mean ...?" with the nearest known name, a short list of them, or nothing."""
    names = sorted(set(known) - {name})
    folded = {other.casefold(): other for other in names}
    if near := get_close_matches(name.casefold(), folded, n=1):
        return f" Did you mean {brief(folded[near[0]])}?"
    if 0 < len(names) <= 12:
        return f" Known: {', '.join(map(brief, names))}."
    return ""


def in_bytes(size: float) -> str:
    for power, unit in enumerate(("B", "KB", "MB", "GB", "TB", "PB", "EB")):
        if size < 1000 ** (power + 1):
            return f"{size / 1000**power:.{min(power, 1)}f} {unit}"
    return f"{size:.0e} bytes"
