import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drill_utils import Decision, NoPortfolioError, solve
from tests.support import plain
from tests.support.cases import case_of, random_rules
from tests.support.properties import random_cases

RULED = """name,kind,region,npv,cost,pos,wells,Rig days (d),one_of,all_of,requires,interest_options
Alder,trap,North,900,60,0.5,1,50,site,,,100%; 50%
Birch,trap,North,800,50,0.5,1,40,site,,,
Cedar,trap,South,300,30,0.5,1,30,,well,,
Dogwood,trap,South,10,30,0.5,0,0,,well,,
Elm,trap,South,700,20,0.5,1,45,,,Cedar,
"""


@random_cases(75)
@given(st.integers(0, 2**32))
def test_fronts_under_mixed_rules_equal_enumeration(seed):
    table, plan = random_rules(seed)
    projects, case = table.to_dict("records"), case_of(plan, projects=table)
    if not (expected := plain.enumerated_front(projects, plan)):
        with pytest.raises(NoPortfolioError, match="No portfolio satisfies"):
            solve(case)
        return
    front = solve(case, "exact")
    assert front.proved
    plain.assert_sound(front, projects, plan)
    np.testing.assert_allclose(
        front.table[["emv", "risk"]],
        expected,
        rtol=0,
        atol=1000 * plain.noise_of(projects),
    )


def test_a_share_scales_money_but_not_wells_or_own_columns():
    plan = {"budget": {"total": 30}, "limits": {"rig_days": {"min": 50}}}
    decision = Decision(solve(case_of(plan, projects=RULED)))
    assert list(decision.front.table["projects"]) == ["Alder (50%)"]
    assert list(decision.projects.iloc[0][["cost", "emv", "wells", "pos"]]) == [
        30,
        210,
        1,
        0.5,
    ]
    assert (
        decision.constraints().set_index("key").loc["limits.rig_days.min", "value"]
        == 50
    )
    assert (
        not decision.front.check("Alder; Alder (50%)")
        .set_index("key")
        .loc["interest_options.Alder", "met"]
    )


def test_a_cycle_of_requires_means_all_or_none():
    rows = "name,kind,region,npv,cost,pos,wells,requires\na,trap,A,9,1,1,1,b\nb,trap,A,1,1,1,1,c\nc,trap,A,2,1,1,1,a\n"
    assert list(solve(case_of({}, projects=rows)).table["projects"]) == ["", "a; b; c"]


def test_explanations_use_the_analysts_own_names():
    front = solve(
        case_of(
            {"risk": "outcome", "limits": {"rig_days": {"max": 170}}}, projects=RULED
        )
    )
    decision = Decision(front, len(front))
    assert decision.projects["name"].tolist() == ["Alder", "Cedar", "Dogwood", "Elm"]
    rules = decision.why_not().set_index("project")["rules"]
    assert "one_of 'site'" in rules["Birch"]
    assert "all_of 'well'" in rules["Cedar"] and "Elm requires Cedar" in rules["Cedar"]
    at_top = decision.worth_of_bounds().set_index("key")["gain_at_top"]
    assert at_top.to_dict() == {
        "limits.rig_days.max": 0,
        "one_of.site": 375,
        "all_of.well": 10,
        "requires.Elm": 0,
    }
    pinned = Decision(solve(case_of({"include": ["Alder"]}, projects=RULED)))
    assert pinned.why_not("Birch")["obstacle"][0] == "forbidden by include, one_of.site"
    with pytest.raises(NoPortfolioError, match="one_of 'site'"):
        solve(case_of({"include": ["Alder", "Birch"]}, projects=RULED))


def test_drilled_wells_are_spent_and_a_dry_one_books_nothing():
    rows = "name,kind,region,npv,cost,pos,wells,predicted_oil,interest_options\n"
    rows += "dry,trap,A,900,10,0.6,1,500,50%; 100%\nrich,trap,A,99,1,0.5,1,1,\noily,trap,A,9,1,0.5,1,100,\n"
    plan = {
        "wells": 2,
        "min_reserves": {"predicted_oil": 100},
        "low_pos": {"below": 0.4, "max_projects": 0},
    }
    front = solve(case_of(plan, projects=rows, drilled="project,success\ndry,0\n"))
    assert front.table[["projects", "emv", "cost"]].to_numpy().tolist() == [
        ["dry (50%); oily", -1, 6]
    ]
    assert Decision(front).why_not("dry")["obstacle"][0] == "it is drilled"
