"""Start and stop the server that lives in one folder, and its service."""

import logging
import os
import secrets
import shutil
import socket
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import neo4j
import psutil
from filelock import FileLock
from neo4j.exceptions import AuthError, DriverError, Neo4jError
from pydantic import BaseModel, Field, ValidationError

from neo4j_frp.environment import default_sandbox
from neo4j_frp.errors import FrpError, InputError
from neo4j_frp.sandbox.jars import server_jars
from neo4j_frp.sandbox.plugin import JAR, plugin_jar
from neo4j_frp.sandbox.processes import alive, end, find, free_ports, spawn
from neo4j_frp.sandbox.release import CURRENT, QUIET_SETTINGS, Release

log = logging.getLogger(__name__)

START_SECONDS = 180
STOP_SECONDS = 60


class Access(BaseModel):
    """How to reach a running sandbox."""

    uri: str
    username: str
    password: str = Field(repr=False)
    browser: str
    service: str | None = None
    token: str | None = Field(default=None, repr=False)


class _State(BaseModel):
    """The content of `sandbox.json`, which only its owner may read."""

    version: str
    password: str = Field(default_factory=lambda: secrets.token_hex(12), repr=False)
    bolt_port: int = 0
    http_port: int = 0
    pid: int | None = None
    plugin: bool = False  # with the service
    token: str = Field(default_factory=lambda: secrets.token_hex(16), repr=False)
    service_port: int = 0
    service_pid: int | None = None

    @property
    def access(self) -> Access:
        uri = f"bolt://127.0.0.1:{self.bolt_port}"
        browser = f"http://127.0.0.1:{self.http_port}/browser/"
        service, token = (
            (f"http://127.0.0.1:{self.service_port}", self.token) if self.plugin else (None, None)
        )
        return Access(
            uri=uri, username="neo4j", password=self.password, browser=browser, service=service, token=token
        )


