"""Views of a sweep over one plan key, and of what more or less budget would buy."""

from typing import Any

import numpy as np
import pandas as pd

from drill_utils.assessment.notes import PRICE_CAVEAT
from drill_utils.caching import once_each
from drill_utils.case.case import Case
from drill_utils.case.groups import parts_of
from drill_utils.decision.decision import Decision
from drill_utils.decision.sweep import (
    BUDGET_STEP,
    IMPOSSIBLE,
    budget_steps,
    budgets_of,
)
from drill_utils.portfolio.model import Model
from drill_utils.views.drawing import (
    BLUE,
    GREY,
    INK,
    RED,
    drawing,
    short,
    thousands,
)
from drill_utils.views.moves import moves_in_words, wells_in_words
from drill_utils.views.page import (
    Block,
    View,
    bullets,
    paragraph,
    small_print,
    table,
)
from drill_utils.views.wording import rounding
from drill_utils.words import (
    DOWNSIDE,
    Rounding,
    amount,
    capitalised,
    change_in_words,
    counted,
    in_full,
    rounding_for,
    simulated_chance,
    with_unit,
)

_MOST_NAMES = 6
_MOST_TICKS = 12


def value_in_words(value: Any) -> str:
    """Write a swept value as it could be typed."""
    if value is None or (isinstance(value, float) and np.isnan(value)):
        return "not set"
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, int | float | np.number):
        return in_full(float(value))
    return str(value)


def is_numeric(rows: pd.DataFrame) -> bool:
    """Say whether every swept value is a number, and so has a place on an axis."""
    return rows["value"].dtype.kind in "if" and bool(rows["value"].notna().all())


def _plot(
    case: Case, rows: pd.DataFrame, title: str, label: str, own: float | None = None
) -> Block | None:
    """Plot EMV and the downside against the value. `own` marks the plan's budget."""
    has_numbers = is_numeric(rows)
    if has_numbers:
        rows = rows.sort_values("value")
        places, style = rows["value"].to_numpy(float), "o-"
    else:
        places, style = np.arange(len(rows)), "o"
    is_missing = rows["emv"].isna().to_numpy()
    with drawing(case, title, height=3.3) as page:
        axes = page.axes[0]
        axes.plot(places, rows["emv"], style, color=BLUE, label="EMV")
        axes.plot(
            places, rows["cvar"], style, color=RED, label=f"Downside ({DOWNSIDE})"
        )
        axes.axhline(0, color=GREY, linewidth=0.8, zorder=1)
        if is_missing.any():
            zeros = np.zeros(is_missing.sum())
            axes.plot(places[is_missing], zeros, "x", color=INK, label="No programme")
        if own is not None:
            axes.axvline(own, color=GREY, linestyle="--", label="The plan's budget")
        axes.set(xlabel=label, ylabel=f"Value ({case.plan.currency})")
        thousands(axes.xaxis, axes.yaxis)
        if own is None and (not has_numbers or len(rows) <= _MOST_TICKS):
            _tick_each(axes, places, rows["value"])
        page.legend()
    return page.picture


