"""Views of notebook 06: the candidates, the objectives and the constraints."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from drill_utils.assessment.assess import Assessment
from drill_utils.case.plan.plan import Plan
from drill_utils.case.schema import KINDS
from drill_utils.portfolio.model import Model
from drill_utils.portfolio.scenarios import Outcomes
from drill_utils.solvers.solve import require_portfolio
from drill_utils.views.drawing import (
    GREEN,
    KIND_COLOURS,
    MOST_ROWS,
    RED,
    kind_legend,
    project_rows,
    thousands,
)
from drill_utils.views.page import Block, View, callout, small_print, table
from drill_utils.words import amount, counted, plural, roughly, to_error


def model_of(assessment: Assessment) -> Model:
    """Build the objectives and constraints of a case, to measure portfolios with.

    Parameters
    ----------
    assessment : Assessment
        The case, from `open_case` or `assess`.

    Returns
    -------
    Model
        Its `projects` has a row for each option, and a portfolio is a yes or no for
        each row. Money is in the plan's currency. The reference lists its parts.
    """
    return Model.of(assessment)


def candidates(assessment: Assessment) -> View:
    """Plot each project's EMV, and total the list by region.

    Parameters
    ----------
    assessment : Assessment
        The case, from `open_case` or `assess`.

    Returns
    -------
    View
        A bar for each project and a row for each region, in the plan's currency.
    """
    projects = assessment.table.sort_values("emv", ascending=False, kind="stable")
    plan, terms = assessment.case.plan, assessment.case.terms
    with project_rows(
        assessment.case, "EMV of each project", list(projects["name"])
    ) as (page, parts):
        for axes, places in parts:
            axes.barh(
                places,
                projects["emv"].iloc[places],
                color=projects["kind"].iloc[places].map(KIND_COLOURS),
            )
            axes.set_xlabel(f"EMV ({plan.currency})")
            thousands(axes.xaxis, bins=6 - len(parts))
        kind_legend(page, projects["kind"])
    regions = projects.assign(
        trap=projects["kind"] == "trap", appraisal=projects["kind"] == "appraisal"
    )
    totals = regions.groupby("region", as_index=False)[
        ["trap", "appraisal", "wells", "cost", "emv"]
    ].sum()
    headers = {"region": "Region"}
    for kind in KINDS:
        if totals[kind].any():
            headers[kind] = plural(terms.kind(kind)).capitalize()
    headers |= {"wells": "Wells", "cost": "Cost", "emv": "EMV"}
    remark = f"Money is in {plan.currency}."
    if len(projects) > MOST_ROWS:
        remark += f" The figure shows the {MOST_ROWS} highest EMVs."
    return View(page.picture, table(totals, headers), small_print(remark))


def emv_rules(assessment: Assessment) -> View:
    """Compare the two EMV rules, on the project of each kind where they differ most.

    Parameters
    ----------
    assessment : Assessment
        The case, from `open_case` or `assess`.

    Returns
    -------
    View
        That project's EMV under each rule, in the plan's currency.
    """
    both = assessment.table.copy()
    for rule in ("loss-on-failure", "by-stage"):
        both[rule] = assessment.changed({"emv": rule}).table["emv"]
    gaps = (both["loss-on-failure"] - both["by-stage"]).abs()
    rows = both.loc[gaps.groupby(both["kind"]).idxmax()]
    rows = rows.assign(kind=rows["kind"].map(assessment.case.terms.kind))
    headers = {
        "name": "Project",
        "kind": "Kind",
        "pos": "Chance",
        "npv": "NPV",
        "cost": "Cost",
    }
    headers |= {"loss-on-failure": "EMV, loss-on-failure", "by-stage": "EMV, by-stage"}
    return View(
        table(rows, headers, percent=["pos"]),
        f"This plan uses the rule {assessment.case.plan.emv}.",
    )


def two_risks() -> View:
    """Show two invented portfolios that spread and outcome risk rank in opposite order.

    Returns
    -------
    View
        The EMV and both risks of each, in no particular currency.
    """
    examples = {
        "Twenty long shots, each a 10% chance of 1,000": Model.invented(
            [1000] * 20, 0.1, Plan()
        ),
        "Twenty certain projects, worth 10 to 200": Model.invented(
            range(10, 201, 10), 1.0, Plan()
        ),
    }
    rows, everything = [], np.ones(20, bool)
    for name, model in examples.items():
        rows.append(
            (
                name,
                model.total_emv(everything),
                model.spread(everything),
                model.outcome_risk(everything),
            )
        )
    headers = {
        "name": "Invented portfolio",
        "emv": "EMV",
        "spread": "Spread risk",
        "outcome": "Outcome risk",
    }
    return View(table(pd.DataFrame(rows, columns=list(headers)), headers))


def constraint_table(
    model: Model, chosen: np.ndarray, trials: Outcomes | None = None
) -> Block:
    """Tabulate a portfolio against each constraint. `trials` saves simulating it."""
    report = model.report(chosen, trials)
    headers = {
        "constraint": "Constraint",
        "value": "Value",
        "sense": "Must be",
        "bound": "Limit",
        "slack": "Headroom",
        "met": "Met",
    }
    if report["real_chance"].notna().any():
        headers["real_chance"] = "Real chance"
    labels = report["constraint"]
    without_names = labels.map(lambda label: label.partition(": ")[0])
    brief = labels.where(report["key"] != "mandatory", without_names)
    shown = report.assign(constraint=brief)
    # A rule between projects is met or not: its sum would mean nothing to a reader.
    rules = [
        row.key for row in (*model.constraints, *model.structure) if row.kind == "rule"
    ]
    is_rule = report["key"].isin(rules)
    shown.loc[is_rule, ["value", "bound", "slack"]] = np.nan
    shown.loc[is_rule, "sense"] = ""
    return table(
        shown, headers, chances=["real_chance"], mixed=("value", "bound", "slack")
    )


def _by_highest_emv(model: Model) -> np.ndarray:
    """Take the highest EMVs until the wells, or else the total budget, are used up."""
    options, plan = model.projects, model.plan
    is_forced = (options["mandatory"] | options["drilled"]).to_numpy()
    if plan.wells is None:
        size, room = options["cost"].to_numpy(), plan.budget.total
        is_wanted = model.emv > 0
    else:
        size, room = options["wells"].to_numpy(), plan.wells
        is_wanted = np.ones(len(options), bool)
    chosen = np.zeros(len(options), bool)
    for option in np.lexsort((-model.emv, ~is_forced)):
        if model.links.project[option] in model.links.project[chosen]:
            continue
        fits = room is None or size[chosen].sum() + size[option] <= room
        chosen[option] = is_forced[option] or (fits and is_wanted[option])
    return chosen


def check_portfolio(
    assessment: Assessment, portfolio: str | Iterable[str] | None = None
) -> View:
    """Check any list of projects against every constraint of the plan.

    Parameters
    ----------
    assessment : Assessment
        The case, from `open_case` or `assess`.
    portfolio : str or list of str, optional
        Project names, as a list or joined by semicolons. The default takes the
        mandatory projects, and then those of highest EMV.

    Returns
    -------
    View
        Its EMV and risks in the plan's currency, and its headroom on each constraint.
    """
    model = Model.of(assessment)
    if portfolio:
        title, chosen = "Your portfolio", model.portfolio(portfolio)
    else:
        title, chosen = "Simply taking the highest EMVs", _by_highest_emv(model)
    trials = model.fresh.run(chosen)
    summary, report = trials.summary(), model.report(chosen, trials)
    broken = int((~report["met"]).sum())
    verdict, colour = "It meets every constraint.", GREEN
    if broken:
        verdict, colour = f"It breaks {counted(broken, 'constraint')}.", RED
    headline = callout(
        f"{title}: {counted(chosen.sum(), 'project')}. In {model.plan.currency}: EMV "
        f"{amount(model.total_emv(chosen))}, downside "
        f"{to_error(summary['cvar'], summary['cvar_error'])}, spread risk "
        f"{roughly(model.spread(chosen))}, outcome risk "
        f"{roughly(model.outcome_risk(chosen))}. {verdict}",
        colour,
    )
    if report.empty:
        return View(headline, "This plan has no constraints.")
    return View(headline, constraint_table(model, chosen, trials))


def feasibility(assessment: Assessment) -> View:
    """Confirm that some portfolio meets every constraint of the plan.

    Parameters
    ----------
    assessment : Assessment
        The case, from `open_case` or `assess`.

    Returns
    -------
    View
        A sentence that says so.

    Raises
    ------
    NoPortfolioError
        If none does. It names the constraints that conflict, and how to ease them.
    """
    require_portfolio(Model.of(assessment))
    return View(
        callout("At least one portfolio meets every constraint of this plan.", GREEN)
    )
