from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from drill_utils import Decision, InputError, NoPortfolioError, load_case, method, solve
from drill_utils.decision.regret import regret
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.score import recommending
from drill_utils.solvers.solve import search_front
from tests.solvers.downside.enumeration import Enumerated
from tests.support.cases import DATA, case_of
from tests.support.properties import random_cases

HEADER = "name,pos,cost,npv\n"
THREE = HEADER + "A,0.4,10,500\nB,0.4,10,500\nC,0.4,10,500\n"
# With one well and a weight of 0.5, the scores are 4, 15, 6.5 and 10.
LADDER = HEADER + "cheap,0.5,2,22\nmiddle,0.5,10,90\npoor,0.5,18,80\ndear,0.5,30,130\n"
SEEDS = st.integers(0, 2**32)


def solved(projects, **plan):
    plan["appetite"] = {"weight": 0.5} | plan.get("appetite", {})
    return solve(case_of({"risk": "downside"} | plan, projects=projects))


def on_common_trials(truth, method_name="exact"):
    """The frontier, reported on the trials that it was chosen on, and all scores."""
    model = replace(truth.model, fresh=truth.model.scenarios)
    settings = {"population": 4, "generations": 0, "seed_ends": True}
    front = search_front(truth.assessment, method_name, Clock(), settings, model=model)
    totals = truth.portfolios @ model.scenarios.matrix("value").astype(float)
    noise = 1e-5 * (np.abs(model.emv) + np.sqrt(model.variance)).max() + 1e-12
    weight = model.plan.appetite.weight
    return front, method.score(truth.emv, method.cvar(totals), weight), noise


def test_one_good_prospect_is_drilled():
    front = solved(HEADER + "A,0.85,10,1000\n")
    row = front.table.iloc[front.recommended]
    assert list(row[["emv", "cvar", "score"]]) == pytest.approx([848.5, -10, 419.25])
    assert front.score_gap == 0 and front.table.columns[-1] == "score"


@pytest.mark.parametrize(
    ("appetite", "wells"), [({}, 3), ({"bad_year": -20}, 2), ({"weight": 1}, 0)]
)
def test_the_appetite_decides_how_many_of_three_are_drilled(appetite, wells):
    assert len(Decision(solved(THREE, appetite=appetite)).projects) == wells


def test_a_changed_appetite_needs_no_new_search():
    front = solved(LADDER, wells=1)
    assert front.weight_range == pytest.approx((1 / 3, 30 / 38))
    bold = front.with_appetite(front.assessment.changed({"appetite.weight": 0.3}))
    assert list(Decision(bold).projects["name"]) == ["dear"]


def test_a_floor_out_of_reach_gives_the_best_that_was_found():
    with pytest.raises(NoPortfolioError, match=r"is -2, with an EMV of 10: cheap"):
        solved(LADDER, wells=1, appetite={"bad_year": -1})


@random_cases(25)
@given(SEEDS, st.integers(0, 1))
def test_the_recommendation_has_the_best_score_of_all(seed, targets):
    truth = Enumerated(seed, "downside", targets)
    assume(len(truth.portfolios))
    front, scores, noise = on_common_trials(truth)
    assert front.score[front.recommended] == pytest.approx(scores.max(), abs=noise)
    assert front.score_gap == 0


@random_cases(25)
@given(SEEDS, st.integers(0, 1), st.sampled_from(["exact", "oe-nsga2"]))
def test_the_gap_is_the_true_one_under_any_risk_and_method(seed, targets, name):
    truth = Enumerated(seed, targets=targets)
    assume(len(truth.portfolios))
    front, scores, noise = on_common_trials(truth, name)
    assert front.score.max() + front.score_gap == pytest.approx(scores.max(), abs=noise)


@random_cases(20)
@given(SEEDS)
def test_why_not_by_score_agrees_with_enumeration(seed):
    truth = Enumerated(seed, "downside")
    assume(len(truth.portfolios))
    front, scores, noise = on_common_trials(truth)
    for project, row in enumerate(Decision(front).why_not_by_score().itertuples()):
        holds = truth.portfolios[:, front.model.links.project == project].any(axis=1)
        rivals = scores[holds == (row.forced == "in")]
        assert row.proved and bool(row.obstacle) == (not len(rivals))
        if len(rivals):
            change = rivals.max() - scores.max()
            assert row.score_change == pytest.approx(change, abs=noise)


