"""Work that no lookup waits for: a thread for each kind, and longer and longer pauses after failures."""

import logging
import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from neo4j_frp.caller import Abandoned, Caller, working_for
from neo4j_frp.errors import FrpError

log = logging.getLogger(__name__)

FIRST_PAUSE = 10.0  # seconds
LONGEST_PAUSE = 3600.0


class Background:
    """One kind of work for one oracle. It never runs twice at once."""

    def __init__(self, work: Callable[[], object], *, if_it_fails: str) -> None:
        """`if_it_fails` begins the warning."""
        self.failures = 0  # ever
        self._work = work
        self._warning = if_it_fails
        self._thread: threading.Thread | None = None
        self._caller = Caller()
        self._starting = threading.Lock()
        self._pause = FIRST_PAUSE
        self._not_before = -math.inf

    def start(self) -> None:
        """Do nothing if it runs already, or has failed too recently."""
        with self._starting:
            if time.monotonic() < self._not_before or (self._thread and self._thread.is_alive()):
                return
            self._caller = Caller()
            thread = threading.Thread(
                target=self._run, args=(self._caller,), name="frp background", daemon=True
            )
            thread.start()
            self._thread = thread

    def wait(self, seconds: float | None) -> None:
        if self._thread:
            self._thread.join(seconds)

    def stop(self) -> None:
        """End it soon, and forget the pause after its last failure."""
        self._caller.leave()
        self._pause = FIRST_PAUSE
        self._not_before = -math.inf

    def _run(self, caller: Caller) -> None:
        try:
            with suppress(Abandoned), working_for(caller):
                self._work()
        except Exception as error:
            if not caller.gone:
                self._note_failure(error)
        else:
            self._pause = FIRST_PAUSE

    def _note_failure(self, error: Exception) -> None:
        self.failures += 1
        self._not_before = time.monotonic() + self._pause
        cause = str(error) if isinstance(error, FrpError) else f"{error!r}."
        log.warning("%s %s It is tried again in %.0f s at the earliest.", self._warning, cause, self._pause)
        self._pause = min(2 * self._pause, LONGEST_PAUSE)
