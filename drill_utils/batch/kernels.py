"""Jupyter kernels of this very Python, whatever others the user has installed.

Importing the package takes longer than most notebooks. On Linux one process does so, and each kernel is a fork of
it: as fresh as any other, but ready at once. Elsewhere forking is unsafe, and kernels start in the usual way.
"""

import gc
import multiprocessing
import os
import signal
import sys
import tempfile
import threading
from contextlib import suppress
from functools import cache
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_client.provisioning import LocalProvisioner

from drill_utils.batch.stopping import SIGNALS
from drill_utils.cores import JOBS_VARIABLE

_PRELOADED = [
    "ipykernel.kernelapp",
    "ipykernel.debugger",
    "drill_utils.batch.preloaded",
    __name__,
]
# Sockets in a private folder keep kernels off the network, where the system has them and the path fits.
_HAS_SOCKETS = os.name == "posix" and len(os.fsencode(tempfile.gettempdir())) < 70
_CAN_FORK = _HAS_SOCKETS and sys.platform == "linux"
_DEFAULTS = {
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    "OPENBLAS_NUM_THREADS": "1",  # The cores are already shared out among the notebooks.
    "PYDEVD_DISABLE_FILE_VALIDATION": "1",
}


@cache
def preload() -> None:
    """Start importing in the background."""
    if not _CAN_FORK:
        return
    from multiprocessing import forkserver, resource_tracker

    usual, mask = dict(os.environ), signal.pthread_sigmask(signal.SIG_BLOCK, ())
    os.environ.update(
        _DEFAULTS
        | usual
        | {"PYTHONSAFEPATH": "1", "PYTHONPATH": os.pathsep.join(sys.path)}
    )
    forkserver.set_forkserver_preload(_PRELOADED)
    try:
        for helper in (resource_tracker, forkserver):
            signal.pthread_sigmask(
                signal.SIG_BLOCK, SIGNALS
            )  # They end with this process, not with the terminal.
            helper.ensure_running()
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        os.environ.clear()
        os.environ.update(usual)


def _end_with_the_run() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os.killpg(os.getpid(), signal.SIGKILL)


def _be_a_kernel(
    arguments: list[str], folder: str, environment: dict[str, str]
) -> None:
    from ipykernel.kernelapp import IPKernelApp

    os.setsid()
    signal.pthread_sigmask(signal.SIG_UNBLOCK, SIGNALS)
    threading.Thread(target=_end_with_the_run, daemon=True).start()
    multiprocessing.set_start_method(None, force=True)  # As in any other kernel.
    gc.freeze()  # Collecting would copy the memory that the forks share.
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    app: Any = IPKernelApp.instance(parent_handle=os.getppid())
    app.initialize(arguments)
    app.start()
    app.shell.reset()  # A fork ends abruptly, so files that a notebook left open are closed here.


class _Fork:
    """A forked kernel, with as much of `subprocess.Popen` as Jupyter uses."""

    stdin = stdout = stderr = None

    def __init__(self, *arguments: Any) -> None:
        self._process = multiprocessing.get_context("forkserver").Process(
            target=_be_a_kernel, args=arguments
        )
        self._process.start()
        self.pid: Any = self._process.pid

    def poll(self) -> int | None:
        return self._process.exitcode

    def wait(self) -> int | None:
        self._process.join()
        return self.poll()

    def send_signal(self, number: int) -> None:
        with suppress(ProcessLookupError):
            os.kill(self.pid, number)


class _Forking(LocalProvisioner):
    async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
        self.process: Any = _Fork(
            cmd[cmd.index("-f") :], options["cwd"], options["env"]
        )
        self.pid = self.pgid = self.process.pid
        return self.connection_info


def kernel_manager(private_folder: str, *, preloaded: bool) -> AsyncKernelManager:
    transport: dict[str, Any] = (
        {"transport": "ipc", "ip": f"{private_folder}/kernel"} if _HAS_SOCKETS else {}
    )
    manager = AsyncKernelManager(
        kernel_name="python3",
        kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
        connection_file=f"{private_folder}/kernel.json",
        **transport,
    )
    if preloaded and _CAN_FORK:
        manager.provisioner = _Forking(kernel_spec=manager.kernel_spec, parent=manager)
    return manager


def kernel_environment(cores: int) -> dict[str, str]:
    return _DEFAULTS | dict(os.environ) | {JOBS_VARIABLE: str(cores)}
