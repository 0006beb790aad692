"""Notebooks 11 to 13 run on any case, and their work by hand agrees with the library."""

import nbformat
import pytest

from data import synthetic
from drill_utils import views
from drill_utils.assessment.record.backtest import ChanceBacktest
from drill_utils.batch.notebooks import (
    why_no_look_back,
    why_no_order,
    why_no_years,
)
from tests.support.cases import ROOT, write_case
from tests.support.schedules import years_plan

PLAYS = """name,play,pos,npv,cost,mandatory,interest_options
A,$P$,0.3,100,30,,
B,$P$,0.4,90,35,,50%
C,$P$,0.2,150,20,,
D,$P$,0.3,100,30,1,
E,,0.5,100,30,,
"""
BARE = "name,cost,npv,pos\nA,10,5,0.1\n"


def run(number, case):
    names = {}
    for cell in nbformat.read(next(ROOT.glob(f"notebooks/{number}_*.ipynb")), 4).cells:
        if cell.cell_type == "code":
            exec(cell.source, names)
            names["case"] = case
    return names


@pytest.mark.parametrize(
    "dependence", [{"plays": {"$P$": {"chance": 0.5}}}, {"play_correlation": 0.6}]
)
def test_notebook_11_agrees_with_the_library(tmp_path, dependence):
    write_case(
        tmp_path,
        {"wells": 5, "samples": 500} | dependence,
        projects=PLAYS,
        drilled="project,success\nD,0",
    )
    names = run(11, tmp_path)
    assert len(names["few"]) == 3
    assert names["worth"](frozenset()) == pytest.approx(
        names["library"]["emv_in_sequence"]
    )
    assert names["library"]["worth_of_waiting"] > 0
    assert not why_no_order(names["assessment"])


def test_notebook_12_agrees_with_the_library(tmp_path):
    tables = synthetic.tables(3, 1) | {"history": synthetic.example()[1]["history"]}
    plan = {"year": 2024, "samples": 500, "economics": {"discount_rate": 0.08}}
    names = run(12, write_case(tmp_path, plan, **tables))
    assessment = names["assessment"]
    assert [names[end] for end in ("low", "middle", "high")] == pytest.approx(
        assessment.volume_record.ratios
    )
    scores = ChanceBacktest(views.history(assessment), assessment.case.plan).table()
    row = scores.query("analogues == 'all' and strength == '40' and not calibrate")
    assert names["change"].mean() == pytest.approx(row["change"].item())
    assert not why_no_look_back(assessment)


def test_both_skip_and_say_why_on_a_bare_list(tmp_path, capsys):
    write_case(tmp_path, "samples = 500", projects=BARE)
    assert why_no_order(run(11, tmp_path)["assessment"]) == "no project has a play"
    assert "Skipped" in capsys.readouterr().out
    assessment = run(12, tmp_path)["assessment"]
    assert why_no_look_back(assessment) == "the case has no history"
    assert all(
        "There is no" in repr(view(assessment))
        for view in (views.backtest, views.volume_record)
    )


@pytest.mark.parametrize("budgets", [(70, 60), (70,), ()])
def test_notebook_13_agrees_with_the_library(tmp_path, capsys, budgets):
    plan = years_plan(*budgets, plays={"$P$": {"chance": 0.5}})
    names = run(13, write_case(tmp_path, plan, projects=PLAYS))
    assert names["best_schedule"]["emv"] == pytest.approx(
        names["schedules"]["EMV"].max()
    )
    assert names["best_waiting"]["emv"] == pytest.approx(names["conditional"])
    assert ("Drill in 2027: " in capsys.readouterr().out) == bool(budgets)
    assert bool(why_no_years(names["assessment"])) != bool(budgets)
    assert ("later" in names) == (len(budgets) > 1)
