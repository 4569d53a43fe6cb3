"""What every request passes first: the token and the limits. It also keeps the metrics."""

import hmac
import threading
import time
from functools import cache

from prometheus_client import CollectorRegistry, Gauge, Histogram
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from neo4j_frp.service.problems import Problem

MOST_BYTES = 16 * 2**20
MOST_IN_FLIGHT = 800  # at work or waiting; each takes one of the 1,024 files that a process may often open
MOST_BYTES_IN_FLIGHT = 16 * MOST_BYTES
OPEN_PATHS = ("/health", "/docs", "/openapi.json")  # none shows any data

_BUCKETS = (0.0005, 0.001, 0.002, 0.005, 0.02, 0.1, 0.5, 2, 10, 60)


def has_token(authorization: str, token: str) -> bool:
    """Whether the value of an `Authorization` header is the right one."""
    return hmac.compare_digest(authorization.encode("latin-1"), f"Bearer {token}".encode())


class Traffic:
    """Counts and times the requests, be they over HTTP or on a channel. Any thread may use it."""

    def __init__(self, metrics: CollectorRegistry) -> None:
        self._lock = threading.Lock()
        self._in_flight = 0
        self._bytes_in_flight = 0
        seconds = Histogram(
            "frp_request_seconds", "Time to answer", ["route", "status"], buckets=_BUCKETS, registry=metrics
        )
        self._histogram_for = cache(seconds.labels)
        in_flight = Gauge("frp_requests_in_flight", "Being answered, or waiting their turn", registry=metrics)
        in_flight.set_function(lambda: self._in_flight)

    def admit(self, size: int, *, even_if_full: bool = False) -> Problem | None:
        """Count a request of so many bytes until `release`, or else return why it is refused."""
        with self._lock:
            is_full = self._in_flight >= MOST_IN_FLIGHT or self._bytes_in_flight + size > MOST_BYTES_IN_FLIGHT
            if is_full and not even_if_full:
                return Problem(429, f"The queue is full, with {self._in_flight} requests. Try again shortly.")
            self._in_flight += 1
            self._bytes_in_flight += size
        return None

    def release(self, size: int) -> None:
        with self._lock:
            self._in_flight -= 1
            self._bytes_in_flight -= size

    def record(self, route: str, status: int, seconds: float) -> None:
        self._histogram_for(route, status).observe(seconds)


class Guard:
    """Plain ASGI, as Starlette's convenient kind of middleware would double a lookup's time."""

    def __init__(self, app: ASGIApp, token: str, traffic: Traffic) -> None:
        self._app = app
        self._token = token
        self._traffic = traffic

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
        refusal = self._admit(scope["path"], headers, size)
        try:
            if refusal is None:
                await self._app(scope, receive, noting_status)
            else:
                await refusal.response()(scope, receive, noting_status)
        finally:
            if refusal is None:
                self._traffic.release(size)
            route = getattr(scope.get("route"), "path", "other")
            self._traffic.record(route, status, time.perf_counter() - start)

    def _admit(self, path: str, headers: Headers, size: int) -> Problem | None:
        if not has_token(headers.get("authorization", ""), self._token):
            return Problem(401, "The token is missing or wrong. Send it as 'Authorization: Bearer TOKEN'.")
        if "transfer-encoding" in headers:
            return Problem(411, "The body's length is not stated. Send a Content-Length.")
        if size > MOST_BYTES:
            return Problem(
                413,
                f"The body is larger than {MOST_BYTES // 2**20} MiB: it has {size / 2**20:.1f} MiB. "
                "Send it in parts.",
            )
        # A relayed write holds its caller's locks, so it is never turned away halfway. Nor is an answer.
        return self._traffic.admit(size, even_if_full=path.startswith(("/jobs/", "/parts/", "/metrics")))
