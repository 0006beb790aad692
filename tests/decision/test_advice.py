"""Tests of sense on the recommendation: what a manager would expect of it."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drill_utils import Decision, InputError, assess, solve
from drill_utils.decision.rivals import caution, surer
from drill_utils.views import verdict
from tests.support.cases import case_of
from tests.support.properties import random_cases

PLAN = {"risk": "downside", "samples": 2000}


def front_of(rows, budget=None, header="name,pos,npv,cost", **plan):
    plan = PLAN | plan | ({"budget": {"total": budget}} if budget else {})
    return solve(case_of(plan, projects="\n".join([header, *rows])))


def wells_of(front):
    return set(Decision(front).projects["name"])


@pytest.mark.parametrize(
    ("row", "is_drilled"),
    [("A,0.85,13,10", True), ("A,0.25,131,30", True), ("A,0.25,129,30", False)],
)
def test_a_lone_wildcat_needs_an_emv_of_a_third_of_its_cost(row, is_drilled):
    assert wells_of(front_of([row], 3000)) == ({"A"} if is_drilled else set())


@pytest.mark.parametrize("risk", ["downside", "spread"])
@pytest.mark.parametrize(
    "rows", list(itertools.permutations(["Sure,0.7,60,20", "Wild,0.2,260,20"]))
)
def test_a_tie_goes_to_the_lower_chance_of_a_loss(rows, risk):
    assert wells_of(front_of(rows, 20, risk=risk)) == {"Sure"}


@pytest.mark.parametrize(
    "rows",
    list(
        itertools.permutations(
            ["Safe,0.6,50,10,100%; 50%", "Risky,0.4,80,10,100%; 50%"]
        )
    ),
)
def test_ball_and_savages_pair_is_drilled_half_and_half(rows):
    front = front_of(rows, 10, "name,pos,npv,cost,interest_options")
    assert wells_of(front) == {"Safe (50%)", "Risky (50%)"}
    row = front.table.iloc[front.recommended]
    assert row["chance_of_loss"] == pytest.approx(0.24, abs=0.02)


def random_list(seed, size):
    random = np.random.default_rng(seed)
    pos, cost = random.uniform(0.1, 0.6, size).round(2), random.integers(10, 60, size)
    npv = (cost * (random.uniform(1.1, 2.5, size) / pos - 1)).round(1)
    oil = (npv / random.uniform(4, 9, size)).round(1)
    names = [f"P{number}" for number in range(size)]
    return pd.DataFrame(
        {"name": names, "pos": pos, "npv": npv, "cost": cost, "predicted_oil": oil}
    )


@random_cases(12)
@given(st.integers(0, 999), st.sampled_from([{}, {"use": "norway"}]), st.booleans())
def test_order_units_and_idle_leads_change_nothing(seed, record, has_volumes):
    listed = random_list(seed, 6).iloc[:, : 5 if has_volumes else 4]
    listed["in_well"] = ["W", "W", "", "", "", ""]
    listed.loc[1, "cost"] = listed["cost"][0]
    plan = PLAN | {"record": record, "budget": {"total": 100}}
    idle = pd.DataFrame(
        {"name": ["Barred", "Poor"], "pos": 0.3, "npv": [900, 2], "cost": 9}
    )
    other = pd.concat([listed, idle]).sample(frac=1, random_state=seed)
    other[["npv", "cost"]] *= 1000
    other_plan = plan | {"budget": {"total": 100_000}, "exclude": ["Barred"]}

    one = solve(case_of(plan, projects=listed))
    two = solve(case_of(other_plan, projects=other))

    def by_well(front):
        table = front.assessment.table
        wells = table["in_well"].where(table["in_well"] != "", table["name"])
        return table.groupby(wells)["emv"].sum()

    ours = by_well(one)
    assert list(by_well(two)[ours.index] / 1000) == pytest.approx(list(ours))
    assert wells_of(two) == wells_of(one)


@random_cases(15)
@given(st.integers(0, 999))
def test_the_rival_least_likely_to_lose_is_that_of_enumeration(seed):
    listed = random_list(seed, 8)
    front = solve(case_of(PLAN | {"budget": {"total": 120}}, projects=listed))
    own, model = front.table.iloc[front.recommended], front.model
    every = np.array(list(itertools.product([False, True], repeat=8)))
    chances = np.where(every, listed["pos"], 1 - listed["pos"]).prod(axis=1)
    values = np.where(every, listed["npv"], -listed["cost"])

    def exact_loss(chosen):
        return chances @ (values @ chosen < 0)

    enough = [
        x
        for x in every
        if model.is_feasible(x) and model.total_emv(x) >= 0.75 * own["emv"]
    ]
    least, found = min(map(exact_loss, enough)), surer(front)
    if found is None:
        assert exact_loss(Decision(front).chosen) - least < 0.05 + 0.03
    else:
        assert any((found == chosen).all() for chosen in enough)
        assert exact_loss(found) < min(least + 0.03, own["chance_of_loss"])


def test_a_weight_that_gives_up_much_says_how_much():
    front = front_of(["Thin,0.25,120,30", "Good,0.5,60,20"], 100)
    assert verdict.cost_of_caution(Decision(front)) == (
        "The weight on the downside gives up 7.5 × 10⁴ CNY of EMV, or 27% of the most "
        "on offer. Thin pays on average, and is left out with money to spare."
    )


@pytest.mark.parametrize(("budget", "spare"), [(100, ["Thin"]), (49, None)])
def test_a_paying_well_is_named_only_if_there_is_money_for_it(budget, spare):
    cost = caution(front_of(["Thin,0.25,100,30", "Good,0.5,600,20"], budget))
    assert (cost and cost.spare_wells) == spare


def test_the_weight_is_not_blamed_for_what_the_limit_on_the_downside_forbids():
    front = front_of(["A,0.3,300,30", "B,0.3,300,30"], appetite={"bad_year": -40})
    assert (len(wells_of(front)), caution(front)) == (1, None)


def test_a_gap_of_0_is_a_bound_where_the_second_simulation_drops_the_best():
    rows = [
        "A,X,0.26,-5,31,W,",
        "B,X,0.44,-5,31,W,",
        "C,X,0.31,169,21,,",
        "D,,0.9,185,28,,2028",
        "E,X,0.48,210,15,,",
    ]
    gaps = []
    for seed in (61, 62, 63):
        front = front_of(
            rows,
            header="name,play,pos,npv,cost,in_well,earliest",
            seed=seed,
            samples=4000,
            appetite={"weight": 1},
            plays={"X": {"chance": 0.66}},
            what_if={"price": 1.4},
            economics={"discount_rate": 0.1},
            years={"2027": {"budget": 46}, "2028": {"budget": 77}},
        )
        best, listed = (
            max(-front.model.downside(chosen) for chosen in portfolios)
            for portfolios in (front.searched, front.portfolios)
        )
        assert front.score_gap == pytest.approx(best - listed, abs=1e-4)
        gaps.append(front.score_gap)
    assert max(gaps) > 1


@pytest.mark.parametrize(
    ("offer", "emv", "cost"),
    [("100%", 32, 40), ("60% paying 40%", 27.2, 16), ("60% paying 0%", 43.2, 0)],
)
def test_terms_share_the_discovery_and_the_well_apart(offer, emv, cost):
    front = front_of(
        [f"Kestrel,0.3,200,40,{offer}"], header="name,pos,npv,cost,interest_options"
    )
    row = front.table.iloc[-1]
    assert (row["emv"], row["cost"], row["cvar"]) == pytest.approx((emv, cost, -cost))
    assert row["projects"] == ("Kestrel" if offer == "100%" else f"Kestrel ({offer})")


def test_a_farm_out_is_taken_for_what_the_freed_budget_drills():
    rows = ["Kestrel,0.3,200,40,100%; 60% paying 40%", "Osprey,0.4,100,24,"]
    header = "name,pos,npv,cost,interest_options"
    assert wells_of(front_of(rows, 40, header, appetite={"weight": 0})) == {
        "Kestrel (60% paying 40%)",
        "Osprey",
    }
    assert wells_of(front_of(rows, 64, header, appetite={"weight": 0})) == {
        "Kestrel",
        "Osprey",
    }


def test_equal_shares_of_discovery_and_well_are_a_plain_share():
    one, other = (
        front_of(
            [f"A,0.3,200,40,100%; {offer}", "B,0.5,50,9,"],
            30,
            "name,pos,npv,cost,interest_options",
        )
        for offer in ("50%", "50% paying 50%")
    )
    pd.testing.assert_frame_equal(one.table, other.table, check_exact=True)


@pytest.mark.parametrize(
    ("offer", "words"),
    [
        ("120% paying 40%", "is not a possible share"),
        ("60% paying 140%", "pays an impossible share of the well"),
        ("60% paying -5%", "pays an impossible share of the well"),
        ("60% paying", "cannot be read as a share or as terms"),
        ("two for one", "cannot be read as a share or as terms"),
    ],
)
def test_bad_terms_are_refused_with_their_cell(offer, words):
    projects = f"name,pos,npv,cost,interest_options\nA,0.3,200,40,{offer}"
    with pytest.raises(InputError, match=f"row 2, column 'interest_options'.*{words}"):
        assess(case_of({}, projects=projects))
