"""Views that explain a portfolio."""

import numpy as np
import pandas as pd

from drill_utils.decision.decision import Decision
from drill_utils.decision.explanations import shares
from drill_utils.decision.stability import ASSUMED_STRENGTH, ASSUMED_VALUE_RANGE
from drill_utils.views.drawing import (
    BLUE,
    KIND_COLOURS,
    drawing,
    kind_legend,
    percent,
    project_rows,
    short,
    thousands,
)
from drill_utils.views.page import (
    Block,
    View,
    bullets,
    drawn_once,
    roughly,
    small_print,
    table,
)
from drill_utils.words import amount, counted, listing

_UNPROVED = " A row that is not proved shows the best found in the work allowed."


def _same_risk(decision: Decision) -> str:
    risk = decision.front.model.plan.risk
    return "no worse a bad year" if risk == "downside" else f"no more {risk} risk"


@drawn_once
def project_shares(decision: Decision) -> View:
    """The share of the front's portfolios that holds each project."""
    projects = shares(decision.front).sort_values(
        "share", ascending=False, kind="stable"
    )
    groups = {
        name: projects[projects["standing"] == name]
        for name in ("always", "sometimes", "never")
    }
    options = decision.front.model.projects
    # A project that is taken at another share is not left out.
    taken = options["project"][decision.front.portfolios.any(axis=0)]
    groups["never"] = pd.DataFrame(
        {"name": options["project"][~options["project"].isin(taken)].unique()}
    )
    lines = [
        f"{name.capitalize()} chosen ({len(groups[name])}): {listing(groups[name]['name'], 40)}."
        for name in ("always", "never")
        if len(groups[name])
    ]
    open_choices = groups["sometimes"]
    if open_choices.empty:
        return View(bullets(lines))
    case = decision.front.assessment.case
    with project_rows(
        case, "Share of the front that holds each project", list(open_choices["name"])
    ) as (
        page,
        parts,
    ):
        for axes, places in parts:
            part = open_choices.iloc[places]
            axes.barh(places, part["share"], color=part["kind"].map(KIND_COLOURS))
            axes.set(xlabel="Share of the front", xlim=(0, 1))
            percent(axes.xaxis)
        kind_legend(page, projects["kind"])
    return View(
        bullets([*lines, f"Sometimes chosen ({len(open_choices)}): in the figure."]),
        page.picture,
    )


def why_not(decision: Decision) -> View:
    """What it costs to force each project in or out."""
    rows = decision.why_not().sort_values(["forced", "emv_lost"], kind="stable")
    words = {
        "leaves": "Then leaves",
        "joins": "Then joins",
        "obstacle": "Obstacle",
        "rules": "Rules in the way",
    }
    headers = {"project": "Project", "forced": "Forced", "emv_lost": "EMV lost"}
    headers["cvar_lost"] = "Bad year worse by"
    headers |= {
        name: header for name, header in words.items() if (rows[name] != "").any()
    }
    headers |= {} if rows["proved"].all() else {"proved": "Proved"}
    count = len(decision.front.assessment.table)
    partial = (
        f" Of {count:,} projects, these are the closest calls by EMV."
        if len(rows) < count
        else ""
    )
    is_riskier = (rows["obstacle"] != "") & rows["emv_lost"].notna()
    riskier = " Where that needs more risk, it is the best at any risk, and a negative loss is a gain."
    return View(
        table(rows, headers, mixed=("emv_lost", "cvar_lost")),
        small_print(
            f"Each row is the best portfolio that reverses one choice of {decision.title} with {_same_risk(decision)}."
            f"{riskier if is_riskier.any() else ''} "
            f"Money in {decision.front.model.plan.currency}.{partial}{'' if rows['proved'].all() else _UNPROVED}"
        ),
    )


def best_step(decision: Decision, least: float = 0) -> str:
    """The change to the plan that adds most EMV, if that is more than `least`."""
    rows = decision.worth_of_bounds()
    for row in (
        rows[rows["gain_at_same_risk"] > least]
        .nlargest(1, "gain_at_same_risk")
        .itertuples()
    ):
        step = f"moving “{row.constraint}” from {amount(row.bound)} to {amount(row.loosened_to)}"
        return (
            f"The costliest bound: {f'dropping {row.constraint}' if np.isnan(row.bound) else step} would add "
            f"{roughly(row.gain_at_same_risk)} to the mean, with {_same_risk(decision)}."
        )
    return ""


