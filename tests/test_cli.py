import io

import pandas as pd
import pytest

from drill_utils import assess, load_case, solve
from drill_utils.cli import main
from tests.support.cases import DATA, PROJECTS, write_case
from tests.support.commands import table_from


@pytest.fixture
def call(capsys):
    return lambda *arguments: (main([str(argument) for argument in arguments]), *capsys.readouterr())


def test_solve_prints_the_front_table_at_full_precision():
    printed = table_from("solve", DATA / "2023", "--set", "wells=18", "--seed", 1)
    table = solve(load_case(DATA / "2023", {"wells": 18}), seed=1).table
    assert list(printed.columns[:5]) == ["portfolio", "emv", "risk", "proved", "projects"]
    pd.testing.assert_frame_equal(printed.fillna(""), table, check_exact=True, check_dtype=False)


def test_assess_prints_the_table_and_says_that_it_is_synthetic(call):
    status, out, err = call("assess", DATA / "2024", "--seed", 3)
    assert (status, "Synthetic" in err) == (0, True)
    assert list(pd.read_csv(io.StringIO(out))["pos"]) == pytest.approx(
        assess(load_case(DATA / "2024"), seed=3).table["pos"], rel=1e-14
    )


@pytest.mark.parametrize("command", ["solve", "assess", "check", "run"])
@pytest.mark.parametrize(
    ("plan", "projects", "words"),
    [
        ("wells = 1", PROJECTS.replace("region", "x"), "'region' is missing"),
        ("wells = 1", PROJECTS.replace("0.53", "1.2"), "row 2, column 'pos'"),
        ("wells = 1", PROJECTS.replace("P2", "P1"), "row 3, column 'name'"),
        ("wells = 1\nrsik = 'spread'", PROJECTS, "line 2, key 'rsik'"),
    ],
)
def test_bad_input_exits_2_and_names_the_place(call, tmp_path, monkeypatch, command, plan, projects, words):
    monkeypatch.chdir(tmp_path)
    status, _, err = call(command, write_case(tmp_path / "case", plan, projects=projects))
    assert (status, words in err, "Traceback" in err) == (2, True, False)


@pytest.mark.parametrize("command", ["solve", "check", "run"])
def test_an_impossible_plan_exits_3_with_the_conflict_and_a_fix(call, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    status, out, err = call(command, DATA / "2023", "--set", "min_projects.trap.Z=1")
    assert (status, "emv" in out) == (3, False)
    assert "change min_projects.trap.Z from 1 to 0" in err
    assert not list(tmp_path.iterdir())


def test_check_gives_warnings_beside_errors(call, tmp_path):
    case = write_case(tmp_path, estimates="project,quantity,mode\nghost,npv,1\n")
    assert call("check", case)[:2] == (0, f"{tmp_path.name}: 3 projects, no errors, 1 warning. A portfolio exists.\n")
    status, _, err = call("check", case, "--set", "wells=-1")
    assert (status, "ghost" in err, "key 'wells'" in err) == (2, True, True)


def test_out_writes_csv_or_xlsx_but_never_over_an_input(call, tmp_path):
    case = write_case(tmp_path / "case")
    for name, read in (("front.csv", pd.read_csv), ("front.xlsx", pd.read_excel)):
        assert call("solve", case, "--method", "oe-nsga2", "--search", "generations=3", "--out", tmp_path / name)[
            :2
        ] == (0, "")
        assert list(read(tmp_path / name)["projects"]) == ["P1", "P1; P3"]
    assert call("assess", case, "--out", case / "projects.csv")[0] == 2
    assert (case / "projects.csv").read_text() == PROJECTS


def test_init_leaves_what_the_analyst_has_changed(call, tmp_path):
    call("init", tmp_path)
    (tmp_path / "data/2023/plan.toml").write_text("wells = 5")
    (tmp_path / "notebooks/06_model.ipynb").unlink()
    assert "Wrote 1 file" in call("init", tmp_path)[1]
    assert load_case(tmp_path / "data/2023").plan.wells == 5
    assert len(list(tmp_path.glob("notebooks/*.ipynb"))) == 10
