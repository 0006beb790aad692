"""Why a portfolio is what it is: each project's place on the front, and the price of each choice and bound."""

from dataclasses import replace

import numpy as np
import pandas as pd

from drill_utils.portfolio.constraints import Constraint
from drill_utils.portfolio.front import Front
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.exact.bands import SLICE
from drill_utils.solvers.exact.queries import Answer, any_portfolio, most_emv, under

LOOSER_SHARE = 0.05
LOOSER_CHANCE = 0.02
_WORK_PER_TABLE = 200 * SLICE
_NEAREST = 100


def shares(front: Front) -> pd.DataFrame:
    share = front.portfolios.mean(axis=0)
    standing = np.select([share == 1, share == 0], ["always", "never"], "sometimes")
    return front.model.projects[["name", "kind", "region"]].assign(share=share, standing=standing)


def starting_points(front: Front, chosen: np.ndarray) -> np.ndarray:
    """The portfolio, and its neighbours of lower risk on the front."""
    position = int(np.searchsorted(front.risk, front.model.risk(chosen), side="right"))
    return np.vstack([chosen, front.portfolios[max(position - _NEAREST, 0) : position]])


def work_each(questions: int) -> int:
    return min(_WORK_PER_TABLE // max(questions, 1), 40 * SLICE)


def _best_at_same_risk(front: Front, chosen: np.ndarray, constraints: list[Constraint], budget: int) -> Answer:
    model = under(front.model, constraints)
    return most_emv(model, model.risk(chosen), starting_points(front, chosen), budget)


def why_not(front: Front, chosen: np.ndarray, positions: np.ndarray) -> pd.DataFrame:
    """For each project, the best portfolio of no more risk that reverses the choice."""
    model, names, rows = front.model, front.model.names, []
    for position in positions:
        only = (np.arange(len(names)) == position) * 1.0
        reverse = Constraint("forced", "", "exactly", int(not chosen[position]), only, "forced")
        constraints = [*model.constraints, reverse]
        other, proved = _best_at_same_risk(front, chosen, constraints, work_each(len(positions)))
        row = {"project": names[position], "forced": "out" if chosen[position] else "in", "proved": proved}
        if other is not None:
            row["emv_lost"] = model.total_emv(chosen) - model.total_emv(other)
            row["leaves"] = "; ".join(names[chosen & ~other & (only == 0)])
            row["joins"] = "; ".join(names[other & ~chosen & (only == 0)])
        elif chosen[position] and model.projects["mandatory"].iloc[position]:
            row["obstacle"] = "it is mandatory"
        elif not proved:
            row["obstacle"] = "none found at this risk"
        else:
            at_any_risk, row["proved"] = any_portfolio(under(model, constraints), Clock(5))
            row["obstacle"] = "the plan's bounds forbid it" if at_any_risk is None else "only with more risk"
        rows.append(row)
    table = pd.DataFrame(rows, columns=["project", "forced", "emv_lost", "leaves", "joins", "obstacle", "proved"])
    words = dict.fromkeys(("leaves", "joins", "obstacle"), "")
    return table.astype(dict.fromkeys(words, object) | {"emv_lost": float}).fillna(words)


def _one_step_looser(constraint: Constraint) -> Constraint:
    step = {"count": 1, "chance": LOOSER_CHANCE}.get(constraint.kind, LOOSER_SHARE * constraint.bound)
    bound = constraint.bound + (-step if constraint.sense == "at least" else step)
    return replace(constraint, bound=max(float(f"{bound:.12g}"), 0))


def worth_of_bounds(front: Front, chosen: np.ndarray) -> pd.DataFrame:
    """What one step on each bound adds: at this portfolio's risk, and at the top of the front."""
    model, rows = front.model, []
    bounds = [constraint for constraint in model.constraints if constraint.kind != "forced"]
    budget = work_each(2 * len(bounds))
    as_planned = _best_at_same_risk(front, chosen, list(model.constraints), budget).chosen

    def gain(answer: Answer, over: np.ndarray | None) -> float:
        if answer.chosen is None or over is None:
            return np.nan
        change = model.total_emv(answer.chosen) - model.total_emv(over)
        return change if abs(change) > 1e-10 * np.abs(model.emv).max() else 0.0

    for bound in bounds:
        looser = _one_step_looser(bound)
        constraints = [looser if constraint is bound else constraint for constraint in model.constraints]
        here = _best_at_same_risk(front, chosen, constraints, budget)
        top = most_emv(under(model, constraints), known=front.portfolios[-1:], budget=budget)
        gain_here = gain(here, as_planned)
        rows.append(
            {
                "key": bound.key,
                "constraint": bound.label,
                "bound": bound.bound,
                "slack": bound.slack(chosen),
                "binds": bool(bound.slack(chosen) <= 1e-9 * bound.bound or gain_here > 0),
                "loosened_to": looser.bound,
                "gain_at_same_risk": gain_here,
                "gain_at_top": gain(top, front.portfolios[-1]),
                "proved": here.proved and top.proved,
            }
        )
    return pd.DataFrame(rows)
