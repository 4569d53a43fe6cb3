"""Answer the lines that the plugin sends on a channel.

A request is `PATH MILLISECONDS BODY`, and its reply is `STATUS BODY`. The path, the bodies and the status are
those of HTTP, and the milliseconds are how long the caller will wait. Limits, queues and metrics are shared
with HTTP too.

`frp.distance` is asked row after row, so it also has a *short form*, for which no model is made. Its body is
a list of the `_SHORT_FIELDS`, and its answer is a bare number, or `null`.
"""

import json
import logging
import math
import time

from pydantic import StrictInt, StrictStr, TypeAdapter, ValidationError

from neo4j_frp.caller import Abandoned
from neo4j_frp.database.network import LiveNetwork
from neo4j_frp.database.read.feed import Position
from neo4j_frp.errors import FrpError
from neo4j_frp.operations import distance, distances, route
from neo4j_frp.operations.operation import FailedEdges, FailedNodes, NodeKey
from neo4j_frp.service import bodies
from neo4j_frp.service.channels import ConnectedCaller
from neo4j_frp.service.guard import Traffic
from neo4j_frp.service.problems import TOO_LATE, Problem, invalid_body, problem_of
from neo4j_frp.service.queues import Turns
from neo4j_frp.service.registry import OracleRegistry

log = logging.getLogger(__name__)

_OPERATIONS = {f"/{each.name}": each for each in (distance.OPERATION, route.OPERATION, distances.OPERATION)}
_BODIES = {path: bodies.request_body(operation) for path, operation in _OPERATIONS.items()}

_SHORT_FIELDS = ("database", "oracle", "feed", "source", "target", "failedEdges", "failedNodes")
_SHORT_FORM = TypeAdapter(
    tuple[
        StrictStr, StrictStr, tuple[StrictStr, StrictInt] | None, NodeKey, NodeKey, FailedEdges, FailedNodes
    ]
)


class Lookups:
    """Those of one channel."""

    def __init__(
        self, registry: OracleRegistry, traffic: Traffic, turns: Turns, caller: ConnectedCaller
    ) -> None:
        self._registry = registry
        self._traffic = traffic
        self._turns = turns
        self._caller = caller
        self._network: LiveNetwork | None = None  # that the last short form was asked of
        self._network_is_for: tuple[object, ...] = ()

    def answer(self, line: bytes) -> None:
        """The reply goes first and the counting after it, so that the caller does not wait for that."""
        caller = self._caller
        try:
            path, milliseconds, body = line.decode().split(" ", 2)
            caller.wait_again(seconds=int(milliseconds) / 1000)
        except ValueError:
            caller.send(
                *_refusal(Problem(422, "The line is not a path, a number of milliseconds and a body."))
            )
            return
        if path not in _OPERATIONS:
            caller.send(*_refusal(Problem(404, "A channel carries only lookups. Send this over HTTP.")))
            return

        no_room = self._traffic.admit(len(line))
        try:
            if no_room is not None:
                status, reply = _refusal(no_room)
            elif path == "/distance" and body.startswith("["):
                status, reply = 200, self._answer_short_form(body)
            else:
                status, reply = 200, self._answer_operation(path, body)
        except Exception as error:
            status, reply = _refusal(_problem_for(error))
        try:
            caller.send(status, reply)
        finally:
            if no_room is None:
                self._traffic.release(len(line))
            self._traffic.record(path, status, time.monotonic() - caller.arrived)

    def _answer_short_form(self, body: str) -> str:
        database, oracle, feed, source, target, failed_edges, failed_nodes = _SHORT_FORM.validate_json(body)
        turn = self._turns.wait_in_thread(("distance", database, oracle))
        try:
            network = self._network_for(database, oracle, feed)
            found = network.distance(source, target, failed_edges or None, failed_nodes or None)
        finally:
            self._turns.end(turn)
        return repr(float(found)) if found < math.inf else "null"

    def _network_for(self, database: str, oracle: str, feed: tuple[str, int] | None) -> LiveNetwork:
        """While the feed stands still, nothing has been committed, and so the last row's network will do."""
        wanted = (database, oracle, feed)
        if self._network is None or feed is None or wanted != self._network_is_for:
            seen = None if feed is None else Position(*feed)
            self._network = self._registry.network_named(
                database, oracle, seen=seen, asked_at=self._caller.arrived
            )
            self._network_is_for = wanted
        return self._network

    def _answer_operation(self, path: str, body: str) -> str:
        operation = _OPERATIONS[path]
        request = _BODIES[path].model_validate_json(body)
        turn = self._turns.wait_in_thread((operation.name, request.database, request.oracle))
        try:
            network = self._registry.network(request, asked_at=self._caller.arrived)
            return operation.run(network, request).body().model_dump_json(by_alias=True)
        finally:
            self._turns.end(turn)


def _problem_for(error: Exception) -> Problem:
    if isinstance(error, ValidationError):
        complaint = error.errors()[0]
        place = list(complaint["loc"])
        if place and isinstance(place[0], int):  # in the short form, whose fields go by position
            place[0] = _SHORT_FIELDS[place[0]]
        return invalid_body(complaint, place)
    if isinstance(error, FrpError):
        return problem_of(error)
    if isinstance(error, Abandoned):
        return TOO_LATE
    log.error("Cannot answer a lookup.", exc_info=error)
    return Problem(500, "The frp service failed. See its log.")


def _refusal(problem: Problem) -> tuple[int, str]:
    return problem.status, json.dumps({"error": problem.message})
