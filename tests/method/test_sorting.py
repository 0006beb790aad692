import moocore
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from drill_utils.method.sorting import (
    crowding_distances,
    non_dominated,
    non_dominated_ranks,
    survival_order,
)


@given(st.integers(0, 2**32))
def test_ranks_equal_moocore_and_each_rank_is_crowded_on_its_own(seed):
    random = np.random.default_rng(seed)
    points = random.permutation(
        np.unique(random.integers(-6, 6, (30, 2)), axis=0)
    ).astype(float)
    ranks, expected = non_dominated_ranks(points), moocore.pareto_rank(points * [-1, 1])
    np.testing.assert_array_equal(ranks, expected - expected.min())
    np.testing.assert_array_equal(
        non_dominated(np.r_[points, points]), np.unique(points[ranks == 0], axis=0)
    )
    for (emv, risk), rank, room in zip(
        points, ranks, crowding_distances(points, ranks), strict=True
    ):
        front = points[ranks == rank]
        below, above = front[front[:, 0] < emv], front[front[:, 1] > risk]
        is_inside = len(below) and len(above)
        assert room == (
            ((above.min(0) - below.max(0)) / np.ptp(front, axis=0)).sum()
            if is_inside
            else np.inf
        )


def test_survival_puts_feasibility_then_rank_then_crowding():
    members = {
        "high end": (9, 9, 0), "low end": (1, 1, 0), "roomy": (5, 5, 0), "crowded": (2, 2, 0),
        "dominated": (4, 6, 0), "nearly": (0, 99, 1), "far off": (99, 0, 2),
    }  # fmt: skip
    shuffle = np.array([3, 6, 0, 5, 2, 4, 1])
    scores = np.array(list(members.values()), float)[shuffle]
    assert shuffle[survival_order(scores[:, :2], scores[:, 2])].tolist() == list(
        range(7)
    )


def test_survival_with_nobody_feasible():
    assert survival_order(np.zeros((3, 2)), np.array([2.0, 3, 1])).tolist() == [2, 0, 1]
