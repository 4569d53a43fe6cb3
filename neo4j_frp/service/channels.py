"""The plugin's channels: connections that stay open, and carry one line each way for each lookup.

Each has a thread that reads, answers and writes by itself. The event loop, and the handing over from it to a
thread and back, would cost many times what a lookup does.
"""

import socket
import struct
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

from neo4j_frp.caller import Caller, working_for
from neo4j_frp.errors import hiding_values

MOST_CHANNELS = 128  # the plugin asks over HTTP if it gets no more
LONGEST_LINE = 2**16  # bytes; the plugin sends a longer request over HTTP
IDLE_SECONDS = 60  # longer than the plugin keeps an unused channel

_LOOK_EVERY = 0.1  # seconds between two looks at a caller's connection


class ConnectedCaller(Caller):
    """The other end of a channel, which waits for one answer after another.

    It leaves by closing the connection. Nobody watches that, so the work looks when it asks for `gone`.
    """

    def __init__(self, connection: socket.socket) -> None:
        super().__init__()
        self._connection = connection
        self._next_look = self.arrived

    def next_line(self) -> bytes | None:
        """`None` if it has hung up, or the line is too long. It sends no other before the reply."""
        line = b""
        while not line.endswith(b"\n"):
            part = self._connection.recv(LONGEST_LINE - len(line))
            if not part:
                return None
            line += part
        return line

    def send(self, status: int, body: str) -> None:
        self._connection.sendall(f"{status} {body}\n".encode())

    def wait_again(self, seconds: float) -> None:
        self.arrived = time.monotonic()
        self._deadline = self.arrived + seconds
        self._next_look = self.arrived + _LOOK_EVERY

    @property
    def gone(self) -> bool:
        now = time.monotonic()
        if now >= self._next_look:
            self._next_look = now + _LOOK_EVERY
            if _is_closed(self._connection):
                self.leave()
        return super().gone


class Answerer(Protocol):
    def answer(self, line: bytes) -> None:
        """Send the reply to a line."""


class Channels:
    def __init__(self, answerer_for: Callable[[ConnectedCaller], Answerer]) -> None:
        self._answerer_for = answerer_for
        self._lock = threading.Lock()
        self._open: dict[socket.socket, threading.Thread] = {}
        self._answering: set[socket.socket] = set()
        self._closing = False

    @property
    def count(self) -> int:
        return len(self._open)

    @property
    def has_room(self) -> bool:
        return self.count < MOST_CHANNELS and not self._closing

    def add(self, connection: socket.socket, greeting: bytes) -> None:
        """Send the greeting, and then answer on this connection until either side closes it."""
        thread = threading.Thread(
            target=self._serve, args=(connection, greeting), name="frp channel", daemon=True
        )
        with self._lock:
            thread.start()
            self._open[connection] = thread

    def close(self, patience: float) -> None:
        """Close the idle channels at once, and give the others so many seconds to send their answers."""
        give_up = time.monotonic() + patience
        with self._lock:
            self._closing = True
            channels = dict(self._open)
            for connection in channels.keys() - self._answering:
                _hang_up(connection)
        for connection, thread in channels.items():
            thread.join(max(0, give_up - time.monotonic()))
            _hang_up(connection)

    def _serve(self, connection: socket.socket, greeting: bytes) -> None:
        try:
            # After an error or a timeout of the connection, there is nobody to tell.
            with suppress(OSError), connection:
                _prepare(connection)
                connection.sendall(greeting)
                self._answer_lines(connection)
        finally:
            with self._lock:
                del self._open[connection]
                self._answering.discard(connection)

    def _answer_lines(self, connection: socket.socket) -> None:
        """Values are hidden, as the plugin's user may have fewer rights than the service's account."""
        caller = ConnectedCaller(connection)
        answerer = self._answerer_for(caller)
        with working_for(caller), hiding_values():
            while not self._closing:
                line = caller.next_line()
                if line is None:
                    break
                self._answering.add(connection)
                answerer.answer(line)
                self._answering.discard(connection)


def _prepare(connection: socket.socket) -> None:
    """The system keeps the timeouts, as Python's own would double the system calls of each lookup."""
    connection.setblocking(True)
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
    seconds_and_microseconds = struct.pack("ll", IDLE_SECONDS, 0)
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVTIMEO, seconds_and_microseconds)
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDTIMEO, seconds_and_microseconds)


def _is_closed(connection: socket.socket) -> bool:
    try:
        return connection.recv(1, socket.MSG_PEEK | socket.MSG_DONTWAIT) == b""
    except BlockingIOError:
        return False
    except OSError:
        return True


def _hang_up(connection: socket.socket) -> None:
    """Unlike `close`, this wakes a thread that waits to read."""
    with suppress(OSError):  # it is closed already
        connection.shutdown(socket.SHUT_RDWR)
