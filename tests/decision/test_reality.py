"""The reality check, against solving the plan again with the record set."""

import pytest

from drill_utils import Decision, assess, load_case, solve
from drill_utils.decision.reality import with_a_record
from drill_utils.portfolio.model import Model
from drill_utils.views.questions import reality as view
from tests.assessment.test_look_back import finds
from tests.support.cases import DATA, case_of
from tests.support.schedules import years_plan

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
    assert stated.under_record() == pytest.approx(same_wells.outcomes())
    assert recorded.under_record() == recorded.outcomes()
    assert stated.under_record()["mean"] < stated.outcomes()["mean"]


def test_each_side_names_the_programme_that_the_other_would_drill(both):
    stated, recorded = both
    assert (stated.chosen != recorded.chosen).any()
    assert (stated.reality.other.chosen == recorded.chosen).all()
    check = recorded.reality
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
    assert "Planning with the record would drop" in words
    assert len(view.reality_table(both[0])) == 3
    assert not view.reality_check(decided(**{"record.show": False})).blocks


def test_a_floor_that_the_record_puts_out_of_reach_is_named():
    plan = {"samples": 500, "min_reserves": {"predicted_oil": 90}}
    projects = "name,pos,npv,cost,predicted_oil\nA,0.5,100,10,100\n"
    decision = Decision(solve(case_of(plan, projects=projects), "exact"))
    assert decision.reality.other.set_aside == ["min_reserves.predicted_oil"]
    assert "meets the plan's minimum volumes" in repr(view.reality_check(decision))


def test_the_released_example_keeps_a_third_of_its_emv_under_the_norwegian_record(both):
    released = "Alder; Birch; Cedar; Elm; Fir; Ginkgo; Juniper; Larch; Maple"
    check = Decision(both[0].front, released).reality
    assert check.recorded["emv"] == pytest.approx(167, abs=1)
    assert (check.margin, check.shortfall) == pytest.approx((0.64, 0.42), abs=0.005)


@pytest.mark.parametrize("development", ["", 340])
def test_the_programme_breaks_even_after_the_fall_that_the_margin_allows(development):
    projects = (
        f"name,pos,npv,cost,development_cost\nA,0.3,300,40,{development}\nB,0.5,90,20,"
    )
    decision = Decision(solve(case_of(years_plan(40, 40), projects=projects)))
    check, assessment = decision.reality, decision.front.assessment
    fallen = assessment.changed({"what_if.price": 1 - check.fall_in_price})
    assert Model.of(fallen).total_emv(decision.chosen) == pytest.approx(0, abs=0.5)
    assert (check.fall_in_price < check.margin) == bool(development)


def test_a_list_with_no_volumes_is_told_which_values_to_review():
    projects = "name,pos,npv,cost\nGiant,0.2,2000,60\nSmall,0.6,60,10\nMid,0.4,150,20"
    decision = Decision(solve(case_of({"risk": "downside"}, projects=projects)))
    words = repr(view.reality_check(decision))
    assert "review the forecast value of Giant," in words
    assert "volume" not in words
