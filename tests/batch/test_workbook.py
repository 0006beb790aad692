"""The package's own notebooks, each once on the richest case and once on the barest. The install test runs 2023."""

import json
from pathlib import Path

import nbformat
import pandas as pd
import pytest

from tests.support.cases import DATA, ROOT, shared
from tests.support.commands import (
    FEW_TRIALS,
    QUICK_STUDY,
    call,
    errors_in,
    figures_in,
    table_from,
)
from tests.support.notebooks import without_kernels

NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))
UNHURRIED = ("--parameter", "time_limit=600")


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def executed(run):
    """The states of its notebooks, once each that was executed is seen to be sound."""
    states = json.loads((run / "run.json").read_bytes())["notebooks"]
    assert list(states) == [each.name for each in NOTEBOOKS if each.stem != "00_start"]
    for name in (name for name, state in states.items() if state == "executed"):
        assert errors_in(run / name) == [], name
        cells = json.dumps(nbformat.read(run / name, 4).cells)
        assert ("Box(children" in cells, "it/s" in cells) == (False, False), name
    return states


@pytest.mark.usefixtures("blank_pictures")
@without_kernels()
def test_every_notebook_runs_on_2024_and_a_repeat_on_one_core_gives_the_same_report():
    options = (*QUICK_STUDY, *UNHURRIED, *FEW_TRIALS)
    status, _, err = call("run", DATA / "2024", *options, "--jobs", 2)
    assert status == 0, err
    run = Path("runs/2024")
    states = executed(run)
    assert "no [years]" in states.pop("13_several_years.ipynb")
    assert set(states.values()) == {"executed"}
    for notebook in run.glob("*.ipynb"):
        assert (
            figures_in(notebook) > 0,
            "Synthetic" in notebook.read_text(encoding="utf-8"),
        ) == (True, True), notebook.name

    assert call("report", run / "run.json", "--out", "again", "--jobs", 1)[0] == 0
    for name in ("front.csv", "report.html"):
        assert Path("again/2024", name).read_bytes() == (run / name).read_bytes()


def test_every_notebook_runs_or_says_why_not_on_one_sheet_with_no_plan():
    """This is the one run of the workbook through real kernels."""
    call("init", "work")
    status, _, err = call(
        "run",
        "work/data/prospects.xlsx",
        "--set",
        "budget.total=300",
        *QUICK_STUDY,
        *UNHURRIED,
        *FEW_TRIALS,
    )
    assert status == 0, err
    run = Path("runs/prospects")
    assert "Recommended: portfolio" in err
    assert executed(run)["12_look_back.ipynb"] == "skipped: the case has no history"
    direct = table_from(
        "solve",
        "work/data/prospects.xlsx",
        "--set",
        "budget.total=300",
        "--time-limit",
        600,
        *FEW_TRIALS,
    )
    pd.testing.assert_frame_equal(pd.read_csv(run / "front.csv"), direct)
    report = (run / "report.html").read_text(encoding="utf-8")
    assert ("MMbbl" in report, "came with no plan" in report) == (True, True)


@pytest.mark.usefixtures("blank_pictures")
def test_norway_has_a_report():
    status, _, err = call("report", shared("norway"), "--portfolio", 2, *FEW_TRIALS)
    assert status == 0, err
    assert (
        "portfolio 2"
        in Path("runs/norway/report.html").read_text(encoding="utf-8").lower()
    )


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebooks_are_committed_clean(path):
    notebook = nbformat.read(path, 4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert notebook.metadata.kernelspec.name == "python3"
    assert [cell.metadata.get("tags", []) for cell in code] == [["parameters"]] + [
        []
    ] * (len(code) - 1)
    assert not any(
        cell.outputs or cell.execution_count or "._" in cell.source for cell in code
    )
