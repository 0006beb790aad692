import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from drill_utils.assessment.correlation import iman_conover, repair
from drill_utils.assessment.elicitation import Opinion, Triangle, pool, triangle_through
from drill_utils.assessment.posterior import Evidence, posterior, prior
from drill_utils.assessment.reserves import tornado, volume
from drill_utils.assessment.sampling import beta_quantiles, rising_strata, stream
from drill_utils.assessment.track_record import TrackRecord

LEVELS = np.linspace(1e-6, 1 - 1e-6, 301)
ranges = st.lists(st.integers(-500, 500), min_size=3, max_size=3).map(sorted).filter(lambda p: p[0] < p[2])


def scipy_triangle(low, mode, high):
    return stats.triang((mode - low) / (high - low), low, high - low)


@given(ranges)
def test_triangles_match_scipy(points):
    ours, theirs = Triangle(*points), scipy_triangle(*points)
    np.testing.assert_allclose(ours.quantiles(LEVELS), theirs.ppf(LEVELS), atol=1e-8)
    assert (ours.mean, ours.variance) == pytest.approx((theirs.mean(), theirs.var()), abs=1e-8)
    assert ours.pert_mean == pytest.approx((points[0] + 4 * points[1] + points[2]) / 6)


@given(ranges)
def test_a_p90_p10_range_keeps_its_quantiles_and_mode(points):
    triangle = triangle_through(*points)
    assert triangle.mode == points[1]
    assert scipy_triangle(*triangle).ppf([0.1, 0.9]) == pytest.approx(points[::2], abs=1e-7)


def test_pooling_weighs_each_of_the_three_points():
    assert pool([Opinion("a", 3, Triangle(0, 4, 8)), Opinion("b", 1, Triangle(4, 8, 20))]) == (1, 5, 11)


@given(st.floats(0, 1), st.floats(2, 400), st.integers(0, 200), st.integers(0, 200))
def test_posterior_draws_have_the_closed_form_moments(centre, strength, worked, failed):
    alpha, beta = centre * (strength - 2) + 1 + worked, (1 - centre) * (strength - 2) + 1 + failed
    shape = posterior(prior(centre, strength), Evidence(worked, failed))
    draws = beta_quantiles(*shape, rising_strata(stream(0, "test"), 10_000))
    assert draws.mean() == pytest.approx(alpha / (alpha + beta), abs=1e-4)
    assert draws.var() == pytest.approx(alpha * beta / (alpha + beta) ** 2 / (alpha + beta + 1), rel=0.02)
    np.testing.assert_allclose(beta_quantiles(*shape, LEVELS), stats.beta.ppf(LEVELS, alpha, beta), atol=1e-6)


@given(st.integers(0, 2**32), st.integers(1, 7))
def test_iman_conover_keeps_the_marginals_and_reaches_the_target(seed, factors):
    random = np.random.default_rng(seed)
    pearson = np.atleast_2d(np.corrcoef(random.normal(size=(factors, factors + 3))))
    target = 6 / np.pi * np.arcsin(pearson / 2)
    rising = np.sort(random.lognormal(size=(factors, 10_000)), axis=1)
    reordered = iman_conover(rising, target, random)
    np.testing.assert_array_equal(np.sort(reordered, axis=1), rising)
    assert np.abs(np.corrcoef(stats.rankdata(reordered, axis=1)) - target).max() < 0.02


def test_a_valid_matrix_is_not_repaired():
    np.testing.assert_array_equal(repair(np.array([[1, 0.3], [0.3, 1]])), [[1, 0.3], [0.3, 1]])


def test_the_textbook_volume_in_barrels():
    inputs = {"area": 40.468564, "thickness": 30.48, "porosity": 0.2, "oil_saturation": 0.75}
    cubic_metres = 1e4 * volume("oil", inputs | {"oil_volume_factor": 1.29, "oil_density": 1})
    assert cubic_metres / 0.158987295 / 1e6 == pytest.approx(902.1, abs=0.05)


def test_the_tornado_moves_one_input_at_a_time():
    fixed = {
        name: Triangle(*[value] * 3)
        for name, value in (("porosity", 0.2), ("gas_saturation", 0.5), ("gas_volume_factor", 0.001))
    }
    centre, swings = tornado("gas", fixed | {"rock_volume": Triangle(0, 0, 100)})
    assert (centre, *swings.pop("rock_volume")) == pytest.approx(
        [100 * (1 - np.sqrt(more)) for more in (0.5, 0.9, 0.1)]
    )
    assert swings == {}


def test_calibration_makes_predictions_add_up():
    record = TrackRecord(np.full(4, 0.5), np.array([1.0, 1, 1, 0]))
    assert record.shift() == pytest.approx(np.log(3))
    assert record.scores() == (0.25, 0.1875)
    assert TrackRecord(np.full(2, 0.5), np.ones(2)).shift() is None
