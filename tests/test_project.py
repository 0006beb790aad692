import ast
import inspect
import re
import subprocess
import sys
import tomllib

import pytest
import yaml

import drill_utils
from drill_utils import method, views
from tests.support.cases import ROOT

LAYERS = [
    "method",
    "case",
    "assessment",
    "portfolio",
    "solvers",
    "decision",
    "views",
    "batch",
    "cli",
]
OTHER_LIBRARIES = {"_asdict", "_fields", "_replace", "_tm", "_worksheet_path"}
DEPENDENCIES = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"][
    "dependencies"
]


def test_the_conda_environment_is_in_step_with_pyproject():
    python, _, pip = yaml.safe_load((ROOT / "environment.yml").read_text())[
        "dependencies"
    ]
    assert python == "python>=3.11.5,<3.15"
    assert [line for line in pip["pip"] if not line.startswith("-")] == DEPENDENCIES


def test_the_lock_pins_every_dependency_by_name_and_version_alone():
    pins = [
        line.lower().replace("_", "-")
        for line in (ROOT / "constraints.txt").read_text().splitlines()
        if line[0] != "#"
    ]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", pin) for pin in pins)
    assert {name.partition(">")[0] for name in DEPENDENCIES} <= {
        pin.partition("=")[0] for pin in pins
    }


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_imports_run_one_way(layer):
    barred = tuple(
        f"drill_utils.{above}" for above in LAYERS[LAYERS.index(layer) + 1 :]
    )
    barred += (
        ("matplotlib", "ipywidgets")
        if LAYERS.index(layer) < LAYERS.index("views")
        else ()
    )
    nodes = [
        node
        for path in (ROOT / "drill_utils" / layer).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
    ]
    imported = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    imported += [
        alias.name
        for node in nodes
        if isinstance(node, ast.Import)
        for alias in node.names
    ]
    assert [name for name in imported if name.startswith(barred)] == []


def test_the_public_names():
    public = [
        "Assessment",
        "Case",
        "Decision",
        "DrillingOrder",
        "Front",
        "InputError",
        "NoPortfolioError",
        "assess",
        "compare",
        "load_case",
        "solve",
        "sweep",
    ]
    assert [
        getattr(drill_utils, name).__name__ for name in drill_utils.__all__
    ] == public


def test_no_module_reads_the_private_parts_of_another():
    def is_private(name):
        return (
            name.startswith("_")
            and not name.endswith("__")
            and name not in OTHER_LIBRARIES
        )

    found = []
    for path in (ROOT / "drill_utils").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Attribute) and getattr(
                node.value, "id", ""
            ) not in ("self", "cls"):
                found += [f"{path.name}: {node.attr}"] * is_private(node.attr)
            elif isinstance(node, ast.ImportFrom):
                found += [
                    f"{path.name}: {alias.name}"
                    for alias in node.names
                    if is_private(alias.name)
                ]
    assert found == []


def test_the_method_imports_nothing_heavy():
    code = "import sys, drill_utils.method; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert {
        "numba",
        "pymoo",
        "matplotlib",
        "scipy.stats",
        "drill_utils.case",
    }.isdisjoint(loaded)


def test_every_function_of_the_method_has_a_worked_example():
    functions = [
        each
        for name, each in vars(method).items()
        if inspect.isfunction(each) and name[0] != "_"
    ]
    assert len(functions) > 30
    assert [
        each.__name__ for each in functions if ">>>" not in (each.__doc__ or "")
    ] == []


def test_every_exported_view_exists():
    assert all(callable(getattr(views, name)) for name in views.__all__)
