"""Formulas in [columns]: parsed, worked out in like units, and never executed."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drill_utils import load_case
from drill_utils.case.plan.plan_source import parse_assignments
from drill_utils.case.saving import save_case
from tests.case.books import book_of
from tests.support.cases import case_of, refusal
from tests.support.properties import random_cases

LIST = """Prospect,Pg,Cost ($MM),NPV ($MM),Play (%),Site ($000),Days,Rate ($k/day),\
Oil (MMbbl),Gas (Bcf),Worth ($/bbl),Fee (£m),Extra,A*B,Zero
Ash,0.4,20,200,50,5000,30,500,10,60,7,1,2,11,0
Elm,0.5,30,300,80,,40,250,20,30,6,1,3,12,1
""".replace("\\\n", "")


def read(name, formula):
    return list(case_of({"columns": {name: formula}}, projects=LIST).projects[name])


@pytest.mark.parametrize(
    ("name", "formula", "expected"),
    [
        ("pos", "{Pg} * {Play (%)}", [0.2, 0.4]),
        ("pos", "1 - {play}", [0.5, 0.2]),
        ("pos", "1/{Extra}/2", [0.25, 1 / 6]),
        ("cost", "{Cost ($MM)} + {Site ($000)}", [25, 30]),
        ("cost", "{Cost} + {Extra [$000]} + 1", [21.002, 31.003]),
        ("cost", "{Cost} + {Days} * {Rate ($k/day)}", [35, 40]),
        ("npv", "{Oil (MMbbl)} * {Worth ($/bbl)} - {Cost}", [50, 90]),
        ("npv", "-({Cost} - {NPV}) * 2 - -1", [361, 541]),
        ("npv", "A*B", [11, 12]),
    ],
)
def test_a_formula_is_worked_out_in_the_units_of_its_headers(name, formula, expected):
    case = case_of({"columns": {name: formula}, "currency": "$MM"}, projects=LIST)
    assert list(case.projects[name]) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "formula", "words"),
    [
        ("pos", "{Pg} * {Plya}", "no column is headed 'Plya'"),
        ("npv", "{NPV} / {Zero}", "row 2, column '{NPV} / {Zero}': divides by zero"),
        ("npv", "{NPV} + {Oil (MMbbl)}", "unlike things: money and volume"),
        ("npv", "{NPV} - {Pg}", "unlike things: money and a plain number"),
        ("oil_mean", "{Oil} + {Gas}", "unlike things: volume and gas"),
        ("cost", "{Cost} + {Fee}", "never exchanged"),
        ("cost", "{Cost} * {NPV}", "gives money^2, which 'cost' is not"),
        ("pos", "{Pg} * {Days}", "is not a possible chance"),
        ("cost", "{Cost}" + " + 1" * 600, "over the limit of 2,000 characters"),
        ("cost", "(" * 30 + "{Cost}" + ")" * 30, "deeper than the limit of 20"),
        ("cost", "{Cost} +", "has its end in place of a header or a number"),
        ("cost", "({Cost}", "in place of a closing bracket"),
        ("cost", "{Cost} ** 2", 'has "*" in place of'),
        ("cost", "{Cost}.__class__", 'has "." in place of'),
        ("cost", "exit() + {Cost}", 'has "e" in place of'),
        ("region", "{Pg} + 1", "gives only numbers"),
    ],
    ids=lambda value: value[:20],
)
def test_a_faulty_formula_is_refused_in_words(name, formula, words):
    assert words in refusal({"columns": {name: formula}}, projects=LIST)


def test_a_term_with_no_unit_takes_that_of_the_sum_with_a_warning():
    case = case_of({"columns": {"cost": "{Cost} + {Extra}"}}, projects=LIST)
    assert list(case.projects["cost"]) == [22, 33]
    assert "'Extra': no unit is stated, so $MM is taken" in case.warnings[0]


def test_an_empty_cell_is_nothing_in_a_sum_and_unknown_in_a_product():
    case = case_of({"columns": {"npv": "{Site} * 40"}}, projects=LIST)
    assert [row.name for row in case.account.left_out] == ["Elm"]


SUMS = st.recursive(
    st.sampled_from(["{Days}", "{Extra}", "2", "0.5"]),
    lambda part: (
        st.builds("{} {} {}".format, part, st.sampled_from("+-*"), part)
        | st.builds("({})".format, part)
        | st.builds("-{}".format, part)
    ),
    max_leaves=5,
)


@random_cases(20)
@given(SUMS)
def test_the_arithmetic_is_pythons(formula):
    formula = f"{{Extra}} + {formula}"
    expected = [
        eval(formula.format(Days=days, Extra=extra))
        for days, extra in ((30, 2), (40, 3))
    ]
    assert read("npv", formula) == pytest.approx(expected)


ODD = ["P.g [v2]", "Cost, 1.a ($MM)", "{Cost} 2 ($MM)", 'Stage "A".1', "Ok?; yes, no"]
KEYS = {
    "columns.pos": "P.g [v2]",
    "columns.cost": "{Cost, 1.a ($MM)} + {(Cost) 2 ($MM)}",
    'rows.where.Stage "A".1': "Firm; Likely",
    "rows.skip": "St. Elm, 2",
    "ignore": '["Ok?; yes, no"]',
}


@pytest.mark.parametrize("way", ["--set", "sheet"])
def test_the_keys_survive_odd_headers_and_saving(way, tmp_path):
    rows = [["Prospect", "NPV ($MM)", *ODD], ["Ash", 190, 0.3, 20, 10, "Firm", "yes"]]
    rows += [
        ["St. Elm, 2", 80, 0.2, 7, 1, "Likely", "no"],
        ["Fir", 5, 0.9, 3, 1, "Idea", "no"],
    ]
    sheets, overrides = {"projects": rows}, {}
    if way == "sheet":
        sheets["plan"] = [["key", "value"], *map(list, KEYS.items())]
    else:
        overrides = parse_assignments(f"{key}={value}" for key, value in KEYS.items())
    book_of(**sheets).save(tmp_path / "list.xlsx")
    case = load_case(tmp_path / "list.xlsx", overrides)
    save_case(case, tmp_path / "saved")
    for each in (
        case,
        load_case(tmp_path / "saved"),
        case.changed({"emv": "by-stage"}),
    ):
        figures = each.projects[["name", "pos", "cost"]].to_numpy().tolist()
        assert (figures, each.warnings) == ([["Ash", 0.3, 30]], ())
        assert each.account.columns == case.account.columns
