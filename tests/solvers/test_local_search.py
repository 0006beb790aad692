import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from drill_utils import assess
from drill_utils.case.plan.plan import Plan
from drill_utils.portfolio.model import Model
from drill_utils.solvers.archive import Archive
from drill_utils.solvers.genetic.detours import from_outside, near_misses
from drill_utils.solvers.local_search import polish
from drill_utils.solvers.problem import problem_of
from tests.support import plain
from tests.support.cases import case_of, random_rules, random_tables
from tests.support.properties import random_cases


def polished(model, start):
    archive = Archive(problem_of(model))
    archive.add(start)
    while polish(archive, 10**9):
        pass
    return archive


@random_cases(40)
@given(
    st.integers(0, 2**32), st.sampled_from([random_tables, random_rules]), st.booleans()
)
def test_no_exchange_improves_a_polished_front(seed, tables, is_downside):
    table, plan = tables(seed, most=8)
    projects = table.to_dict("records")
    assume(feasible := plain.feasible(projects, plan))
    plan |= {"risk": "downside", "samples": 200} if is_downside else {}
    model = Model.of(assess(case_of(plan, projects=table)))
    portfolios = np.array(
        [
            np.isin(model.names, [option["name"] for option in chosen])
            for chosen in feasible
        ]
    )
    archive, noise = polished(model, portfolios[0]), 1e5 * plain.noise_of(projects)
    for portfolio in archive.portfolios:
        is_near = ((portfolio & ~portfolios).sum(axis=1) <= 1) & (
            (portfolios & ~portfolio).sum(axis=1) <= 1
        )
        assert model.is_feasible(portfolio)
        for neighbour in portfolios[is_near]:
            emv, risk = model.total_emv(neighbour), model.risk(neighbour)
            assert (
                (archive.points[:, 0] >= emv - noise)
                & (archive.points[:, 1] <= risk + noise)
            ).any()


@pytest.mark.parametrize(
    ("wells", "columns", "start", "best"),
    [
        (3, {"all_of": ["x", "x", "x", "y", "y", "y"]}, "A; B; C", "D; E; F"),
        (3, {"all_of": ["", "", "", "y", "y", "y"]}, "A; B; C", "D; E; F"),
        (3, {"all_of": ["x", "x", "x", "", "", ""]}, "A; B; C", "D; E; F"),
        (2, {"requires": ["", "", "", "F", "F", "A"]}, "B; C", "A; F"),
        (2, {"wells": [1, 1, 1, 1, 2, 2]}, "A; B", "F"),
        (
            None,
            {
                "one_of": ["", "", "", "g", "g", "g"],
                "all_of": ["x", "x", "x", "", "", ""],
            },
            "D",
            "A; B; C; F",
        ),
        (
            1,
            {
                "interest_options": [""] * 5 + ["100%; 50%"],
                "mandatory": [False] * 5 + [True],
            },
            "F (50%)",
            "F",
        ),
    ],
    ids=[
        "group for group",
        "group joins",
        "group leaves",
        "prerequisite",
        "two wells",
        "no count",
        "share",
    ],
)
def test_moves_that_no_single_exchange_makes(wells, columns, start, best):
    model = Model.invented(
        [1, 2, 3, 40, 50, 900], 1.0, Plan(wells=wells, risk="outcome"), **columns
    )
    assert [
        "; ".join(model.names[chosen])
        for chosen in polished(model, model.portfolio(start)).portfolios
    ] == [best]


def test_a_detour_reaches_a_portfolio_to_which_no_feasible_exchange_leads():
    """Only A with B, or C with D, meets both floors."""
    plan = Plan(
        wells=2, risk="outcome", min_reserves={"proved_oil": 100, "proved_gas": 100}
    )
    model = Model.invented(
        [1, 2, 30, 40],
        1.0,
        plan,
        proved_oil=[45.0, 55, 40, 60],
        proved_gas=[55.0, 45, 60, 40],
    )
    archive, random = polished(model, model.portfolio("A; B")), np.random.default_rng(0)
    assert archive.points[:, 0].tolist() == [3]
    for _ in range(5):
        from_outside(archive, 10**6, random)
    assert archive.points[:, 0].tolist() == [70]


def test_near_misses_are_infeasible_and_unbeaten_and_the_nearest_comes_first():
    model = Model.invented([10, 20], 1.0, Plan(risk="outcome"))
    scores = np.array([[40, 5, 0.3], [5, 0, 0.1], [50, 0, 0], [31, 9, 0.2]])
    assert near_misses(
        polished(model, model.portfolio("A")), np.arange(4), scores
    ).tolist() == [3, 0]
