"""How well a portfolio holds up when the chances and values behind it are drawn again."""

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
"""A chance or value that is a single number has no distribution, so these stand in for one."""


@dataclass(frozen=True, eq=False)
class Stability:
    redraws: pd.DataFrame
    """Per redraw: whether the portfolio is still `feasible`, its `emv`, and the `best_emv` at its risk."""
    kept: np.ndarray
    """Per project, the share of the redraws' best portfolios that hold it."""
    assumed_chances: int
    assumed_values: int


def _redrawn(assessment: Assessment, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Each project's chance, and the change in its NPV. A drilled well's result stands."""
    chances, changes = np.empty((2, count, len(assessment.table)))
    for position, project in enumerate(assessment.table.itertuples()):
        random = stream(assessment.case.plan.seed, project.name, "stability")
        if not 0 < project.pos < 1:
            chances[:, position] = project.pos
        elif project.pos_source == "derived":
            draws = assessment.prospects[project.name].gpos_draws()
            chances[:, position] = (
                random.choice(draws, count) * project.pos / draws.mean()
            ).clip(max=1)
        else:
            chances[:, position] = random.beta(
                ASSUMED_STRENGTH * project.pos,
                ASSUMED_STRENGTH * (1 - project.pos),
                count,
            )
        if _has_npv_range(assessment, project):
            draws = assessment.prospects[project.name].draws("npv")
            changes[:, position] = random.choice(draws, count) - draws.mean()
        else:
            changes[:, position] = (
                project.npv * ASSUMED_VALUE_RANGE * random.triangular(-1, 0, 1, count)
            )
    return chances, changes


def _has_npv_range(assessment: Assessment, project: Any) -> bool:
    return (
        project.npv_source == "derived"
        and "npv" in assessment.prospects[project.name].estimates
    )


def _redrawn_model(front: Front, chances: np.ndarray, changes: np.ndarray) -> Model:
    """Uncertainty in money stays as planned: it is the chances and mean values that are in doubt here."""
    # No portfolio may match the planned bad year, which would leave no rival. Its deviation leaves some.
    model = (
        front.model.measured_by("outcome")
        if front.model.plan.risk == "downside"
        else front.model
    )
    payoffs, project = front.assessment.payoffs, front.model.links.project
    share, chance, change = (
        model.projects["share"].to_numpy(),
        chances[project],
        changes[project],
    )
    loses_npv = (model.plan.emv == "by-stage") & (
        model.projects["kind"].to_numpy() == "appraisal"
    )
    gain, failure = (
        (payoffs.price_chances @ payoffs.gain)[project] + change,
        payoffs.failure[project] - loses_npv * change,
    )
    emv, npv = (
        share * (chance * gain + (1 - chance) * failure),
        model.projects["npv"].to_numpy() + share * change,
    )
    options = model.projects.assign(pos=chance, npv=npv, emv=emv)
    moved = {
        c.key: c
        for c in (*constraints_of(options, model.plan), *mean_rows(options, model.plan))
        if c.kind != "forced"
    }
    constraints = tuple(moved.get(c.key, c) for c in model.constraints)
    return replace(
        model,
        projects=options,
        emv=emv,
        risked_npv=npv * chance,
        constraints=constraints,
    )


def stability(front: Front, chosen: np.ndarray, count: int = REDRAWS) -> Stability:
    table, known, rows, best = (
        front.assessment.table,
        starting_points(front, chosen),
        [],
        [],
    )
    for chances, changes in zip(*_redrawn(front.assessment, count), strict=True):
        model = _redrawn_model(front, chances, changes)
        rival = most_emv(model, model.risk(chosen), known, work_each(count)).chosen
        rows.append(
            (
                model.is_feasible(chosen),
                model.total_emv(chosen),
                np.nan if rival is None else model.total_emv(rival),
            )
        )
        best += [] if rival is None else [rival]
    return Stability(
        pd.DataFrame(rows, columns=["feasible", "emv", "best_emv"]),
        np.mean(best, axis=0) if best else np.zeros(len(chosen)),
        assumed_chances=int((table["pos_source"] == "given").sum()),
        assumed_values=sum(
            not _has_npv_range(front.assessment, project)
            for project in table.itertuples()
        ),
    )
