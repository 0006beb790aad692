"""Why a portfolio is what it is: the EMV that each choice and each constraint costs.

These answers are at the portfolio's own risk. `score_changes` asks the same by score.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from drill_utils.portfolio.constraints import Constraint
from drill_utils.portfolio.front import Front
from drill_utils.portfolio.model import Bound, Model
from drill_utils.portfolio.targets import ChanceTarget
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.exact.bands import SLICE
from drill_utils.solvers.questions.diagnosis import Diagnosis
from drill_utils.solvers.questions.queries import Answer, any_portfolio, most_emv

LOOSER_FRACTION = 0.05
LOOSER_CHANCE = 0.02
LOOSER_TARGET = 0.05
_WORK_PER_TABLE = 200 * SLICE
_NEAREST = 100
_SECONDS_TO_NAME_OBSTACLES = 60


def shares(front: Front) -> pd.DataFrame:
    """Give the fraction of the frontier's portfolios that holds each option."""
    held = front.portfolios.mean(axis=0)
    standing = np.select([held == 1, held == 0], ["always", "never"], "sometimes")
    return front.model.projects[["name", "kind", "region"]].assign(
        share=held, standing=standing
    )


def starting_points(front: Front, chosen: np.ndarray) -> np.ndarray:
    """List the portfolio, and its neighbours of lower risk on the frontier."""
    risk = front.model.risk(chosen)
    position = int(np.searchsorted(front.points[:, 1], risk, side="right"))
    return np.vstack([chosen, front.searched[max(position - _NEAREST, 0) : position]])


