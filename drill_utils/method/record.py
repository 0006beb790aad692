"""The track record: how finds have compared with their forecasts, by size.

Under a record, a prospect finds

    forecast × bias × (forecast ÷ typical) ^ (slope − 1) × exp(scatter × z)

where `typical` is the forecast size to which `bias` applies, and `z` is a normal score.
This is an addition to the method of Min et al. (2026).
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from drill_utils.method.reserves import lognormal_moment

__all__ = [
    "NORWAY_RECORD",
    "Record",
    "fit_record",
    "record_factors",
    "scatter_range",
    "typical_size",
]

_PRIOR_DEVIATIONS = np.array([1.0, 0.3])
"""Of ln(bias) and of the slope, before any discovery is seen."""
_HALF_TRUSTED = 5
"""With this many discoveries, half of the correction is made."""
_UNKNOWN_SCATTER = 1.0
_LEAST_SCATTER = 1e-6
_P10_SCORE = float(special.ndtri(0.9))


class Record(NamedTuple):
    """A track record of volumes. Its figures have no units.

    Attributes
    ----------
    bias : float
        The median of found ÷ forecast, for a prospect of typical size.
    slope : float
        The power of the forecast that finds grow with. At 1, size makes no
        difference; below 1, large prospects are the most overestimated.
    scatter : float
        The standard deviation of ln(found ÷ forecast) about that line.
    bias_error, slope_error : float
        The standard errors of ln(bias) and of the slope.
    error_correlation : float
        The correlation of those two errors.
    discoveries : int
        How many discoveries it was fitted to.
    """

    bias: float = 1.0
    slope: float = 1.0
    scatter: float = 0.0
    bias_error: float = 0.0
    slope_error: float = 0.0
    error_correlation: float = 0.0
    discoveries: int = 0

    @property
    def scatter_error(self) -> float:
        """The standard error of the scatter; NaN with under three discoveries."""
        if self.discoveries < 3:
            return math.nan
        return self.scatter / math.sqrt(2 * (self.discoveries - 2))

    @property
    def weight(self) -> float:
        """The fraction of the full correction that so many discoveries earn."""
        return self.discoveries**2 / (self.discoveries**2 + _HALF_TRUSTED**2)


NORWAY_RECORD = Record(0.33, 0.58, 1.06, 0.16, 0.12, 0.26, 48)
"""`fit_record` on operators' prognoses for prospects drilled off Norway in 1989–1997.

