"""A programme's wells and spend, year by year."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.patches import Rectangle

from drill_utils.caching import once_each
from drill_utils.decision.decision import Decision
from drill_utils.decision.schedule.schedule import Schedule
from drill_utils.views.drawing import BLUE, GREY, INK, ORANGE, drawing, short, thousands
from drill_utils.views.moves import at_share
from drill_utils.views.page import Block, View, small_print, table
from drill_utils.views.wording import interest_of, rounding
from drill_utils.words import listing, percentage

_MOST_CARDS = 24
_CARD_INCHES = 0.36
_LETTERS_ACROSS = 130


def _with_share(well: Any, name: str) -> str:
    return f"{name}{at_share(interest_of(well))}"


def _named(wells: pd.DataFrame) -> list[str]:
    return [
        f"{_with_share(well, well.project)}{' (drilled)' if well.drilled else ''}"
        for well in wells.itertuples()
    ]


def _waiting(wells: pd.DataFrame) -> str:
    """Word one year's conditional wells, by what they wait for."""
    groups = wells[wells["condition"] != ""].groupby("condition", sort=False)
    return "; ".join(
        f"if {opener} succeeds: {listing(_named(group), 12)}"
        for opener, group in groups
    )


def wells_by_year(decision: Decision) -> View:
    """Show each year's wells and spend as a table.

    Parameters
    ----------
    decision : Decision
        The programme.

    Returns
    -------
    View
        Empty where the plan has no `[years]`.
    """
    plan = decision.front.model.plan
    if not plan.calendar:
        return View()
    schedule = Schedule.of(decision)
    in_year = [schedule.wells[schedule.wells["year"] == year] for year in plan.calendar]
    rows = schedule.years.assign(
        year=[str(year) for year in plan.calendar],
        firm=[listing(_named(each[each["condition"] == ""]), 30) for each in in_year],
        waiting=[_waiting(each) for each in in_year],
    )
    headers = {"year": "Year", "firm": "Firm wells", "waiting": "Conditional wells"}
    if not rows["waiting"].any():
        headers = {"year": "Year", "firm": "Wells", "greatest_spend": "Spend"}
    else:
        headers |= {
            "expected_spend": "Expected spend",
            "greatest_spend": "Greatest spend",
        }
    headers |= {"budget": "Budget", "emv": "EMV"}
    rate = 100 * (plan.economics.discount_rate or 0)
    words = (
        f"Money is in {plan.currency}. Spend and budgets are not discounted. EMV is "
        f"discounted to {plan.calendar[0]} at {rate:g}% a year."
    )
    if "waiting" in headers:
        words += " The greatest spend is reached if every condition comes true."
    money = ("expected_spend", "greatest_spend", "budget", "emv")
    formats = dict.fromkeys(money, rounding(decision))
    return View(table(rows, headers, formats=formats), small_print(words))


def _card_text(well: Any, letters: int) -> str:
    room = letters - len(at_share(interest_of(well)))
    name = _with_share(well, short(well.project, max(room, 8)))
    if well.condition:
        chance = percentage(well.condition_chance)
        return f"{name}\nif {short(well.condition, max(letters - 9, 8))} ({chance})"
    if well.drilled:
        return f"{name}\ndrilled"
    if well.mandatory:
        return f"{name}\ncommitment"
    if well.latest == well.year:
        return f"{name}\nexpires"
    return name


def _draw_cards(axes: Any, schedule: Schedule, depth: int) -> None:
    calendar = schedule.model.plan.calendar
    letters = min(_LETTERS_ACROSS // len(calendar), 40)
    style = {"ha": "center", "va": "center", "fontsize": 8, "in_layout": False}
    if len(calendar) > 6:
        style["fontsize"] = 6.5
    for year in calendar:
        wells = schedule.wells[schedule.wells["year"] == year]
        shown = wells if len(wells) <= depth else wells[: depth - 1]
        for place, well in enumerate(shown.itertuples()):
            colour, line = (ORANGE, "--") if well.condition else (BLUE, "-")
            corner = year - 0.46, place - 0.45
            axes.add_patch(
                Rectangle(corner, 0.92, 0.9, fc=f"{colour}22", ec=colour, ls=line)
            )
            axes.text(year, place, _card_text(well, letters), color=INK, **style)
        if len(shown) < len(wells):
            axes.text(year, len(shown), f"and {len(wells) - len(shown)} more", **style)
        elif wells.empty:
            axes.text(year, 0, "no wells", color=GREY, **style)
    axes.set(ylim=(depth - 0.4, -0.6), yticks=[])
    axes.tick_params(axis="x", labeltop=True, length=0, labelsize=10)
    axes.spines[:].set_visible(False)
    axes.grid(visible=False)


def _draw_spend(axes: Any, schedule: Schedule) -> None:
    rows = schedule.years
    years, firm = rows["year"].to_numpy(), rows["firm_spend"].to_numpy()
    axes.bar(years, firm, 0.5, color=BLUE, label="Firm")
    if (rows["greatest_spend"] > firm).any():
        further = rows["greatest_spend"] - firm
        style = {"fc": f"{ORANGE}44", "ec": ORANGE, "ls": "--"}
        further = further.where(further > 0)
        axes.bar(years, further, 0.5, firm, label="Conditional, at most", **style)
        expected = rows["expected_spend"]
        axes.plot(years, expected, "D", color=INK, mec="white", label="Expected spend")
    if rows["budget"].notna().any():
        axes.hlines(rows["budget"], years - 0.36, years + 0.36, INK, label="Budget")
    highest = np.nanmax(rows[["budget", "greatest_spend"]].to_numpy())
    axes.set(
        xlim=(years[0] - 0.5, years[-1] + 0.5),
        ylim=(0, 1.08 * highest or 1),
        ylabel=f"Spend ({schedule.model.plan.currency})",
    )
    axes.set_xticks(years, [str(year) for year in years])
    axes.grid(axis="x", visible=False)
    thousands(axes.yaxis, bins=4)


def _picture(schedule: Schedule) -> Block | None:
    busiest = schedule.wells["year"].value_counts().to_numpy().max(initial=1)
    depth = min(int(busiest), _MOST_CARDS)
    heights = [_CARD_INCHES * depth, 1.5]
    with drawing(
        schedule.front.assessment.case,
        "Timeline of wells and spend",
        rows=2,
        height=sum(heights) + 1.2,
        height_ratios=heights,
        sharex=True,
    ) as page:
        _draw_cards(page.axes[0], schedule, depth)
        _draw_spend(page.axes[1], schedule)
        page.legend(page.axes[1])
    return page.picture


@once_each
def timeline(decision: Decision) -> View:
    """Draw the wells of each year with their conditions, and each year's spend.

    Parameters
    ----------
    decision : Decision
        The programme.

    Returns
    -------
    View
        A figure and its table. Empty where the plan has no `[years]`.
    """
    plan = decision.front.model.plan
    if not plan.calendar:
        return View()
    schedule, words = Schedule.of(decision), None
    if schedule.wells["condition"].any():
        words = small_print(
            "A dashed well is drilled only if the well that it names is a success, "
            "and its percentage is the chance of that. Each year's limits hold even "
            "if all of them are drilled."
        )
    return View(_picture(schedule), words, wells_by_year(decision))
