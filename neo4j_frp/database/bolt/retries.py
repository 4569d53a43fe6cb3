"""Which of the driver's errors are worth another attempt, and for how long."""

import logging
import random
import time
from collections.abc import Callable
from typing import TypeVar

from neo4j.exceptions import DriverError, Neo4jError

from neo4j_frp.caller import stop_if_abandoned

log = logging.getLogger(__name__)

T = TypeVar("T")

# A cluster takes up to 23 s to notice that its leader is gone, and 6 s to elect another.
PATIENCE = 45.0  # seconds
_FIRST_PAUSE = 0.01
_LONGEST_PAUSE = 1.0

_DELETED_MEANWHILE = "Neo.ClientError.Statement.EntityNotFound"


def retrying(work: Callable[[], T], *, patient: bool = True, writes: bool = False) -> T:
    """Run `work` until it succeeds, or raise the driver's last error.

    Even without patience it gets a second attempt, as a pooled connection may predate a restart.
    """
    give_up_at = None
    pause = _FIRST_PAUSE
    while True:
        try:
            return work()
        except (Neo4jError, DriverError) as error:
            if not _is_temporary(error, writes=writes):
                raise
            if give_up_at is None:
                give_up_at = time.monotonic() + (PATIENCE if patient else 0)
            elif time.monotonic() >= give_up_at:
                raise
        stop_if_abandoned()
        if pause == _LONGEST_PAUSE:
            log.info("Waiting for Neo4j")
        time.sleep(random.uniform(pause / 2, pause))
        pause = min(2 * pause, _LONGEST_PAUSE)


def _is_temporary(error: Neo4jError | DriverError, *, writes: bool) -> bool:
    if isinstance(error, DriverError):
        return error.is_retryable()
    if "OutOfMemory" in error.code:
        # A read is small, so others have filled the pool. A write that does not fit is split by its caller.
        return not writes
    if "ForbiddenOnReadOnlyDatabase" in error.code:  # classed as transient, but only an operator ends it
        return False
    return error.is_retryable() or error.code == _DELETED_MEANWHILE
