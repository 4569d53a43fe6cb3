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

from neo4j_frp.caller import Abandoned, Caller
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

_SHORT_FIELDS = ("database", "oracle", "feed", "source", "target", "failedEdges", "failedNodes")
_SHORT_FORM = TypeAdapter(
    tuple[
        StrictStr, StrictStr, tuple[StrictStr, StrictInt] | None, NodeKey, NodeKey, FailedEdges, FailedNodes
    ]
)


class Lookups:
    def __init__(self, registry: OracleRegistry, traffic: Traffic, turns: Turns) -> None:
        self._registry = registry
        self._traffic = traffic
        self._turns = turns
        self._models = {path: bodies.request_body(operation) for path, operation in _OPERATIONS.items()}

    def answer(self, line: bytes, caller: ConnectedCaller) -> bytes:
        try:
            path, milliseconds, body = line.decode().split(" ", 2)
            caller.wait_again(seconds=int(milliseconds) / 1000)
        except ValueError:
            return _refusal(Problem(422, "The line is not a path, a number of milliseconds and a body."))
        if path not in _OPERATIONS:
            return _refusal(Problem(404, "A channel carries only lookups. Send this over HTTP."))

        problem = self._traffic.admit(len(line))
        if problem is None:
            try:
                if path == "/distance" and body.startswith("["):
                    answer = self._answer_short_form(body, caller)
                else:
                    answer = self._answer_operation(path, body, caller)
                self._traffic.record(path, 200, time.monotonic() - caller.arrived)
                return f"200 {answer}\n".encode()
            except Exception as error:
                problem = _problem_for(error)
            finally:
                self._traffic.release(len(line))
        self._traffic.record(path, problem.status, time.monotonic() - caller.arrived)
        return _refusal(problem)

    def _answer_short_form(self, body: str, caller: Caller) -> str:
        database, oracle, feed, source, target, failed_edges, failed_nodes = _SHORT_FORM.validate_json(body)
        seen = None if feed is None else Position(*feed)
        turn = self._turns.wait_in_thread(("distance", database, oracle))
        try:
            network = self._registry.network_named(database, oracle, seen=seen, asked_at=caller.arrived)
            found = network.distance(source, target, failed_edges, failed_nodes)
        finally:
            self._turns.end(turn)
        return repr(float(found)) if found < math.inf else "null"

    def _answer_operation(self, path: str, body: str, caller: Caller) -> str:
        operation = _OPERATIONS[path]
        request = self._models[path].model_validate_json(body)
        turn = self._turns.wait_in_thread((operation.name, request.database, request.oracle))
        try:
            network = self._registry.network(request, asked_at=caller.arrived)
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


def _refusal(problem: Problem) -> bytes:
    return f"{problem.status} {json.dumps({'error': problem.message})}\n".encode()
