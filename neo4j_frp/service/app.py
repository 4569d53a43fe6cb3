"""Put the service together: its routes, its guard, its errors, and what operators ask of it."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from functools import partial
from importlib.metadata import version
from typing import Any

import uvicorn
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, ProcessCollector, generate_latest
from starlette.exceptions import HTTPException

from neo4j_frp.caller import Abandoned
from neo4j_frp.database import Database
from neo4j_frp.database.network import check_staleness
from neo4j_frp.errors import FrpError, InputError
from neo4j_frp.service import bodies, parts
from neo4j_frp.service.channels import Channels
from neo4j_frp.service.guard import OPEN_PATHS, Guard, Traffic
from neo4j_frp.service.health import Health
from neo4j_frp.service.jobs import Jobs
from neo4j_frp.service.lookups import Lookups
from neo4j_frp.service.metrics import RoutesCollector, ServiceCollector
from neo4j_frp.service.problems import TOO_LATE, Problem, invalid_body, problem_of
from neo4j_frp.service.queues import Turns
from neo4j_frp.service.registry import OracleRegistry
from neo4j_frp.service.route_watch import RouteWatch
from neo4j_frp.service.routes import Routes
from neo4j_frp.service.upgrade import http_with_channels

_SHORTEST_TOKEN = 16
_IDLE_SECONDS = 1300  # longer than Java's, so that the plugin never writes to a connection that is closing
_SHUTDOWN_SECONDS = 5  # for the answers that are under way


def serve(
    connect: Callable[[str | None], Database], token: str, host: str, port: int, *, max_staleness: float = 0
) -> None:
    """Run the service until the process is told to stop.

    Args:
        connect: As for `create_app`.
        token: As for `create_app`.
        host: The address to listen on.
        port: The port to listen on.
        max_staleness: As for `create_app`.

    Raises:
        InputError: If the token or `max_staleness` cannot be used.

    Cost:
        It keeps each oracle of the default database in memory, and any other that is asked or has routes
        to keep current.
    """
    app = create_app(connect, token, max_staleness=max_staleness)
    uvicorn.run(
        app,
        host=host,
        port=port,
        http=http_with_channels(app.state.channels, token),
        access_log=False,
        timeout_keep_alive=_IDLE_SECONDS,
        timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
    )


def create_app(connect: Callable[[str | None], Database], token: str, *, max_staleness: float = 0) -> FastAPI:
    """Make the service as an ASGI application.

    Args:
        connect: Opens the database of a given name, or the default one for `None`.
        token: What callers must send: 16 or more ASCII characters, without spaces.
        max_staleness: In seconds, for the lookups that give none of their own.

    Returns:
        The application. It answers the plugin over HTTP, which is slower than the channels of `serve`.

    Raises:
        InputError: If the token or `max_staleness` cannot be used.

    Cost:
        None until it is started. It does not need Neo4j to be up.
    """
    if len(token) < _SHORTEST_TOKEN or not all("!" <= char <= "~" for char in token):
        raise InputError(
            f"The token must have {_SHORTEST_TOKEN} or more ASCII characters, and no spaces. "
            "Use a random one."
        )
    registry = OracleRegistry(connect, check_staleness(max_staleness))
    jobs = Jobs()
    open_answers = parts.OpenAnswers()
    health = Health(ping=lambda: registry.store(None).server.ping())
    metrics = CollectorRegistry()
    ProcessCollector(registry=metrics)
    traffic = Traffic(metrics)
    turns = Turns()
    channels = Channels(partial(Lookups, registry, traffic, turns))
    metrics.register(ServiceCollector(registry, jobs, channels, open_answers))
    route_watch = RouteWatch(registry)
    metrics.register(RoutesCollector(route_watch))

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        registry.start()
        route_watch.start()
        tidying = asyncio.create_task(open_answers.keep_tidy())
        yield
        tidying.cancel()
        await asyncio.to_thread(channels.close, patience=_SHUTDOWN_SECONDS)
        await asyncio.to_thread(route_watch.close)
        health.close()
        registry.close()

    app = FastAPI(
        title="neo4j_frp",
        version=version("neo4j-frp"),
        description="Fault-tolerant shortest paths. An error has a status of 400 or more, and `error`.",
        lifespan=lifespan,
        redoc_url=None,
        responses={"4XX": {"model": bodies.Problem}},
    )
    app.state.channels = channels
    app.add_middleware(Guard, token=token, traffic=traffic)
    Routes(registry, jobs, turns, open_answers).add_to(app)
    _add_monitoring(app, health, metrics)
    _explain_errors(app)
    _document_the_token(app.openapi())
    return app


def _add_monitoring(app: FastAPI, neo4j_health: Health, collectors: CollectorRegistry) -> None:
    @app.get("/health")
    async def health(response: Response) -> dict[str, str]:
        """200 while Neo4j answers, and otherwise 503."""
        if await neo4j_health.is_good():
            return {"status": "ok"}
        response.status_code = 503
        return {"status": "Neo4j does not answer"}

    @app.get("/metrics", response_class=Response)
    async def metrics() -> Response:
        """For Prometheus."""
        return Response(generate_latest(collectors), media_type=CONTENT_TYPE_LATEST)


def _explain_errors(app: FastAPI) -> None:
    @app.exception_handler(FrpError)
    async def our_error(_: Request, error: FrpError) -> Response:
        return problem_of(error).response()

    @app.exception_handler(Abandoned)
    async def too_late(_: Request, error: Abandoned) -> Response:
        return TOO_LATE.response()

    @app.exception_handler(HTTPException)
    async def no_such_route(_: Request, error: HTTPException) -> Response:
        return Problem(error.status_code, f"{error.detail}. See /docs.").response()

    @app.exception_handler(RequestValidationError)
    async def bad_body(_: Request, error: RequestValidationError) -> Response:
        complaint = error.errors()[0]
        return invalid_body(complaint, place=complaint["loc"][1:]).response()  # FastAPI puts "body" first


def _document_the_token(schema: dict[str, Any]) -> None:
    """`Guard` checks it, so FastAPI does not know of it."""
    schema["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    for path, methods in schema["paths"].items():
        for method in methods.values():
            method["security"] = [] if path in OPEN_PATHS else [{"token": []}]
