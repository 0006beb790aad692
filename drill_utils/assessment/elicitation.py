"""Turning several experts' ranges into one estimate per project and quantity."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from drill_utils.case.schema import valid_range
from drill_utils.errors import InputError
from drill_utils.method.elicitation import (
    Triangle,
    pert_mean,
    pert_quantiles,
    pool,
    triangle_quantiles,
    widen,
)
from drill_utils.method.reserves import lognormal_moment, lognormal_quantiles
from drill_utils.words import listing

_POINTS = list(Triangle._fields)
_PANEL = ["project", "quantity"]
_P10_OF_P1 = 1 / math.log(lognormal_quantiles([1], 1, 1, math.e)[0])
"""How far a lognormal's P10 lies on the way from its P50 to its P1, in logarithms."""


class Estimate(NamedTuple):
    """One quantity's distribution.

    `points` are the least, likeliest and most, or for a lognormal its P90, P50 and P10.
    """

    points: Triangle
    distribution: str = "triangular"
    ceiling: float = math.inf

    @property
    def varies(self) -> bool:
        """Whether it is a range, and not one number."""
        return self.points.low < self.points.high

    def quantiles(self, levels: np.ndarray) -> np.ndarray:
        """Give its value at each level from 0 to 1."""
        if self.distribution == "lognormal" and self.varies:
            return np.minimum(lognormal_quantiles(levels, *self.points), self.ceiling)
        if self.distribution == "pert":
            return pert_quantiles(levels, *self.points)
        return triangle_quantiles(levels, *self.points)

    def moments(self) -> tuple[float, float]:
        """Give the mean and variance of an estimate that has no ceiling."""
        low, mode, high = self.points
        if self.distribution == "lognormal" and self.varies:
            mean = lognormal_moment(low, mode, high)
            return mean, max(lognormal_moment(low, mode, high, 2) - mean**2, 0)
        if self.distribution == "pert":
            mean = pert_mean(low, mode, high)
            return mean, (mean - low) * (high - mean) / 7
        left, right = mode - low, high - mode
        return mode + (right - left) / 3, (left**2 + left * right + right**2) / 18


class Opinion(NamedTuple):
    """One expert's range for one quantity."""

    expert: str
    weight: float
    points: Triangle
    distribution: str = "triangular"


Panels = dict[str, dict[str, list[Opinion]]]


def pooled(quantity: str, opinions: Sequence[Opinion]) -> Estimate:
    """Pool the experts' opinions into one estimate."""
    _, weights, points, distributions = zip(*opinions, strict=True)
    return Estimate(pool(points, weights), distributions[0], valid_range(quantity)[1])


def _whose(rows: pd.DataFrame) -> str:
    parts = (
        (row.project, row.quantity, row.expert and f"({row.expert})")
        for row in rows.itertuples()
    )
    return listing(dict.fromkeys(" ".join(filter(None, part)) for part in parts), 4)


def _settle_distributions(
    rows: pd.DataFrame, factors: Sequence[str], notes: list[str]
) -> None:
    """Give each panel one distribution."""
    rows["distribution"] = rows["distribution"].replace("", "triangular")
    ignored = (rows["distribution"] == "lognormal") & rows["quantity"].isin(factors)
    if ignored.any():
        notes.append(
            "A geological factor is drawn from its Beta posterior, so lognormal is not "
            f"used for {_whose(rows[ignored])}."
        )
        rows.loc[ignored, "distribution"] = "triangular"
    if rows["distribution"].nunique() < 2:
        return
    mixed = rows[rows.groupby(_PANEL)["distribution"].transform("nunique") > 1]
    for _, panel in mixed.groupby(_PANEL):
        votes: Counter[str] = Counter()
        for row in panel.itertuples():
            votes[row.distribution] += row.weight
        rows.loc[panel.index, "distribution"] = votes.most_common(1)[0][0]
    if len(mixed):
        chosen = rows.loc[mixed.index].assign(expert=rows["distribution"])
        notes.append(
            "Where experts name different distributions, all their ranges are read as "
            f"the one with most weight: {_whose(chosen)}. To use another, give them "
            "all the same one."
        )


def _widen_ranges(rows: pd.DataFrame, notes: list[str]) -> None:
    """Turn P90 and P10 into the least and the most."""
    ranges = rows[(rows["basis"] == "p90-p10") & (rows["distribution"] != "lognormal")]
    for distribution, part in ranges.groupby("distribution"):
        low, _, high = widen(part["low"], part["mode"], part["high"], distribution)
        lowest, highest = np.transpose(
            [valid_range(quantity) for quantity in part["quantity"].tolist()]
        )
        rows.loc[part.index, ["low", "high"]] = np.c_[
            np.maximum(low, lowest), np.minimum(high, highest)
        ]
        rows.loc[part.index, "is_cut"] = (low < lowest) | (high > highest)
    if rows["is_cut"].any():
        notes.append(
            "P90–P10 ranges that reached past what is possible were cut there: "
            f"{_whose(rows[rows.is_cut])}."
        )


def _settle_lognormals(rows: pd.DataFrame, notes: list[str]) -> None:
    """Turn a lognormal's least and most into its P90 and P10."""
    part = rows[(rows["distribution"] == "lognormal") & (rows["low"] < rows["high"])]
    faulty = part[part["low"] <= 0]
    if len(faulty):
        raise InputError(
            "estimates, column 'low': a lognormal range must lie above 0, and does not "
            f"for {_whose(faulty)}. Raise its low, or write triangular or pert as its "
            "distribution."
        )
    ends = part[part["basis"] != "p90-p10"]
    if len(ends):
        for point in ("low", "high"):
            rows.loc[ends.index, point] = (
                ends["mode"] * (ends[point] / ends["mode"]) ** _P10_OF_P1
            )
        notes.append(
            "A lognormal's low, mode and high are read as its P99, P50 and P1, where "
            f"it is cut: {_whose(ends)}. If they are its P90, P50 and P10, write "
            "p90-p10 as the basis."
        )
    top = part["mode"] * (rows["high"][part.index] / part["mode"]) ** (1 / _P10_OF_P1)
    ceilings = [valid_range(quantity)[1] + 1e-9 for quantity in part["quantity"]]
    over = part[top > ceilings]
    if len(over):
        notes.append(
            f"Lognormal fractions that reach past 1 are held there: {_whose(over)}."
        )


def read_panels(
    estimates: pd.DataFrame, factors: Sequence[str]
) -> tuple[Panels, list[str]]:
    """Read each expert's range, by project and quantity, with notes on how."""
    panels: Panels = defaultdict(dict)
    notes: list[str] = []
    if estimates.empty:
        return {}, notes
    rows = estimates.fillna(
        {"low": estimates["mode"], "high": estimates["mode"], "weight": 1.0}
    ).assign(is_cut=False)
    _settle_distributions(rows, factors, notes)
    _widen_ranges(rows, notes)
    _settle_lognormals(rows, notes)
    points = map(Triangle, *(rows[point].tolist() for point in _POINTS))
    opinions = map(
        Opinion,
        rows["expert"].tolist(),
        rows["weight"].tolist(),
        points,
        rows["distribution"].tolist(),
    )
    for project, quantity, opinion in zip(
        rows["project"].tolist(), rows["quantity"].tolist(), opinions, strict=True
    ):
        panels[project].setdefault(quantity, []).append(opinion)
    return dict(panels), notes
