"""Proofs on 178 real prospects, against one run of NSGA-II, and on two cores against one."""

import os
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd

from benchmarks.common import plain_nsga2, problem_for, require, row, shared, timed
from drill_utils import Case, load_case, solve
from drill_utils.cores import JOBS_VARIABLE
from drill_utils.solvers.warm_up import warm_up

_LEAST_PLAY_CHANCE = 0.6
"""Each play is given this chance, or that of its best prospect if that is higher."""


def _proved_on(cores: int, case: Case) -> tuple[float, Any]:
    with mock.patch.dict(os.environ, {JOBS_VARIABLE: str(cores)}):
        return timed(lambda _: solve(case, time_limit=120))


def _compare(
    name: str, case: Case, most_runs: float, *, also_on_one_core: bool = False
) -> None:
    problem = problem_for(case)
    (seconds, front), pymoo = (
        _proved_on(2, case),
        timed(lambda seed: plain_nsga2(problem, seed))[0],
    )
    speed_up = ""
    if also_on_one_core:
        alone, same = _proved_on(1, case)
        speed_up = f"{alone / seconds:.2f}"
        require(
            f"{name}: the same on one core",
            np.array_equal(same.portfolios, front.portfolios),
        )
        require(f"{name}: 1.6 times faster on two cores", alone >= 1.6 * seconds)
    row(
        name,
        len(front),
        f"{seconds:.1f}",
        f"{pymoo:.1f}",
        f"{seconds / pymoo:.2f}",
        speed_up,
    )
    require(
        f"{name}: proved within {most_runs:g} pymoo runs",
        front.proved and seconds <= most_runs * pymoo,
    )


def main() -> None:
    if not (folder := shared("norway_large")):
        return
    warm_up()
    best = (
        pd.read_csv(folder / "projects.csv")
        .groupby("play")["pos"]
        .max()
        .clip(lower=_LEAST_PLAY_CHANCE)
    )
    plays = {play: {"chance": chance} for play, chance in best.items()}
    outcome = {"risk": "outcome"}
    row(
        "178 prospects",
        "Points",
        "Proved on two cores, s",
        "NSGA-II, s",
        "Runs",
        "Over one core",
        is_header=True,
    )
    _compare("spread", load_case(folder), 1)
    _compare("outcome", load_case(folder, outcome), 1)
    correlated = load_case(folder, outcome | {"play_correlation": 0.3})
    _compare("outcome, play correlation 0.3", correlated, 10, also_on_one_core=True)
    _compare("outcome, play chances", load_case(folder, outcome | {"plays": plays}), 10)
