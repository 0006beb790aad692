"""Sharing long work among the cores."""

import gc
import multiprocessing
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from multiprocessing.pool import ThreadPool
from typing import Any, TypeVar

from tqdm import tqdm

Item = TypeVar("Item")
Result = TypeVar("Result")
_QUIET_SECONDS = 2
_LOG_SECONDS = 5
_CHUNKS = 100
_CAN_FORK = sys.platform == "linux"
_INHERITED: list[Any] = []
"""In a forked worker: the work and its items, which so need not be sent to it."""


@contextmanager
def without_collecting() -> Iterator[None]:
    """A long list makes many small objects and no cycles, which Python would search again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _start_worker(work: Callable[[Item], Result], items: Sequence[Item]) -> None:
    _INHERITED[:] = work, items
    gc.freeze()  # Or collecting would copy the parent's memory, page by page.
    signal.signal(
        signal.SIGINT, signal.SIG_IGN
    )  # The parent answers Ctrl-C, and ends its workers.
    for name in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(name, signal.SIG_DFL)


def _work_on(position: int) -> Any:
    work, items = _INHERITED
    return work(items[position])


@contextmanager
def _results(
    work: Callable[[Item], Result], items: Sequence[Item], workers: int
) -> Iterator[Iterator[Result]]:
    """Forked processes start at once and need no guard in the analyst's script. Where forking is unsafe, threads."""
    chunk = 1 + len(items) // _CHUNKS
    if workers < 2:
        yield map(work, items)
    elif _CAN_FORK and not multiprocessing.current_process().daemon:
        with multiprocessing.get_context("fork").Pool(
            workers, _start_worker, (work, items)
        ) as processes:
            yield processes.imap(_work_on, range(len(items)), chunk)
    else:
        with ThreadPool(workers) as threads:
            yield threads.imap(work, items, chunk)


def each_project(
    work: Callable[[Item], Result], items: Sequence[Item], workers: int, progress: bool
) -> list[Result]:
    """The results in order, with a progress bar once the work has proved long."""
    with _results(work, items, workers) as results:
        if not progress:
            return list(results)
        pause = 0.1 if sys.stderr.isatty() else _LOG_SECONDS
        return list(
            tqdm(
                results,
                "assess",
                len(items),
                leave=False,
                mininterval=pause,
                delay=_QUIET_SECONDS,
            )
        )
