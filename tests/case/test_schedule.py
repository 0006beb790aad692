import pytest

from drill_utils import InputError, NoPortfolioError, assess, solve
from drill_utils.portfolio.model import Model
from tests.support.cases import case_of, refusal
from tests.support.schedules import years_plan

HEADER = "name,pos,npv,cost,earliest,latest,mandatory,if_success,all_of\n"


def listed(*rows):
    return HEADER + "".join(f"{name},0.5,100,10,{rest}\n" for name, rest in rows)


@pytest.mark.parametrize(
    ("rows", "cell", "words"),
    [
        ([("A", "2028,2027,,,")], "row 2, column 'earliest'", "after 'latest'"),
        ([("A", ",2026,1,,")], "row 2, column 'latest'", "expired in 2026"),
        ([("A", "2030,,1,,")], "row 2, column 'earliest'", "commitment cannot be met"),
        ([("A", ",,,,"), ("B", ",,1,A,")], "row 3, column 'mandatory'", "wait for"),
        ([("Ash", ",,,,"), ("B", ",,,Asj,")], "row 3, column 'if_success'", "'Ash'?"),
        ([("A", ",,,B,"), ("B", ",,,A,")], "row 2, column 'if_success'", "a cycle"),
        ([("A", ",,,A,")], "row 2, column 'if_success'", "A waits for A"),
        ([("A", ",,,,g"), ("B", ",,,A,g")], "row 3, column 'if_success'", "all_of"),
        (
            [("A", ",,,,"), ("B", ",,,,"), ("C", ",,,A; B,")],
            "row 4, column 'if_success'",
            "Keep one",
        ),
    ],
)
def test_a_fault_in_the_years_names_its_cell(rows, cell, words):
    message = refusal(years_plan(30, 30), projects=listed(*rows))
    assert f"projects.csv, {cell}" in message
    assert words in message


def test_a_follow_up_needs_downside_risk_also_after_a_change_of_plan():
    projects = listed(("A", ",,,,"), ("B", ",,,A,"))
    message = refusal(years_plan(30, 30, risk="spread"), projects=projects)
    assert "row 3, column 'if_success'" in message
    assert 'Set risk = "downside"' in message
    assessment = assess(case_of(years_plan(30, 30), projects=projects))
    with pytest.raises(InputError, match='Set risk = "downside"'):
        solve(assessment.changed({"risk": "outcome"}))


def test_results_that_cannot_be_true_are_refused():
    projects = listed(("A", ",,,,"), ("B", ",,,A,"))
    plan = years_plan(30, 30)
    future = refusal(plan, projects=projects, drilled="project,success,year\nA,1,2028")
    assert "drilled.csv, row 2, column 'year': 2028 is after" in future
    orphan = refusal(plan, projects=projects, drilled="project,success,year\nB,1,2026")
    assert "A is not listed as a success" in orphan


def test_a_result_without_a_year_is_warned_of():
    case = case_of(
        years_plan(30), projects=listed(("A", ",,,,")), drilled="project,success\nA,1"
    )
    assert any("counts against the budget of 2027" in each for each in case.warnings)


def test_a_commitment_over_budget_names_the_year_and_the_fix():
    case = case_of(years_plan(5, 30), projects=listed(("A", ",2027,1,,")))
    with pytest.raises(NoPortfolioError) as caught:
        solve(case)
    assert "A by 2027" in str(caught.value)
    assert "years.2027.budget from 5 to 10" in str(caught.value)


def test_without_years_windows_are_unused_and_follow_ups_left_out_with_warnings():
    plan = {"year": 2027, "risk": "downside", "samples": 200}
    case = case_of(plan, projects=listed(("A", ",2026,,,"), ("B", ",,,A,")))
    assert [each.split("column ")[1][:8] for each in case.warnings] == [
        "'latest'",
        "'if_succ",
    ]
    assert solve(case).table["projects"].tolist() == ["", "A"]


def test_too_many_options_are_refused_before_any_is_built():
    rows = [(f"P{number}", ",,,,") for number in range(501)]
    assessment = assess(case_of(years_plan(*[30] * 10), projects=listed(*rows)))
    with pytest.raises(InputError, match=r"5,010 options.*the limit is 5,000"):
        Model.of(assessment)


def test_each_project_that_cannot_be_chosen_is_noted_with_its_reason():
    projects = listed(
        ("A", ",,,,"),
        ("B", ",,,A,"),
        ("C", ",2026,,,"),
        ("D", "2031,,,,"),
        ("E", ",,,,"),
    )
    drilled = "project,success,year\nA,0,2026"
    case = case_of(years_plan(30, 30), projects=projects, drilled=drilled)
    assert [
        note.split("because ")[1] for note in case.notes if "left out of" in note
    ] == [
        "it was drilled in 2026.",
        "A was dry.",
        "its licence expired in 2026.",
        "it cannot be drilled before 2031, after the plan's last year.",
    ]
    assert not case.warnings


@pytest.mark.parametrize(
    ("total", "is_warned"), [(15, True), (20, False), (None, False)]
)
def test_a_total_that_leaves_yearly_budgets_idle_is_warned_of(total, is_warned):
    plan = "economics.discount_rate = 0.1\n[years.2027]\nbudget = 10\n[years.2028]\nbudget = 10"
    projects = "name,pos,npv,cost\nA,0.5,90,10\nB,0.5,80,10\nC,0.5,70,10\n"
    case = case_of(f"risk = 'downside'\n{plan}", projects=projects)
    warnings = " ".join(case.changed({"budget.total": total}).warnings)
    assert ("at least 5 of the yearly budgets stays idle" in warnings) == is_warned
