"""Choosing notebooks and executing them with papermill."""

import logging
import os
import re
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager

from drill_utils.assessment.assess import Assessment
from drill_utils.case.findings import suggestion
from drill_utils.errors import InputError

_ASSESSING = ("01_expert_elicitation", "02_posterior_fitting", "03_correlated_gpos", "04_reserves", "05_economics")
_SET_BY_THE_RUN = ("case", "overrides", "output")


class NotebookError(Exception):
    """A notebook stopped with an error."""


def _kernel_manager(private_folder: str) -> type[AsyncKernelManager]:
    """For this very Python, whatever other kernel the user has installed under the name python3."""
    # Sockets in a private folder keep the kernel off the network, where the system has them and the path fits.
    has_sockets = os.name == "posix" and len(os.fsencode(private_folder)) < 85
    transport: dict[str, Any] = {"transport": "ipc", "ip": f"{private_folder}/kernel"} if has_sockets else {}

    class Manager(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            super().__init__(**options, **transport, kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))

    return Manager


def find_notebooks(folder: Path, only: Iterable[str]) -> list[Path]:
    notebooks = sorted(folder.glob("[0-9]*.ipynb"))
    if not notebooks:
        raise InputError(f"{folder}: holds no numbered notebooks. Give the folder 'notebooks' that 'drill init' wrote.")
    starts = tuple(start.zfill(2) for start in only)
    for start in starts:
        if not any(path.name.startswith(start) for path in notebooks):
            raise InputError(f"--only {start}: no notebook starts so. Give its number, such as 10.")
    return [path for path in notebooks if not starts or path.name.startswith(starts)]


def parameters_of(notebook: Path) -> set[str]:
    logging.getLogger("papermill").setLevel(logging.ERROR)
    try:
        return set(papermill.inspect_notebook(str(notebook.absolute())))
    except Exception as error:  # Whatever is wrong with the file, the remedy is the same.
        raise InputError(
            f"{notebook}: is not readable as a notebook ({error}). Get a new copy with 'drill init'."
        ) from None


def check_parameters(notebooks: Iterable[Path], given: Iterable[str]) -> None:
    """papermill only warns of a name that it does not know."""
    known = {name for notebook in notebooks for name in parameters_of(notebook)} - set(_SET_BY_THE_RUN)
    for name in given:
        if name not in known:
            raise InputError(f"--parameter {name}: is not one of {', '.join(sorted(known))}.{suggestion(name, known)}")


def reason_to_skip(notebook: Path, assessment: Assessment) -> str:
    has_derived = (assessment.table.filter(like="_source") == "derived").to_numpy().any()
    if notebook.stem in _ASSESSING and not has_derived:
        return "every chance, value and reserve is given, so there is nothing to derive"
    return ""


def execute(notebook: Path, folder: Path, parameters: Mapping[str, Any]) -> None:
    """Run a notebook in `folder`, and leave the executed copy there, whether it succeeds or not."""
    known = parameters_of(notebook)
    # papermill reads braces in a path as placeholders.
    source, target = (re.sub("([{}])", r"\1\1", str(path.absolute())) for path in (notebook, folder / notebook.name))
    try:
        with warnings.catch_warnings(), tempfile.TemporaryDirectory() as private_folder:
            warnings.simplefilter("ignore")
            papermill.execute_notebook(
                source,
                target,
                {name: value for name, value in parameters.items() if name in known},
                kernel_name="python3",
                kernel_manager_class=_kernel_manager(private_folder),
                cwd=str(folder.absolute()),
                progress_bar=False,
                start_timeout=180,
            )
    except papermill.PapermillExecutionError as error:
        if error.ename in ("InputError", "KeyboardInterrupt"):
            raise (InputError(error.evalue) if error.ename == "InputError" else KeyboardInterrupt) from None
        raise NotebookError(f"{notebook.name} failed: {error.ename}: {error.evalue}") from None
    except (RuntimeError, TimeoutError) as error:
        raise NotebookError(f"{notebook.name} failed: {error}") from None
