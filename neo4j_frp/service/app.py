"""The routes."""

from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from functools import partial
from importlib.metadata import version
from typing import Any, TypeVar

import uvicorn
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, ProcessCollector, generate_latest
from starlette.exceptions import HTTPException

from neo4j_frp.caller import Abandoned, Caller, stop_if_abandoned
from neo4j_frp.database import Database
from neo4j_frp.database.catalog import Handle
from neo4j_frp.database.live import LiveOracle, check_staleness
from neo4j_frp.errors import DatabaseError, FrpError, InputError, NotFoundError, short_repr
from neo4j_frp.service import analyses, bodies, work
from neo4j_frp.service.guard import OPEN_PATHS, Guard, problem
from neo4j_frp.service.health import Health
from neo4j_frp.service.jobs import MOST_RUNNING, Busy, Jobs, Work
from neo4j_frp.service.metrics import ServiceCollector
from neo4j_frp.service.registry import OracleRegistry
from neo4j_frp.service.turns import Turns, hides_values, timeout_of

Ask = TypeVar("Ask", bound=bodies.Request)

_THREADS = 64
_STATUSES = {NotFoundError: 404, InputError: 422, Busy: 429, DatabaseError: 503, FrpError: 500}


def serve(
    connect: Callable[[str | None], Database], token: str, host: str, port: int, *, max_staleness: float = 0
) -> None:
    app = create_app(connect, token, max_staleness=max_staleness)
    # Idle connections outlast Java's, so that the plugin never writes to one that is being closed.
    uvicorn.run(
        app, host=host, port=port, access_log=False, timeout_keep_alive=1300, timeout_graceful_shutdown=5
    )


def create_app(connect: Callable[[str | None], Database], token: str, *, max_staleness: float = 0) -> FastAPI:
    if len(token) < 16 or not all("!" <= char <= "~" for char in token):
        raise InputError("The token must have 16 or more ASCII characters, and no spaces. Use a random one.")
    keeper, jobs, registry = (
        OracleRegistry(connect, check_staleness(max_staleness)),
        Jobs(),
        CollectorRegistry(),
    )
    turns, health = Turns(_THREADS), Health(lambda: keeper.database(None)._server.ping())
    ProcessCollector(registry=registry)
    registry.register(ServiceCollector(keeper, jobs))

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        keeper.start()
        yield
        health.close()
        keeper.close()

    app = FastAPI(
        title="neo4j_frp",
        version=version("neo4j-frp"),
        description="Fault-tolerant shortest paths. An error has a status of 400 or more, and `error`.",
        lifespan=lifespan,
        redoc_url=None,
        responses={"4XX": {"model": bodies.Problem}},
    )
    app.add_middleware(Guard, token=token, registry=registry)
    _add_lookups(app, keeper, turns)
    _add_jobs(app, keeper, turns, jobs)
    _add_operations(app, health, registry)
    _explain_errors(app)
    _document_the_token(app.openapi())
    return app


def _add_lookups(app: FastAPI, keeper: OracleRegistry, turns: Turns) -> None:
    async def answer(
        request: Request, ask: Ask, find: Callable[[LiveOracle, Ask], Any], model: type[bodies.Body]
    ) -> Response:
        def as_json(caller: Caller) -> str:
            found = find(keeper.oracle(ask, asked=caller.arrived), ask)
            return model.model_validate(found).model_dump_json(by_alias=True)

        queue = (find, ask.database, ask.oracle)
        return Response(await turns.run(request, queue, as_json), media_type="application/json")

    @app.post("/distance", response_model=bodies.Distance)
    async def distance(ask: bodies.Lookup, request: Request) -> Response:
        return await answer(request, ask, work.distance, bodies.Distance)

    @app.post("/route", response_model=bodies.Route)
    async def route(ask: bodies.Lookup, request: Request) -> Response:
        return await answer(request, ask, work.route, bodies.Route)

    @app.post("/distances", response_model=bodies.Distances)
    async def distances(ask: bodies.Batch, request: Request) -> Response:
        return await answer(request, ask, work.distances, bodies.Distances)

    @app.post("/table", response_model=bodies.Table)
    async def table(ask: bodies.TableRequest, request: Request) -> Response:
        return await answer(request, ask, work.table, bodies.Table)

    @app.post("/paths", response_model=bodies.Routes)
    async def paths(ask: bodies.Paths, request: Request) -> Response:
        return await answer(request, ask, analyses.paths, bodies.Routes)

    @app.post("/prices", response_model=bodies.Prices)
    async def prices(ask: bodies.Pair, request: Request) -> Response:
        return await answer(request, ask, analyses.prices, bodies.Prices)

    @app.post("/criticality", response_model=bodies.Impacts)
    async def criticality(ask: bodies.Sweep, request: Request) -> Response:
        return await answer(request, ask, analyses.criticality, bodies.Impacts)

    @app.get("/oracles")
    async def oracles(request: Request, database: str | None = None) -> list[Handle]:
        return await turns.run(request, "oracles", lambda _: keeper.database(database).oracles())


