"""Judging the settings: each past year is forecast from the years before it."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from drill_utils.assessment.posterior import Analogues
from drill_utils.assessment.record.track_record import TrackRecord, shifted
from drill_utils.assessment.record.volume_record import LEVELS, VolumeRecord
from drill_utils.case.plan.plan import Plan
from drill_utils.method.posterior import beta_posterior, beta_prior
from drill_utils.method.record import record_factors, scatter_range, typical_size
from drill_utils.method.reserves import lognormal_moment

ANALOGUES = ("none", "play", "region", "all")
STRENGTHS = (10.0, 40.0, 160.0)
LEAST_EARLIER = 10
LEAST_SCORED = 10


class Setting(NamedTuple):
    """One choice of the plan's `geology` settings."""

    analogues: str
    strengths: tuple[float, ...]
    """One for each factor."""
    calibrate: bool

    @classmethod
    def of(cls, plan: Plan) -> "Setting":
        """Take a plan's own settings."""
        geology = plan.geology
        return cls(
            geology.analogues,
            tuple(map(geology.strength, geology.factors)),
            geology.calibrate,
        )

    @property
    def strength(self) -> str:
        """The prior's strength in words: one number, or one for each factor."""
        if len(set(self.strengths)) == 1:
            return f"{self.strengths[0]:g}"
        return "/".join(f"{each:g}" for each in self.strengths)

    def __str__(self) -> str:
        return (
            f'analogues = "{self.analogues}", prior_strength = {self.strength}, '
            f"calibrate = {str(self.calibrate).lower()}"
        )


class Difference(NamedTuple):
    """The difference of two scores on the same wells, where lower is better.

    `margin` is half of its 95 % interval.
    """

    mean: float
    margin: float

    @classmethod
    def of(cls, losses: np.ndarray, reference: np.ndarray) -> "Difference":
        """Compare two losses, well by well."""
        excess = losses - reference
        error = excess.std(ddof=1) / np.sqrt(len(excess))
        return cls(
            float(excess.mean()), float(special.stdtrit(len(excess) - 1, 0.975) * error)
        )

    @property
    def verdict(self) -> str:
        # A loss of a ten-thousandth is no harm, however surely it is measured.
        """Either "harms", "helps" or "unclear"."""
        if abs(self.mean) <= max(self.margin, 1e-4):
            return "unclear"
        return "harms" if self.mean > 0 else "helps"


def _years(
    history: pd.DataFrame, scored: pd.Series, least: int
) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """Yield the earlier wells and those to score, for each year with enough before it.

    Undated wells take no part.
    """
    for year in np.unique(history["year"][scored].dropna()):
        earlier = history[history["year"] < year]
        if len(earlier) >= least:
            yield earlier, history[scored & (history["year"] == year)]


