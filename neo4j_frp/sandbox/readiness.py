"""Wait until a server or a service that was just started answers, or say why it does not."""

import socket
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import neo4j
import psutil
from neo4j.exceptions import AuthError, DriverError, Neo4jError

from neo4j_frp.errors import FrpError
from neo4j_frp.sandbox.processes import is_alive
from neo4j_frp.sandbox.state import Access, State

START_SECONDS = 180

# The files in the folder of logs that take each process's output.
JAVA_LOG = "java.log"
SERVICE_LOG = "service.log"

_NEO4J_LOG = "neo4j.log"  # which Neo4j writes itself
_SECONDS_BETWEEN_TRIES = 0.2
_LONGEST_QUOTE = 300  # characters from a log
_FACTORY_PASSWORD = "neo4j"


def wait_for_neo4j(process: psutil.Process, state: State, logs: Path) -> None:
    """Return once a query runs under the sandbox's own password."""

    def try_neo4j() -> None:
        _connect(state.http_port)  # HTTP opens last
        _log_in(state.access)

    _wait_for("Neo4j", process, attempt=try_neo4j, logs=logs, log_names=[JAVA_LOG, _NEO4J_LOG])


def wait_for_service(process: psutil.Process, state: State, logs: Path) -> None:
    """Return once the service's port is open."""

    def try_service() -> None:
        _connect(state.service_port)

    _wait_for("The service", process, attempt=try_service, logs=logs, log_names=[SERVICE_LOG])


def _wait_for(
    name: str, process: psutil.Process, *, attempt: Callable[[], None], logs: Path, log_names: list[str]
) -> None:
    """Repeat the attempt until it raises no error. Give up if the process ends, or the time is over."""
    deadline = time.monotonic() + START_SECONDS
    while is_alive(process):
        with suppress(DriverError, Neo4jError, OSError):
            attempt()
            return
        if time.monotonic() > deadline:
            raise FrpError(f"{name} did not answer within {START_SECONDS} s. See {logs}.")
        time.sleep(_SECONDS_BETWEEN_TRIES)

    cause = _last_error_in([logs / log_name for log_name in log_names])
    if cause is None:
        raise FrpError(f"{name} ended while starting. See {logs}.")
    raise FrpError(f"{name} ended while starting: {cause}. See {logs}.")


def _last_error_in(log_files: list[Path]) -> str | None:
    """The last line that names an error, in the first of these logs that has one."""
    for file in log_files:
        try:
            lines = file.read_text(errors="replace").splitlines()
        except OSError:
            continue
        for line in reversed(lines):
            if line.startswith("Caused by") or "Error" in line:
                return line.strip()[:_LONGEST_QUOTE].rstrip(".")
    return None


def _connect(port: int) -> None:
    socket.create_connection(("127.0.0.1", port), timeout=1).close()


def _log_in(access: Access) -> None:
    """Run a query, first replacing the factory password if the server still has it."""

    def run(query: str, *, database: str, log_in_with: str) -> None:
        with (
            neo4j.GraphDatabase.driver(access.uri, auth=(access.username, log_in_with)) as driver,
            driver.session(database=database) as session,
        ):
            session.run(query, password=access.password).consume()

    try:
        run("RETURN 1", database="neo4j", log_in_with=access.password)
    except AuthError:
        change_password = f"ALTER CURRENT USER SET PASSWORD FROM '{_FACTORY_PASSWORD}' TO $password"
        try:
            run(change_password, database="system", log_in_with=_FACTORY_PASSWORD)
        except AuthError as error:
            raise FrpError("The sandbox's password was changed. Put the new one in sandbox.json.") from error
        run("RETURN 1", database="neo4j", log_in_with=access.password)