def _add_jobs(app: FastAPI, keeper: OracleRegistry, turns: Turns, jobs: Jobs) -> None:
    polls = Turns(2 * MOST_RUNNING)  # threads of their own, as a relaying caller holds locks while it waits

    async def start(request: Request, ask: bodies.Change, prepare: Callable[[], Work]) -> bodies.Job:
        job = await turns.run(request, ("jobs", ask.database), lambda _: prepare())
        return jobs.start(
            job, relay=ask.relay, timeout=timeout_of(request), hide_values=hides_values(request)
        )

    @app.post("/build", status_code=202)
    async def build(ask: bodies.Build, request: Request) -> bodies.Job:
        """Build an oracle, replacing any of that name. Lookups go on meanwhile."""
        arguments = work.build_arguments(ask.config)
        return await start(
            request, ask, lambda: partial(work.build, keeper.database(ask.database), ask.oracle, arguments)
        )

    @app.post("/write", status_code=202)
    async def write(ask: bodies.Write, request: Request) -> bodies.Job:
        """Store a table on its route."""
        return await start(request, ask, lambda: partial(work.write, keeper.oracle(ask), ask))

    @app.post("/write-criticality", status_code=202)
    async def write_criticality(ask: bodies.WriteSweep, request: Request) -> bodies.Job:
        return await start(request, ask, lambda: partial(analyses.write_criticality, keeper.oracle(ask), ask))

    @app.post("/drop", status_code=202)
    async def drop(ask: bodies.Change, request: Request) -> bodies.Job:
        return await start(request, ask, lambda: partial(keeper.database(ask.database)._drop, ask.oracle))

    @app.get("/jobs/{id}")
    async def job(id: str) -> bodies.Job:
        return jobs[id].status

    @app.post("/jobs/{id}/next")
    async def wait_for_job(id: str, reply: bodies.Next, request: Request) -> bodies.Job:
        """Wait up to a second for the job to end or, if it relays, for its next statement."""
        job = jobs[id]

        def wait(_: Caller) -> bodies.Job:
            status = job.next(reply)
            stop_if_abandoned()
            return status

        try:
            return await polls.run(request, id, wait)
        except Abandoned:
            if job.relays:  # nobody is left to run its statements
                job.abandon()
            raise


def _add_operations(app: FastAPI, neo4j: Health, registry: CollectorRegistry) -> None:
    @app.get("/health")
    async def health(response: Response) -> dict[str, str]:
        """200 while Neo4j answers, and otherwise 503."""
        if await neo4j.is_good():
            return {"status": "ok"}
        response.status_code = 503
        return {"status": "Neo4j does not answer"}

    @app.get("/metrics", response_class=Response)
    async def metrics() -> Response:
        """For Prometheus."""
        return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)


def _explain_errors(app: FastAPI) -> None:
    @app.exception_handler(FrpError)
    async def ours(_: Request, error: FrpError) -> Response:
        return problem(
            next(status for kind, status in _STATUSES.items() if isinstance(error, kind)), str(error)
        )

    @app.exception_handler(Abandoned)
    async def too_late(_: Request, error: Abandoned) -> Response:
        return problem(504, "The work was stopped, as its time was up. Ask for less, or raise Frp-Timeout.")

    @app.exception_handler(HTTPException)
    async def starlettes(_: Request, error: HTTPException) -> Response:
        return problem(error.status_code, f"{error.detail}. See /docs.")

    @app.exception_handler(RequestValidationError)
    async def pydantics(_: Request, error: RequestValidationError) -> Response:
        first = error.errors()[0]
        where = next((part for part in first["loc"][1:] if isinstance(part, str)), "body")
        return problem(422, f"Cannot use {short_repr(where)}: {first['msg']}.")


def _document_the_token(schema: dict[str, Any]) -> None:
    """`Guard` checks it, so FastAPI does not know of it."""
    schema["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    for path, operations in schema["paths"].items():
        for operation in operations.values():
            operation["security"] = [] if path in OPEN_PATHS else [{"token": []}]
