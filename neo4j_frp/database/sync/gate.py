"""Let many readers in at once, or one writer. A writer waits only for a while."""

import threading


class Gate:
    """No reader may enter twice. Writers must take turns by a lock of their own."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._changed = threading.Condition(self._lock)
        self._readers = 0
        self._is_shut = False

    def enter(self) -> None:
        with self._lock:
            while self._is_shut:
                self._changed.wait()
            self._readers += 1

    def leave(self) -> None:
        with self._lock:
            self._readers -= 1
            if self._is_shut and self._readers == 0:
                self._changed.notify_all()

    def shut(self, *, patience: float) -> bool:
        """Keep new readers out until `open`. Return whether the others have left within so many seconds."""
        with self._lock:
            self._is_shut = True
            return self._changed.wait_for(lambda: self._readers == 0, timeout=patience)

    def open(self) -> None:
        with self._lock:
            self._is_shut = False
            self._changed.notify_all()