class Sandbox:
    """A folder with one Neo4j's data, settings and logs. The server outlives the process that starts it."""

    def __init__(self, folder: str | os.PathLike[str] | None = None) -> None:
        self.folder = Path(folder or default_sandbox()).expanduser().resolve()
        self._state_file = self.folder / "sandbox.json"
        self._conf = self.folder / "conf" / "neo4j.conf"

    @property
    def running(self) -> bool:
        state = self._load()
        return state is not None and self._process(state) is not None

    def start(self, version: str | None = None, *, plugin: bool = True) -> Access:
        """Start the server and the service, unless they run already, and wait until they answer."""
        wanted = Release.named(version).version if version else None
        with self._locked():
            state = self._load() or _State(version=wanted or CURRENT)
            if wanted and wanted != state.version:
                if (self.folder / "data").exists():
                    raise InputError(
                        f"The sandbox in {self.folder} holds data of Neo4j {state.version}, not {wanted}. "
                        "Leave out the version, or choose another folder."
                    )
                state.version = wanted
            if process := self._process(state):
                self._wait_until_ready(state, process)
                self._serve(state)
            else:
                state.plugin = plugin
                self._launch(state)
            return state.access

    def stop(self) -> bool:
        """End the server and keep its data. Return whether it was running."""
        if not self._state_file.exists():
            return False
        with self._locked():
            state = self._load()
            process = self._process(state) if state else None
            if service := state and self._service(state):
                end(service, patience=STOP_SECONDS)
            if process:
                log.info("Stopping Neo4j")
                end(process, patience=STOP_SECONDS)
            return process is not None

    def _launch(self, state: _State) -> None:
        release = Release.named(state.version)
        jars = server_jars(release.version)
        jar = plugin_jar(jars) if state.plugin else None
        ports = free_ports(state.bolt_port, state.http_port, state.service_port)
        if service := self._service(state):  # it has outlived its server
            if state.plugin and ports[0] == state.bolt_port:
                ports[2] = state.service_port
            else:
                end(service, patience=STOP_SECONDS)
        state.bolt_port, state.http_port, state.service_port = ports
        self._save(state)
        self._configure(state)
        (self.folder / "plugins" / JAR).unlink(missing_ok=True)
        if jar:
            shutil.copyfile(jar, self.folder / "plugins" / JAR)
        opened = ("java.nio", "java.io", "sun.nio.ch")
        command = [
            str(release.java()),
            *(f"--add-opens=java.base/{package}=ALL-UNNAMED" for package in opened),
            *("-cp", os.pathsep.join([str(Path("plugins", "*")), str(jars / "*")])),
            release.main_class(jars),
            *("--home-dir", str(self.folder), "--config-dir", str(self.folder / "conf")),
        ]
        log.info("Starting Neo4j %s", release.version)
        process = spawn(command, self.folder, "java.log")
        try:
            state.pid = process.pid  # saved first, so that `stop` finds the server if we are killed
            self._save(state)
            self._wait_until_ready(state, process)
            self._serve(state)
        except BaseException:
            end(process, patience=0)
            raise

    def _serve(self, state: _State) -> None:
        """Start the service unless it runs, once the password is set."""
        if not state.plugin or self._service(state):
            return
        if free_ports(state.service_port) != [state.service_port]:
            raise FrpError(
                "Another program has taken the service's port. Stop the sandbox, and start it again."
            )
        log.info("Starting the service")
        command = [sys.executable, "-m", "neo4j_frp", "serve", "--port", str(state.service_port)]
        login = {"NEO4J_URI": state.access.uri, "NEO4J_PASSWORD": state.password}
        login |= {"NEO4J_USERNAME": "neo4j", "NEO4J_DATABASE": "neo4j"}
        process = spawn(
            [*command, "--token-file", str(self._conf)], self.folder, "service.log", os.environ | login
        )
        try:
            state.service_pid = process.pid
            self._save(state)
            self._wait_for(process, "The service", state.service_port)
        except BaseException:
            end(process, patience=0)
            raise

    def _configure(self, state: _State) -> None:
        settings = QUIET_SETTINGS | {
            "server.default_listen_address": "127.0.0.1",
            "server.bolt.enabled": "true",
            "server.bolt.listen_address": f"127.0.0.1:{state.bolt_port}",
            "server.bolt.advertised_address": f"127.0.0.1:{state.bolt_port}",
            "server.http.enabled": "true",
            "server.http.listen_address": f"127.0.0.1:{state.http_port}",
            "server.http.advertised_address": f"127.0.0.1:{state.http_port}",
            "server.memory.pagecache.size": "512m",
            "dbms.security.auth_enabled": "true",
            "db.tx_log.preallocate": "false",  # 256 MB a database otherwise
            "db.tx_log.rotation.retention_policy": "keep_none",
            "dbms.frp.service.url": f"http://127.0.0.1:{state.service_port}",
            "dbms.frp.service.token": state.token,
        }
        for name in ("conf", "logs", "plugins", "import"):
            (self.folder / name).mkdir(exist_ok=True)
        settings["server.directories.import"] = "import"
        file = self._conf
        file.touch()
        file.chmod(0o600)
        before = file.read_text().splitlines()
        theirs = [line for line in before if line.partition("=")[0].strip() not in settings]
        file.write_text("\n".join([*(f"{name}={value}" for name, value in settings.items()), *theirs, ""]))

    def _wait_until_ready(self, state: _State, process: psutil.Process) -> None:
        self._wait_for(process, "Neo4j", state.http_port, lambda: _log_in(state.access))  # HTTP opens last

    def _wait_for(
        self, process: psutil.Process, name: str, port: int, check: Callable[[], None] = lambda: None
    ) -> None:
        deadline = time.monotonic() + START_SECONDS
        while alive(process):
            with suppress(DriverError, Neo4jError, OSError):
                socket.create_connection(("127.0.0.1", port), timeout=1).close()
                check()
                return
            if time.monotonic() > deadline:
                raise FrpError(f"{name} did not answer within {START_SECONDS} s. See {self.folder / 'logs'}.")
            time.sleep(0.2)
        words = self._last_words(*(("java.log", "neo4j.log") if name == "Neo4j" else ("service.log",)))
        raise FrpError(f"{name} ended while starting{words}. See {self.folder / 'logs'}.")

    def _last_words(self, *logs: str) -> str:
        for name in logs:
            with suppress(OSError):
                lines = (self.folder / "logs" / name).read_text(errors="replace").splitlines()
                if causes := [line for line in lines if line.startswith("Caused by") or "Error" in line]:
                    return f": {causes[-1].strip()[:300].rstrip('.')}"
        return ""

    def _process(self, state: _State) -> psutil.Process | None:
        return find(state.pid, self.folder / "conf")

    def _service(self, state: _State) -> psutil.Process | None:
        return find(state.service_pid, self._conf)

    @contextmanager
    def _locked(self) -> Iterator[None]:
        lock = self.folder / "sandbox.lock"
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            if not lock.exists() and not self._state_file.exists() and any(self.folder.iterdir()):
                raise InputError(f"{self.folder} holds other files. Choose a new or empty folder.")
            with FileLock(lock):
                yield
        except OSError as error:
            raise FrpError(f"Cannot run a sandbox in {self.folder}: {error}. Try another folder.") from error

    def _load(self) -> _State | None:
        try:
            return _State.model_validate_json(self._state_file.read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            return None
        except ValidationError:  # not chained: its text would show the password
            raise FrpError(f"{self._state_file} is damaged. Restore it, or choose another folder.") from None

    def _save(self, state: _State) -> None:
        draft = self._state_file.with_suffix(".new")
        draft.touch(mode=0o600)
        draft.write_text(state.model_dump_json(indent=2))
        draft.replace(self._state_file)


def _log_in(access: Access) -> None:
    """Run a query, first replacing the factory password if the server still has it."""

    def run(password: str, database: str, query: str) -> None:
        with (
            neo4j.GraphDatabase.driver(access.uri, auth=(access.username, password)) as driver,
            driver.session(database=database) as session,
        ):
            session.run(query, password=access.password).consume()

    try:
        run(access.password, "neo4j", "RETURN 1")
    except AuthError:
        try:
            run("neo4j", "system", "ALTER CURRENT USER SET PASSWORD FROM 'neo4j' TO $password")
        except AuthError as error:
            raise FrpError("The sandbox's password was changed. Put the new one in sandbox.json.") from error
        run(access.password, "neo4j", "RETURN 1")
