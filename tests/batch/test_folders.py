"""A run deletes or overwrites only a file that an earlier run wrote, and that is unchanged since."""

import errno
import json
import os
import shutil
import tempfile
import threading
import time
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drill_utils import load_case
from drill_utils.batch.folders import Destination
from drill_utils.batch.run_record import Request, record_of
from drill_utils.case.saving import place_to_save, save_case
from drill_utils.files import draft_folder
from tests.support.cases import PROJECTS, write_case
from tests.support.commands import contents, listing
from tests.support.properties import random_cases

RUNS, X = Path("runs"), Path("runs/X")
RESULTS = [
    "01_first.ipynb",
    "10_results.ipynb",
    "figures",
    "inputs",
    "portfolios.xlsx",
    "report.html",
    "run.json",
]
needs_links = pytest.mark.skipif(os.name != "posix", reason="makes symbolic links")


def fail():
    raise RuntimeError("stopped")


def write(path, text="mine"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode())


def publish(case, out, files):
    destination = Destination(
        out, case, record_of(case, Request(case.path)) | {"complete": True}, print
    )
    folder = destination.choose(set())
    with draft_folder(folder) as draft:
        save_case(case, draft / "inputs" / case.name)
        for name, text in files.items():
            write(draft / name, text)
        return destination.publish(draft, folder)


def test_a_run_replaces_its_earlier_results_and_leaves_nothing_else(run, case):
    assert run(case)[0] == run(case, "--set", "wells=2")[0] == 0
    assert (listing(RUNS), listing(X)) == (["X"], RESULTS)
    assert "wells = 2" in (X / "report.html").read_text(encoding="utf-8")


def test_added_files_stay_where_they_are_at_any_depth(run, case):
    run(case)
    own = [
        "notes.txt",
        "figures/mine.png",
        "inputs/X/notes.txt",
        "inputs/X-scenario/plan.toml",
        "a/b/.c",
    ]
    for name in own:
        write(X / name)
    (X / "empty").mkdir()
    run(case, meanwhile=lambda: write(X / "late.txt"))
    assert [(X / name).read_text(encoding="utf-8") for name in (*own, "late.txt")] == [
        "mine"
    ] * 6
    assert (X / "empty").is_dir()
    assert not list(X.glob("kept*"))


@pytest.mark.parametrize("name", ["portfolios.xlsx", "figures/front.png", "run.json"])
def test_an_edited_output_is_set_aside_and_pointed_out(run, case, name):
    run(case)
    write(X / name, edited := (X / name).read_text(encoding="utf-8") + " ")
    err = run(case)[2]
    (kept,) = X.glob("kept-*")
    assert (contents(kept), str(kept) in err) == ({name: edited.encode()}, True)
    write(X / "report.html")
    run(case)
    assert [contents(folder) for folder in sorted(X.glob("kept-*"))] == [
        {name: edited.encode()},
        {"report.html": b"mine"},
    ]


@pytest.mark.parametrize(
    ("name", "text"), [("plan.toml", "wells = 2"), ("outcomes.csv", "project\nP1\n")]
)
def test_a_changed_copy_of_the_case_is_kept_whole_and_apart(run, case, name, text):
    run(case)
    write(X / "inputs/X" / name, text)
    changed = contents(X / "inputs/X")
    run(case)
    assert [contents(folder) for folder in X.glob("kept-*/inputs/X")] == [changed]
    assert listing(X / "inputs/X") == ["plan.toml", "projects.csv"]


@given(st.data())
@random_cases(25)
def test_nothing_that_the_analyst_wrote_is_ever_lost(data):
    names = st.sampled_from(
        [
            "a",
            "a/b",
            "c/d/e",
            "c/d",
            "report.html",
            "inputs/X/plan.toml",
            "inputs/X/f",
            "inputs/g",
        ]
    )
    outputs = st.sampled_from([["a", "c/d/e"], ["a/b", "report.html"], ["c/d"], []])
    with tempfile.TemporaryDirectory() as root:
        case, out, own = (
            load_case(write_case(Path(root, "X"))),
            Path(root, "runs"),
            set(),
        )
        for turn in range(3):
            made = dict.fromkeys(data.draw(outputs), f"run {turn}")
            folder = publish(case, out, made)
            assert {
                name: (folder / name).read_text(encoding="utf-8") for name in made
            } == made
            assert own <= set(contents(folder).values())
            assert listing(out) == ["X"]
            for name in data.draw(st.lists(names, max_size=3, unique=True)):
                try:
                    own.discard(contents(folder).get(name))
                    write(folder / name, text := f"mine {turn} {name}")
                    own.add(text.encode())
                except OSError:
                    assert not (folder / name).is_file()


def test_running_a_runs_copy_of_the_case_leaves_it_alone(run, case):
    run(case)
    write(X / "inputs/X/notes.txt")
    before = contents(X)
    for source in (X / "inputs/X", X / "run.json"):
        status, out, _ = run(source, "--set", "wells=2")
        assert (status, "X-" in out, contents(X)) == (0, True, before)


def test_a_repeat_in_place_is_still_the_same_case(run, case):
    run(case)
    assert run(X / "run.json")[0] == run(case)[0] == 0
    assert listing(RUNS) == ["X"]


def test_another_case_of_the_same_name_gets_its_own_folder(run, case, tmp_path):
    run(case)
    before, other = contents(X), write_case(tmp_path / "other/X", "wells = 2")
    for _ in range(2):
        assert str(RUNS / "X-2") in run(other)[2]
        assert (listing(RUNS), contents(X)) == (["X", "X-2"], before)
    run(other, case, case)
    assert [
        "wells = 2" in (RUNS / name / "report.html").read_text(encoding="utf-8")
        for name in listing(RUNS)
    ] == [False, True, False]


