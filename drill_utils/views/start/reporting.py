"""The button that writes the report on the selected programme, and its links."""

import itertools
from collections.abc import Callable
from pathlib import Path

import ipywidgets as widgets

from drill_utils.case.saving import INPUTS
from drill_utils.decision.decision import Decision
from drill_utils.errors import InputError, NoPortfolioError
from drill_utils.views.drawing import RED
from drill_utils.views.explorer.explorer import Explorer
from drill_utils.views.moves import wells_in_words
from drill_utils.views.page import View, callout, small_print
from drill_utils.views.report.deliverables import write_results
from drill_utils.views.saver import FileLinks, link_to

_LINKED = {
    "report.html": "Open the report",
    "portfolios.xlsx": "Download the spreadsheet",
}


def _unused_folder(parent: Path, name: str) -> Path:
    numbered = (parent / f"{name}-{number}" for number in itertools.count(1))
    return next(folder for folder in numbered if not folder.exists())


class ReportButton:
    """Each press writes into a new folder under `parent`, so no report is replaced."""

    def __init__(
        self,
        parent: Path,
        selected: Callable[[], tuple[Explorer, Decision]],
        written: Callable[[], None],
    ) -> None:
        self._parent, self._selected, self._written = parent, selected, written
        self.button = widgets.Button(
            description="Write the report",
            button_style="primary",
            layout={"width": "160px", "flex": "none", "margin": "2px 16px 2px 2px"},
        )
        self.button.on_click(lambda _: self._pressed())
        self.links = FileLinks()
        self.message = widgets.HTML().add_class("drill-written")
        top = widgets.HBox([self.button, self.links], layout={"align_items": "center"})
        self.widget = widgets.VBox([top, self.message])

    def clear(self) -> None:
        """Take away the links to the last report. Its files stay."""
        self.links.files, self.message.value = [], ""

    def _say(self, text: str) -> None:
        self.message.value = View(text).__html__()

    def _pressed(self) -> None:
        self.clear()
        self.button.disabled = True
        try:
            self._write()
        except (InputError, NoPortfolioError, OSError) as error:
            self.message.value = callout(f"No report was written. {error}", RED).html
        except Exception as error:  # A widget would hide it.
            failure = f"The report failed. {type(error).__name__}: {error}"
            self.message.value = callout(failure, RED).html
            raise
        finally:
            self.button.disabled = False

    def _write(self) -> None:
        self._say("Finishing the search…")
        explorer, decision = self._selected()
        case = decision.front.assessment.case
        folder = _unused_folder(self._parent, case.name)
        write_results(decision, folder, progress=lambda step: self._say(f"{step}…"))
        copy = folder / INPUTS / case.name
        explorer.save(copy)
        links = [link_to(folder / name, words) for name, words in _LINKED.items()]
        self.links.files = [*links, link_to(copy, "Download the case for a colleague")]
        wells = wells_in_words(decision.front.model, decision.chosen, 12)
        self.message.value = View(
            f"The report is on {decision.title} of {case.source_name}, which {wells}",
            small_print(
                f"It is saved, with its figures, in {folder}. A colleague who unzips "
                "the case into the workbook's folder finds it under step 1."
            ),
        ).__html__()
        self._written()
