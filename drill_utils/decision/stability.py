"""How well a portfolio holds up when its chances and values are drawn again."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from drill_utils.assessment.assess import Assessment
from drill_utils.assessment.sampling import stream
from drill_utils.decision.explanations import starting_points, work_each
from drill_utils.portfolio.constraints import constraints_of
from drill_utils.portfolio.front import Front
from drill_utils.portfolio.model import Model
from drill_utils.portfolio.targets import mean_rows
from drill_utils.solvers.questions.queries import most_emv

REDRAWS = 50
ASSUMED_STRENGTH = 40
ASSUMED_VALUE_RANGE = 0.25
"""A single number has no distribution, so these two stand in for one."""


@dataclass(frozen=True, eq=False)
class Stability:
    """A portfolio against the best of its own risk, over redraws of the estimates."""

    redraws: pd.DataFrame
    """For each: whether it is still `feasible`, its `emv`, and the `best_emv`."""
    kept: np.ndarray
    """For each option, the fraction of the redraws' best portfolios that hold it."""
    assumed_chances: int
    assumed_values: int


def redrawn(assessment: Assessment, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Draw each project's chance, and the change in its NPV, a line for each redraw.

    A drilled well's result stands.
    """
    chances, changes = np.empty((2, count, len(assessment.table)))
    for position, project in enumerate(assessment.table.itertuples()):
        random = stream(assessment.case.plan.seed, project.name, "stability")
        if not 0 < project.pos < 1:
            chances[:, position] = project.pos
        elif project.pos_source == "derived":
            draws = assessment.prospects[project.name].gpos_draws()
            drawn = random.choice(draws, count) * project.pos / draws.mean()
            chances[:, position] = drawn.clip(max=1)
        else:
            successes = ASSUMED_STRENGTH * project.pos
            failures = ASSUMED_STRENGTH * (1 - project.pos)
            chances[:, position] = random.beta(successes, failures, count)
        if _has_npv_range(assessment, project):
            draws = assessment.prospects[project.name].draws("npv")
            changes[:, position] = random.choice(draws, count) - draws.mean()
        else:
            reach = project.npv * ASSUMED_VALUE_RANGE
            changes[:, position] = reach * random.triangular(-1, 0, 1, count)
    return chances, changes


def assumed_counts(assessment: Assessment) -> tuple[int, int]:
    """Count the chances, and the NPVs, whose distributions the redraws assume."""
    table = assessment.table
    ranges = sum(_has_npv_range(assessment, project) for project in table.itertuples())
    return int((table["pos_source"] == "given").sum()), len(table) - ranges


def _has_npv_range(assessment: Assessment, project: Any) -> bool:
    return (
        project.npv_source == "derived"
        and "npv" in assessment.prospects[project.name].estimates
    )


def redrawn_chances(front: Front, chances: np.ndarray) -> np.ndarray:
    """Give each option's chance, from each project's.

    An option that waits for a success keeps its ratio to its project's chance.
    """
    model = front.model
    stated = front.assessment.table["pos"].to_numpy(float)[model.links.project]
    own = model.projects["pos"].to_numpy(float)
    ratio = np.divide(own, stated, out=np.ones(len(own)), where=stated > 0)
    return np.asarray((chances[model.links.project] * ratio).clip(max=1))


def redrawn_payoffs(front: Front, changes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Give what each option's whole project pays on success, and on failure.

    `changes` holds the change in each project's NPV.
    """
    model, payoffs = front.model, front.assessment.payoffs
    project = model.links.project
    gain = (payoffs.price_chances @ payoffs.gain)[project] + changes[project]
    failure = payoffs.failure[project]
    if model.plan.emv == "by-stage":  # Then a failed appraisal loses its NPV.
        is_appraisal = model.projects["kind"].to_numpy() == "appraisal"
        failure = np.where(is_appraisal, failure - changes[project], failure)
    return gain, failure


def _redrawn_model(front: Front, chances: np.ndarray, changes: np.ndarray) -> Model:
    """Change the chances and mean values. The uncertainty in money stays as planned."""
    model = front.model
    if model.plan.risk == "downside":
        # No portfolio may match the planned downside, which would leave no rival.
        model = model.measured_by("outcome")
    project, weight = model.links.project, model.options.weight
    chance = redrawn_chances(front, chances)
    gain, failure = redrawn_payoffs(front, changes)
    emv = weight * (chance * gain + (1 - chance) * failure)
    npv = model.projects["npv"].to_numpy() + weight * changes[project]
    options = model.projects.assign(pos=chance, npv=npv, emv=emv)
    rows = (*constraints_of(options, model.plan), *mean_rows(options, model.plan))
    moved = {row.key: row for row in rows if row.kind != "forced"}
    return replace(
        model,
        projects=options,
        emv=emv,
        risked_npv=npv * chance,
        constraints=tuple(moved.get(row.key, row) for row in model.constraints),
    )


def stability(front: Front, chosen: np.ndarray, count: int = REDRAWS) -> Stability:
    """Redraw the estimates, and each time find the most EMV at the portfolio's risk."""
    known, rows, best = starting_points(front, chosen), [], []
    for chances, changes in zip(*redrawn(front.assessment, count), strict=True):
        model = _redrawn_model(front, chances, changes)
        rival = most_emv(model, model.risk(chosen), known, work_each(count)).chosen
        best_emv = np.nan
        if rival is not None:
            best.append(rival)
            best_emv = model.total_emv(rival)
        rows.append((model.is_feasible(chosen), model.total_emv(chosen), best_emv))
    return Stability(
        pd.DataFrame(rows, columns=["feasible", "emv", "best_emv"]),
        np.mean(best, axis=0) if best else np.zeros(len(chosen)),
        *assumed_counts(front.assessment),
    )
