"""Running `drill` as a user does, and reading the notebooks that it leaves."""

import io
import subprocess
import sys

import nbformat
import pandas as pd

QUICK_STUDY = ["--parameter", "seeds=2", "--parameter", "generations=15", "--parameter", "population=20"]


def drill(*arguments, **options):
    command = [sys.executable, "-m", "drill_utils", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", **options)


def table_from(*arguments):
    done = drill(*arguments)
    assert done.returncode == 0, done.stderr
    return pd.read_csv(io.StringIO(done.stdout))


def errors_in(path):
    """Also those that an Output widget has swallowed, which fail no cell."""
    notebook = nbformat.read(path, 4)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    for widgets in notebook.metadata.get("widgets", {}).values():
        outputs += [output for widget in widgets["state"].values() for output in widget["state"].get("outputs", [])]
    streams = [output["text"] for output in outputs if output["output_type"] == "stream"]
    return [output["ename"] for output in outputs if output["output_type"] == "error"] + [
        text for text in streams if "Traceback" in text or "Warning" in text
    ]


def figures_in(path):
    cells = nbformat.read(path, 4).cells
    return sum("image/png" in output.get("data", {}) for cell in cells for output in cell.get("outputs", []))
