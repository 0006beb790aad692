import numpy as np
import pandas as pd
import pytest
from hypothesis import given as for_all
from hypothesis import strategies as st

from drill_utils import InputError, assess
from drill_utils.assessment.plays import Plays
from drill_utils.case.findings import Places
from drill_utils.case.plan.plan import Plan
from tests.support.cases import case_of
from tests.support.plays import given, pattern_chances
from tests.support.properties import random_cases


def plays_of(pos, chance=None, correlation=0.0, results=None, **columns):
    table = pd.DataFrame(
        {"name": list("ABCDEFGH")[: len(pos)], "play": "x", "pos": pos} | columns
    )
    plan = Plan(
        wells=1,
        play_correlation=correlation,
        plays={} if chance is None else {"x": {"chance": chance}},
    )
    drilled = pd.DataFrame(
        [("ABCDEFGH"[k], v) for k, v in (results or {}).items()],
        columns=["project", "success"],
    )
    return Plays.of(table, plan, drilled, Places())


def moments(patterns):
    outcomes, weights = (
        np.array(list(patterns), float),
        np.array(list(patterns.values())),
    )
    mean = weights @ outcomes
    return mean, (outcomes.T * weights) @ outcomes - np.outer(mean, mean)


def full_covariance(plays):
    covariance = np.diag(plays.chances * (1 - plays.chances))
    for members, block in plays.covariances():
        covariance[np.ix_(members, members)] += block
    return covariance


def test_a_dry_well_condemns_its_neighbour_and_a_find_opens_the_play():
    assert plays_of([0.3, 0.3], 0.5, results={0: 0}).chances == pytest.approx(
        [0, 0.12 / 0.7]
    )
    assert plays_of([0.3, 0.3], 0.5, results={0: 1}).chances == pytest.approx([1, 0.6])
    assert plays_of([0.3, 0.3], 0.5, results={0: 1}).covariances() == []


@pytest.mark.parametrize("correlation", [0.01, 0.5, 0.99, 0.9999])
def test_even_chances_covary_by_the_arcsine_law(correlation):
    ((_, block),) = plays_of([0.5, 0.5], correlation=correlation).covariances()
    assert block[0, 1] == pytest.approx(np.arcsin(correlation) / (2 * np.pi), abs=1e-11)


@random_cases(60)
@for_all(
    st.lists(
        st.tuples(st.floats(0.02, 0.98), st.sampled_from([None, None, 0, 1])),
        min_size=1,
        max_size=5,
    ),
    st.floats(0.05, 0.95),
    st.booleans(),
)
def test_chances_and_covariances_equal_enumeration(projects, level, is_risked):
    pos = [local * (level if is_risked else 1) for local, _ in projects]
    results = {
        k: result for k, (_, result) in enumerate(projects) if result is not None
    }
    kind = {"chance": level} if is_risked else {"correlation": level * 0.8}
    mean, covariance = moments(given(pattern_chances(pos, **kind), results))
    plays = plays_of(pos, results=results, **kind)
    assert plays.chances == pytest.approx(mean, abs=1e-9)
    assert full_covariance(plays) == pytest.approx(covariance, abs=1e-9)


@pytest.mark.parametrize("results", [{}, {0: 0}, {0: 1, 3: 0}])
@pytest.mark.parametrize(
    "kind", [{}, {"chance": 0.6, "correlation": 0.9}, {"correlation": 0.6}]
)
def test_the_draws_have_those_chances_and_covariances(kind, results):
    plays = plays_of([0.3, 0.5, 0.1, 0.4], results=results, **kind)
    draws = np.array([plays.successes(position, 40_000) for position in range(4)])
    assert draws.mean(axis=1) == pytest.approx(plays.chances, abs=0.008)
    assert np.cov(draws) == pytest.approx(full_covariance(plays), abs=0.005)
    assert abs(np.corrcoef(draws[1], plays.successes(1, 40_000, "other"))[0, 1]) < 0.02


def test_a_result_says_nothing_about_other_plays_and_never_counts_twice():
    plays = plays_of([0.3] * 4, 0.5, 0.4, {0: 0}, play=["x", "x", "y", ""])
    assert plays.chances[2:].tolist() == [0.3, 0.3]
    again = plays_of(
        plays.chances, 0.5, 0.4, {0: 0}, play=["x", "x", "y", ""], pos_before=0.3
    )
    assert again.chances.tolist() == plays.chances.tolist()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0.6, 0.3], 0.5), r"'A', column 'pos': 0.6 is above 0.5.*plays.x.chance"),
        (([0.0, 0.3], 0.5, 0, {0: 1}), r"'A'.*succeeded, since its pos is 0"),
        (([1.0, 0.3], None, 0.2, {0: 0}), r"'A'.*was dry, since its pos is 1"),
        (
            ([0.5, 0.3], 0.5, 0, {0: 0, 1: 1}),
            r"cannot all be true. 'A' has a pos equal.*'B' shows",
        ),
        (([0.5, 0.3], 0.5, 0, {7: 0}), r"'H' is not a project"),
    ],
)
def test_what_cannot_be_true_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        plays_of(*arguments)


@pytest.mark.parametrize(
    ("results", "message"),
    [
        (
            "C,1",
            r"drilled.csv, row 2, column 'success' \(C\): it cannot be true that it succeeded",
        ),
        (
            "B,1\nA,0",
            r"drilled.csv, row 3, column 'success' \(A\): the results in play 'x' cannot all be true",
        ),
    ],
)
def test_an_impossible_result_is_named_by_its_file_and_row(results, message):
    projects = "name,play,npv,cost,pos\nA,x,9,1,0.5\nB,x,9,1,0.3\nC,,9,1,0\n"
    with pytest.raises(InputError, match=message):
        assess(
            case_of(
                "plays.x.chance = 0.5",
                projects=projects,
                drilled=f"project,success\n{results}\n",
            )
        )


def test_a_play_chance_lowered_later_names_the_row_and_the_analysts_own_header():
    assessment = assess(
        case_of(
            "plays.x.chance = 0.5",
            projects="name,play,npv,cost,Pg\nA,x,9,1,0.2\nB,x,9,1,0.4\n",
        )
    )
    with pytest.raises(
        InputError, match=r"projects.csv, row 3, column 'Pg' \(B\): 0.4 is above 0.3"
    ):
        assessment.changed({"plays.x.chance": 0.3})
