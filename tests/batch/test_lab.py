"""How `drill lab` starts Jupyter. tests/views/test_browser.py works in a real one."""

import os
import subprocess
import sys

import pytest

from drill_utils.batch import bundled
from tests.support.commands import call

SETTINGS_IN_FORCE = """import sys
from jupyterlab.labapp import LabApp
settings = LabApp.initialize_server(sys.argv[1:]).web_app.settings
print(settings["headers"]["X-Site"], settings["websocket_max_message_size"])"""


@pytest.fixture
def started(tmp_path, monkeypatch):
    """The words of the command that starts Jupyter, which is a child as on Windows."""
    (tmp_path / "notebooks").mkdir()
    for name in ("00_mine", "00_start", "01_first"):
        (tmp_path / f"notebooks/{name}.ipynb").touch()
    words = []
    monkeypatch.setenv("JUPYTER_CONFIG_PATH", str(tmp_path / "site"))
    monkeypatch.setattr(bundled, "_CAN_BECOME_JUPYTER", False)
    monkeypatch.setattr(subprocess, "call", lambda command: words.extend(command) or 7)
    return words


def test_on_windows_jupyter_is_a_child_that_opens_the_start_page(tmp_path, started):
    assert call("lab", tmp_path)[0] == 7
    assert started[:3] == [sys.executable, "-m", "jupyterlab"]
    assert "--LabApp.default_url=/lab/tree/notebooks/00_start.ipynb" in started


def test_large_uploads_pass_and_the_sites_own_settings_stay(tmp_path, started):
    (tmp_path / "site").mkdir()
    (tmp_path / "site/jupyter_server_config.py").write_bytes(
        b"c.ServerApp.tornado_settings = {'headers': {'X-Site': 'kept'}}"
    )
    call("lab", tmp_path, "--port=0", "--ip=127.0.0.1")
    command = [sys.executable, "-c", SETTINGS_IN_FORCE, *started[3:]]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    header, largest_message = done.stdout.split()
    assert header == "kept"
    assert int(largest_message) > 51 * 2**20


@pytest.mark.parametrize(
    ("user", "options", "is_told"),
    [(0, [], True), (0, ["--allow-root"], False), (1000, [], False)],
)
def test_root_is_told_how_to_allow_itself(
    tmp_path, monkeypatch, started, user, options, is_told
):
    monkeypatch.setattr(os, "geteuid", lambda: user, raising=False)
    err = call("lab", tmp_path, *options)[2]
    assert (f'drill lab "{tmp_path}" --allow-root' in err) == is_told
    assert ("--allow-root" in started) == bool(options)
