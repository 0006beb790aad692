"""How much score a programme loses if its chances and values were misjudged.

Each redraw gives every project another chance and NPV, and finds the best programme for
those. The trials stay the same: what a success adds to a dry well is scaled, so that
the project's mean is its redrawn EMV. The constraints stay as planned.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from drill_utils.assessment.assess import Assessment
from drill_utils.assessment.streams import stream
from drill_utils.portfolio.front import Front
from drill_utils.solvers.score import ScoreSearch, Tails

REDRAWS = 40
ASSUMED_STRENGTH = 40
ASSUMED_VALUE_RANGE = 0.25
"""A single number has no distribution, so these two stand in for one."""
DOUBTFUL = 0.25
"""A choice is doubtful if at least this fraction of the redraws reverses it."""
_EFFORT_EACH = 0.03
_MOST_SCALE = 10


@dataclass(frozen=True, eq=False)
class Regret:
    """What keeping a programme costs, over redraws of the estimates."""

    redraws: pd.DataFrame
    """For each redraw, the programme's `score` and the `best_score` found."""
    choices: pd.DataFrame
    """For each `project`: whether it is `held`, and the fraction of the redraws whose
    best programme has `reversed` that. The most doubtful come first."""
    assumed_chances: int
    assumed_values: int

    @property
    def losses(self) -> pd.Series:
        """The score lost in each redraw, in money."""
        return self.redraws["best_score"] - self.redraws["score"]

    @property
    def mean(self) -> float:
        """The score lost on average, in money."""
        return float(self.losses.mean())

    @property
    def error(self) -> float:
        """The standard error of `mean`."""
        return float(self.losses.sem())

    @property
    def doubtful(self) -> pd.DataFrame:
        """The choices that at least a quarter of the redraws reverse."""
        return self.choices[self.choices["reversed"] >= DOUBTFUL]


def _redrawn(assessment: Assessment, count: int) -> tuple[np.ndarray, np.ndarray]:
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


def _assumed_counts(assessment: Assessment) -> tuple[int, int]:
    """Count the chances, and the NPVs, whose distributions the redraws assume."""
    table = assessment.table
    ranges = sum(_has_npv_range(assessment, project) for project in table.itertuples())
    return int((table["pos_source"] == "given").sum()), len(table) - ranges


def _has_npv_range(assessment: Assessment, project: Any) -> bool:
    return (
        project.npv_source == "derived"
        and "npv" in assessment.prospects[project.name].estimates
    )


def _redrawn_chances(front: Front, chances: np.ndarray) -> np.ndarray:
    """Give each option's chance, from each project's.

    An option that waits for a success keeps its ratio to its project's chance.
    """
    model = front.model
    stated = front.assessment.table["pos"].to_numpy(float)[model.links.project]
    own = model.projects["pos"].to_numpy(float)
    ratio = np.divide(own, stated, out=np.ones(len(own)), where=stated > 0)
    return np.asarray((chances[model.links.project] * ratio).clip(max=1))


def _revaluation(
    front: Front, chances: np.ndarray, changes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Find the scale and shift of each option's money that give its redrawn EMV.

    `chances` and `changes` hold each project's chance, and the change in its NPV.
    """
    model, options = front.model, front.model.options
    weight, change = options.weight, changes[options.project]
    gain, failure = options.gain + change, options.failure
    if model.plan.emv == "by-stage":  # Then a failed appraisal loses its NPV.
        is_appraisal = model.projects["kind"].to_numpy() == "appraisal"
        failure = np.where(is_appraisal, failure - change, failure)
    upside = weight * _redrawn_chances(front, chances) * (gain - failure)
    old_upside = model.emv - weight * options.failure
    scale = np.divide(
        upside, old_upside, out=np.ones(len(upside)), where=old_upside != 0
    )
    scale = scale.clip(0, _MOST_SCALE)
    return scale, weight * failure + upside - scale * model.emv


def regret(front: Front, chosen: np.ndarray, count: int = REDRAWS) -> Regret:
    """Redraw the estimates `count` times, and find the best programme for each."""
    model, table = front.model, front.assessment.table
    search = ScoreSearch(model, Tails(model, front.cuts))
    is_held = np.isin(np.arange(len(table)), model.links.project[chosen])
    scores, reversals = [], np.zeros(len(table))
    known = np.array([chosen, front.portfolios[front.recommended]])
    for chances, changes in zip(*_redrawn(front.assessment, count), strict=True):
        search.revalue(*_revaluation(front, chances, changes))
        own, best = search.score_of(chosen), search.best(known, _EFFORT_EACH)
        scores.append((own, max(own, best.score)))
        if best.chosen is not None and best.score > own:
            held = np.isin(np.arange(len(table)), model.links.project[best.chosen])
            reversals += held != is_held
    choices = pd.DataFrame(
        {
            "project": table["name"].to_numpy(),
            "held": is_held,
            "reversed": reversals / count,
        }
    )
    return Regret(
        pd.DataFrame(scores, columns=["score", "best_score"]),
        choices.sort_values(
            "reversed", ascending=False, kind="stable", ignore_index=True
        ),
        *_assumed_counts(front.assessment),
    )
