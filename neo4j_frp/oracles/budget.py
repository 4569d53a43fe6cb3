"""What the planners share: limits on memory, and words for times."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from neo4j_frp.environment import free_memory, memory_size
from neo4j_frp.errors import in_bytes

# `auto` spends no more than this on an engine that tabulates its answers.
MOST_WORK = 120e9  # about nanoseconds of one core
_SHARE_OF_MEMORY = 0.25  # unless a limit is given

_free = ContextVar("free memory", default=math.inf)


class Rejected(Exception):
    """Why an engine is not built, and what the user could do about it besides choosing another."""

    def __init__(self, why: str, remedy: str = "Allow more memory") -> None:
        super().__init__(why)
        self.remedy = remedy


class Allowance(NamedTuple):
    """What such an engine may use."""

    engine: str
    memory_limit: int | None
    besides: int  # bytes in use without its tables
    auto: bool

    def check(self, size: int, work: float = 0, about: str = "about") -> None:
        size, engine = size + self.besides, f"The {self.engine} engine"
        if problem := too_large(size, self.memory_limit):
            raise Rejected(f"{engine} needs {about} {problem}.")
        if self.auto and self.memory_limit is None and size > _SHARE_OF_MEMORY * memory_size():
            raise Rejected(f"{engine} needs {about} {in_bytes(size)}; memory_limit can allow that.")
        if self.auto and work > MOST_WORK:
            raise Rejected(f"{engine} would take one core about {in_time(work)} to build.")


def too_large(needed: float, memory_limit: int | None) -> str | None:
    """If it does not fit, the end of a sentence that begins "It needs about"."""
    if memory_limit is not None and needed > memory_limit:
        return f"{in_bytes(needed)} for this graph, but memory_limit is {in_bytes(memory_limit)}"
    if needed > memory_size():
        return f"{in_bytes(needed)} for this graph, but the machine has {in_bytes(memory_size())}"
    if needed > _free.get():
        return f"{in_bytes(needed)} for this graph, but only {in_bytes(_free.get())} are free"
    return None


@contextmanager
def within_free_memory() -> Iterator[None]:
    """Inside the block, `too_large` also counts what this and other processes were using at its start."""
    token = _free.set(free_memory())
    try:
        yield
    finally:
        _free.reset(token)


def in_time(nanoseconds: float) -> str:
    if nanoseconds >= 1e9:
        return f"{nanoseconds / 1e9:,.0f} s"
    return f"{nanoseconds / 1e6:.1f} ms" if nanoseconds >= 1e6 else f"{max(nanoseconds / 1e3, 1):.0f} µs"
