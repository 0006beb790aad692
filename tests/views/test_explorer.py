import threading

import numpy as np
import pytest

from drill_utils import assess, load_case, solve, views
from drill_utils.case.plan.plan import settings_of
from drill_utils.views.explorer import live
from tests.support.cases import DATA, write_case


@pytest.fixture
def explorer(front_2023):
    return views.explore(front_2023)


def type_in(explorer, **values):
    for key, value in values.items():
        explorer._controls.by_key[key.replace("__", ".")].box.value = str(value)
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
        "provenance",
        "year",
        "currency",
        "seed",
        "samples",
        "geology",
        "economics",
        "units",
    }
    assert front_2023.assessment.changed(controls.overrides()).case.plan == plan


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
    assert "wells 19 → 18" in explorer._details["Portfolio"].value
    explorer._reset()
    assert_shows(explorer, {})


def test_no_value_is_clamped_or_rounded(explorer):
    type_in(explorer, budget__trap="9,876,543.21")
    assert explorer._current.case.plan.budget.trap == 9876543.21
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
    assert (
        f"Portfolio 5: EMV {front_2023.table['emv'][4]:,.0f}"
        in explorer._details["Portfolio"].value
    )
    explorer._picks.value = ("high", "knee")
    assert "high knee" in front_2023.table["picks"][explorer._plot.selected]


def test_scenarios_are_kept_compared_and_returned_to(explorer):
    type_in(explorer, wells=18)
    explorer._name.value = "<b>lean</b>"
    explorer._keep.click()
    assert "&lt;b&gt;lean" in explorer._comparison.value
    explorer._reset()
    explorer._kept.value = "<b>lean</b>"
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
    assert load_case(tmp_path / "saved").plan == explorer._current.case.plan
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
    assert "result of first none → dry" in small._details["Portfolio"].value
    small._controls.marks[1].value = ("first",)
    assert "both dry and a discovery" in small._obstacle.children[0].value
    small._controls.marks[0].value = ()
    assert richest(small) == ("first; second", pytest.approx(100 + 60 - 12))
    small._save(tmp_path / "saved")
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
    assert "limits.rig_days.max" in small._obstacle.children[0].value
    type_in(small, targets__discoveries__amount="")
    assert richest(small)[0] == "first; second"
