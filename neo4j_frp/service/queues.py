"""Requests wait their turn for a thread, and their work stops when their caller leaves."""

import asyncio
import math
from collections.abc import Callable, Hashable
from typing import TypeVar
from weakref import WeakValueDictionary

import anyio
import anyio.to_thread
from starlette.requests import Request

from neo4j_frp.caller import Abandoned, Caller, stop_if_abandoned, working_for
from neo4j_frp.errors import InputError, hiding_values, short_repr

T = TypeVar("T")

AT_ONCE_IN_A_QUEUE = 8
_WATCH_AFTER = 0.1  # seconds; most lookups are over long before, and watching would slow them


class RequestQueues:
    """Each queue gets only a few of the threads, so a slow oracle or route holds up no other."""

    def __init__(self, threads: int) -> None:
        self._threads = anyio.CapacityLimiter(threads)
        self._queues: WeakValueDictionary[Hashable, asyncio.Semaphore] = WeakValueDictionary()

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
                async with self._queues.setdefault(queue, asyncio.Semaphore(AT_ONCE_IN_A_QUEUE)):
                    return await anyio.to_thread.run_sync(in_thread, limiter=self._threads)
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
