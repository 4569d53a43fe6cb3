"""Answer the lines that the plugin sends on a channel.

A request is `PATH MILLISECONDS BODY`, and its reply is `STATUS BODY`. The path, the bodies and the status are
those of HTTP, and the milliseconds are how long the caller will wait. Limits, queues and metrics are shared
with HTTP too.
"""

import json
import logging
import socket
import time

from pydantic import ValidationError

from neo4j_frp.caller import Abandoned, Caller, working_for
from neo4j_frp.errors import FrpError, hiding_values
from neo4j_frp.operations import distance, distances, route
from neo4j_frp.service import bodies
from neo4j_frp.service.channels import ConnectedCaller
from neo4j_frp.service.guard import Traffic
from neo4j_frp.service.problems import TOO_LATE, Problem, invalid_body, problem_of
from neo4j_frp.service.queues import Turns
from neo4j_frp.service.registry import OracleRegistry

log = logging.getLogger(__name__)

_OPERATIONS = {f"/{each.name}": each for each in (distance.OPERATION, route.OPERATION, distances.OPERATION)}


class Lookups:
    def __init__(self, registry: OracleRegistry, traffic: Traffic, turns: Turns) -> None:
        self._registry = registry
        self._traffic = traffic
        self._turns = turns
        self._models = {path: bodies.request_body(operation) for path, operation in _OPERATIONS.items()}

    def answer(self, line: bytes, connection: socket.socket) -> bytes:
        try:
            path, milliseconds, body = line.decode().split(" ", 2)
            caller = ConnectedCaller(int(milliseconds) / 1000, connection)
        except ValueError:
            return _reply(Problem(422, "The line is not a path, a number of milliseconds and a body."))
        if path not in _OPERATIONS:
            return _reply(Problem(404, "A channel carries only lookups. Send this over HTTP."))

        outcome: str | Problem | None = self._traffic.admit(len(line))
        if outcome is None:
            outcome = self._answer_or_problem(path, body, caller)
            self._traffic.release(len(line))
        status = outcome.status if isinstance(outcome, Problem) else 200
        self._traffic.record(path, status, time.monotonic() - caller.arrived)
        return _reply(outcome)

    def _answer_or_problem(self, path: str, body: str, caller: Caller) -> str | Problem:
        try:
            with working_for(caller), hiding_values():  # the plugin's user may have fewer rights than we do
                return self._look_up(path, body, caller)
        except ValidationError as error:
            complaint = error.errors()[0]
            return invalid_body(complaint, place=complaint["loc"])
        except FrpError as error:
            return problem_of(error)
        except Abandoned:
            return TOO_LATE
        except Exception:
            log.exception("Cannot answer %s", path)
            return Problem(500, "The frp service failed. See its log.")

    def _look_up(self, path: str, body: str, caller: Caller) -> str:
        operation = _OPERATIONS[path]
        request = self._models[path].model_validate_json(body)
        turn = self._turns.wait_in_thread((operation.name, request.database, request.oracle))
        try:
            network = self._registry.network(request, asked_at=caller.arrived)
            return operation.run(network, request).body().model_dump_json(by_alias=True)
        finally:
            self._turns.end(turn)


def _reply(outcome: str | Problem) -> bytes:
    if isinstance(outcome, Problem):
        return f"{outcome.status} {json.dumps({'error': outcome.message})}\n".encode()
    return f"200 {outcome}\n".encode()
