import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drill_utils.method.objectives import cvar, outcome_risk, spread, welford_changes

NUMBERS = st.integers(-1000, 1000)


@given(st.lists(NUMBERS, min_size=1, max_size=9), NUMBERS)
def test_welford_updates_equal_the_sums_worked_afresh(values, value):
    def squares(numbers):
        return len(numbers) * np.var(numbers) if numbers else 0

    count, mean, before = len(values), np.mean(values), squares(values)
    assert spread(values) ** 2 == pytest.approx(before, abs=1e-6)
    assert welford_changes(value, count, mean)[0] == pytest.approx(
        squares([*values, value]) - before, abs=1e-6
    )
    assert welford_changes(values[0], count, mean)[1] == pytest.approx(
        squares(values[1:]) - before, abs=1e-6
    )


@given(st.lists(NUMBERS, min_size=1, max_size=60))
def test_cvar_is_the_mean_of_the_sorted_worst_tenth(values):
    expected = np.mean(sorted(values)[: max(1, round(len(values) / 10))])
    np.testing.assert_allclose(
        cvar(np.c_[values, values[::-1]], axis=0), [expected, expected]
    )


def test_outcome_risk_is_the_deviation_of_the_sum():
    years = np.random.default_rng(0).normal(size=(3, 50)).cumsum(axis=0)
    matrix = np.cov(years)
    assert outcome_risk(
        matrix.diagonal(), matrix - np.diag(matrix.diagonal())
    ) == pytest.approx(years.sum(0).std(ddof=1))
