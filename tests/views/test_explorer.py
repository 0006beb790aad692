import json
import threading

import numpy as np
import pandas as pd
import pytest

from drill_utils import InputError, assess, load_case, solve, views
from drill_utils.case.plan.plan import settings_of
from drill_utils.views.explorer import live
from tests.support.cases import DATA, case_of, write_case


@pytest.fixture
def explorer(front_2023):
    return views.explore(front_2023)


def type_in(explorer, **values):
    for key, value in values.items():
        controls = explorer._controls.by_key | explorer._controls.period.in_use
        controls[key.replace("__", ".")].box.value = str(value)
    explorer._solver.wait()


def assert_shows(explorer, overrides):
    explorer._solver.wait()
    expected = solve(load_case(DATA / "2023", overrides))
    np.testing.assert_allclose(
        explorer._plot.scene["front"]["emv"], expected.table["emv"]
    )
    assert f"Proved: {len(expected)} portfolios" in explorer._badge.value


def test_every_bound_has_a_control_that_starts_at_the_plan(explorer, front_2023):
    plan, controls = front_2023.assessment.case.plan, explorer._controls
    unshown = {
        key.partition(".")[0] for key in settings_of(plan) if key not in controls.by_key
    }
    assert unshown == {
        "rows",
        "ignore",
        "provenance",
        "year",
        "currency",
        "seed",
        "samples",
        "geology",
        "economics",
        "units",
        "record",
    }
    overrides = controls.plan_overrides() | controls.what_if_overrides()
    assert front_2023.assessment.changed(overrides).case.plan == plan


def test_bounds_rules_and_forced_projects_are_solved_again(explorer):
    controls = explorer._controls.by_key
    controls["wells"].slider.value = 18
    controls["risk"].value, controls["emv"].value, controls["include"].value = (
        "outcome",
        "by-stage",
        ("TS2",),
    )
    type_in(explorer, budget__trap="")
    assert_shows(
        explorer,
        {
            "wells": 18,
            "risk": "outcome",
            "emv": "by-stage",
            "include": "TS2",
            "budget.trap": None,
        },
    )
    assert "Wells in all, exactly: 19 → 18" in explorer._details["Portfolio"].value
    explorer._reset()
    assert_shows(explorer, {})


def test_no_value_is_clamped_or_rounded(explorer):
    type_in(explorer, budget__trap="9,876,543.21")
    assert explorer._plans.current.case.plan.budget.trap == 9876543.21
    for text, words in (("1.5", "less than or equal to 1"), ("high", "not a number")):
        type_in(explorer, min_mean_pos=text)
        assert words in explorer._obstacle.children[0].value
        assert explorer._controls.by_key["min_mean_pos"].box.value == text


def test_an_impossible_plan_offers_a_fix_that_works(explorer):
    type_in(explorer, budget__trap=100000)
    assert "No portfolio" in explorer._badge.value
    explorer._obstacle.children[1].children[0].click()
    explorer._solver.wait()
    assert "Proved" in explorer._badge.value
    assert explorer._controls.by_key["budget.trap"].value > 100000


def test_it_can_start_from_an_impossible_plan():
    explorer = views.explore(assess(load_case(DATA / "2023", {"wells": 2})))
    assert "No portfolio" in explorer._badge.value
    type_in(explorer, wells=19)
    assert_shows(explorer, {})


def test_a_stale_result_never_replaces_a_newer_one(explorer, monkeypatch):
    started, release, search, shown = (
        threading.Event(),
        threading.Event(),
        live.search_front,
        [],
    )

    def slow_at_17(assessment, *arguments, **options):
        front = search(assessment, *arguments, **options)
        if assessment.case.plan.wells == 17:
            started.set()
            release.wait()
        return front

    monkeypatch.setattr(live, "search_front", slow_at_17)
    explorer._plot.observe(
        lambda _: shown.append(explorer._front.model.plan.wells), "scene"
    )
    explorer._controls.by_key["wells"].value = 17
    started.wait()
    shown.clear()
    explorer._controls.by_key["wells"].value = 18
    release.set()
    assert_shows(explorer, {"wells": 18})
    assert set(shown) == {18}