def worth_of_bounds(decision: Decision) -> View:
    """Which bounds bind, and what one step on each is worth."""
    rows = decision.worth_of_bounds()
    if rows.empty:
        return View("The plan has no bound to loosen.")
    gains = rows[["gain_at_same_risk", "gain_at_top"]]
    matters = rows["binds"] | (gains != 0).any(axis=1)
    headers = {
        "constraint": "Bound or rule",
        "bound": "Now",
        "loosened_to": "Moved to",
        "slack": "Slack",
    }
    headers |= {
        "gain_at_same_risk": "EMV gained at the same risk",
        "gain_at_top": "Gained by the richest portfolio",
    }
    headers |= {} if rows["proved"].all() else {"proved": "Proved"}
    remarks = [
        ""
        if matters.all()
        else f"A step gains nothing on: {'; '.join(rows['constraint'][~matters])}.",
        "A rule is dropped, not moved." if rows["bound"][matters].isna().any() else "",
        "A dash for a gain means that no portfolio was then found."
        if gains.isna().to_numpy().any()
        else "",
        "" if rows["proved"].all() else _UNPROVED.strip(),
    ]
    shown = rows[matters].sort_values(list(gains), ascending=False, kind="stable")
    return View(
        best_step(decision) or "No single step adds EMV without adding risk.",
        table(shown, headers, mixed=("bound", "slack", "loosened_to"))
        if len(shown)
        else None,
        small_print(" ".join(filter(None, remarks))) if any(remarks) else None,
    )


def _stability_picture(
    decision: Decision, shortfall: pd.Series, shaky: np.ndarray
) -> Block | None:
    model, kept = decision.front.model, decision.stability.kept
    with drawing(
        decision.front.assessment.case,
        "Stability under redrawn inputs",
        columns=2,
        height=3,
    ) as page:
        loss, bars = page.axes
        loss.hist(shortfall, 15, color=BLUE, alpha=0.6)
        loss.set(
            xlabel=f"EMV short of the redraw's best ({model.plan.currency})",
            ylabel="Redraws",
        )
        bars.barh(
            range(len(shaky)),
            kept[shaky],
            color=list(model.projects["kind"].iloc[shaky].map(KIND_COLOURS)),
        )
        bars.set_yticks(
            range(len(shaky)), [short(name) for name in model.names[shaky]], fontsize=8
        )
        bars.set(
            xlabel="Share of redraws whose best portfolio keeps it",
            title="The least secure projects",
        )
        bars.set(xlim=(0, 1), ylim=(max(len(shaky), 6) - 0.4, -0.6))
        thousands(loss.xaxis, bins=4)
        loss.yaxis.get_major_locator().set_params(integer=True)
        percent(bars.xaxis)
        kind_legend(page, model.projects["kind"])
    return page.picture


@drawn_once
def stability(decision: Decision) -> View:
    """How the portfolio fares when chances and values are drawn again."""
    if not decision.chosen.any():
        return View()
    result, model, chosen = decision.stability, decision.front.model, decision.chosen
    redraws = result.redraws
    shortfall = (
        (redraws["best_emv"] - redraws["emv"])[redraws["feasible"]]
        .dropna()
        .clip(lower=0)
    )
    beaten = int((shortfall > 1e-9 * np.abs(model.emv).max()).sum())
    words = (
        f"Every chance and value was drawn again {len(redraws)} times. {decision.title.capitalize()} still meets every "
        f"bound in {redraws['feasible'].sum()} of them, and a better one was found in {beaten or 'none'} of those."
    )
    if beaten:
        words += (
            f" Nine times in ten it falls short of the best by {roughly(shortfall.quantile(0.9))} or less, against its "
            f"EMV of {amount(model.total_emv(chosen))} ({model.plan.currency})."
        )
    shaky = np.flatnonzero(chosen & (result.kept < 1))
    shaky = shaky[np.argsort(result.kept[shaky], kind="stable")][:12]
    assumed = (
        f"A single number has no range, so this test assumes one: {counted(result.assumed_chances, 'given chance')} "
        f"as uncertain as if drawn from {ASSUMED_STRENGTH} wells (a Beta distribution), and "
        f"{counted(result.assumed_values, 'NPV')} within ±{ASSUMED_VALUE_RANGE:.0%} (triangular)."
    )
    remarks = [
        "Better means more EMV with no more "
        + (
            "spread risk."
            if model.plan.risk == "spread"
            else "standard deviation of the money than as planned."
        ),
        assumed if result.assumed_chances or result.assumed_values else "",
    ]
    picture = (
        _stability_picture(decision, shortfall, shaky)
        if beaten and len(shaky)
        else None
    )
    return View(words, picture, small_print(" ".join(remarks)))