def test_explanations_of_a_typed_portfolio_blame_only_its_poor_choices():
    decision = Decision(solved(LADDER, wells=1), "poor")
    changes = decision.why_not_by_score().set_index("project")["score_change"]
    assert not decision.is_best
    assert list(changes) == pytest.approx([-11, 5, 8.5, -5])


def test_the_worth_of_a_budget_and_of_the_floor():
    rows = HEADER + "A,0.5,100,500\nB,0.5,104,700\n"
    for plan, key in (
        ({"budget": {"total": 100}}, "budget.total"),
        ({"appetite": {"bad_year": -100}}, "appetite.bad_year"),
    ):
        decision = Decision(solved(rows, **plan))
        row = decision.worth_by_score().set_index("key").loc[key]
        changes = row[["score_change", "emv_change", "cvar_change"]]
        assert list(changes) == pytest.approx([47, 98, -4])
        assert (row["binds"], row["leaves"], row["joins"]) == (True, "A", "B")
    assert decision.why_not_by_score("B")["obstacle"][0].endswith("appetite.bad_year")


def test_spread_risk_points_out_a_clearly_better_portfolio():
    # Every single project has no spread, so that frontier holds only the richest.
    front = solved(LADDER, wells=1, risk="spread")
    assert list(front.model.names[front.better_off_frontier]) == ["middle"]
    assert front.score_gap == pytest.approx(5)


def test_only_a_rival_within_sampling_error_is_close():
    assert not len(solved(LADDER, wells=1).close_rivals)
    front = solve(load_case(DATA / "prospects.csv", {"budget.total": 300}), "exact")
    # Just past the end of its range of weights, the recommendation all but ties.
    weight = front.weight_range[1] + 1e-4
    wary = front.with_appetite(front.assessment.changed({"appetite.weight": weight}))
    assert wary.recommended != front.recommended == wary.close_rivals[0]


def test_regret_finds_the_toss_up_and_its_known_cost():
    rows = HEADER + "clear,1,1,1000\nx,1,1,100\ny,1,1,100\n"
    decision = Decision(solved(rows, wells=2, samples=200))
    result = regret(decision.front, decision.chosen, 200)
    assert set(result.doubtful["project"]) == {"x", "y"}
    # Half the mean difference between two triangles of ±25, which is 7/15 of 25.
    assert result.mean == pytest.approx(25 * 7 / 30, abs=3 * result.error)


def test_the_proposed_programme_is_taken_from_its_column():
    rows = "name,pos,cost,npv,proposed,interest_options\n"
    rows += "A,0.5,10,90,yes,\nB,0.5,10,80,{},100%; 50%\nC,0.5,10,70,,\n"
    decision = Decision(solved(rows.format("50%")), "proposed")
    assert list(decision.projects["name"]) == ["A", "B (50%)"]
    with pytest.raises(InputError, match="'B', column 'proposed': a share of 30%"):
        Decision(solved(rows.format("30%")), "proposed")
    with pytest.raises(InputError, match="proposes no programme"):
        Decision(solved(THREE), "proposed")
    named = Decision(solved(HEADER + "Proposed,0.5,10,90\n"), "proposed")
    assert list(named.projects["name"]) == ["Proposed"]


def test_a_traced_frontier_recommends_what_a_proved_one_does(monkeypatch):
    case = load_case(DATA / "prospects.csv", {"budget.total": 300, "samples": 2000})
    proved = solve(case, "exact")
    monkeypatch.setattr(recommending, "_LONG_LIST", 5)
    monkeypatch.setattr("drill_utils.solvers.clock.Clock.stopped_by", "")
    traced = solve(case)
    assert not traced.proved and traced.score_gap == 0
    assert Decision(traced).chosen.tolist() == Decision(proved).chosen.tolist()
