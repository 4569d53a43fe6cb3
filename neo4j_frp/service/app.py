"""The routes."""

import threading
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from functools import partial
from importlib.metadata import version
from typing import Any

import anyio.to_thread
import uvicorn
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Gauge, ProcessCollector, generate_latest
from starlette.exceptions import HTTPException

from neo4j_frp.database import Database, cypher
from neo4j_frp.database.catalog import Handle
from neo4j_frp.errors import DatabaseError, FrpError, InputError, NotFoundError, brief
from neo4j_frp.service import analyses, bodies, work
from neo4j_frp.service.guard import MOST_IN_FLIGHT, OPEN_PATHS, Guard, problem
from neo4j_frp.service.jobs import MOST_RUNNING, Busy, Jobs
from neo4j_frp.service.keeper import Keeper

_STATUSES = {NotFoundError: 404, InputError: 422, Busy: 429, DatabaseError: 503, FrpError: 500}


def serve(connect: Callable[[str | None], Database], token: str, host: str, port: int) -> None:
    app = create_app(connect, token)
    # Idle connections outlast Java's, so that the plugin never writes to one that is being closed.
    uvicorn.run(
        app, host=host, port=port, access_log=False, timeout_keep_alive=1300, timeout_graceful_shutdown=5
    )


def create_app(connect: Callable[[str | None], Database], token: str) -> FastAPI:
    if len(token) < 16 or not all("!" <= char <= "~" for char in token):
        raise InputError("The token must have 16 or more ASCII characters, and no spaces. Use a random one.")
    keeper, jobs, registry = Keeper(connect), Jobs(), CollectorRegistry()

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        anyio.to_thread.current_default_thread_limiter().total_tokens = MOST_IN_FLIGHT + 2 * MOST_RUNNING
        threading.Thread(target=keeper.warm_up, daemon=True).start()
        yield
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
    _add_lookups(app, keeper)
    _add_jobs(app, keeper, jobs)
    _add_operations(app, keeper, jobs, registry)
    _explain_errors(app)
    _document_the_token(app.openapi())
    return app


def _add_lookups(app: FastAPI, keeper: Keeper) -> None:
    @app.post("/distance", response_model=bodies.Distance)
    async def distance(ask: bodies.Lookup) -> Response:
        # As a plain function it would change threads once more, to check its own answer.
        return JSONResponse(await anyio.to_thread.run_sync(lambda: work.distance(keeper.oracle(ask), ask)))

    @app.post("/route", response_model=bodies.Route)
    def route(ask: bodies.Lookup) -> Any:
        return work.route(keeper.oracle(ask), ask)

    @app.post("/distances", response_model=bodies.Distances)
    def distances(ask: bodies.Batch) -> Any:
        return work.distances(keeper.oracle(ask), ask)

    @app.post("/table", response_model=bodies.Table)
    def table(ask: bodies.TableRequest) -> Any:
        return work.table(keeper.oracle(ask), ask)

    @app.post("/paths", response_model=bodies.Routes)
    def paths(ask: bodies.Paths) -> Any:
        return analyses.paths(keeper.oracle(ask), ask)

    @app.post("/prices", response_model=bodies.Prices)
    def prices(ask: bodies.Pair) -> Any:
        return analyses.prices(keeper.oracle(ask), ask)

    @app.post("/criticality", response_model=bodies.Impacts)
    def criticality(ask: bodies.Sweep) -> Any:
        return analyses.criticality(keeper.oracle(ask), ask)

    @app.get("/oracles")
    def oracles(database: str | None = None) -> list[Handle]:
        return keeper.database(database).oracles()


def _add_jobs(app: FastAPI, keeper: Keeper, jobs: Jobs) -> None:
    @app.post("/build", status_code=202)
    def build(ask: bodies.Build) -> bodies.Job:
        """Build an oracle, replacing any of that name. Lookups go on meanwhile."""
        arguments = work.build_arguments(ask.config)
        return jobs.start(
            partial(work.build, keeper.database(ask.database), ask.oracle, arguments), relay=ask.relay
        )

    @app.post("/write", status_code=202)
    def write(ask: bodies.Write) -> bodies.Job:
        """Store a table on its route."""
        return jobs.start(partial(work.write, keeper.oracle(ask), ask), relay=ask.relay)

    @app.post("/write-criticality", status_code=202)
    def write_criticality(ask: bodies.WriteSweep) -> bodies.Job:
        return jobs.start(partial(analyses.write_criticality, keeper.oracle(ask), ask), relay=ask.relay)

    @app.post("/drop", status_code=202)
    def drop(ask: bodies.Change) -> bodies.Job:
        return jobs.start(partial(keeper.database(ask.database)._drop, ask.oracle), relay=ask.relay)

    @app.get("/jobs/{id}")
    def job(id: str) -> bodies.Job:
        return jobs[id].status

    @app.post("/jobs/{id}/next")
    def wait_for_job(id: str, reply: bodies.Next) -> bodies.Job:
        """Wait up to a second for the job to end or, if it relays, for its next statement."""
        return jobs[id].next(reply)


def _add_operations(app: FastAPI, keeper: Keeper, jobs: Jobs, registry: CollectorRegistry) -> None:
    ProcessCollector(registry=registry)
    Gauge("frp_jobs_running", "Builds and writes", registry=registry).set_function(lambda: jobs.running)
    Gauge("frp_oracles_warm", "Oracles in memory", registry=registry).set_function(lambda: keeper.warm_count)

    @app.get("/health")
    def health(response: Response) -> dict[str, str]:
        """200 while Neo4j answers, and otherwise 503."""
        try:
            keeper.database(None)._server.read(cypher.PING)
        except FrpError:
            response.status_code = 503
        return {"status": "Neo4j does not answer" if response.status_code == 503 else "ok"}

    @app.get("/metrics", response_class=Response)
    def metrics() -> Response:
        """For Prometheus."""
        return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)


def _explain_errors(app: FastAPI) -> None:
    @app.exception_handler(FrpError)
    async def ours(_: Request, error: FrpError) -> Response:
        return problem(
            next(status for kind, status in _STATUSES.items() if isinstance(error, kind)), str(error)
        )

    @app.exception_handler(HTTPException)
    async def starlettes(_: Request, error: HTTPException) -> Response:
        return problem(error.status_code, f"{error.detail}. See /docs.")

    @app.exception_handler(RequestValidationError)
    async def pydantics(_: Request, error: RequestValidationError) -> Response:
        first = error.errors()[0]
        where = next((part for part in first["loc"][1:] if isinstance(part, str)), "body")
        return problem(422, f"Cannot use {brief(where)}: {first['msg']}.")


def _document_the_token(schema: dict[str, Any]) -> None:
    """`Guard` checks it, so FastAPI does not know of it."""
    schema["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    for path, operations in schema["paths"].items():
        for operation in operations.values():
            operation["security"] = [] if path in OPEN_PATHS else [{"token": []}]
