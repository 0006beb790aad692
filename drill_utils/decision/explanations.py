"""Why a portfolio is what it is: each project's place on the front, and the price of each choice and bound."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace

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

LOOSER_SHARE = 0.05
LOOSER_CHANCE = 0.02
LOOSER_TARGET = 0.05
_WORK_PER_TABLE = 200 * SLICE
_NEAREST = 100
_SECONDS_TO_NAME_OBSTACLES = 60


def shares(front: Front) -> pd.DataFrame:
    """The part of the front that holds each project, or each share of one."""
    share = front.portfolios.mean(axis=0)
    standing = np.select([share == 1, share == 0], ["always", "never"], "sometimes")
    return front.model.projects[["name", "kind", "region"]].assign(
        share=share, standing=standing
    )


def starting_points(front: Front, chosen: np.ndarray) -> np.ndarray:
    """The portfolio, and its neighbours of lower risk on the front."""
    position = int(
        np.searchsorted(front.points[:, 1], front.model.risk(chosen), side="right")
    )
    return np.vstack([chosen, front.searched[max(position - _NEAREST, 0) : position]])


def work_each(questions: int) -> int:
    return min(_WORK_PER_TABLE // max(questions, 1), 40 * SLICE)


def _at_same_risk(
    front: Front, chosen: np.ndarray, budget: int
) -> Callable[[Iterable[Bound]], Answer]:
    """Asks for the best portfolio, under any bounds, of no more risk than this one."""
    risk, known = front.model.risk(chosen), starting_points(front, chosen)
    return lambda bounds: most_emv(front.model.under(bounds), risk, known, budget)


def _own_rules_against(model: Model, flipped: np.ndarray) -> str:
    own = (
        c for c in model.constraints if c.kind == "rule" or c.key.startswith("limits.")
    )
    return "; ".join(dict.fromkeys(c.label for c in own if not c.is_met(flipped)))


def _obstacle(model: Model, reverse: Constraint, clock: Clock) -> tuple[str, bool]:
    """Why no portfolio of the same risk reverses a choice, and whether that is proved."""
    model = model.under([*model.bounds, reverse])
    at_any_risk, proved = any_portfolio(model, Clock(5))
    if at_any_risk is not None:
        return "only with more risk", True
    if not proved:
        return "none found that meets the plan", False
    try:
        culprits = Diagnosis(model, clock).irreducible(is_proved=True)
    except TimeoutError:
        return "the plan's bounds forbid it", True
    return (
        f"forbidden by {', '.join(dict.fromkeys(c.key for c in culprits if c is not reverse))}",
        True,
    )


def why_not(front: Front, chosen: np.ndarray, projects: np.ndarray) -> pd.DataFrame:
    """For each of these rows of the assessed table, the best portfolio of no more risk that reverses the choice."""
    model, names, rows = front.model, front.model.names, []
    clock, budget, rivals = (
        Clock(_SECONDS_TO_NAME_OBSTACLES),
        work_each(len(projects)),
        [],
    )
    best_under, is_whole = (
        _at_same_risk(front, chosen, budget),
        model.projects["share"].to_numpy() == 1,
    )
    for project in projects:
        is_own = model.links.project == project
        is_held, own = (
            bool(chosen[is_own].any()),
            model.projects.iloc[int(is_own.argmax())],
        )
        reverse = Constraint(
            "forced", "", "exactly", int(not is_held), is_own * 1.0, "forced"
        )
        flipped = (
            chosen & ~is_own
            if is_held
            else chosen | (np.arange(len(names)) == is_own.argmax())
        )
        row = {
            "project": own["project"],
            "forced": "out" if is_held else "in",
            "proved": True,
        }
        rows.append(row)
        if is_held and (own["drilled"] or own["mandatory"]):
            row["obstacle"] = "it is drilled" if own["drilled"] else "it is mandatory"
            continue
        other, row["proved"] = best_under([*model.bounds, reverse])
        row["rules"] = _own_rules_against(model, flipped)
        if other is None and model.plan.risk == "downside":
            # On a short front nearly every change costs some safety, and the price is still worth knowing.
            known = np.vstack([chosen, flipped])
            other, proved = most_emv(
                model.under([*model.bounds, reverse]), known=known, budget=budget
            )
            row["obstacle"] = (
                "only with more risk" if row["proved"] else "none found at this risk"
            )
            row["proved"] = proved and (row["proved"] or other is None)
        if other is not None:
            row["emv_lost"] = model.total_emv(chosen) - model.total_emv(other)
            row["leaves"] = "; ".join(names[chosen & ~other & ~is_own])
            row["joins"] = "; ".join(names[other & ~chosen & ~(is_own & is_whole)])
            rivals.append((row, other))
        elif not row["proved"]:
            row["obstacle"] = "none found at this risk"
        else:
            row["obstacle"], row["proved"] = _obstacle(model, reverse, clock)
    own_year, *bad_years = model.fresh.bad_years(
        np.array([chosen, *(other for _, other in rivals)])
    )
    for (row, _), bad_year in zip(rivals, bad_years, strict=True):
        row["cvar_lost"] = own_year["cvar"] - bad_year["cvar"]
    columns = [
        "project",
        "forced",
        "emv_lost",
        "leaves",
        "joins",
        "obstacle",
        "proved",
        "rules",
        "cvar_lost",
    ]
    words = dict.fromkeys(("leaves", "joins", "obstacle", "rules"), "")
    types = dict.fromkeys(words, object) | {
        "emv_lost": float,
        "cvar_lost": float,
        "proved": bool,
    }
    return pd.DataFrame(rows, columns=columns).astype(types).fillna(words)


def _one_step_looser(bound: Bound) -> Bound | None:
    """A rule has no steps: it is kept or dropped."""
    if isinstance(bound, ChanceTarget):
        return replace(
            bound, chance=round(max(bound.chance - LOOSER_TARGET, bound.chance / 2), 12)
        )
    if bound.kind == "rule":
        return None
    size = abs(bound.bound) or (
        np.abs(bound.weights).max() if bound.key.startswith("limits.") else 0
    )
    step = {"count": 1, "chance": LOOSER_CHANCE}.get(bound.kind, LOOSER_SHARE * size)
    moved = float(
        f"{bound.bound + (-step if bound.sense == 'at least' else step):.12g}"
    )
    return replace(
        bound,
        bound=max(moved, 0) if bound.bound >= 0 and bound.weights.min() >= 0 else moved,
    )


def _level(bound: Bound | None) -> float:
    if isinstance(bound, ChanceTarget):
        return bound.chance
    return np.nan if bound is None or bound.kind == "rule" else bound.bound


def worth_of_bounds(front: Front, chosen: np.ndarray) -> pd.DataFrame:
    """What one step on each bound adds: at this portfolio's risk, and at the top of the front."""
    model, rows = front.model, []
    by_key: dict[str, list[Bound]] = defaultdict(list)
    for bound in model.bounds:
        if isinstance(bound, ChanceTarget) or bound.kind != "forced":
            by_key[bound.key].append(bound)
    budget = work_each(2 * len(by_key))
    best_under = _at_same_risk(front, chosen, budget)
    as_planned = best_under(model.bounds).chosen
    slacks = model.report(chosen).groupby("key")["slack"].min()

    def gain(answer: Answer, over: np.ndarray | None) -> float:
        if answer.chosen is None or over is None:
            return np.nan
        change = model.total_emv(answer.chosen) - model.total_emv(over)
        return change if abs(change) > 1e-10 * np.abs(model.emv).max() else 0.0

    for key, (bound, *others) in by_key.items():
        looser = _one_step_looser(bound)
        bounds = [other for other in model.bounds if other.key != key] + (
            [looser] if looser else []
        )
        here = best_under(bounds)
        top = most_emv(model.under(bounds), known=front.searched[-1:], budget=budget)
        gain_here, slack = gain(here, as_planned), slacks[key] if looser else np.nan
        rows.append(
            (
                *(
                    key,
                    "; ".join(each.label for each in (bound, *others)),
                    _level(bound),
                    slack,
                ),
                bool(slack <= 1e-9 * abs(_level(bound)) or gain_here > 0),
                *(
                    _level(looser),
                    gain_here,
                    gain(top, front.searched[-1]),
                    here.proved and top.proved,
                ),
            )
        )
    gains = dict.fromkeys(("gain_at_same_risk", "gain_at_top"), float)
    types = {
        "key": str,
        "constraint": str,
        "bound": float,
        "slack": float,
        "binds": bool,
        "loosened_to": float,
    }
    return pd.DataFrame(rows, columns=[*types, *gains, "proved"]).astype(
        types | gains | {"proved": bool}
    )
