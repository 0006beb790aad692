import ast
import graphlib
import inspect
import re
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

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
OTHER_LIBRARIES = {"_asdict", "_fields", "_replace", "_worksheet_path"}
DEPENDENCIES = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"][
    "dependencies"
]


SYSTEMS = {
    "Linux": {"sys_platform": "linux", "platform_machine": "x86_64"},
    "Windows": {"sys_platform": "win32", "platform_machine": "AMD64"},
    "Apple silicon": {"sys_platform": "darwin", "platform_machine": "arm64"},
    "Intel Mac": {"sys_platform": "darwin", "platform_machine": "x86_64"},
}


def pins_on(system):
    lines = (ROOT / "constraints.txt").read_text("utf-8").splitlines()
    versions = {}
    for pin in (Requirement(line) for line in lines if not line.startswith("#")):
        if pin.marker is None or pin.marker.evaluate(SYSTEMS[system]):
            (specifier,) = pin.specifier
            assert (specifier.operator, pin.url) == ("==", None)
            assert canonicalize_name(pin.name) not in versions
            versions[canonicalize_name(pin.name)] = specifier.version
    return versions


@pytest.mark.parametrize("system", SYSTEMS)
def test_each_system_gets_one_admitted_version_of_every_dependency(system):
    pins = pins_on(system)
    for dependency in map(Requirement, DEPENDENCIES):
        assert pins[canonicalize_name(dependency.name)] in dependency.specifier


def test_an_intel_mac_gets_the_last_numba_that_has_wheels_for_it():
    assert pins_on("Intel Mac")["numba"].startswith("0.62.")
    assert pins_on("Apple silicon")["numba"] == pins_on("Linux")["numba"]


def test_no_numba_is_admitted_beyond_the_tested_one():
    (numba,) = (each for each in map(Requirement, DEPENDENCIES) if each.name == "numba")
    major, minor, _ = pins_on("Linux")["numba"].split(".")
    assert f"{major}.{int(minor) + 1}" not in numba.specifier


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


def modules():
    """Each module of the package by its dotted name, parsed."""
    return {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(
            ".__init__"
        ): ast.parse(path.read_bytes())
        for path in (ROOT / "drill_utils").rglob("*.py")
    }


def test_there_is_no_circle_of_imports():
    """Imports within a function, or for types alone, count too."""
    trees, needs = modules(), {}
    for name, tree in trees.items():
        imports = [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
        needs[name] = {
            f"{node.module}.{alias.name}"
            if f"{node.module}.{alias.name}" in trees
            else node.module
            for node in imports
            for alias in node.names
        } & trees.keys()
    order = list(graphlib.TopologicalSorter(needs).static_order())
    assert len(order) == len(trees)


def lacks_encoding(call):
    """Whether a call reads or writes text in the system's own encoding, which Windows changes."""
    name = getattr(call.func, "attr", getattr(call.func, "id", ""))
    keywords = {keyword.arg for keyword in call.keywords}
    if "encoding" in keywords:
        return False
    if name in ("read_text", "write_text") and isinstance(call.func, ast.Attribute):
        return len(call.args) < 1 + (name == "write_text")
    # An archive, an address and a file descriptor are opened as bytes.
    if name == "open" and not re.search(
        r"archive|opener|^os\.", ast.unparse(call.func)
    ):
        modes = [each.value for each in call.args if isinstance(each, ast.Constant)]
        return not any(mode in ("rb", "wb", "ab", "xb", "r+b") for mode in modes)
    return name in ("run", "Popen", "check_output") and "text" in keywords


def test_all_text_is_read_and_written_with_a_named_encoding():
    found = [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for folder in ("drill_utils", "tests", "benchmarks", "data")
        for path in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call) and lacks_encoding(node)
    ]
    assert found == []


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
        [sys.executable, "-c", code], capture_output=True, encoding="utf-8", check=True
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
