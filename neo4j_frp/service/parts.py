"""Answers that the plugin fetches in parts, so that Neo4j never holds more than one part.

The plugin asks as anyone does, but with the header `Frp-In-Parts`. It gets the first part. While more follow,
each response has the header `Frp-Next`, with an id for `POST /parts/{id}`. `DELETE` gives up the rest.

Between two parts an answer takes no thread and no place in a queue, however slowly its rows are read.
"""

import asyncio
import math
import secrets
import threading
import time
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from neo4j_frp.errors import NotFoundError
from neo4j_frp.operations.operation import Body
from neo4j_frp.service.jobs import Busy

MOST_OPEN = 64  # each holds its result, or a state of the graph
IDLE_SECONDS = 600  # after which an answer is closed, as Neo4j may have stopped without a word
IDLE_SECONDS_WHEN_FULL = 30


class Part(NamedTuple):
    json: str
    next_id: str | None  # `None` in the last part


@dataclass(kw_only=True)
class _Answer:
    queue: Hashable  # that of its operation, in which each part waits its turn
    next_part: Body  # made ahead, to know that there is one
    later_parts: Iterator[Body]
    idle_since: float = field(default_factory=time.monotonic)  # infinite while a part is being made


class OpenAnswers:
    """Those with parts still to send. Any thread may use it, but an answer's parts are fetched in turn."""

    def __init__(self) -> None:
        self._answers: dict[str, _Answer] = {}
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._answers)

    def first_part(self, parts: Iterator[Body], queue: Hashable) -> Part:
        """Raises `Busy` if there are more parts, and no room to keep them."""
        json = next(parts).model_dump_json(by_alias=True)
        second = next(parts, None)
        if second is None:
            return Part(json, next_id=None)
        if len(self) >= MOST_OPEN:
            self._close_idle(IDLE_SECONDS_WHEN_FULL)
        id = secrets.token_hex(12)
        with self._lock:
            if len(self) >= MOST_OPEN:
                raise Busy(f"{MOST_OPEN} large answers are being read already. Try again shortly.")
            self._answers[id] = _Answer(queue=queue, next_part=second, later_parts=parts)
        return Part(json, next_id=id)

    def queue_of(self, id: str) -> Hashable:
        return self._find(id).queue

    def next_part(self, id: str) -> Part:
        """The answer is closed after its last part, and after an error."""
        answer = self._find(id)
        answer.idle_since = math.inf
        following = None
        try:
            json = answer.next_part.model_dump_json(by_alias=True)
            following = next(answer.later_parts, None)
        finally:
            if following is None:
                self.close(id)
        if following is None:
            return Part(json, next_id=None)
        answer.next_part = following
        answer.idle_since = time.monotonic()
        return Part(json, next_id=id)

    def close(self, id: str) -> None:
        with self._lock:
            self._answers.pop(id, None)

    async def keep_tidy(self) -> None:
        """It runs until it is cancelled."""
        while True:
            await asyncio.sleep(IDLE_SECONDS_WHEN_FULL)
            self._close_idle(IDLE_SECONDS)

    def _close_idle(self, seconds: float) -> None:
        long_ago = time.monotonic() - seconds
        with self._lock:
            self._answers = {id: each for id, each in self._answers.items() if each.idle_since > long_ago}

    def _find(self, id: str) -> _Answer:
        answer = self._answers.get(id)
        if answer is None:
            raise NotFoundError(
                "The rest of this answer is gone: its rows were not read for a long time, or the frp service "
                "has restarted. Ask again."
            )
        return answer