class ChanceBacktest:
    """Forecasts each past year's chances again, from the years before it.

    A history keeps only the overall forecast of a well, so each factor's is rebuilt
    from it. The forecast's logarithm is split among the factors as their failures were
    in the earlier years.
    """

    def __init__(self, history: pd.DataFrame, plan: Plan) -> None:
        self.own, self._factors = Setting.of(plan), list(plan.geology.factors)
        is_known = history["predicted_pos"].notna() & history["success"].notna()
        self._years = list(_years(history, is_known, LEAST_EARLIER))
        self.wells = history.iloc[:0]
        if self._years:
            self.wells = pd.concat([wells for _, wells in self._years])
        self._evidence: dict[str, np.ndarray] = {}
        self._shifts: list[float] = []
        self._centres = [self._split(earlier, wells) for earlier, wells in self._years]

    @property
    def is_possible(self) -> bool:
        """Whether enough wells can be scored."""
        return len(self.wells) >= LEAST_SCORED

    def _split(self, earlier: pd.DataFrame, wells: pd.DataFrame) -> np.ndarray:
        verdicts = earlier[self._factors].to_numpy()
        risks = -np.log(
            ((verdicts == 1).sum(axis=0) + 1) / (np.isfinite(verdicts).sum(axis=0) + 2)
        )
        return np.asarray(
            wells["predicted_pos"].to_numpy()[:, None] ** (risks / risks.sum())
        )

    def _evidence_by(self, choice: str) -> np.ndarray:
        """Count the analogues, by well, factor and (worked, failed)."""
        if choice not in self._evidence:
            rows = []
            for earlier, wells in self._years:
                analogues = Analogues(earlier, self._factors, choice)
                places = wells[["play", "region"]].to_numpy()
                found = {
                    place: list(analogues.evidence(*place).values())
                    for place in set(map(tuple, places))
                }
                rows += [found[play, region] for play, region in places]
            self._evidence[choice] = np.array(rows)
        return self._evidence[choice]

    def chances(self, setting: Setting) -> np.ndarray:
        """Give the chance that a setting would have given each well."""
        worked, failed = np.moveaxis(self._evidence_by(setting.analogues), -1, 0)
        prior = beta_prior(np.vstack(self._centres), np.array(setting.strengths))
        chances = np.asarray(beta_posterior(prior, worked, failed).mean.prod(axis=1))
        if not setting.calibrate:
            return chances
        self._shifts = self._shifts or [
            TrackRecord.of(earlier).shift() or 0.0 for earlier, _ in self._years
        ]
        parts = np.split(
            chances, np.cumsum([len(wells) for _, wells in self._years])[:-1]
        )
        return np.concatenate(list(map(shifted, parts, self._shifts)))

    def losses(self, setting: Setting | None = None) -> np.ndarray:
        """Give each well's Brier score, under a setting or else as it was forecast."""
        chances = (
            self.chances(setting) if setting else self.wells["predicted_pos"].to_numpy()
        )
        return np.asarray((chances - self.wells["success"].to_numpy()) ** 2)

    def table(self) -> pd.DataFrame:
        """Give each setting's `brier` score, and its `change` ± `margin`."""
        strengths = sorted(
            {self.own.strengths, *((each,) * len(self._factors) for each in STRENGTHS)}
        )
        rows = []
        for setting in itertools.starmap(
            Setting, itertools.product(ANALOGUES, strengths, (False, True))
        ):
            losses = self.losses(setting)
            change = Difference.of(losses, self.losses())
            named = (setting.analogues, setting.strength, setting.calibrate)
            rows.append(
                (
                    setting,
                    *named,
                    losses.mean(),
                    *change,
                    change.verdict,
                    setting == self.own,
                )
            )
        columns = [
            "setting",
            "analogues",
            "strength",
            "calibrate",
            "brier",
            "change",
            "margin",
            "verdict",
            "own",
        ]
        return pd.DataFrame(rows, columns=columns)

    def notes(self) -> list[str]:
        """Warn if the plan's own settings do clear harm."""
        if not self.is_possible:
            return []
        change = Difference.of(self.losses(self.own), self.losses())
        if change.verdict != "harms":
            return []
        return [
            f"The plan's geology ({self.own}) does clear harm in a backtest on "
            f"{len(self.wells):,} past wells, each forecast from earlier years. It "
            f"worsens the Brier score of {self.losses().mean():.4f} by "
            f"{change.mean:.4f} ± {change.margin:.4f}. Notebook 12 scores the other "
            "settings."
        ]


def volume_backtest(history: pd.DataFrame, spread: float) -> pd.DataFrame:
    """Forecast each discovery from a record fitted to the years before it.

    A row for each says whether P90–P10 held it, and its loss, both `stated` and
    `calibrated`. A history keeps no ranges, so each forecast is the mean of a
    lognormal whose logarithm has the deviation `spread`. The loss is the mean pinball
    loss of the three quantiles, in logarithms.
    """
    levels, rows = np.array(LEVELS), []
    stated = _unit_points(spread)
    is_find = history.index.to_series().isin(VolumeRecord.of(history).wells.index)
    for earlier, finds in _years(history, is_find, 1):
        fit = VolumeRecord.of(earlier).fit
        if not fit.discoveries:
            continue
        points = _unit_points(max(spread, fit.scatter))
        # As in a plan, the typical size is that of the year's own list.
        is_listed = history["year"] == finds["year"].iloc[0]
        typical = typical_size(history["predicted_volume"][is_listed])
        for find in finds.itertuples():
            (factor,) = record_factors([find.predicted_volume], fit, typical)
            ranges = find.predicted_volume * np.array([stated, factor * points])
            misses = np.log(find.found_volume / ranges)
            losses = np.maximum(levels * misses, (levels - 1) * misses).mean(axis=1)
            is_held = (misses[:, 0] >= 0) & (misses[:, 2] <= 0)
            rows.append((find.well, *is_held, *losses))
    columns = ["stated_held", "calibrated_held", "stated_loss", "calibrated_loss"]
    return pd.DataFrame(rows, columns=["well", *columns])


def _unit_points(spread: float) -> np.ndarray:
    """Give the P90, P50 and P10 of a lognormal volume, as multiples of its mean."""
    points = scatter_range(spread)
    return np.array(points) / lognormal_moment(*points)
