"""Show on stderr what the library logs, once a step has taken a second."""

import logging
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from neo4j_frp.cli.output import escape_controls
from neo4j_frp.errors import choices

_PATIENCE = 1.0  # seconds of silence before the first line
_INTERVAL = 5.0  # and between later ones


class _Progress(logging.Handler):
    """Plain lines, which suit a terminal and a log file alike and never overwrite a result."""

    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self.done = threading.Event()
        self._step = "Working"

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            kind = "Note" if record.name == choices.name else "Warning"
            print(f"{kind}: {escape_controls(record.getMessage())}", file=sys.stderr)
        else:
            self._step = record.getMessage()

    def report(self) -> None:
        start = time.monotonic()
        shown = ""
        shown_at = 0.0
        while not self.done.wait(_PATIENCE):
            elapsed = time.monotonic() - start
            step = self._step.partition(":")[0]  # what follows the colon is a running count
            if step != shown or elapsed - shown_at >= _INTERVAL:
                print(f"{escape_controls(self._step)} ({elapsed:.0f} s)", file=sys.stderr, flush=True)
                shown = step
                shown_at = elapsed


def end_progress() -> None:
    """For a command that runs until it is stopped. Warnings are still shown."""
    for handler in logging.getLogger("neo4j_frp").handlers:
        if isinstance(handler, _Progress):
            handler.done.set()


@contextmanager
def progress() -> Iterator[None]:
    ours = logging.getLogger("neo4j_frp")
    drivers = logging.getLogger("neo4j")
    handler = _Progress()
    silence = logging.NullHandler()
    level_before = ours.level
    ours.setLevel(logging.INFO)
    ours.addHandler(handler)
    drivers.addHandler(silence)  # what the driver logs also reaches us as an exception
    reporter = threading.Thread(target=handler.report, daemon=True)
    reporter.start()
    try:
        yield
    finally:
        handler.done.set()
        reporter.join()
        ours.removeHandler(handler)
        ours.setLevel(level_before)
        drivers.removeHandler(silence)
