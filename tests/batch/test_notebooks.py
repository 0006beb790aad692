"""Which parameters an analyst's notebook has, and what it is told."""

from pathlib import Path

import nbformat
import pytest

from tests.support.commands import call, errors_in, figures_in, own_notebooks
from tests.support.notebooks import without_kernels

TELL = "from pathlib import Path\nPath('told').write_bytes(case.encode())"


@pytest.fixture(autouse=True)
def _in_a_new_folder_without_kernels(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with without_kernels():
        yield


def notebook_with(parameters, folder="own", tags=("parameters",)):
    options = own_notebooks(Path(folder), {"01_own": TELL})
    path = Path(folder, "01_own.ipynb")
    notebook = nbformat.read(path, 4)
    notebook.cells[0].update(source=parameters, metadata={"tags": list(tags)})
    nbformat.write(notebook, path)
    return options


@pytest.mark.parametrize(
    "parameters",
    [
        'import os\ncase = os.getenv("CASE", default="data/2023")',
        'case = "data/2023"  # or case = "data/2024"',
        'case: str = "data/2023"',
        'case, year = "data/2023", 2023',
        'earlier = case = "data/2023"',
        '%config InlineBackend.figure_format = "png"\ncase = "data/2023"',
    ],
)
def test_a_notebook_is_told_its_case_however_it_sets_its_own(case, parameters):
    status, _, err = call("run", case, *notebook_with(parameters))
    assert (status, "Warning" in err) == (0, False), err
    assert Path("runs/X/told").read_bytes() == b"inputs/X"


def test_a_folder_of_notebooks_may_have_braces_in_its_name(case):
    assert call("run", case, *notebook_with('case = ""', "nb{x}"))[0] == 0


def test_a_notebook_that_cannot_be_told_its_case_is_pointed_out(case):
    status, _, err = call("run", case, *notebook_with('case = "other"', tags=()))
    assert (status, "01_own.ipynb is not told which case" in err) == (0, True)


def test_parameters_that_are_not_python_are_refused_before_any_work(case):
    status, _, err = call("run", case, *notebook_with('year = 1\ncase = "data'))
    assert (status, "01_own.ipynb" in err, "line 2" in err) == (2, True, True)
    assert not Path("runs").exists()


def test_figures_warnings_and_hidden_errors_still_show_without_a_kernel(case):
    sources = {
        "01_draws": "import matplotlib.pyplot as plt\nplt.plot([1, 2]);",
        "02_warns": "import numpy\nnumpy.ones(1) / 0",
        "03_hides": "import ipywidgets\nwith ipywidgets.Output():\n    1 / 0",
        "04_fails": "{}['key']",
    }
    status, _, err = call("run", case, *own_notebooks(Path("own"), sources))
    assert (status, "04_fails.ipynb failed: KeyError" in err) == (1, True)
    executed = sorted(Path("runs/X.failed").glob("*.ipynb"))
    assert [figures_in(path) for path in executed] == [1, 0, 0, 0]
    assert [errors_in(path) for path in executed] == [
        [],
        ["RuntimeWarning: divide by zero encountered in divide\n"],
        ["ZeroDivisionError"],
        ["KeyError"],
    ]
