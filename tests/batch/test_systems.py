"""What Windows and macOS do differently, forced here. test_run.py has the kernels."""

import errno
import os
from pathlib import Path

import pytest

from drill_utils import load_case
from drill_utils.case.saving import save_case
from tests.support.cases import PROJECTS, write_case
from tests.support.commands import call, contents, listing

RUNS, X = Path("runs"), Path("runs/X")
LITTER = (".DS_Store", "._projects.csv", "Thumbs.db", "desktop.ini")


def browse(folder):
    """Leave what Finder and Explorer would, in the folder and all below it."""
    for each in [folder, *filter(Path.is_dir, folder.rglob("*"))]:
        for name in LITTER:
            (each / name).write_bytes(b"\0\5\26\7")


def refuse(*_):
    raise PermissionError(errno.EACCES, "Access is denied")


@pytest.fixture
def ignoring_case(tmp_path, monkeypatch):
    """Let any spelling find a file that is named in lower case, as on macOS."""
    stat = os.stat

    def any_spelling(path, **options):
        if isinstance(path, Path | str) and Path(path).is_relative_to(tmp_path):
            path = tmp_path / str(Path(path).relative_to(tmp_path)).lower()
        return stat(path, **options)

    monkeypatch.setattr(os, "stat", any_spelling)


@pytest.mark.parametrize("out", ["case/Projects.CSV", "CASE/new/../projects.csv"])
def test_another_spelling_of_the_input_is_never_written(tmp_path, ignoring_case, out):
    case = write_case(tmp_path / "case")
    for source in (case, case / "projects.csv"):
        status, _, err = call("assess", source, "--out", tmp_path / out)
        assert (status, "own input" in err) == (2, True)
    with pytest.raises(ValueError, match="own input"):
        save_case(load_case(case, {"wells": 2}), tmp_path / "Case")
    assert (case / "projects.csv").read_text(encoding="utf-8") == PROJECTS


def test_cases_that_differ_only_in_letter_case_get_a_folder_each(run, case, tmp_path):
    run(case, write_case(tmp_path / "other/x", "wells = 2"))
    assert listing(RUNS) == ["X", "x-2"]


def test_a_scenario_that_was_browsed_can_be_saved_again(case, tmp_path):
    folder = tmp_path / "scenario"
    save_case(load_case(case), folder)
    browse(folder)
    save_case(load_case(case, {"wells": 2}), folder)
    saved = load_case(folder)
    assert (saved.plan.wells, saved.notes) == (2, ())


def test_browsing_a_runs_folders_changes_nothing(run, case):
    def fail():
        raise RuntimeError

    X.mkdir(parents=True)
    browse(X)
    assert run(case)[0] == 0
    run(case, meanwhile=fail)
    browse(RUNS)
    assert run(case)[0] == 0
    assert [path.name for path in RUNS.iterdir() if path.is_dir()] == ["X"]
    assert not list(X.glob("kept*"))


def test_a_new_folder_that_cannot_be_renamed_is_copied(run, case, monkeypatch):
    rename = Path.rename

    def unless_a_draft(path, target):
        return refuse() if ".draft-" in path.name else rename(path, target)

    monkeypatch.setattr(Path, "rename", unless_a_draft)
    monkeypatch.setattr("drill_utils.files._SECONDS_BETWEEN_TRIES", (0, 0))
    assert run(case)[0] == run(case, "--set", "wells=2")[0] == 0
    assert listing(RUNS) == ["X"]
    assert "wells = 2" in (X / "report.html").read_text(encoding="utf-8")
    assert load_case(X / "inputs/X").plan.wells == 2


def test_a_scenario_is_saved_again_while_excel_holds_its_table(case, monkeypatch):
    folder, replace = case.with_name("scenario"), os.replace
    save_case(load_case(case), folder)

    def unless_a_table(source, target):
        return refuse() if target.suffix == ".csv" else replace(source, target)

    monkeypatch.setattr(os, "replace", unless_a_table)
    save_case(load_case(case, {"wells": 2}), folder)
    assert b"wells = 2" in contents(folder)["plan.toml"]
