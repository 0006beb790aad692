"""The efficient frontier, drawn in the browser: it redraws at once and takes clicks."""

from pathlib import Path

import anywidget
import traitlets

from drill_utils.portfolio.front import Front
from drill_utils.views.drawing import BLUE, emv_label, risk_label
from drill_utils.words import amount

_HERE = Path(__file__).parent


def _layer(name: str, front: Front, measure: str, colour: str) -> dict[str, object]:
    risk = front.table["cvar" if measure == "downside" else f"{measure}_risk"]
    return {
        "name": name,
        "risk": risk.tolist(),
        "emv": front.emv.tolist(),
        "words": list(zip(map(amount, front.emv), map(amount, risk), strict=True)),
        "colour": colour,
    }


class FrontPlot(anywidget.AnyWidget):
    """Sends the message `{point, version}` when a portfolio is clicked."""

    _esm = (_HERE / "plot.js").read_text(encoding="utf-8")
    _css = (_HERE / "explorer.css").read_text(encoding="utf-8")
    scene = traitlets.Dict().tag(sync=True)
    selected = traitlets.Int(-1).tag(sync=True)
    is_stale = traitlets.Bool(False).tag(sync=True)

    def draw(
        self, front: Front, behind: list[tuple[str, Front, str]], version: int
    ) -> None:
        """Draw a frontier over others, each given with its name and colour.

        `version` comes back with each click, to tell one on an earlier frontier.
        """
        plan = front.model.plan
        is_downside = plan.risk == "downside"
        self.scene = {
            "version": version,
            "front": _layer(
                "Efficient frontier: click a point", front, plan.risk, BLUE
            ),
            "behind": [
                _layer(name, other, plan.risk, colour) for name, other, colour in behind
            ],
            "recommended": front.recommended,
            "floor": plan.appetite.bad_year if is_downside else None,
            "across": risk_label(plan),
            "measure": "downside" if is_downside else "risk",
            "up": emv_label(plan),
        }
