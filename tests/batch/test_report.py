"""`drill report`, which starts no kernel."""

import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from drill_utils import load_case
from drill_utils.case.saving import save_case
from drill_utils.solvers import solve as solving
from drill_utils.solvers.clock import Clock
from drill_utils.views.report import deliverables
from tests.support.cases import write_case
from tests.support.commands import call, contents, listing

X = Path("runs/X")
RANGED = """name,pos,npv,cost,oil_p90,oil_p50,oil_p10,proposed
A,0.9,100,10,5,10,20,
B,0.8,90,10,5,10,20,yes
C,0.1,50,10,5,10,20,yes
"""


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def case(tmp_path):
    return write_case(tmp_path / "data/X", "risk = 'downside'", projects=RANGED)


@pytest.fixture
def brief(monkeypatch):
    """Let the report be just its programme, since drawing takes most of the time."""

    def write_results(decision, folder, progress):
        (folder / "report.html").write_text(
            ";".join(decision.projects["name"]), encoding="utf-8"
        )
        decision.front.table.to_csv(folder / "front.csv", index=False)

    monkeypatch.setattr(deliverables, "write_results", write_results)
    return lambda folder=X: (folder / "report.html").read_text(encoding="utf-8")


def test_it_writes_a_whole_run_that_repeats_and_loads_nothing_of_jupyter(case):
    code = f"""import sys
from drill_utils.cli import main
assert main(["report", {str(case)!r}, "--set", "budget.total=20"]) == 0
assert main(["report", "runs/X/run.json", "--out", "again"]) == 0
heavy = {{"jupyter_client", "nbclient", "papermill", "ipywidgets", "pymoo"}}
assert not heavy & set(sys.modules), heavy & set(sys.modules)"""
    done = subprocess.run(
        [sys.executable, "-c", code],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    assert done.returncode == 0, done.stderr
    results = ["figures", "front.csv", "inputs", "portfolios.xlsx", "report.html"]
    assert listing(X) == [*results, "run.json"]
    record = json.loads((X / "run.json").read_bytes())
    assert (record["complete"], record["outputs"]) == (True, results)
    assert {*record["written"], "run.json"} == set(contents(X))
    for name in ("front.csv", "report.html"):
        assert Path("again/X", name).read_bytes() == (X / name).read_bytes()


def test_a_number_is_spelt_out_as_wells_that_can_be_typed_back(case, brief):
    err = call("report", case, "--portfolio", 1)[2]
    wells = brief()
    assert f"You chose portfolio 1, which drills {wells.replace(';', ', ')}." in err
    typed = err.partition('--portfolio "')[2].partition('"')[0]
    assert call("report", case, "--portfolio", typed, "--set", "exclude=A")[0] == 0
    assert brief() == wells


def test_the_proposed_programme_is_taken_and_checked(case, brief):
    err = call("report", case, "--portfolio", "proposed", "--set", "budget.total=15")[2]
    assert (brief(), "It breaks these constraints" in err) == ("B;C", True)


@pytest.mark.parametrize("wells", [["A", "C"], []])
def test_a_saved_programme_is_reported_on_and_repeated(case, brief, wells):
    save_case(load_case(case), Path("saved"), portfolio=wells)
    assert "portfolio.txt" in call("report", "saved")[2]
    assert not any("portfolio.txt" in note for note in load_case("saved").notes)
    call("report", "runs/saved/run.json", "--out", "again")
    assert brief(Path("runs/saved")) == brief(Path("again/saved")) == ";".join(wells)
    call("report", "saved", "--portfolio", "B")
    assert brief(Path("runs/saved")) == "B"
    save_case(load_case(case), Path("saved"))
    call("report", "saved")
    assert brief(Path("runs/saved")) == "A;B"


def test_results_that_would_contradict_a_new_report_go(run, case, brief):
    run(case)
    call("report", case)
    assert {"01_first.ipynb", "10_results.ipynb"} <= set(listing(X))
    assert "figures" not in listing(X)
    call("report", case, "--portfolio", "C")
    assert [path.name for path in X.glob("*.ipynb")] == ["01_first.ipynb"]


def test_a_failure_leaves_the_earlier_report_and_the_other_cases(case, brief, tmp_path):
    call("report", case)
    before, other = contents(X), write_case(tmp_path / "Y")
    assert call("report", case, other, "--portfolio", "P1")[0] == 2
    assert call("report", case, "--set", "appetite.bad_year=1000")[0] == 3
    assert (contents(X), listing(Path("runs"))) == (before, ["X", "Y"])


def test_a_fault_that_only_assessing_shows_names_the_analysts_file(tmp_path):
    Path("list.csv").write_text(
        "name,pos,npv,cost,play\nA,0.9,100,10,Sand\n", encoding="utf-8"
    )
    status, _, err = call("report", "list.csv", "--set", "plays.Sand.chance=0.5")
    assert (status, "Error: list.csv, row 2" in err) == (2, True)


def test_an_interrupted_search_is_reported_apart(case, brief, monkeypatch):
    def prove(archive, clock: Clock, *others):
        clock.cancelled.set()
        return usual(archive, clock, *others)

    usual = solving.prove
    monkeypatch.setattr(solving, "prove", prove)
    status, out, _ = call("report", case, case)
    assert (status, "not started" in out) == (130, True)
    assert (listing(Path("runs")), brief(Path("runs/X.failed"))) == (
        ["X.failed"],
        "A;B",
    )


def test_a_run_of_version_0_1_keeps_its_front_and_says_what_may_differ(case, brief):
    call("report", case, "--set", "economics.npv_follows_volume=false", "--out", "flat")
    call("report", case)
    record = json.loads((X / "run.json").read_bytes())
    record["versions"]["drill-utils"] = "0.1.0"
    (X / "run.json").write_text(json.dumps(record), encoding="utf-8")
    err = call("report", X / "run.json", "--out", "again")[2]
    assert err.startswith("Warning: The run was made with drill-utils 0.1.0")
    call("report", "again/X/run.json", "--out", "third")
    flat, following, again, third = (
        pd.read_csv(Path(out, "X/front.csv"))
        for out in ("flat", "runs", "again", "third")
    )
    assert (again.equals(flat), third.equals(flat)) == (True, True)
    assert not following.equals(flat)
