"""The page that a board acts on: what to drill, what may come of it, and what else could be chosen."""

from typing import Any

import numpy as np
import pandas as pd

from drill_utils.case.plan.plan import Plan
from drill_utils.case.schema import KINDS
from drill_utils.decision.decision import Decision
from drill_utils.views.drawing import BLUE, RED, drawing
from drill_utils.views.opening import kinds_counted
from drill_utils.views.page import (
    Block,
    View,
    callout,
    drawn_once,
    heading,
    name_list,
    roughly,
    small_print,
    table,
    tiles,
)
from drill_utils.views.report.plots import draw_trade_off, draw_years
from drill_utils.views.report.reasons import best_step
from drill_utils.views.report.trades import choice_table, trade_lines
from drill_utils.words import amount, counted, listing, simulated_chance

_MOST_NAMED = 50
_WORTH_TELLING = 0.02
"""The share of the EMV that a looser bound must add to earn a line."""


def is_recommended(decision: Decision) -> bool:
    return decision.number == decision.front.recommended + 1


def _broken(decision: Decision) -> list[str]:
    checks, model = decision.constraints(), decision.front.model
    keys = set(checks["key"][~checks["met"]])
    return [
        b.wording
        for b in (*model.bounds, *model.structure)
        if b.key in keys and not b.is_met(decision.chosen)
    ]


def headline(decision: Decision) -> str:
    projects = decision.projects
    opening = f"{'We recommend' if is_recommended(decision) else 'The analyst puts forward'} {decision.title}"
    what = f"{kinds_counted(projects)}, with {counted(projects['wells'].sum(), 'well')}"
    broken = (
        f" It breaks the plan: {'; '.join(bounds)}."
        if (bounds := _broken(decision))
        else ""
    )
    return f"{opening}: {what if len(projects) else 'drill nothing'}.{broken}"


def key_figures(decision: Decision) -> list[tuple[str, str, str]]:
    """A title, a number and a remark for each."""
    projects, result, money = (
        decision.projects,
        decision.outcomes(),
        decision.front.model.plan.currency,
    )
    spent, budget = (
        projects["cost"][projects["drilled"]].sum(),
        decision.front.model.plan.budget.total,
    )
    of_budget = "" if budget is None else f", of a budget of {amount(budget)}"
    error = f", ± {roughly(result['cvar_error'], 2)}" if result["cvar_error"] else ""
    few, many = np.quantile(decision.years.discoveries, [0.1, 0.9], method="nearest")
    return [
        (
            "Cost",
            amount(projects["cost"].sum()),
            money + of_budget + (f"; {amount(spent)} is spent" if spent else ""),
        ),
        ("Mean value (EMV)", amount(projects["emv"].sum()), money),
        (
            "The bad year",
            amount(result["cvar"]),
            f"{money}{error}; the mean of the worst tenth of years",
        ),
        (
            "Chance of a loss",
            simulated_chance(result["chance_of_loss"]),
            _loss_remark(decision),
        ),
        (
            "Discoveries",
            f"{result['discoveries']:.1f}",
            f"on average; {few} to {many} in eight years of ten",
        ),
    ]


def _chance_error(error: float) -> str:
    return f"±\N{NO-BREAK SPACE}{error:.1%}" if error >= 0.0005 else ""


def _loss_remark(decision: Decision) -> str:
    chance, count = decision.outcomes()["chance_of_loss"], len(decision.years.value)
    return f"{_chance_error(np.sqrt(chance * (1 - chance) / count))} in {count:,} simulated years".lstrip()


def _what_to_drill(decision: Decision) -> View:
    projects = decision.projects.sort_values("emv", ascending=False, kind="stable")
    done, ahead = projects[projects["drilled"]], projects[~projects["drilled"]]
    groups = {f"{kind.capitalize()}s: ": ahead[ahead["kind"] == kind] for kind in KINDS}
    if decision.front.model.projects["kind"].nunique() == 1:
        groups = {"": ahead}
    for reason, is_mandatory in (("Mandatory", True), ("Chosen", False)):
        losers = ahead[(ahead["emv"] < 0) & (ahead["mandatory"] == is_mandatory)]
        groups[
            f"{reason} despite a negative EMV of {amount(losers['emv'].sum())}: "
        ] = losers
    groups["Already drilled, with success: "] = done[done["pos"] > 0]
    groups["Already drilled, dry: "] = done[done["pos"] == 0]
    return View(
        *(
            name_list(lead, rows["name"], _MOST_NAMED)
            for lead, rows in groups.items()
            if len(rows)
        )
    )


def measure_name(plan: Plan, measure: str) -> str:
    unit = {"value": f" ({plan.currency})", "discoveries": ""}.get(
        measure, f" ({plan.units.of(measure)})"
    )
    return measure.replace("_", " ").capitalize() + unit


