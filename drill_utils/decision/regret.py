"""How much score a programme loses if its chances and values were misjudged.

Each redraw gives every project another chance and NPV, and finds the best programme for
those. The trials stay the same: what a success adds to a dry well is scaled, so that
the project's mean is its redrawn EMV. The constraints stay as planned.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from drill_utils.decision.stability import (
    assumed_counts,
    redrawn,
    redrawn_chances,
    redrawn_payoffs,
)
from drill_utils.portfolio.front import Front
from drill_utils.solvers.score import ScoreSearch, Tails

REDRAWS = 40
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


def _revaluation(
    front: Front, chances: np.ndarray, changes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Find the scale and shift of each option's money that give its redrawn EMV."""
    model, weight = front.model, front.model.options.weight
    chance = redrawn_chances(front, chances)
    _, old_failure = redrawn_payoffs(front, np.zeros(len(changes)))
    gain, failure = redrawn_payoffs(front, changes)
    upside = weight * chance * (gain - failure)
    old_upside = model.emv - weight * old_failure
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
    for chances, changes in zip(*redrawn(front.assessment, count), strict=True):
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
        *assumed_counts(front.assessment),
    )
