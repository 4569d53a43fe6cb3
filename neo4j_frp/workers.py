"""Long jobs on all cores, with progress in the log and a prompt end on Ctrl-C."""

import logging
import math
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache

from neo4j_frp.environment import core_count

log = logging.getLogger(__name__)

_REPORT_EVERY = 0.25  # seconds
_thread = threading.local()


@cache
def _pool() -> ThreadPoolExecutor:
    """Kept, because starting a thread takes as long as a small table."""
    return ThreadPoolExecutor(core_count(), "frp worker")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)


def on_all_cores(step: str, count: int, work: Callable[[int], object]) -> None:
    """Call `work(0)` .. `work(count - 1)`. Each call must be short, and spend its time without the GIL.

    The calling thread works too, so an interrupt is seen after one call, and a busy pool stalls nothing.
    A job inside a job stays on its thread and is silent.
    """
    if count <= 1 or getattr(_thread, "busy", False):
        for task in range(count):
            work(task)
        return
    tasks, stopped = iter(range(count)), False

    def drain(report: float) -> None:
        nonlocal stopped
        _thread.busy = True
        try:
            for task in tasks:
                work(task)
                if stopped:
                    break
                if (now := time.monotonic()) > report:
                    log.info("%s: %d%%", step, 100 * task // count)
                    report = now + _REPORT_EVERY
        finally:
            _thread.busy, stopped = False, True

    helpers: list[Future[None]] = []
    try:
        with suppress(RuntimeError):  # no thread can start while the interpreter ends
            helpers += (_pool().submit(drain, math.inf) for _ in range(min(count, core_count()) - 1))
        drain(0)
    finally:
        stopped = True
        errors = [helper.exception() for helper in helpers if not helper.cancel()]
    for error in filter(None, errors):
        raise error
