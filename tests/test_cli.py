import io
from functools import partial

import pandas as pd
import pytest

from drill_utils import InputError, assess, load_case, solve
from drill_utils.cores import jobs
from drill_utils.views import fonts
from tests.support.cases import DATA, PROJECTS, ROOT, write_case
from tests.support.commands import call, own_notebooks, table_from


def test_solve_prints_the_front_table_at_full_precision():
    out = call("solve", DATA / "2023", "--set", "wells=18", "--seed", 1)[1]
    table = solve(load_case(DATA / "2023", {"wells": 18}), seed=1).table
    printed = pd.read_csv(
        io.StringIO(out), converters=dict.fromkeys(table.select_dtypes(float), float)
    )
    assert list(printed.columns[:5]) == [
        "portfolio",
        "emv",
        "risk",
        "proved",
        "projects",
    ]
    pd.testing.assert_frame_equal(
        printed.fillna(""), table, check_exact=True, check_dtype=False
    )


def test_assess_prints_the_table_and_says_that_it_is_synthetic():
    status, out, err = call("assess", DATA / "2024", "--seed", 3)
    assert (status, "Synthetic" in err) == (0, True)
    assert list(pd.read_csv(io.StringIO(out))["pos"]) == pytest.approx(
        assess(load_case(DATA / "2024"), seed=3).table["pos"], rel=1e-14
    )


@pytest.mark.parametrize("command", ["solve", "assess", "check", "run"])
@pytest.mark.parametrize(
    ("plan", "projects", "words"),
    [
        ("wells = 1", PROJECTS.replace("cost", "x"), "'cost' is missing"),
        ("wells = 1", PROJECTS.replace("0.53", "1.2"), "row 2, column 'pos'"),
        ("wells = 1", PROJECTS.replace("P2", "P1"), "row 3, column 'name'"),
        ("wells = 1\nrsik = 'spread'", PROJECTS, "line 2, key 'rsik'"),
    ],
)
def test_bad_input_exits_2_and_names_the_place(
    tmp_path, monkeypatch, command, plan, projects, words
):
    monkeypatch.chdir(tmp_path)
    status, _, err = call(
        command, write_case(tmp_path / "case", plan, projects=projects)
    )
    assert (status, words in err, "Traceback" in err) == (2, True, False)


@pytest.mark.parametrize("command", ["solve", "check", "run", "report"])
def test_an_impossible_plan_exits_3_with_the_conflict_and_a_fix(
    tmp_path, monkeypatch, command
):
    monkeypatch.chdir(tmp_path)
    status, out, err = call(command, DATA / "2023", "--set", "min_projects.trap.Z=1")
    assert (status, "emv" in out) == (3, False)
    assert "change min_projects.trap.Z from 1 to 0" in err
    assert not list(tmp_path.iterdir())


def test_check_gives_warnings_beside_errors(tmp_path):
    case = write_case(tmp_path, estimates="project,quantity,mode\nghost,npv,1\n")
    status, out, _ = call("check", case)
    assert (status, out.splitlines()[-1]) == (
        0,
        f"{tmp_path.name}: 3 projects, no errors, 1 warning, 0 notes. A portfolio exists.",
    )
    status, _, err = call("check", case, "--set", "wells=-1")
    assert (status, "ghost" in err, "key 'wells'" in err) == (2, True, True)


def test_out_writes_csv_or_xlsx_but_never_over_an_input(tmp_path):
    case = write_case(tmp_path / "case")
    for name, read in (
        ("front.csv", pd.read_csv),
        ("front.xlsx", partial(pd.read_excel, engine="openpyxl")),
    ):
        assert call(
            "solve",
            case,
            "--method",
            "oe-nsga2",
            "--search",
            "generations=3",
            "--out",
            tmp_path / name,
        )[:2] == (0, "")
        assert list(read(tmp_path / name)["projects"]) == ["P1", "P1; P3"]
    assert call("assess", case, "--out", case / "projects.csv")[0] == 2
    assert (case / "projects.csv").read_text(encoding="utf-8") == PROJECTS


def test_init_leaves_what_the_analyst_has_changed(tmp_path):
    call("init", tmp_path)
    (tmp_path / "data/2023/plan.toml").write_text("wells = 5", encoding="utf-8")
    (tmp_path / "notebooks/06_model.ipynb").unlink()
    assert "Wrote 1 file" in call("init", tmp_path)[1]
    assert load_case(tmp_path / "data/2023").plan.wells == 5
    assert len(list(tmp_path.glob("notebooks/*.ipynb"))) == len(
        list(ROOT.glob("notebooks/*.ipynb"))
    )


def test_the_plain_list_gives_one_front_as_csv_and_as_a_workbook(tmp_path):
    call("init", tmp_path)
    as_csv, as_workbook = (
        table_from(
            "solve", tmp_path / f"data/prospects.{ending}", "--set", "budget.total=300"
        )
        for ending in ("csv", "xlsx")
    )
    pd.testing.assert_frame_equal(as_csv, as_workbook)
    assert len(as_csv) > 1
    assert as_csv["cost"].max() <= 300


