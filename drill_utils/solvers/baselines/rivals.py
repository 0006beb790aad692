"""The paper's six rivals, from pymoo, on the same model."""

import contextlib
import io
import warnings
from collections.abc import Iterator
from functools import cache
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted
from pymoo.core.population import Population
from pymoo.core.problem import Problem as PymooProblem
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.selection.tournament import TournamentSelection
from pymoo.optimize import minimize

from drill_utils.solvers.compiling import cache_folder
from drill_utils.solvers.genetic.operators import obeying
from drill_utils.solvers.genetic.scoring import Scorer
from drill_utils.solvers.genetic.settings import (
    CROSSOVER_PROBABILITY,
    FLIP_PROBABILITY,
    Settings,
)
from drill_utils.solvers.links import has_ties
from drill_utils.solvers.problem import Problem


class _Adapter(PymooProblem):
    """Objectives are divided by their natural sizes, because RVEA does not scale them itself."""

    def __init__(self, problem: Problem) -> None:
        # Two-point crossover needs three positions; the spare ones are ignored.
        super().__init__(
            n_var=max(len(problem.emv), 3),
            n_obj=2,
            n_ieq_constr=1,
            xl=0,
            xu=1,
            vtype=bool,
        )
        self.problem, self.score = problem, Scorer(problem)
        squares = problem.value**2 if problem.is_spread else problem.variance
        self.sizes = np.array(
            [-(np.abs(problem.emv).sum() or 1), np.sqrt(squares.sum()) or 1]
        )

    def portfolios(self, x: np.ndarray) -> np.ndarray:
        """Flipping single genes would hardly ever move a whole group, so they are wishes, which the rules settle."""
        wishes = np.array(x[:, : len(self.problem.emv)], bool)
        if not has_ties(self.problem.links, wishes.shape[1]):
            return wishes
        return obeying(
            self.problem._replace(well_target=-1),
            wishes,
            Settings(),
            np.random.default_rng(0),
        )

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
        scores = self.score(self.portfolios(x))
        out["F"], out["G"] = scores[:, :2] / self.sizes, scores[:, 2:]


def _seeded_tournament(by_niche: bool) -> TournamentSelection:
    """The tournaments of NSGA-III and U-NSGA-III, whose own break ties with an unseeded generator."""

    def winners(
        population: Any, pairs: np.ndarray, random_state: np.random.Generator, **_: Any
    ) -> np.ndarray:
        violation, chosen = population.get("CV")[:, 0], []
        for (one, other), toss in zip(
            pairs, random_state.random(len(pairs)), strict=True
        ):
            keys = [(violation[one],), (violation[other],)]
            feasible = violation[one] == violation[other] == 0
            if (
                by_niche
                and feasible
                and population[one].get("niche") == population[other].get("niche")
            ):
                keys = [
                    tuple(population[member].get("rank", "dist_to_niche"))
                    for member in (one, other)
                ]
            chosen.append(
                one
                if (toss < 0.5 if keys[0] == keys[1] else keys[0] < keys[1])
                else other
            )
        return np.array(chosen)[:, None]

    return TournamentSelection(func_comp=winners)


@cache
def _age_variants() -> dict[str, Any]:
    """pymoo would compile their code again in every process, which takes longer than fifty short runs."""
    from pymoo.algorithms.moo import age, age2

    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, str(cache_folder())
    try:
        for owner in (
            (age, age2, age.AGEMOEASurvival, age2.AGEMOEA2Survival)
            if cache_folder()
            else ()
        ):
            for function in filter(
                is_jitted, [getattr(owner, name) for name in vars(owner)]
            ):
                function.enable_caching()
    finally:
        config.CACHE_DIR = usual
    return {"agemoea": age.AGEMOEA, "agemoea2": age2.AGEMOEA2}


def _algorithm(method: str, first: np.ndarray) -> Any:
    count = len(first)
    common = {
        "pop_size": count,
        "sampling": first,
        "crossover": TwoPointCrossover(prob=CROSSOVER_PROBABILITY),
        "mutation": BitflipMutation(prob=1.0, prob_var=FLIP_PROBABILITY),
        "eliminate_duplicates": True,
    }

    def directions(number: int) -> np.ndarray:
        return np.column_stack([np.linspace(0, 1, number), np.linspace(1, 0, number)])

    if method == "nsga2":
        from pymoo.algorithms.moo.nsga2 import NSGA2

        return NSGA2(**common)
    if method in ("nsga3", "unsga3"):
        from pymoo.algorithms.moo.nsga3 import NSGA3

        # U-NSGA-III is NSGA-III with a tournament within niches.
        is_unified = method == "unsga3"
        return NSGA3(
            directions(count - is_unified),
            selection=_seeded_tournament(is_unified),
            **common,
        )
    if method.startswith("age"):
        return _age_variants()[method](**common)
    from pymoo.algorithms.moo.rvea import RVEA

    return RVEA(directions(count), alpha=2.0, adapt_freq=0.1, **common)


def plain_nsga2(problem: Problem, seed: int) -> None:
    """The benchmarks' yardstick: pymoo's own loop at 100 × 500, with our evaluation and none of our bookkeeping."""
    adapter = _Adapter(problem)
    first = np.random.default_rng(seed).random((100, adapter.n_var)) < 0.5
    minimize(adapter, _algorithm("nsga2", first), ("n_gen", 500), seed=seed)


@contextlib.contextmanager
def _quietly() -> Iterator[None]:
    """pymoo prints advice to standard output, where the front goes, and divides by empty ranges."""
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


def generations(
    method: str, problem: Problem, settings: Settings, seed: int, starts: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]]:
    """The same as `oe_nsga2.generations` gives. On a very small problem it may end early, with what it has."""
    adapter = _Adapter(problem)
    first = (
        np.random.default_rng([seed, 1]).random((settings.population, adapter.n_var))
        < 0.5
    )
    first[: len(starts), : starts.shape[1]] = starts
    with _quietly():
        algorithm = _algorithm(method, first)
        algorithm.setup(
            adapter, termination=("n_gen", settings.generations + 1), seed=seed
        )
    while algorithm.has_next():
        with _quietly():
            offspring = algorithm.ask()
            if offspring is None or not len(offspring):
                return
            algorithm.evaluator.eval(adapter, offspring, algorithm=algorithm)
            try:
                algorithm.tell(offspring)
            except (
                ZeroDivisionError
            ):  # AGE-MOEA-II cannot measure distances on some fronts of a few points.
                algorithm.pop = Population.merge(algorithm.pop, offspring)
                algorithm.termination.terminate()
                algorithm.termination.update(algorithm)
        children, population = (
            adapter.portfolios(offspring.get("X")),
            adapter.portfolios(algorithm.pop.get("X")),
        )
        yield children, adapter.score(children), population, adapter.score(population)
