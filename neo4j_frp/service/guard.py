"""What every request passes first: the token and the limits. It also keeps the metrics."""

import hmac
import time

from prometheus_client import CollectorRegistry, Gauge, Histogram
from starlette.datastructures import Headers
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MOST_BYTES = 16 * 2**20
MOST_IN_FLIGHT = 64
OPEN_PATHS = ("/health", "/docs", "/openapi.json")  # none shows any data

_BUCKETS = (0.0005, 0.001, 0.002, 0.005, 0.02, 0.1, 0.5, 2, 10, 60)


def problem(status: int, message: str) -> JSONResponse:
    headers = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "1"}}.get(status)
    return JSONResponse({"error": message}, status, headers)


class Guard:
    """Plain ASGI, as Starlette's convenient kind of middleware would double a lookup's time."""

    def __init__(self, app: ASGIApp, token: str, registry: CollectorRegistry) -> None:
        self._app, self._expected, self._in_flight = app, f"Bearer {token}".encode(), 0
        self._seconds = Histogram(
            "frp_request_seconds", "Time to answer", ["route", "status"], buckets=_BUCKETS, registry=registry
        )
        Gauge("frp_requests_in_flight", "Being answered", registry=registry).set_function(
            lambda: self._in_flight
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["path"] in OPEN_PATHS:
            await self._app(scope, receive, send)
            return
        start, status = time.perf_counter(), 500

        async def noting_status(message: Message) -> None:
            nonlocal status
            status = message.get("status", status)
            await send(message)

        self._in_flight += 1
        try:
            await (self._refusal(scope) or self._app)(scope, receive, noting_status)
        finally:
            self._in_flight -= 1
            self._seconds.labels(getattr(scope.get("route"), "path", "other"), status).observe(
                time.perf_counter() - start
            )

    def _refusal(self, scope: Scope) -> JSONResponse | None:
        headers = Headers(scope=scope)
        if not hmac.compare_digest(headers.get("authorization", "").encode("latin-1"), self._expected):
            return problem(401, "The token is missing or wrong. Send it as 'Authorization: Bearer TOKEN'.")
        if "transfer-encoding" in headers:
            return problem(411, "The body's length is not stated. Send a Content-Length.")
        if int(headers.get("content-length", 0)) > MOST_BYTES:
            return problem(413, f"The body is larger than {MOST_BYTES // 2**20} MiB. Send it in parts.")
        # A relayed write holds its caller's locks, so it is never turned away halfway.
        if self._in_flight > MOST_IN_FLIGHT and not scope["path"].startswith(("/jobs/", "/metrics")):
            return problem(429, f"{MOST_IN_FLIGHT} requests are being answered already. Try again shortly.")
        return None
