"""Why no portfolio exists: a smallest set of bounds that conflict, and the least changes that help."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import Any

import numpy as np

from drill_utils.portfolio.constraints import Constraint
from drill_utils.portfolio.model import Model
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.exact.queries import any_portfolio, most_of, under
from drill_utils.words import in_full

_SECONDS_FOR_SMALLEST = 5


@dataclass(frozen=True)
class Fix:
    """Plan settings with which a portfolio exists."""

    overrides: dict[str, Any]
    wording: str
    size: float
    """The changes as shares of their bounds, added up."""


@dataclass(frozen=True)
class Conflict:
    constraints: tuple[Constraint, ...]
    is_smallest: bool
    fixes: tuple[Fix, ...]

    @property
    def heading(self) -> str:
        if len(self.constraints) == 1:
            return "No portfolio satisfies the plan. This bound cannot be met:"
        return "No portfolio satisfies the plan. These bounds conflict" + (
            ":" if self.is_smallest else " (a smaller set may too):"
        )

    def __str__(self) -> str:
        lines = [self.heading, *(f"  - {constraint.wording}" for constraint in self.constraints)]
        lines += ["Any one of these makes it possible:"] if self.fixes else []
        return "\n".join([*lines, *(f"  - {fix.wording}" for fix in self.fixes)])


class _Diagnosis:
    def __init__(self, model: Model, clock: Clock) -> None:
        self.model, self.clock, self.everything = model, clock, model.constraints

    def witness(self, constraints: Iterable[Constraint]) -> np.ndarray | None:
        answer = any_portfolio(under(self.model, constraints), self.clock)
        if not answer.proved:
            raise TimeoutError
        return answer.chosen

    def irreducible(self) -> list[Constraint]:
        # A bound that the mandatory projects alone break is the plainest thing to say.
        mandatory = [constraint for constraint in self.everything if constraint.key == "mandatory"]
        pairs = ([other, *mandatory] for other in self.everything if mandatory and other not in mandatory)
        kept = next((pair for pair in pairs if self.witness(pair) is None), list(self.everything))
        for constraint in kept[::-1]:
            if self.witness(other for other in kept if other is not constraint) is None:
                kept.remove(constraint)
        return kept

    def must_give_way(self, kept: Sequence[Constraint]) -> list[Constraint]:
        """What is left out of a largest set that contains `kept` and can be met."""
        kept = list(kept)
        left_out: list[Constraint] = []
        chosen = self.witness(kept)
        for constraint in (constraint for constraint in self.everything if constraint not in kept):
            found = chosen if chosen is not None and constraint.is_met(chosen) else self.witness([*kept, constraint])
            (left_out if found is None else kept).append(constraint)
            chosen = chosen if found is None else found
        return left_out

    def smallest(self, known: list[Constraint]) -> tuple[list[Constraint], bool]:
        """Every conflict meets every set that must give way, so try the smallest set that meets those seen."""
        from drill_utils.solvers.exact.milp import add_binaries, add_row, quiet_highs

        count, highs, deadline = (
            len(self.everything),
            quiet_highs(),
            self.clock.elapsed + _SECONDS_FOR_SMALLEST,
        )
        add_binaries(highs, np.zeros(count), np.ones(count))
        highs.changeColsCost(count, np.arange(count, dtype=np.int32), np.ones(count))
        trial: list[Constraint] = []
        while len(trial) < len(known):
            if self.witness(trial) is None:
                return trial, True
            if self.clock.elapsed > deadline:
                return known, False
            places = [self.everything.index(constraint) for constraint in self.must_give_way(trial)]
            add_row(highs, 1, np.inf, places, np.ones(len(places)))
            highs.run()
            trial = [c for c, taken in zip(self.everything, highs.getSolution().col_value, strict=True) if taken > 0.5]
        return known, True

    def nearest_bound(self, constraint: Constraint, others: Sequence[Constraint]) -> Constraint | None:
        """The constraint with the bound nearest its own that the others allow, if they allow any."""
        sides = ("at most", "at least") if constraint.sense == "exactly" else (constraint.sense,)
        options = []
        for side in sides:
            is_two_sided = constraint.sense == "exactly"
            bounds = [*others, replace(constraint, sense=side)] if is_two_sided else others  # type: ignore[arg-type]
            if (chosen := self.witness(bounds)) is not None:
                sign = 1 if (side == "at least") != is_two_sided else -1
                best = most_of(under(self.model, bounds), sign * constraint.row()[0], chosen).chosen
                options.append(_allowing(constraint, chosen if best is None else best))
        return min(options, key=lambda option: abs(option.bound - constraint.bound), default=None)

    def fix(self, loosened: Sequence[Constraint]) -> Fix | None:
        """Loosen these, in order, each by the least that the ones before it leave."""
        kept = [constraint for constraint in self.everything if constraint not in loosened]
        overrides: dict[str, Any] = {}
        words, size = [], 0.0
        for constraint in loosened:
            if constraint.kind == "forced":
                if constraint.key == "mandatory" or self.witness(kept) is None:
                    return None
                listed = overrides.get(constraint.key, getattr(self.model.plan, constraint.key))
                overrides[constraint.key] = [name for name in listed if name not in constraint.projects]
                words.append(f"take {constraint.projects[0]} off '{constraint.key}'")
                size += 1
                continue
            nearest = self.nearest_bound(constraint, kept)
            if nearest is None:
                return None
            kept.append(nearest)
            overrides[constraint.key] = nearest.bound
            words.append(f"change {constraint.key} from {in_full(constraint.bound)} to {in_full(nearest.bound)}")
            size += abs(nearest.bound - constraint.bound) / max(constraint.bound, nearest.bound, 1e-300)
        return Fix(overrides, "; ".join(words), size)

    def fix_starting_with(self, constraint: Constraint) -> Fix | None:
        """The least change to one bound; where another conflict would remain, with the changes for that too."""
        if constraint.key == "mandatory":
            return None
        if alone := self.fix([constraint]):
            return alone
        others = _Diagnosis(under(self.model, (c for c in self.everything if c is not constraint)), self.clock)
        also = others.must_give_way([c for c in self.everything if c.key == "mandatory"])
        loosened = self.must_give_way([c for c in others.everything if c not in also])
        return self.fix([c for c in self.everything if c in loosened])


def _allowing(constraint: Constraint, chosen: np.ndarray) -> Constraint:
    """The constraint with a bound that this portfolio just meets, rounded outward to seven digits."""
    value = constraint.value(chosen)
    if constraint.kind == "count":
        return replace(constraint, bound=round(value))
    if math.isnan(value):
        return constraint
    rounding = ROUND_FLOOR if constraint.sense == "at least" else ROUND_CEILING
    rounded = replace(constraint, bound=float(Context(7, rounding).create_decimal(Decimal(f"{value:.14g}"))))
    return rounded if rounded.is_met(chosen) else replace(constraint, bound=value)


def find_conflict(model: Model, clock: Clock) -> Conflict:
    """For a model that is known to have no portfolio. If the clock runs out, what was found is returned."""
    diagnosis = _Diagnosis(model, clock)
    constraints, is_smallest = list(model.constraints), False
    fixes: dict[str, Fix] = {}
    try:
        constraints = diagnosis.irreducible()
        constraints, is_smallest = (constraints, True) if len(constraints) == 1 else diagnosis.smallest(constraints)
        for constraint in constraints:
            if fix := diagnosis.fix_starting_with(constraint):
                fixes[fix.wording] = fix
    except TimeoutError:
        pass
    return Conflict(
        tuple(constraints),
        is_smallest,
        tuple(sorted(fixes.values(), key=lambda f: (len(f.overrides), f.size))),
    )
