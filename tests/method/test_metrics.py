import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drill_utils.method import metrics

TRUTH = np.array([[0.0, 0], [6, 2], [10, 10]])
NOTHING = np.empty((0, 2))


def test_hypervolume_by_rectangles():
    np.testing.assert_allclose(metrics.reference_point(TRUTH), [-1, 11])
    assert metrics.hypervolume_share(TRUTH[1:2], TRUTH) == pytest.approx(
        7 * 9 / (1 * 11 + 6 * 9 + 4 * 1)
    )


def test_igd_spacing_and_coverage_by_hand():
    assert metrics.igd(TRUTH[:2], TRUTH) == pytest.approx(np.hypot(4, 8) / 3)
    assert metrics.spacing(TRUTH) == pytest.approx(np.std([8, 8, 12], ddof=1))
    other = np.array([[0.0, 0], [5, 3], [11, 9]])
    assert (
        metrics.coverage(TRUTH, other)
        == metrics.coverage(other, TRUTH)
        == pytest.approx(1 / 3)
    )
    assert metrics.points_found(other, TRUTH) == 1


def test_finding_nothing_scores_worst():
    assert (
        metrics.hypervolume_share(NOTHING, TRUTH),
        metrics.igd(NOTHING, TRUTH),
        metrics.coverage(NOTHING, TRUTH),
    ) == (0, np.inf, 0)


@given(st.integers(0, 2**32))
def test_hypervolume_and_igd_equal_moocore(seed):
    points, truth = (
        np.random.default_rng(seed).integers(-9, 9, (2, 12, 2)).astype(float)
    )
    assert metrics.hypervolume(points, np.array([-5.0, 6])) == moocore.hypervolume(
        points * [-1, 1], ref=[5, 6]
    )
    assert metrics.igd(points, truth) == pytest.approx(moocore.igd(points, truth))
