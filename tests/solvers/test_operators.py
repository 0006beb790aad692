import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drill_utils.case.plan import Plan
from drill_utils.portfolio.model import Model
from drill_utils.solvers.genetic import operators
from drill_utils.solvers.genetic.settings import Settings
from drill_utils.solvers.genetic.survival import best_first
from drill_utils.solvers.problem import problem_of
from drill_utils.views.steps.model import example_projects


def example(wells=3, plan=None, columns=None, **settings):
    """Six projects whose risked values are 10, 20, 25, 30, 55 and 100."""
    projects = example_projects([20, 40, 50, 60, 110, 200], 0.5).assign(**columns or {})
    problem = problem_of(Model.of(projects, Plan(wells=wells, **plan or {})))
    return problem, operators.operators_for(problem, Settings(**{"form": "literal"} | settings))


def bits(text):
    return np.array([digit == "1" for digit in text])


def text(chosen):
    return "".join(str(int(bit)) for bit in chosen)


@given(st.lists(st.integers(-1000, 1000), min_size=1, max_size=9), st.integers(-1000, 1000))
def test_welford_updates_equal_the_sums_worked_afresh(values, value):
    def squares(numbers):
        return len(numbers) * np.var(numbers) if numbers else 0

    changes = operators.welford_changes.py_func
    assert changes(value, len(values), np.mean(values))[0] == pytest.approx(
        squares([*values, value]) - squares(values), abs=1e-6
    )
    assert changes(values[0], len(values), np.mean(values))[1] == pytest.approx(
        squares(values[1:]) - squares(values), abs=1e-6
    )


def test_merits_worked_by_hand():
    problem, work = example()
    work.candidate[:] = bits("100101")
    operators.score(problem, work, bits("011100"), 0.5)
    value, added = np.array([0, 20 / 90, 1]), np.array([200, 0, 5600]) / 5600  # (g − 25)² is 225, 25 and 5625
    np.testing.assert_allclose(work.on[work.candidate], 0.5 * value - 0.65 * added)
    np.testing.assert_allclose(work.off[work.candidate], -0.5 * value - 0.65 * (1 - added), atol=1e-12)


def test_under_outcome_risk_the_merit_uses_the_change_in_variance():
    problem, work = example(plan={"risk": "outcome"})
    operators.score(problem, work, bits("011100"), 0.0)
    variance = (np.array([20, 40, 50, 60, 110, 200]) + 10) ** 2
    np.testing.assert_allclose(work.on, -1.3 * (variance - variance.min()) / np.ptp(variance), atol=1e-12)


def test_regional_bias_counts_the_projects_still_lacking():
    options = {"plan": {"min_projects": {"trap": {"Y": 2}}}, "columns": {"region": list("YYYXXX")}}
    merits = []
    for k in (0.3, 0.0):
        problem, work = example(k=k, **options)
        operators.score(problem, work, bits("000111"), 0.5)
        merits.append(work.on)
    np.testing.assert_allclose(merits[0] - merits[1], [0.6, 0.6, 0.6, 0, 0, 0], atol=1e-12)


@pytest.mark.parametrize(("rho", "expected"), [(0.0, "111100"), (1.0, "111101")])
def test_crossover_decides_only_where_the_parents_differ(rho, expected):
    problem, work = example()
    child = bits("111000")
    operators.cross(problem, work, child, bits("001101"), rho)
    assert text(child) == expected


def test_sampled_crossover_follows_the_logistic_of_the_lead():
    problem, work = example(form="sampled")
    operators.seed_operators(1)
    children = np.tile(bits("111000"), (4000, 1))
    for child in children:
        operators.cross(problem, work, child, bits("001101"), 0.3)
    expected = np.where(work.candidate, 1 / (1 + np.exp(work.off - work.on)), bits("111000"))
    np.testing.assert_allclose(children.mean(axis=0), expected, atol=0.03)


@pytest.mark.parametrize(
    ("settings", "expected"), [({}, "111001"), ({"l_min": 2}, "111011"), ({"beta": 0.5}, "111111")]
)
def test_mutation_flips_the_largest_gains(settings, expected):
    problem, work = example(**settings)
    child = bits("111000")
    operators.mutate(problem, work, child, 1.0)
    assert text(child) == expected


@pytest.mark.parametrize(
    ("start", "columns", "candidates", "expected"),
    [
        ("100000", {}, "111111", "100011"),
        ("111111", {}, "111111", "000111"),
        ("100000", {}, "011000", "111000"),
        ("100000", {}, "010000", "110001"),
        ("011111", {"mandatory": bits("100000")}, "111111", "100011"),
        ("110000", {"wells": [1, 1, 1, 1, 1, 2]}, "111111", "110010"),
    ],
    ids=["adds the best", "drops the worst", "keeps to candidates", "widens", "keeps mandatory", "never overshoots"],
)
def test_repair(start, columns, candidates, expected):
    problem, work = example(columns=columns)
    child, work.candidate[:] = bits(start), bits(candidates)
    operators.repair(problem, work, child, 1.0)
    assert text(child) == expected


@given(st.lists(st.booleans(), min_size=6, max_size=6), st.integers(0, 8), st.floats(0, 1))
def test_repair_reaches_any_count_of_one_and_two_well_projects(start, wells, rho):
    problem, work = example(wells, columns={"wells": [0, 1, 1, 2, 2, 2]}, form="sampled")
    child = np.array(start)
    operators.seed_operators(0)
    operators.repair(problem, work, child, rho)
    assert problem.wells[child].sum() == wells


def test_survival_puts_feasibility_then_rank_then_crowding():
    scores = {
        "far off": (99, 0, 2), "nearly": (0, 99, 1), "dominated": (4, 6, 0), "crowded": (2, 2, 0),
        "roomy": (5, 5, 0), "low end": (1, 1, 0), "high end": (9, 9, 0), "copy": (9, 9, 0),
    }  # fmt: skip
    order = best_first(np.eye(7, dtype=bool)[[0, 1, 2, 3, 4, 5, 6, 6]], np.array(list(scores.values()), float))
    assert [list(scores)[member] for member in order] == [
        "high end",
        "low end",
        "roomy",
        "crowded",
        "dominated",
        "nearly",
        "far off",
        "copy",
    ]
