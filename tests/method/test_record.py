import numpy as np
import pandas as pd
import pytest

from drill_utils.method.record import (
    NORWAY_RECORD,
    Record,
    error_states,
    fit_record,
    record_factors,
)
from tests.support.cases import shared

LIST = np.geomspace(20, 1000, 30)


def history(count, bias, slope, scatter, seed=0):
    """Forecasts of `count` finds, and of twice as many dry wells that are larger."""
    random = np.random.default_rng(seed)
    is_find = np.arange(3 * count) < count
    forecasts = random.lognormal(np.where(is_find, 5, 5.7), 1.2)
    sizes = forecasts / np.exp(np.log(forecasts).mean())
    luck = random.lognormal(0, scatter, 3 * count)
    found = forecasts * bias * sizes ** (slope - 1) * luck
    return forecasts, np.where(is_find, found, np.nan)


@pytest.mark.parametrize("truth", [(0.33, 0.58, 1.07), (1.5, 1.2, 0.3), (1, 1, 0.6)])
def test_the_fit_recovers_known_figures(truth):
    assert fit_record(*history(2000, *truth))[:3] == pytest.approx(truth, rel=0.06)


def test_the_stated_errors_are_those_of_repeated_histories():
    fits = [fit_record(*history(60, 0.5, 0.8, 0.8, seed)) for seed in range(400)]
    bias, slope, scatter, *errors, correlation, _ = np.transpose(fits)
    assert np.std([np.log(bias), slope], axis=1) == pytest.approx(
        np.mean(errors, axis=1), rel=0.15
    )
    assert np.corrcoef(np.log(bias), slope)[0, 1] == pytest.approx(
        correlation.mean(), abs=0.12
    )
    assert scatter.std() == pytest.approx(fits[0].scatter_error, rel=0.25)


@pytest.mark.parametrize("count", [3, 10, 50])
@pytest.mark.parametrize("scatter", [0.3, 0.7, 1.0])
def test_a_history_with_no_bias_changes_means_by_under_5_percent(count, scatter):
    fair = np.exp(-(scatter**2) / 2)
    factors = [
        record_factors(LIST, fit_record(*history(count, fair, 1, scatter, seed))).mean()
        for seed in range(300)
    ]
    assert np.mean(factors) == pytest.approx(1, abs=0.05)


def test_a_handful_of_finds_changes_little():
    biases = [
        fit_record([100] * count, [50] * count).bias for count in (0, 1, 2, 3, 5, 50)
    ]
    assert biases == pytest.approx([1, 0.98, 0.92, 0.83, 0.71, 0.5], abs=0.01)


def test_the_fit_needs_no_units():
    forecasts, found = history(30, 0.5, 0.7, 0.8)
    assert fit_record(forecasts * 1e6, found * 1e6) == pytest.approx(
        fit_record(forecasts, found)
    )


def test_the_error_states_have_the_covariance_of_the_fit():
    record = Record(bias_error=0.16, slope_error=0.12, error_correlation=0.3)
    chances, factors = error_states([np.exp(-1), np.exp(1)], record)
    lines = np.array([[1, -1], [1, 1]]) * [0.16, 0.12]
    expected = lines @ [[1, 0.3], [0.3, 1]] @ lines.T
    assert np.cov(np.log(factors).T, aweights=chances, ddof=0) == pytest.approx(
        expected
    )


def test_the_built_in_record_is_the_fit_to_the_norwegian_wells():
    wells = pd.read_csv(shared("norway_volumes") / "history.csv")
    fit = fit_record(wells["predicted_volume"], wells["found_volume"])
    assert tuple(np.round(fit, 2)) == NORWAY_RECORD
