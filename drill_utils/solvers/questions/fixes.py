"""The least changes to a plan with which a portfolio exists."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import Any

import numpy as np

from drill_utils.portfolio.constraints import Constraint
from drill_utils.portfolio.model import Bound
from drill_utils.portfolio.targets import ChanceTarget
from drill_utils.solvers.downside.reach import Reach, best_amount
from drill_utils.solvers.questions.diagnosis import Diagnosis, is_rule
from drill_utils.solvers.questions.queries import WORK_TO_DECIDE, any_portfolio, most_of
from drill_utils.words import in_full

_MARGINS = (0, 0.003, 0.01, 0.03, 0.1)


@dataclass(frozen=True)
class Fix:
    """Plan settings with which a portfolio exists. There are none where a cell of the projects must change."""

    overrides: dict[str, Any]
    wording: str
    size: float
    """The changes as shares of their bounds, added up."""


@dataclass(frozen=True)
class _Change:
    """A number of a bound gets a new `value`; with no `field`, the bound goes."""

    bound: Bound
    field: str = ""
    value: float = 0.0

    @property
    def key(self) -> str:
        return (
            f"{self.bound.key}.{self.field}"
            if isinstance(self.bound, ChanceTarget)
            else self.bound.key
        )

    @property
    def old(self) -> float:
        return float(getattr(self.bound, self.field))

    def applied(self) -> list[Bound]:
        return [replace(self.bound, **{self.field: self.value})] if self.field else []  # type: ignore[arg-type]

    def widened(self, margin: float) -> "_Change":
        if not (margin and self.field) or isinstance(self.value, int):
            return self
        is_lower = self.value < self.old
        return replace(
            self,
            value=_rounded(
                self.value + margin * abs(self.value) * (-1 if is_lower else 1),
                4,
                is_lower,
            ),
        )


def _rounded(value: float, digits: int, is_down: bool) -> float:
    return float(
        Context(digits, ROUND_FLOOR if is_down else ROUND_CEILING).create_decimal(
            Decimal(f"{value:.14g}")
        )
    )


def _allowing(constraint: Constraint, chosen: np.ndarray) -> float:
    """A bound that this portfolio just meets, rounded outward to seven digits."""
    value = constraint.value(chosen)
    if constraint.kind == "count":
        return round(value)
    if math.isnan(value):
        return constraint.bound
    rounded = _rounded(value, 7, constraint.sense == "at least")
    return rounded if replace(constraint, bound=rounded).is_met(chosen) else value


def _lower_amount(target: ChanceTarget, reached: float) -> _Change:
    """The draws have seven digits, the last of which is noise."""
    return _Change(target, "amount", _rounded(reached + 2e-7 * abs(reached), 5, True))


def _nearest(
    diagnosis: Diagnosis, bound: Bound, others: Sequence[Bound]
) -> _Change | None:
    """The least change to a bound that the others allow, if they allow any."""
    if isinstance(bound, ChanceTarget):
        chosen = diagnosis.witness(others)
        model, clock = diagnosis.model.under(others), diagnosis.clock
        return (
            None
            if chosen is None
            else _lower_amount(bound, best_amount(model, bound, chosen, clock)[0])
        )
    if bound.kind in ("forced", "rule"):
        return (
            None
            if bound.key == "mandatory" or diagnosis.witness(others) is None
            else _Change(bound)
        )
    is_two_sided, options = bound.sense == "exactly", []
    for side in ("at most", "at least") if is_two_sided else (bound.sense,):
        bounds = [*others, replace(bound, sense=side)] if is_two_sided else others
        if (chosen := diagnosis.witness(bounds)) is not None:
            sign = 1 if (side == "at least") != is_two_sided else -1
            best = most_of(
                diagnosis.model.under(bounds), sign * bound.row()[0], chosen
            ).chosen
            options.append(
                _Change(
                    bound, "bound", _allowing(bound, chosen if best is None else best)
                )
            )
    return min(
        options, key=lambda option: abs(option.value - bound.bound), default=None
    )


def _in_words(diagnosis: Diagnosis, changes: Sequence[_Change]) -> Fix:
    overrides: dict[str, Any] = {}
    words, size = [], 0.0
    for change in changes:
        bound, key = change.bound, change.key
        if change.field:
            overrides[key] = change.value
            words.append(
                f"change {key} from {in_full(change.old)} to {in_full(change.value)}"
            )
            size += abs(change.value - change.old) / max(
                abs(change.old), abs(change.value), 1e-300
            )
        elif is_rule(bound):
            words.append(f"in the table of projects, remove the rule {bound.label}")
        elif isinstance(bound, Constraint):
            listed = overrides.get(key, getattr(diagnosis.model.plan, key))
            overrides[key] = [name for name in listed if name not in bound.projects]
            words.append(f"take {bound.projects[0]} off '{key}'")
        size += not change.field
    return Fix(
        {} if any(is_rule(change.bound) for change in changes) else overrides,
        "; ".join(words),
        size,
    )


def _confirmed(diagnosis: Diagnosis, changes: Sequence[_Change]) -> Fix | None:
    """A portfolio on the very edge of a target may not be found twice, so widen the changes until a new search does."""
    for margin in _MARGINS:
        widened = {change.bound: change.widened(margin) for change in changes}
        changed: Callable[[Bound], list[Bound]] = lambda b: (
            widened[b].applied() if b in widened else [b]
        )  # noqa: B023, E731
        model = diagnosis.model.under(
            new for bound in diagnosis.everything for new in changed(bound)
        )
        if (
            not model.targets
            or any_portfolio(model, diagnosis.clock, WORK_TO_DECIDE).chosen is not None
        ):
            return _in_words(diagnosis, list(widened.values()))
    return None


def _loosening(diagnosis: Diagnosis, loosened: Sequence[Bound]) -> Fix | None:
    """Loosen these, in order, each by the least that the ones before it leave."""
    kept, changes = (
        [bound for bound in diagnosis.everything if bound not in loosened],
        [],
    )
    for bound in loosened:
        if (change := _nearest(diagnosis, bound, kept)) is None:
            return None
        kept += change.applied()
        changes.append(change)
    return _confirmed(
        diagnosis,
        [
            change
            for change in changes
            if not change.field or change.value != change.old
        ],
    )


def fixes_within(diagnosis: Diagnosis, reach: Reach) -> list[Fix]:
    """A lower amount, and a lower chance, for a target that alone stands in the way."""
    changes = [_lower_amount(reach.target, reach.amount)]
    changes += (
        [_Change(reach.target, "chance", _rounded(reach.chance, 4, True))]
        if reach.chance
        else []
    )
    return [fix for change in changes if (fix := _confirmed(diagnosis, [change]))]


def fix_starting_with(diagnosis: Diagnosis, bound: Bound) -> Fix | None:
    """The least change to one bound; where another conflict would remain, with the changes for that too."""
    if bound.key == "mandatory":
        return None
    if alone := _loosening(diagnosis, [bound]):
        return alone
    others = [other for other in diagnosis.everything if other is not bound]
    also = diagnosis.must_give_way(
        [other for other in others if other.key == "mandatory"], others
    )
    loosened = diagnosis.must_give_way([other for other in others if other not in also])
    return (
        _loosening(
            diagnosis, [other for other in diagnosis.everything if other in loosened]
        )
        if loosened
        else None
    )
