"""Views of notebook 12: past forecasts against results, and the settings that the record favours."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from scipy import special

from drill_utils.assessment.assess import Assessment
from drill_utils.assessment.posterior import past_wells
from drill_utils.assessment.record.backtest import (
    LEAST_EARLIER,
    LEAST_SCORED,
    ChanceBacktest,
    Difference,
    volume_backtest,
)
from drill_utils.assessment.record.volume_record import (
    LEVELS,
    VolumeRecord,
    usual_spread,
)
from drill_utils.case.schema import FLUIDS
from drill_utils.views.drawing import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    RED,
    drawing,
    percent,
)
from drill_utils.views.page import View, callout, small_print, table
from drill_utils.words import in_full

_NO_VOLUMES = "There is no record of volumes: no past discovery has both predicted_volume and found_volume."
_VERDICT_COLOURS = {"harms": RED, "helps": GREEN, "unclear": BLUE}


def history(assessment: Assessment) -> pd.DataFrame:
    """The case's past wells, without those of the plan's year or later."""
    return past_wells(
        assessment.case.tables["history"], assessment.case.plan.year
    ).copy()


def _calibrated(assessment: Assessment, is_on: bool) -> Assessment:
    return assessment.changed({"geology.calibrate_volumes": is_on})


def _logarithmic(*axis: Any) -> None:
    for each in axis:
        low, high = each.get_view_interval()
        each.set_major_locator(LogLocator(subs=(1,) if high > 300 * low else (1, 2, 5)))
        each.set_major_formatter(FuncFormatter(lambda value, _: in_full(value)))
        each.set_minor_formatter(NullFormatter())


def _draw_record(
    scatter: Any, curve: Any, record: VolumeRecord, stated: np.ndarray | None
) -> None:
    forecast, found, ratios = (
        record.wells[name] for name in ("predicted_volume", "found_volume", "ratio")
    )
    ends = np.array(
        [min(forecast.min(), found.min()) / 1.5, max(forecast.max(), found.max()) * 1.5]
    )
    scatter.loglog(ends, ends, color=GREY, linewidth=1)
    scatter.scatter(forecast, found, color=BLUE, s=16)
    scatter.set(
        xlabel="Forecast, in the history's unit",
        ylabel="Found",
        title="Below the line, less was found",
    )
    exceeded = 1 - np.arange(1, len(ratios) + 1) / (len(ratios) + 1)
    curve.semilogx(
        np.sort(ratios),
        exceeded,
        "o",
        color=BLUE,
        markersize=3.5,
        label="Past discoveries",
    )
    if stated is not None:
        chances = 1 - np.array(LEVELS)
        curve.plot(
            stated,
            chances,
            "s--",
            color=INK,
            markersize=4,
            label="A usual P90, P50 and P10 of this case",
        )
    curve.set(
        xlabel="Found ÷ forecast",
        ylabel="Chance of more",
        ylim=(0, 1),
        title="The flatter, the wider the range",
    )
    _logarithmic(scatter.xaxis, scatter.yaxis, curve.xaxis)
    percent(curve.yaxis)


def _rolling_volumes(assessment: Assessment, spread: float | None) -> View:
    if spread is None:
        return View(
            "No volume of this case is derived, so geology.calibrate_volumes has nothing to correct."
        )
    if len(scored := volume_backtest(history(assessment), spread)) < LEAST_SCORED:
        return View(
            f"Calibration is not backtested: that needs {LEAST_SCORED} dated discoveries after the first year."
        )
    change = Difference.of(
        scored["calibrated_loss"].to_numpy(), scored["stated_loss"].to_numpy()
    )
    rows = pd.DataFrame(
        {
            "name": kind.capitalize(),
            "held": scored[f"{kind}_held"].mean(),
            "loss": scored[f"{kind}_loss"].mean(),
        }
        for kind in ("stated", "calibrated")
    )
    is_on = assessment.case.plan.geology.calibrate_volumes
    verdict = {
        "helps": "clearly helps",
        "harms": "does clear harm",
        "unclear": "makes no clear difference",
    }
    is_wrong = change.verdict == ("harms" if is_on else "helps")
    return View(
        table(
            rows,
            {
                "name": "Range",
                "held": "P90–P10 held",
                "loss": "Pinball loss, lower is better",
            },
            percent=["held"],
        ),
        callout(
            f"On {len(scored)} discoveries, each forecast from earlier years, calibration {verdict[change.verdict]}: "
            f"the loss changes by {change.mean:+.3f} ± {change.margin:.3f}. This plan has geology.calibrate_volumes "
            f"{'on' if is_on else 'off'}{', which the record speaks against' if is_wrong else ''}.",
            RED if is_wrong else BLUE,
        ),
        small_print(
            f"A fair range holds 80% ± {1.96 * np.sqrt(0.16 / len(scored)):.0%} of so many. Assumed: past ranges, "
            "which the history does not keep, were as wide as this case's usual one. Margins are 95% intervals."
        ),
    )


def volume_record(assessment: Assessment) -> View:
    """Volumes found against volumes forecast, and a rolling backtest of their calibration."""
    record = assessment.volume_record
    if not len(record.wells):
        return View(_NO_VOLUMES)
    spread = usual_spread(_calibrated(assessment, False).table)
    with drawing(
        assessment.case, "Volumes found against volumes forecast", columns=2, height=3.9
    ) as page:
        scatter, curve = page.axes
        _draw_record(
            scatter,
            curve,
            record,
            None if spread is None else np.exp(spread * special.ndtri(LEVELS)),
        )
        page.legend(curve)
    low, middle, high = record.ratios
    total = record.wells["found_volume"].sum() / record.wells["predicted_volume"].sum()
    return View(
        page.picture,
        f"Found ÷ forecast, over the {len(record.wells):,} on record: P90 {low:.2f}, P50 {middle:.2f}, P10 {high:.2f}. "
        f"Together they found {total:.0%} of what was forecast. A record of this length earns {record.fit.weight:.0%} of "
        "the full correction.",
        _rolling_volumes(assessment, spread),
    )


def calibrated_volumes(assessment: Assessment) -> View:
    """Each derived volume without and with `geology.calibrate_volumes`."""
    if not len(assessment.volume_record.wells):
        return View(_NO_VOLUMES)
    off, on = (_calibrated(assessment, is_on).table for is_on in (False, True))
    levels, units = ("p90", "p50", "p10", "mean"), assessment.case.plan.units
    rows = pd.concat(
        pd.DataFrame(
            {"name": off["name"], "fluid": f"{fluid}, {units.of(fluid)}"}
            | {level: off[f"{fluid}_{level}"] for level in levels}
            | {f"new_{level}": on[f"{fluid}_{level}"] for level in levels}
        ).dropna()
        for fluid in FLUIDS
    ).sort_index(kind="stable")
    if rows.empty:
        return View(
            "No volume of this case is derived, so there is nothing to calibrate."
        )
    headers = {"name": "Project", "fluid": "Fluid"} | {
        level: level.capitalize() for level in levels
    }
    headers |= {
        f"new_{level}": f"Calibrated {level.replace('p', 'P')}" for level in levels
    }
    return View(table(rows, headers, mixed=list(headers)[2:]))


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
    verdict = {
        "harms": "does clear harm",
        "helps": "clearly helps",
        "unclear": "makes no clear difference",
    }
    words = (
        f"On {len(test.wells):,} past wells, the forecasts as made score {test.losses().mean():.4f}. This plan's "
        f"choice ({test.own}) {verdict[own['verdict']]}: {own['change']:+.4f} ± {own['margin']:.4f}."
    )
    lead = Difference.of(test.losses(test.own), test.losses(best["setting"]))
    if best["own"]:
        advice = "No other setting scores better."
    else:
        advice = f"The best score is that of {best['setting']}, ahead of the plan by {lead.mean:.4f} ± {lead.margin:.4f}. "
        advice += (
            "That is within the noise."
            if lead.verdict == "unclear"
            else "The best of many is partly lucky."
        )
    return View(callout(words, _VERDICT_COLOURS[own["verdict"]]), advice)


def backtest(assessment: Assessment) -> View:
    """Each choice of analogues, prior strength and calibration, scored on the past with its uncertainty."""
    test = ChanceBacktest(history(assessment), assessment.case.plan)
    if not test.is_possible:
        return View(
            f"There is no backtest: it needs {LEAST_SCORED} past wells with year, predicted_pos and success, each with "
            f"{LEAST_EARLIER} wells in earlier years. This history has {len(test.wells)}."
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
            "Bars and margins are 95% intervals that take the wells as independent. Assumed: each past forecast is "
            "split among the factors as their failures were in earlier years, since the history keeps only the product."
        ),
    )
