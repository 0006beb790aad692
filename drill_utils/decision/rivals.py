"""Other ways to choose a programme, which a recommendation must be defended against."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from drill_utils.decision.decision import Decision
from drill_utils.errors import InputError
from drill_utils.portfolio.constraints import Constraint
from drill_utils.portfolio.front import Front
from drill_utils.portfolio.model import Model
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.questions.queries import any_portfolio, most_emv

_SECONDS_FOR_A_SEARCH = 5


@dataclass(frozen=True, eq=False)
class Rival:
    """A portfolio to compare with, and its figures on the trials that are reported."""

    roles: tuple[str, ...]
    """Why it is shown: "this", "recommended", "proposed", "ranking", "better" (off
    the frontier), "safer" or "richer" (next on the frontier). It may have several."""
    chosen: np.ndarray
    number: int | None
    """Its number on the frontier, if it is there."""
    cost: float
    emv: float
    cvar: float
    cvar_error: float
    score: float
    chance_of_loss: float
    meets_plan: bool


_FOUND: WeakKeyDictionary[Decision, list[Rival]] = WeakKeyDictionary()


def ranking_order(model: Model) -> np.ndarray:
    """Rank the options with a positive EMV by EMV per unit of cost, the best first.

    The targets of one well rank together. Of a project's shares, the largest is first.
    """
    options = model.projects
    money = pd.DataFrame({"emv": model.emv, "cost": options["cost"].to_numpy()})
    if "in_well" in options:
        well = options["in_well"].to_numpy()
        keys = [
            options[name].to_numpy()
            for name in ("in_well", "share", "year", "condition")
            if name in options
        ]
        of_wells = money.groupby(keys, dropna=False).transform("sum")
        money[well != ""] = of_wells[well != ""]
    emv, cost = money["emv"].to_numpy(), money["cost"].to_numpy()
    worth_drilling = np.flatnonzero(emv > 0)
    with np.errstate(divide="ignore"):
        # Rounded, so that the shares of one project tie.
        merit = np.log(emv[worth_drilling] / cost[worth_drilling]).round(9)
    return worth_drilling[np.lexsort((-emv[worth_drilling], -merit))]


def _requiring(model: Model, taken: np.ndarray) -> Model:
    all_taken = Constraint("forced", "", "at least", taken.sum(), taken * 1.0, "forced")
    return model.under([*model.bounds, all_taken])


def by_emv_per_cost(model: Model, feasible: np.ndarray) -> np.ndarray:
    """Go down the ranking, and take each option with which the plan can still be met.

    `feasible` is any portfolio that meets the plan. Where the plan demands more than
    the ranking gives, such as a number of wells, the rest is chosen for the most EMV.
    """
    rows = model.rows()
    matrix = np.reshape([row[0] for row in rows], (len(rows), len(model.emv)))
    lower, upper = (np.array([row[side] for row in rows]) for side in (1, 2))
    only_grows = (matrix >= 0).all(axis=1)

    def meets_plan(chosen: np.ndarray) -> bool:
        sums = matrix[:, chosen].sum(axis=1)
        if (sums < lower).any() or (sums > upper).any():
            return False
        return all(target.is_met(chosen) for target in model.targets)

    def completed(trial: np.ndarray) -> np.ndarray | None:
        """Find a portfolio that holds these options and meets the plan."""
        for guess in (trial | feasible, trial):
            if meets_plan(guess):
                return guess
        clock = Clock(_SECONDS_FOR_A_SEARCH)
        return any_portfolio(_requiring(model, trial), clock).chosen

    taken, used = np.zeros(len(model.emv), bool), np.zeros(len(rows))
    for option in ranking_order(model):
        if (used + matrix[:, option] > upper)[only_grows].any():
            continue
        trial = taken.copy()
        trial[option] = True
        found = feasible if feasible[option] else completed(trial)
        if found is not None:
            taken, feasible = trial, found
            used += matrix[:, option]
    if meets_plan(taken):
        return taken
    linear = _requiring(model, taken).linear(model.emv)
    filled = most_emv(linear, known=feasible[None]).chosen
    return feasible if filled is None else filled


def proposal(front: Front) -> tuple[np.ndarray | None, list[str]]:
    """Give the proposed programme if there is one, and why not if it cannot be read."""
    try:
        return front.proposed, []
    except InputError as error:
        return None, list(error.problems)


def _candidates(decision: Decision) -> dict[str, np.ndarray]:
    front = decision.front
    recommended = front.portfolios[front.recommended]
    candidates = {
        "this": decision.chosen,
        "recommended": recommended,
        "better": front.better_off_frontier,
        "proposed": proposal(front)[0],
        "ranking": by_emv_per_cost(front.model, recommended),
    }
    if decision.number is not None:
        for row in decision.neighbours().drop_duplicates("portfolio").itertuples():
            if row.emv_change * row.cvar_change < 0:
                candidates[row.side] = front.portfolios[row.portfolio - 1]
    return {role: chosen for role, chosen in candidates.items() if chosen is not None}


def rivals(decision: Decision) -> list[Rival]:
    """List the decision's own portfolio and then its rivals, each once."""
    if decision in _FOUND:
        return _FOUND[decision]
    front, model = decision.front, decision.front.model
    candidates = _candidates(decision)
    roles: dict[bytes, list[str]] = {}
    for role, chosen in candidates.items():
        roles.setdefault(chosen.tobytes(), []).append(role)
    portfolios = np.array([candidates[each[0]] for each in roles.values()])
    figures = front.figures(portfolios)[
        ["emv", "cvar", "cvar_error", "score", "chance_of_loss"]
    ].to_dict("records")
    found = []
    for each, chosen, own in zip(roles.values(), portfolios, figures, strict=True):
        places = np.flatnonzero((front.portfolios == chosen).all(axis=1))
        found.append(
            Rival(
                roles=tuple(each),
                chosen=chosen,
                number=int(places[0]) + 1 if len(places) else None,
                cost=float(model.projects["cost"][chosen].sum()),
                meets_plan=model.is_feasible(chosen),
                **own,
            )
        )
    _FOUND[decision] = found
    return found
