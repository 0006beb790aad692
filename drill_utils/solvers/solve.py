"""From a case to its efficient frontier."""

import math
import threading
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from tqdm import tqdm

from drill_utils.assessment.assess import Assessment, assess
from drill_utils.case.case import Case
from drill_utils.errors import InputError, NoPortfolioError
from drill_utils.method.metrics import hypervolume, reference_point
from drill_utils.portfolio.front import Front, Proof
from drill_utils.portfolio.model import Model
from drill_utils.solvers.archive import Archive
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.downside.heuristics import fill_frontier, raise_emv
from drill_utils.solvers.exact.bands import SLICE, find_any, polish_within, prove
from drill_utils.solvers.genetic.evolution import (
    AS_PUBLISHED,
    BASELINES,
    Evolution,
    ends_of,
    evolve,
)
from drill_utils.solvers.genetic.settings import Settings, settings_from
from drill_utils.solvers.problem import problem_of
from drill_utils.solvers.questions.conflict import Conflict, find_conflict
from drill_utils.solvers.questions.queries import WORK_TO_DECIDE, any_portfolio
from drill_utils.solvers.score.recommending import (
    BestOfFront,
    is_long,
    seek_best,
    trace_frontier,
)
from drill_utils.solvers.trials import trials_for
from drill_utils.solvers.warm_up import warm_up

METHODS = ("auto", "exact", "oe-nsga2", *BASELINES)
AUTO_TIME_LIMIT = 10.0
_SECONDS_TO_DECIDE = 120.0
_SECONDS_TO_EXPLAIN = 20.0
_DOWNSIDE_WORK = 80 * SLICE
_FEW_DRAWS = 2_000_000
"""A downside proof gets that work up to so many options times trials, and less beyond."""
_GENETIC_TERMS = 40_000_000
"""The most draws, or covariances, to add up in evaluating one population."""
_GENETIC_WORK = 20_000
"""Generations times options, so that a long list leaves time for the other searches."""


class ImpossiblePlanError(NoPortfolioError):
    """The constraints allow no portfolio. `conflict` says which, and what helps."""

    def __init__(self, conflict: Conflict) -> None:
        super().__init__(str(conflict))
        self.conflict = conflict


def require_portfolio(
    model: Model,
    cancelled: threading.Event | None = None,
    known: np.ndarray | None = None,
) -> Archive:
    """Return an archive that holds a feasible portfolio, or raise why there is none."""
    warm_up()
    archive, clock = Archive(problem_of(model)), Clock(_SECONDS_TO_DECIDE, cancelled)
    if known is not None:
        archive.add(known)
    if model.targets and not len(archive):
        chosen, proved = any_portfolio(model, clock, WORK_TO_DECIDE)
        if chosen is not None:
            archive.add(chosen)
    else:
        proved = find_any(archive, clock) is not None
    if not proved and clock.stopped_by:
        raise NoPortfolioError(
            f"{clock.stopped_by} ended the search before it found a portfolio or "
            "proved that there is none. Loosen the tightest constraints."
        )
    if not len(archive):
        conflict = find_conflict(model, Clock(_SECONDS_TO_EXPLAIN, cancelled), proved)
        raise ImpossiblePlanError(conflict)
    return archive


def _unproved(archive: Archive, stopped_by: str = "") -> Proof:
    return Proof(False, np.zeros(len(archive), bool), stopped_by=stopped_by)


