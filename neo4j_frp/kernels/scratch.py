"""Working memory that outlives the query, and the thread, that first needed it."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, TypeVar

S = TypeVar("S")


class ScratchPool:
    """Idle scratch, by the function that makes it. List operations are atomic, so it needs no lock.

    Scratch that an exception interrupted may be dirty: it is simply not given back.
    """

    def __init__(self) -> None:
        self._idle: defaultdict[object, list[Any]] = defaultdict(list)

    def borrow(self, make: Callable[..., S], *arguments: object) -> S:
        try:
            scratch: S = self._idle[make].pop()
        except IndexError:
            scratch = make(*arguments)
        return scratch

    def give_back(self, make: Callable[..., S], scratch: S) -> None:
        self._idle[make].append(scratch)
