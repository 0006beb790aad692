"""The manual's examples are run as they stand."""

import os
import re
import shlex
import shutil
import subprocess
import sysconfig
from pathlib import Path

import nbformat
import pytest

from drill_utils import solve
from drill_utils.case.plan.plan import KEYS
from drill_utils.solvers.genetic.settings import Settings
from tests.support.cases import DATA, ROOT, case_of
from tests.support.commands import call

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
SCRIPTS = Path(sysconfig.get_path("scripts"))


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```",
        page.read_text(encoding="utf-8"),
        re.DOTALL | re.MULTILINE,
    )


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "sh")], ids=lambda page: page.name
)
@pytest.mark.usefixtures("blank_pictures")
def test_commands_and_python_examples_run(page, tmp_path, monkeypatch):
    folder = tmp_path
    shutil.copytree(DATA, folder / "data")
    for line in "".join(blocks(page, "sh")).splitlines():
        program, *arguments = shlex.split(line, comments=True)
        status = int(line.partition("# exits")[2] or 0)
        monkeypatch.chdir(folder)
        if program == "cd":
            folder /= arguments[0]
        elif program == "drill":
            found, _, err = call(*arguments)
            assert found == status, f"{line}\n{err}"
        elif program == "make":
            assert re.search(
                rf"^{arguments[0]}:",
                (ROOT / "Makefile").read_text(encoding="utf-8"),
                re.MULTILINE,
            )
        else:
            path = os.environ | {"PATH": f"{SCRIPTS}{os.pathsep}{os.environ['PATH']}"}
            done = subprocess.run(
                [SCRIPTS / program, *arguments],
                cwd=folder,
                env=path,
                capture_output=True,
                encoding="utf-8",
                errors="replace",
            )
            assert done.returncode == status, f"{line}\n{done.stderr}"
    for code in blocks(page, "python"):
        exec(code, {})


def test_the_example_case_solves():
    page = ROOT / "docs/case-format.md"
    front = solve(case_of(blocks(page, "toml")[0], projects=blocks(page, "csv")[0]))
    assert list(front.table["projects"]) == [
        "North 2; 顺北4",
        "North 1; 顺北4",
        "North 1; North 2",
    ]


def test_every_key_and_setting_is_documented():
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    assert [
        key
        for key in (*KEYS, *Settings.model_fields)
        if f"`{key}" not in manual and "min_reserves" not in key
    ] == []


@pytest.mark.parametrize(
    "page",
    [*PAGES, *sorted(ROOT.glob("notebooks/*.ipynb"))],
    ids=lambda page: page.name,
)
def test_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    if page.suffix == ".ipynb":
        text = "\n".join(
            cell.source
            for cell in nbformat.reads(text, 4).cells
            if cell.cell_type == "markdown"
        )
    targets = re.findall(r"\]\(([^)#:]+)[)#]", text)
    assert [target for target in targets if not (page.parent / target).exists()] == []
