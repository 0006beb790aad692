"""The front, drawn in the browser so that it redraws at once and its points can be clicked."""

from pathlib import Path

import anywidget
import traitlets

from drill_utils.method import tiers_of
from drill_utils.portfolio.front import Front
from drill_utils.views.drawing import TIER_COLOURS, risk_label

_HERE = Path(__file__).parent


def layer(
    name: str, front: Front, measure: str, colour: str | None = None
) -> dict[str, object]:
    """Without a colour, the points take their tiers'."""
    risk = front.table["cvar" if measure == "downside" else f"{measure}_risk"]
    colours = [colour or TIER_COLOURS[tier] for tier in tiers_of(front.risk)]
    return {
        "name": name,
        "risk": risk.tolist(),
        "emv": front.emv.tolist(),
        "colours": colours,
    }


class FrontPlot(anywidget.AnyWidget):
    _esm = (_HERE / "plot.js").read_text(encoding="utf-8")
    _css = (_HERE / "explorer.css").read_text(encoding="utf-8")
    scene = traitlets.Dict().tag(sync=True)
    selected = traitlets.Int(-1).tag(sync=True)
    is_stale = traitlets.Bool(False).tag(sync=True)

    def draw(
        self, front: Front, behind: list[tuple[str, Front, str]], version: int
    ) -> None:
        """`version` comes back with each click, which tells a click on an earlier front from one on this."""
        plan = front.model.plan
        self.scene = {
            "version": version,
            "front": layer("", front, plan.risk),
            "behind": [
                layer(name, other, plan.risk, colour) for name, other, colour in behind
            ],
            "tiers": {
                f"{tier.capitalize()} risk": colour
                for tier, colour in TIER_COLOURS.items()
            },
            "across": risk_label(plan),
            "measure": "bad year" if plan.risk == "downside" else "risk",
            "up": f"EMV ({plan.currency})",
        }
