"""Solving in the background, so that the page never waits and only the newest plan is ever shown."""

import threading
from collections.abc import Callable

import numpy as np

from drill_utils.assessment.assess import Assessment
from drill_utils.portfolio.front import Front
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.solve import AUTO_TIME_LIMIT, search_front

Result = Front | Exception


class LiveSolver:
    """`show(result, is_final)` is called with `lock` held, and never for a plan that has been replaced."""

    def __init__(self, show: Callable[[Result, bool], None]) -> None:
        self.lock = threading.RLock()
        self._show = show
        self._cancelled = threading.Event()
        self._thread: threading.Thread | None = None

    def cancel(self) -> None:
        with self.lock:
            self._cancelled.set()

    def submit(self, assessment: Assessment, last: Front | None) -> None:
        """The `last` front gives the search its start, unless other wells are drilled, which may settle shares."""
        is_alike = last is not None and last.assessment.case.tables["drilled"][
            "project"
        ].equals(assessment.case.tables["drilled"]["project"])
        known = last.searched if last is not None and is_alike else None
        with self.lock:
            self._cancelled.set()
            self._cancelled = threading.Event()
            arguments = (assessment, known, self._cancelled, self._thread)
            self._thread = threading.Thread(
                target=self._solve, args=arguments, daemon=True
            )
            self._thread.start()

    def wait(self) -> None:
        if self._thread is not None:
            self._thread.join()

    def _solve(
        self,
        assessment: Assessment,
        known: np.ndarray | None,
        cancelled: threading.Event,
        previous: threading.Thread | None,
    ) -> None:
        def publish(result: Result, is_final: bool = False) -> None:
            with self.lock:
                if not cancelled.is_set():
                    self._show(result, is_final)

        # One search at a time. The plans that a dragged slider passed through are never started.
        if previous is not None:
            previous.join()
        try:
            if not cancelled.is_set():
                clock = Clock(AUTO_TIME_LIMIT, cancelled)
                publish(
                    search_front(
                        assessment, "auto", clock, known=known, show_early=publish
                    ),
                    True,
                )
        except (
            Exception
        ) as error:  # Nobody would see it in this thread, so the page shows it.
            publish(error, True)
