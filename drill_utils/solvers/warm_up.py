"""Compiling, or loading from the cache, before any clock starts."""

import sys
import threading
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numba.core import event

from drill_utils.case.plan import Plan
from drill_utils.portfolio.model import Model
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.genetic.evolution import evolve
from drill_utils.solvers.genetic.local_search import polish
from drill_utils.solvers.genetic.settings import Settings
from drill_utils.solvers.problem import problem_of

_ONE_AT_A_TIME = threading.Lock()


class _Announcer(event.Listener):
    has_spoken = False

    def on_start(self, _: Any) -> None:
        if not self.has_spoken:
            self.has_spoken = True
            print(
                "Compiling the search. This happens once and takes up to half a minute.",
                file=sys.stderr,
                flush=True,
            )

    def on_end(self, _: Any) -> None:
        """Nothing more to say."""


@cache
def warm_up() -> None:
    """Run every kernel on a tiny problem."""
    projects = pd.DataFrame({"name": ["a", "b", "c"], "npv": np.arange(3.0)}).assign(
        kind="trap", region="", play="", cost=1.0, pos=0.5, wells=1, mandatory=False, npv_sd=0.0
    )
    problem = problem_of(Model.of(projects, Plan(wells=2)))
    with _ONE_AT_A_TIME, event.install_listener("numba:compile", _Announcer()):
        polish(evolve("oe-nsga2", problem, Settings(population=4, generations=1), 0, Clock()).archive, 1)
