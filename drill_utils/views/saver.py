"""Saving from a page: a button that never overwrites unasked, and links to download."""

import io
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as widgets
import traitlets

from drill_utils.errors import InputError
from drill_utils.files import is_litter
from drill_utils.views.page import View


class FileLinks(anywidget.AnyWidget):
    """Links to files, each as `link_to` gives it."""

    _esm = Path(__file__).with_name("links.js").read_text(encoding="utf-8")
    _css = """a.drill-link {
        margin: 0 18px 0 2px; font-size: 14px; font-weight: 600;
        text-decoration: underline !important;
        color: var(--jp-content-link-color, #0072b2) !important;
    }"""
    files = traitlets.List(traitlets.Dict()).tag(sync=True)


def link_to(path: Path, words: str) -> dict[str, Any]:
    """Describe a link to a file, or to a folder's files as one zip file."""
    if path.is_file():
        return {"words": words, "name": path.name, "content": path.read_bytes()}
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted(path.iterdir()):
            if not is_litter(file.name):
                archive.writestr(file.name, file.read_bytes())
    return {"words": words, "name": f"{path.name}.zip", "content": packed.getvalue()}


class Saver:
    """A box for a path, and a button that calls `save(path)` and shows what it says."""

    def __init__(
        self, action: str, suggestion: Path, save: Callable[[Path], str]
    ) -> None:
        self._save = save
        self.path = widgets.Text(
            str(suggestion), layout={"width": "auto", "flex": "1 1 auto"}
        ).add_class("drill-path")
        self.button = widgets.Button(
            description=action, layout={"width": "auto", "flex": "none"}
        )
        self.confirm = widgets.Button(
            description="Replace it", button_style="danger", layout={"display": "none"}
        )
        self.message, self.links = widgets.HTML(), FileLinks()
        self.button.on_click(lambda _: self._attempt(may_replace=False))
        self.confirm.on_click(
            lambda _: self._attempt(may_replace=self.confirm.layout.display != "none")
        )
        self.path.observe(lambda _: self._say(""), "value")
        top = widgets.HBox([self.path, self.button])
        self.widget = widgets.VBox([top, self.message, self.links, self.confirm])

    def _say(self, text: str, *, is_question: bool = False) -> None:
        self.message.value, self.links.files = View(text).__html__(), []
        self.confirm.layout.display = None if is_question else "none"

    def _attempt(self, *, may_replace: bool) -> None:
        try:
            # Windows puts quotes round a path that is copied from its file manager.
            path = Path(self.path.value.strip().strip('"')).expanduser()
            if not path.name:
                self._say("Type where to save.")
            elif path.exists() and not may_replace:
                self._say(
                    f"{path} exists. Replace it, or type another name.",
                    is_question=True,
                )
            else:
                self._say(self._save(path))
                self.links.files = [link_to(path, "Download it")]
        except (InputError, OSError) as error:
            self._say(f"Not saved. {error}")
