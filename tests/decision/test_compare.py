import io
import json

import pandas as pd

from drill_utils import assess, compare, load_case, solve
from drill_utils.batch.run_record import Request, file_hash, record_of
from drill_utils.case.saving import save_case
from drill_utils.decision.compare import Side, causes, differences
from drill_utils.views.questions.compare import causes_view
from tests.support.cases import case_of, write_case
from tests.support.commands import call
from tests.support.schedules import years_plan

OLD = "name,pos,npv,cost\nA (east),1,50,10\nB,1,80,20\n=C<i>,1,200,30\n"
NEW = "name,pos,npv,cost\nD,1,70,10\n=C<i>,1,-1,30\nB,1,80,20\n"


def cases(tmp_path):
    return (
        write_case(tmp_path / "old", "risk='downside'\nbudget.total=40", projects=OLD),
        write_case(tmp_path / "new", "risk='downside'\nbudget.total=30", projects=NEW),
    )


def rows(table):
    return set(map(tuple, table.to_numpy()))


def test_every_change_is_listed_with_what_it_did_to_the_programme(tmp_path):
    old, new = cases(tmp_path)
    table = compare(old, load_case(new))
    assert list(table) == ["project", "field", "old", "new"]
    assert rows(table) == {
        ("", "budget.total", 40, 30),
        ("=C<i>", "npv", 200, -1),
        ("D", "project", "", "added"),
        ("A (east)", "project", "listed", "removed"),
        ("A (east)", "recommended", "yes", "no"),
        ("=C<i>", "recommended", "yes", "no"),
        ("B", "recommended", "no", "yes"),
        ("D", "recommended", "no", "yes"),
    }
    assert compare(old, old).empty


def test_the_order_of_rows_and_the_unit_of_a_column_are_no_change(tmp_path):
    lists = (
        "name,pos,npv ($MM),cost ($MM)\nA,0.35,50.7,1.1\nB,1,80,20\n",
        "name,cost ($k),npv ($MM),pos\nB,20000,80,100%\nA,1100,50.7,35%\n",
    )
    one, other = (
        write_case(tmp_path / f"case {number}", "currency = '$MM'", projects=text)
        for number, text in enumerate(lists)
    )
    assert compare(one, other).empty


def test_a_share_a_further_table_and_an_impossible_plan(tmp_path):
    projects = "name,pos,cost,interest_options\nA,1,10,100%;50%\n"
    old, new = (
        write_case(
            tmp_path / f"budget {budget}",
            f"risk='downside'\nbudget.total={budget}\neconomics.discount_rate=0",
            projects=projects,
            cashflows=f"project,year,inflow,outflow\nA,0,0,10\nA,1,{inflow},0\n",
        )
        for budget, inflow in ((10, 60), (5, 70))
    )
    assert rows(compare(old, new)) == {
        ("", "budget.total", 10, 5),
        ("A", "cashflows.1.inflow", 60, 70),
        ("A", "recommended", "yes", "yes (50%)"),
    }
    impossible = load_case(old, {"wells": 5})
    assert ("", "recommended", "a programme", "no portfolio meets the plan") in rows(
        compare(old, impossible)
    )


def test_a_run_keeps_what_it_recommended_unless_its_plan_is_changed(tmp_path):
    case, run = load_case(cases(tmp_path)[0]), tmp_path / "run"
    save_case(case, run / "inputs/old")
    solve(case).table.assign(projects="B").to_csv(run / "front.csv", index=False)
    written = {"written": {"front.csv": file_hash(run / "front.csv")}}
    record = record_of(case, Request(case.path)) | written
    (run / "run.json").write_text(json.dumps(record), encoding="utf-8")
    assert ("B", "recommended", "yes", "no") in rows(compare(run / "run.json", case))
    assert compare(run, case, overrides={"budget.total": 60}).empty
    (run / "front.csv").write_text("edited", encoding="utf-8")
    assert compare(run, case).empty


def test_the_command_writes_every_form(tmp_path):
    command = ("compare", *cases(tmp_path))
    status, out, err = call(*command)
    assert (status, len(pd.read_csv(io.StringIO(out)))) == (0, 8)
    assert "Joins the programme: B and D." in err
    assert "budget.total" not in call(*command, "--set", "budget.total=9")[1]
    for ending in ("csv", "xlsx", "html"):
        assert call(*command, "--out", tmp_path / f"out.{ending}")[:2] == (0, "")
    assert (tmp_path / "out.csv").read_text(encoding="utf-8") == out
    book = pd.read_excel(tmp_path / "out.xlsx", engine="openpyxl")
    assert ("=C<i>", "npv", 200, -1) in rows(book)
    page = (tmp_path / "out.html").read_text("utf-8")
    assert ("<img" in page, "=C&lt;i&gt;" in page, "<i>" in page) == (True, True, False)
    assert call(*command, "--out", tmp_path / "new/projects.csv")[0] == 2


def told_of(old, new):
    def side(case):
        table = solve(case).table
        return Side(case, dict(table[table["recommended"]].iloc[0]), "")

    sides = side(old), side(new)
    found = causes(*sides, differences(*sides), assess(new))
    return repr(causes_view(found, {"budget.total": "Budget"})).splitlines()


def test_the_changes_that_moved_the_programme_are_told_from_those_that_did_not():
    plan = {"risk": "downside", "samples": 200}
    old = "name,pos,npv,cost\nA,1,50,10\nB,1,40,10\nC,1,30,10\nD,1,5,10"
    new = "name,pos,npv,cost\nA,0.1,50,10\nB,1,41,10\nC,1,30,10\nE,1,1,10"
    assert told_of(
        case_of(plan | {"budget": {"total": 10}}, projects=old),
        case_of(plan | {"budget": {"total": 20}}, projects=new),
    ) == [
        "These changes moved the programme. Without any one of them, it would be another:",
        "Budget 10 → 20",
        "A: chance 1 → 0.1",
        "Taking back any one of these would not move it:",
        "B: NPV 40 → 41",
        "E was added",
        "D was removed",
    ]


def test_the_keys_that_set_the_years_are_taken_back_together():
    one_year = case_of({"risk": "downside"}, projects=OLD)
    lead, period = told_of(
        one_year, case_of(years_plan(30, 30, samples=10_000), projects=OLD)
    )
    assert "moved the programme" in lead and "years.2028.budget none → 30" in period


def test_applying_our_share_is_one_cause_and_not_one_for_each_project():
    projects = "name,pos,npv,cost,WI\nA,0.5,100,20,50%\nB,0.5,90,20,50%\n"
    gross = case_of("risk = 'downside'\nbudget.total = 20", projects=projects)
    net = gross.changed({"columns.working_interest": "WI"})
    sides = [
        Side(case, dict(solve(case).table.query("recommended").iloc[0]), "")
        for case in (gross, net)
    ]
    (cause,) = causes(*sides, differences(*sides), assess(net))
    assert list(cause.changes["field"]) == ["columns.working_interest"]
    assert cause.has_moved
