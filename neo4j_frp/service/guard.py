"""What every request passes first: the token and the limits. It also keeps the metrics."""

import hmac
import time
from collections.abc import Iterator
from contextlib import contextmanager

from prometheus_client import CollectorRegistry, Gauge, Histogram
from starlette.datastructures import Headers
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MOST_BYTES = 16 * 2**20
MOST_IN_FLIGHT = 800  # at work or waiting; each takes one of the 1,024 files that a process may often open
MOST_BYTES_IN_FLIGHT = 16 * MOST_BYTES
OPEN_PATHS = ("/health", "/docs", "/openapi.json")  # none shows any data

_BUCKETS = (0.0005, 0.001, 0.002, 0.005, 0.02, 0.1, 0.5, 2, 10, 60)


def problem(status: int, message: str) -> JSONResponse:
    """The response for an error."""
    headers = {}
    if status == 401:
        headers["WWW-Authenticate"] = "Bearer"
    elif status == 429:
        headers["Retry-After"] = "1"
    return JSONResponse({"error": message}, status, headers)


class Guard:
    """Plain ASGI, as Starlette's convenient kind of middleware would double a lookup's time."""

    def __init__(self, app: ASGIApp, token: str, metrics: CollectorRegistry) -> None:
        self._app = app
        self._authorization = f"Bearer {token}".encode()
        self._in_flight = 0
        self._bytes_in_flight = 0
        self._seconds = Histogram(
            "frp_request_seconds", "Time to answer", ["route", "status"], buckets=_BUCKETS, registry=metrics
        )
        in_flight = Gauge("frp_requests_in_flight", "Being answered, or waiting their turn", registry=metrics)
        in_flight.set_function(lambda: self._in_flight)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["path"] in OPEN_PATHS:
            await self._app(scope, receive, send)
            return
        start = time.perf_counter()
        status = 500

        async def noting_status(message: Message) -> None:
            nonlocal status
            status = message.get("status", status)
            await send(message)

        headers = Headers(scope=scope)
        size = int(headers.get("content-length", 0))
        refusal = self._refusal(scope["path"], headers, size)
        try:
            if refusal is not None:
                await refusal(scope, receive, noting_status)
            else:
                with self._counted(size):
                    await self._app(scope, receive, noting_status)
        finally:
            route = getattr(scope.get("route"), "path", "other")
            self._seconds.labels(route, status).observe(time.perf_counter() - start)

    @contextmanager
    def _counted(self, size: int) -> Iterator[None]:
        self._in_flight += 1
        self._bytes_in_flight += size
        try:
            yield
        finally:
            self._in_flight -= 1
            self._bytes_in_flight -= size

    def _refusal(self, path: str, headers: Headers, size: int) -> JSONResponse | None:
        if not hmac.compare_digest(headers.get("authorization", "").encode("latin-1"), self._authorization):
            return problem(401, "The token is missing or wrong. Send it as 'Authorization: Bearer TOKEN'.")
        if "transfer-encoding" in headers:
            return problem(411, "The body's length is not stated. Send a Content-Length.")
        if size > MOST_BYTES:
            return problem(413, f"The body is larger than {MOST_BYTES // 2**20} MiB. Send it in parts.")
        # A relayed write holds its caller's locks, so it is never turned away halfway.
        if path.startswith(("/jobs/", "/metrics")):
            return None
        if self._in_flight >= MOST_IN_FLIGHT or self._bytes_in_flight + size > MOST_BYTES_IN_FLIGHT:
            return problem(429, f"The queue is full, with {self._in_flight} requests. Try again shortly.")
        return None
