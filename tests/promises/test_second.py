"""Programs written against the second release keep working, and what it stored opens and repeats."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from drill_utils import assess, load_case, method, views
from tests.promises import second_program as program
from tests.promises.corrections import answers_of
from tests.promises.test_released import assert_same
from tests.support.notebooks import without_kernels
from tests.support.commands import call, contents, errors_in

pytestmark = pytest.mark.usefixtures("blank_pictures")

SECOND = Path(__file__).parent / "second"
RULES = SECOND / "cases/rules"
ANSWERS = answers_of("second")
SIGNATURES = [
    pytest.param(home, name, arguments, id=name)
    for home, file in ((views, "views.json"), (method, "method.json"))
    for name, arguments in json.loads((SECOND / file).read_bytes()).items()
]


def assert_same_front(folder, name):
    now, then = (pd.read_csv(place / name / "front.csv") for place in (folder, SECOND / "results"))
    assert_same(program.front_columns(now), program.front_columns(then), name)


def test_a_program_that_uses_the_added_names_and_flags_gets_the_same_answers(tmp_path):
    found = program.python_answers(RULES) | program.command_answers(call, RULES, tmp_path)
    found["outcomes"] = {name: found["outcomes"][name] for name in ANSWERS["outcomes"]}  # A dict, not a table.
    assert list(found) == list(ANSWERS)
    for name, answer in ANSWERS.items():
        assert_same(found[name], answer, name)


@pytest.mark.parametrize(("home", "name", "then"), SIGNATURES)
def test_a_public_name_keeps_its_arguments_and_needs_no_new_one(home, name, then):
    assert home is method or name in views.__all__
    if then is None:  # A constant.
        assert len(getattr(home, name)) == 3
        return
    now = program.arguments_of(getattr(home, name))
    assert len(now) >= len(then)
    for (argument, kind, default), kept in zip(then, now, strict=False):
        assert kept[:2] == [argument, kind]
        assert default in (None, kept[2])
    assert all(default is not None for *_, default in now[len(then) :])


def test_a_bare_list_keeps_the_mean_of_every_project():
    table = assess(load_case(SECOND / "cases/list.csv")).table
    assert list(table["emv"]) == pytest.approx([73.5, 47.44, 142, 102.52, 22.1, 22.2])


def test_a_stored_run_of_a_bare_list_repeats_with_its_front_and_says_that_the_version_differs(tmp_path):
    status, _, err = call("report", SECOND / "results/list/run.json", "--out", tmp_path, "--time-limit", 600)
    assert status == 0, err
    assert "0.1.0" in err
    assert_same_front(tmp_path, "list")


@without_kernels()
def test_its_notebooks_repeat_a_stored_run_in_place_and_lose_nothing(tmp_path):
    run = shutil.copytree(SECOND / "results/rules", tmp_path / "rules")
    before = contents(run)
    every = [word for number in range(1, 13) for word in ("--only", number)]
    study = ("--parameter", "seeds=2", "--parameter", "generations=4", "--parameter", "population=12")
    options = ("--notebooks", SECOND / "notebooks", "--out", tmp_path, "--parameter", "time_limit=600")
    status, _, err = call("run", run / "run.json", *options, *every, *study)
    assert status == 0, err
    (repeat,) = {path.parent for path in tmp_path.rglob("10_*.ipynb")}
    notebooks = sorted(repeat.glob("*.ipynb"))
    assert [notebook.name[:2] for notebook in notebooks] == [f"{number:02}" for number in range(1, 12)]
    assert [errors_in(notebook) for notebook in notebooks] == [[]] * len(notebooks)
    assert_same(program.front_columns(pd.read_csv(repeat / "front.csv")), ANSWERS["front"], "front")
    assert before["inputs/rules/projects.csv"] in contents(tmp_path).values()
    then, now = json.loads(before["run.json"]), json.loads((repeat / "run.json").read_bytes())
    assert list(now)[: len(then)] == list(then)


@without_kernels()
def test_its_last_notebook_runs_on_a_case_with_past_wells(tmp_path):
    case = SECOND.parent / "released/cases/small"
    status, _, err = call("run", case, "--notebooks", SECOND / "notebooks", "--only", 12, "--out", tmp_path)
    assert status == 0, err
    assert errors_in(tmp_path / "small/12_look_back.ipynb") == []