def _settings_for(
    model: Model, method: str, given: Mapping[str, Any] | None
) -> Settings:
    """Complete the genetic search's settings with this method's defaults."""
    defaults: dict[str, Any] = {}
    if method in BASELINES:
        defaults |= AS_PUBLISHED
    if method == "auto":
        usual, size = Settings(), len(model.emv)
        defaults["stall"] = 10
        defaults["generations"] = min(usual.generations, _GENETIC_WORK // size)
        terms = len(model.covariance) if model.plan.risk == "outcome" else 0
        if model.needs_scenarios:
            terms = model.scenarios.count
        if terms:  # Then each portfolio is dear to evaluate.
            affordable = _GENETIC_TERMS // (size * terms)
            defaults["population"] = min(usual.population, max(8, affordable))
    return settings_from(defaults | dict(given or {}))


def _run_genetic(
    method: str,
    archive: Archive,
    settings: Settings,
    seed: int,
    clock: Clock,
    progress: bool,
) -> Evolution:
    """Run one genetic search alone, with a progress bar."""
    ends = None
    if archive.problem.is_simulated and settings.seed_ends:
        ends = ends_of(archive, clock)
    with tqdm(
        total=settings.generations, desc=method, unit="generation", disable=not progress
    ) as bar:
        reference = None

        def report(run: Evolution) -> None:
            nonlocal reference
            points = run.history[-1]
            if progress and len(points):
                if reference is None:
                    reference = reference_point(points)
                volume = f"{hypervolume(points, reference):.4g}"
                bar.set_postfix(points=len(points), hypervolume=volume, refresh=False)
            if len(run.history) > 1:
                bar.update()

        run = evolve(method, archive.problem, settings, seed, clock, report, ends=ends)
    if not len(run.archive):
        raise NoPortfolioError(
            f"{method} found no portfolio within the constraints, though one exists. "
            "Use the method 'auto'."
        )
    return run


class _FrontSearch:
    """The stages of `auto` and `exact`: the best score, then the rest, then a proof."""

    def __init__(
        self,
        assessment: Assessment,
        model: Model,
        method: str,
        clock: Clock,
        show_early: Callable[[Front], None] | None,
    ) -> None:
        self._assessment, self._model, self._method = assessment, model, method
        self._clock, self._show_early, self._next_showing = clock, show_early, 0.4
        self._best = BestOfFront()
        # Within the default time, work ends a downside search, so that it repeats.
        self._is_brief = method == "auto" and clock.limit <= AUTO_TIME_LIMIT

    def front(self, archive: Archive, proof: Proof, history: list[np.ndarray]) -> Front:
        """Build the result from what has been found."""
        reference = reference_point(archive.points)
        return Front(
            self._assessment,
            tuple(hypervolume(points, reference) for points in history),
            self._model,
            archive.portfolios,
            proof,
            self._method,
            self._best,
            self._best.cuts,
        )

    def run(self, archive: Archive, settings: Settings, progress: bool) -> Front:
        """Go through the stages, from an archive that holds a feasible portfolio."""
        model, clock = self._model, self._clock
        finds = archive.portfolios[:0]
        if model.plan.risk == "downside":
            self._best, finds = seek_best(model, archive, clock)
        if is_long(model):
            archive.add(finds)
            self._show(archive)
            trace_frontier(model, archive, self._best.cuts, clock)
        is_traced = is_long(model) and self._is_brief
        if model.needs_scenarios and not is_traced:
            fill_frontier(model, archive, clock, lambda: self._show(archive, finds))

        if self._method != "auto":
            settings = Settings(generations=0)
        problem, seed = archive.problem, model.plan.seed
        run = evolve("oe-nsga2", problem, settings, seed, clock, known=archive)
        archive.add(run.archive.portfolios)
        archive.add(finds)
        polish_within(archive, SLICE * (20 if model.needs_scenarios else 1), clock)
        if is_traced:
            return self.front(
                archive, _unproved(archive, clock.stopped_by), run.history
            )
        return self.front(archive, self._prove(archive, progress), run.history)

    def _show(self, archive: Archive, finds: np.ndarray | None = None) -> None:
        """Hand over the frontier as it stands, ever less often."""
        if not self._show_early or self._clock.elapsed <= self._next_showing:
            return
        shown = archive
        if finds is not None:
            shown = Archive(archive.problem)
            shown.add(np.vstack([archive.portfolios, finds[:1]]))
        early = self.front(shown, _unproved(shown), [])
        if early.eligible.any():
            self._show_early(early)
        self._next_showing = 2 * self._clock.elapsed + 0.5

    def _prove(self, archive: Archive, progress: bool) -> Proof:
        work, model = math.inf, self._model
        if self._is_brief and model.plan.risk == "downside":
            # With many draws each step is dear, and the frontier seldom changes.
            draws = len(model.emv) * model.scenarios.count
            work = _DOWNSIDE_WORK * min(1, _FEW_DRAWS / draws)
        with tqdm(
            total=1.0,
            bar_format="Proving {l_bar}{bar}| {elapsed}{postfix}",
            disable=not progress,
            delay=1,
            leave=False,
        ) as bar:

            def report(fraction: float) -> None:
                bar.set_postfix(portfolios=len(archive), refresh=False)
                bar.update(fraction - bar.n)
                self._show(archive)

            bar.miniters = 0
            return prove(archive, self._clock, report, work)


def search_front(
    assessment: Assessment,
    method: str,
    clock: Clock,
    settings: Mapping[str, Any] | None = None,
    *,
    progress: bool = False,
    known: np.ndarray | None = None,
    show_early: Callable[[Front], None] | None = None,
    model: Model | None = None,
) -> Front:
    """Find the efficient frontier within the clock's limit.

    `known` portfolios start the search where they are still feasible. `show_early` is
    given the frontier so far while a search runs long.
    """
    model = model or Model.of(assessment)
    parameters = _settings_for(model, method, settings)
    archive = require_portfolio(model, clock.cancelled, known)
    search = _FrontSearch(assessment, model, method, clock, show_early)
    if method in ("auto", "exact"):
        front = search.run(archive, parameters, progress)
    else:
        if model.targets and parameters.seed_ends:
            raise_emv(model, archive, archive.portfolios[-1], clock)
        run = _run_genetic(
            method, archive, parameters, model.plan.seed, clock, progress
        )
        proof = _unproved(run.archive, run.stopped_by)
        front = search.front(run.archive, proof, run.history)
    front.require_eligible()
    return front


def solve(
    case: Case | Assessment,
    method: str = "auto",
    seed: int | None = None,
    *,
    time_limit: float | None = None,
    settings: Mapping[str, Any] | None = None,
    progress: bool = False,
) -> Front:
    """Find the portfolios that no other beats on both EMV and risk, and recommend one.

    Ctrl-C ends the search with what it has found.

    Parameters
    ----------
    case : Case or Assessment
        What to solve. A case is assessed first.
    method : str
        "auto" searches and then proves. "exact" goes on until it has a proof.
        "oe-nsga2" is the search of Min et al. (2026), and the others are its rivals.
    seed : int, optional
        Replaces the plan's seed.
    time_limit : float, optional
        Seconds for the search. The default is 10 for "auto", and otherwise none.
    settings : dict, optional
        Parameters of the genetic search, such as `{"generations": 100}`.
    progress : bool
        Whether to show a progress bar.

    Returns
    -------
    Front
        The efficient frontier, with money in the plan's currency.

    Raises
    ------
    NoPortfolioError
        If no portfolio meets the constraints, or none reaches `appetite.bad_year`.
    """
    if method not in METHODS:
        raise InputError(
            f"method '{method}' is not known. Use one of: {', '.join(METHODS)}."
        )
    if time_limit is not None and (math.isnan(time_limit) or time_limit <= 0):
        raise InputError(
            f"a time limit of {time_limit:g} s cannot be used. "
            "Give more than 0 seconds."
        )
    if isinstance(case, Assessment) and seed not in (None, case.case.plan.seed):
        case = case.case
    assessment = case if isinstance(case, Assessment) else assess(case, seed=seed)
    warm_up()
    model = Model.of(assessment)
    trials_for(model)  # Drawing is part of assessing, which the limit does not cover.
    if method == "auto" and time_limit is None:
        time_limit = AUTO_TIME_LIMIT
    clock = Clock(time_limit)
    with clock.catching_interrupts():
        return search_front(
            assessment, method, clock, settings, progress=progress, model=model
        )
