"""Real kernels, on tiny notebooks."""

import asyncio
import atexit
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import psutil
import pytest

from drill_utils.batch import execution
from tests.support.cases import write_case
from tests.support.commands import call, contents, errors_in, listing, own_notebooks

needs_signals = pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def until(condition):
    for _ in range(3000):
        if condition():
            return
        time.sleep(0.1)
    pytest.fail("waited in vain")


def test_a_batch_goes_on_past_failures(tmp_path):
    case, failing = (
        write_case(tmp_path / "塔北 {2023}"),
        write_case(tmp_path / "failing"),
    )
    impossible, before = (
        write_case(tmp_path / "impossible", "wells = 9"),
        contents(case),
    )
    own = own_notebooks(tmp_path / "own", {"01_own": "1 / ('failing' not in case)"})
    status, out, err = call(
        "run",
        "missing",
        impossible,
        failing,
        case,
        *own,
        "--out",
        "结果 a",
        "--jobs",
        2,
    )
    assert (
        status,
        "01_own.ipynb failed: ZeroDivisionError" in err,
        contents(case),
    ) == (1, True, before)
    for line in (
        "missing: bad input",
        "impossible: no portfolio",
        "failing: failed",
        "{2023}: done",
    ):
        assert line in out
    assert errors_in(Path("结果 a/failing.failed/01_own.ipynb")) == [
        "ZeroDivisionError"
    ]
    assert listing(Path("结果 a")) == ["failing.failed", case.name]


def test_an_analysts_notebooks_run_in_order_and_a_hidden_error_is_found(case, tmp_path):
    sources = {
        "00_start": "1 / 0",
        "01_writes": "import os, time\ntime.sleep(1)\nopen('cores', 'w').write(os.environ['DRILL_JOBS'] + extra)",
        "10_reads": "import ipywidgets\nassert open('cores').read() == '3x'\nwith ipywidgets.Output():\n    1 / 0",
    }
    own = own_notebooks(tmp_path / "own", sources)
    status, _, err = call("run", case, *own, "--jobs", 3, "--parameter", "extra=x")
    assert status == 0, err
    assert errors_in(Path("runs/X/10_reads.ipynb")) == ["ZeroDivisionError"]
    assert "mean 'extra'" in call("run", case, *own, "--parameter", "extro=1")[2]
    assert "drill lab" in call("run", case, *own, "--only", 0)[2]


def test_a_kernel_runs_quietly_as_on_windows_and_leaves_a_tidy_notebook(
    case, tmp_path, monkeypatch, capfd
):
    def default_loop_of_windows():
        raise NotImplementedError("This loop cannot watch a socket.")

    monkeypatch.setattr(asyncio.events, "new_event_loop", default_loop_of_windows)
    source = """import ipykernel, ipywidgets, tqdm
print(ipykernel.get_connection_info(unpack=True)["transport"], flush=True)
for _ in tqdm.trange(20, mininterval=0, leave=False):
    pass
ipywidgets.HBox([ipywidgets.Button()])"""
    own = own_notebooks(tmp_path / "own", {"01_own": source})
    status, _, err = call("run", case, *own)
    assert status == 0, err
    assert capfd.readouterr().err == ""
    printed, widget = nbformat.read("runs/X/01_own.ipynb", 4).cells[-1].outputs
    assert printed.text == "tcp\n"
    assert "HBox" not in widget.data["text/plain"]


def test_cases_run_side_by_side_and_share_the_cores(tmp_path):
    meeting = f"""import os, pathlib, time
here = pathlib.Path({str(tmp_path)!r})
(here / f"{{case[-1]}} has {{os.environ['DRILL_JOBS']}}").touch()
for _ in range(3000):
    time.sleep(0.1 * (len(list(here.glob("* has *"))) < 2))
assert len(list(here.glob("* has *"))) == 2"""
    cases = [write_case(tmp_path / name) for name in "ab"]
    assert (
        call(
            "run",
            *cases,
            *own_notebooks(tmp_path / "own", {"01_meet": meeting}),
            "--jobs",
            3,
        )[0]
        == 0
    )
    assert sorted(path.name for path in tmp_path.glob("* has *")) == [
        "a has 2",
        "b has 1",
    ]


@pytest.mark.parametrize(("false_starts", "folder"), [(1, "X"), (2, "X.failed")])
def test_a_kernel_that_fails_to_start_is_tried_once_more(
    case, tmp_path, monkeypatch, false_starts, folder
):
    managers, sound_manager = [], execution._kernel_manager

    def manager(private_folder):
        managers.append(sound_manager(private_folder))
        if len(managers) <= false_starts:
            managers[-1].kernel_spec.argv = [sys.executable, "-c", "exit(1)"]
        return managers[-1]

    at_exit = set()
    monkeypatch.setattr(execution, "_kernel_manager", manager)
    monkeypatch.setattr(atexit, "register", lambda action, *_: at_exit.add(action))
    monkeypatch.setattr(atexit, "unregister", at_exit.discard)
    call("run", case, *own_notebooks(tmp_path / "own", {"01_own": "1 + 1"}))
    assert (len(managers), listing(Path("runs"))) == (2, [folder])
    assert not [action for action in at_exit if "NotebookClient" in repr(action)]


def test_a_kernel_that_dies_fails_its_case(case, tmp_path):
    status, _, err = call(
        "run",
        case,
        *own_notebooks(tmp_path / "own", {"01_dies": "import os\nos._exit(1)"}),
    )
    assert (status, "01_dies.ipynb failed" in err, listing(Path("runs"))) == (
        1,
        True,
        ["X.failed"],
    )


@needs_signals
@pytest.mark.parametrize("stop", ["SIGINT", "SIGHUP"])
def test_a_stopped_run_keeps_what_was_found_and_leaves_nothing_hidden(
    run, case, tmp_path, stop
):
    run(case)
    before, started = contents(Path("runs/X")), tmp_path / "started"
    search = f"""import pathlib, time
try:
    pathlib.Path({str(started)!r}).touch()
    time.sleep(300)
except KeyboardInterrupt:
    pathlib.Path("front.csv").write_text("so far")"""
    own = own_notebooks(tmp_path / "slow", {"01_search": search})
    command = [
        sys.executable,
        "-m",
        "drill_utils",
        "run",
        case,
        case,
        *own,
        "--jobs",
        "1",
    ]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        start_new_session=True,
        preexec_fn=lambda: signal.signal(getattr(signal, stop), signal.SIG_DFL),
    ) as process:
        until(lambda: started.exists() or process.poll() is not None)
        helpers = psutil.Process(process.pid).children(recursive=True)
        os.killpg(process.pid, getattr(signal, stop))
        out, err = process.communicate()
    assert (process.returncode, "interrupted" in out, "not started" in out) == (
        130,
        True,
        True,
    ), err
    assert (listing(Path("runs")), contents(Path("runs/X")), "Traceback" in err) == (
        ["X", "X.failed"],
        before,
        False,
    )
    assert Path("runs/X.failed/front.csv").read_text(encoding="utf-8") == "so far"
    until(
        lambda: (
            not any(
                each.is_running() and each.status() != psutil.STATUS_ZOMBIE
                for each in helpers
            )
        )
    )
