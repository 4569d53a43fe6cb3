"""Working memory (*scratch*) that outlives the query, and the thread, that first needed it."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, TypeVar

S = TypeVar("S")


class ScratchPool:
    """Idle scratch, filed under the function that makes it.

    A thread borrows one, uses it alone, and gives it back. List operations are atomic, so the pool needs no
    lock. Scratch that an exception interrupted may be dirty, so do not give it back in a `finally`.
    """

    def __init__(self) -> None:
        self._idle: defaultdict[object, list[Any]] = defaultdict(list)

    def borrow(self, make: Callable[..., S], *arguments: object) -> S:
        """Idle scratch that `make` made earlier, or else `make(*arguments)`."""
        try:
            scratch: S = self._idle[make].pop()
        except IndexError:
            scratch = make(*arguments)
        return scratch

    def give_back(self, make: Callable[..., S], scratch: S) -> None:
        """Keep scratch for the next borrower, who expects it as clean as it was made."""
        self._idle[make].append(scratch)
