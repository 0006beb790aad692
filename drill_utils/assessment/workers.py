"""Sharing long work among the cores."""

import multiprocessing
import signal
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from multiprocessing.pool import Pool, ThreadPool
from typing import TypeVar

from tqdm import tqdm

Item = TypeVar("Item")
Result = TypeVar("Result")
_QUIET_SECONDS = 2
_CHUNKS = 100
_CAN_FORK = sys.platform == "linux"


def _leave_signals_to_the_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for name in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(name, signal.SIG_DFL)


def _pool(workers: int) -> Pool:
    """Forked processes start at once and need no guard in the analyst's script. Where forking is unsafe, threads."""
    if _CAN_FORK and not multiprocessing.current_process().daemon:
        return multiprocessing.get_context("fork").Pool(workers, _leave_signals_to_the_parent)
    return ThreadPool(workers)


def each_project(work: Callable[[Item], Result], items: Sequence[Item], workers: int, progress: bool) -> list[Result]:
    """The results in order, with a progress bar once the work has proved long."""
    chunk = 1 + len(items) // _CHUNKS
    with ExitStack() as stack:
        results = stack.enter_context(_pool(workers)).imap(work, items, chunk) if workers > 1 else map(work, items)
        if progress:
            results = stack.enter_context(tqdm(results, "assess", len(items), unit="project", delay=_QUIET_SECONDS))
        return list(results)
