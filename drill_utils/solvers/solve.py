"""From a case to its front."""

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
from drill_utils.solvers.downside.draws import years_for
from drill_utils.solvers.downside.steering import raise_emv, sweep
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
from drill_utils.solvers.score.recommending import BestOfFront, seek_best
from drill_utils.solvers.warm_up import warm_up

METHODS = ("auto", "exact", "oe-nsga2", *BASELINES)
AUTO_TIME_LIMIT = 10.0
_SECONDS_TO_DECIDE = 120.0
_SECONDS_TO_EXPLAIN = 20.0
_DOWNSIDE_WORK = 80 * SLICE
_FEW_DRAWS = 2_000_000
_GENETIC_DRAWS = 40_000_000
_GENETIC_WORK = 20_000
"""Generations times projects, so that on a long list the genetic search leaves time for the rest."""


class ImpossiblePlanError(NoPortfolioError):
    def __init__(self, conflict: Conflict) -> None:
        super().__init__(str(conflict))
        self.conflict = conflict


def require_portfolio(
    model: Model,
    cancelled: threading.Event | None = None,
    known: np.ndarray | None = None,
) -> Archive:
    """An archive that holds a feasible portfolio, or an error that says why there is none."""
    warm_up()
    archive, clock = Archive(problem_of(model)), Clock(_SECONDS_TO_DECIDE, cancelled)
    if known is not None:
        archive.add(known)
    if model.targets and not len(archive):
        chosen, proved = any_portfolio(model, clock, WORK_TO_DECIDE)
        archive.add(np.empty((0, len(model.emv))) if chosen is None else chosen)
    else:
        proved = find_any(archive, clock) is not None
    if not proved and clock.stopped_by:
        raise NoPortfolioError(
            f"{clock.stopped_by} ended the search before it found a portfolio or proved that "
            "there is none. Loosen the tightest bounds."
        )
    if not len(archive):
        raise ImpossiblePlanError(
            find_conflict(model, Clock(_SECONDS_TO_EXPLAIN, cancelled), proved)
        )
    return archive


def _unproved(archive: Archive, stopped_by: str = "") -> Proof:
    return Proof(False, np.zeros(len(archive), bool), stopped_by=stopped_by)


def _work_on_proof(model: Model, method: str, clock: Clock) -> float:
    """Within the default time a downside proof is given up by its work, not the clock, so that the front repeats.

    With many draws each step is dear and the proof far off, while the front found by then seldom changes.
    """
    if (
        model.plan.risk != "downside"
        or method != "auto"
        or clock.limit > AUTO_TIME_LIMIT
    ):
        return math.inf
    return _DOWNSIDE_WORK * min(
        1, _FEW_DRAWS / (len(model.emv) * model.scenarios.count)
    )


