"""Put the service together: its routes, its guard, its errors, and what operators ask of it."""

from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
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
from neo4j_frp.errors import DatabaseError, FrpError, InputError, NotFoundError, short_repr
from neo4j_frp.service import bodies
from neo4j_frp.service.guard import OPEN_PATHS, Guard, problem
from neo4j_frp.service.health import Health
from neo4j_frp.service.jobs import Busy, Jobs
from neo4j_frp.service.metrics import ServiceCollector
from neo4j_frp.service.registry import OracleRegistry
from neo4j_frp.service.routes import Routes

_SHORTEST_TOKEN = 16
_IDLE_SECONDS = 1300  # longer than Java's, so that the plugin never writes to a connection that is closing
_STATUSES = {NotFoundError: 404, InputError: 422, Busy: 429, DatabaseError: 503}  # a subclass comes first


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
        It keeps each oracle of the default database in memory, and any other that is asked.
    """
    app = create_app(connect, token, max_staleness=max_staleness)
    uvicorn.run(
        app,
        host=host,
        port=port,
        access_log=False,
        timeout_keep_alive=_IDLE_SECONDS,
        timeout_graceful_shutdown=5,
    )


def create_app(connect: Callable[[str | None], Database], token: str, *, max_staleness: float = 0) -> FastAPI:
    """Make the service as an ASGI application.

    Args:
        connect: Opens the database of a given name, or the default one for `None`.
        token: What callers must send: 16 or more ASCII characters, without spaces.
        max_staleness: In seconds, for the lookups that give none of their own.

    Returns:
        The application.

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
    health = Health(ping=lambda: registry.store(None).server.ping())
    metrics = CollectorRegistry()
    ProcessCollector(registry=metrics)
    metrics.register(ServiceCollector(registry, jobs))

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        registry.start()
        yield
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
    app.add_middleware(Guard, token=token, metrics=metrics)
    Routes(registry, jobs).add_to(app)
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
        for kind, status in _STATUSES.items():
            if isinstance(error, kind):
                return problem(status, str(error))
        return problem(500, str(error))

    @app.exception_handler(Abandoned)
    async def too_late(_: Request, error: Abandoned) -> Response:
        return problem(504, "The work was stopped, as its time was up. Ask for less, or raise Frp-Timeout.")

    @app.exception_handler(HTTPException)
    async def no_such_route(_: Request, error: HTTPException) -> Response:
        return problem(error.status_code, f"{error.detail}. See /docs.")

    @app.exception_handler(RequestValidationError)
    async def bad_body(_: Request, error: RequestValidationError) -> Response:
        first = error.errors()[0]
        cause = first.get("ctx", {}).get("error")
        if isinstance(cause, InputError):  # worded by us already
            return problem(422, str(cause))
        field_names = [part for part in first["loc"][1:] if isinstance(part, str)]
        where = field_names[0] if field_names else "body"
        return problem(422, f"Cannot use {short_repr(where)}: {first['msg']}.")


def _document_the_token(schema: dict[str, Any]) -> None:
    """`Guard` checks it, so FastAPI does not know of it."""
    schema["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    for path, methods in schema["paths"].items():
        for method in methods.values():
            method["security"] = [] if path in OPEN_PATHS else [{"token": []}]
