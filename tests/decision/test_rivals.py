import itertools

import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st

from drill_utils import Decision, assess, solve
from drill_utils.decision.rivals import by_emv_per_cost, ranked_wells, rivals
from drill_utils.portfolio.model import Model
from tests.support.cases import case_of
from tests.support.properties import random_cases
from tests.support.schedules import years_plan


def ranked_by_enumeration(model, feasible):
    """Keep narrowing all feasible portfolios to those that hold the next in rank."""
    ratio = model.emv / model.projects["cost"].to_numpy()
    for option in sorted(range(len(ratio)), key=lambda place: -ratio[place]):
        holding = [chosen for chosen in feasible if chosen[option]]
        if ratio[option] > 0 and holding:
            feasible = holding
    return max(map(model.total_emv, feasible))


@random_cases(25)
@given(st.integers(0, 10_000), st.sampled_from([None, 2, 4]))
def test_plain_ranking_equals_enumeration_under_any_constraints(seed, wells):
    random = np.random.default_rng(seed)
    rows = [
        f"P{place},{random.uniform(5, 200)},{random.uniform(10, 50)},"
        f"{random.uniform(0.1, 0.8)},{'P0' * (place == 1)},{'x' * (place > 4)}"
        for place in range(7)
    ]
    projects = "\n".join(["name,npv,cost,pos,requires,one_of", *rows])
    plan = {"budget": {"total": 110}, "min_mean_pos": 0.4, "samples": 100}
    if wells:
        plan["wells"] = wells
    model = Model.of(assess(case_of(plan, projects=projects)))
    every = map(np.array, itertools.product([False, True], repeat=7))
    feasible = list(filter(model.is_feasible, every))
    assume(feasible)
    ranked = by_emv_per_cost(model, feasible[seed % len(feasible)])
    assert model.is_feasible(ranked)
    assert np.isclose(model.total_emv(ranked), ranked_by_enumeration(model, feasible))


def test_a_wells_targets_rank_together_and_the_largest_share_comes_first():
    projects = (
        "name,npv,cost,pos,in_well,interest_options\n"
        "Upper,10,20,0.5,W,\nLower,10,20,0.1,W,\nSolo,100,10,0.5,,50%; 100%\n"
    )
    model = Model.of(assess(case_of({"risk": "downside"}, projects=projects)))
    # The well's EMV is 0.5 × 30 + 0.1 × 30 − 20, so neither target is worth drilling.
    ranked = [model.names[well.first_year].item() for well in ranked_wells(model)]
    assert ranked == ["Solo", "Solo (50%)"]


def test_over_several_years_the_ranking_drills_the_soonest_expiry_first():
    projects = "name,pos,npv,cost,latest\nA,0.6,100,30,\nB,0.6,90,30,2027\nC,0.6,50,30,"
    decision = Decision(solve(case_of(years_plan(30, 30), projects=projects)))
    assert list(decision.projects["name"]) == ["A (2028)", "B (2027)"]
    assert "ranking" in rivals(decision)[0].roles


def test_the_ranking_schedules_round_a_commitment_that_does_not_pay():
    projects = (
        "name,pos,npv,cost,latest,mandatory\nA,1,90,30,,\nOwed,0.1,20,30,2027,yes"
    )
    model = Model.of(assess(case_of(years_plan(30, 30), projects=projects)))
    ranked = by_emv_per_cost(model, model.portfolio("Owed"))
    assert list(model.names[ranked]) == ["A (2028)", "Owed (2027)"]
