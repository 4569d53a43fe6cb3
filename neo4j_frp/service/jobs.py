"""Builds and writes, each on a thread of its own.

A job for the plugin writes nothing itself. It *relays* each statement to its caller, who runs it in the
user's transaction and sends the rows back.
"""

import logging
import math
import secrets
import threading
from collections.abc import Callable
from datetime import datetime
from typing import Any, TypeAlias, TypeVar

import neo4j

from neo4j_frp.caller import Abandoned, Caller, working_for
from neo4j_frp.database.bolt.server import DIALECT, InTransaction, Run
from neo4j_frp.errors import FrpError, NotFoundError, hiding_values, short_repr
from neo4j_frp.service import bodies

log = logging.getLogger(__name__)

T = TypeVar("T")
Work: TypeAlias = Callable[[InTransaction | None], Any]  # takes the caller's transaction, if the job relays

MOST_RUNNING = 16
_MOST_KEPT = 200
_POLL_SECONDS = 1
_FIRST_POLL_SECONDS = 10
_TAGS = {"$float", "$time", "$map"}
_REPLY_SECONDS = 600  # a statement may be waiting for another transaction's locks


class Busy(FrpError):
    """Too much is running."""


class Job:
    def __init__(self, work: Work, *, relay: bool, timeout: float, hide_values: bool) -> None:
        self.status = bodies.Job(id=secrets.token_hex(12), state="running")
        self.relays = relay
        self._caller = Caller(timeout)
        self._hide_values = hide_values
        self._changed = threading.Condition()
        self._polled = threading.Event()
        self._rows: list[dict[str, Any]] | None = None  # the caller's reply to the last statement
        threading.Thread(target=self._run, args=(work,), name="frp job", daemon=True).start()

    def next(self, reply: bodies.Next) -> bodies.Job:
        """Take the last statement's rows, and wait a little for the next statement or the end."""
        if reply.abandon:
            self.abandon()
        self._polled.set()
        with self._changed:
            if reply.rows is not None and self.status.statement:
                self._rows = reply.rows
                self._update(statement=None)
            self._changed.wait_for(
                lambda: self.status.statement or self.status.state != "running", _POLL_SECONDS
            )
            return self.status

    def abandon(self) -> None:
        with self._changed:
            self._caller.leave()
            self._changed.notify_all()

    def _run(self, work: Work) -> None:
        try:
            # A caller who left before it learnt the job's id could never stop it.
            if self.relays and not self._polled.wait(_FIRST_POLL_SECONDS):
                raise Abandoned
            with working_for(self._caller), hiding_values(self._hide_values):
                result = work(self._in_callers_transaction if self.relays else None)
            self._update(result=result, state="done")
        except Abandoned:
            self._fail("The job was stopped, as its caller left or timed out.")
        except FrpError as error:
            self._fail(str(error))
        except Exception:
            log.exception("A job failed")
            self._fail("The frp service failed. See its log.")

    def _fail(self, message: str) -> None:
        self._update(error=message, state="failed", statement=None)

    def _in_callers_transaction(self, work: Callable[[Run], T]) -> T:
        return work(self._relay)

    def _relay(self, query: str, /, **parameters: Any) -> list[neo4j.Record]:
        with self._changed:
            self._rows = None
            self._update(statement={"query": DIALECT + query, "parameters": _tagged(parameters)})
            self._changed.wait_for(lambda: self._rows is not None or self._caller.gone, _REPLY_SECONDS)
            rows: list[dict[str, Any]] | None = self._rows
        if rows is None:
            raise Abandoned
        return [neo4j.Record(_untagged(row)) for row in rows]  # type: ignore[no-untyped-call]

    def _update(self, **fields: Any) -> None:
        with self._changed:
            self.status = self.status.model_copy(update=fields)
            self._changed.notify_all()


class Jobs:
    def __init__(self) -> None:
        self._jobs: dict[str, Job] = {}
        self._lock = threading.Lock()

    @property
    def running(self) -> int:
        return sum(job.status.state == "running" for job in list(self._jobs.values()))

    def start(self, work: Work, *, relay: bool, timeout: float, hide_values: bool) -> bodies.Job:
        """No job waits for a free place: the one in its way might be waiting for its caller's locks."""
        with self._lock:
            if self.running >= MOST_RUNNING:
                raise Busy(f"{MOST_RUNNING} builds and writes are running already. Try again shortly.")
            ended = [id for id, job in self._jobs.items() if job.status.state != "running"]
            for id in ended[:-_MOST_KEPT]:
                del self._jobs[id]
            job = Job(work, relay=relay, timeout=timeout, hide_values=hide_values)
            self._jobs[job.status.id] = job
        return job.status

    def __getitem__(self, id: str) -> Job:
        job = self._jobs.get(id)
        if job is None:
            raise NotFoundError(
                f"There is no job {short_repr(id)}. The service may have restarted: ask again."
            )
        return job


def _tagged(value: Any) -> Any:
    """JSON has neither infinity nor times, so each travels as a map with one tag, as in `Json.java`."""
    if isinstance(value, dict):
        entries = {name: _tagged(each) for name, each in value.items()}
        # Its keys may be a user's names, which must not be taken for tags.
        return entries if _TAGS.isdisjoint(entries) else {"$map": entries}
    if isinstance(value, list | tuple):
        return list(map(_tagged, value))
    if isinstance(value, float) and math.isinf(value):
        return {"$float": "Infinity" if value > 0 else "-Infinity"}
    if isinstance(value, datetime):
        return {"$time": value.isoformat()}
    return value


def _untagged(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_untagged, value))
    if not isinstance(value, dict):
        return value
    if value.keys() == {"$float"}:
        return float(value["$float"])
    return {name: _untagged(each) for name, each in value.items()}
