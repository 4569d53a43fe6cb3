"""The routes that ask and change oracles. One is made for each served operation."""

from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any, cast

from fastapi import FastAPI, Request, Response

from neo4j_frp.caller import Abandoned, Caller, stop_if_abandoned
from neo4j_frp.database import Handle
from neo4j_frp.database.bolt.server import InTransaction
from neo4j_frp.operations import build as building
from neo4j_frp.operations.operation import Operation, StreamedResult
from neo4j_frp.operations.served import SERVED
from neo4j_frp.service import bodies
from neo4j_frp.service.job_warnings import collected_warnings
from neo4j_frp.service.jobs import MOST_RUNNING, Jobs, Work
from neo4j_frp.service.parts import OpenAnswers, Part
from neo4j_frp.service.queues import RequestQueues, Turns, hides_values, timeout_of
from neo4j_frp.service.registry import OracleRegistry

_THREADS = 64
_ACCEPTED = 202

Endpoint = Callable[[Any, Request], Awaitable[Any]]


class Routes:
    def __init__(self, registry: OracleRegistry, jobs: Jobs, turns: Turns, open_answers: OpenAnswers) -> None:
        self._registry = registry
        self._jobs = jobs
        self._open_answers = open_answers
        self._queues = RequestQueues(_THREADS, turns)
        # Threads of their own, as a relaying caller holds locks while it waits for its job.
        self._polls = RequestQueues(2 * MOST_RUNNING, Turns())

    def add_to(self, app: FastAPI) -> None:
        for operation in SERVED:
            self._add_operation(app, operation)
        app.get("/oracles")(self.oracles)
        app.post("/build", status_code=_ACCEPTED)(self.build)
        app.post("/drop", status_code=_ACCEPTED)(self.drop)
        app.get("/jobs/{id}")(self.job)
        app.post("/jobs/{id}/next")(self.wait_for_job)
        # These are for the plugin only.
        app.post("/parts/{id}", include_in_schema=False)(self.next_part)
        app.delete("/parts/{id}", include_in_schema=False)(self.give_up_parts)

    async def oracles(self, request: Request, database: str | None = None) -> list[Handle]:
        """The handles in the database."""
        return await self._queues.run(request, "oracles", lambda _: self._registry.store(database).handles())

    async def build(self, body: bodies.Build, request: Request) -> bodies.Job:
        """Build an oracle, replacing any of that name. Lookups go on meanwhile."""
        build_request = building.BuildRequest.from_config(body.oracle, body.config)

        def prepare() -> Work:
            store = self._registry.store(body.database)

            def work(callers_transaction: InTransaction | None) -> dict[str, Any]:
                with collected_warnings() as warnings:
                    handle = building.run(store, build_request, callers_transaction=callers_transaction)
                return handle.model_dump(mode="json", by_alias=True) | {"warnings": warnings}

            return work

        return await self._start_job(request, body, prepare)

    async def drop(self, body: bodies.JobEnvelope, request: Request) -> bodies.Job:
        """Remove an oracle and all that it has written."""

        def prepare() -> Work:
            return partial(self._registry.store(body.database).drop, body.oracle)

        return await self._start_job(request, body, prepare)

    async def job(self, id: str) -> bodies.Job:
        return self._jobs[id].status

    async def wait_for_job(self, id: str, reply: bodies.Next, request: Request) -> bodies.Job:
        """Wait up to a second for the job to end or, if it relays, for its next statement."""
        job = self._jobs[id]

        def wait(_: Caller) -> bodies.Job:
            status = job.next(reply)
            stop_if_abandoned()
            return status

        try:
            return await self._polls.run(request, id, wait)
        except Abandoned:
            if job.relays:  # nobody is left to run its statements
                job.abandon()
            raise

    async def next_part(self, id: str, request: Request) -> Response:
        answers = self._open_answers
        part = await self._queues.run(request, answers.queue_of(id), lambda _: answers.next_part(id))
        return _response_with(part)

    async def give_up_parts(self, id: str) -> None:
        self._open_answers.close(id)

    def _add_operation(self, app: FastAPI, operation: Operation) -> None:
        endpoint = self._writer(operation) if operation.writes else self._reader(operation)
        endpoint.__annotations__["body"] = bodies.request_body(operation)  # FastAPI reads the body by it
        app.add_api_route(
            f"/{operation.name}",
            endpoint,
            methods=["POST"],
            name=operation.name.replace("-", "_"),
            description=operation.summary,
            response_model=bodies.Job if operation.writes else operation.response,
            status_code=_ACCEPTED if operation.writes else None,
        )

    def _reader(self, operation: Operation) -> Endpoint:
        async def answer(body: bodies.Envelope, request: Request) -> Response:
            queue = (operation.name, body.database, body.oracle)
            if isinstance(body, bodies.StreamEnvelope) and "frp-in-parts" in request.headers:
                body.ask_for_parts()

            def first_part(caller: Caller) -> Part:
                result = operation.run(self._registry.network(body, asked_at=caller.arrived), body)
                if body.in_parts:
                    return self._open_answers.first_part(cast(StreamedResult, result).parts(), queue)
                return Part(result.body().model_dump_json(by_alias=True), next_id=None)

            return _response_with(await self._queues.run(request, queue, first_part))

        return answer

    def _writer(self, operation: Operation) -> Endpoint:
        async def start(body: bodies.JobEnvelope, request: Request) -> bodies.Job:
            def prepare() -> Work:
                network = self._registry.network(body)

                def work(callers_transaction: InTransaction | None) -> dict[str, Any]:
                    result = operation.run(network.writing_in(callers_transaction), body)
                    return result.body().model_dump(by_alias=True)

                return work

            return await self._start_job(request, body, prepare)

        return start

    async def _start_job(
        self, request: Request, body: bodies.JobEnvelope, prepare: Callable[[], Work]
    ) -> bodies.Job:
        """`prepare` finds the database or the oracle, so a wrong name is refused before any job starts."""
        work = await self._queues.run(request, ("jobs", body.database), lambda _: prepare())
        return self._jobs.start(
            work, relay=body.relay, timeout=timeout_of(request), hide_values=hides_values(request)
        )


def _response_with(part: Part) -> Response:
    headers = None if part.next_id is None else {"Frp-Next": part.next_id}
    return Response(part.json, media_type="application/json", headers=headers)