Contains data under the Norwegian Licence for Open Government Data (NLOD), distributed
by the Norwegian Offshore Directorate. `python -m benchmarks record` fits it again.
"""


def scatter_range(scatter: float) -> tuple[float, float, float]:
    """Give the P90, P50 and P10 of `exp(scatter × z)`.

    Parameters
    ----------
    scatter : float
        The standard deviation of ln(found ÷ forecast).

    Returns
    -------
    tuple of float
        P90, P50 and P10, as multiples of the median find. `lognormal_quantiles`
        draws from them, cut at P99 and P1 as other volumes are.

    Examples
    --------
    >>> [round(each, 2) for each in scatter_range(1.0)]
    [0.28, 1.0, 3.6]
    """
    high = math.exp(scatter * _P10_SCORE)
    return 1 / high, 1.0, high


def typical_size(forecasts: ArrayLike) -> float:
    """Give the geometric mean of the forecasts that are above 0, or NaN if none is.

    Parameters
    ----------
    forecasts : array_like
        Mean volumes, in any unit.

    Returns
    -------
    float
        In the same unit.

    Examples
    --------
    >>> round(typical_size([100, 400, np.nan]), 9)
    200.0
    """
    forecasts = np.asarray(forecasts, float)
    known = forecasts[forecasts > 0]
    return math.exp(np.log(known).mean()) if len(known) else math.nan


def _log_sizes(forecasts: np.ndarray, typical: float | None = None) -> np.ndarray:
    """Give ln(forecast ÷ typical), and 0 for a forecast that is not above 0."""
    sizes = np.zeros(len(forecasts))
    is_known = forecasts > 0
    if typical is None or not typical > 0:
        typical = typical_size(forecasts)
    sizes[is_known] = np.log(forecasts[is_known] / typical)
    return sizes


def fit_record(forecasts: ArrayLike, found: ArrayLike) -> Record:
    """Fit a line through ln(found ÷ forecast) against ln(forecast ÷ typical).

    The fit is a Bayesian regression. Its priors are centred on forecasts that are
    right on average at every size, with deviations of 1 for ln(bias) and 0.3 for the
    slope. Of the result, `n` discoveries earn the fraction `n² / (n² + 25)`, so that
    a handful changes little.

    Parameters
    ----------
    forecasts : array_like
        Each past well's forecast mean volume, in any unit. Include the dry wells,
        since they count toward the typical size. NaN where there was none.
    found : array_like
        What each well found, in the same unit. NaN or 0 for a dry well.

    Returns
    -------
    Record
        With no discovery, a record that changes nothing.

    Examples
    --------
    Here every find is five times the square root of its forecast:

    >>> forecasts = np.geomspace(10, 1000, 200)
    >>> record = fit_record(forecasts, 5 * forecasts**0.5)
    >>> round(record.bias, 2), round(record.slope, 2), round(record.scatter, 2)
    (0.5, 0.5, 0.0)
    """
    forecasts, found = np.asarray(forecasts, float), np.asarray(found, float)
    is_find = (forecasts > 0) & (found > 0)
    count = int(is_find.sum())
    if not count:
        return Record()
    design = np.column_stack([np.ones(count), _log_sizes(forecasts)[is_find]])
    ratios = np.log(found[is_find] / forecasts[is_find])

    line, _, rank, _ = np.linalg.lstsq(design, ratios, rcond=1e-9)
    scatter = _UNKNOWN_SCATTER
    if count > 2:
        residuals = ratios - design @ line
        scatter = math.sqrt(residuals @ residuals / (count - rank))
    noise = max(scatter, _LEAST_SCATTER) ** 2

    # Most finds fall short of a fair mean, so no error is a median below 1.
    prior = np.array([-(scatter**2) / 2, 0])
    prior_precision = np.diag(_PRIOR_DEVIATIONS**-2)
    covariance = np.linalg.inv(prior_precision + design.T @ design / noise)
    posterior = covariance @ (prior_precision @ prior + design.T @ ratios / noise)
    errors = np.sqrt(np.diag(covariance))

    weight = Record(discoveries=count).weight
    return Record(
        bias=math.exp(weight * posterior[0]),
        slope=float(1 + weight * posterior[1]),
        scatter=math.sqrt(weight) * scatter,
        bias_error=float(math.sqrt(weight) * errors[0]),
        slope_error=float(math.sqrt(weight) * errors[1]),
        error_correlation=float(covariance[0, 1] / errors.prod()),
        discoveries=count,
    )


def record_factors(
    forecasts: ArrayLike, record: Record, typical: float | None = None
) -> np.ndarray:
    """Give each prospect's mean find under a record, as a multiple of its forecast.

    That is `bias × (forecast ÷ typical) ^ (slope − 1)`, which is the median, times
    the mean of `exp(scatter × z)`.

    Parameters
    ----------
    forecasts : array_like
        The mean volumes of the whole list, in any unit. One that is not above 0
        counts as typical.
    record : Record
        The track record.
    typical : float, optional
        The typical size, in the same unit. By default, that of these forecasts.

    Returns
    -------
    numpy.ndarray
        A factor for each forecast.

    Examples
    --------
    >>> forecasts = np.array([100, 400])
    >>> (forecasts * record_factors(forecasts, Record(bias=0.5, slope=0.5))).round(2)
    array([ 70.71, 141.42])
    """
    sizes = _log_sizes(np.asarray(forecasts, float), typical)
    medians = record.bias * np.exp((record.slope - 1) * sizes)
    if not record.scatter:
        return medians
    return medians * lognormal_moment(*scatter_range(record.scatter))


def error_states(
    forecasts: ArrayLike, record: Record, typical: float | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Give the ways in which a fitted record may be wrong for all prospects at once.

    The normal errors of ln(bias) and of the slope each take three values, by
    Gauss–Hermite quadrature. The result is the chance of each of the nine states,
    and a row for each state of factors on the prospects' finds, with a mean of 1.
    A record with no errors has one state.

    >>> chances, factors = error_states([100, 400], Record(bias_error=0.1))
    >>> (chances @ factors).round(9), factors.max(axis=0).round(2)
    (array([1., 1.]), array([1.18, 1.18]))
    """
    sizes = _log_sizes(np.asarray(forecasts, float), typical)
    if not (record.bias_error or record.slope_error):
        return np.ones(1), np.ones((1, len(sizes)))
    scores = np.array([0, -math.sqrt(3), math.sqrt(3)])
    weights = np.array([4, 1, 1]) / 6
    first, second = np.repeat(scores, 3), np.tile(scores, 3)
    chances = np.repeat(weights, 3) * np.tile(weights, 3)
    correlation = record.error_correlation
    bias_errors = record.bias_error * first
    slope_errors = record.slope_error * (
        correlation * first + math.sqrt(max(1 - correlation**2, 0)) * second
    )
    factors = np.exp(bias_errors[:, None] + slope_errors[:, None] * sizes)
    return chances, factors / (chances @ factors)
