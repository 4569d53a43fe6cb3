"""Whom a thread works for, so that long work can stop once nobody waits for it.

The service names a caller for each request. Without one, as in a user's program, nothing is ever stopped.
"""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from neo4j_frp.errors import InputError

CHECK_EVERY = 0.2  # seconds, for those who wait on something else


class Abandoned(Exception):
    """The caller has left, or its time is up. It is no `FrpError`, so nothing takes it for bad input."""


class Caller:
    def __init__(self, seconds: float = math.inf) -> None:
        """It waits at most so many seconds."""
        self.arrived = time.monotonic()
        self._deadline = self.arrived + seconds
        self._left = False

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    @property
    def gone(self) -> bool:
        return self._left or self.seconds_left <= 0

    def leave(self) -> None:
        self._left = True


_current: ContextVar[Caller | None] = ContextVar("caller", default=None)


@contextmanager
def working_for(caller: Caller | None) -> Iterator[None]:
    """With `None`, the block runs to its end whoever leaves."""
    token = _current.set(caller)
    try:
        yield
    finally:
        _current.reset(token)


def stop_if_abandoned() -> None:
    """For long work to call several times a second."""
    caller = _current.get()
    if caller is not None and caller.gone:
        raise Abandoned


def seconds_left() -> float:
    caller = _current.get()
    return math.inf if caller is None else caller.seconds_left


def refuse_unless_in_time(seconds: float, *, fix: str) -> None:
    """Before work that is estimated to take so long."""
    left = max(seconds_left(), 0)
    if seconds > left:
        raise InputError(
            f"That would take about {seconds:,.0f} s, and this call has {left:,.0f} s left. "
            f"{fix}; raise the timeout; or run it with the frp command, which has none."
        )


@contextmanager
def holding(lock: "threading.Lock | threading.RLock") -> Iterator[None]:
    """As `with lock:`, but the wait for it ends when the caller leaves."""
    while not lock.acquire(timeout=CHECK_EVERY):
        stop_if_abandoned()
    try:
        yield
    finally:
        lock.release()
