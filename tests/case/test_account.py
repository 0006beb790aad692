"""The account of a list: every column and row, once."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drill_utils import InputError, assess, load_case
from drill_utils.case.saving import save_case
from drill_utils.views.account import account_of
from tests.case.books import book_of
from tests.support.cases import case_of, refusal
from tests.support.properties import random_cases

PLAIN = [
    ["Prospect", "Pg", "Cost ($MM)", "NPV ($MM)"],
    ["Ash", "0.3", "30", "200"],
    ["Elm", "0.15", "41", "400"],
]


def loaded(rows, **overrides):
    return load_case(pd.DataFrame(rows[1:], columns=rows[0]), overrides)


def test_the_account_of_a_workbook_and_of_its_saved_copy(tmp_path):
    rows = [["Spring list"], [*PLAIN[0], "Depth (m)", "Firm?"], [*PLAIN[1], 3100, "Y"]]
    rows += [[*PLAIN[2], 2900, "N", "<b>deep</b>"], ["Total", None, 71]]
    book_of(Leads=rows).save(tmp_path / "list.xlsx")
    case = load_case(tmp_path / "list.xlsx")
    assert case.columns_read[["header", "read_as", "unit"]].to_numpy().tolist() == [
        ["Prospect", "name", ""],
        ["Pg", "pos", ""],
        ["Cost ($MM)", "cost", "$MM"],
        ["NPV ($MM)", "npv", "$MM"],
        ["Depth (m)", "", "m"],
        ["Firm?", "", ""],
        ["(column G)", "", ""],
    ]
    assert case.columns_read["reason"].all()
    assert case.account.unused == ("Depth (m)", "Firm?", "(column G)")
    assert case.account.left_out == ((5, "Total", "it is a total"),)
    assert "Total | It is a total" in repr(account_of(case))
    save_case(case, tmp_path / "saved")
    again = load_case(tmp_path / "saved")
    assert again.account == case.account
    assert [q[1:] for q in again.questions] == [q[1:] for q in case.questions] != []


@pytest.mark.parametrize(
    ("emv", "kind", "sums"),
    [
        (
            "loss-on-failure",
            "trap",
            "0.3 × 200 − 0.7 × 30 = 39; the NPV is taken as net",
        ),
        ("by-stage", "trap", "0.3 × 200 − 30 = 30; the NPV is taken as before"),
        ("by-stage", "appraisal", "0.3 × 200 − 0.7 × 200 = -80;"),
    ],
)
def test_the_first_prospect_is_worked_by_hand(emv, kind, sums):
    case = loaded([[*PLAIN[0], "kind"], [*PLAIN[1], kind]], emv=emv)
    assert sums in case.account.worked
    assert f"= {assess(case).table['emv'][0]:g};" in sums


def test_a_clean_list_has_one_note():
    (note,) = loaded(PLAIN).notes
    assert note.startswith("The case came with no plan")


HEADERS = [
    "Basin",
    "Pg",
    "Pc",
    "WI",
    "Cost ($MM)",
    "Risked NPV",
    "Oil P50",
    "Type",
    "X",
    "Licence",
    "Condensate P50",
    "EMV",
]
CELLS = [
    "",
    "0.2",
    "0.9",
    "12",
    "71",
    "yes",
    "Ash",
    "TBD",
    "Total",
    "Maximum",
    "Note: new",
    "Oak",
]


@random_cases(50)
@given(
    st.lists(st.tuples(st.sampled_from(HEADERS), st.sampled_from(CELLS)), max_size=3),
    st.lists(st.lists(st.sampled_from(CELLS), min_size=1, max_size=4), max_size=2),
    st.integers(1, 3),
)
def test_whatever_is_added_is_accounted_for_once(columns, rows, at):
    rows = [row for row in rows if any(row)]
    grid = [row + [""] * (4 - len(row)) for row in (*PLAIN[:at], *rows, *PLAIN[at:])]
    for header, cell in columns:
        grid = [[*grid[0], header], *([*row, cell] for row in grid[1:])]
    try:
        case = loaded(grid)
    except InputError:
        return
    headers = list(case.columns_read["header"])
    assert len(set(headers)) == len(headers) == len(grid[0])
    assert all(map(str.startswith, headers, grid[0]))
    account = case.account
    gone = [each.row for each in (*account.titles, *account.left_out)]
    assert len(set(gone)) == len(gone)
    kept = [row[0] for number, row in enumerate(grid, 1) if number not in gone]
    assert kept[1:] == list(case.projects["name"])


@pytest.mark.parametrize(
    ("name", "header"),
    [("npv_p90", "Low"), ("oil_mean", "Low"), ("volume_mean", "Low"), ("unit", "Low")],
)
def test_a_column_that_is_named_is_never_passed_over(name, header):
    text = "name,pos,cost,predicted_oil,Low\nA,0.3,30,5,2\n"
    plan = {"columns": {name: header}, "economics": {"oil_value": 7}}
    assert f"key 'columns.{name}'" in refusal(plan, projects=text)


def test_a_sole_column_of_distinct_words_is_the_name():
    text = "Nr,Sone,Kohde,Pg,Cost,NPV\n1,N,Haapa,.3,3,20\n2,N,Koivu,.3,4,20\n"
    case = case_of(projects=text)
    assert list(case.projects["name"]) == ["Haapa", "Koivu"]
    assert case.columns_read["reason"][2] == "by its cells"


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("Mean (MMboe)", "prospective oil-equivalent resources"),
        ("P50 (MSm3 o.e.)", "prospective oil-equivalent resources"),
        ("Mean (MMbbl)", "prospective oil resources"),
    ],
)
def test_oil_equivalent_is_not_called_oil(header, words):
    case = loaded([[*PLAIN[0], header], [*PLAIN[1], "9"]])
    assert case.terms.reserve("predicted_oil") == words


def test_a_list_with_no_plan_and_no_unit_is_in_none(tmp_path):
    case = loaded([["Prospect", "Pg", "Cost", "NPV", "Oil mean"], [*PLAIN[1], "9"]])
    save_case(case, tmp_path / "saved")
    for each in (case, load_case(tmp_path / "saved"), case.changed({"ignore": "Pc"})):
        units = each.plan.currency, each.plan.units.oil, each.plan.units.gas
        assert units == ("currency units", "oil units", "gas units")
        assert each.warnings == ()
    assert case.changed({"currency": "$MM"}).projects.equals(case.projects)


def test_an_expiry_is_not_called_used_until_the_plan_has_years():
    projects = "name,pos,npv,cost,Licence expiry\nA,0.5,100,10,2028\n"
    case = case_of("risk = 'downside'", projects=projects)
    assert case.account.unused == ("Licence expiry",)
    assert case.account.beyond(case.notes) == []
    years = {"years.2027.budget": 10, "economics.discount_rate": 0.1}
    assert case.changed(years).account.unused == ()
