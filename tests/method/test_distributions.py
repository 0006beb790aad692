import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from drill_utils.assessment.elicitation import Estimate
from drill_utils.method.correlation import gpos, iman_conover, repair_correlation
from drill_utils.method.economics import success_and_failure
from drill_utils.method.elicitation import Triangle, pert_mean, pool, widen
from drill_utils.method.posterior import beta_posterior, beta_prior, beta_quantiles
from drill_utils.method.reserves import lognormal_quantiles, three_volumes, volume
from drill_utils.method.sampling import strata, summarise

LEVELS = np.linspace(1e-6, 1 - 1e-6, 301)
ranges = (
    st.lists(st.integers(-500, 500), min_size=3, max_size=3)
    .map(sorted)
    .filter(lambda p: p[0] < p[2])
)
shapes = st.sampled_from(["triangular", "pert"])


def scipy_twin(distribution, low, mode, high):
    if distribution == "triangular":
        return stats.triang((mode - low) / (high - low), low, high - low)
    return stats.beta(
        1 + 4 * (mode - low) / (high - low),
        1 + 4 * (high - mode) / (high - low),
        low,
        high - low,
    )


@given(ranges, shapes)
def test_triangles_and_perts_match_scipy(points, distribution):
    ours, theirs = (
        Estimate(Triangle(*points), distribution),
        scipy_twin(distribution, *points),
    )
    levels = np.random.default_rng(0).permutation(LEVELS)
    np.testing.assert_allclose(
        ours.quantiles(levels), theirs.ppf(levels), atol=1e-6 * (points[2] - points[0])
    )
    assert ours.moments() == pytest.approx((theirs.mean(), theirs.var()), abs=1e-8)
    assert pert_mean(*points) == pytest.approx(
        (points[0] + 4 * points[1] + points[2]) / 6
    )


@given(ranges, shapes)
def test_a_p90_p10_range_keeps_its_quantiles_and_mode(points, distribution):
    wide = widen(*points, distribution)
    assert wide.mode == points[1]
    assert scipy_twin(distribution, *wide).ppf([0.1, 0.9]) == pytest.approx(
        points[::2], abs=1e-7
    )


@given(st.lists(st.floats(0.1, 100), min_size=3, max_size=3).map(sorted))
def test_a_lognormal_has_the_typed_quantiles_and_the_moments_of_its_draws(points):
    assert lognormal_quantiles([0.1, 0.5, 0.9], *points) == pytest.approx(points)
    draws = lognormal_quantiles((np.arange(50_000) + 0.5) / 50_000, *points)
    moments = Estimate(Triangle(*points), "lognormal").moments()
    assert moments == pytest.approx((draws.mean(), draws.var()), rel=1e-3, abs=1e-9)


def test_an_even_lognormal_is_scipys_truncated_one():
    cut = stats.truncnorm(*stats.norm.ppf([0.01, 0.99]))
    expected = 6 * 3 ** (cut.ppf(LEVELS) / cut.ppf(0.9))
    for typed in ({"p90": 2, "p50": 6}, {"p50": 6, "p10": 18}, {"p90": 2, "p10": 18}):
        np.testing.assert_allclose(
            lognormal_quantiles(LEVELS, *three_volumes(**typed)), expected
        )
    with pytest.raises(ValueError, match="P90 is the low case"):
        lognormal_quantiles(LEVELS, 18, 6, 2)


def test_pooling_reads_a_table_by_its_labels():
    experts = pd.DataFrame(
        {"high": [8, 20], "expert": ["a", "b"], "low": [0, 4], "mode": [4, 8]}
    )
    assert pool(experts, pd.Series([3, 1])) == (1, 5, 11)


