"""The reality check, against solving the plan again with the record set."""

import pytest

from drill_utils import Decision, assess, load_case, solve
from drill_utils.decision.reality import reality_check, under_record, with_a_record
from drill_utils.views.questions import reality as view
from tests.assessment.test_look_back import finds
from tests.support.cases import DATA, case_of

NORWAY = {"record.use": "norway"}


def decided(**overrides):
    plan = {"budget.total": 300, "samples": 2000} | overrides
    return Decision(solve(load_case(DATA / "prospects.csv", plan), "exact"))


@pytest.fixture(scope="module")
def both():
    return decided(), decided(**NORWAY)


def test_under_the_record_is_what_the_plan_with_that_record_gives(both):
    stated, recorded = both
    same_wells = Decision(recorded.front, stated.projects["name"])
    assert under_record(stated) == pytest.approx(same_wells.outcomes())
    assert under_record(recorded) == recorded.outcomes()
    assert under_record(stated)["mean"] < stated.outcomes()["mean"]


def test_each_side_names_the_programme_that_the_other_would_drill(both):
    stated, recorded = both
    assert (stated.chosen != recorded.chosen).any()
    assert (reality_check(stated).other.chosen == recorded.chosen).all()
    check = reality_check(recorded)
    assert (check.other.chosen == stated.chosen).all()
    assert check.stated["emv"] == pytest.approx(recorded.projects["emv_stated"].sum())


@pytest.mark.parametrize(("count", "use"), [(9, "norway"), (10, "history")])
def test_a_history_is_used_from_ten_discoveries(count, use):
    assessment = assess(case_of({}, history=finds(count, -1, 0.5)))
    assert with_a_record(assessment).case.plan.record.use == use


def test_the_view_says_whose_record_it_is_and_can_be_left_off(both):
    words = repr(view.reality_check(both[0]))
    assert "Norwegian Offshore Directorate" in words
    assert "another basin" in words
    assert "Planning with it would drop" in words
    assert len(view.reality_table(both[0])) == 3
    assert not view.reality_check(decided(**{"record.show": False})).blocks


def test_a_floor_that_the_record_puts_out_of_reach_is_named():
    plan = {"samples": 500, "min_reserves": {"predicted_oil": 90}}
    projects = "name,pos,npv,cost,predicted_oil\nA,0.5,100,10,100\n"
    decision = Decision(solve(case_of(plan, projects=projects), "exact"))
    assert reality_check(decision).other.set_aside == ["min_reserves.predicted_oil"]
    assert "meets the plan's minimum volumes" in repr(view.reality_check(decision))
