"""Every error that the package raises, and helpers for wording them."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from typing import Any

_LONGEST_QUOTE = 80  # characters of one value in a message
_MOST_NAMES_LISTED = 12
_CYCLE_START_SHOWN = 9  # nodes of a long cycle
_CYCLE_END_SHOWN = 2
_BYTE_UNITS = ("B", "KB", "MB", "GB", "TB", "PB", "EB")

# What we chose for the user is logged here as a warning, so that Python shows it by default.
choices = logging.getLogger("neo4j_frp.choices")

_hiding = ContextVar("hiding stored values", default=False)


class FrpError(Exception):
    """The base of every error that this package raises on purpose. Catch it to catch them all.

    Each message is one line that names the cause and the fix. `FrpError` itself is raised where none of
    its subclasses fits, as when an optional package is not installed.
    """


class InputError(FrpError, ValueError):
    """An argument, a file or the projected data cannot be used as it is.

    It is also raised for a request that is past a limit, such as the memory of the machine. Trying again
    does not help until the input is changed. It is a `ValueError` too.
    """


class NotFoundError(InputError):
    """A node, edge, oracle, label, type or property with that name does not exist.

    Where a similar name exists, the message often suggests it.
    """


class NegativeCycleError(InputError):
    """The graph has a cycle of negative weight, so shortest paths are undefined.

    It is raised when an oracle or a table is built, and not when the graph is made. In an undirected
    graph one negative edge is such a cycle, because it can be walked there and back.

    Args:
        cycle: The keys of the cycle's nodes.
        edges: The cycle's edges.
        weight: The sum of their weights.

    Attributes:
        cycle: The keys of the nodes, in order. The last repeats the first.
        edges: `edges[i]` leads from `cycle[i]` to `cycle[i + 1]`. An edge is its position in the graph's
            input, or in Neo4j the relationship's element id.
        weight: The sum of the edges' weights, which is below zero.
    """

    def __init__(self, cycle: Sequence[int | str], edges: Sequence[int | str], weight: float) -> None:
        self.cycle = list(cycle)
        self.edges = list(edges)
        self.weight = weight
        steps = _join_with_arrows(edges if values_are_hidden() else cycle)
        repeats_an_edge = len(set(edges)) < len(edges)
        hint = " (an undirected edge can be walked both ways)" if repeats_an_edge else ""
        super().__init__(
            f"The negative cycle {steps} weighs {stored_repr(weight, 'g')}{hint}, so shortest "
            "paths are undefined. Raise a weight on it, or remove one of its edges."
        )

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the three arguments. An exception would by default pickle only its message."""
        return type(self), (self.cycle, self.edges, self.weight)


class DatabaseError(FrpError):
    """Neo4j could not be reached, or refused a request."""


class StorageError(FrpError):
    """Something saved, such as an oracle's folder, cannot be read or cannot be written."""


def short_repr(value: object) -> str:
    """Quote a user's value for a message: escaped, on one line, and cut if long."""
    text = repr(value)
    if len(text) <= _LONGEST_QUOTE:
        return text
    return text[: _LONGEST_QUOTE - len("...")] + "..."


def stored_repr(value: object, number_format: str | None = None) -> str:
    """Quote a value that comes from the graph, unless the caller may have no right to read it.

    Inside `hiding_values` the result is "(hidden)". Elsewhere it is that of `short_repr`, or of `format`
    if there is a `number_format`.
    """
    if values_are_hidden():
        return "(hidden)"
    if number_format is None:
        return short_repr(value)
    return format(value, number_format)


def values_are_hidden() -> bool:
    """Whether messages must now leave out the graph's keys and weights."""
    return _hiding.get()


@contextmanager
def hiding_values(hide: bool = True) -> Iterator[None]:
    """Keep the graph's keys and weights out of the messages that are made inside the block."""
    token = _hiding.set(hide)
    try:
        yield
    finally:
        _hiding.reset(token)


def suggest(name: str, known: Iterable[str]) -> str:
    """Return a sentence, with a space before it, to add to a message about an unknown name.

    It offers the nearest known name, or else all of them if they are few. Otherwise it is empty.

    >>> suggest("wieght", ["source", "weight"])
    " Did you mean 'weight'?"
    """
    others = sorted(set(known) - {name})
    by_lower_case = {other.casefold(): other for other in others}
    nearest = get_close_matches(name.casefold(), by_lower_case, n=1)
    if nearest:
        return f" Did you mean {short_repr(by_lower_case[nearest[0]])}?"
    if 0 < len(others) <= _MOST_NAMES_LISTED:
        return f" Known: {', '.join(map(short_repr, others))}."
    return ""


def in_bytes(size: float) -> str:
    """Write a number of bytes in the largest unit that suits it.

    >>> in_bytes(999), in_bytes(2_500_000)
    ('999 B', '2.5 MB')
    """
    for power, unit in enumerate(_BYTE_UNITS):
        amount = size / 1000**power
        if amount < 1000:
            decimals = 0 if unit == "B" else 1
            return f"{amount:.{decimals}f} {unit}"
    return f"{size:.0e} bytes"


def _join_with_arrows(steps: Sequence[int | str]) -> str:
    """Write out a cycle. Of a long one, only the start and the end are shown."""
    quoted = [short_repr(step) for step in steps]
    left_out = len(quoted) - _CYCLE_START_SHOWN - _CYCLE_END_SHOWN
    if left_out > 1:
        quoted = [*quoted[:_CYCLE_START_SHOWN], f"({left_out} more)", *quoted[-_CYCLE_END_SHOWN:]]
    return " -> ".join(quoted)
