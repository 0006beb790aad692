"""Views of notebook 12: past forecasts against results, and what they call for."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from drill_utils.assessment.assess import NO_RECORD, Assessment
from drill_utils.assessment.posterior import past_wells
from drill_utils.assessment.record.backtest import (
    LEAST_EARLIER,
    LEAST_SCORED,
    ChanceBacktest,
    Difference,
    volume_backtest,
)
from drill_utils.assessment.record.volume_record import (
    VolumeRecord,
    record_source,
    usual_spread,
)
from drill_utils.case.schema import FLUIDS
from drill_utils.decision.reality import with_a_record
from drill_utils.method.record import NORWAY_RECORD, Record, scatter_range
from drill_utils.views.drawing import BLUE, GREEN, GREY, INK, ORANGE, RED, drawing
from drill_utils.views.page import View, callout, small_print, table
from drill_utils.words import counted, in_full, percentage, roughly

_NO_VOLUMES = (
    "There is no track record of volumes, because no past discovery has both "
    "predicted_volume and found_volume."
)
_VERDICT_COLOURS = {"harms": RED, "helps": GREEN, "unclear": BLUE}
_VERDICTS = {
    "harms": "does clear harm",
    "helps": "clearly helps",
    "unclear": "makes no clear difference",
}
_MOST_PROJECTS = 15


def history(assessment: Assessment) -> pd.DataFrame:
    """Give the case's past wells, without those of the plan's year or later.

    Parameters
    ----------
    assessment : Assessment
        The assessed case.

    Returns
    -------
    DataFrame
        A copy of the table `history`. Its volumes are in the unit that was typed.
    """
    case = assessment.case
    return past_wells(case.tables["history"], case.plan.year).copy()


def _calibrated(assessment: Assessment, is_on: bool) -> Assessment:
    return assessment.changed({"geology.calibrate_volumes": is_on, **NO_RECORD})


def _logarithmic(*axis: Any) -> None:
    for each in axis:
        low, high = each.get_view_interval()
        each.set_major_locator(LogLocator(subs=(1,) if high > 300 * low else (1, 2, 5)))
        each.set_major_formatter(FuncFormatter(lambda value, _: in_full(value)))
        each.set_minor_formatter(NullFormatter())


def _draw_record(by_volume: Any, by_ratio: Any, record: VolumeRecord) -> None:
    """Plot found against forecast, and their ratio, with the fitted line and range."""
    forecast, fit = record.wells["predicted_volume"], record.fit
    ends = np.array([forecast.min() / 1.5, forecast.max() * 1.5])
    median = fit.bias * (ends / record.typical) ** (fit.slope - 1)
    low, _, high = scatter_range(fit.scatter)
    for axes, scale, column in (
        (by_volume, ends, "found_volume"),
        (by_ratio, np.ones(2), "ratio"),
    ):
        line = scale * median
        axes.scatter(
            forecast, record.wells[column], color=BLUE, s=16, label="Past discoveries"
        )
        axes.loglog(ends, scale, color=GREY, linewidth=1, label="Found as forecast")
        axes.plot(ends, line, color=ORANGE, label="Track record: median")
        axes.fill_between(
            ends,
            low * line,
            high * line,
            color=ORANGE,
            alpha=0.15,
            linewidth=0,
            label="Its P90 to P10",
        )
        axes.set(xlabel="Forecast, in the history's unit", xlim=ends)
        _logarithmic(axes.xaxis, axes.yaxis)
    by_volume.set(ylabel="Found, in the same unit", title="Found against forecast")
    by_ratio.set(ylabel="Found ÷ forecast", title="The same, as a ratio")


def _fit_row(name: str, fit: Record) -> dict[str, Any]:
    scatter = f"{fit.scatter:.2f}"
    if np.isfinite(fit.scatter_error):
        scatter = f"{scatter} ± {fit.scatter_error:.2f}"
    return {
        "name": name,
        "discoveries": fit.discoveries,
        "bias": f"{fit.bias:.2f} ± {fit.bias * fit.bias_error:.2f}",
        "slope": f"{fit.slope:.2f} ± {fit.slope_error:.2f}",
        "scatter": scatter,
    }


def _fit_table(record: VolumeRecord) -> View:
    rows = pd.DataFrame(
        [
            _fit_row("This case's history", record.fit),
            _fit_row("Norway, 1989–1997", NORWAY_RECORD),
        ]
    )
    headers = {name: name.capitalize() for name in rows} | {"name": "Track record"}
    return View(
        table(rows, headers, right=["bias", "slope", "scatter"]),
        small_print(
            "± is one standard error. The Norwegian figures are fitted to data of the "
            "Norwegian Offshore Directorate, under the Norwegian Licence for Open "
            "Government Data (NLOD)."
        ),
    )


def _rolling_volumes(assessment: Assessment) -> View:
    """Say whether a record fitted to earlier years would have helped."""
    spread = usual_spread(_calibrated(assessment, False).table)
    scored = volume_backtest(history(assessment), spread or 0.0)
    if len(scored) < LEAST_SCORED:
        return View(
            f"The record is not tested on later wells. That needs {LEAST_SCORED} dated "
            "discoveries after the first year with one."
        )
    change = Difference.of(
        scored["calibrated_loss"].to_numpy(), scored["stated_loss"].to_numpy()
    )
    held = f"Its P90–P10 range held {scored['calibrated_held'].mean():.0%} of them"
    assumed = "past forecasts had no range, since no volume in this case has one"
    if spread:
        held += f", against {scored['stated_held'].mean():.0%} as stated"
        assumed = "past ranges were as wide as the usual one in this case"
    margin = 1.96 * np.sqrt(0.8 * 0.2 / len(scored))
    return View(
        callout(
            f"We forecast {len(scored):,} discoveries again, each from a record fitted "
            f"to earlier years only. The record {_VERDICTS[change.verdict]}. {held}. A "
            f"fair range holds 80% ± {margin:.0%} of so many.",
            _VERDICT_COLOURS[change.verdict],
        ),
        small_print(
            "The verdict is by the pinball loss of P90, P50 and P10, where lower is "
            f"better. It changes by {change.mean:+.3f} ± {change.margin:.3f} (a 95% "
            f"interval), from {scored['stated_loss'].mean():.3f}. Assumed: {assumed}."
        ),
    )


def volume_record(assessment: Assessment) -> View:
    """Plot volumes found against volumes forecast, with the fitted track record.

    Parameters
    ----------
    assessment : Assessment
        The assessed case, whose history has `predicted_volume` and `found_volume`.

    Returns
    -------
    View
        The plot in the history's unit, the fit, and a test of it on later wells.
    """
    record = assessment.volume_record
    if record.wells.empty:
        return View(_NO_VOLUMES)
    with drawing(
        assessment.case, "Volumes found against volumes forecast", columns=2, height=3.9
    ) as page:
        _draw_record(page.axes[0], page.axes[1], record)
        page.legend()
    found, forecast = record.wells[["found_volume", "predicted_volume"]].sum()
    words = (
        f"In all, the {counted(len(record.wells), 'discovery')} on record found "
        f"{found / forecast:.0%} of what was forecast."
    )
    if record.fit.weight < 0.95:
        words += (
            f" So short a history earns only {percentage(record.fit.weight)} of the "
            "full correction."
        )
    return View(page.picture, words, _fit_table(record), _rolling_volumes(assessment))


def corrected_projects(assessment: Assessment) -> View:
    """Show what a track record does to the most valuable exploration wells.

    Parameters
    ----------
    assessment : Assessment
        The assessed case. The record is its plan's, or else its own history if that
        has ten discoveries, or else the built-in Norwegian one.

    Returns
    -------
    View
        Each project's EMV and rank, as stated and under the record, in the plan's
        currency.
    """
    recorded = with_a_record(assessment)
    rows = recorded.table[recorded.table["kind"] == "trap"]
    if rows.empty:
        return View("This list has only appraisals, which a track record leaves alone.")
    rows = rows.assign(
        rank_stated=rows["emv_stated"].rank(method="min", ascending=False),
        rank=rows["emv"].rank(method="min", ascending=False),
    ).sort_values("emv_stated", ascending=False, kind="stable")
    plan = recorded.case.plan
    headers = {
        "name": recorded.case.terms.project.capitalize(),
        "emv_stated": "EMV as stated",
        "emv": "EMV under the record",
        "rank_stated": "Rank as stated",
        "rank": "Rank under the record",
    }
    shown = rows.head(_MOST_PROJECTS)
    return View(
        table(shown, headers, formats=dict.fromkeys(("emv_stated", "emv"), roughly)),
        small_print(
            f"In {plan.currency}, under {record_source(plan, recorded.volume_record)}. "
            f"Shown: {len(shown):,} of {counted(len(rows), 'exploration project')}, "
            "from the highest stated EMV down."
        ),
    )


def calibrated_volumes(assessment: Assessment) -> View:
    """Show each derived volume without and with `geology.calibrate_volumes`.

    Parameters
    ----------
    assessment : Assessment
        The assessed case.

    Returns
    -------
    View
        A table of P90, P50, P10 and mean, in the plan's units.
    """
    if assessment.volume_record.wells.empty:
        return View(_NO_VOLUMES)
    off, on = (_calibrated(assessment, is_on).table for is_on in (False, True))
    levels, units = ("p90", "p50", "p10", "mean"), assessment.case.plan.units
    by_fluid = [
        pd.DataFrame(
            {"name": off["name"], "fluid": f"{fluid}, {units.of(fluid)}"}
            | {level: off[f"{fluid}_{level}"] for level in levels}
            | {f"new_{level}": on[f"{fluid}_{level}"] for level in levels}
        ).dropna()
        for fluid in FLUIDS
    ]
    rows = pd.concat(by_fluid).sort_index(kind="stable")
    if rows.empty:
        return View(
            "No volume of this case is derived, so there is nothing to calibrate."
        )
    headers = {"name": assessment.case.terms.project.capitalize(), "fluid": "Fluid"}
    headers |= {level: level.capitalize() for level in levels}
    for level in levels:
        headers[f"new_{level}"] = f"Calibrated {level.replace('p', 'P')}"
    return View(table(rows, headers, formats=dict.fromkeys(list(headers)[2:], roughly)))


def _draw_scores(axes: Any, rows: pd.DataFrame) -> None:
    places, colours = np.arange(len(rows)), rows["verdict"].map(_VERDICT_COLOURS)
    axes.axvline(0, color=INK, linewidth=1)
    axes.hlines(
        places,
        rows["change"] - rows["margin"],
        rows["change"] + rows["margin"],
        colors=colours,
        alpha=0.6,
    )
    axes.scatter(rows["change"], places, c=colours, s=16)
    axes.scatter(
        rows["change"][rows["own"]],
        places[rows["own"]],
        s=110,
        facecolors="none",
        edgecolors=INK,
    )
    axes.set_yticks(places, rows["analogues"] + ", " + rows["strength"])
    axes.set(
        xlabel="Change in Brier score: left is better", ylim=(len(rows) - 0.5, -0.5)
    )
    axes.locator_params(axis="x", nbins=6)
    axes.grid(axis="y", visible=False)


def _judgement(test: ChanceBacktest, scores: pd.DataFrame) -> View:
    own, best = scores[scores["own"]].iloc[0], scores.loc[scores["brier"].idxmin()]
    words = (
        f"On {len(test.wells):,} past wells, the forecasts as they were made have a "
        f"Brier score of {test.losses().mean():.4f}. This plan's choice ({test.own}) "
        f"{_VERDICTS[own['verdict']]}: it changes that by {own['change']:+.4f} ± "
        f"{own['margin']:.4f}."
    )
    advice = "No other setting scores better."
    if not best["own"]:
        lead = Difference.of(test.losses(test.own), test.losses(best["setting"]))
        advice = (
            f"The best setting is {best['setting']}. It beats the plan's by "
            f"{lead.mean:.4f} ± {lead.margin:.4f}"
        )
        if lead.verdict == "unclear":
            advice += ", which could be luck."
        else:
            advice += ", though the best of many settings always owes some to luck."
    return View(callout(words, _VERDICT_COLOURS[own["verdict"]]), advice)


def backtest(assessment: Assessment) -> View:
    """Score each choice of analogues, prior strength and calibration on past wells.

    Parameters
    ----------
    assessment : Assessment
        The assessed case, whose history has `year`, `predicted_pos` and `success`.

    Returns
    -------
    View
        The change in Brier score that each choice would have made, with its margin.
    """
    test = ChanceBacktest(history(assessment), assessment.case.plan)
    if not test.is_possible:
        return View(
            f"There is no backtest. It needs {LEAST_SCORED} past wells with year, "
            f"predicted_pos and success, each with {LEAST_EARLIER} wells in earlier "
            f"years. This history has {len(test.wells)}."
        )
    scores = test.table()
    with drawing(
        assessment.case,
        "Backtest of the settings",
        columns=2,
        height=4.2,
        sharex=True,
        sharey=True,
    ) as page:
        for axes, (is_calibrated, rows) in zip(
            page.axes, scores.groupby("calibrate"), strict=True
        ):
            _draw_scores(axes, rows)
            axes.set_title(f"calibrate = {str(is_calibrated).lower()}")
        page.axes[0].set_ylabel("Analogues, prior strength")
        for name, colour in zip(
            ("Clear harm", "Clear help", "Unclear"),
            _VERDICT_COLOURS.values(),
            strict=True,
        ):
            page.axes[0].plot([], [], "o-", color=colour, markersize=4, label=name)
        page.axes[0].scatter(
            [], [], s=110, facecolors="none", edgecolors=INK, label="This plan"
        )
        page.legend()
    headers = {
        "analogues": "Analogues",
        "strength": "Strength",
        "calibrate": "Calibrate",
        "brier": "Brier score",
    }
    return View(
        page.picture,
        _judgement(test, scores),
        table(
            scores.sort_values("brier"),
            headers | {"change": "Change", "margin": "±", "verdict": "Verdict"},
        ),
        small_print(
            "Bars and margins are 95% intervals that take the wells as independent. "
            "The history keeps only each well's overall chance, so we split it among "
            "the factors in the way that they failed in earlier years."
        ),
    )


def _chance_verdict(assessment: Assessment) -> str:
    predicted, success = assessment.track_record
    if not len(success):
        return "Chances: the history has no forecast chances with results to judge."
    expected, real = predicted.sum(), success.sum()
    words = (
        f"Chances: {counted(len(success), 'past well')} promised {expected:.1f} "
        f"successes and had {real:.0f}."
    )
    if abs(real - expected) <= 2 * np.sqrt(predicted @ (1 - predicted)):
        return f"{words} That is within the range of luck."
    side = "high" if real < expected else "low"
    return f"{words} The chances were too {side}, by more than luck explains."


def _volume_verdict(assessment: Assessment) -> str:
    record = assessment.volume_record
    if record.wells.empty:
        return "Volumes: the history has no forecast and found volumes to judge."
    words = (
        f"Volumes: over {counted(len(record.wells), 'discovery')}, the median find was "
        f"{record.ratios[1]:.0%} of its forecast."
    )
    if record.is_clearly_biased:
        words += " That is a clear bias."
    else:
        words += " That does not show a clear bias."
    if record.fit.slope < 1 - 2 * record.fit.slope_error:
        words += " Large prospects did worse against their forecasts than small ones."
    if record.is_clearly_biased and not assessment.case.plan.record.is_on:
        words += ' To plan with this in mind, set record.use = "history".'
    return words


def forecast_verdict(assessment: Assessment) -> View:
    """Say in a few sentences how good the past forecasts were.

    Parameters
    ----------
    assessment : Assessment
        The assessed case.

    Returns
    -------
    View
        One verdict on the chances, and one on the volumes.
    """
    return View(
        callout(_chance_verdict(assessment)), callout(_volume_verdict(assessment))
    )
