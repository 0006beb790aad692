import itertools

import numpy as np
import pytest

from drill_utils import Decision, load_case, method, solve, views
from drill_utils.decision import what_if
from drill_utils.views.questions.what_if import changes_assumed
from tests.support.cases import DATA, case_of

ONE = "name,pos,npv,cost\nP,0.5,100,20\n"
THREE = "name,pos,npv,cost\nA,0.5,100,20\nB,0.5,80,20\nC,0.9,20,10\n"
PLAN = {"risk": "downside", "appetite": {"weight": 0}, "budget": {"total": 30}}


def decided(plan, projects=THREE, **tables):
    return Decision(solve(case_of(plan, projects=projects, **tables), "exact"))


def test_one_prospect_moves_as_its_closed_form():
    table = decided(PLAN, ONE).sensitivity().set_index("input")
    assert set(table.index) == {"price", "chance", "cost", "volume", "P"}
    for name, end in itertools.product(table.index, ("low", "high")):
        level = table.loc[name, end]
        chance = {"chance": 0.5 * level, "P": level}.get(name, 0.5)
        cost = 20 * level if name == "cost" else 20
        npv = 120 * level - 20 if name in ("price", "volume") else 100 - (cost - 20)
        emv = chance * npv - (1 - chance) * cost
        assert table.loc[name, f"emv_{end}"] == pytest.approx(emv)
        assert table.loc[name, f"cvar_{end}"] == pytest.approx(-cost)
    swings = (table["emv_high"] - table["emv_low"]).abs()
    assert swings.is_monotonic_decreasing


@pytest.fixture(scope="module")
def example():
    overrides = {"budget.total": 300, "play_correlation": 0.3, "samples": 4000}
    return Decision(solve(load_case(DATA / "prospects.csv", overrides), "exact"))


def test_each_end_equals_the_case_changed_so(example):
    assessment, names = example.front.assessment, list(example.projects["name"])
    for row in example.sensitivity().itertuples():
        key = f"edits.{row.input}.pos" if row.is_project else f"what_if.{row.input}"
        model = views.model_of(assessment.changed({key: row.low}))
        chosen = model.portfolio(names)
        assert row.emv_low == pytest.approx(model.total_emv(chosen))
        assert row.cvar_low == pytest.approx(
            method.cvar(model.simulate(chosen)["value"])
        )


def test_fewer_trials_measure_nearly_the_same_moves(example, monkeypatch):
    monkeypatch.setattr(what_if, "_MOST_DRAWS", 1)
    columns = ["cvar_low", "cvar_high"]
    quick, full = (
        what_if.sensitivity(example.front, example.chosen)[columns],
        example.sensitivity()[columns],
    )
    assert not quick.equals(full)
    assert np.abs(quick - full).max(axis=None) < 4 * example.outcomes()["cvar_error"]


def test_the_ranges_are_about_the_plans_own_what_if_and_spare_drilled_wells():
    plan = PLAN | {"what_if": {"price": 0.5}}
    table = decided(plan, drilled="project,success\nA,1\n").sensitivity()
    assert list(table.set_index("input").loc["price", ["low", "high"]]) == [0.35, 0.65]
    assert list(table["input"][table["is_project"]]) == ["C"]


def test_an_empty_programme_has_no_tornado():
    decision = decided(PLAN, "name,pos,npv,cost\nP,0.1,10,20\n")
    assert not decision.sensitivity()[["emv_low", "cvar_high"]].any(axis=None)
    assert not views.tornado(decision).blocks


def test_the_tornado_names_the_move_that_hurts_most():
    words = repr(views.tornado(decided(PLAN, ONE)))
    assert "worst for the EMV is a chance of 25% for P" in words
    assert "from 40.0 to 10.0" in words
    assert "Real values swing more" in words
    assert "downside" not in words  # It is the well's cost, which nothing else moves.


def test_the_tornado_of_a_longer_programme_has_the_downside_too(example):
    assert "worst for the downside is all costs × 1.5" in repr(views.tornado(example))


def test_a_price_figure_needs_no_caveat_where_the_development_cost_is_given():
    projects = "name,pos,npv,cost,development_cost\nP,0.5,100,20,50\n"
    decision = decided(PLAN | {"what_if": {"price": 0.9}}, projects)
    for view in (views.tornado, views.what_if, views.recommendation):
        assert "swing more" not in repr(view(decision))
        assert "swing more" in repr(
            view(decided(PLAN | {"what_if": {"price": 0.9}}, ONE))
        )


def test_an_edited_rule_is_said_in_words():
    plan = PLAN | {"edits": {"B": {"requires": "A"}, "C": {"mandatory": "yes"}}}
    assert changes_assumed(case_of(plan, projects=THREE)) == [
        "B is drilled only with A",
        "C is a commitment",
    ]


def test_an_edit_gets_both_answers():
    decision = decided(PLAN | {"edits": {"A": {"pos": 0.2}}})
    answers = what_if.both_answers(decision.front)
    emvs = [
        each.figures["emv"] for each in (answers.before, answers.kept, answers.instead)
    ]
    assert emvs == pytest.approx([40 + 17, 4 + 17, 30 + 17])
    assert (answers.leaves, answers.joins) == (["A"], ["B"])
    assert changes_assumed(decision.front.assessment.case) == [
        "A: chance 20% in place of 50%"
    ]
    assert "drops A; adds B" in repr(views.what_if(decision))


def test_a_programme_that_an_overrun_puts_over_budget_says_so():
    words = repr(views.what_if(decided(PLAN | {"what_if": {"cost": 1.5}})))
    assert "All costs × 1.5" in words
    assert "goes from 57.0 to 42" in words
    assert "(45, but must be at most 30)" in words


def test_an_edit_may_take_away_the_earlier_programmes_share():
    decision = decided(PLAN | {"edits": {"A": {"interest_options": "50%"}}})
    assert "cannot be kept" in repr(views.what_if(decision))


def test_no_what_if_shows_nothing():
    assert not views.what_if(decided(PLAN)).blocks
