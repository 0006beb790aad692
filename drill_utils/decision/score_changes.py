"""What reversing a choice, or loosening a constraint, does to the best score.

The searches run on the trials searched. The changes shown are on the fresh trials, so
they agree with the frontier's table, and a tiny one may have either sign.
"""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from drill_utils.decision import explanations
from drill_utils.portfolio.front import Front
from drill_utils.portfolio.model import Model
from drill_utils.portfolio.scoring import floor_of
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.score import Best, Forced, ScoreSearch, Tails
from drill_utils.solvers.score.recommending import with_appetite

FLOOR_KEY = "appetite.bad_year"
_EFFORT_TO_BEGIN = 0.2
_EFFORT_FOR_WHY_NOT = 2.5
_EFFORT_ON_MANY_DRAWS = 0.8
"""There no proof is in reach, and the first answer found is seldom bettered."""
_MANY_DRAWS = 15_000_000
_EFFORT_FOR_WORTH = 0.7
_MOST_EFFORT_EACH = 0.4
_SECONDS_TO_NAME_OBSTACLES = 20
_CHANGES = ("score_change", "emv_change", "cvar_change")
_Row = dict[str, Any]


class ScoreChanges:
    """Questions about one programme, which share their cuts and their finds.

    If the programme `is_best`, changes are measured from it. Otherwise they are
    measured from the best portfolio that keeps the choice or the plan in question.
    """

    def __init__(self, front: Front, chosen: np.ndarray, is_best: bool) -> None:
        self._front, self._model = front, front.model
        self._chosen, self._is_best = chosen, is_best

    @cached_property
    def _known(self) -> np.ndarray:
        """The programme, and the portfolios of the frontier with the best scores."""
        front = self._front
        ranked = np.argsort(
            np.where(front.eligible, -front.score, np.inf), kind="stable"
        )
        best = front.best.chosen
        others = front.portfolios[ranked[:10]]
        return np.vstack([self._chosen, *([] if best is None else [best]), others])

    def why_not(self, projects: np.ndarray) -> pd.DataFrame:
        """Reverse the choice on each of these rows of the assessed table in turn."""
        model, chosen = self._model, self._chosen
        search = ScoreSearch(model, Tails(model, self._front.cuts))
        total = _EFFORT_FOR_WHY_NOT
        if len(model.emv) * model.scenarios.count > _MANY_DRAWS:
            total = _EFFORT_ON_MANY_DRAWS
        effort = min(total / max(len(projects), 1), _MOST_EFFORT_EACH)
        search.best(self._known, _EFFORT_TO_BEGIN)  # Its cuts serve every question.
        rows, answers = [], []
        for project in projects.tolist():
            reversal = explanations.Reversal(model, chosen, project)
            row = reversal.first_cells()
            rows.append(row)
            if "obstacle" not in row:
                forced = Forced(project, not reversal.is_held)
                found = search.best(self._known, effort, forced)
                answers.append((row, reversal, forced, found))

        clock, moves = Clock(_SECONDS_TO_NAME_OBSTACLES), []
        for row, reversal, forced, found in answers:
            best = search.recall(forced, found)
            row["proved"], row["rules"] = best.proved, reversal.rules_against()
            if best.chosen is None:
                row["obstacle"], row["proved"] = self._obstacle(reversal, best, clock)
                continue
            kept = self._keeping(
                search, Forced(forced.project, not forced.is_in), effort
            )
            row |= reversal.moves(kept, best.chosen)
            moves.append((row, kept, best.chosen))
        self._fill_in_changes(moves)
        words = ("leaves", "joins", "obstacle")
        columns = ("project", "forced", *_CHANGES, *words, "proved", "rules")
        return _table(rows, columns, numbers=_CHANGES, flags=("proved",))

    def _keeping(self, search: ScoreSearch, kept: Forced, effort: float) -> np.ndarray:
        """Find the portfolio from which the reversal of a choice is measured."""
        if self._is_best:
            return self._chosen
        best = self._front.best.chosen
        is_own = self._model.links.project == kept.project
        if best is None or best[is_own].any() != kept.is_in:
            best = search.best(self._known, effort, kept).chosen
        return self._chosen if best is None else best

    def _obstacle(
        self, reversal: explanations.Reversal, best: Best, clock: Clock
    ) -> tuple[str, bool]:
        """Say why no portfolio reverses a choice, and whether that is proved."""
        if self._model.plan.appetite.bad_year is None:
            return reversal.obstacle(clock, otherwise=("none was found", False))
        if best.proved:
            return reversal.obstacle(clock, (f"forbidden by {FLOOR_KEY}", True))
        return reversal.obstacle(clock, (f"none found that reaches {FLOOR_KEY}", False))

    def worth(self) -> pd.DataFrame:
        """Loosen each constraint by one step in turn, and the appetite's floor too."""
        front, model = self._front, self._model
        steps = explanations.looser_plans(model, self._chosen)
        if model.plan.appetite.bad_year is not None:
            steps.append(self._lower_floor())
        best, tails = front.best, Tails(model, front.cuts)
        planned = self._chosen if self._is_best or best.chosen is None else best.chosen
        rows, moves, effort_left = [], [], _EFFORT_FOR_WORTH
        # Those with no headroom come last, and get the effort that the others leave.
        order = sorted(steps, key=lambda step: step.is_tight)
        found = {}
        for done, step in enumerate(order):
            effort = min(effort_left / (len(order) - done), _MOST_EFFORT_EACH)
            search = ScoreSearch(step.model, tails)
            found[step.key] = search.best(self._known, effort)
            effort_left = max(effort_left - search.work.effort_done, effort)
        for step in steps:
            other = found[step.key].chosen
            row = step.first_cells() | {"proved": found[step.key].proved}
            rows.append(row)
            if other is None:
                continue
            if self._gains(step.model, planned, found[step.key]):
                row["binds"] = True
            else:
                other = planned
            row["leaves"] = "; ".join(model.names[planned & ~other])
            row["joins"] = "; ".join(model.names[other & ~planned])
            moves.append((row, planned, other))
        self._fill_in_changes(moves)
        first = ("key", "constraint", "bound", "slack", "binds", "loosened_to")
        return _table(
            rows,
            (*first, *_CHANGES, "leaves", "joins", "proved"),
            numbers=("bound", "slack", "loosened_to", *_CHANGES),
            flags=("binds", "proved"),
        )

    def _gains(self, looser: Model, planned: np.ndarray, found: Best) -> bool:
        """Say whether a looser plan leads to another programme than the `planned`."""
        model, other = self._model, found.chosen
        if other is None:
            return False
        if model.is_feasible(other) and found.cvar >= floor_of(model.plan):
            return False  # The plan allowed it before, so no gain is due to the change.
        if not looser.is_feasible(planned):  # One more well is exactly one more.
            return True
        before, after = self._front.figures(np.array([planned, other]))["score"]
        return bool(after > before)

    def _lower_floor(self) -> explanations.LooserPlan:
        """Lower the floor by 5% of itself, or of the downside if that is more."""
        plan, floor = self._model.plan, self._model.plan.appetite.bad_year or 0.0
        own = self._front.figures(self._chosen[None]).iloc[0]
        size = max(abs(floor), abs(own["cvar"])) or np.abs(self._model.emv).max()
        lower = float(f"{floor - explanations.LOOSER_FRACTION * size:.4g}")
        appetite = plan.appetite.model_copy(update={"bad_year": lower})
        looser = with_appetite(self._model, appetite)
        label = f"lowest downside accepted, {plan.currency}"
        return explanations.LooserPlan(
            FLOOR_KEY, label, floor, own["cvar"] - floor, lower, looser
        )

    def _fill_in_changes(
        self, moves: list[tuple[_Row, np.ndarray, np.ndarray]]
    ) -> None:
        """Write into each row the changes from its first portfolio to its second."""
        if not moves:
            return
        rows, before, after = zip(*moves, strict=True)
        figures = self._front.figures(np.array([*before, *after]))
        for column in _CHANGES:
            values = figures[column.removesuffix("_change")].to_numpy()
            changes = values[len(rows) :] - values[: len(rows)]
            changes[np.abs(changes) <= 1e-10 * np.abs(values).max()] = 0
            for row, change in zip(rows, changes, strict=True):
                row[column] = change


def _table(
    rows: list[_Row],
    columns: tuple[str, ...],
    numbers: tuple[str, ...],
    flags: tuple[str, ...],
) -> pd.DataFrame:
    """Build a table in which the other columns are text, empty where a row has none."""
    words = [name for name in columns if name not in (*numbers, *flags)]
    blank = dict.fromkeys(words, "")
    table = pd.DataFrame([blank | row for row in rows], columns=list(columns))
    return table.astype(dict.fromkeys(numbers, float) | dict.fromkeys(flags, bool))
