"""The six rivals in Min et al. (2026), from pymoo, on the same model."""

import contextlib
import io
import warnings
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
from pymoo.core.population import Population
from pymoo.core.problem import Problem as PymooProblem
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.selection.tournament import TournamentSelection

from drill_utils.solvers.compiling import keep_on_disk
from drill_utils.solvers.genetic.breeding import obeying
from drill_utils.solvers.genetic.settings import (
    CROSSOVER_PROBABILITY,
    FLIP_PROBABILITY,
    Settings,
)
from drill_utils.solvers.links import has_ties
from drill_utils.solvers.problem import Problem, Scorer


class Adapter(PymooProblem):
    """Our problem as pymoo's, with the objectives scaled, as RVEA does not do that."""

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
        """Turn lines of genes into portfolios.

        Flipping single genes would hardly ever move a whole group of projects. So the
        genes are taken as wishes, which the rules between projects then settle.
        """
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
    """Build the tournament of NSGA-III or U-NSGA-III. pymoo's break ties unseeded."""

    def winners(
        population: Any, pairs: np.ndarray, random_state: np.random.Generator, **_: Any
    ) -> np.ndarray:
        violation = population.get("CV")[:, 0]
        tosses = random_state.random(len(pairs))
        chosen = []
        for pair, toss in zip(pairs, tosses, strict=True):
            one, other = population[pair[0]], population[pair[1]]
            keys = [(violation[member],) for member in pair]
            are_feasible = not violation[pair].any()
            if by_niche and are_feasible and one.get("niche") == other.get("niche"):
                keys = [
                    tuple(each.get("rank", "dist_to_niche")) for each in (one, other)
                ]
            first_wins = toss < 0.5 if keys[0] == keys[1] else keys[0] < keys[1]
            chosen.append(pair[0] if first_wins else pair[1])
        return np.array(chosen)[:, None]

    return TournamentSelection(func_comp=winners)


@cache
def _age_variants() -> dict[str, Any]:
    """Load the two AGE-MOEAs, with their compiled code kept between processes.

    Compiling it again in each would take longer than fifty short runs.
    """
    from pymoo.algorithms.moo import age, age2

    for owner in (age, age2, age.AGEMOEASurvival, age2.AGEMOEA2Survival):
        keep_on_disk(getattr(owner, name) for name in list(vars(owner)))
    return {"agemoea": age.AGEMOEA, "agemoea2": age2.AGEMOEA2}


def algorithm_for(method: str, first: np.ndarray) -> Any:
    """Set up one of pymoo's algorithms as the paper does, from its first population."""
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
            directions(count - 1 if is_unified else count),
            selection=_seeded_tournament(is_unified),
            **common,
        )
    if method.startswith("age"):
        return _age_variants()[method](**common)
    from pymoo.algorithms.moo.rvea import RVEA

    return RVEA(directions(count), alpha=2.0, adapt_freq=0.1, **common)


@contextlib.contextmanager
def _quietly() -> Iterator[None]:
    """Silence pymoo, which prints advice where our table goes, and divides by zero."""
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


def generations(
    method: str, problem: Problem, settings: Settings, seed: int, starts: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]]:
    """Yield each generation's children and population, each with its scores.

    On a very small problem it may end early, with what it has.
    """
    adapter = Adapter(problem)
    first = (
        np.random.default_rng([seed, 1]).random((settings.population, adapter.n_var))
        < 0.5
    )
    first[: len(starts), : starts.shape[1]] = starts
    with _quietly():
        algorithm = algorithm_for(method, first)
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
            except ZeroDivisionError:
                # AGE-MOEA-II cannot measure distances on some frontiers of few points.
                algorithm.pop = Population.merge(algorithm.pop, offspring)
                algorithm.termination.terminate()
                algorithm.termination.update(algorithm)
        children = adapter.portfolios(offspring.get("X"))
        population = adapter.portfolios(algorithm.pop.get("X"))
        yield children, adapter.score(children), population, adapter.score(population)