def test_an_error_in_the_background_reaches_the_page(explorer, monkeypatch):
    monkeypatch.setattr(live, "search_front", lambda *_, **__: 1 / 0)
    type_in(explorer, wells=18)
    assert "ZeroDivisionError" in explorer._obstacle.children[0].value


def test_clicks_select_unless_they_were_meant_for_an_earlier_front(
    explorer, front_2023
):
    explorer._clicked({"point": 4, "version": explorer._version})
    explorer._clicked({"point": 9, "version": explorer._version - 1})
    assert "Portfolio 5:" in explorer._details["Portfolio"].value
    assert "; ".join(selected_names(explorer)) == front_2023.table["projects"][4]
    explorer._menu.widget.value = ("high", "knee")
    assert "high knee" in front_2023.table["picks"][explorer._plot.selected]


def test_scenarios_are_kept_compared_and_returned_to(explorer):
    type_in(explorer, wells=18)
    explorer._scenarios.name.value = "<b>lean</b>"
    explorer._scenarios.keep.click()
    assert "&lt;b&gt;lean" in explorer._scenarios.comparison.value
    explorer._reset()
    explorer._scenarios.kept.value = "<b>lean</b>"
    assert_shows(explorer, {"wells": 18})
    assert explorer._controls.by_key["wells"].value == 18


def test_saving_asks_first_and_never_touches_the_case(explorer, tmp_path):
    saver = explorer._saver
    saver.path.value = str(tmp_path / "saved")
    saver.button.click()
    type_in(explorer, wells=18)
    saver.button.click()
    assert load_case(tmp_path / "saved").plan.wells == 19
    saver.confirm.click()
    assert load_case(tmp_path / "saved").plan == explorer._plans.current.case.plan
    for folder, words in (
        (DATA / "2023", "own input"),
        (tmp_path, "holds other files"),
    ):
        saver.path.value = str(folder)
        saver.button.click()
        saver.confirm.click()
        assert words in saver.message.value


PLAY = """name,kind,region,play,npv,cost,pos,wells,rig_days
first,trap,A,Deep,100,30,0.3,1,10
second,trap,A,Deep,100,30,0.3,1,10
other,trap,A,,20,10,0.5,1,50
"""


@pytest.fixture
def small(tmp_path):
    plan = {
        "wells": 2,
        "risk": "downside",
        "plays": {"Deep": {"chance": 0.5}},
        "limits": {"rig_days": {"max": 60}},
    }
    return views.explore(
        solve(load_case(write_case(tmp_path / "case", plan, projects=PLAY)))
    )


def richest(explorer):
    explorer._solver.wait()
    return tuple(explorer._front.table.iloc[-1][["projects", "emv"]])


def test_marking_a_well_redraws_the_front_and_is_saved(small, tmp_path):
    assert richest(small) == ("first; second", pytest.approx(18))
    small._controls.marks[0].value = ("first",)
    assert richest(small) == ("first; other", pytest.approx(-25))
    assert "Result of first: none → dry" in small._details["Portfolio"].value
    small._controls.marks[1].value = ("first",)
    assert "both dry and a discovery" in small._obstacle.children[0].value
    small._controls.marks[0].value = ()
    assert richest(small) == ("first; second", pytest.approx(100 + 60 - 12))
    small.save(tmp_path / "saved")
    assert list(assess(load_case(tmp_path / "saved")).table["pos"]) == pytest.approx(
        [1, 0.6, 0.5]
    )
    small._reset()
    assert small._controls.drilled() == {}


def test_limits_and_targets_have_controls(small):
    type_in(small, targets__discoveries__amount=1, targets__discoveries__chance="60%")
    assert richest(small)[1] == pytest.approx(14)
    assert "Target of 1 (discoveries)" in small._details["Outcomes"].value
    assert small._plot.scene["front"]["risk"] == list(small._front.table["cvar"])
    type_in(small, limits__rig_days__max=20)
    assert "“rig_days, at most” = 20" in small._obstacle.children[0].value
    type_in(small, targets__discoveries__amount="")
    assert richest(small)[0] == "first; second"


THREE = "name,pos,npv,cost\nA,0.5,100,20\nB,0.5,80,20\nC,0.9,20,10\n"


