"""A path and a button that never overwrites without asking."""

from collections.abc import Callable
from pathlib import Path

import ipywidgets as widgets

from drill_utils.errors import InputError
from drill_utils.views.page import View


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
        self.message = widgets.HTML()
        self.button.on_click(lambda _: self._attempt(may_replace=False))
        self.confirm.on_click(
            lambda _: self._attempt(may_replace=self.confirm.layout.display != "none")
        )
        self.path.observe(lambda _: self._say(""), "value")
        self.widget = widgets.VBox(
            [widgets.HBox([self.path, self.button]), self.message, self.confirm]
        )

    def _say(self, text: str, *, is_question: bool = False) -> None:
        self.message.value = View(text).__html__()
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
        except (InputError, OSError) as error:
            self._say(f"Not saved. {error}")
