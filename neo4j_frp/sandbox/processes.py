"""Processes that outlive the one that starts them, and their ports."""

import socket
import subprocess
import time
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil


def spawn(
    command: list[str], folder: Path, log: str, variables: Mapping[str, str] | None = None
) -> psutil.Popen:
    with (folder / "logs" / log).open("w") as output:
        streams = {"stdin": subprocess.DEVNULL, "stdout": output, "stderr": output}
        return psutil.Popen(command, cwd=folder, env=variables, start_new_session=True, **streams)  # type: ignore[arg-type]


def find(pid: int | None, mark: Path) -> psutil.Process | None:
    """Process ids are recycled, so its command line must have this path."""
    if pid is not None:
        with suppress(psutil.Error):
            process = psutil.Process(pid)
            if str(mark) in process.cmdline():
                return process
    return None


def free_ports(*preferred: int) -> list[int]:
    """Keep each port if it is still free, so that addresses survive a restart; else take any."""
    ports = []
    with ExitStack() as held:
        for port in preferred:
            try:
                listener = socket.create_server(("127.0.0.1", port))
            except OSError:
                listener = socket.create_server(("127.0.0.1", 0))
            ports.append(held.enter_context(listener).getsockname()[1])
    return ports


def alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def end(process: psutil.Process, patience: float) -> None:
    """Ask the process to end, and kill it after `patience` seconds."""
    with suppress(psutil.NoSuchProcess, psutil.TimeoutExpired):
        process.terminate()
        deadline = time.monotonic() + patience
        while alive(process):
            if time.monotonic() > deadline:
                process.kill()
            time.sleep(0.05)
        process.wait(timeout=1)  # reaps it, if it is our child
