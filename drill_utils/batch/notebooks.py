"""Choosing notebooks, and executing one."""

import asyncio
import logging
import signal
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat
import papermill
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from papermill.iorw import load_notebook_node
from papermill.parameterize import parameterize_notebook

from drill_utils.assessment.assess import Assessment
from drill_utils.batch.bundled import bundled_root
from drill_utils.batch.kernels import kernel_environment, kernel_manager
from drill_utils.case.findings import suggestion
from drill_utils.decision.learning.skipping import why_no_look_back, why_no_order
from drill_utils.errors import InputError
from drill_utils.files import write_whole

_ASSESSING = (
    "01_expert_elicitation",
    "02_posterior_fitting",
    "03_correlated_gpos",
    "04_reserves",
    "05_economics",
)
_LEARNING = {"11_drilling_order": why_no_order, "12_look_back": why_no_look_back}
_SET_BY_THE_RUN = ("case", "overrides", "output")
_LONGEST_FIRST = ("10", "08", "07", "11", "09", "12")


class NotebookError(Exception):
    """A notebook stopped with an error."""


@dataclass(frozen=True)
class Notebook:
    path: Path
    node: nbformat.NotebookNode
    parameters: frozenset[str]
    is_bundled: bool
    """The package's notebooks are known not to read each other's files."""

    @property
    def uses_package(self) -> bool:
        return any("drill_utils" in cell.source for cell in self.node.cells)

    @property
    def rank(self) -> int:
        return (*_LONGEST_FIRST, self.path.name[:2]).index(self.path.name[:2])


def _read(path: Path) -> Notebook:
    logging.getLogger("papermill").setLevel(logging.ERROR)
    bundled = bundled_root() / "notebooks" / path.name
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            node, parameters = (
                load_notebook_node(str(path.absolute())),
                papermill.inspect_notebook(path.absolute()),
            )
    except (
        Exception
    ) as error:  # Whatever is wrong with the file, the remedy is the same.
        raise InputError(
            f"{path}: is not readable as a notebook ({error}). Get a new copy with 'drill init'."
        ) from None
    return Notebook(
        path,
        node,
        frozenset(parameters),
        bundled.is_file() and bundled.read_bytes() == path.read_bytes(),
    )


def find_notebooks(folder: Path, only: Iterable[str]) -> list[Notebook]:
    paths = sorted(folder.glob("[0-9]*.ipynb"))
    if not paths:
        raise InputError(
            f"{folder}: holds no numbered notebooks. Give the folder 'notebooks' that 'drill init' wrote."
        )
    starts = tuple(start.zfill(2) for start in only)
    for start in starts:
        if not any(path.name.startswith(start) for path in paths):
            raise InputError(
                f"--only {start}: no notebook starts so. Give its number, such as 10."
            )
    return [_read(path) for path in paths if not starts or path.name.startswith(starts)]


def check_parameters(notebooks: Iterable[Notebook], given: Iterable[str]) -> None:
    """papermill only warns of a name that it does not know."""
    known = {name for notebook in notebooks for name in notebook.parameters} - set(
        _SET_BY_THE_RUN
    )
    for name in given:
        if name not in known:
            raise InputError(
                f"--parameter {name}: is not one of {', '.join(sorted(known))}.{suggestion(name, known)}"
            )


def reason_to_skip(notebook: Notebook, assessment: Assessment) -> str:
    has_derived = (
        (assessment.table.filter(like="_source") == "derived").to_numpy().any()
    )
    if notebook.path.stem in _ASSESSING and not has_derived:
        return "every chance, value and reserve is given, so there is nothing to derive"
    return (
        _LEARNING[notebook.path.stem](assessment)
        if notebook.path.stem in _LEARNING
        else ""
    )


class Execution:
    """One notebook at work in `folder`. `run` blocks its thread; the other methods are for another thread."""

    def __init__(
        self, notebook: Notebook, folder: Path, parameters: Mapping[str, Any]
    ) -> None:
        self.notebook, self.folder = notebook, folder
        known = {
            name: value
            for name, value in parameters.items()
            if name in notebook.parameters
        }
        self._node = parameterize_notebook(
            deepcopy(notebook.node), known, kernel_name="python3", language="python"
        )
        self._signal, self._is_killed = 0, False

    def interrupt(self) -> None:
        """As Ctrl-C would: a search ends with what it has and the notebook goes on; any other cell fails."""
        self._signal = signal.SIGINT

    def kill(self) -> None:
        self._is_killed = True

    async def _execute(self, private_folder: str, cores: int) -> None:
        manager = kernel_manager(private_folder, preloaded=self.notebook.uses_package)
        client = NotebookClient(
            self._node,
            manager,
            startup_timeout=180,
            resources={"metadata": {"path": str(self.folder)}},
        )
        work = asyncio.ensure_future(
            client.async_execute(env=kernel_environment(cores), cleanup_kc=True)
        )
        while not work.done():
            await asyncio.wait([work], timeout=0.1)
            if manager.provisioner and manager.has_kernel:
                if self._is_killed or (self._signal and not client.code_cells_executed):
                    await manager.provisioner.kill()
                elif self._signal:
                    await manager.provisioner.send_signal(self._signal)
                    self._signal = 0
        await work

    def run(self, cores: int) -> None:
        """The executed copy is left in the folder, whether it succeeds or not."""
        name = self.notebook.path.name
        try:
            with tempfile.TemporaryDirectory() as private_folder:
                asyncio.run(self._execute(private_folder, cores))
        except CellExecutionError as error:
            if error.ename == "InputError":
                raise InputError(error.evalue) from None
            if error.ename != "SystemExit" or error.evalue not in ("", "0"):
                raise NotebookError(
                    f"{name} failed: {error.ename}: {error.evalue}"
                ) from None
        except (RuntimeError, TimeoutError, asyncio.CancelledError) as error:
            raise NotebookError(f"{name} failed: {error}") from None
        finally:
            write_whole(self.folder / name, nbformat.writes(self._node).encode())
