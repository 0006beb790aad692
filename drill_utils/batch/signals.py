"""Ctrl-C, SIGTERM and a closed terminal's SIGHUP all stop work in one tidy way."""

import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

SIGNALS = tuple(
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP")
    if hasattr(signal, name)
)


@contextmanager
def _handling(numbers: Iterable[int], handler: Callable[..., Any]) -> Iterator[None]:
    """Handle these signals. One that is ignored, as under nohup, stays so."""
    if threading.current_thread() is not threading.main_thread():
        numbers = ()
    usual = {
        number: signal.signal(number, handler)
        for number in numbers
        if signal.getsignal(number) != signal.SIG_IGN
    }
    try:
        yield
    finally:
        for number, earlier in usual.items():
            signal.signal(number, earlier)


@contextmanager
def like_ctrl_c() -> Iterator[None]:
    """Let the other signals do what Ctrl-C would, such as cut a search short."""
    seen: set[int] = set()

    def forward(number: int, frame: Any) -> None:
        # A terminal and its shell each send SIGHUP, and a second Ctrl-C gives up.
        if number in seen:
            return
        seen.add(number)
        handler = signal.getsignal(signal.SIGINT)
        if not callable(handler):
            handler = signal.default_int_handler
        handler(signal.SIGINT, frame)

    with _handling(SIGNALS[1:], forward):
        yield


@contextmanager
def deferred() -> Iterator[list[float]]:
    """Only note the time of each request to stop, so no folder is left half moved."""
    times: list[float] = []

    def note(number: int, _: Any) -> None:
        if number == signal.SIGINT or not times:
            times.append(time.monotonic())

    with _handling(SIGNALS, note):
        yield times
