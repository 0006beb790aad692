import numpy as np
import pytest

from drill_utils.method.operators import (
    directional_crossover,
    merits_of,
    repair_wells,
    structure_aware_mutation,
)

VALUES = [10, 20, 25, 30, 55, 100]


def bits(text):
    return np.array([digit == "1" for digit in text])


def text(chosen):
    return "".join(str(int(bit)) for bit in chosen)


def test_merits_worked_by_hand():
    among = bits("100101")
    merits = merits_of(VALUES, bits("011100"), 0.5, among)
    value, added = (
        np.array([0, 20 / 90, 1]),
        np.array([200, 0, 5600]) / 5600,
    )  # (g − 25)² is 225, 25 and 5625
    np.testing.assert_allclose(merits.on[among], 0.5 * value - 0.65 * added)
    np.testing.assert_allclose(
        merits.off[among], -0.5 * value - 0.65 * (1 - added), atol=1e-12
    )
    assert np.isnan(merits.on[~among]).all()


def test_under_outcome_risk_the_merit_uses_the_change_in_variance():
    merits = merits_of(VALUES, bits("011100"), 0.0, variances=[1, 5, 2, 3, 9, 1])
    np.testing.assert_allclose(merits.on, -1.3 * np.array([0, 4, 1, 2, 8, 0]) / 8)


@pytest.mark.parametrize(("rho", "expected"), [(0.0, "111100"), (1.0, "111101")])
def test_crossover_decides_only_where_the_parents_differ(rho, expected):
    mother, father = bits("111000"), bits("001101")
    assert (
        text(
            directional_crossover(
                mother, father, merits_of(VALUES, mother, rho, mother != father)
            )
        )
        == expected
    )


@pytest.mark.parametrize(
    ("flips", "expected"), [(1, "111001"), (2, "111011"), (3, "111111")]
)
def test_mutation_flips_the_largest_gains(flips, expected):
    assert (
        text(
            structure_aware_mutation(
                bits("111000"), merits_of(VALUES, bits("111000"), 1), flips
            )
        )
        == expected
    )


@pytest.mark.parametrize(
    ("start", "candidates", "movable", "last_wells", "expected"),
    [
        ("100000", "111111", "111111", 1, "100011"),
        ("111111", "111111", "111111", 1, "000111"),
        ("100000", "011000", "111111", 1, "111000"),
        ("111111", "111111", "011111", 1, "100011"),
        ("110000", "111111", "111111", 2, "110010"),
    ],
    ids=[
        "adds the best",
        "drops the worst",
        "keeps to candidates",
        "keeps mandatory",
        "never overshoots",
    ],
)
def test_repair(start, candidates, movable, last_wells, expected):
    merits = merits_of(VALUES, bits(start), 1.0, bits(candidates))
    assert (
        text(
            repair_wells(bits(start), merits, [1] * 5 + [last_wells], 3, bits(movable))
        )
        == expected
    )


def test_with_no_well_count_repair_changes_nothing():
    assert (
        text(
            repair_wells(
                bits("101000"), merits_of(VALUES, bits("101000"), 1), [1] * 6, None
            )
        )
        == "101000"
    )
