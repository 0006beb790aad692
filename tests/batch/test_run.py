import hashlib
import json
import os
import shutil
import signal
import subprocess
import sys
import time

import nbformat
import pytest

from tests.support.cases import DATA, ROOT, shared, write_case
from tests.support.commands import QUICK_STUDY, drill, errors_in, figures_in


def own_notebook(folder, *sources):
    cells = [
        nbformat.v4.new_code_cell('case = ""\noutput = ""', metadata={"tags": ["parameters"]}),
        *map(nbformat.v4.new_code_cell, sources),
    ]
    folder.mkdir(exist_ok=True)
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), folder / "01_own.ipynb")
    return ["--notebooks", folder]


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_every_notebook_runs_on_2024_with_figures_and_no_hidden_error(tmp_path):
    done = drill("run", DATA / "2024", *QUICK_STUDY, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    notebooks = sorted(tmp_path.glob("runs/2024/*.ipynb"))
    assert len(notebooks) == 10
    for notebook in notebooks:
        assert (errors_in(notebook), figures_in(notebook) > 0) == ([], True), notebook.name
        assert "Synthetic data" in notebook.read_text(encoding="utf-8")


def test_norway_runs(tmp_path):
    only = [word for number in (1, 2, 3, 4, 5, 6, 7, 9, 10) for word in ("--only", number)]
    done = drill("run", shared("norway"), *only, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert [errors_in(notebook) for notebook in tmp_path.glob("runs/norway/*.ipynb")] == [[]] * 9


def test_a_batch_goes_on_past_failures_and_its_record_repeats_the_run(tmp_path):
    case = shutil.copytree(DATA / "2023", tmp_path / "塔北 {2023}")
    impossible, before = write_case(tmp_path / "impossible", "wells = 9"), contents(case)
    done = drill(
        "run",
        "missing",
        impossible,
        case,
        "--only",
        1,
        "--only",
        10,
        "--set",
        "wells=18",
        "--out",
        "结果 a",
        cwd=tmp_path,
    )
    assert done.returncode == 2
    assert all(
        line in done.stdout for line in ("missing: bad input", "impossible: no portfolio", "{2023}: done", "front.csv")
    )
    assert "01_expert_elicitation skipped: every chance" in done.stderr
    assert contents(case) == before

    run = tmp_path / "结果 a" / case.name
    record = json.loads((run / "run.json").read_bytes())
    assert (record["format_version"], record["plan"]["wells"], record["seed"]) == (1, 18, 0)
    assert record["inputs"]["projects.csv"] == hashlib.sha256((case / "projects.csv").read_bytes()).hexdigest()
    case.rename(tmp_path / "gone")
    assert drill("run", run / "run.json", cwd=tmp_path).returncode == 0
    for name in ("front.csv", "report.html"):
        assert (tmp_path / "runs" / case.name / name).read_bytes() == (run / name).read_bytes()

    (run / "inputs" / case.name / "plan.toml").write_text("wells = 3")
    assert "changed or gone" in drill("run", run / "run.json", cwd=tmp_path).stderr
    (run / "run.json").write_text(json.dumps(record | {"format_version": 2}))
    assert "later release" in drill("run", run / "run.json", cwd=tmp_path).stderr


def test_a_failed_run_keeps_earlier_results_and_the_failed_notebook(tmp_path):
    case, run = write_case(tmp_path / "case"), tmp_path / "runs/case"
    assert drill("run", case, *own_notebook(tmp_path / "own", "1"), cwd=tmp_path).returncode == 0
    (run / "my notes.txt").write_text("keep")
    before = contents(run)
    done = drill("run", case, *own_notebook(tmp_path / "own", "1 / 0"), cwd=tmp_path)
    assert (done.returncode, "01_own.ipynb failed: ZeroDivisionError" in done.stderr) == (1, True)
    assert contents(run) == before
    assert errors_in(tmp_path / "runs/case.failed/01_own.ipynb") == ["ZeroDivisionError"]
    assert drill("run", case, *own_notebook(tmp_path / "own", "2"), cwd=tmp_path).returncode == 0
    assert [path.name for path in run.parent.iterdir()] == ["case"]
    assert (run / "my notes.txt").read_text() == "keep"


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_keeps_earlier_results(tmp_path, stop):
    case, started = write_case(tmp_path / "case"), tmp_path / "started"
    assert drill("run", case, *own_notebook(tmp_path / "own", "1"), cwd=tmp_path).returncode == 0
    before = contents(tmp_path / "runs/case")
    slow = own_notebook(tmp_path / "own", f"import time\nopen({str(started)!r}, 'w').close()\ntime.sleep(100)")
    with subprocess.Popen(
        [sys.executable, "-m", "drill_utils", "run", case, case, *slow], cwd=tmp_path, stdout=subprocess.PIPE, text=True
    ) as process:
        while not started.exists() and process.poll() is None:
            time.sleep(0.1)
        process.send_signal(stop)
        summary = process.communicate()[0]
    assert (process.returncode, "interrupted" in summary, "not started" in summary) == (130, True, True)
    assert contents(tmp_path / "runs/case") == before
    assert (tmp_path / "runs/case.failed/01_own.ipynb").exists()


def test_folders_that_are_not_runs_are_never_replaced(tmp_path):
    case, other = write_case(tmp_path / "case"), write_case(tmp_path / "elsewhere/case")
    for out, words in ((tmp_path, "own input"), (other.parent, "not an earlier run")):
        done = drill("run", case, "--out", out)
        assert (done.returncode, words in done.stderr) == (2, True)
    assert "Did you mean 'seeds'" in drill("run", case, "--parameter", "seedz=1", cwd=tmp_path).stderr


def test_an_exception_hidden_in_a_widget_is_found(tmp_path):
    hiding = own_notebook(tmp_path / "own", "import ipywidgets\nout = ipywidgets.Output()\nwith out:\n    1 / 0")
    assert drill("run", write_case(tmp_path / "case"), *hiding, cwd=tmp_path).returncode == 0
    assert errors_in(tmp_path / "runs/case/01_own.ipynb") == ["ZeroDivisionError"]


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_are_committed_clean(path):
    notebook = nbformat.read(path, 4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert notebook.metadata.kernelspec.name == "python3"
    assert [cell.metadata.get("tags", []) for cell in code] == [["parameters"]] + [[]] * (len(code) - 1)
    assert not any(cell.outputs or cell.execution_count or "._" in cell.source for cell in code)