def test_check_prints_the_account_of_the_list(tmp_path):
    (tmp_path / "my list.csv").write_text(
        "Prospect,Pg,Dry-hole cost,NPV10,Operator\nAlder,40%,10,90,Acme\n",
        encoding="utf-8",
    )
    status, out, _ = call("check", tmp_path / "my list.csv")
    assert status == 0
    assert '"Pg": the chance of success' in out
    assert '"Operator": not used' in out
    assert "0.4 × 90 − 0.6 × 10 = 30" in out


@pytest.mark.parametrize("command", ["solve", "sequence", "assess", "check"])
def test_every_command_asks_the_open_questions(tmp_path, command):
    (tmp_path / "my list.csv").write_text(
        "Prospect,Pg,Cost,NPV,Promised\nAlder,40%,10,90,Y\nBirch,30%,10,90,N\n",
        encoding="utf-8",
    )
    status, _, err = call(command, tmp_path / "my list.csv")
    assert (status, "columns.mandatory=Promised" in err) == (0, True)


def test_solve_says_which_portfolio_it_recommends():
    _, out, err = call("solve", DATA / "2023")
    (row,) = pd.read_csv(io.StringIO(out)).query("recommended").itertuples()
    assert (
        f"Recommended: portfolio {row.portfolio}, which drills {row.projects.replace(';', ',')}."
        in err
    )
    assert f"EMV {row.emv:,.0f}" in err


def test_solve_states_the_rule_and_the_gap_after_the_warnings(tmp_path):
    projects = "name,pos,cost,npv,Operator\nA,0.85,10,1000,Acme\n"
    case = write_case(tmp_path, "risk = 'downside'", projects=projects)
    settings = ("appetite.weight=0.25", "budget.total=200,300,400")
    err = call("solve", case, *(f"--set={each}" for each in settings))[2]
    openings = [line.split()[0] for line in err.splitlines()]
    assert openings[:3] == ["Warning:", "Case", "Searching"]
    for words in (
        "EMV counts for 75% of the choice and the downside for 25%",
        "from 0% to 98%",
        "No other choice within this budget does better",
    ):
        assert words in err


def test_solve_names_a_rival_that_is_too_close_to_call(tmp_path):
    projects = "name,pos,cost,npv\nA,0.5,10,100\nB,0.95,10,30\n"
    case = write_case(tmp_path, "risk = 'downside'\nwells = 1", projects=projects)
    # A has EMV 45 and downside -10; B has 28 and about 10. They tie at 17 / 37.
    err = call("solve", case, "--set", f"appetite.weight={17 / 37}")[2]
    assert "Too close to call: portfolio" in err


def test_sequence_gives_the_worth_of_the_right_to_stop(tmp_path):
    projects = "name,play,pos,npv,cost\nA,Sand,0.3,100,30\nB,Sand,0.3,100,30\n"
    case = write_case(
        tmp_path / "case", "wells = 2\n[plays.Sand]\nchance = 0.5", projects=projects
    )
    table = table_from("sequence", case)
    assert list(table.columns[:4]) == [
        "play",
        "first",
        "emv_at_once",
        "emv_in_sequence",
    ]
    assert list(table.iloc[0, :4]) == [
        "Sand",
        "A",
        pytest.approx(18),
        pytest.approx(23.4),
    ]
    assert call("sequence", case, "--portfolio", 1, "--out", tmp_path / "order.csv")[
        :2
    ] == (0, "")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "order.csv"), table)
    assert list(
        table_from("sequence", case, "--portfolio", "B", "--set", "wells=1")["first"]
    ) == ["B"]
    status, _, err = call("sequence", case, "--portfolio", 7)
    assert (status, "portfolio 7 is not on the" in err) == (2, True)


def test_a_run_says_the_notes_and_which_font_to_install(tmp_path, monkeypatch):
    monkeypatch.setattr(fonts, "font_families", lambda: ["DejaVu Sans"])
    (tmp_path / "list.csv").write_text(
        "Prospect,Pg,cost,NPV10\n塔北,40%,10,90\n", encoding="utf-8"
    )
    own = own_notebooks(tmp_path / "own", {"12_look_back": ""})
    status, _, err = call(
        "run", tmp_path / "list.csv", *own, "--out", tmp_path / "runs"
    )
    assert (
        status,
        "no plan" in err,
        "Install Noto Sans CJK" in err,
        "12_look_back skipped" in err,
    ) == (0, True, True, True)


def test_a_number_of_cores_must_be_one_or_more(monkeypatch):
    with pytest.raises(SystemExit, match="2"):
        call("check", DATA / "2023", "--jobs", 0)
    monkeypatch.setenv("DRILL_JOBS", "many")
    with pytest.raises(InputError, match="DRILL_JOBS=many"):
        jobs()
