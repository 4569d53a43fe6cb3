"""Start, find and end processes that outlive the one that starts them, and choose their ports."""

import socket
import subprocess
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil

_ANY_PORT = 0
_SECONDS_BETWEEN_CHECKS = 0.05


def spawn(
    command: list[str], *, folder: Path, log_file: Path, environment: Mapping[str, str] | None = None
) -> psutil.Popen:
    """Start a command in a folder, out of reach of the terminal's Ctrl-C. Its output replaces the log."""
    with log_file.open("w") as output:
        return psutil.Popen(
            command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )


def find_process(pid: int | None, *, with_argument: Path) -> psutil.Process | None:
    """The process with this id, if that path is on its command line. Ids are reused, so they prove little."""
    if pid is None:
        return None
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        if str(with_argument) in process.cmdline():
            return process
    return None


def is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def end(process: psutil.Process, patience: float) -> None:
    """Ask the process to end, and kill it after `patience` seconds."""
    with suppress(psutil.NoSuchProcess, psutil.TimeoutExpired):
        process.terminate()
        deadline = time.monotonic() + patience
        while is_alive(process):
            if time.monotonic() > deadline:
                process.kill()
            time.sleep(_SECONDS_BETWEEN_CHECKS)
        process.wait(timeout=1)  # reaps it, if it is our child


@contextmanager
def killed_on_error(process: psutil.Process) -> Iterator[None]:
    """End the process at once if the block fails or is interrupted."""
    try:
        yield
    except BaseException:
        end(process, patience=0)
        raise


def free_ports(*preferred: int) -> list[int]:
    """Keep each port if it is still free, so that addresses survive a restart; else, or for 0, take any."""
    ports = []
    with ExitStack() as listeners:  # all stay open until the end, so that no port is chosen twice
        for wanted_port in preferred:
            try:
                listener = socket.create_server(("127.0.0.1", wanted_port))
            except OSError:
                listener = socket.create_server(("127.0.0.1", _ANY_PORT))
            listeners.enter_context(listener)
            _, port = listener.getsockname()
            ports.append(port)
    return ports
