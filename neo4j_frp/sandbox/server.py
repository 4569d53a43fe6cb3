"""Start and stop the Neo4j that lives in one folder, and the service that its plugin calls."""

import logging
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil
from filelock import FileLock

from neo4j_frp.environment import default_sandbox
from neo4j_frp.errors import FrpError, InputError
from neo4j_frp.sandbox.configuration import write_configuration
from neo4j_frp.sandbox.jars import server_jars
from neo4j_frp.sandbox.plugin import JAR, plugin_jar
from neo4j_frp.sandbox.processes import end, find_process, free_ports, killed_on_error, spawn
from neo4j_frp.sandbox.readiness import JAVA_LOG, SERVICE_LOG, wait_for_neo4j, wait_for_service
from neo4j_frp.sandbox.release import CURRENT, Release
from neo4j_frp.sandbox.state import USERNAME, Access, State

log = logging.getLogger(__name__)

STOP_SECONDS = 60

_OPENED_JAVA_PACKAGES = ("java.nio", "java.io", "sun.nio.ch")  # Neo4j uses their internals


class Sandbox:
    """A local Neo4j, with its data, settings and logs in one folder. It needs neither Docker nor Java.

    The server listens only on loopback, and outlives the process that starts it. Making a `Sandbox` starts
    nothing and writes nothing.

    Args:
        folder: A new or empty folder, or one that a sandbox has used before. By default,
            `neo4j_frp/sandbox` in your user data folder.

    Attributes:
        folder: That folder, as an absolute path. Its `sandbox.json` holds the password. Lines that you add
            to its `conf/neo4j.conf` are kept, unless they set what the sandbox sets itself.
    """

    def __init__(self, folder: str | os.PathLike[str] | None = None) -> None:
        self.folder: Path = Path(folder or default_sandbox()).expanduser().resolve()
        self._state_file = self.folder / "sandbox.json"
        self._conf = self.folder / "conf" / "neo4j.conf"
        self._logs = self.folder / "logs"

    @property
    def running(self) -> bool:
        """Whether the server's process runs, whoever started it. It may not answer yet.

        Returns:
            `True` from the start of the process until its end.

        Raises:
            FrpError: If `sandbox.json` is damaged.

        Cost:
            It reads one small file, and looks up one process.
        """
        state = self._load()
        return state is not None and self._process(state) is not None

    def start(self, version: str | None = None, *, plugin: bool = True) -> Access:
        """Start the server and the service, unless they run already, and wait until they answer.

        The ports stay the same from one start to the next, as long as they are free.

        Args:
            version: The release of Neo4j: `"5.26"`, `"2026"`, or a full version from 5.26 on. By default,
                the one that the folder has; for a new folder, that of `"2026"`.
            plugin: Whether to install the plugin and start the service, so that Cypher can call `frp.*`.
                It has no effect on a server that runs already.

        Returns:
            The addresses and the credentials.

        Raises:
            InputError: If the version is not supported, or the folder holds other files or the data of
                another version.
            FrpError: If Neo4j cannot be fetched, the folder cannot be used, or a process ends or does not
                answer within 180 seconds. The processes that this call has started are then ended.

        Cost:
            The start of a Java server, which takes seconds. The first start of a version also fetches about
            150 MB, and compiles the plugin.
        """
        wanted_version = Release.named(version).version if version else None
        with self._locked():
            state = self._state_for(wanted_version)
            process = self._process(state)
            if process is None:
                state.plugin = plugin
                self._launch(state)
            else:
                wait_for_neo4j(process, state, self._logs)
                self._start_service(state)
            return state.access

    def stop(self) -> bool:
        """End the server and the service, and keep the data.

        Returns:
            Whether the server was running.

        Raises:
            FrpError: If `sandbox.json` is damaged, or the folder cannot be used.

        Cost:
            It waits for each process to end, and kills one that takes more than 60 seconds.
        """
        if not self._state_file.exists():
            return False
        with self._locked():
            state = self._load()
            if state is None:
                return False
            process = self._process(state)
            service = self._service(state)
            if service is not None:
                end(service, patience=STOP_SECONDS)
            if process is None:
                return False
            log.info("Stopping Neo4j")
            end(process, patience=STOP_SECONDS)
            return True

    def _state_for(self, version: str | None) -> State:
        """The saved state, or a new one. Its version can change only while the folder has no data."""
        state = self._load()
        if state is None:
            return State(version=version or CURRENT)
        if version is not None and version != state.version:
            if (self.folder / "data").exists():
                raise InputError(
                    f"The sandbox in {self.folder} holds data of Neo4j {state.version}, not {version}. "
                    "Leave out the version, or choose another folder."
                )
            state.version = version
        return state

    def _launch(self, state: State) -> None:
        """Prepare the folder, and start the server and then the service."""
        release = Release.named(state.version)
        jars = server_jars(release.version)
        compiled_plugin = plugin_jar(jars) if state.plugin else None
        self._choose_ports(state)
        state.save(self._state_file)
        self._configure(state)
        installed_plugin = self.folder / "plugins" / JAR
        installed_plugin.unlink(missing_ok=True)
        if compiled_plugin is not None:
            shutil.copyfile(compiled_plugin, installed_plugin)

        command = self._java_command(release, jars)
        log.info("Starting Neo4j %s", release.version)
        process = spawn(command, folder=self.folder, log_file=self._logs / JAVA_LOG)
        with killed_on_error(process):
            state.pid = process.pid
            state.save(self._state_file)  # before the wait, so that `stop` finds the server if we are killed
            wait_for_neo4j(process, state, self._logs)
            self._start_service(state)

    def _choose_ports(self, state: State) -> None:
        """Also deal with a service that has outlived its server: keep it if it can serve the new one."""
        bolt_port, http_port, service_port = free_ports(state.bolt_port, state.http_port, state.service_port)
        old_service = self._service(state)
        if old_service is not None:
            if state.plugin and bolt_port == state.bolt_port:
                service_port = state.service_port
            else:
                end(old_service, patience=STOP_SECONDS)
        state.bolt_port = bolt_port
        state.http_port = http_port
        state.service_port = service_port

    def _configure(self, state: State) -> None:
        for name in ("conf", "logs", "plugins", "import"):
            (self.folder / name).mkdir(exist_ok=True)
        write_configuration(self._conf, state)

    def _java_command(self, release: Release, jars: Path) -> list[str]:
        command = [str(release.java())]
        for package in _OPENED_JAVA_PACKAGES:
            command.append(f"--add-opens=java.base/{package}=ALL-UNNAMED")
        class_path = os.pathsep.join([str(Path("plugins", "*")), str(jars / "*")])
        command += ["-cp", class_path, release.main_class(jars)]
        command += ["--home-dir", str(self.folder), "--config-dir", str(self._conf.parent)]
        return command

    def _start_service(self, state: State) -> None:
        """Start the service, if it is wanted and does not run. Neo4j must have its password by now."""
        if not state.plugin or self._service(state) is not None:
            return
        if free_ports(state.service_port) != [state.service_port]:
            raise FrpError(
                "Another program has taken the service's port. Stop the sandbox, and start it again."
            )
        log.info("Starting the service")
        command = [sys.executable, "-m", "neo4j_frp", "serve"]
        command += ["--port", str(state.service_port), "--token-file", str(self._conf)]
        environment = os.environ | {
            "NEO4J_URI": state.access.uri,
            "NEO4J_USERNAME": USERNAME,
            "NEO4J_PASSWORD": state.password,
            "NEO4J_DATABASE": "neo4j",
        }
        process = spawn(
            command, folder=self.folder, log_file=self._logs / SERVICE_LOG, environment=environment
        )
        with killed_on_error(process):
            state.service_pid = process.pid
            state.save(self._state_file)
            wait_for_service(process, state, self._logs)

    def _load(self) -> State | None:
        return State.load(self._state_file)

    def _process(self, state: State) -> psutil.Process | None:
        """The server's process, if it runs."""
        return find_process(state.pid, with_argument=self._conf.parent)

    def _service(self, state: State) -> psutil.Process | None:
        """The service's process, if it runs."""
        return find_process(state.service_pid, with_argument=self._conf)

    @contextmanager
    def _locked(self) -> Iterator[None]:
        """Make the folder if need be, and keep other starts and stops out of it meanwhile."""
        lock_file = self.folder / "sandbox.lock"
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            is_a_sandbox = lock_file.exists() or self._state_file.exists()
            if not is_a_sandbox and any(self.folder.iterdir()):
                raise InputError(f"{self.folder} holds other files. Choose a new or empty folder.")
            with FileLock(lock_file):
                yield
        except OSError as error:
            raise FrpError(f"Cannot run a sandbox in {self.folder}: {error}. Try another folder.") from error
