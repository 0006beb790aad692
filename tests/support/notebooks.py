"""`drill run` with no kernels: its notebooks run one by one in the test's own process.

    with without_kernels():
        call("run", case)

All but the kernel is the real thing, and the notebooks share a case that is opened or
solved alike. The executed notebooks hold their text, figures, warnings and errors, so
`errors_in` and `figures_in` can read them.
"""

import atexit
import base64
import contextlib
import io
import os
import sys
import warnings
from concurrent.futures import Executor, Future
from unittest import mock

import matplotlib.pyplot as plt
from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.interactiveshell import InteractiveShell
from IPython.core.pylabtools import select_figure_formats
from nbclient.exceptions import CellExecutionError
from nbformat.v4 import new_output
from traitlets.config import Config

import drill_utils
from drill_utils import views
from drill_utils.batch import run
from drill_utils.batch.execution import Execution
from drill_utils.cores import using

_UNSEEN = (
    DeprecationWarning,
    PendingDeprecationWarning,
    ImportWarning,
    ResourceWarning,
)


class _AtOnce(Executor):
    """A pool with no threads, since all threads would share one working folder."""

    def __init__(self, _workers):
        pass

    def submit(self, work, *arguments):
        future = Future()
        try:
            future.set_result(work(*arguments))
        except Exception as error:
            future.set_exception(error)
        return future


class _Stream(io.TextIOBase):
    def __init__(self, shell, name):
        self._shell, self._name = shell, name

    def write(self, text):
        self._shell.outputs.append(new_output("stream", name=self._name, text=text))
        return len(text)


class _Publisher(DisplayPublisher):
    def publish(self, data, metadata=None, *_, **__):
        if isinstance(data.get("image/png"), bytes):
            data = data | {"image/png": base64.b64encode(data["image/png"]).decode()}
        self.shell.outputs.append(new_output("display_data", data=data))


class _LastValue(DisplayHook):
    def write_output_prompt(self):
        pass

    def write_format_data(self, format_dict, md_dict=None):
        self.shell.display_pub.publish(format_dict)


class _Shell(InteractiveShell):
    """IPython, with all that a cell shows added to `outputs`."""

    def enable_gui(self, gui=None):
        pass

    def _showtraceback(self, etype, evalue, stb):
        self.outputs.append(
            new_output("error", ename=etype.__name__, evalue=str(evalue), traceback=stb)
        )


@contextlib.contextmanager
def _new_shell():
    """Start IPython, and afterwards undo what it and the notebook did to the process."""
    config = Config()
    config.HistoryManager.enabled = False
    backend = plt.get_backend()
    with (
        mock.patch.object(sys, "path", ["", *sys.path]),
        mock.patch.object(sys, "excepthook", sys.excepthook),
        plt.rc_context(),
    ):
        shell = _Shell.instance(
            config=config, display_pub_class=_Publisher, displayhook_class=_LastValue
        )
        try:
            shell.enable_matplotlib("inline")
            select_figure_formats(shell, {"png"})  # Else only the first shell gets it.
            yield shell
        finally:
            plt.close("all")
            plt.switch_backend(backend)
            shell.cleanup()
            atexit.unregister(shell.atexit_operations)
            _Shell.clear_instance()


def _execute_cell(shell, cell):
    shell.outputs = cell.outputs = []
    with (
        contextlib.redirect_stdout(_Stream(shell, "stdout")),
        contextlib.redirect_stderr(_Stream(shell, "stderr")),
        warnings.catch_warnings(record=True) as warned,
    ):
        # Show the warnings that a kernel would, whatever pytest has asked for.
        warnings.simplefilter("default")
        for category in _UNSEEN:
            warnings.simplefilter("ignore", category)
        warnings.filterwarnings("default", "", DeprecationWarning, "__main__")
        result = shell.run_cell(cell.source, store_history=True)
        for warning in warned:
            print(f"{warning.category.__name__}: {warning.message}", file=sys.stderr)
    if not result.success:
        error = result.error_before_exec or result.error_in_exec
        raise CellExecutionError("", type(error).__name__, str(error))


def _execute_here(execution, cores):
    with contextlib.chdir(execution.folder), using(cores), _new_shell() as shell:
        for cell in execution._node.cells:
            if cell.cell_type == "code":
                _execute_cell(shell, cell)


def _sharing(module, name):
    """Work out each call of a function once for the notebooks of one run's folder."""
    function, kept = getattr(module, name), {}

    def shared(case, *others, **options):
        subject = case if isinstance(case, str) else id(case)
        key = os.getcwd(), subject, repr((others, options))
        if key not in kept:
            kept[key] = case, function(case, *others, **options)
        return kept[key][1]

    return mock.patch.object(module, name, shared)


@contextlib.contextmanager
def without_kernels():
    """Also serves as a decorator of a test: `@without_kernels()`."""
    with (
        mock.patch.object(run, "ThreadPoolExecutor", _AtOnce),
        mock.patch.object(Execution, "_attempt", _execute_here),
        _sharing(views, "open_case"),
        _sharing(drill_utils, "solve"),
    ):
        yield
