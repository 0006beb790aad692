"""Running `drill` as a user does, and reading the notebooks that it leaves."""

import contextlib
import io

import nbformat
import pandas as pd

from drill_utils.cli import main

QUICK_STUDY = [
    "--parameter",
    "seeds=2",
    "--parameter",
    "generations=8",
    "--parameter",
    "population=12",
]
FEW_TRIALS = ["--set", "samples=1000"]


def call(*arguments):
    """The status, output and error text of the command, in this process."""
    out, err = io.TextIOWrapper(io.BytesIO(), encoding="utf-8"), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main([str(argument) for argument in arguments])
    out.seek(0)
    return status, out.read(), err.getvalue()


def table_from(*arguments):
    status, out, err = call(*arguments)
    assert status == 0, err
    return pd.read_csv(io.StringIO(out))


def own_notebooks(folder, sources):
    """Write a notebook of one cell for each name. Returns the options that make `drill run` use them."""
    folder.mkdir(exist_ok=True)
    kernel = {
        "kernelspec": {
            "name": "python3",
            "display_name": "Python 3",
            "language": "python",
        }
    }
    for name, source in sources.items():
        parameters = nbformat.v4.new_code_cell(
            'case = ""\noutput = ""\nextra = 0', metadata={"tags": ["parameters"]}
        )
        notebook = nbformat.v4.new_notebook(
            cells=[parameters, nbformat.v4.new_code_cell(source)], metadata=kernel
        )
        nbformat.write(notebook, folder / f"{name}.ipynb")
    return ["--notebooks", folder]


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file()
    }


def listing(folder):
    return sorted(path.name for path in folder.iterdir())


def errors_in(path):
    """Also those that an Output widget has swallowed, which fail no cell."""
    notebook = nbformat.read(path, 4)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    for widgets in notebook.metadata.get("widgets", {}).values():
        outputs += [
            output
            for widget in widgets["state"].values()
            for output in widget["state"].get("outputs", [])
        ]
    streams = [
        output["text"] for output in outputs if output["output_type"] == "stream"
    ]
    return [
        output["ename"] for output in outputs if output["output_type"] == "error"
    ] + [text for text in streams if "Traceback" in text or "Warning" in text]


def figures_in(path):
    cells = nbformat.read(path, 4).cells
    return sum(
        "image/png" in output.get("data", {})
        for cell in cells
        for output in cell.get("outputs", [])
    )
