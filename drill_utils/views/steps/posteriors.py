"""Views of notebooks 01 and 02: experts, priors, posteriors and the track record."""

from dataclasses import replace
from typing import Any

import ipywidgets
import numpy as np
import pandas as pd
from scipy import special

from drill_utils.assessment.assess import Assessment
from drill_utils.assessment.prospect import Prospect
from drill_utils.assessment.record.track_record import brier_score, shifted
from drill_utils.case.plan.plan import changed_plan
from drill_utils.method.posterior import Beta, beta_posterior, beta_prior
from drill_utils.views.drawing import (
    BLUE,
    GREY,
    INK,
    drawing,
    label_points,
    percent,
    short,
)
from drill_utils.views.page import View, table
from drill_utils.views.picker import pick_project, with_factors
from drill_utils.words import counted

_CHANCES = np.linspace(0.001, 0.999, 400)
_STRENGTHS = (2, 5, 10, 20, 40, 80, 160, 400)
_FACTORS_PER_ROW = 6


def factor_grid(count: int, rows_each: int = 1) -> dict[str, int]:
    """Return the rows and columns of a figure with `rows_each` plots per factor."""
    return {
        "rows": rows_each * -(-count // _FACTORS_PER_ROW),
        "columns": min(count, _FACTORS_PER_ROW),
    }


def _experts(assessment: Assessment, name: str) -> View:
    factors = assessment.case.plan.geology.factors
    panel, prospect = assessment.panels[name], assessment.prospects[name]
    people = list(
        dict.fromkeys(opinion.expert for factor in factors for opinion in panel[factor])
    )
    grid = factor_grid(len(factors))
    height = grid["rows"] * (1.2 + 0.3 * len(people)) + 0.5
    with drawing(
        assessment.case,
        f"Each expert's range for {name}",
        height=height,
        sharex=True,
        sharey=True,
        **grid,
    ) as page:
        for axes, factor in zip(page.axes, factors, strict=False):
            lines = [(people.index(o.expert), o.points, BLUE) for o in panel[factor]]
            for place, (low, mode, high), colour in [
                *lines,
                (len(people), prospect.estimates[factor].points, INK),
            ]:
                axes.plot(
                    [low, high],
                    [place, place],
                    color=colour,
                    linewidth=3,
                    alpha=0.5,
                    solid_capstyle="butt",
                )
                axes.plot(mode, place, "o", color=colour, clip_on=False)
            axes.set(
                title=short(factor), xlabel="Chance", ylim=(len(people) + 0.6, -0.6)
            )
            percent(axes.xaxis)
            axes.xaxis.get_major_locator().set_params(nbins=3)
        page.axes[0].set_yticks(
            range(len(people) + 1),
            [*(short(p) or "Estimate" for p in people), "Pooled"],
        )
        for axes in page.axes[len(factors) :]:
            axes.set_visible(False)
    pooled = pd.DataFrame(
        {
            "factor": f,
            "experts": len(panel[f]),
            **prospect.estimates[f].points._asdict(),
            "pert": prospect.centre(f),
        }
        for f in factors
    )
    headers = {
        "factor": f"{name}, pooled",
        "experts": "Experts",
        "low": "Low",
        "mode": "Mode",
        "high": "High",
    }
    return View(
        page.picture,
        table(
            pooled,
            headers | {"pert": "PERT mean"},
            percent=("low", "mode", "high", "pert"),
        ),
    )


def experts(assessment: Assessment, project: str = "") -> View:
    """Show each expert's range for each geological factor, and the pooled range.

    Parameters
    ----------
    assessment : Assessment
        From `open_case` or `assess`.
    project : str, optional
        The name of the project to show first. A drop-down offers the others.

    Returns
    -------
    View
        The lows, modes and highs, and each factor's PERT mean, as chances.
    """
    return pick_project(
        assessment,
        _experts,
        with_factors(assessment),
        project,
        "estimates of its factors",
    )


def disagreements(assessment: Assessment) -> View:
    """List the ten factors on which the experts' modes lie furthest apart.

    Parameters
    ----------
    assessment : Assessment
        From `open_case` or `assess`.

    Returns
    -------
    View
        The lowest and highest mode of each, as chances, and whether the ranges
        overlap.
    """
    rows = [
        {
            "project": project,
            "factor": factor,
            "lowest": min(o.points.mode for o in opinions),
            "highest": max(o.points.mode for o in opinions),
            "overlap": max(o.points.low for o in opinions)
            <= min(o.points.high for o in opinions),
        }
        for project, panel in assessment.panels.items()
        for factor, opinions in panel.items()
        if len(opinions) > 1 and factor in assessment.case.plan.geology.factors
    ]
    if not rows:
        return View(
            "No factor has more than one expert, so there is no disagreement to show."
        )
    panels = pd.DataFrame(rows).eval("gap = highest - lowest")
    headers = {
        "project": assessment.case.terms.project.capitalize(),
        "factor": "Factor",
        "lowest": "Lowest mode",
        "highest": "Highest mode",
    }
    return View(
        f"The experts' ranges do not all overlap in {(~panels['overlap']).sum():,} of "
        f"the {len(panels):,} estimates that have several experts.",
        table(
            panels.nlargest(10, "gap"),
            headers | {"gap": "Gap", "overlap": "Ranges overlap"},
            percent=("lowest", "highest", "gap"),
        ),
    )


def draw_update(axes: Any, prospect: Prospect, factor: str) -> None:
    """Draw one factor's prior and posterior densities."""

    def density(shape: Beta) -> np.ndarray:
        logarithm = (shape.alpha - 1) * np.log(_CHANCES) + (shape.beta - 1) * np.log1p(
            -_CHANCES
        )
        return np.exp(logarithm - special.betaln(*shape))

    worked, failed = prospect.evidence[factor]
    axes.plot(
        _CHANCES,
        density(prospect.prior(factor)),
        "--",
        color=INK,
        linewidth=1,
        label="Prior: the experts",
    )
    axes.fill_between(
        _CHANCES,
        density(prospect.posterior(factor)),
        color=BLUE,
        alpha=0.4,
        label="Posterior",
    )
    axes.set(
        title=f"{short(factor)}\nworked in {worked} of {worked + failed}",
        xlabel="Chance",
        yticks=[],
        xlim=(0, 1),
    )
    axes.set_ylim(bottom=0)
    axes.set_xticks([0, 0.5, 1], ["0%", "50%", "100%"])


def _posteriors(assessment: Assessment, name: str, strength: float | None) -> View:
    prospect, factors = assessment.prospects[name], assessment.case.plan.geology.factors
    if strength is not None:
        prospect = replace(
            prospect,
            plan=changed_plan(prospect.plan, {"geology.prior_strength": strength}),
        )
    grid, sweep = factor_grid(len(factors), 2), np.geomspace(2, 400, 60)
    with drawing(
        assessment.case,
        f"Priors and posteriors of {name}",
        height=0.6 + 2.1 * grid["rows"],
        **grid,
    ) as page:
        for axes in page.axes:
            axes.set_visible(False)
        for number, factor in enumerate(factors):
            place = number + number // grid["columns"] * grid["columns"]
            above, below = page.axes[place], page.axes[place + grid["columns"]]
            draw_update(above, prospect, factor)
            priors = beta_prior(prospect.centre(factor), sweep)
            below.plot(sweep, priors.mean, "--", color=INK, linewidth=1)
            below.plot(
                sweep,
                beta_posterior(priors, *prospect.evidence[factor]).mean,
                color=BLUE,
            )
            below.plot(
                prospect.plan.geology.strength(factor),
                prospect.posterior(factor).mean,
                "o",
                color=BLUE,
            )
            below.set(xscale="log", xlabel="Prior strength", ylim=(0, 1))
            below.set_xticks([2, 10, 40, 400], ["2", "10", "40", "400"])
            below.set_yticks([0, 0.5, 1], ["0%", "50%", "100%"])
            above.set_visible(True)
            below.set_visible(True)
        page.axes[0].set_ylabel("Density")
        page.axes[grid["columns"]].set_ylabel("Mean chance")
        page.legend()
    rows = pd.DataFrame(
        {"factor": f, "pert": prospect.centre(f), "prior": prospect.prior(f).mean}
        | prospect.posterior(f)._asdict()
        | {"posterior": prospect.posterior(f).mean}
        for f in factors
    )
    headers = {
        "factor": name,
        "pert": "PERT mean",
        "prior": "Prior mean",
        "posterior": "Posterior mean",
    }
    return View(
        page.picture,
        table(
            rows,
            headers | {"alpha": "Posterior α", "beta": "Posterior β"},
            percent=("pert", "prior", "posterior"),
        ),
    )


def posteriors(assessment: Assessment, project: str = "") -> View:
    """Show each factor before and after past wells are counted.

    Parameters
    ----------
    assessment : Assessment
        From `open_case` or `assess`.
    project : str, optional
        The name of the project to show first. A drop-down offers the others.

    Returns
    -------
    View
        The priors and posteriors, as chances, with a slider for the strength of the
        prior, in wells.
    """
    options = [
        ("as planned", None),
        *((str(strength), strength) for strength in _STRENGTHS),
    ]
    strength = ipywidgets.SelectionSlider(
        options=options, index=0, description="Strength", continuous_update=False
    )
    return pick_project(
        assessment,
        _posteriors,
        with_factors(assessment),
        project,
        "estimates of its factors",
        strength,
    )


def track_record(assessment: Assessment) -> View:
    """Set the chances predicted for past wells against their results.

    Parameters
    ----------
    assessment : Assessment
        From `open_case` or `assess`.

    Returns
    -------
    View
        A reliability plot, the Brier scores, and the shift that would calibrate the
        chances.
    """
    record = assessment.track_record
    if not len(record.success):
        return View(
            "There is no track record, because the history has no wells with both "
            "a predicted chance (predicted_pos) and a result (success)."
        )
    bins = record.reliability()
    with drawing(assessment.case, "Reliability of past predictions") as page:
        axes = page.axes[0]
        axes.plot([0, 1], [0, 1], color=GREY, linewidth=1, label="Perfectly reliable")
        error = np.sqrt(bins["predicted"] * (1 - bins["predicted"]) / bins["wells"])
        axes.errorbar(
            bins["predicted"],
            bins["observed"],
            error,
            fmt="o",
            color=BLUE,
            label="Past wells, ± one standard error",
        )
        axes.set(
            xlabel="Predicted chance",
            ylabel="Wells that succeeded",
            xlim=(0, 1),
            ylim=(-0.05, 1.05),
        )
        percent(axes.xaxis, axes.yaxis)
        page.legend()
        label_points(
            axes,
            [
                (row.predicted, row.observed, counted(row.wells, "well"))
                for row in bins.itertuples()
            ],
        )
    score, base = record.scores()
    words = (
        f"The {len(record.success):,} past predictions add up to "
        f"{record.predicted.sum():.1f} successes, and there were "
        f"{record.success.sum():.0f}. Their Brier score is {score:.3f}, against "
        f"{base:.3f} for giving every well the same chance."
    )
    shift = record.shift()
    if shift is not None:
        after = brier_score(shifted(record.predicted, shift), record.success)
        words += (
            f" Shifting every chance by {shift:+.2f} in log-odds would have predicted "
            f"the right number of successes, with a score of {after:.3f}."
        )
        if assessment.case.plan.geology.calibrate:
            words += " This plan applies that shift."
        else:
            words += " This plan does not apply that shift (geology.calibrate)."
    return View(page.picture, words)