@pytest.fixture
def plain(tmp_path):
    plan = {"risk": "downside", "budget": {"total": 30}, "appetite": {"weight": 0}}
    case = load_case(write_case(tmp_path / "case", plan, projects=THREE))
    return views.explore(solve(case))


def selected_names(explorer):
    return list(explorer.selected().projects["name"])


def test_a_plain_list_shows_few_controls_and_nothing_of_years(plain):
    controls = plain._controls
    assert len(controls._accordion.titles) == 5
    assert not controls.period.in_use
    controls.more.value = True
    assert "Results so far" in controls._accordion.titles


def test_the_appetite_moves_the_recommendation(plain):
    assert selected_names(plain) == ["A", "C"]
    type_in(plain, appetite__weight=1)
    assert selected_names(plain) == []
    type_in(plain, appetite__weight=0, appetite__bad_year=-15)
    assert plain.selected().outcomes()["cvar"] >= -15
    assert plain._plot.scene["floor"] == -15
    type_in(plain, appetite__bad_year=500)
    assert plain.selected() is None
    assert "Lower “Worst downside accepted" in plain._obstacle.children[0].value
    type_in(plain, appetite__bad_year="", appetite__weight=2)
    assert "weight from 0" in plain._obstacle.children[0].value


def test_a_what_if_shows_both_answers_under_the_constraints_of_the_moment(plain):
    edits, panel = plain._controls.edits, plain._details["What if"]
    edits.boxes["pos"].value = "20%"
    assert selected_names(plain) == ["B", "C"]
    assert "goes from 57.0 to 21" in panel.value
    assert "drops A; adds B" in panel.value
    type_in(plain, budget__total=20)
    assert "goes from 40.0 to 4.0." in panel.value
    edits.project.value = "B"
    assert edits.boxes["pos"].value == ""
    edits.boxes["cost"].value = "dear"
    assert "Check the value" in plain._badge.value
    plain._reset()
    assert plain._plans.current.case.plan.edits == {}
    assert "Move a control" in panel.value


def test_a_what_if_is_tried_on_the_portfolio_that_was_clicked(plain):
    point = list(plain._front.table["projects"]).index("C")
    plain._clicked({"point": point, "version": plain._version})
    type_in(plain, what_if__price=0.5)
    assert "goes from 17.0 to 3.5." in plain._details["What if"].value
    assert "that you selected" in plain._details["What if"].value


def test_a_what_if_that_leaves_no_portfolio_still_values_the_programme(plain):
    type_in(plain, wells=2, what_if__cost=1.5)
    assert "No portfolio" in plain._badge.value
    assert "goes from 57.0 to 42" in plain._details["What if"].value


def test_the_track_record_is_a_what_if_too(plain):
    plain._controls.record.value = "norway"
    assert plain.selected().front.model.plan.record.use == "norway"
    assert "goes from 57.0 to" in plain._details["What if"].value


def test_saving_keeps_the_selected_portfolio(plain, tmp_path):
    point = list(plain._front.table["projects"]).index("C")
    plain._clicked({"point": point, "version": plain._version})
    plain.save(tmp_path / "saved")
    assert (tmp_path / "saved/portfolio.txt").read_text(encoding="utf-8").split() == [
        "C"
    ]


@pytest.mark.parametrize("ending", ["xlsx", "csv"])
def test_kept_scenarios_are_exported(plain, tmp_path, ending):
    type_in(plain, budget__total=50)
    scenarios, path = plain._scenarios, tmp_path / f"kept.{ending}"
    scenarios.name.value = "=All"
    scenarios.keep.click()
    scenarios.saver.path.value = str(path)
    scenarios.saver.button.click()
    table = (
        pd.read_csv(path) if ending == "csv" else pd.read_excel(path, engine="openpyxl")
    )
    assert list(table["Scenario"]) == ["At the start", "=All"]
    assert list(table["Projects"]) == ["A; C", "A; B; C"]
    assert list(table.filter(like="EMV").iloc[:, 0]) == pytest.approx([57, 87])
    assert list(table.filter(like="Total budget").iloc[:, 0]) == [30, 50]


