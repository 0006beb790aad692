import numpy as np
import pytest

from drill_utils.solvers import metrics
from drill_utils.solvers.baselines.comparison import _holm

TRUTH = np.array([[0.0, 0], [6, 2], [10, 10]])
NOTHING = np.empty((0, 2))


def test_hypervolume_by_rectangles():
    np.testing.assert_allclose(metrics.reference_point(TRUTH), [-1, 11])
    assert metrics.hypervolume_share(TRUTH[1:2], TRUTH) == pytest.approx(7 * 9 / (1 * 11 + 6 * 9 + 4 * 1))


def test_igd_spacing_and_coverage_by_hand():
    assert metrics.igd(TRUTH[:2], TRUTH) == pytest.approx(np.hypot(4, 8) / 3)
    assert metrics.spacing(TRUTH) == pytest.approx(np.std([8, 8, 12], ddof=1))
    other = np.array([[0.0, 0], [5, 3], [11, 9]])
    assert metrics.coverage(TRUTH, other) == metrics.coverage(other, TRUTH) == pytest.approx(1 / 3)
    assert metrics.points_found(other, TRUTH) == 1


def test_finding_nothing_scores_worst():
    assert (
        metrics.hypervolume_share(NOTHING, TRUTH),
        metrics.igd(NOTHING, TRUTH),
        metrics.coverage(NOTHING, TRUTH),
    ) == (0, np.inf, 0)


def test_holm_correction():
    np.testing.assert_allclose(_holm(np.array([0.01, 0.04, 0.03, 0.005])), [0.03, 0.06, 0.06, 0.02])
