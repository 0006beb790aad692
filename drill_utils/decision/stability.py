"""How well a portfolio holds up when the chances and values behind it are drawn again."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from drill_utils.assessment.assess import Assessment
from drill_utils.assessment.sampling import stream
from drill_utils.decision.explanations import starting_points, work_each
from drill_utils.portfolio.front import Front
from drill_utils.portfolio.model import Model
from drill_utils.solvers.exact.queries import most_emv

REDRAWS = 100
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
    chances, values = np.empty((2, count, len(assessment.table)))
    for position, project in enumerate(assessment.table.itertuples()):
        prospect = assessment.prospects[project.name]
        random = stream(assessment.case.plan.seed, project.name, "stability")
        if project.pos_source == "derived":
            share = project.economic_share if project.kind == "appraisal" else 1
            chances[:, position] = random.choice(prospect.gpos_draws(), count) * share
        elif 0 < project.pos < 1:
            chances[:, position] = random.beta(
                ASSUMED_STRENGTH * project.pos, ASSUMED_STRENGTH * (1 - project.pos), count
            )
        else:
            chances[:, position] = project.pos
        if project.npv_sd:
            values[:, position] = random.choice(prospect.draws("npv"), count)
        else:
            values[:, position] = project.npv * (1 + ASSUMED_VALUE_RANGE * random.triangular(-1, 0, 1, count))
    return chances, values


def stability(front: Front, chosen: np.ndarray, count: int = REDRAWS) -> Stability:
    table, known, rows, best = front.assessment.table, starting_points(front, chosen), [], []
    for chances, values in zip(*_redrawn(front.assessment, count), strict=True):
        model = Model.of(table.assign(pos=chances, npv=values), front.model.plan)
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
        assumed_values=int((table["npv_sd"] == 0).sum()),
    )
