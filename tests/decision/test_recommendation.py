import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from drill_utils import Decision, solve
from tests.support import plain
from tests.support.cases import case_of, random_tables
from tests.support.properties import random_cases

# With one well, a dearer dry hole comes with a higher EMV, except for the one that is worse in both.
LADDER = """name,kind,region,npv,cost,pos,wells,predicted_oil
cheap,trap,A,22,2,0.5,1,10
middle,trap,A,90,10,0.5,1,10
poor,trap,A,80,18,0.5,1,10
dear,trap,A,130,30,0.5,1,10
"""
EVEN_WEIGHT = {"wells": 1, "risk": "downside", "appetite": {"weight": 0.5}}


@random_cases(60)
@given(st.integers(0, 2**32), st.sampled_from(["spread", "outcome", "downside"]))
def test_no_row_of_a_front_beats_its_recommended_row(seed, risk):
    projects, plan = random_tables(seed, most=8, tightness=0.1)
    assume(plain.feasible(projects.to_dict("records"), plan))
    front = solve(case_of(plan | {"risk": risk, "samples": 500}, projects=projects))
    table, decision = front.table, Decision(front)
    (best,) = table[table["recommended"]].itertuples()
    assert not ((table["emv"] > best.emv) & (table["cvar"] >= best.cvar)).any()
    assert decision.number == best.portfolio
    figures, noise = (
        decision.outcomes(),
        1000 * plain.noise_of(projects.to_dict("records")),
    )
    assert (best.cvar, best.p90) == pytest.approx(
        (figures["cvar"], figures["p90"]), abs=noise
    )
    assert risk != "downside" or (table["risk"] == -table["cvar"]).all()
    assert (np.diff(table["risk"]) > 0).all()


def test_2023_recommends_what_beats_the_papers_pick_on_both_counts(front_2023):
    table = front_2023.table
    ours, papers = (
        table[table["recommended"]].iloc[0],
        table[table["picks"].str.contains("overall ideal")].iloc[0],
    )
    assert (ours["emv"], papers["emv"]) == pytest.approx((510_532, 375_976), abs=1)
    assert ours["cvar"] > 1.4 * papers["cvar"]
    assert Decision(front_2023).neighbours().empty


def test_the_neighbours_are_the_next_safer_and_the_next_richer():
    decision = Decision(solve(case_of(EVEN_WEIGHT, projects=LADDER)))
    assert list(decision.projects["name"]) == ["middle"]
    rows = (
        decision.neighbours()[["side", "emv_change", "cvar_change", "leaves", "joins"]]
        .to_numpy()
        .tolist()
    )
    assert rows == [
        ["safer", -30, 8, "middle", "cheap"],
        ["richer", 10, -20, "middle", "dear"],
    ]


def test_a_floor_that_is_met_shows_its_real_chance():
    plan = {
        "wells": 2,
        "min_reserves": {"predicted_oil": 20},
        "targets": {"discoveries": {"amount": 1, "chance": 0.7}},
    }
    decision = Decision(solve(case_of(plan, projects=LADDER)))
    floor = decision.front.check(1).set_index("key").loc["min_reserves.predicted_oil"]
    assert floor["met"] and floor["real_chance"] == pytest.approx(0.25, abs=0.015)
    (target,) = decision.targets().itertuples()
    assert target.met and (target.chance, target.mean) == pytest.approx(
        (0.75, 1), abs=0.015
    )


def test_why_not_prices_a_riskier_choice_in_both_emv_and_bad_year():
    decision = Decision(solve(case_of(EVEN_WEIGHT, projects=LADDER)))
    rows = decision.why_not().set_index("project")[
        ["emv_lost", "cvar_lost", "obstacle"]
    ]
    assert list(rows.loc["poor"]) == [9, 8, "only with more risk"]
    assert list(rows.loc["cheap"]) == [30, -8, ""]
