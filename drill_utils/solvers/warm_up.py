"""Compiling the search, or loading it from the cache, before any clock starts."""

import sys
import threading
from functools import cache
from typing import Any

import numpy as np
from numba.core import event

from drill_utils.case.plan.plan import Plan
from drill_utils.portfolio.model import Model
from drill_utils.solvers.archive import Archive
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.compiling import FUNCTIONS
from drill_utils.solvers.exact.bands import find_any
from drill_utils.solvers.genetic.evolution import evolve
from drill_utils.solvers.genetic.local_search import polish
from drill_utils.solvers.genetic.settings import Settings
from drill_utils.solvers.problem import problem_of

_ONE_AT_A_TIME = threading.Lock()


class _ProgressLine(event.Listener):
    """Shows how far compiling has come. It is silent if the cache has it all."""

    def __init__(self) -> None:
        self._has_started = False
        self._tenths_shown = 0
        self._compiled: set[Any] = set()

    def on_start(self, _: Any) -> None:
        """Announce the first function that numba compiles."""
        if not self._has_started:
            self._has_started = True
            self._say("Preparing the search for this computer, which is done once:")

    def on_end(self, happened: Any) -> None:
        """Show each further tenth of our functions that is compiled."""
        function = happened.data["dispatcher"].py_func
        if function in FUNCTIONS:
            self._compiled.add(function)
        tenths = 10 * len(self._compiled) // (len(FUNCTIONS) + 1)
        if tenths > self._tenths_shown:
            self._tenths_shown = tenths
            self._say(f" {tenths}0%")

    def finish(self) -> None:
        """End the line, if there is one."""
        if self._has_started:
            self._say(" 100%\n")

    @staticmethod
    def _say(text: str) -> None:
        print(text, end="", file=sys.stderr, flush=True)


@cache
def warm_up() -> None:
    """Run every kernel once, on a tiny problem."""
    progress = _ProgressLine()
    with _ONE_AT_A_TIME, event.install_listener("numba:compile", progress):
        model = Model.invented(np.arange(3.0), np.full(3, 0.5), Plan(wells=2))
        problem = problem_of(model)
        find_any(Archive(problem), Clock())
        settings = Settings(population=4, generations=1, seed_ends=False)
        run = evolve("oe-nsga2", problem, settings, 0, Clock())
        polish(run.archive, 1)
    progress.finish()
