"""Compiling the search, or loading it from the cache, before any clock starts."""

import threading
from functools import cache

import numpy as np

from drill_utils.case.plan.plan import Plan
from drill_utils.portfolio.model import Model
from drill_utils.solvers.archive import Archive
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.compiling import showing_progress
from drill_utils.solvers.exact.bands import find_any
from drill_utils.solvers.genetic.evolution import evolve
from drill_utils.solvers.genetic.settings import Settings
from drill_utils.solvers.local_search import polish
from drill_utils.solvers.problem import problem_of

_ONE_AT_A_TIME = threading.Lock()


@cache
def warm_up() -> None:
    """Run every kernel once, on a tiny problem."""
    with _ONE_AT_A_TIME, showing_progress():
        model = Model.invented(np.arange(3.0), np.full(3, 0.5), Plan(wells=2))
        problem = problem_of(model)
        find_any(Archive(problem), Clock())
        settings = Settings(population=4, generations=1, seed_ends=False)
        run = evolve("oe-nsga2", problem, settings, 0, Clock())
        polish(run.archive, 1)
