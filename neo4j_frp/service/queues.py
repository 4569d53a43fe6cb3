"""Requests wait their turn for a thread, and their work stops when their caller leaves."""

import asyncio
import math
import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import anyio
import anyio.to_thread
from starlette.requests import Request

from neo4j_frp.caller import CHECK_EVERY, Abandoned, Caller, stop_if_abandoned, working_for
from neo4j_frp.errors import InputError, hiding_values, short_repr

T = TypeVar("T")

AT_ONCE_IN_A_QUEUE = 8
_WATCH_AFTER = 0.1  # seconds; most lookups are over long before, and watching would slow them


@dataclass(eq=False, slots=True)
class Turn:
    """A request's place in a queue."""

    queue: Hashable
    wake: Callable[[], object] | None = None  # tells a request that had to wait that it may begin


class Turns:
    """The first few requests of each queue are at work, so a slow oracle or route holds up no other.

    The event loop and the channels' threads share the queues, which neither kind of semaphore allows.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._queues: dict[Hashable, list[Turn]] = {}

    def wait_in_thread(self, queue: Hashable) -> Turn:
        """Pass the result to `end`. Raises `Abandoned` if the thread's caller leaves first."""
        turn = Turn(queue)
        with self._lock:
            if self._join(turn):
                return turn
            has_come = threading.Event()
            turn.wake = has_come.set
        try:
            while not has_come.wait(CHECK_EVERY):
                stop_if_abandoned()
            stop_if_abandoned()
        except Abandoned:
            self.end(turn)
            raise
        return turn

    async def wait_in_loop(self, queue: Hashable) -> Turn:
        """Pass the result to `end`."""
        turn = Turn(queue)
        with self._lock:
            if self._join(turn):
                return turn
            has_come = asyncio.Event()
            turn.wake = partial(asyncio.get_running_loop().call_soon_threadsafe, has_come.set)
        try:
            await has_come.wait()
        except asyncio.CancelledError:
            self.end(turn)
            raise
        return turn

    def end(self, turn: Turn) -> None:
        with self._lock:
            turns = self._queues[turn.queue]
            was_at_work = turns.index(turn) < AT_ONCE_IN_A_QUEUE
            turns.remove(turn)
            if not turns:
                del self._queues[turn.queue]
            elif was_at_work and len(turns) >= AT_ONCE_IN_A_QUEUE:
                wake = turns[AT_ONCE_IN_A_QUEUE - 1].wake
                assert wake is not None
                wake()

    def _join(self, turn: Turn) -> bool:
        """Return whether it may begin at once. The caller holds the lock."""
        turns = self._queues.setdefault(turn.queue, [])
        turns.append(turn)
        return len(turns) <= AT_ONCE_IN_A_QUEUE


class RequestQueues:
    """Runs the work of HTTP requests on threads, each when its turn has come."""

    def __init__(self, threads: int, turns: Turns) -> None:
        self._threads = anyio.CapacityLimiter(threads)
        self._turns = turns

    async def run(self, request: Request, queue: Hashable, work: Callable[[Caller], T]) -> T:
        """The request's body must have been read. Raises `Abandoned` if its caller leaves or times out."""
        caller = Caller(timeout_of(request))
        hide = hides_values(request)
        waiting = anyio.move_on_after(caller.seconds_left)
        watchers: list[asyncio.Task[None]] = []

        def in_thread() -> T:
            with working_for(caller), hiding_values(hide):
                stop_if_abandoned()
                return work(caller)

        async def watch_connection() -> None:
            while (await request.receive())["type"] != "http.disconnect":
                pass
            caller.leave()
            waiting.cancel()  # this ends a wait for a thread, but not the work on one

        def start_watching() -> None:
            watchers.append(asyncio.create_task(watch_connection()))

        timer = asyncio.get_running_loop().call_later(_WATCH_AFTER, start_watching)
        try:
            with waiting:
                turn = await self._turns.wait_in_loop(queue)
                try:
                    return await anyio.to_thread.run_sync(in_thread, limiter=self._threads)
                finally:
                    self._turns.end(turn)
        finally:
            timer.cancel()
            for watcher in watchers:
                watcher.cancel()
        raise Abandoned  # only a cancelled wait gets here


def timeout_of(request: Request) -> float:
    """The seconds that the caller says it will wait."""
    text = request.headers.get("frp-timeout", "inf")
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not seconds > 0:
        raise InputError(f"Cannot use {short_repr(text)} as Frp-Timeout. Give a number of seconds above 0.")
    return seconds


def hides_values(request: Request) -> bool:
    """The plugin asks on behalf of a user who may have fewer rights than the service's account."""
    return "frp-hide-values" in request.headers