def _tick_each(axes: Any, places: np.ndarray, values: pd.Series) -> None:
    """Put a tick at each value, unless the labels would run together."""
    gaps = np.diff(places)
    if (
        len(gaps)
        and gaps.min() < np.ptp(places) / _MOST_TICKS
        and values.dtype != object
    ):
        return
    most = max(100 // len(places), 8)
    axes.set_xticks(places, [short(value_in_words(value), most) for value in values])


def _moves(model: Model, row: pd.Series) -> str:
    leaves, joins = parts_of(row["leaves"]), parts_of(row["joins"])
    return moves_in_words(model, leaves, joins, _MOST_NAMES)


def _table(
    case: Case,
    model: Model,
    rows: pd.DataFrame,
    heading: str,
    values: list[str],
    rounded: Rounding,
    bold_row: int | None = None,
) -> Block:
    headers = {
        "value": heading,
        "cost": "Cost",
        "emv": "EMV",
        "cvar": "Downside",
        "loss": "Chance of a loss",
        "count": capitalised(case.terms.projects),
        "moves": "What changes",
    }
    lines = []
    for value, (_, row) in zip(values, rows.iterrows(), strict=True):
        if np.isnan(row["emv"]):
            lines.append({"value": value, "moves": "no programme"})
            continue
        line = {
            "value": value,
            "cost": rounded(row["cost"]),
            "emv": rounded(row["emv"]),
            "cvar": rounded(row["cvar"], row["cvar_error"]),
            "loss": simulated_chance(row["chance_of_loss"]),
            "count": f"{len(parts_of(row['projects'])):,}",
            "moves": _moves(model, row),
        }
        lines.append(line)
    shown = pd.DataFrame(lines, columns=list(headers), dtype=object).fillna("–")
    return table(shown, headers, right=list(headers)[:-1], bold_row=bold_row)


def _how_to_read(case: Case, rows: pd.DataFrame) -> str:
    text = (
        f"Money is in {case.plan.currency}. “What changes” compares each "
        "programme with the one above it."
    )
    if (rows["status"] == "best found").any():
        text += " Some programmes are the best found, and are not proved best."
    return text


def _wells(model: Model, labels: list[str]) -> str:
    """Word a row's programme, which may hold options that this model lacks."""
    if not set(labels) <= set(model.names):
        return f"It has {', '.join(labels)}."
    return f"It {wells_in_words(model, model.portfolio(labels))}"


def sweep_view(case: Case, model: Model, key: str, rows: pd.DataFrame) -> View:
    """Show the table that `sweep` gives, as a plot and in words.

    `case` and `model` are those of any one value, for their names and units.
    """
    values = [value_in_words(value) for value in rows["value"]]
    lines, caveat = [], ""
    if "price" in key and not (model.projects["development_cost"] > 0).all():
        caveat = PRICE_CAVEAT
    for value, row in zip(values, rows.itertuples(), strict=True):
        if row.status.startswith(IMPOSSIBLE):
            outcome = row.status.removeprefix(f"{IMPOSSIBLE}: ")
        else:
            outcome = _wells(model, parts_of(row.projects))
        lines.append(paragraph(outcome, lead=f"{key} = {value}:"))
    return View(
        _plot(case, rows, f"The recommended programme by {key}", key),
        _table(
            case, model, rows, key, values, rounding_for(*rows["emv"], *rows["cost"])
        ),
        small_print(f"{_how_to_read(case, rows)} {caveat}".strip()),
        *lines,
    )


@once_each
def budget_table(decision: Decision) -> pd.DataFrame:
    """Return the figures of `budget_curve`, worked out once for a decision."""
    return budget_steps(decision.front)


def _what_it_buys(model: Model, lower: pd.Series, higher: pd.Series) -> str:
    """Say what changes from one budget to the next, when both have a programme."""
    if lower["projects"] == higher["projects"]:
        return "buys nothing: the best programme stays the same."
    more_emv = float(f"{higher['emv'] - lower['emv']:.2g}")
    emv = change_in_words(more_emv, "higher", "lower")
    error = max(higher["cvar_error"], lower["cvar_error"])
    downside = change_in_words(higher["cvar"] - lower["cvar"], error=error)
    effect = f"makes the EMV {emv} and the downside {downside}."
    return f"{effect} It {_moves(model, higher)}."


def _last_and_next(model: Model, rows: pd.DataFrame) -> list[str]:
    by_factor = rows.set_index("factor")
    below, own, above = (
        by_factor.loc[factor] for factor in (1 - BUDGET_STEP, 1, 1 + BUDGET_STEP)
    )
    step = with_unit(amount(own["value"] * BUDGET_STEP), model.plan.currency)
    if not np.isnan(below["emv"]):
        last = _what_it_buys(model, below, own)
    elif below["status"] == IMPOSSIBLE:
        last = "is needed: without it, no programme meets the plan."
    else:
        last = "seems to be needed: without it, no programme was found."
    return [
        f"The last {step} of the budget {last}",
        f"A further {step} {_what_it_buys(model, own, above)}",
    ]


@once_each
def budget_curve(decision: Decision) -> View:
    """Show what more or less budget would buy.

    Parameters
    ----------
    decision : Decision
        Its plan's budgets are all moved by the same percentage.

    Returns
    -------
    View
        What the last and the next 10% of budget buy, and the best programme's EMV and
        downside from half the budget to one and a half times it, in the plan's
        currency. It is empty where the plan has no budget.
    """
    rows = budget_table(decision)
    if rows.empty:
        return View()
    front = decision.front
    case, budgets = front.assessment.case, budgets_of(front.model)
    own = int(np.flatnonzero(rows["factor"] == 1)[0])
    remarks = ["Each row is the best programme for its budget. Repeats are left out."]
    if len(budgets) > 1:
        remarks.append(
            f"The plan's {counted(len(budgets), 'budget')} all move by the same "
            "percentage."
        )
    if set(parts_of(rows["projects"][own])) != set(decision.projects["name"]):
        remarks.append(
            "At the plan's own budget, that is not the programme of this report."
        )
    steps = bullets(_last_and_next(front.model, rows))
    programmes = rows["projects"].where(rows["emv"].notna(), "no programme")
    is_new = programmes != programmes.shift()
    if is_new.sum() == 1:
        return View(
            "The same programme is best from half the budget to half as much again."
        )
    shown, rounded = rows[is_new | (rows.index == own)], rounding(decision)
    values = [f"{rounded(row.value)} ({row.factor:.0%})" for row in shown.itertuples()]
    label = f"Budget ({case.plan.currency})"
    return View(
        _plot(case, rows, "Budget curve", label, rows["value"][own]),
        steps,
        _table(
            case,
            front.model,
            shown,
            "Budget",
            values,
            rounded,
            shown.index.get_loc(own),
        ),
        small_print(" ".join([*remarks, _how_to_read(case, rows)])),
    )
