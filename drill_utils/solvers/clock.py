"""When a search must stop: at its time limit, on Ctrl-C, or when its result is no longer wanted."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

INTERRUPTED = "An interruption"


class Clock:
    """Times one search, and says when it must stop."""

    def __init__(
        self, limit: float | None = None, cancelled: threading.Event | None = None
    ) -> None:
        self.limit = math.inf if limit is None else limit
        self.cancelled = cancelled or threading.Event()
        self._start = time.perf_counter()

    @property
    def elapsed(self) -> float:
        """Seconds since the search began."""
        return time.perf_counter() - self._start

    @property
    def stopped_by(self) -> str:
        """What has stopped the search, in words; empty while it may go on."""
        if self.cancelled.is_set():
            return INTERRUPTED
        return (
            f"The time limit of {self.limit:g} s" if self.elapsed >= self.limit else ""
        )

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Let the first Ctrl-C end the search with what it has. A second one acts as usual."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return
        usual = signal.getsignal(signal.SIGINT) or signal.default_int_handler

        def interrupt(*_: object) -> None:
            self.cancelled.set()
            signal.signal(signal.SIGINT, usual)

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)
