"""What the planners share: limits on memory and work, and the way that an engine declines."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from neo4j_frp.environment import free_memory, memory_size
from neo4j_frp.errors import in_bytes

# `auto` spends no more than this on an engine that stores its answers in tables.
MOST_WORK = 120e9  # about nanoseconds of one core
_SHARE_OF_MEMORY = 0.25  # of the machine's, unless a limit is given

_free_bytes = ContextVar("free memory", default=math.inf)


class Rejected(Exception):
    """Why an engine is not built, and what the user could do about it besides choosing another.

    Under `auto`, the planner adds `why` to the oracle's `reason`, and tries the next engine; an empty `why`
    passes an engine over in silence. For an engine that was asked for by name, it raises an `InputError`.
    """

    def __init__(self, why: str, remedy: str = "Allow more memory") -> None:
        super().__init__(why)
        self.remedy = remedy


class Allowance(NamedTuple):
    """What an engine that stores its answers in tables may use."""

    engine: str
    memory_limit: int | None
    other_bytes: int  # bytes in use without its tables
    auto: bool  # whether the planner chose it, and not the user

    def check(self, size: int, work: float = 0, about: str = "about") -> None:
        """Raise `Rejected` unless tables of `size` bytes, which take so much work to build, are allowed.

        `about` is the word before the size in the message: "more than" suits a lower bound.
        """
        total = size + self.other_bytes
        engine = f"The {self.engine} engine"
        problem = too_large(total, self.memory_limit)
        if problem:
            raise Rejected(f"{engine} needs {about} {problem}.")
        if not self.auto:
            return
        if self.memory_limit is None and total > _SHARE_OF_MEMORY * memory_size():
            raise Rejected(f"{engine} needs {about} {in_bytes(total)}; memory_limit can allow that.")
        if work > MOST_WORK:
            raise Rejected(f"{engine} would take one core about {in_time(work)} to build.")


def too_large(needed: float, memory_limit: int | None) -> str | None:
    """`None` if so many bytes fit. Otherwise the end of a sentence that begins "It needs about"."""
    if memory_limit is not None and needed > memory_limit:
        return f"{in_bytes(needed)} for this graph, but memory_limit is {in_bytes(memory_limit)}"
    if needed > memory_size():
        return f"{in_bytes(needed)} for this graph, but the machine has {in_bytes(memory_size())}"
    if needed > _free_bytes.get():
        return f"{in_bytes(needed)} for this graph, but only {in_bytes(_free_bytes.get())} are free"
    return None


@contextmanager
def within_free_memory() -> Iterator[None]:
    """Inside the block, `too_large` also counts what this and other processes were using at its start."""
    token = _free_bytes.set(free_memory())
    try:
        yield
    finally:
        _free_bytes.reset(token)


def in_time(nanoseconds: float) -> str:
    """A time for a message, such as "40 µs", "2.5 ms" or "3 s"."""
    if nanoseconds >= 1e9:
        return f"{nanoseconds / 1e9:,.0f} s"
    if nanoseconds >= 1e6:
        return f"{nanoseconds / 1e6:.1f} ms"
    return f"{max(nanoseconds / 1e3, 1):.0f} µs"
