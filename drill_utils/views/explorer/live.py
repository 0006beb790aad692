"""Solving in the background: the page never waits, and shows only the newest plan."""

import threading
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from drill_utils.assessment.assess import Assessment
from drill_utils.portfolio.front import Front
from drill_utils.portfolio.model import Model
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.solve import AUTO_TIME_LIMIT, search_front
from drill_utils.views.explorer.plans import differs_only_in_appetite

Result = Front | Exception


class Job(NamedTuple):
    """A plan to solve, and where its results go."""

    assessment: Assessment
    last: Front | None
    """An earlier frontier, which starts the search if it has the same options."""
    show: Callable[[Result, bool], None]
    """Takes each result, and whether it is final."""


class LiveSolver:
    """Calls a job's `show` with `lock` held, and never once the job is replaced."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self._cancelled = threading.Event()
        self._thread: threading.Thread | None = None

    def cancel(self) -> None:
        """Drop the jobs in hand."""
        with self.lock:
            self._cancelled.set()

    def submit(self, *jobs: Job) -> None:
        """Solve these in turn, in place of the jobs in hand."""
        with self.lock:
            self._cancelled.set()
            self._cancelled = threading.Event()
            arguments = (jobs, self._cancelled, self._thread)
            self._thread = threading.Thread(
                target=self._work, args=arguments, daemon=True
            )
            self._thread.start()

    def wait(self) -> None:
        """Return when every job is done. Do not hold `lock` meanwhile."""
        if self._thread is not None:
            self._thread.join()

    def _work(
        self,
        jobs: Sequence[Job],
        cancelled: threading.Event,
        previous: threading.Thread | None,
    ) -> None:
        # One search at a time, so the plans that a slider passed through never start.
        if previous is not None:
            previous.join()
        for job in jobs:
            if not cancelled.is_set():
                self._solve(job, cancelled)

    def _solve(self, job: Job, cancelled: threading.Event) -> None:
        def publish(result: Result, is_final: bool = False) -> None:
            with self.lock:
                if not cancelled.is_set():
                    job.show(result, is_final)

        try:
            publish(_front_of(job, cancelled, publish), True)
        except Exception as error:
            publish(error, True)  # Nobody would see it in this thread.


def _front_of(
    job: Job, cancelled: threading.Event, show_early: Callable[[Front], None]
) -> Front:
    assessment, last = job.assessment, job.last
    if last and last.proved and differs_only_in_appetite(last.assessment, assessment):
        return last.with_appetite(assessment)
    model, known = Model.of(assessment), None
    if last is not None and np.array_equal(last.model.names, model.names):
        known = last.searched
    clock = Clock(AUTO_TIME_LIMIT, cancelled)
    return search_front(
        assessment, "auto", clock, known=known, show_early=show_early, model=model
    )
