"""Ctrl-C, a scheduler's SIGTERM and a closed terminal's SIGHUP all stop work in the same tidy way."""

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
    """A signal that is ignored, as under nohup, stays so."""
    numbers = numbers if threading.current_thread() is threading.main_thread() else ()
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
    """Let the other signals do whatever Ctrl-C would at that moment, such as end a search with what it has."""
    seen: set[int] = set()

    def forward(number: int, frame: Any) -> None:
        if (
            number not in seen
        ):  # A terminal and its shell each send SIGHUP, and a second Ctrl-C gives up.
            seen.add(number)
            handler = signal.getsignal(signal.SIGINT)
            (handler if callable(handler) else signal.default_int_handler)(
                signal.SIGINT, frame
            )

    with _handling(SIGNALS[1:], forward):
        yield


@contextmanager
def deferred() -> Iterator[list[float]]:
    """Note the time of each request to stop in place of raising, so that no folder is left half moved."""
    times: list[float] = []

    def note(number: int, _: Any) -> None:
        if number == signal.SIGINT or not times:
            times.append(time.monotonic())

    with _handling(SIGNALS, note):
        yield times
