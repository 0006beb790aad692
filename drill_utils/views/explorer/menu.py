"""The menu of portfolios, and how a selection is followed from plan to plan."""

from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

from drill_utils.decision.decision import Decision
from drill_utils.portfolio.front import Front

_RECOMMENDED = ("our", "recommendation")


def _label(pick: tuple[str, str], position: int) -> str:
    if pick == _RECOMMENDED:
        return f"Recommended: portfolio {position + 1}"
    return f"Min et al. (2026), {' '.join(pick)}: portfolio {position + 1}"


class PortfolioMenu:
    """Offers the recommendation, and with `has_picks` those of Min et al. (2026) too."""

    def __init__(self, picked: Callable[[], None], *, has_picks: bool) -> None:
        self._picked, self._has_picks, self._is_listing = picked, has_picks, False
        self._pick: tuple[str, str] | None = _RECOMMENDED
        self.widget = widgets.Dropdown(layout={"width": "230px", "flex": "none"})
        self.widget.add_class("drill-picks").observe(self._chosen, "value")

    @property
    def is_clicked(self) -> bool:
        """Whether the selection is a clicked point, which follows no rule."""
        return self._pick is None

    def take(self, *, is_recommended: bool) -> None:
        """Follow the recommendation from now on, or else a clicked point."""
        self._pick = _RECOMMENDED if is_recommended else None

    def _picks_of(self, front: Front) -> dict[tuple[str, str], int]:
        of_the_paper = front.picks if self._has_picks else {}
        return {_RECOMMENDED: front.recommended} | of_the_paper

    def follow(self, front: Front, earlier: Decision | None) -> int:
        """Find the selection on a new frontier. A clicked point keeps its level of risk."""
        picks = self._picks_of(front)
        if self._pick is not None and self._pick in picks:
            return picks[self._pick]
        if earlier is None or earlier.number is None:
            return front.recommended
        before, place = earlier.front, earlier.number - 1
        if before.model.plan.risk != front.model.plan.risk:
            return int(abs(front.emv - before.emv[place]).argmin())
        return int(abs(front.risk - before.risk[place]).argmin())

    def show(self, front: Front, position: int) -> None:
        """List a frontier's picks, with the portfolio at this position selected."""
        picks = self._picks_of(front)
        options: list[tuple[str, Any]] = [
            (_label(pick, place), pick) for pick, place in picks.items()
        ]
        if self._pick not in picks:
            options.insert(0, (f"Selected: portfolio {position + 1}", ()))
        self._is_listing = True
        with self.widget.hold_sync():
            self.widget.options = options
            self.widget.value = self._pick if self._pick in picks else ()
        self._is_listing = False

    def _chosen(self, change: dict[str, Any]) -> None:
        if change["new"] and not self._is_listing:
            self._pick = change["new"]
            self._picked()
