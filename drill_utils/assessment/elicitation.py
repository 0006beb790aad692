"""Turning several experts' ranges into one triangle per project and quantity."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from drill_utils.case.schema import valid_range
from drill_utils.words import listing


class Triangle(NamedTuple):
    """
    >>> guess = Triangle(0.2, 0.5, 0.6)
    >>> round(guess.pert_mean, 4), guess.quantiles(np.array([0, 0.75, 1]))
    (0.4667, array([0.2, 0.5, 0.6]))
    """

    low: float
    mode: float
    high: float

    @property
    def mean(self) -> float:
        return self.mode + ((self.low - self.mode) + (self.high - self.mode)) / 3

    @property
    def pert_mean(self) -> float:
        return self.mode + ((self.low - self.mode) + (self.high - self.mode)) / 6

    @property
    def variance(self) -> float:
        left, right = self.mode - self.low, self.high - self.mode
        return (left**2 + left * right + right**2) / 18

    def quantiles(self, levels: np.ndarray) -> np.ndarray:
        """For levels in rising order."""
        low, mode, high = self
        peak = np.searchsorted(levels, (mode - low) / (high - low or 1))
        rising = low + np.sqrt(levels[:peak] * ((high - low) * (mode - low)))
        falling = high - np.sqrt((1 - levels[peak:]) * ((high - low) * (high - mode)))
        return np.concatenate([rising, falling])


class Opinion(NamedTuple):
    expert: str
    weight: float
    triangle: Triangle


Panels = dict[str, dict[str, list[Opinion]]]


def triangle_through(p90: float, mode: float, p10: float) -> Triangle:
    """The triangle with this mode that leaves a tenth below `p90` and a tenth above `p10`."""
    from scipy.optimize import brentq

    if p90 == p10:
        return Triangle(mode, mode, mode)

    def tails(share_below_mode: float) -> tuple[float, float]:
        return math.sqrt(0.1 * share_below_mode), math.sqrt(0.1 * (1 - share_below_mode))

    def misplacement(share: float) -> float:
        left, right = tails(share)
        return (share - left) / (1 - left - right) - (mode - p90) / (p10 - p90)

    share = brentq(misplacement, 0.09, 0.91, xtol=1e-14)
    width = (p10 - p90) / (1 - sum(tails(share)))
    return Triangle(mode - share * width, mode, mode + (1 - share) * width)


def pool(opinions: Sequence[Opinion]) -> Triangle:
    """The weighted mean of the lows, of the modes and of the highs."""
    if len({opinion.triangle for opinion in opinions}) == 1:
        return opinions[0].triangle
    total = sum(opinion.weight for opinion in opinions)
    return Triangle(*(sum(o.weight * o.triangle[point] for o in opinions) / total for point in range(3)))


def read_panels(estimates: pd.DataFrame) -> tuple[Panels, list[str]]:
    """Each expert's min-max triangle, by project and quantity, and notes on those that were cut."""
    panels: Panels = defaultdict(dict)
    cut = []
    for row in estimates.itertuples(index=False):
        triangle = Triangle(*(row.mode if math.isnan(point) else point for point in (row.low, row.mode, row.high)))
        if row.basis == "p90-p10":
            wide = triangle_through(*triangle)
            lowest, highest = valid_range(row.quantity)
            triangle = Triangle(max(wide.low, lowest), wide.mode, min(wide.high, highest))
            if triangle != wide:
                cut.append(" ".join(filter(None, (row.project, row.quantity, row.expert and f"({row.expert})"))))
        weight = 1.0 if math.isnan(row.weight) else row.weight
        panels[row.project].setdefault(row.quantity, []).append(Opinion(row.expert, weight, triangle))
    notes = [f"P90–P10 ranges that reached past what is possible were cut there: {listing(cut, 4)}."] if cut else []
    return dict(panels), notes
