"""Views of notebook 06: the candidates, the objectives and the constraints."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from drill_utils.assessment.assess import Assessment
from drill_utils.case.plan.plan import Plan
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
from drill_utils.words import amount, counted


def model_of(assessment: Assessment) -> Model:
    """The objectives and bounds of a case, to score portfolios with. The reference names its public parts."""
    return Model.of(assessment)


def candidates(assessment: Assessment) -> View:
    """Each project's EMV, and what each region offers."""
    projects, plan = (
        assessment.table.sort_values("emv", ascending=False, kind="stable"),
        assessment.case.plan,
    )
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
        kind_legend(page)
    regions = projects.assign(
        trap=projects["kind"] == "trap", appraisal=projects["kind"] == "appraisal"
    )
    totals = regions.groupby("region", as_index=False)[
        ["trap", "appraisal", "wells", "cost", "emv"]
    ].sum()
    return View(
        page.picture,
        small_print(f"The figure shows the {MOST_ROWS} highest.")
        if len(projects) > MOST_ROWS
        else None,
        table(
            totals,
            {
                "region": "Region",
                "trap": "Traps",
                "appraisal": "Appraisals",
                "wells": "Wells",
                "cost": "Cost",
                "emv": "EMV",
            },
        ),
    )


def emv_rules(assessment: Assessment) -> View:
    """The two EMV rules, on the trap and the appraisal for which they differ most."""
    both = assessment.table.assign(
        **{
            rule: assessment.changed({"emv": rule}).table["emv"]
            for rule in ("loss-on-failure", "by-stage")
        }
    )
    rows = both.loc[
        (both["loss-on-failure"] - both["by-stage"])
        .abs()
        .groupby(both["kind"])
        .idxmax()
    ]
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
        f"This plan uses {assessment.case.plan.emv}.",
    )


def two_risks() -> View:
    """Two invented portfolios that the two risk measures rank in opposite order."""
    examples = {
        "Twenty equal long shots: 10 % of 1,000": Model.invented(
            [1000] * 20, 0.1, Plan()
        ),
        "Twenty sure things, from 10 to 200": Model.invented(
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
    model: Model, chosen: np.ndarray, years: Outcomes | None = None
) -> Block:
    report = model.report(chosen, years)
    headers = {
        "constraint": "Constraint",
        "value": "Value",
        "sense": "Must be",
        "bound": "Bound",
        "slack": "Slack",
    }
    headers |= {"met": "Met"} | (
        {"real_chance": "Real chance"} if report["real_chance"].notna().any() else {}
    )
    brief = [
        label.partition(": ")[0] if key == "mandatory" else label
        for key, label in zip(report["key"], report["constraint"], strict=True)
    ]
    return table(
        report.assign(constraint=brief),
        headers,
        chances=["real_chance"],
        mixed=("value", "bound", "slack"),
    )


def _by_highest_emv(model: Model) -> np.ndarray:
    """With no well count: those that pay, as far as the total budget goes."""
    projects, plan, chosen = model.projects, model.plan, np.zeros(len(model.emv), bool)
    is_forced = (projects["mandatory"] | projects["drilled"]).to_numpy()
    size, room = (
        (projects["cost"], plan.budget.total)
        if plan.wells is None
        else (projects["wells"], plan.wells)
    )
    for option in np.lexsort((-model.emv, ~is_forced)):
        fits = room is None or size[chosen].sum() + size.iloc[option] <= room
        is_wanted = is_forced[option] or (
            fits and (plan.wells is not None or model.emv[option] > 0)
        )
        chosen[option] = (
            is_wanted and model.links.project[option] not in model.links.project[chosen]
        )
    return chosen


def check_portfolio(
    assessment: Assessment, portfolio: str | Iterable[str] | None = None
) -> View:
    """Any list of projects against every constraint. Without one, those of highest EMV that fill the wells."""
    model = Model.of(assessment)
    chosen = model.portfolio(portfolio) if portfolio else _by_highest_emv(model)
    title = (
        "Your portfolio"
        if portfolio
        else "Taking the mandatory projects, then the highest EMVs"
    )
    years = model.fresh.run(chosen)
    report = model.report(chosen, years)
    broken = int((~report["met"]).sum())
    return View(
        callout(
            f"{title}: {counted(chosen.sum(), 'project')}, EMV {amount(model.total_emv(chosen))}, spread risk "
            f"{amount(model.spread(chosen))}, outcome risk {amount(model.outcome_risk(chosen))}, bad year "
            f"{amount(years.summary()['cvar'])} ({model.plan.currency}). "
            + (
                f"It breaks {counted(broken, 'constraint')}."
                if broken
                else "It meets every constraint."
            ),
            RED if broken else GREEN,
        ),
        constraint_table(model, chosen, years)
        if len(report)
        else "This plan sets no bound.",
    )


def feasibility(assessment: Assessment) -> View:
    """Whether any portfolio exists. If none does, the error names the conflict and its fixes."""
    require_portfolio(Model.of(assessment))
    return View(
        callout("At least one portfolio meets every constraint of this plan.", GREEN)
    )
