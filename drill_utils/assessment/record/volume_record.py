"""Volumes found against volumes forecast, and the correction that this record calls for."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from drill_utils.case.schema import FLUIDS
from drill_utils.words import listing

LEVELS = (0.1, 0.5, 0.9)
HALF_TRUSTED = 5
"""With this many discoveries, half of the correction is made."""
_P10_SCORE, _P1_SCORE = special.ndtri([0.9, 0.99])
_LEAST_BIAS = np.log(1.1)


def log_spread(low: np.ndarray | float, high: np.ndarray | float) -> np.ndarray | float:
    """The deviation of the logarithm that a lognormal with this P90 and P10 has."""
    return np.log(high / low) / (2 * _P10_SCORE)


def usual_spread(table: pd.DataFrame) -> float | None:
    """The median `log_spread` of an assessed table's volumes, or None if none has a range."""
    low, high = (
        table[[f"{fluid}_{level}" for fluid in FLUIDS]].to_numpy(float)
        for level in ("p90", "p10")
    )
    return (
        float(np.median(log_spread(low[low > 0], high[low > 0])))
        if (low > 0).any()
        else None
    )


class VolumeRecord(NamedTuple):
    """The discoveries with both volumes. `unusable` names those of them with a volume of zero."""

    wells: pd.DataFrame
    ratios: np.ndarray
    """P90, P50 and P10 of found / forecast, placed so that the next find falls between the ends 8 times in 10."""
    unusable: list[str]

    @classmethod
    def of(cls, history: pd.DataFrame) -> "VolumeRecord":
        forecast, found = history["predicted_volume"], history["found_volume"]
        is_dry = (history["success"] == 0) | (history["success"].isna() & (found == 0))
        is_known, is_usable = (
            forecast.notna() & found.notna() & ~is_dry,
            (forecast > 0) & (found > 0),
        )
        wells = history.assign(ratio=found / forecast)[is_known & is_usable]
        ratios = (
            np.exp(np.quantile(np.log(wells["ratio"]), LEVELS, method="weibull"))
            if len(wells)
            else np.ones(3)
        )
        return cls(wells, ratios, history["well"][is_known & ~is_usable].tolist())

    @property
    def weight(self) -> float:
        """The share of the correction that is made. A handful of finds says little about a P90 or a P10."""
        return len(self.wells) ** 2 / (len(self.wells) ** 2 + HALF_TRUSTED**2)

    def factors(self, stated: np.ndarray) -> np.ndarray:
        """What a stated P90, P50 and P10 are each multiplied by. A range is never narrowed."""
        if not len(self.wells) or stated[1] <= 0:
            return np.ones(3)
        own = np.log(np.maximum(stated / stated[1], 1e-9))
        record = np.log(self.ratios)
        record += self._allowance(record[1], (own[2] - own[0]) / (2 * _P10_SCORE))
        # James and Stein's rule: a bias within its own standard error is noise.
        noise = log_spread(self.ratios[0], self.ratios[2]) ** 2 / len(self.wells)
        shift = (
            record[1] * (1 - noise / record[1] ** 2) if record[1] ** 2 > noise else 0.0
        )
        return np.exp(
            self.weight
            * np.array(
                [min(record[0] - own[0], shift), shift, max(record[2] - own[2], shift)]
            )
        )

    def corrected(self, draws: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """Each draw keeps its rank, and `random` breaks ties. The widening stops at P99 and P1."""
        low, middle, high = np.log(self.factors(np.quantile(draws, LEVELS)))
        shuffled = random.permutation(len(draws))
        scores = np.empty(len(draws))
        scores[shuffled[np.argsort(draws[shuffled])]] = special.ndtri(
            (np.arange(len(draws)) + 0.5) / len(draws)
        )
        reach = np.clip(scores, -_P1_SCORE, _P1_SCORE) / _P10_SCORE
        return draws * np.exp(
            middle + reach * np.where(reach < 0, middle - low, high - middle)
        )

    def _allowance(self, bias: float, own_spread: float) -> float:
        """Most finds fall short of a fair mean. A forecast may be a mean or a P50, so that much is no bias."""
        return float(
            np.clip(
                -bias,
                0,
                min(own_spread, log_spread(self.ratios[0], self.ratios[2])) ** 2 / 2,
            )
        )

    def is_clearly_biased(self, own_spread: float) -> bool:
        """By over a tenth, and by Student's test on the logarithms at the 2 % level."""
        logs = np.log(self.wells["ratio"].to_numpy())
        if len(logs) < HALF_TRUSTED:
            return False
        margin = (
            special.stdtrit(len(logs) - 1, 0.99) * logs.std(ddof=1) / np.sqrt(len(logs))
        )
        return abs(logs.mean() + self._allowance(logs.mean(), own_spread)) > max(
            margin, _LEAST_BIAS
        )

    def notes(self, table: pd.DataFrame, is_on: bool) -> list[str]:
        """For the assessed table, under the plan's `calibrate_volumes`."""
        zeros = f"Left out of the record of volumes, for a volume of zero: {listing(self.unusable, 4)}."
        notes = [zeros] * bool(self.unusable)
        if not len(self.wells):
            missing = "Volumes are not calibrated: that needs past discoveries with predicted_volume and found_volume."
            return notes + [missing] * is_on
        low, middle, high = self.ratios
        record = (
            f"Past discoveries ({len(self.wells)}) found a median {middle:.2f} of their forecast volume "
            f"(P90 {low:.2f}, P10 {high:.2f})."
        )
        spread = usual_spread(table)
        if is_on and spread is not None:
            notes.append(
                f"{record} Derived volumes and their ranges are corrected by that record, with a weight of "
                f"{self.weight:.0%}. Reserves, NPVs and cash flows that are typed in stay as they are."
            )
        elif is_on:
            notes.append(
                f"{record} No volume here is derived, so calibrate_volumes corrects nothing."
            )
        elif self.is_clearly_biased(spread or 0):
            remedy = (
                "Set geology.calibrate_volumes = true to correct derived volumes by it."
            )
            notes.append(
                f"{record} That is a clear bias. {'Typed reserves may share it.' if spread is None else remedy}"
            )
        return notes