def test_a_case_that_has_moved_is_the_same_case(run, case, tmp_path):
    run(case)
    run(shutil.move(case, tmp_path / "X"))
    assert listing(RUNS) == ["X"]


def test_a_good_run_clears_a_failed_one_unless_the_analyst_worked_in_it(run, case):
    failed = RUNS / "X.failed"
    run(case)
    before = contents(X)
    assert run(case, meanwhile=fail)[0] == 1
    assert (contents(X), (failed / "01_first.ipynb").exists()) == (before, True)
    run(case)
    assert listing(RUNS) == ["X"]

    run(case, meanwhile=fail)
    write(failed / "inputs/notes.txt")
    run(case, meanwhile=fail)
    run(case)
    assert (failed / "inputs/notes.txt").read_text(encoding="utf-8") == "mine"


def test_a_failed_runs_copy_survives_being_run(run, case):
    run(case, meanwhile=fail)
    before = contents(RUNS / "X.failed")
    assert run(RUNS / "X.failed/run.json")[0] == 0
    assert contents(RUNS / "X.failed") == before


def test_a_failed_folder_without_a_record_is_left_alone(run, case):
    write(RUNS / "X.failed/inputs/X/plan.toml")
    run(case, meanwhile=fail)
    run(case)
    assert contents(RUNS / "X.failed") == {"inputs/X/plan.toml": b"mine"}


def test_results_are_kept_when_the_folder_is_held_open(run, case, monkeypatch):
    run(case)
    before, rename, held = contents(X), Path.rename, X.resolve()

    def refuse(path, target):
        if path == held:
            raise PermissionError(errno.EACCES, "Access is denied")
        return rename(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "rename", refuse)
        status, out, err = run(case, "--set", "wells=2")
    assert (
        status,
        "close portfolios.xlsx" in err,
        str(RUNS / "X.new/report.html") in out,
    ) == (0, True, True)
    assert (contents(X), listing(RUNS / "X.new")) == (before, RESULTS)
    run(case)
    assert listing(RUNS) == ["X"]


def test_only_keeps_the_other_results_while_the_input_is_the_same(run, case):
    run(case, "--parameter", "extra=1")
    run(case, "--only", 1)
    assert listing(X) == RESULTS
    assert json.loads((X / "run.json").read_bytes())["carried_over"]["report.html"] == {
        "extra": 1
    }
    assert "(4 files) are removed" in run(case, "--only", 1, "--set", "wells=2")[2]
    assert listing(X) == ["01_first.ipynb", "inputs", "run.json"]


@needs_links
def test_links_are_kept_and_never_followed(run, case, tmp_path):
    run(case)
    outside = Path(shutil.move(X / "figures", tmp_path / "outside"))
    before = contents(outside)
    for name, place in (
        ("figures", outside),
        ("loop", X.absolute()),
        ("broken", tmp_path / "nothing"),
    ):
        (X / name).symlink_to(place)
    assert run(case, "--set", "wells=2")[0] == 0
    assert contents(outside) == before
    assert [
        path.is_symlink()
        for path in (X / "loop", X / "broken", *X.glob("kept-*/figures"))
    ] == [True] * 3


@needs_links
def test_a_results_folder_that_is_a_link_stays_one(run, case, tmp_path):
    run(case)
    X.symlink_to(shutil.move(X, tmp_path / "disk"))
    run(case, "--set", "wells=2")
    assert (
        X.is_symlink(),
        "wells = 2" in (tmp_path / "disk/report.html").read_text(encoding="utf-8"),
    ) == (True, True)


def test_runs_at_once_each_leave_whole_results(case, tmp_path):
    out, cases = (
        tmp_path / "runs",
        [load_case(case), load_case(write_case(tmp_path / "other/X", "wells = 2"))],
    )
    write(publish(cases[0], out, {}) / "notes.txt")
    threads = [
        threading.Thread(
            target=publish,
            args=(cases[number % 2], out, dict.fromkeys("abc", str(number))),
        )
        for number in range(6)
    ]
    for action in (threading.Thread.start, threading.Thread.join):
        list(map(action, threads))
    assert (listing(out), (out / "X/notes.txt").read_text(encoding="utf-8")) == (
        ["X", "X-2"],
        "mine",
    )
    for parity, name in enumerate(listing(out)):
        (number,) = {(out / name / file).read_text(encoding="utf-8") for file in "abc"}
        assert int(number) % 2 == parity


def test_a_lock_left_by_a_killed_run_is_broken(run, case):
    (RUNS / ".drill-lock").mkdir(parents=True)
    os.utime(RUNS / ".drill-lock", (0, time.time() - 3600))
    assert (run(case)[0], listing(RUNS)) == (0, ["X"])


def test_folders_that_are_not_runs_are_never_replaced(run, case, tmp_path):
    write(tmp_path / "elsewhere/X/notes.txt")
    for out, words in (
        (case.parent, "own input"),
        (tmp_path / "elsewhere", "not an earlier run"),
    ):
        status, _, err = run(case, "--out", out)
        assert (status, words in err) == (2, True)
    assert (case / "projects.csv").read_text(encoding="utf-8") == PROJECTS


def test_the_place_to_save_is_never_inside_a_run(run, case, tmp_path):
    suggested = []

    def suggest():
        suggested.append(
            place_to_save(load_case(next(RUNS.glob("*/inputs/X"))), "-scenario")
        )

    run(case, meanwhile=suggest)
    suggest()
    shutil.rmtree(case)
    suggest()
    assert suggested == [tmp_path / "data/X-scenario"] * 2 + [
        tmp_path / "runs/scenarios/X-scenario"
    ]