def work_each(questions: int) -> int:
    """Divide the work for one table among its questions."""
    return min(_WORK_PER_TABLE // max(questions, 1), 40 * SLICE)


def _at_same_risk(
    front: Front, chosen: np.ndarray, budget: int
) -> Callable[[Iterable[Bound]], Answer]:
    """Make a search for the best portfolio, under any bounds, of no more risk."""
    risk, known = front.model.risk(chosen), starting_points(front, chosen)
    return lambda bounds: most_emv(front.model.under(bounds), risk, known, budget)


class Reversal:
    """The opposite of a portfolio's choice on one row of the assessed table."""

    def __init__(self, model: Model, chosen: np.ndarray, project: int) -> None:
        self._model, self._project = model, project
        self._is_own = model.links.project == project
        self._first = int(self._is_own.argmax())
        self.is_held = bool(chosen[self._is_own].any())
        self.constraint = Constraint(
            "forced", "", "exactly", int(not self.is_held), self._is_own * 1.0, "forced"
        )
        self.flipped = chosen & ~self._is_own
        """The portfolio with this one change."""
        self.flipped[self._first] = not self.is_held

    def first_cells(self) -> dict[str, Any]:
        """Start a row of a table, with an `obstacle` if no search is needed."""
        own = self._model.projects.iloc[self._first]
        forced = "out" if self.is_held else "in"
        row = {"project": own["project"], "forced": forced, "proved": True}
        if own.get("closed"):
            row["obstacle"] = self._model.options.timetable.closed[self._project].reason
        elif self.is_held and own["drilled"]:
            row["obstacle"] = "it is drilled"
        elif self.is_held and own["mandatory"]:
            row["obstacle"] = "it is mandatory"
        return row

    def rules_against(self) -> str:
        """Name the analyst's own rules and limits that this one change would break."""
        own = (
            each
            for each in self._model.constraints
            if each.kind == "rule" or each.key.startswith("limits.")
        )
        broken = (each.label for each in own if not each.is_met(self.flipped))
        return "; ".join(dict.fromkeys(broken))

    def moves(self, before: np.ndarray, after: np.ndarray) -> dict[str, str]:
        """Name what else leaves and joins, and how the project joins if not whole."""
        names = self._model.names
        is_plain = self._is_own & (names == self._model.projects["project"].to_numpy())
        return {
            "leaves": "; ".join(names[before & ~after & ~self._is_own]),
            "joins": "; ".join(names[after & ~before & ~is_plain]),
        }

    def obstacle(self, clock: Clock, otherwise: tuple[str, bool]) -> tuple[str, bool]:
        """Say which constraints forbid the reversal, and whether that is proved.

        If the constraints allow it, the answer is `otherwise`.
        """
        model = self._model.under([*self._model.bounds, self.constraint])
        allowed, proved = any_portfolio(model, Clock(5))
        if allowed is not None:
            return otherwise
        if not proved:
            return "none found that meets the plan", False
        try:
            culprits = Diagnosis(model, clock).irreducible(is_proved=True)
        except TimeoutError:
            return "the plan's constraints forbid it", True
        keys = dict.fromkeys(c.key for c in culprits if c is not self.constraint)
        return f"forbidden by {', '.join(keys) or 'its years and conditions'}", True


def why_not(front: Front, chosen: np.ndarray, projects: np.ndarray) -> pd.DataFrame:
    """Find the best portfolio of no more risk that reverses each of these choices.

    `projects` are rows of the assessed table.
    """
    model, rows, rivals = front.model, [], []
    clock, budget = Clock(_SECONDS_TO_NAME_OBSTACLES), work_each(len(projects))
    best_under = _at_same_risk(front, chosen, budget)
    for project in projects:
        reversal = Reversal(model, chosen, project)
        row = reversal.first_cells()
        rows.append(row)
        if "obstacle" in row:
            continue
        bounds = [*model.bounds, reversal.constraint]
        other, row["proved"] = best_under(bounds)
        row["rules"] = reversal.rules_against()
        if other is None and model.plan.risk == "downside":
            # On a short frontier nearly every change costs some safety, and its price
            # is still worth knowing.
            known = np.vstack([chosen, reversal.flipped])
            other, proved = most_emv(model.under(bounds), known=known, budget=budget)
            row["obstacle"] = "none found at this risk"
            if row["proved"]:
                row["obstacle"] = "only with more risk"
            row["proved"] = proved and (row["proved"] or other is None)
        if other is not None:
            row["emv_lost"] = model.total_emv(chosen) - model.total_emv(other)
            row |= reversal.moves(chosen, other)
            rivals.append((row, other))
        elif not row["proved"]:
            row["obstacle"] = "none found at this risk"
        else:
            otherwise = "only with more risk", True
            row["obstacle"], row["proved"] = reversal.obstacle(clock, otherwise)
    portfolios = np.array([chosen, *(other for _, other in rivals)])
    own_cvar, *cvars = front.figures(portfolios)["cvar"]
    for (row, _), cvar in zip(rivals, cvars, strict=True):
        row["cvar_lost"] = own_cvar - cvar
    columns = ["project", "forced", "emv_lost", "leaves", "joins", "obstacle"]
    columns += ["proved", "rules", "cvar_lost"]
    words = dict.fromkeys(("leaves", "joins", "obstacle", "rules"), "")
    types: dict[str, type] = dict.fromkeys(words, object)
    types |= {"emv_lost": float, "cvar_lost": float, "proved": bool}
    return pd.DataFrame(rows, columns=columns).astype(types).fillna(words)


def _one_step_looser(bound: Bound) -> Bound | None:
    """Loosen a bound. A rule has no steps, so it is dropped."""
    if isinstance(bound, ChanceTarget):
        chance = max(bound.chance - LOOSER_TARGET, bound.chance / 2)
        return replace(bound, chance=round(chance, 12))
    if bound.kind == "rule":
        return None
    size = abs(bound.bound)
    if not size and bound.key.startswith("limits."):
        size = np.abs(bound.weights).max()
    step = {"count": 1, "chance": LOOSER_CHANCE}.get(bound.kind, LOOSER_FRACTION * size)
    if bound.sense == "at least":
        step = -step
    moved = float(f"{bound.bound + step:.12g}")
    if bound.bound >= 0 and bound.weights.min() >= 0:
        moved = max(moved, 0)
    return replace(bound, bound=moved)


def _level(bound: Bound | None) -> float:
    if isinstance(bound, ChanceTarget):
        return bound.chance
    return np.nan if bound is None or bound.kind == "rule" else bound.bound


@dataclass(frozen=True, eq=False)
class LooserPlan:
    """The model with one key of the plan loosened by a step."""

    key: str
    label: str
    bound: float
    slack: float
    loosened_to: float
    model: Model

    @property
    def is_tight(self) -> bool:
        """Whether the portfolio has no headroom on this key."""
        return bool(self.slack <= 1e-9 * abs(self.bound))

    def first_cells(self) -> dict[str, Any]:
        """Start a row of a table."""
        return {
            "key": self.key,
            "constraint": self.label,
            "bound": self.bound,
            "slack": self.slack,
            "binds": self.is_tight,
            "loosened_to": self.loosened_to,
        }


def looser_plans(model: Model, chosen: np.ndarray) -> list[LooserPlan]:
    """Loosen each key of the plan in turn, with this portfolio's headroom on it."""
    by_key: dict[str, list[Bound]] = defaultdict(list)
    for bound in model.bounds:
        if isinstance(bound, ChanceTarget) or bound.kind != "forced":
            by_key[bound.key].append(bound)
    chances = {}
    if model.targets:
        chances = model.report(chosen).set_index("key")["slack"].to_dict()

    plans = []
    for key, bounds in by_key.items():
        loosened = [looser for looser in map(_one_step_looser, bounds) if looser]
        slacks = [
            chances[key] if isinstance(bound, ChanceTarget) else bound.slack(chosen)
            for bound in bounds
        ]
        others = [bound for bound in model.bounds if bound.key != key]
        plans.append(
            LooserPlan(
                key,
                "; ".join(dict.fromkeys(bound.label for bound in bounds)),
                _level(bounds[0]),
                min(slacks) if loosened else np.nan,
                _level(loosened[0]) if loosened else np.nan,
                model.under([*others, *loosened]),
            )
        )
    return plans


def worth_of_bounds(front: Front, chosen: np.ndarray) -> pd.DataFrame:
    """Find the EMV that a step on each constraint adds: at this risk, and at any."""
    model, rows = front.model, []
    plans = looser_plans(model, chosen)
    budget = work_each(2 * len(plans))
    best_under = _at_same_risk(front, chosen, budget)
    as_planned = best_under(model.bounds).chosen

    def gain(answer: Answer, over: np.ndarray | None) -> float:
        if answer.chosen is None or over is None:
            return np.nan
        change = model.total_emv(answer.chosen) - model.total_emv(over)
        return change if abs(change) > 1e-10 * np.abs(model.emv).max() else 0.0

    for plan in plans:
        here = best_under(plan.model.bounds)
        top = most_emv(plan.model, known=front.searched[-1:], budget=budget)
        row = plan.first_cells()
        row["gain_at_same_risk"] = gain(here, as_planned)
        row["gain_at_top"] = gain(top, front.searched[-1])
        row["binds"] = plan.is_tight or row["gain_at_same_risk"] > 0
        row["proved"] = here.proved and top.proved
        rows.append(row)
    types = {
        "key": str,
        "constraint": str,
        "bound": float,
        "slack": float,
        "binds": bool,
        "loosened_to": float,
        "gain_at_same_risk": float,
        "gain_at_top": float,
        "proved": bool,
    }
    return pd.DataFrame(rows, columns=list(types)).astype(types)