def _run_genetic(
    method: str,
    archive: Archive,
    settings: Settings,
    seed: int,
    clock: Clock,
    progress: bool,
) -> Evolution:
    ends = (
        ends_of(archive, clock)
        if archive.problem.is_simulated and settings.seed_ends
        else None
    )
    with tqdm(
        total=settings.generations, desc=method, unit="generation", disable=not progress
    ) as bar:
        reference: list[np.ndarray] = []

        def report(run: Evolution) -> None:
            points = run.history[-1]
            if progress and len(points):
                reference[:] = reference or [reference_point(points)]
                bar.set_postfix(
                    points=len(points),
                    hypervolume=f"{hypervolume(points, reference[0]):.4g}",
                    refresh=False,
                )
            bar.update(len(run.history) > 1)

        run = evolve(method, archive.problem, settings, seed, clock, report, ends=ends)
    if not len(run.archive):
        raise NoPortfolioError(
            f"{method} found no feasible portfolio, though one exists. Use the method 'auto'."
        )
    return run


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
    """`known` portfolios start the search where still feasible; `show_early` gets fronts while it runs long."""
    plan = assessment.case.plan
    model = model or Model.of(assessment)
    defaults: Mapping[str, Any] = AS_PUBLISHED if method in BASELINES else {}
    if method == "auto":
        defaults = {
            "stall": 10,
            "generations": min(Settings().generations, _GENETIC_WORK // len(model.emv)),
        }
        if model.needs_scenarios:  # Each portfolio is dear to score, and the stand-ins have found the front already.
            population = min(
                Settings().population,
                max(8, _GENETIC_DRAWS // (len(model.emv) * model.scenarios.count)),
            )
            defaults = {**defaults, "population": population}
    parameters = settings_from({**defaults, **(settings or {})})
    archive = require_portfolio(model, clock.cancelled, known)

    best = BestOfFront()

    def front(archive: Archive, proof: Proof, history: list[np.ndarray]) -> Front:
        reference = reference_point(archive.points)
        volumes = tuple(hypervolume(points, reference) for points in history)
        found = archive.portfolios
        return Front(assessment, volumes, model, found, proof, method, best, best.cuts)

    def final(archive: Archive, proof: Proof, history: list[np.ndarray]) -> Front:
        result = front(archive, proof, history)
        result.require_eligible()
        return result

    next_showing = 0.4

    def show() -> None:
        nonlocal next_showing
        if show_early and clock.elapsed > next_showing:
            early = front(archive, _unproved(archive), [])
            if early.eligible.any():
                show_early(early)
            next_showing = 2 * clock.elapsed + 0.5

    if method not in ("auto", "exact"):
        if model.targets and parameters.seed_ends:
            raise_emv(model, archive, archive.portfolios[-1], clock)
        run = _run_genetic(method, archive, parameters, plan.seed, clock, progress)
        return final(run.archive, _unproved(run.archive, run.stopped_by), run.history)

    if plan.risk == "downside":
        best = seek_best(model, archive, clock)
    if model.needs_scenarios:
        sweep(model, archive, clock, show)
    start = parameters if method == "auto" else Settings(generations=0)
    run = evolve("oe-nsga2", archive.problem, start, plan.seed, clock, known=archive)
    archive.add(run.archive.portfolios)
    polish_within(archive, SLICE * (20 if model.needs_scenarios else 1), clock)
    with tqdm(
        total=1.0,
        bar_format="Proving {l_bar}{bar}| {elapsed}{postfix}",
        disable=not progress,
        delay=1,
        leave=False,
    ) as bar:

        def report(share: float) -> None:
            bar.set_postfix(portfolios=len(archive), refresh=False)
            bar.update(share - bar.n)
            show()

        bar.miniters = 0
        proof = prove(archive, clock, report, _work_on_proof(model, method, clock))
    return final(archive, proof, run.history)


def solve(
    case: Case | Assessment,
    method: str = "auto",
    seed: int | None = None,
    *,
    time_limit: float | None = None,
    settings: Mapping[str, Any] | None = None,
    progress: bool = False,
) -> Front:
    """Find the portfolios that no other beats on both EMV and risk. A case is assessed first.

    `method` is `auto` (search, then prove, for 10 s unless `time_limit` says otherwise), `exact`,
    `oe-nsga2` or a baseline. `seed` replaces the plan's. `settings` holds the genetic search's parameters.
    Ctrl-C ends the search with what it has. Raises `NoPortfolioError` if there is no portfolio to return.
    """
    if method not in METHODS:
        raise InputError(
            f"method '{method}' is not known. Use one of: {', '.join(METHODS)}."
        )
    if time_limit is not None and (math.isnan(time_limit) or time_limit <= 0):
        raise InputError(
            f"a time limit of {time_limit:g} s cannot be used. Give more than 0 seconds."
        )
    if isinstance(case, Assessment) and seed not in (None, case.case.plan.seed):
        case = case.case
    assessment = case if isinstance(case, Assessment) else assess(case, seed=seed)
    warm_up()
    model = Model.of(assessment)
    years_for(
        model
    )  # Drawing the scenarios is part of assessing, which the time limit does not cover.
    clock = Clock(
        AUTO_TIME_LIMIT if method == "auto" and time_limit is None else time_limit
    )
    with clock.catching_interrupts():
        return search_front(
            assessment, method, clock, settings, progress=progress, model=model
        )
