"""The plan's [columns], the --set that a refusal offers, and columns that give way."""

import datetime
import re
import shlex

import pytest

from drill_utils import InputError, load_case
from drill_utils.case.plan.plan_source import parse_assignment
from tests.case.books import book_of
from tests.support.cases import case_of, refusal

START = "name,pos,cost,npv"
YEARS = "economics.discount_rate = 0.1\n[years.2027]\nbudget = 50"


def offered(message):
    """List each --set of a message as a shell would pass it on."""
    quoted = re.findall(r"""--set ("[^"]*"|'[^']*'|[\w.=-]*[\w-])""", message)
    return [parse_assignment(shlex.split(each)[0]) for each in quoted]


def first_row(case):
    return list(case.projects.loc[0, ["name", "pos", "cost", "npv"]])


@pytest.mark.parametrize("separator", [",", ";"])
def test_any_list_is_read_without_editing_it(separator, tmp_path):
    text = "Oversikt 2027\nFelt,Sjanse %,Hull i kUSD,Verdi for oss (USD mn),NPV\nA,45,40000,210,1\n"
    (tmp_path / "list.csv").write_text(text.replace(",", separator), encoding="utf-8")
    columns = {
        "name": "Felt",
        "Pg": "sjanse %",
        "cost": "Hull i kUSD",
        "npv": "Verdi for oss",
    }
    case = load_case(tmp_path / "list.csv", {"columns": columns, "currency": "$MM"})
    assert first_row(case) == ["A", 0.45, 40, 210]
    assert case.changed({"columns.npv": "NPV"}).projects["npv"][0] == 1


def test_columns_of_other_tables_and_of_limits_can_be_named():
    plan = {
        "columns": {"mode": "Guess", "rig_days": "Time on site"},
        "limits": {"rig_days": {"max": 50}},
    }
    case = case_of(
        plan,
        projects="name,pos,cost,Time on site\nA,0.5,4,30\n",
        estimates="project,quantity,Guess\nA,npv,70\n",
    )
    assert (case.projects["rig_days"][0], case.tables["estimates"]["mode"][0]) == (
        30,
        70,
    )


def test_equal_headers_are_told_apart():
    text = f"{START},npv\nA,0.5,4,10,20\n"
    assert offered(refusal(projects=text))[1] == ("columns.npv", "npv (column E)")
    assert first_row(case_of('columns.npv = "npv (column E)"', projects=text))[3] == 20


@pytest.mark.parametrize(
    "text",
    [
        "Prospect,Pg,Cost (US$m),Value net to us (US$m),EMV (US$m)\nA,0.45,40,210,72",
        "Prospect,Pg,Cost,Depth (m),Risked value,Prize\nA,0.45,40,3000,94,210",
        "Prospect,Pg,AFE ($MM),Development capex ($MM),NPV ($MM)\nA,0.45,40,900,210",
        "Prospect,Seal,Source,WI,Odds,Cost,NPV\nA,0.7,0.8,0.5,0.45,40,210",
        "Felt,Blokk,Pg,Cost,NPV\nA,B7,0.45,40,210",
        "name,pos,cots,npv\nA,0.45,40,210",
        "name,pos,cost,npv\nA,45,40,210",
        "name,pos,cost (US$ mil),npv (US$ 000)\nA,0.45,40,210",
    ],
)
def test_the_first_setting_that_a_refusal_offers_settles_it(text, tmp_path):
    (tmp_path / "list.csv").write_text(text, encoding="utf-8")
    with pytest.raises(InputError) as caught:
        load_case(tmp_path / "list.csv")
    settings = offered(str(caught.value))
    assert len(set(settings)) == 1 or "mil" in text or "Felt" in text, settings
    case = load_case(tmp_path / "list.csv", dict(settings[:1]))
    assert first_row(case) == ["A", 0.45, 40, 210]


@pytest.mark.parametrize(
    "other",
    ["EMV ($MM)", "Capex ($MM)", "Water depth", "Revenue ($MM)", "Oil (MMbbl)", "IRR"],
)
def test_a_column_of_something_else_is_not_offered(other):
    message = refusal(projects=f"Prospect,Pg,Cost,{other}\nA,0.45,40,210\n")
    assert set(offered(message)) <= {("columns.npv", "ITS HEADER")}


