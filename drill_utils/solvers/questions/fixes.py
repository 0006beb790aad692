"""The least changes to a plan with which a portfolio exists."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import Any

import numpy as np

from drill_utils.portfolio.constraints import Constraint
from drill_utils.portfolio.model import Bound
from drill_utils.portfolio.targets import ChanceTarget
from drill_utils.solvers.questions.diagnosis import Diagnosis, is_rule
from drill_utils.solvers.questions.queries import WORK_TO_DECIDE, any_portfolio, most_of
from drill_utils.solvers.questions.reach import Reach, best_amount
from drill_utils.words import in_full

_BISECTIONS = 12
_MARGINS = (0, 0.003, 0.01, 0.03, 0.1)


@dataclass(frozen=True)
class Fix:
    """What makes a plan possible. It has no `overrides` if a cell must change."""

    overrides: dict[str, Any]
    wording: str
    size: float
    """The changes as fractions of their bounds, added up."""


@dataclass(frozen=True)
class _Change:
    """A number of a bound gets a new `value`; with no `field`, the bound goes."""

    bound: Bound
    field: str = ""
    value: float = 0.0

    @property
    def key(self) -> str:
        """The plan's key for the number."""
        if isinstance(self.bound, ChanceTarget):
            return f"{self.bound.key}.{self.field}"
        return self.bound.key

    @property
    def old(self) -> float:
        """The number as planned."""
        return float(getattr(self.bound, self.field))

    def applied(self) -> list[Bound]:
        """Return the changed bound, or nothing if it goes."""
        if not self.field:
            return []
        changes: dict[str, Any] = {self.field: self.value}
        return [replace(self.bound, **changes)]

    def widened(self, margin: float) -> "_Change":
        """Go further by this fraction of the new value, unless it is a count."""
        if not (margin and self.field) or isinstance(self.value, int):
            return self
        is_lower = self.value < self.old
        step = margin * abs(self.value)
        moved = self.value - step if is_lower else self.value + step
        return replace(self, value=_rounded(moved, 4, is_lower))


def _rounded(value: float, digits: int, is_down: bool) -> float:
    context = Context(digits, ROUND_FLOOR if is_down else ROUND_CEILING)
    return float(context.create_decimal(Decimal(f"{value:.14g}")))


def _allowing(constraint: Constraint, chosen: np.ndarray) -> float:
    """Find a bound that this portfolio just meets, rounded outward to seven digits."""
    value = constraint.value(chosen)
    if constraint.kind == "count":
        return round(value)
    if math.isnan(value):
        return constraint.bound
    rounded = _rounded(value, 7, constraint.sense == "at least")
    return rounded if replace(constraint, bound=rounded).is_met(chosen) else value


def _lower_amount(target: ChanceTarget, reached: float) -> _Change:
    """Lower a target to what was reached. The draws' seventh digit is noise."""
    return _Change(target, "amount", _rounded(reached + 2e-7 * abs(reached), 5, True))


def _nearest(
    diagnosis: Diagnosis, bound: Bound, others: Sequence[Bound]
) -> _Change | None:
    """Find the least change to a bound that the others allow, if they allow any."""
    if isinstance(bound, ChanceTarget):
        chosen = diagnosis.witness(others)
        if chosen is None:
            return None
        model = diagnosis.model.under(others)
        return _lower_amount(
            bound, best_amount(model, bound, chosen, diagnosis.clock)[0]
        )
    if bound.kind in ("forced", "rule"):
        if bound.key == "mandatory" or diagnosis.witness(others) is None:
            return None
        return _Change(bound)
    is_two_sided, options = bound.sense == "exactly", []
    for side in ("at most", "at least") if is_two_sided else (bound.sense,):
        bounds = [*others, replace(bound, sense=side)] if is_two_sided else others
        chosen = diagnosis.witness(bounds)
        if chosen is None:
            continue
        sign = 1 if (side == "at least") != is_two_sided else -1
        model = diagnosis.model.under(bounds)
        best = most_of(model, sign * bound.row()[0], chosen).chosen
        allowed = _allowing(bound, chosen if best is None else best)
        options.append(_Change(bound, "bound", allowed))
    return min(
        options, key=lambda option: abs(option.value - bound.bound), default=None
    )


