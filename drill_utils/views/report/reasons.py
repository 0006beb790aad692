"""Views that explain a portfolio."""

import numpy as np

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
from drill_utils.views.page import View, bullets, small_print, table
from drill_utils.words import amount, counted, listing

_UNPROVED = " A row that is not proved shows the best found in the work allowed."


def project_shares(decision: Decision) -> View:
    """The share of the front's portfolios that holds each project."""
    projects = shares(decision.front).sort_values("share", ascending=False, kind="stable")
    groups = {name: projects[projects["standing"] == name] for name in ("always", "sometimes", "never")}
    lines = [
        f"{name.capitalize()} chosen ({len(groups[name])}): {listing(groups[name]['name'], 40)}."
        for name in ("always", "never")
    ]
    open_choices = groups["sometimes"]
    if open_choices.empty:
        return View(bullets(lines))
    case = decision.front.assessment.case
    with project_rows(case, "Share of the front that holds each project", list(open_choices["name"])) as (
        page,
        parts,
    ):
        for axes, places in parts:
            part = open_choices.iloc[places]
            axes.barh(places, part["share"], color=part["kind"].map(KIND_COLOURS))
            axes.set(xlabel="Share of the front", xlim=(0, 1))
            percent(axes.xaxis)
        kind_legend(page)
    return View(bullets([*lines, f"Sometimes chosen ({len(open_choices)}): in the figure."]), page.picture)


def why_not(decision: Decision) -> View:
    """What it costs to force each project in or out."""
    rows = decision.why_not().sort_values(["forced", "emv_lost"], kind="stable")
    headers = {
        "project": "Project",
        "forced": "Forced",
        "emv_lost": "EMV lost",
        "leaves": "Then leaves",
        "joins": "Then joins",
    }
    headers |= {"obstacle": "Obstacle"} | ({} if rows["proved"].all() else {"proved": "Proved"})
    model = decision.front.model
    partial = (
        f" Of {len(model.emv):,} projects, these are the closest calls by EMV." if len(rows) < len(model.emv) else ""
    )
    return View(
        table(rows, headers),
        small_print(
            f"Each row is the best portfolio that reverses one choice of {decision.title} with no more "
            f"{model.plan.risk} risk. Money in "
            f"{model.plan.currency}.{partial}{'' if rows['proved'].all() else _UNPROVED}"
        ),
    )


def worth_of_bounds(decision: Decision) -> View:
    """Which bounds bind, and what one step on each is worth."""
    rows = decision.worth_of_bounds()
    headers = {
        "constraint": "Constraint",
        "bound": "Bound",
        "slack": "Slack",
        "binds": "Binds",
        "loosened_to": "Moved to",
    }
    headers |= {"gain_at_same_risk": "EMV gained at the same risk", "gain_at_top": "At the top of the front"}
    paying = rows[rows["gain_at_same_risk"] > 0].nlargest(1, "gain_at_same_risk")
    lead = [
        f"The step worth most is {row.key} from {amount(row.bound)} to {amount(row.loosened_to)}: it adds "
        f"{amount(row.gain_at_same_risk)} ({decision.front.model.plan.currency}) with no more risk."
        for row in paying.itertuples()
    ]
    return View(
        *lead or ["No single step below adds EMV without adding risk."],
        table(
            rows,
            headers | ({} if rows["proved"].all() else {"proved": "Proved"}),
            mixed=("bound", "slack", "loosened_to"),
        ),
        small_print(
            "A bound binds if it has no slack or if the step adds EMV. A dash means that no portfolio then exists, "
            f"which can happen because the well count is exact.{'' if rows['proved'].all() else _UNPROVED}"
        ),
    )


def stability(decision: Decision) -> View:
    """How the portfolio fares when chances and values are drawn again."""
    result, model, chosen = decision.stability, decision.front.model, decision.chosen
    redraws = result.redraws
    shortfall = (redraws["best_emv"] - redraws["emv"])[redraws["feasible"]].dropna().clip(lower=0)
    lines = [f"In {len(redraws)} redraws, {decision.title} still meets every bound in {redraws['feasible'].sum()}."]
    if len(shortfall):
        lines.append(
            "Among those, nothing better at its risk was found in "
            f"{(shortfall <= 1e-9 * np.abs(model.emv).max()).sum()}. It falls short of the best by "
            f"{amount(shortfall.median())} at the median, and by {amount(shortfall.quantile(0.9))} or less in "
            f"nine out of ten, against its EMV of {amount(model.total_emv(chosen))} ({model.plan.currency})."
        )
    shaky = np.flatnonzero(chosen)[np.argsort(result.kept[chosen], kind="stable")][:12]
    with drawing(decision.front.assessment.case, "Stability under redrawn inputs", columns=2, height=3.2) as page:
        loss, kept = page.axes
        loss.hist(shortfall, 20, color=BLUE, alpha=0.6)
        loss.set(xlabel=f"EMV short of the redraw's best ({model.plan.currency})", ylabel="Redraws")
        kept.barh(
            range(len(shaky)),
            result.kept[shaky],
            color=[KIND_COLOURS[kind] for kind in model.projects["kind"].iloc[shaky]] or None,
        )
        kept.set_yticks(range(len(shaky)), [short(name) for name in model.names[shaky]], fontsize=8)
        kept.set(
            xlabel="Share of redraws whose best portfolio keeps it",
            xlim=(0, 1),
            title="The least secure projects",
        )
        kept.invert_yaxis()
        thousands(loss.xaxis, bins=4)
        loss.yaxis.get_major_locator().set_params(integer=True)
        percent(kept.xaxis)
        kind_legend(page)
    assumed = (
        f"Assumed for this test, since a single number has no distribution: a Beta of strength {ASSUMED_STRENGTH} "
        f"round {counted(result.assumed_chances, 'given chance')}, and ±{ASSUMED_VALUE_RANGE:.0%} (triangular) "
        f"round {counted(result.assumed_values, 'NPV')}."
    )
    return View(
        bullets(lines),
        page.picture,
        small_print(assumed) if result.assumed_chances or result.assumed_values else None,
    )
