"""Executing one notebook, in a kernel that starts in the same way on every system."""

import asyncio
import os
import signal
import tempfile
from collections.abc import Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any

import nbformat
import zmq
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from papermill.parameterize import parameterize_notebook

from drill_utils.batch.notebooks import Notebook
from drill_utils.cores import JOBS_VARIABLE
from drill_utils.errors import InputError, NoPortfolioError
from drill_utils.files import write_whole

_ENVIRONMENT = {
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    "OPENBLAS_NUM_THREADS": "1",  # The cores are already divided among the notebooks.
    "PYDEVD_DISABLE_FILE_VALIDATION": "1",
}
_NO_PORTFOLIO = ("NoPortfolioError", "ImpossiblePlanError")
_WIDGET = "application/vnd.jupyter.widget-view+json"
_IN_PLACE_OF_WIDGET = "(Run this notebook in JupyterLab to use the controls here.)"


class NotebookError(Exception):
    """A notebook stopped with an error."""


def _kernel_manager(private_folder: str) -> AsyncKernelManager:
    """Set up a kernel of this very Python, whatever others are installed.

    It listens on this computer alone. Where Jupyter can encrypt that traffic it is
    asked to, and would otherwise warn in every run.
    """
    manager = AsyncKernelManager(
        kernel_name="python3",
        kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
        connection_file=str(Path(private_folder, "kernel.json")),
    )
    if manager.has_trait("transport_encryption") and zmq.has("curve"):
        manager.transport_encryption = "auto"
    return manager


async def _start_and_execute(
    client: NotebookClient, environment: Mapping[str, str]
) -> None:
    """Start the kernel, and then execute the notebook in it.

    Left to start it, nbclient would answer a failed start with a traceback at exit.
    """
    await client.async_start_new_kernel(env=environment)
    await client.async_start_new_kernel_client()
    await client.async_execute(cleanup_kc=True)


def _last_state(line: str) -> str:
    """Keep what a terminal would show of a line that a progress bar redrew."""
    return line.rstrip("\r").rpartition("\r")[2].rstrip()


def _tidy(cell: nbformat.NotebookNode) -> None:
    """Clear a cell of what means nothing without a kernel."""
    outputs: list[nbformat.NotebookNode] = []
    for output in cell.outputs:
        if _WIDGET in output.get("data", {}):
            output.data["text/plain"] = _IN_PLACE_OF_WIDGET
        is_stream = output.output_type == "stream"
        if is_stream and outputs and outputs[-1].get("name") == output.name:
            outputs[-1].text += output.text
        else:
            outputs.append(output)
    for output in outputs:
        if "\r" in output.get("text", ""):
            output.text = "\n".join(map(_last_state, output.text.split("\n")))
    cell.outputs = [output for output in outputs if output.get("text") != ""]


class Execution:
    """One notebook at work in `folder`.

    `run` blocks its thread. `interrupt` and `kill` are for another thread.
    """

    def __init__(
        self, notebook: Notebook, folder: Path, parameters: Mapping[str, Any]
    ) -> None:
        self.notebook, self.folder = notebook, folder
        known = {
            name: value
            for name, value in parameters.items()
            if name in notebook.parameters
        }
        self._node = deepcopy(notebook.node)
        if known:
            self._node = parameterize_notebook(
                self._node, known, kernel_name="python3", language="python"
            )
        self._has_started = False
        self._is_interrupted = False
        self._is_killed = False

    def interrupt(self) -> None:
        """Act as Ctrl-C: a search ends with what it has, and any other cell fails."""
        self._is_interrupted = True

    def kill(self) -> None:
        """End the kernel at once."""
        self._is_killed = True

    def _on_cell_execute(self, **_: Any) -> None:
        self._has_started = True

    async def _execute(self, private_folder: str, cores: int) -> None:
        manager = _kernel_manager(private_folder)
        client = NotebookClient(
            self._node,
            manager,
            startup_timeout=180,
            resources={"metadata": {"path": str(self.folder)}},
            on_cell_execute=self._on_cell_execute,
        )
        environment = _ENVIRONMENT | dict(os.environ) | {JOBS_VARIABLE: str(cores)}
        work = asyncio.ensure_future(_start_and_execute(client, environment))
        while not work.done():
            await asyncio.wait([work], timeout=0.1)
            if self._is_interrupted and not self._has_started:
                self.kill()
            if not (manager.provisioner and manager.has_kernel):
                continue
            if self._is_killed:
                await manager.provisioner.kill()
            elif self._is_interrupted:
                self._is_interrupted = False
                await manager.provisioner.send_signal(signal.SIGINT)
        await work

    def _attempt(self, cores: int) -> None:
        # Jupyter's sockets need a selector loop, which is not the default on Windows.
        with (
            tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as private_folder,
            asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner,
        ):
            runner.run(self._execute(private_folder, cores))

    def run(self, cores: int) -> None:
        """Execute it, and leave the executed copy in the folder even if it fails."""
        name = self.notebook.path.name
        try:
            try:
                self._attempt(cores)
            except RuntimeError:
                if self._has_started or self._is_killed:
                    raise
                self._attempt(cores)  # Another program may have taken one of its ports.
        except CellExecutionError as error:
            if error.ename == "InputError":
                raise InputError(error.evalue) from None
            if error.ename in _NO_PORTFOLIO:
                raise NoPortfolioError(error.evalue) from None
            if error.ename != "SystemExit" or error.evalue not in ("", "0"):
                raise NotebookError(
                    f"{name} failed: {error.ename}: {error.evalue}"
                ) from None
        except (RuntimeError, TimeoutError, asyncio.CancelledError) as error:
            raise NotebookError(f"{name} failed: {error}") from None
        finally:
            for cell in self._node.cells:
                if cell.cell_type == "code":
                    _tidy(cell)
            write_whole(self.folder / name, nbformat.writes(self._node).encode())