def _one_per_key(changes: Sequence[_Change]) -> list[_Change]:
    """Keep the largest change to each number: a yearly limit has several rows."""
    largest: dict[object, _Change] = {}
    for change in changes:
        if not change.field:
            largest[change.bound] = change
            continue
        other = largest.setdefault(change.key, change)
        if abs(change.value - change.old) > abs(other.value - other.old):
            largest[change.key] = change
    return list(largest.values())


def _in_words(diagnosis: Diagnosis, changes: Sequence[_Change]) -> Fix:
    overrides: dict[str, Any] = {}
    words, size = [], 0.0
    for change in _one_per_key(changes):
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
        if not change.field:
            size += 1
    if any(is_rule(change.bound) for change in changes):
        overrides = {}
    return Fix(overrides, "; ".join(dict.fromkeys(words)), size)


def _confirmed(diagnosis: Diagnosis, changes: Sequence[_Change]) -> Fix | None:
    """Widen the changes until a new search finds a portfolio.

    One on the very edge of a target may not be found twice.
    """
    for margin in _MARGINS:
        widened = {change.bound: change.widened(margin) for change in changes}
        bounds: list[Bound] = []
        for bound in diagnosis.everything:
            bounds += widened[bound].applied() if bound in widened else [bound]
        model = diagnosis.model.under(bounds)
        if (
            not model.targets
            or any_portfolio(model, diagnosis.clock, WORK_TO_DECIDE).chosen is not None
        ):
            return _in_words(diagnosis, list(widened.values()))
    return None


def _loosening(diagnosis: Diagnosis, loosened: Sequence[Bound]) -> Fix | None:
    """Loosen these, in order, each by the least that the ones before it leave."""
    kept = [bound for bound in diagnosis.everything if bound not in loosened]
    changes = []
    for bound in loosened:
        change = _nearest(diagnosis, bound, kept)
        if change is None:
            return None
        kept += change.applied()
        if not change.field or change.value != change.old:
            changes.append(change)
    return _confirmed(diagnosis, changes)


def fixes_within(diagnosis: Diagnosis, reach: Reach) -> list[Fix]:
    """Offer a lower amount, and a lower chance, for the one target in the way."""
    changes = [_lower_amount(reach.target, reach.amount)]
    if reach.chance:
        changes.append(_Change(reach.target, "chance", _rounded(reach.chance, 4, True)))
    fixes = (_confirmed(diagnosis, [change]) for change in changes)
    return [fix for fix in fixes if fix]


def _loosening_each_year(diagnosis: Diagnosis, bound: Constraint) -> Fix | None:
    """Find by bisection the least change to a limit that has a row for each year."""
    rows = [
        row
        for row in diagnosis.model.constraints
        if row.key == bound.key and row.sense == bound.sense
    ]
    others = [other for other in diagnosis.everything if other not in rows]
    chosen = diagnosis.witness(others)
    if chosen is None:
        return None
    loosest = min if bound.sense == "at least" else max
    possible = loosest(_allowing(row, chosen) for row in rows)
    impossible = bound.bound
    for _ in range(_BISECTIONS):
        middle = (possible + impossible) / 2
        chosen = diagnosis.witness([*others, *(replace(r, bound=middle) for r in rows)])
        if chosen is None:
            impossible = middle
        else:
            possible = loosest(_allowing(row, chosen) for row in rows)
    return _confirmed(diagnosis, [_Change(row, "bound", possible) for row in rows])


def fix_starting_with(diagnosis: Diagnosis, bound: Bound) -> Fix | None:
    """Find the least change to one bound, and to others if a conflict would remain."""
    if bound.key == "mandatory":
        return None
    if isinstance(bound, Constraint) and bound.year and bound.key.startswith("limits."):
        alone = _loosening_each_year(diagnosis, bound)
    else:
        alone = _loosening(diagnosis, [bound])
    if alone:
        return alone
    others = [other for other in diagnosis.everything if other is not bound]
    mandatory = [other for other in others if other.key == "mandatory"]
    also = diagnosis.must_give_way(mandatory, others)
    loosened = diagnosis.must_give_way([other for other in others if other not in also])
    if not loosened:
        return None
    in_order = [other for other in diagnosis.everything if other in loosened]
    return _loosening(diagnosis, in_order)
