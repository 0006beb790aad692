"""What happens to a programme when the figures behind it change."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from drill_utils import method
from drill_utils.assessment.assess import Assessment
from drill_utils.case.plan.plan import Plan
from drill_utils.errors import InputError, NoPortfolioError
from drill_utils.portfolio.front import Front
from drill_utils.portfolio.model import Model
from drill_utils.solvers.solve import solve

RANGES = {
    "price": (0.7, 1.3),
    "chance": (0.8, 1.2),
    "cost": (0.8, 1.5),
    "volume": (0.5, 1.5),
}
"""The factors tried on each key of `[what_if]`. They are assumed, not estimated."""
ONE_CHANCE_RANGE = (0.5, 1.5)
"""The factors tried on the chance of one project."""
PROJECTS_MOVED = 3
_MOST_DRAWS = 400_000
"""Projects times trials for one moved input. Past it, fewer trials measure the move."""
_LEAST_TRIALS = 2_000
_SENSITIVITY_TYPES = {
    "input": str,
    **dict.fromkeys(("low", "high", "emv_low", "emv_high"), float),
    **dict.fromkeys(("cvar_low", "cvar_high"), float),
    "is_project": bool,
}


class _Mover:
    """Gives one programme's EMV and downside under changed figures, on common trials."""

    def __init__(self, front: Front, chosen: np.ndarray) -> None:
        self._model, self._chosen = front.model, chosen
        affordable = max(_MOST_DRAWS // max(self._chosen.sum(), 1), _LEAST_TRIALS)
        self._count = int(min(affordable, self._model.fresh.count))
        self._values = self._model.fresh.values(self._chosen, self._count)
        # With fewer trials only the change is measured, and added to the full figure.
        self._offset = 0.0
        if self._count < self._model.fresh.count:
            downside = front.figures(chosen[None])["cvar"][0]
            self._offset = downside - method.cvar(self._values)

    def all_moved(self, assessment: Assessment) -> tuple[float, float]:
        """Return the EMV and the downside, where any project may have changed."""
        moved = Model.of(assessment)
        values = moved.fresh.values(self._chosen, self._count)
        return self._figures(moved, values)

    def chances_moved(self, assessment: Assessment) -> tuple[float, float]:
        """Return the same, drawing again only the projects whose EMV changed."""
        moved = Model.of(assessment)
        touched = self._chosen & (moved.emv != self._model.emv)
        before = self._model.fresh.values(touched, self._count)
        after = moved.fresh.values(touched, self._count)
        return self._figures(moved, self._values - before + after)

    def _figures(self, moved: Model, values: np.ndarray) -> tuple[float, float]:
        return moved.total_emv(self._chosen), float(method.cvar(values) + self._offset)


def _weightiest(model: Model, chosen: np.ndarray) -> list[str]:
    """Name the undrilled projects whose chance moves the programme's EMV most."""
    projects, options = model.projects, model.options
    is_open = chosen & (~projects["drilled"] & (projects["pos"] > 0)).to_numpy()
    projects = projects[is_open]
    low, high = ONE_CHANCE_RANGE
    chance_range = (projects["pos"] * high).clip(upper=1) - projects["pos"] * low
    stakes = (np.abs(options.gain - options.failure) * options.weight)[is_open]
    swing = chance_range.to_numpy() * stakes
    order = np.argsort(-swing, kind="stable")[:PROJECTS_MOVED]
    return list(projects["project"].iloc[order])


def _chance_before_results(assessment: Assessment, project: str) -> float:
    return float(assessment.plays.before[assessment.plays.names.index(project)])


def _rows(front: Front, chosen: np.ndarray) -> Iterator[tuple[Any, ...]]:
    assessment, mover = front.assessment, _Mover(front, chosen)

    for name, factors in RANGES.items():
        present = getattr(assessment.case.plan.what_if, name)
        levels = [round(present * factor, 12) for factor in factors]
        ends = []
        for level in levels:
            try:
                moved = assessment.changed({f"what_if.{name}": level})
                ends.append(mover.all_moved(moved))
            except InputError:  # The results so far rule this level out.
                ends.append((np.nan, np.nan))
        emvs, cvars = zip(*ends, strict=True)
        yield name, *levels, *emvs, *cvars, False

    for project in _weightiest(front.model, chosen):
        present = _chance_before_results(assessment, project)
        levels, ends = [], []
        for factor in ONE_CHANCE_RANGE:
            moved = assessment.with_chances({project: present * factor})
            levels.append(_chance_before_results(moved, project))
            ends.append(mover.chances_moved(moved))
        emvs, cvars = zip(*ends, strict=True)
        yield project, *levels, *emvs, *cvars, True


def sensitivity(front: Front, chosen: np.ndarray) -> pd.DataFrame:
    """Give the table of `Decision.sensitivity`, with the widest range of EMV first."""
    table = pd.DataFrame(_rows(front, chosen), columns=list(_SENSITIVITY_TYPES))
    table = table.astype(_SENSITIVITY_TYPES)
    swing = (table["emv_high"] - table["emv_low"]).abs().to_numpy()
    return table.iloc[np.argsort(-swing, kind="stable")].reset_index(drop=True)


@dataclass(frozen=True, eq=False)
class Answer:
    """A programme, valued on one set of figures."""

    model: Model
    chosen: np.ndarray

    @property
    def names(self) -> list[str]:
        """The labels of its projects, with any share and year."""
        return list(self.model.names[self.chosen])

    @cached_property
    def figures(self) -> dict[str, float]:
        """Its `emv`, `cvar`, `cvar_error`, `chance_of_loss` and `cost`."""
        outcomes = self.model.fresh.run(self.chosen).summary()
        return {
            "emv": self.model.total_emv(self.chosen),
            "cvar": outcomes["cvar"],
            "cvar_error": outcomes["cvar_error"],
            "chance_of_loss": outcomes["chance_of_loss"],
            "cost": float(self.model.projects["cost"][self.chosen].sum()),
        }

    @cached_property
    def broken(self) -> pd.DataFrame:
        """The constraints that it does not meet, as rows of `Front.check`."""
        report = self.model.report(self.chosen)
        return report[~report["met"]]

    def carried_to(self, model: Model) -> "Answer | None":
        """Value the same programme on other figures; None if it is not on offer."""
        chosen = model.carried_over(self.model, self.chosen)
        if chosen.sum() < len(self.names):
            return None
        return Answer(model, chosen)


@dataclass(frozen=True, eq=False)
class BothAnswers:
    """What a what-if does to a programme, and what would be chosen instead."""

    before: Answer | None
    """The programme chosen without the what-if. None if that plan has no portfolio."""
    kept: Answer | None
    """The same under the what-if. None if an edit took one of its options away."""
    instead: Answer | None
    """The recommendation under the what-if. None if that plan has no portfolio."""

    @classmethod
    def of(
        cls, before: Answer | None, model: Model, instead: np.ndarray | None
    ) -> "BothAnswers":
        """Set a programme beside `instead`, which was chosen on the changed `model`."""
        kept = None if before is None else before.carried_to(model)
        return cls(before, kept, None if instead is None else Answer(model, instead))

    @property
    def joins(self) -> list[str]:
        """The projects that only the new recommendation has."""
        return _only_in(self.instead, self.before)

    @property
    def leaves(self) -> list[str]:
        """The projects that only the earlier programme has."""
        return _only_in(self.before, self.instead)


def _only_in(one: Answer | None, other: Answer | None) -> list[str]:
    if one is None or other is None:
        return []
    shared = set(other.names)
    return [name for name in one.names if name not in shared]


def has_what_if(plan: Plan) -> bool:
    """Say whether the plan changes any figure of the list, by a factor or an edit."""
    return bool(plan.edits) or any(factor != 1 for _, factor in plan.what_if)


def recommended_on(assessment: Assessment) -> Answer | None:
    """Solve a case and return its recommendation, or None if it has no portfolio."""
    try:
        front = solve(assessment)
        return Answer(front.model, front.portfolio(None))
    except NoPortfolioError:
        return None


def both_answers(front: Front) -> BothAnswers | None:
    """Answer the plan's what-ifs and edits both ways; None if it has none.

    The case is solved again without them, so that the earlier programme is the very
    one that a report without them recommends.
    """
    if not has_what_if(front.model.plan):
        return None
    try:
        as_listed = front.assessment.changed({"what_if": None, "edits": None})
        before = recommended_on(as_listed)
    except InputError:  # An edit may fill a cell without which the list is refused.
        before = None
    return BothAnswers.of(before, front.model, front.portfolio(None))
