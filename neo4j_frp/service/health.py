"""Whether Neo4j answers. Anyone may ask, so all who ask share one probe, on a thread of its own."""

import asyncio
import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from neo4j_frp.errors import FrpError

FRESH_SECONDS = 0.5  # for which a probe's answer is used again
PATIENCE = 3  # seconds


class Health:
    def __init__(self, ping: Callable[[], None]) -> None:
        self._ping = ping
        self._thread = ThreadPoolExecutor(1, "frp health")
        self._probe: asyncio.Future[bool] | None = None
        self._ended = -math.inf

    async def is_good(self) -> bool:
        last_answer_is_old = time.monotonic() > self._ended + FRESH_SECONDS
        if self._probe is None or (self._probe.done() and last_answer_is_old):
            self._probe = asyncio.get_running_loop().run_in_executor(self._thread, self._answers)
        probe = self._probe
        if not probe.done():
            await asyncio.wait([probe], timeout=PATIENCE)
        return probe.done() and probe.result()

    def close(self) -> None:
        self._thread.shutdown(wait=False)

    def _answers(self) -> bool:
        try:
            self._ping()
        except FrpError:
            return False
        finally:
            self._ended = time.monotonic()
        return True
