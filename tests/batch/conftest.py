import pytest

from drill_utils.batch.execution import Execution
from tests.support.cases import write_case
from tests.support.commands import call, own_notebooks


@pytest.fixture
def case(tmp_path):
    return write_case(tmp_path / "data/X")


@pytest.fixture
def run(tmp_path, monkeypatch):
    """`drill run` into tmp_path/runs without kernels: 01 writes only itself, and 10 the results as well."""
    monkeypatch.chdir(tmp_path)
    options = own_notebooks(tmp_path / "own", {"01_first": "", "10_results": ""})

    def command(*arguments, meanwhile=lambda: None):
        def execute(execution, cores):
            folder, name = execution.folder, execution.notebook.path.name
            plan = next(folder.glob("inputs/*/plan.toml")).read_text(encoding="utf-8")
            outputs = [name]
            if name.startswith("10"):
                outputs += ["report.html", "portfolios.xlsx", "figures/front.png"]
            for output in outputs:
                (folder / output).parent.mkdir(exist_ok=True)
                (folder / output).write_text(f"{output} for {plan}", encoding="utf-8")
            if name.startswith("10"):
                meanwhile()

        monkeypatch.setattr(Execution, "run", execute)
        return call("run", *arguments, *options)

    return command