def test_each_year_has_its_controls_and_its_line():
    plan = {
        "risk": "downside",
        "years": {"2027": {"budget": 30}, "2028": {"budget": 30}},
        "economics": {"discount_rate": 0.1},
    }
    projects = "name,pos,npv,cost,latest\nA,1,50,30,\nB,1,40,30,2027\n"
    explorer = views.explore(solve(case_of(plan, projects=projects)))
    assert "2028 (costs 30.0):</strong> A" in explorer._details["Portfolio"].value
    type_in(explorer, years__2028__budget="", years__2028__max_wells=0)
    assert selected_names(explorer) == ["A (2027)"]
    assert "2028:</strong> nothing" in explorer._details["Portfolio"].value


def test_one_year_becomes_three_with_its_budget_in_each_and_goes_back(plain):
    period = plain._controls.period
    period.count.value = 3
    plan = plain.selected().front.model.plan
    assert [year.budget for year in plan.years.values()] == [30] * 3
    assert (plan.budget.total, plan.economics.discount_rate) == (None, 0.1)
    assert len(selected_names(plain)) == 3
    period.first.value += 1
    assert plain.selected().front.model.plan.calendar[0] == plan.year + 1
    period.count.value = 1
    assert plain.selected().front.model.plan == plain.cases()[0].plan


def test_a_change_is_compared_with_the_step_before(plain):
    type_in(plain, budget__total="")
    type_in(plain, budget__total=50)
    assert "step before" not in plain._details["Portfolio"].value
    type_in(plain, budget__total=40)
    told = plain._details["Portfolio"].value
    assert "50 → 40" in told and "It drops C." in told
    assert "most that can be lost 40.0" in told


def test_a_warning_that_a_control_causes_is_shown(plain):
    plain._controls.edits.boxes["cost"].value = "25"
    assert "the typed NPV was left as it was" in plain._warnings.value
    plain._reset()
    assert plain._warnings.value == ""


def test_the_plan_and_the_kept_scenarios_can_be_restored(plain):
    type_in(plain, budget__total=20)
    plain._scenarios.keep.click()
    plain._controls.period.count.value = 2
    plain._controls.marks[1].value = ("C",)
    again = views.explore(assess(plain.cases()[0]))
    again.restore(json.loads(json.dumps(plain.state())))
    assert selected_names(again) == selected_names(plain)
    assert again._scenarios.comparison.value == plain._scenarios.comparison.value


def test_a_kept_target_is_not_restored_onto_a_list_in_another_unit_of_oil():
    def explorer_in(unit):
        listed = {"name": ["A"], "pos": 0.5, "npv": 90, "cost": 9, f"Oil ({unit})": 20}
        return views.explore(assess(load_case(pd.DataFrame(listed))))

    state = explorer_in("MMbbl").state()
    state["plan"]["settings"]["min_reserves.predicted_oil"] = 15
    explorer_in("MMbbl").restore(state)
    with pytest.raises(InputError, match="other units"):
        explorer_in("million tonnes").restore(state)


def test_it_looks_off_the_frontier_only_where_the_best_score_may_lie_there(plain):
    assert plain._look_off.layout.display == "none"
    plain._controls.by_key["risk"].value = "spread"
    plain._look_off.click()
    assert plain._look_off.layout.display is None
    assert "No portfolio off this frontier" in plain._status.value


@pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")
def test_a_plan_that_the_model_refuses_is_explained_and_not_saved(tmp_path):
    plan = {
        "risk": "downside",
        "years": {"2027": {"budget": 30}, "2028": {"budget": 30}},
        "economics": {"discount_rate": 0.1},
    }
    projects = "name,pos,npv,cost,if_success\nA,0.5,300,30,\nB,0.8,90,30,A\n"
    explorer = views.explore(solve(case_of(plan, projects=projects)))
    assert "B if A succeeds" in explorer._details["Portfolio"].value
    explorer._controls.by_key["risk"].value = "spread"
    type_in(explorer, what_if__price=0.8)
    assert "follow-up" in explorer._obstacle.children[0].value
    with pytest.raises(InputError, match="follow-up"):
        explorer.save(tmp_path / "saved")
