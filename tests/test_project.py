import ast
import re
import tomllib

import pytest
import yaml

import drill_utils
from tests.support.cases import ROOT

LAYERS = ["case", "assessment", "portfolio", "solvers", "decision", "views"]
DEPENDENCIES = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]


def test_the_conda_environment_is_in_step_with_pyproject():
    python, _, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert python == "python>=3.11"
    assert [line for line in pip["pip"] if not line.startswith("-")] == DEPENDENCIES


def test_the_lock_pins_every_dependency_by_name_and_version_alone():
    pins = [
        line.lower().replace("_", "-") for line in (ROOT / "constraints.txt").read_text().splitlines() if line[0] != "#"
    ]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", pin) for pin in pins)
    assert {name.partition(">")[0] for name in DEPENDENCIES} <= {pin.partition("=")[0] for pin in pins}


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_imports_run_one_way(layer):
    barred = ("matplotlib", "ipywidgets", *(f"drill_utils.{above}" for above in LAYERS[LAYERS.index(layer) + 1 :]))
    nodes = [
        node for path in (ROOT / "drill_utils" / layer).rglob("*.py") for node in ast.walk(ast.parse(path.read_bytes()))
    ]
    imported = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    imported += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    assert [name for name in imported if name.startswith(barred)] == []


def test_the_public_names():
    public = [
        "Assessment",
        "Case",
        "Decision",
        "Front",
        "InputError",
        "NoPortfolioError",
        "assess",
        "load_case",
        "solve",
    ]
    assert [getattr(drill_utils, name).__name__ for name in drill_utils.__all__] == public
