"""A real JupyterLab, started by `drill lab`, in headless Chromium."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager

_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
]
PATIENCE_MS = 90_000


def chromium():
    return (
        os.environ.get("DRILL_BROWSER")
        or shutil.which("chromium")
        or shutil.which("chromium-browser")
    )


def _wait_until_up(address, server):
    for _ in range(600):
        assert server.poll() is None, "JupyterLab stopped"
        try:
            return (
                urllib.request.build_opener(urllib.request.ProxyHandler({}))
                .open(f"{address}/api")
                .close()
            )
        except OSError:
            time.sleep(0.2)
    raise TimeoutError("JupyterLab did not start")


@contextmanager
def jupyter_lab(folder):
    """Yields the page, logged in and on the notebook that `drill lab` opens, and the server's address."""
    from playwright.sync_api import sync_playwright

    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    token, address, home = (
        secrets.token_hex(16),
        f"http://127.0.0.1:{port}",
        folder / ".jupyter",
    )
    quiet = (
        home
        / "settings"
        / "@jupyterlab"
        / "apputils-extension"
        / "notification.jupyterlab-settings"
    )
    quiet.parent.mkdir(parents=True, exist_ok=True)
    quiet.write_text(
        json.dumps({"fetchNews": "false", "checkForUpdates": False}), encoding="utf-8"
    )
    places = {
        "JUPYTERLAB_SETTINGS_DIR": "settings",
        "JUPYTERLAB_WORKSPACES_DIR": "spaces",
        "JUPYTER_CONFIG_DIR": "config",
    }
    environment = (
        os.environ
        | {name: str(home / place) for name, place in places.items()}
        | {"JUPYTER_TOKEN": token}
    )
    command = [
        sys.executable,
        "-m",
        "drill_utils",
        "lab",
        str(folder),
        "--no-browser",
        "--allow-root",
    ]
    command += [
        f"--port={port}",
        "--ip=127.0.0.1",
        "--LabApp.extension_manager=readonly",
        "--LabApp.expose_app_in_browser=True",
    ]
    with open(home / "log", "w", encoding="utf-8") as log:
        server = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
    try:
        _wait_until_up(address, server)
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(
                executable_path=chromium(), args=_FLAGS
            )
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.set_default_timeout(PATIENCE_MS)
            page.goto(f"{address}/?token={token}")
            page.locator(".jp-Notebook .jp-Cell").first.wait_for()
            yield page, address
            browser.close()
    finally:
        server.terminate()
        server.wait(30)


def run_notebook(page, name):
    page.evaluate(
        "path => jupyterapp.commands.execute('docmanager:open', {path}).then(() => null)",
        f"notebooks/{name}.ipynb",
    )
    current = "jupyterapp.shell.currentWidget"
    page.wait_for_function(
        f"{current}?.title.label == '{name}.ipynb' && {current}.sessionContext.session?.kernel?.status == 'idle'"
    )
    page.evaluate(
        "jupyterapp.commands.execute('notebook:run-all-cells').then(() => null)"
    )
    errors = page.evaluate(
        f"{current}.model.toJSON().cells.flatMap(c => c.outputs ?? []).filter(o => o.output_type == 'error')"
    )
    assert errors == []


def scroll_to(page, code):
    """Bring the output of the cell that holds this code to the top of the window."""
    page.evaluate(
        """async code => {
            const notebook = jupyterapp.shell.currentWidget.content;
            const index = notebook.widgets.findIndex(cell => cell.model.sharedModel.getSource().includes(code));
            notebook.activeCellIndex = index;
            for (let round = 0; round < 3; round++) {
                notebook.scrollToItem(index, "start");
                await new Promise(done => setTimeout(done, 400));
            }
        }""",
        code,
    )


def type_bound(page, key, value):
    box = page.locator(f".drill-{key} input[type=text]")
    box.fill(str(value))
    box.press("Enter")


def upload(page, path):
    with page.expect_file_chooser() as chooser:
        page.locator(".drill-start .widget-upload").click()
    chooser.value.set_files(path)
