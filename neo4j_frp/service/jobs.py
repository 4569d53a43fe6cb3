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
from typing import Any, TypeVar

import neo4j

from neo4j_frp.database.server import DIALECT, Atomically, Run
from neo4j_frp.errors import FrpError, NotFoundError, brief
from neo4j_frp.service import bodies

log = logging.getLogger(__name__)

T = TypeVar("T")

MOST_RUNNING = 16
_MOST_KEPT = 200
_POLL_SECONDS = 1
_REPLY_SECONDS = 600  # a statement may be waiting for another transaction's locks


class Busy(FrpError):
    """Too much is running."""


class Job:
    def __init__(self, work: Callable[[Atomically | None], Any], *, relay: bool) -> None:
        self.status = bodies.Job(id=secrets.token_hex(12), state="running")
        self._changed = threading.Condition()
        self._rows: list[dict[str, Any]] | None = None
        self._abandoned = False
        atomically = self._atomically if relay else None
        threading.Thread(target=self._run, args=(work, atomically), name="frp job", daemon=True).start()

    def next(self, reply: bodies.Next) -> bodies.Job:
        """Take the last statement's rows, and wait a little for the next statement or the end."""
        with self._changed:
            self._abandoned |= reply.abandon
            if reply.rows is not None and self.status.statement:
                self._rows = reply.rows
                self._update(statement=None)
            self._changed.notify_all()
            self._changed.wait_for(
                lambda: self.status.statement or self.status.state != "running", _POLL_SECONDS
            )
            return self.status

    def _run(self, work: Callable[[Atomically | None], Any], atomically: Atomically | None) -> None:
        try:
            self._update(result=work(atomically), state="done")
        except FrpError as error:
            self._update(error=str(error), state="failed", statement=None)
        except Exception:
            log.exception("A job failed")
            self._update(error="The frp service failed. See its log.", state="failed", statement=None)

    def _atomically(self, work: Callable[[Run], T]) -> T:
        return work(self._relay)

    def _relay(self, query: str, /, **parameters: Any) -> list[neo4j.Record]:
        with self._changed:
            self._rows = None
            self._update(statement={"query": DIALECT + query, "parameters": _tagged(parameters)})
            self._changed.wait_for(lambda: self._rows is not None or self._abandoned, _REPLY_SECONDS)
            rows: list[dict[str, Any]] | None = self._rows
        if rows is None:
            raise FrpError("The caller went away before its writes were done.")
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

    def start(self, work: Callable[[Atomically | None], Any], *, relay: bool) -> bodies.Job:
        """No job waits for a free place: the one in its way might be waiting for its caller's locks."""
        with self._lock:
            if self.running >= MOST_RUNNING:
                raise Busy(f"{MOST_RUNNING} builds and writes are running already. Try again shortly.")
            for id in [id for id, job in self._jobs.items() if job.status.state != "running"][:-_MOST_KEPT]:
                del self._jobs[id]
            job = Job(work, relay=relay)
            self._jobs[job.status.id] = job
        return job.status

    def __getitem__(self, id: str) -> Job:
        if job := self._jobs.get(id):
            return job
        raise NotFoundError(f"There is no job {brief(id)}. The service may have restarted: ask again.")


def _tagged(value: Any) -> Any:
    """JSON has neither infinity nor times."""
    if isinstance(value, dict):
        return {name: _tagged(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_tagged, value))
    if isinstance(value, float) and math.isinf(value):
        return {"$float": "Infinity" if value > 0 else "-Infinity"}
    return {"$time": value.isoformat()} if isinstance(value, datetime) else value


def _untagged(value: Any) -> Any:
    if isinstance(value, dict):
        return float(value["$float"]) if "$float" in value else {k: _untagged(v) for k, v in value.items()}
    return list(map(_untagged, value)) if isinstance(value, list) else value
