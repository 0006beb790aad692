"""Compiling, or loading from the cache, before any clock starts."""

import gc
import os
import subprocess
import sys
import threading
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numba.core import event

from drill_utils import cores
from drill_utils.case.plan.plan import Plan
from drill_utils.portfolio.model import Model
from drill_utils.solvers.archive import Archive
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.compiling import FUNCTIONS, cache_folder
from drill_utils.solvers.exact.bands import find_any
from drill_utils.solvers.genetic.evolution import evolve
from drill_utils.solvers.genetic.local_search import polish
from drill_utils.solvers.genetic.settings import Settings
from drill_utils.solvers.problem import Problem, problem_of

_ONE_AT_A_TIME = threading.Lock()


def _tiny_problem() -> Problem:
    return problem_of(Model.invented(np.arange(3.0), np.full(3, 0.5), Plan(wells=2)))


def warm_up_heuristics() -> None:
    """Run every kernel but the exact search."""
    settings = Settings(population=4, generations=1, seed_ends=False)
    polish(evolve("oe-nsga2", _tiny_problem(), settings, 0, Clock()).archive, 1)


class _Compilation(event.Listener):
    """Does nothing unless numba starts to compile. Then it shows the progress, and puts a second core to work."""

    def __init__(self, ending: ExitStack) -> None:
        self.helper: subprocess.Popen[bytes] | None = None
        self._ending, self._has_started, self._tenths = ending, False, 0
        self._done: set[Any] = set()

    def on_start(self, _: Any) -> None:
        if self._has_started:
            return
        self._has_started = True
        self._say("Compiling the search, which happens only once:")
        self._ending.callback(self._say, "\n")
        if (
            gc.isenabled()
        ):  # Looking for garbage among numba's many objects takes a tenth of the time.
            gc.disable()
            self._ending.callback(gc.enable)
        if cores.jobs() > 1 and cache_folder() and sys.executable:
            self._start_helper()

    def on_end(self, happened: Any) -> None:
        self._done |= {happened.data["dispatcher"].py_func} & FUNCTIONS
        self.show(len(self._done) / (len(FUNCTIONS) + 1))

    def show(self, share: float) -> None:
        if self._has_started and int(10 * share) > self._tenths:
            self._tenths = int(10 * share)
            self._say(f" {self._tenths}0%")

    @staticmethod
    def _say(text: str) -> None:
        print(text, end="", file=sys.stderr, flush=True)

    def _start_helper(self) -> None:
        """It fills the cache. Whatever it fails to do is compiled here afterwards, with any error in sight."""
        code = f"import gc; gc.disable(); from {__name__} import warm_up_heuristics; warm_up_heuristics()"
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join([str(Path(__file__).parents[2]), *sys.path])
        }
        try:
            self.helper = subprocess.Popen(
                [sys.executable, "-P", "-c", code],
                env=environment,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
        except OSError:
            return
        self._ending.enter_context(self.helper)
        self._ending.callback(self.helper.kill)


@cache
def warm_up() -> None:
    """Run every kernel on a tiny problem."""
    with _ONE_AT_A_TIME, ExitStack() as ending:
        compilation = _Compilation(ending)
        with event.install_listener("numba:compile", compilation):
            find_any(Archive(_tiny_problem()), Clock())
            if compilation.helper:
                compilation.helper.wait()
            warm_up_heuristics()
        compilation.show(1)