def target_rows(decision: Decision) -> pd.DataFrame:
    rows, plan = decision.targets(), decision.front.model.plan
    return rows.assign(target=[measure_name(plan, name) for name in rows["target"]])


def _verdict(target: Any) -> str:
    """The search met the chance on its own draws, and fresh ones can fall a little short."""
    short = target.chance_asked - target.chance
    if target.met and short > 1e-9:
        return (
            "within sampling error"
            if short <= 4 * target.error
            else "on the search's draws only"
        )
    return "yes" if target.met else "no"


def _target_table(decision: Decision) -> Block | None:
    rows = target_rows(decision)
    rows = rows.assign(
        asked=[
            "in the mean" if np.isnan(chance) else f"{100 * chance:.6g}% chance"
            for chance in rows["chance_asked"]
        ],
        real=[
            f"{simulated_chance(row.chance)} {_chance_error(row.error)}"
            for row in rows.itertuples()
        ],
        met=[_verdict(row) for row in rows.itertuples()],
    )
    headers = {
        "target": "Target",
        "amount": "At least",
        "asked": "Asked for",
        "real": "Chance of reaching it",
    }
    return (
        table(rows, headers | {"mean": "Mean", "met": "Met"}, mixed=("amount", "mean"))
        if len(rows)
        else None
    )


def floor_warning(decision: Decision) -> str | None:
    checks = decision.constraints()
    floors = checks[
        checks["real_chance"].notna()
        & ~checks["key"].str.startswith("targets.")
        & (checks["bound"] > 0)
    ]
    chances = [
        f"{row.constraint.rpartition(', ')[0]} {simulated_chance(row.real_chance)}"
        for row in floors.itertuples()
    ]
    if not chances:
        return None
    return (
        "The plan's reserve floors count every project as a success. The real chance of reaching them: "
        f"{listing(chances)}."
    )


def grounds(decision: Decision) -> list[str]:
    """Why this portfolio, and how far that is proved."""
    front, model, lines = decision.front, decision.front.model, []
    if is_recommended(decision) and len(front.contenders) > 1:
        lines.append(
            f"Of the {len(front.contenders):,} portfolios that trade the mean against the bad year, it lies nearest "
            "the best of both; how much risk to take is the board's choice."
        )
    if not _broken(decision):
        is_downside = model.plan.risk == "downside"
        if decision.number and front.optimal[decision.number - 1]:
            scope = (
                f" on the {model.scenarios.count:,} scenarios searched"
                if model.needs_scenarios
                else ""
            )
            same = (
                "with as good a bad year"
                if is_downside
                else f"at the same {model.plan.risk} risk"
            )
            lines.append(
                f"It meets every bound, and it is proved{scope} that none that does has a higher mean {same}."
            )
        else:
            lines.append(
                "It meets every bound, but it is not proved that no other is better."
            )
    if model.plan.risk != "downside":
        lines.append(
            f'The search went by {model.plan.risk} risk; risk = "downside" looks for a better bad year.'
        )
    left_out = {
        "prices as certain": model.plan.prices,
        "projects as independent": front.assessment.plays.dependent,
    }
    taken = " and ".join(
        words for words, is_modelled in left_out.items() if not is_modelled
    )
    caution = f" They take {taken}, so the real bad year may be worse." if taken else ""
    return [
        *lines,
        f"Chances and bad years come from fresh draws; ± is their standard error.{caution}",
    ]


def _picture(decision: Decision) -> Block | None:
    panels = [draw_years, *[draw_trade_off] * (len(decision.front) > 1)]
    case = decision.front.assessment.case
    with drawing(
        case,
        "The simulated years, and the other choices",
        columns=len(panels),
        height=2.4,
    ) as page:
        for draw, axes in zip(panels, page.axes, strict=True):
            draw(axes, decision)
    return page.picture


@drawn_once
def first_page(decision: Decision) -> View:
    names, trades = _what_to_drill(decision), trade_lines(decision)
    goals = View(_target_table(decision), floor_warning(decision))
    return View(
        callout(headline(decision), RED if _broken(decision) else BLUE),
        tiles(key_figures(decision)),
        View(heading("What to drill"), names) if names.blocks else None,
        View(heading("Will it reach its targets?"), goals) if goals.blocks else None,
        heading("Safer or richer?"),
        " ".join(trades),
        choice_table(decision),
        _picture(decision)
        if np.ptp(decision.years.value) or len(decision.front) > 1
        else None,
        best_step(decision, _WORTH_TELLING * abs(decision.projects["emv"].sum())),
        small_print(" ".join(grounds(decision))),
    )
