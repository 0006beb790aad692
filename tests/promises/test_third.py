"""Programs written against the third release keep working, and what it stored opens and repeats."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from drill_utils import method, views
from drill_utils.batch.run_record import request_to_repeat
from tests.promises import third_program as program
from tests.promises.corrections import answers_of
from tests.promises.program import columns
from tests.promises.second_program import arguments_of
from tests.promises.test_released import assert_same
from tests.support.notebooks import without_kernels
from tests.support.commands import call, contents, errors_in

THIRD = Path(__file__).parent / "third"
YEARS = THIRD / "cases/years"
ANSWERS = answers_of("third")
STRESSED = ANSWERS.pop("stressed")
SIGNATURES = [
    pytest.param(home, name, arguments, id=name)
    for home, file in ((views, "views.json"), (method, "method.json"))
    for name, arguments in json.loads((THIRD / file).read_bytes()).items()
]


@pytest.mark.usefixtures("blank_pictures")
def test_a_program_that_uses_the_added_names_and_flags_gets_the_same_answers(tmp_path):
    found = program.python_answers(YEARS) | program.command_answers(call, YEARS, tmp_path)
    assert list(found) == list(ANSWERS)
    for name, answer in ANSWERS.items():
        assert_same(found[name], answer, name)


@pytest.mark.parametrize(("home", "name", "then"), SIGNATURES)
def test_a_public_name_keeps_its_arguments_and_needs_no_new_one(home, name, then):
    assert home is method or name in views.__all__
    if then is None:  # A constant.
        assert len(getattr(home, name)) == 3
        return
    now = arguments_of(getattr(home, name))
    assert len(now) >= len(then)
    for (argument, kind, default), kept in zip(then, now, strict=False):
        assert kept[:2] == [argument, kind]
        assert default in (None, kept[2])
    assert all(default is not None for *_, default in now[len(then) :])


@without_kernels()
def test_its_notebooks_repeat_a_stored_run_of_several_years_in_place_and_lose_nothing(tmp_path):
    run = shutil.copytree(THIRD / "results/years", tmp_path / "years")
    before = contents(run)
    every = [word for number in range(1, 14) for word in ("--only", number)]
    study = ("--parameter", "seeds=2", "--parameter", "generations=4", "--parameter", "population=12")
    options = ("--notebooks", THIRD / "notebooks", "--out", tmp_path, "--parameter", "time_limit=600")
    status, _, err = call("run", run / "run.json", *options, *every, *study)
    assert status == 0, err
    (repeat,) = {path.parent for path in tmp_path.rglob("13_*.ipynb")}
    notebooks = sorted(repeat.glob("*.ipynb"))
    assert [notebook.name[:2] for notebook in notebooks] == ["06", "07", "08", "09", "10", "11", "13"]
    assert [errors_in(notebook) for notebook in notebooks] == [[]] * len(notebooks)
    now, then = (pd.read_csv(place / "front.csv") for place in (repeat, THIRD / "results/years"))
    assert_same(columns(now), columns(then), "front")
    assert before["inputs/years/projects.csv"] in contents(tmp_path).values()


@pytest.mark.usefixtures("blank_pictures")
@without_kernels()
def test_its_other_notebooks_run_on_a_case_with_estimates_and_past_wells(tmp_path):
    case = THIRD.parent / "released/cases/small"
    chosen = [word for number in (1, 2, 3, 4, 5, 12) for word in ("--only", number)]
    status, _, err = call("run", case, "--notebooks", THIRD / "notebooks", *chosen, "--out", tmp_path)
    assert status == 0, err
    assert [errors_in(notebook) for notebook in tmp_path.glob("small/*.ipynb")] == [[]] * 6


@pytest.mark.usefixtures("blank_pictures")
def test_a_stored_run_with_a_record_and_what_ifs_repeats_with_its_whole_plan(tmp_path):
    stored = THIRD / "results/stressed/run.json"
    status, _, err = call("report", stored, "--out", tmp_path, "--time-limit", 600)
    assert status == 0, err
    then, now = (json.loads(path.read_bytes()) for path in (stored, tmp_path / "stressed/run.json"))
    assert list(now)[: len(then)] == list(then)
    assert {key: now["plan"][key] for key in then["plan"]} == then["plan"]
    assert now["plan"]["appetite"]["weight"] == 0.5
    assert_same(columns(pd.read_csv(tmp_path / "stressed/front.csv")), STRESSED, "front")
    (why,) = (line for line in err.splitlines() if "0.2.0" in line)
    assert "no longer scale the cost of the well" in why
    assert ". " not in why


def test_a_run_keeps_its_weight_even_if_only_its_original_list_is_left(tmp_path):
    case = shutil.copytree(THIRD / "cases/stressed", tmp_path / "stressed")
    record = json.loads((THIRD / "results/stressed/run.json").read_bytes())
    (tmp_path / "run.json").write_bytes(json.dumps(record | {"source": str(case)}).encode())
    assert request_to_repeat(tmp_path / "run.json").overrides["appetite.weight"] == 0.5