def test_a_column_can_be_left_out():
    text = f"{START},mandatroy,Basin\nA,0.5,4,10,1,North\n"
    assert ("columns.mandatory", "-") in offered(refusal(projects=text))
    case = case_of({"columns": {"mandatory": "-", "region": "-"}}, projects=text)
    assert list(case.projects.loc[0, ["mandatory", "region"]]) == [False, "All"]


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ('columns.npv = "Valu"', "no column is headed 'Valu'. Did you mean 'Value'?"),
        (
            'columns.nvp = "Value"',
            "'nvp' is not the name of a column. Put our name first",
        ),
        ('columns.cost = "Value"\ncolumns.npv = "Value"', "is named for both"),
    ],
)
def test_faults_of_the_section_are_named(plan, words):
    assert words in refusal(plan, projects=f"{START},Value\nA,0.5,4,10,20\n")


def test_a_proposal_is_yes_or_a_share():
    rows = "A,.5,4,9,yes\nB,.5,4,9,40%\nC,.5,4,9,no\nD,.5,4,9,\n,,,,2\n"
    proposed = case_of(projects=f"{START},In plan\n{rows}").projects["proposed"]
    assert list(proposed.fillna(-1)) == [1, 0.4, 0, -1]


@pytest.mark.parametrize(
    "typed",
    [
        2028,
        datetime.date(2028, 3, 31),
        46843,
        "31/03/2028",
        "Mar 2028",
        "Q1 2028",
        "2028年3月",
    ],
)
def test_a_licence_may_expire_on_a_date(typed, tmp_path):
    rows = [[*START.split(","), "Licence expiry"], ["A", 0.5, 4, 9, typed]]
    book_of(List=rows).save(tmp_path / "list.xlsx")
    assert load_case(tmp_path / "list.xlsx").projects["latest"][0] == 2028


def test_the_cost_of_a_well_may_be_given_once():
    rows = "A,.5,20,9,W1\nB,.5,,9,W1\nC,.5,7,9,TBD\nD,.5,8,9,TBD\n"
    projects = case_of(projects=f"{START},Wellbore\n{rows}").projects
    assert list(projects["cost"]) == [20, 20, 7, 8]
    assert list(projects["in_well"]) == ["W1", "W1", "", ""]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Planned", ("2026", "maybe")),
        ("latest", ("news", "2028")),
        ("Wellbore", ("Vertical", "Deviated")),
        ("Wellbore", ("Slot 1", "Slot 1")),
        ("If success", ("appraise", "farm down")),
    ],
)
def test_a_like_header_over_other_content_gives_way(header, cells):
    text = f"{START},{header}\nA,.5,4,9,{cells[0]}\nB,.5,5,9,{cells[1]}\n"
    case = case_of(projects=text)
    plain = case_of(projects=f"{START}\nA,.5,4,9\nB,.5,5,9\n")
    assert case.projects.equals(plain.projects)
    assert f'"{header}" is not read as' in case.warnings[0]


def test_a_plan_of_several_years_refuses_a_faulty_year():
    text = f"{START},latest\nA,.5,4,9,soon\n"
    assert "row 2, column 'latest': 'soon' is not a year" in refusal(
        YEARS, projects=text
    )


@pytest.mark.parametrize("header", ["Planned", "latest", "proposed"])
def test_a_limit_may_use_such_a_column_as_its_own(header):
    text = f"{START},{header}\nA,.5,4,9,30\nB,.5,5,9,45\n"
    projects = case_of({"limits": {header: {"max": 50}}}, projects=text).projects
    assert [30, 45] in [list(projects[name]) for name in projects]


def test_a_well_that_repeats_holds_targets():
    rows = "W1,Upper,.5,20,100\nW1,Lower,.2,20,200\n"
    projects = case_of(projects=f"Well,Target,Pg,Cost,NPV\n{rows}").projects
    assert list(projects["name"] + projects["in_well"]) == ["UpperW1", "LowerW1"]
    case = case_of(projects=f"Well,Prospect,Pg,Cost,NPV\n{rows}")
    assert ("columns.in_well", "Well") in offered(case.warnings[0])
