"""Long jobs on all cores, with progress in the log and a prompt end on Ctrl-C or when the caller leaves.

A job is a number of short tasks. One thread for each core takes the next task until none is left. The
threads work for a caller of the job's own (see `caller.py`), which leaves as soon as a task fails or the
job is interrupted, so that the other threads stop too.
"""

import logging
import math
import os
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from functools import cache

from neo4j_frp.caller import Abandoned, NestedCaller, stop_if_abandoned, working_for
from neo4j_frp.environment import core_count

log = logging.getLogger(__name__)

_SECONDS_ON_CALLING_THREAD = 0.02
_SECONDS_BETWEEN_REPORTS = 0.25
_JOBS_AT_ONCE = 8  # that the pool has threads for

_stay_on_thread = ContextVar("jobs stay on this thread", default=False)


def on_all_cores(step: str, count: int, work: Callable[[int], object]) -> None:
    """Call `work(0)` to `work(count - 1)` on all cores, and return when all have ended.

    A job that is started inside another job's task stays on that task's thread, and logs nothing.

    Args:
        step: What the job does, for the progress lines in the log.
        count: The number of tasks.
        work: Does one task. Each call must be short, and spend its time without the GIL. A longer one
            calls `stop_if_abandoned` now and then.

    Raises:
        Abandoned: The caller has left.
        BaseException: Whatever a task raised. No further task is started after that.
    """
    if count > 1 and not _stay_on_thread.get():
        _Job(step, count, work).run()
        return
    for task in range(count):
        stop_if_abandoned()
        work(task)


@contextmanager
def on_this_thread() -> Iterator[None]:
    """Keep the jobs that are started inside the block on this thread."""
    token = _stay_on_thread.set(True)
    try:
        yield
    finally:
        _stay_on_thread.reset(token)


class _Job:
    """One call of `on_all_cores` that uses several threads."""

    def __init__(self, step: str, count: int, work: Callable[[int], object]) -> None:
        self._step = step
        self._count = count
        self._work = work
        self._tasks = iter(range(count))  # shared by the threads; the GIL gives each task to only one
        self._tasks_started = 0
        self._caller = NestedCaller()

    def run(self) -> None:
        """Do the job, with the calling thread as one of the workers for the first moments only.

        That makes short jobs quick. In a long one it hands over to a further thread and just waits, because
        Ctrl-C during a kernel would surface inside Numba, as a `SystemError`.
        """
        try:
            thread_count = min(self._count, core_count())
            workers = [self._start_worker() for _ in range(thread_count - 1)]
            self._take_tasks(until=time.monotonic() + _SECONDS_ON_CALLING_THREAD)
            if self._tasks_started < self._count:
                workers.append(self._start_worker())
            else:
                workers = _cancel_unstarted(workers)
            self._wait_for(workers)
        finally:
            self._caller.leave()

    def _start_worker(self) -> Future[None]:
        try:
            return _pool().submit(copy_context().run, self._take_tasks)
        except RuntimeError:  # no thread can start while the interpreter ends
            self._take_tasks()
            finished: Future[None] = Future()
            finished.set_result(None)
            return finished

    def _take_tasks(self, until: float = math.inf) -> None:
        """Do one task after another, until none is left or `time.monotonic()` passes `until`."""
        try:
            with working_for(self._caller), on_this_thread():
                for task in self._tasks:
                    stop_if_abandoned()
                    self._tasks_started = max(self._tasks_started, task + 1)
                    self._work(task)
                    if time.monotonic() > until:
                        break
        except BaseException as error:
            if isinstance(error, Abandoned) and self._caller.has_left:
                return  # another thread has ended the job, and its error is the one to raise
            self._caller.leave()
            raise

    def _wait_for(self, workers: list[Future[None]]) -> None:
        while wait(workers, timeout=_SECONDS_BETWEEN_REPORTS).not_done:
            stop_if_abandoned()
            percent = 100 * (self._tasks_started - 1) // self._count
            log.info("%s: %d%%", self._step, percent)
        for worker in workers:
            worker.result()  # raises what it raised


def _cancel_unstarted(workers: list[Future[None]]) -> list[Future[None]]:
    """Cancel the workers that still wait for a thread, and return the others."""
    started = []
    for worker in workers:
        if not worker.cancel():
            started.append(worker)
    return started


@cache
def _pool() -> ThreadPoolExecutor:
    """The threads of all jobs. They are kept, because starting one takes as long as a small table."""
    return ThreadPoolExecutor(max_workers=_JOBS_AT_ONCE * core_count(), thread_name_prefix="frp worker")


if hasattr(os, "register_at_fork"):  # a forked process has none of its parent's threads
    os.register_at_fork(after_in_child=_pool.cache_clear)
