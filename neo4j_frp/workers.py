"""Long jobs on all cores, with progress in the log and a prompt end on Ctrl-C or when the caller leaves."""

import logging
import math
import os
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from contextvars import copy_context
from functools import cache

from neo4j_frp.caller import stop_if_abandoned
from neo4j_frp.environment import core_count

log = logging.getLogger(__name__)

_HELP_FOR, _REPORT_EVERY = 0.02, 0.25  # seconds
_thread = threading.local()


@cache
def _pool() -> ThreadPoolExecutor:
    """Kept, because starting a thread takes as long as a small table. There is room for several jobs."""
    return ThreadPoolExecutor(8 * core_count(), "frp worker")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)


def on_all_cores(step: str, count: int, work: Callable[[int], object]) -> None:
    """Call `work(0)` .. `work(count - 1)`. Each call must be short, and spend its time without the GIL.

    The calling thread helps only at first, and then waits: an interrupt that arrives during a kernel would
    surface inside Numba, as a `SystemError`. A job inside a job stays on its thread and is silent.
    """
    if count <= 1 or getattr(_thread, "cancelled", None):
        for task in range(count):
            raise_if_cancelled()
            work(task)
        return
    tasks, cancelled, started = iter(range(count)), threading.Event(), 0

    def drain(until: float = math.inf) -> None:
        nonlocal started
        _thread.cancelled = cancelled
        try:
            with suppress(CancelledError):
                for task in tasks:
                    raise_if_cancelled()
                    started = max(started, task + 1)
                    work(task)
                    if time.monotonic() > until:
                        break
        except BaseException:
            cancelled.set()
            raise
        finally:
            _thread.cancelled = None

    try:
        helpers = [_helper(drain) for _ in range(min(count, core_count()) - 1)]
        drain(time.monotonic() + _HELP_FOR)
        if started < count:
            helpers.append(_helper(drain))
        else:
            helpers = [helper for helper in helpers if not helper.cancel()]
        while wait(helpers, _REPORT_EVERY).not_done:
            stop_if_abandoned()
            log.info("%s: %d%%", step, 100 * (started - 1) // count)
        for helper in helpers:
            helper.result()
    finally:
        cancelled.set()


def _helper(work: Callable[[], object]) -> Future[object]:
    try:
        return _pool().submit(copy_context().run, work)
    except RuntimeError:  # no thread can start while the interpreter ends
        done: Future[object] = Future()
        done.set_result(work())
        return done


def raise_if_cancelled() -> None:
    """For a long task to call now and then. It ends the task if its job is no longer wanted."""
    stop_if_abandoned()
    if (cancelled := getattr(_thread, "cancelled", None)) and cancelled.is_set():
        raise CancelledError


@contextmanager
def alone() -> Iterator[None]:
    """Jobs inside the block stay on this thread."""
    _thread.cancelled = threading.Event()
    try:
        yield
    finally:
        _thread.cancelled = None
