"""Views of one portfolio: what it is, and what could really happen to it."""

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from drill_utils.case.schema import RESERVE_UNITS
from drill_utils.decision.decision import Decision
from drill_utils.views.drawing import BLUE, INK, RED, drawing, percent, thousands
from drill_utils.views.page import View, bullets, callout, small_print, table
from drill_utils.views.steps.model import constraint_table
from drill_utils.words import amount, counted, simulated_chance


def recommendation_lines(decision: Decision) -> list[str]:
    """The decision in one sentence, then what a board should know of it."""
    front, model, projects, result = (
        decision.front,
        decision.front.model,
        decision.projects,
        decision.outcomes(),
    )
    money, traps = model.plan.currency, int((projects["kind"] == "trap").sum())
    is_recommended = decision.number == front.recommended + 1
    lines = [
        f"{'We recommend' if is_recommended else 'The analyst puts forward'} {decision.title}: "
        f"{counted(traps, 'trap')} and {counted(len(projects) - traps, 'appraisal')}, with "
        f"{counted(projects['wells'].sum(), 'well')}. It costs {amount(projects['cost'].sum())} and has an "
        f"expected monetary value (EMV) of {amount(projects['emv'].sum())} ({money}).",
        f"In eight years out of ten it makes between {amount(result['p90'])} and {amount(result['p10'])}. The "
        f"chance of a loss is {simulated_chance(result['chance_of_loss'])}, and the mean number of discoveries "
        f"{result['discoveries']:.1f}.",
    ]
    if is_recommended and len(front) > 1:
        lines.append(
            f"Of the {len(front):,} portfolios on the front, it lies nearest the ideal of most EMV and least "
            f"{model.plan.risk} risk. Their EMV runs from {amount(front.emv[0])} to {amount(front.emv[-1])}."
        )
    if broken := [constraint.wording for constraint in model.constraints if not constraint.is_met(decision.chosen)]:
        lines.append(f"It breaks the plan: {'; '.join(broken)}.")
    elif decision.number and front.proof.optimal[decision.number - 1]:
        lines.append(
            "It meets every bound, and it is proved that none that does has more EMV at the same "
            f"{model.plan.risk} risk."
        )
    else:
        lines.append("It meets every bound, but it is not proved that no other is better.")
    reserves = decision.reserves()
    if len(doubtful := reserves[reserves["chance"] < 0.5]):
        chances = ", ".join(
            f"{row.reserve.replace('_', ' ')} {simulated_chance(row.chance)}" for row in doubtful.itertuples()
        )
        lines.append(
            "The reserve floors count every project as a success. The chance of really reaching them is low for: "
            f"{chances}."
        )
    return lines


def recommendation(decision: Decision) -> View:
    """The portfolio in words, and its projects."""
    headline, *rest = recommendation_lines(decision)
    projects = decision.projects.sort_values(["kind", "emv"], ascending=False)
    headers = {
        "name": "Project",
        "kind": "Kind",
        "region": "Region",
        "wells": "Wells",
        "pos": "Chance",
        "cost": "Cost",
    }
    headers |= {"npv": "NPV on success", "emv": "EMV", "mandatory": "Mandatory"}
    return View(callout(headline), bullets(rest), table(projects, headers, percent=["pos"]))


def outcomes(decision: Decision) -> View:
    """The simulated value, discoveries and reserves."""
    case, plan = decision.front.assessment.case, decision.front.model.plan
    years, summary = decision.simulator.run(decision.chosen), decision.outcomes()
    with drawing(case, "Simulated value and discoveries", columns=2, height=3.2, width_ratios=[2, 1]) as page:
        money, finds = page.axes
        counts, edges = np.histogram(years.value, 50)
        colours = np.where(edges[1:] + edges[:-1] < 0, RED, BLUE)
        money.bar(edges[:-1], counts / plan.samples, np.diff(edges), align="edge", color=colours, alpha=0.6)
        for name, style in (("p90", ":"), ("p50", "-"), ("p10", "--")):
            money.axvline(
                summary[name],
                color=INK,
                linestyle=style,
                linewidth=1,
                label=f"{name.upper()} {amount(summary[name])}",
            )
        money.set(xlabel=f"Value of {decision.title} ({plan.currency})", ylabel="Share of simulated years")
        numbers, counts = np.unique(years.discoveries, return_counts=True)
        finds.bar(numbers, counts / plan.samples, color=BLUE, alpha=0.6)
        finds.set_xlabel("Discoveries")
        finds.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
        thousands(money.xaxis, bins=5)
        percent(money.yaxis, finds.yaxis)
        page.legend()
    headers = {"mean": "Mean", "sd": "Standard deviation", "p90": "P90", "p50": "P50", "p10": "P10"}
    headers |= {
        "cvar": "Mean of worst tenth (CVaR)",
        "chance_of_loss": "Chance of loss",
        "discoveries": "Discoveries",
    }
    together = (
        f"a correlation of {plan.play_correlation:g} within a play" if plan.play_correlation else "independent projects"
    )
    return View(
        page.picture,
        table(pd.DataFrame([summary]), headers, percent=["chance_of_loss"]),
        small_print(
            f"{plan.samples:,} simulated years, with {together}. The mean's Monte Carlo error is about "
            f"{amount(summary['error'])}."
        ),
        reserve_table(decision),
    )


def reserve_table(decision: Decision) -> View:
    rows = decision.reserves().query("unrisked > 0 or floor > 0")
    rows = rows.assign(reserve=[f"{name.replace('_', ' ')} ({RESERVE_UNITS[name]})" for name in rows["reserve"]])
    headers = {"reserve": "Reserve", "floor": "Floor", "unrisked": "If all succeed", "mean": "Mean found"}
    headers |= {"p90": "P90", "p50": "P50", "p10": "P10", "chance": "Chance of reaching the floor"}
    return View(table(rows, headers, percent=["chance"]) if len(rows) else None)


def constraints(decision: Decision) -> View:
    """The portfolio against every bound of the plan."""
    return View(constraint_table(decision.front.model, decision.chosen))
