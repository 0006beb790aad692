import numpy as np

from drill_utils import assess, load_case
from drill_utils.solvers.baselines.comparison import (
    ABLATIONS,
    ALGORITHMS,
    _holm,
    compare_algorithms,
)
from tests.support.cases import DATA


def test_holm_correction():
    np.testing.assert_allclose(
        _holm(np.array([0.01, 0.04, 0.03, 0.005])), [0.03, 0.06, 0.06, 0.02]
    )


def test_the_study_does_not_depend_on_the_number_of_processes():
    assessment = assess(load_case(DATA / "2023"))
    alone, shared = (
        compare_algorithms(assessment, seeds=2, population=8, generations=4, workers=n)
        for n in (1, 2)
    )
    assert len(alone.runs) == 2 * (2 * len(ALGORITHMS) + len(ABLATIONS))
    for one, other in zip(alone.runs, shared.runs, strict=True):
        assert (one.label, one.helped, one.evaluations) == (
            other.label,
            other.helped,
            other.evaluations,
        )
        np.testing.assert_array_equal(np.vstack(one.history), np.vstack(other.history))
