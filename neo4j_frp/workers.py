"""Long jobs on all cores, with progress in the log and a prompt end on Ctrl-C."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from neo4j_frp.environment import core_count

log = logging.getLogger(__name__)

_ALONE = 0.0003  # seconds of work that are worth starting threads for
_REPORT_EVERY = 0.25
_thread = threading.local()


def on_all_cores(step: str, count: int, work: Callable[[int], object]) -> None:
    """Call `work(0)` .. `work(count - 1)`. Each call must be short, and spend its time without the GIL.

    The calling thread works too, so an interrupt is seen after one call. A job inside a job stays on
    its thread and is silent.
    """
    tasks, stop, nested = iter(range(count)), threading.Event(), getattr(_thread, "busy", False)

    def drain(until: float = float("inf"), report: float = float("inf")) -> bool:
        """Return whether there may be tasks left."""
        _thread.busy = True
        try:
            for task in tasks:
                work(task)
                if (now := time.monotonic()) > report:
                    log.info("%s: %d%%", step, 100 * task // count)
                    report = now + _REPORT_EVERY
                if stop.is_set() or now > until:
                    return task + 1 < count
            return False
        except BaseException:
            stop.set()
            raise
        finally:
            _thread.busy = nested

    if nested:
        drain()
    elif drain(until=time.monotonic() + _ALONE):
        with ThreadPoolExecutor(core_count()) as pool:
            try:
                helpers = [pool.submit(drain) for _ in range(core_count() - 1)]
                drain(report=0)
            finally:
                stop.set()
        for helper in helpers:
            helper.result()
