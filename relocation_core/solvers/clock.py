"""The time that a solve has used, and how much of a processor it got meanwhile."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_STARVED = 0.45  # of one core. A quiet machine gives one or more, and a busy loop on each core leaves about half.


class Clock:
    """It stands still while code is compiled or loaded, which on a busy machine can take longer than the limit."""

    def __init__(self, elapsed: float = 0.0) -> None:
        self._started, self._stopped_at, self._stops = time.monotonic() - elapsed, 0.0, 0
        self._lock = threading.Lock()
        self.restart_meter()

    def elapsed(self) -> float:
        with self._lock:
            return (self._stopped_at if self._stops else time.monotonic()) - self._started

    def advance(self, seconds: float) -> None:
        with self._lock:
            self._started -= seconds

    @contextmanager
    def stopped(self) -> Iterator[None]:
        with self._lock:
            self._stopped_at, self._stops = self._stopped_at if self._stops else time.monotonic(), self._stops + 1
        try:
            yield
        finally:
            with self._lock:
                self._stops -= 1
                self._started += 0 if self._stops else time.monotonic() - self._stopped_at

    def restart_meter(self) -> None:
        self._metered_from = time.monotonic(), time.process_time()
        self.children: dict[int, float] = {}  # the processor seconds of each child process

    def cores(self) -> float:
        """How many the solve has had on average."""
        began, worked = self._metered_from
        return (time.process_time() - worked + sum([*self.children.values()])) / max(time.monotonic() - began, 1e-6)

    def is_starved(self) -> bool:
        return time.monotonic() - self._metered_from[0] > 2 and self.cores() < _STARVED
