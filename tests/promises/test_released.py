"""Programs written against the first release keep working, and what it stored opens and repeats."""

import json
import os
import shutil
from pathlib import Path

import pandas as pd
import pytest

from drill_utils import load_case
from tests.promises import program
from tests.support.notebooks import without_kernels
from tests.support.commands import call, contents, errors_in, figures_in, own_notebooks, table_from

pytestmark = pytest.mark.usefixtures("blank_pictures")

RELEASED = Path(__file__).parent / "released"
SMALL = RELEASED / "cases/small"
ANSWERS = json.loads((RELEASED / "answers.json").read_bytes())


def assert_same(now, then, place, size=0.0):
    """New columns may follow the old ones. A derived number may move in its last digits, far below sampling error."""
    if isinstance(then, dict):
        assert list(now)[: len(then)] == list(then), place
        for key in then:
            assert_same(now[key], then[key], f"{place}, {key}")
    elif isinstance(then, list):
        size = max((abs(value) for value in then if isinstance(value, float)), default=0.0)
        for pair in zip(now, then, strict=True):
            assert_same(*pair, place, size)
    elif isinstance(then, float):
        assert now == pytest.approx(then, abs=1e-5 * max(size, abs(then)) + 1e-9), place
    else:
        assert now == then, place


def assert_same_front(table, path):
    assert_same(program.columns(table), program.columns(pd.read_csv(path)), path.name)


def test_a_program_that_uses_the_whole_reference_gets_the_same_answers(tmp_path):
    found = program.python_answers(SMALL) | program.command_answers(call, SMALL, tmp_path)
    found["outcomes"] = {name: found["outcomes"][name] for name in ANSWERS["outcomes"]}  # A dict, not a table.
    assert list(found) == list(ANSWERS)
    for name, answer in ANSWERS.items():
        assert_same(found[name], answer, name)
    assert {"notebooks/10_application_2024.ipynb", "data/template.xlsx"} <= set(contents(tmp_path / "work"))


@pytest.mark.skipif(os.name != "posix", reason="elsewhere Jupyter is a child process")
def test_lab_hands_its_options_to_jupyter(monkeypatch):
    def replace_process(_, command):
        raise SystemExit(command)

    monkeypatch.setattr(os, "execv", replace_process)
    with pytest.raises(SystemExit) as started:
        call("lab", RELEASED, "--port=8890")
    assert {"jupyterlab", f"--ServerApp.root_dir={RELEASED}", "--port=8890"} <= set(started.value.code)


@pytest.mark.parametrize("name", ["small", "book.xlsx", "small-scenario"])
def test_a_stored_case_keeps_its_front(name):
    assert load_case(RELEASED / "cases" / name).notes == ()
    assert_same_front(table_from("solve", RELEASED / "cases" / name), RELEASED / f"fronts/{Path(name).stem}.csv")


@without_kernels()
def test_its_ten_notebooks_repeat_a_stored_run_in_place_and_lose_nothing(tmp_path):
    run = shutil.copytree(RELEASED / "results/small", tmp_path / "small")
    before = contents(run)
    options = ("--notebooks", RELEASED / "notebooks", "--out", tmp_path, "--parameter", "time_limit=600")
    status, out, err = call("run", run / "run.json", *options)
    assert status == 0, err
    repeat = Path(out.splitlines()[2].strip()).parent
    notebooks = sorted(repeat.glob("*.ipynb"))
    assert [(errors_in(notebook), figures_in(notebook) > 0) for notebook in notebooks] == [([], True)] * 10
    assert_same_front(pd.read_csv(repeat / "front.csv"), RELEASED / "results/small/front.csv")
    assert {before["front.csv"], before["run.json"]} <= set(contents(tmp_path).values())
    then, now = json.loads(before["run.json"]), json.loads((repeat / "run.json").read_bytes())
    assert list(now)[: len(then)] == list(then)


@without_kernels()
def test_a_stored_run_of_a_workbook_repeats(tmp_path):
    source = "import drill_utils as d\nd.solve(d.load_case(case)).table.to_csv('front.csv', index=False)"
    own = own_notebooks(tmp_path / "own", {"10_front": source})
    status, _, err = call("run", RELEASED / "results/book/run.json", *own, "--out", tmp_path, "--only", 10)
    assert status == 0, err
    assert_same_front(pd.read_csv(tmp_path / "book/front.csv"), RELEASED / "results/book/front.csv")


@without_kernels()
def test_outputs_that_it_recorded_without_a_hash_are_kept(tmp_path):
    run = shutil.copytree(RELEASED / "results/small", tmp_path / "small")
    before = contents(run)
    assert call("run", SMALL, *own_notebooks(tmp_path / "own", {"01_none": ""}), "--out", tmp_path)[0] == 0
    assert [contents(kept) for kept in run.glob("kept-*")] == [
        {name: before[name] for name in ("front.csv", "run.json")}
    ]
