"""Volumes found against volumes forecast, and which track record a plan asks for."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from drill_utils.case.plan.plan import Plan
from drill_utils.case.schema import FLUIDS
from drill_utils.errors import InputError
from drill_utils.method.record import NORWAY_RECORD, Record, fit_record, typical_size

LEVELS = (0.1, 0.5, 0.9)
_P10_SCORE = special.ndtri(0.9)
_LEAST_BIAS = np.log(1.1)
_LEAST_TESTED = 5


def usual_spread(table: pd.DataFrame) -> float | None:
    """Give the median deviation of ln(volume) in an assessed table, or None if none."""
    low, high = (
        table[[f"{fluid}_{level}" for fluid in FLUIDS]].to_numpy(float)
        for level in ("p90", "p10")
    )
    is_known = low > 0
    if not is_known.any():
        return None
    return float(np.median(np.log(high[is_known] / low[is_known])) / (2 * _P10_SCORE))


class VolumeRecord(NamedTuple):
    """A history's discoveries that have both volumes, and the record fitted to them."""

    wells: pd.DataFrame
    fit: Record
    typical: float
    """The geometric mean of all the forecasts, dry wells included."""
    unusable: list[str]
    """The discoveries left out for a volume of zero."""

    @classmethod
    def of(cls, history: pd.DataFrame) -> "VolumeRecord":
        """Pick out a history's discoveries, and fit them."""
        columns = ("predicted_volume", "found_volume", "success")
        forecast, found, success = (history[name].to_numpy() for name in columns)
        is_dry = (success == 0) | (np.isnan(success) & (found == 0))
        is_known = ~np.isnan(forecast + found) & ~is_dry
        is_usable = is_known & (forecast > 0) & (found > 0)
        return cls(
            history[is_usable].assign(ratio=found[is_usable] / forecast[is_usable]),
            fit_record(forecast, np.where(is_usable, found, np.nan)),
            typical_size(forecast),
            history["well"].to_numpy()[is_known & ~is_usable].tolist(),
        )

    @property
    def ratios(self) -> np.ndarray:
        """P90, P50 and P10 of found ÷ forecast. They hold 8 new finds in 10."""
        if self.wells.empty:
            return np.ones(3)
        logs = np.log(self.wells["ratio"])
        return np.asarray(np.exp(np.quantile(logs, LEVELS, method="weibull")))

    @property
    def is_clearly_biased(self) -> bool:
        """Whether finds miss by over a tenth, by Student's test at the 2 % level."""
        logs = np.log(self.wells["ratio"].to_numpy())
        if len(logs) < _LEAST_TESTED:
            return False
        deviation = logs.std(ddof=1)
        margin = special.stdtrit(len(logs) - 1, 0.99) * deviation / np.sqrt(len(logs))
        # Most finds fall short of a fair mean, so that much of a shortfall is no bias.
        allowance = np.clip(-logs.mean(), 0, deviation**2 / 2)
        return bool(abs(logs.mean() + allowance) > max(margin, _LEAST_BIAS))


def record_in_plan(plan: Plan, history: VolumeRecord) -> Record | None:
    """Give the record that the plan's `[record]` asks for, or None if it asks none."""
    if plan.record.use == "norway":
        return NORWAY_RECORD
    if plan.record.use == "history":
        if history.fit.discoveries:
            return history.fit
        before = "" if plan.year is None else f" before {plan.year}"
        raise InputError(
            f"plan, key 'record.use': \"history\" needs past discoveries{before} with "
            "both predicted_volume and found_volume, and this case has none. Add them "
            'to the table history, or set record.use = "norway" for the built-in '
            "Norwegian record."
        )
    if plan.record.typed:
        typed = {"bias": 1.0, "slope": 1.0, "scatter": 0.0} | plan.record.typed
        return Record(typed["bias"], typed["slope"], typed["scatter"])
    return None


def record_source(plan: Plan, history: VolumeRecord) -> str:
    """Say whose record the plan uses, in words that follow "under"."""
    if plan.record.use == "norway":
        return (
            f"the track record of {NORWAY_RECORD.discoveries} discoveries off Norway "
            "in 1989–1997 (Norwegian Offshore Directorate data)"
        )
    if plan.record.use == "history":
        count = history.fit.discoveries
        finds = "discovery" if count == 1 else "discoveries"
        return f"the track record of this case's own {count:,} past {finds}"
    return "the track record typed in the plan"
