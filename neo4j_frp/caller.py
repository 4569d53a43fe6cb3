"""Whom a thread works for, so that long work can stop once nobody waits for it.

This is the package's one way to cancel work. Whoever waits for a result makes a `Caller` and runs the work
inside `working_for`. The work calls `stop_if_abandoned` now and then, which raises `Abandoned` once that
caller has left or has run out of time.

The service makes a caller for each request, and `workers.py` makes one for the threads of each job. Without
a caller, as in a user's program, nothing is ever stopped.
"""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from neo4j_frp.errors import InputError

CHECK_EVERY = 0.2  # seconds between two looks at the caller, for a thread that waits on something else


class Abandoned(Exception):
    """The caller has left, or its time is up. It is no `FrpError`, so nothing takes it for bad input."""


class Caller:
    """Someone who waits for a result, for at most so many seconds.

    Attributes:
        arrived: When the wait began, by `time.monotonic`.
        has_left: Whether `leave` was called.
    """

    def __init__(self, seconds: float = math.inf) -> None:
        self.arrived = time.monotonic()
        self.has_left = False
        self._deadline = self.arrived + seconds

    @property
    def seconds_left(self) -> float:
        """How much longer it will wait. Negative once its time is up."""
        return self._deadline - time.monotonic()

    @property
    def gone(self) -> bool:
        """Whether work for it should stop."""
        return self.has_left or self.seconds_left <= 0

    def leave(self) -> None:
        """Stop waiting. Any thread may call this."""
        self.has_left = True


_current: ContextVar[Caller | None] = ContextVar("caller", default=None)


class NestedCaller(Caller):
    """A thread that hands a part of its work to other threads, and waits for them.

    It is gone when it leaves, and also when the caller for whom it works itself is gone.
    """

    def __init__(self) -> None:
        super().__init__()
        self._outer = _current.get()

    @property
    def seconds_left(self) -> float:
        if self._outer is None:
            return math.inf
        return self._outer.seconds_left

    @property
    def gone(self) -> bool:
        if self.has_left:
            return True
        return self._outer is not None and self._outer.gone


@contextmanager
def working_for(caller: Caller | None) -> Iterator[None]:
    """Run the block for this caller. With `None`, the block runs to its end whoever leaves."""
    token = _current.set(caller)
    try:
        yield
    finally:
        _current.reset(token)


def stop_if_abandoned() -> None:
    """Raise `Abandoned` if the caller is gone. Long work calls this several times a second."""
    caller = _current.get()
    if caller is not None and caller.gone:
        raise Abandoned


def seconds_left() -> float:
    """How much longer the caller will wait; infinite without a caller."""
    caller = _current.get()
    if caller is None:
        return math.inf
    return caller.seconds_left


def refuse_unless_in_time(seconds: float, *, fix: str) -> None:
    """Raise `InputError` if work that is estimated to take so long would outlast the caller.

    `fix` tells the user how to ask for less. It starts a sentence, and has no full stop.
    """
    left = max(seconds_left(), 0)
    if seconds > left:
        raise InputError(
            f"That would take about {seconds:,.0f} s, and this call has {left:,.0f} s left. "
            f"{fix}; raise the timeout; or run it with the frp command, which has none."
        )


@contextmanager
def holding(lock: "threading.Lock | threading.RLock") -> Iterator[None]:
    """Act as `with lock:`, but raise `Abandoned` if the caller leaves during the wait for the lock."""
    while not lock.acquire(timeout=CHECK_EVERY):
        stop_if_abandoned()
    try:
        yield
    finally:
        lock.release()