@given(st.floats(0, 1), st.floats(2, 400), st.integers(0, 200), st.integers(0, 200))
def test_posterior_draws_have_the_closed_form_moments(centre, strength, worked, failed):
    alpha, beta = (
        centre * (strength - 2) + 1 + worked,
        (1 - centre) * (strength - 2) + 1 + failed,
    )
    shape = beta_posterior(beta_prior(centre, strength), worked, failed)
    draws = beta_quantiles(strata(10_000), *shape)
    assert draws.mean() == pytest.approx(alpha / (alpha + beta), abs=1e-4)
    assert draws.var() == pytest.approx(
        alpha * beta / (alpha + beta) ** 2 / (alpha + beta + 1), rel=0.02
    )
    np.testing.assert_allclose(
        beta_quantiles(LEVELS, *shape), stats.beta.ppf(LEVELS, alpha, beta), atol=1e-6
    )


@pytest.mark.parametrize("shape", [(1, 1), (1, 1e9), (1e9, 1), (5e8, 5e8), (1, 40)])
@pytest.mark.parametrize("edge", [1e-12, 1e-4])
def test_the_most_extreme_posteriors(shape, edge):
    levels = np.linspace(edge, 1 - edge, 101)
    np.testing.assert_allclose(
        beta_quantiles(levels, *shape), stats.beta.ppf(levels, *shape), atol=1e-6
    )


@given(st.integers(0, 2**32), st.integers(1, 7))
def test_iman_conover_keeps_the_marginals_and_reaches_the_target(seed, factors):
    random = np.random.default_rng(seed)
    pearson = np.atleast_2d(np.corrcoef(random.normal(size=(factors, factors + 3))))
    target = 6 / np.pi * np.arcsin(pearson / 2)
    draws = random.lognormal(size=(10_000, factors))
    reordered = iman_conover(draws, target, random)
    np.testing.assert_array_equal(np.sort(reordered, axis=0), np.sort(draws, axis=0))
    assert (
        np.abs(np.corrcoef(stats.rankdata(reordered, axis=0).T) - target).max() < 0.02
    )


def test_labelled_draws_meet_their_correlations_by_name_and_are_left_alone():
    draws = pd.DataFrame(
        np.random.default_rng(0).random((4000, 3)), columns=list("abc")
    )
    before, wanted = (
        draws.copy(),
        pd.DataFrame([[1, 0.8, 0], [0.8, 1, 0], [0, 0, 1]], list("cab"), list("cab")),
    )
    linked = iman_conover(draws, repair_correlation(wanted))
    pd.testing.assert_frame_equal(draws, before)
    pd.testing.assert_frame_equal(
        linked.corr("spearman").loc[wanted.index, wanted.columns],
        wanted * 1.0,
        atol=0.03,
    )
    assert gpos(linked).tolist() == pytest.approx(linked.eval("a * b * c").tolist())


def test_a_valid_matrix_is_not_repaired():
    np.testing.assert_array_equal(
        repair_correlation(np.array([[1, 0.3], [0.3, 1]])), [[1, 0.3], [0.3, 1]]
    )


@pytest.mark.parametrize(
    "saturations",
    [
        {"oil_saturation": 0.75},
        {"water_saturation": 0.25},
        {"water_saturation": 0.2, "gas_saturation": 0.05},
    ],
)
def test_the_textbook_volume_in_barrels(saturations):
    inputs = {
        "area": 40.468564,
        "thickness": 30.48,
        "porosity": 0.2,
        "oil_volume_factor": 1.29,
    }
    assert volume("oil", inputs | saturations) / 0.158987295 / 1e6 == pytest.approx(
        902.1, abs=0.05
    )


@given(st.lists(st.integers(-99, 99), min_size=1, max_size=30))
def test_summaries_match_numpy(draws):
    summary = summarise(draws)
    assert [summary[name] for name in ("p90", "p50", "p10")] == pytest.approx(
        np.quantile(draws, [0.1, 0.5, 0.9])
    )


def test_an_unknown_emv_rule_is_refused():
    with pytest.raises(ValueError, match="by-stage"):
        success_and_failure(1, 1, "by stage")
