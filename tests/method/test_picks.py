import moocore
import numpy as np

from drill_utils.method.picks import picks_of


def test_the_three_rules_can_differ():
    picks = picks_of(np.array([0.0, 45, 62, 70, 100]), np.array([0.0, 2, 22, 36, 100]))
    assert [picks["overall", rule] for rule in ("ideal", "knee", "hypervolume")] == [
        2,
        1,
        1,
    ]
    assert (
        picks["low", "ideal"],
        picks["mid", "knee"],
        picks["high", "hypervolume"],
    ) == (1, 3, 4)


def test_ties_go_to_the_lower_risk_and_an_empty_tier_has_no_pick():
    picks = picks_of(np.array([1.0, 2]), np.array([5.0, 6]))
    assert {place for (scope, _), place in picks.items() if scope == "overall"} == {0}
    assert {scope for scope, _ in picks} == {"overall", "low", "high"}


def test_one_point_is_every_pick():
    assert set(picks_of(np.array([1.0]), np.array([0.0])).values()) == {0}


def test_2023_picks_against_their_definitions(front_2023):
    table = front_2023.table
    for scope, rows in [("overall", table), *table.groupby("tier")]:
        points = rows[["emv", "risk"]]
        scaled = (
            (points - points.min()) / (points.max() - points.min())
        ).to_numpy() * [-1, 1]
        lost = [
            -moocore.hypervolume(np.delete(scaled, point, axis=0), ref=[0.1, 1.1])
            for point in range(len(scaled))
        ]
        for rule, place in (
            ("hypervolume", np.argmax(lost)),
            ("ideal", np.linalg.norm(scaled - [-1, 0], axis=1).argmin()),
        ):
            assert f"{scope} {rule}" in rows["picks"].iloc[place]
