import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from drill_utils import Decision, solve
from drill_utils.case.plan.plan import flatten, overridden
from drill_utils.decision.explanations import shares
from drill_utils.decision.regret import regret
from tests.support import plain
from tests.support.cases import case_of, random_tables
from tests.support.properties import random_cases


def decided(seed):
    table, plan = random_tables(seed, most=9)
    projects = table.to_dict("records")
    assume(plain.feasible(projects, plan))
    decision = Decision(solve(case_of(plan, projects=table)))
    return (
        decision,
        projects,
        plan,
        plain.objectives(decision.projects.to_dict("records"), plan),
    )


def most_emv(portfolios, plan, risk, noise):
    points = (plain.objectives(chosen, plan) for chosen in portfolios)
    return max(
        (emv for emv, other in points if other <= risk + noise), default=math.nan
    )


@random_cases(40)
@given(st.integers(0, 2**32))
def test_why_not_agrees_with_enumeration(seed):
    decision, projects, plan, (emv, risk) = decided(seed)
    noise, everything = plain.noise_of(projects), plain.feasible(projects, plan)
    for project, row in zip(projects, decision.why_not().itertuples(), strict=True):
        rivals = [
            chosen
            for chosen in everything
            if (project in chosen) == (row.forced == "in")
        ]
        assert row.proved
        assert row.emv_lost == pytest.approx(
            emv - most_emv(rivals, plan, risk, noise), abs=1000 * noise, nan_ok=True
        )
        assert (row.obstacle == "only with more risk") == (
            bool(rivals) and math.isnan(row.emv_lost)
        )
        if not row.obstacle:
            moved = {project["name"], *row.leaves.split("; "), *row.joins.split("; ")}
            other = [
                p
                for p in projects
                if (p["name"] in set(decision.projects["name"])) != (p["name"] in moved)
            ]
            assert plain.objectives(other, plan)[0] == pytest.approx(
                emv - row.emv_lost, abs=1000 * noise
            )


@random_cases(60)
@given(st.integers(0, 2**32))
def test_the_worth_of_each_bound_agrees_with_enumeration(seed):
    decision, projects, plan, (emv, risk) = decided(seed)
    noise = plain.noise_of(projects)
    top = most_emv(plain.feasible(projects, plan), plan, math.inf, noise)
    for row in decision.worth_of_bounds().itertuples():
        looser = plain.feasible(
            projects, overridden(flatten(plan), {row.key: row.loosened_to})
        )
        expected = (
            most_emv(looser, plan, risk, noise) - emv,
            most_emv(looser, plan, math.inf, noise) - top,
        )
        assert (row.gain_at_same_risk, row.gain_at_top) == pytest.approx(
            expected, abs=1000 * noise, nan_ok=True
        )


def test_shares_count_the_listed_portfolios(front_2023):
    listed = [set(names.split("; ")) for names in front_2023.table["projects"]]
    table = shares(front_2023).set_index("name")
    assert list(table["share"]) == pytest.approx(
        [np.mean([name in each for each in listed]) for name in table.index]
    )
    assert table.loc["K4X1", "standing"] == "always"


def test_a_clear_winner_is_stable_and_a_toss_up_is_not():
    rows = "name,kind,region,npv,cost,pos,wells\nclear,trap,A,1000,1,1,1\nx,trap,A,100,1,1,1\ny,trap,A,100,1,1,1\n"
    decision = Decision(solve(case_of({"wells": 2, "risk": "outcome"}, projects=rows)))
    result = regret(decision.front, decision.chosen, 100)
    reversals = result.choices.set_index("project")["reversed"][["clear", "x", "y"]]
    assert list(reversals) == pytest.approx([0, 0.5, 0.5], abs=0.15)
    assert (result.losses >= 0).all()


def test_a_typed_portfolio_needs_no_place_on_the_front(front_2023):
    decision = Decision(front_2023, "QL3; SB6")
    assert decision.outcomes()["mean"] == pytest.approx(
        13515 * 0.53 - 3087 * 0.47 + 69826 * 0.93 - 10047 * 0.07, rel=1e-3
    )
    assert list(decision.why_not("SB42")["forced"]) == ["in"]
