"""How the programme moves with one setting: any plan key, or the budget in steps."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from drill_utils.assessment.assess import Assessment
from drill_utils.case.case import Case, load_case
from drill_utils.errors import InputError, NoPortfolioError
from drill_utils.portfolio.constraints import Constraint
from drill_utils.portfolio.front import Front
from drill_utils.portfolio.model import Model
from drill_utils.solvers.clock import INTERRUPTED
from drill_utils.solvers.score import ScoreSearch
from drill_utils.solvers.score.tails import Tails
from drill_utils.solvers.solve import solve

_FIGURES = ("emv", "cvar", "chance_of_loss", "cost")
_FURTHER_FIGURES = ("score", "cvar_error")
_COLUMNS = ("value", *_FIGURES, "projects", "joins", "leaves", "status")
IMPOSSIBLE = "impossible"
"""How the status of a value with no portfolio starts."""
BUDGET_STEP = 0.1
_BUDGET_FACTORS = (1 - BUDGET_STEP, 0.75, 0.5, 1 + BUDGET_STEP, 1.25, 1.5)
"""Outward from the plan's budget, so that each search starts from a near answer."""
_EFFORT = 0.15

Source = Case | Assessment | str | os.PathLike[str]


def _table(rows: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """Tabulate rows whose `names` list their programme, or that have only a status."""
    lines, before = [], None
    for row in rows:
        line = {"projects": "", "joins": "", "leaves": "", **row}
        names = row.get("names")
        if names is not None:
            line["projects"] = "; ".join(names)
            if before is not None:
                line["joins"] = "; ".join(name for name in names if name not in before)
                line["leaves"] = "; ".join(name for name in before if name not in names)
            before = names
        lines.append(line)
    table = pd.DataFrame(lines, columns=[*_COLUMNS, *_FURTHER_FIGURES])
    return table.astype(dict.fromkeys((*_FIGURES, *_FURTHER_FIGURES), float))


def cases_for(
    source: Source,
    key: str,
    values: Sequence[Any],
    overrides: Mapping[str, Any] | None = None,
) -> list[Case]:
    """Set the key to each value, so that a bad one is refused before any is solved."""
    if not values:
        raise InputError(f"'{key}' has no values to sweep. Give one or more.")
    changes = [{**(overrides or {}), key: value} for value in values]
    if isinstance(source, Assessment):
        source = source.case
    if isinstance(source, Case):
        return [source.changed(change) for change in changes]
    return [load_case(source, change) for change in changes]


def _on_one_line(message: str) -> str:
    """Turn a message's lines and bullets into sentences, to fit one cell."""
    lines = [line.strip() for line in message.splitlines() if line.strip()]
    parts = []
    for line, following in zip(lines, [*lines[1:], ""], strict=True):
        if line.startswith("- "):
            line = line[2:] + (";" if following.startswith("- ") else ".")
        parts.append(line)
    return " ".join(parts)


def _solved_row(case: Case, time_limit: float | None) -> dict[str, Any]:
    try:
        front = solve(case, time_limit=time_limit)
    except NoPortfolioError as error:
        return {"status": f"{IMPOSSIBLE}: {_on_one_line(str(error))}"}
    if front.proof.stopped_by == INTERRUPTED:
        raise KeyboardInterrupt
    row = front.table.iloc[front.recommended]
    return {
        **{name: row[name] for name in (*_FIGURES, *_FURTHER_FIGURES)},
        "names": list(front.model.names[front.portfolios[front.recommended]]),
        "status": "proved" if front.proved else "best found",
    }


def solve_each(
    cases: Iterable[Case],
    values: Sequence[Any],
    time_limit: float | None,
    tell: Callable[[Mapping[str, Any]], object],
) -> pd.DataFrame:
    """Tabulate each case's recommendation. `tell` gets each row as it is finished."""
    rows = []
    for case, value in zip(cases, values, strict=True):
        if isinstance(value, list | tuple):
            value = "; ".join(map(str, value))
        rows.append({"value": value, **_solved_row(case, time_limit)})
        tell(rows[-1])
    return _table(rows)


def sweep(
    case: Source,
    key: str,
    values: Iterable[Any],
    *,
    overrides: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Solve for each value of one plan key, and tabulate what is recommended.

    Parameters
    ----------
    case : Case, Assessment or path
        The case, or its folder or file.
    key : str
        Any key of the plan, such as "budget.total" or "what_if.price".
    values : iterable
        The values to try, in the plan's units. None removes the key.
    overrides : mapping, optional
        Other plan keys to set for every value, as in `load_case`.
    time_limit : float, optional
        Seconds for each search. The default is 10.
    progress : bool
        Whether to show a progress bar.

    Returns
    -------
    pandas.DataFrame
        A row for each `value`, with the recommended programme's `emv`, `cvar` (the
        downside), `chance_of_loss`, `cost` and `projects`. `joins` and `leaves` are
        against the last row above that has a programme. `status` is "proved", "best
        found", or "impossible" with the reason. Last come `score` and `cvar_error`.
        Money is in the plan's currency.

    Raises
    ------
    InputError
        If the key is unknown, or cannot hold one of the values.
    """
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(
            f"values = {values!r} cannot be used. Give a list, such as [200, 300, 400]."
        )
    values = [each.item() if isinstance(each, np.generic) else each for each in values]
    cases = cases_for(case, key, values, overrides)
    with tqdm(desc=key, total=len(values), disable=not progress, leave=False) as bar:
        return solve_each(cases, values, time_limit, lambda _: bar.update())


def budgets_of(model: Model) -> list[Constraint]:
    """List the plan's budgets: in total, by kind of project, and by year."""
    return [
        constraint
        for constraint in model.constraints
        if constraint.key.startswith("budget.")
        or (constraint.key.startswith("years.") and constraint.key.endswith(".budget"))
    ]


def _whole_budget(budgets: Sequence[Constraint]) -> float:
    """Sum the budgets to one figure, counting no money twice."""
    totals = [each.bound for each in budgets if each.key == "budget.total"]
    by_year = [each.bound for each in budgets if each.key.startswith("years.")]
    return sum(totals or by_year or [each.bound for each in budgets])


def _with_budgets_times(model: Model, factor: float) -> Model:
    budgets = budgets_of(model)
    others = [bound for bound in model.bounds if bound not in budgets]
    moved = [replace(each, bound=each.bound * factor) for each in budgets]
    return model.under([*others, *moved])


def budget_steps(front: Front) -> pd.DataFrame:
    """Find the best-scoring programme with all budgets moved by a common `factor`.

    The columns are those of `sweep`, and `value` is the whole budget. There are no
    rows where the plan has no budget. Only the best score is searched for, which is
    far quicker than an efficient frontier for each.
    """
    model = front.model
    whole = _whole_budget(budgets_of(model))
    if not whole:
        return _table([]).assign(factor=1.0)

    own = front.better_off_frontier
    if own is None:
        own = front.portfolios[front.recommended]
    found = {1.0: own}
    statuses = {1.0: "proved" if front.score_gap == 0 else "best found"}
    tails = Tails(model, front.cuts)
    for factor in _BUDGET_FACTORS:
        known = np.array(list(found.values()))
        search = ScoreSearch(_with_budgets_times(model, factor), tails)
        best = search.best(known, _EFFORT)
        if best.chosen is None:
            statuses[factor] = IMPOSSIBLE if best.proved else "none found"
        else:
            found[factor] = best.chosen
            statuses[factor] = "proved" if best.proved else "best found"

    figures = front.figures(np.array(list(found.values()))).set_axis(list(found))
    cost = model.projects["cost"].to_numpy()
    factors, rows = sorted(statuses), []
    for factor in factors:
        row: dict[str, Any] = {"value": whole * factor, "status": statuses[factor]}
        if factor in found:
            row |= figures.loc[factor].to_dict()
            row["cost"] = cost[found[factor]].sum()
            row["names"] = list(model.names[found[factor]])
        rows.append(row)
    return _table(rows).assign(factor=factors)
