"""What the planners share: limits on memory, and words for sizes and times."""

from pydantic import ByteSize

from neo4j_frp.environment import memory_size


class Rejected(Exception):
    """Why an engine is not built, and what the user could do about it besides choosing another."""

    def __init__(self, why: str, remedy: str = "Allow more memory") -> None:
        super().__init__(why)
        self.remedy = remedy


def too_large(needed: float, memory_limit: int | None) -> str | None:
    """If it does not fit, the end of a sentence that begins "It needs about"."""
    if memory_limit is not None and needed > memory_limit:
        return f"{in_bytes(needed)} for this graph, but memory_limit is {in_bytes(memory_limit)}"
    if needed > memory_size():
        return f"{in_bytes(needed)} for this graph, but the machine has {in_bytes(memory_size())}"
    return None


def in_bytes(size: float) -> str:
    return ByteSize(size).human_readable(decimal=True, separator=" ") if size < 1e21 else f"{size:.0e} bytes"


def in_time(nanoseconds: float) -> str:
    if nanoseconds >= 1e9:
        return f"{nanoseconds / 1e9:,.0f} s"
    return f"{nanoseconds / 1e6:.1f} ms" if nanoseconds >= 1e6 else f"{nanoseconds / 1e3:.0f} µs"
