"""Why no portfolio exists: a smallest set of bounds that conflict, and the least changes that help."""

from contextlib import suppress
from dataclasses import dataclass

from drill_utils.portfolio.model import Bound, Model
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.downside.reach import Reach
from drill_utils.solvers.questions.diagnosis import Diagnosis
from drill_utils.solvers.questions.fixes import Fix, fix_starting_with, fixes_within

_ALL_OTHERS, _ALL_BUT_TARGETS = (
    "the plan's other bounds",
    "the bounds that are not targets with a chance",
)


@dataclass(frozen=True)
class Conflict:
    constraints: tuple[Bound, ...]
    is_smallest: bool
    fixes: tuple[Fix, ...]
    is_proved: bool = True
    """False where a target with a chance was searched for in vain, which does not show that it cannot be met."""
    reaches: tuple[Reach, ...] = ()

    @property
    def heading(self) -> str:
        is_one = len(self.constraints) == 1
        if not self.is_proved:
            obstacle = "This bound stands" if is_one else "These bounds stand"
            return f"No portfolio was found, though it is not proved that none exists. {obstacle} in the way:"
        if is_one:
            return "No portfolio satisfies the plan. This bound cannot be met:"
        return "No portfolio satisfies the plan. These bounds conflict" + (
            ":" if self.is_smallest else " (a smaller set may too):"
        )

    def __str__(self) -> str:
        lines = [
            self.heading,
            *(f"  - {constraint.wording}" for constraint in self.constraints),
        ]
        lines += [reach.wording for reach in self.reaches]
        lines += ["Any one of these makes it possible:"] if self.fixes else []
        return "\n".join([*lines, *(f"  - {fix.wording}" for fix in self.fixes)])


def _reaches(diagnosis: Diagnosis) -> list[Reach]:
    """For each target that stands in the way, of the other bounds together or of the linear ones."""
    model, reaches = diagnosis.model, []
    for target in model.targets:
        others, within = (
            [bound for bound in model.bounds if bound is not target],
            _ALL_OTHERS,
        )
        if diagnosis.answer(others).chosen is None:
            others, within = list(model.constraints), _ALL_BUT_TARGETS
            if diagnosis.answer([*others, target]).chosen is not None:
                continue
        if (start := diagnosis.answer(others).chosen) is not None:
            reaches.append(
                Reach.of(model.under(others), target, start, diagnosis.clock, within)
            )
    return reaches


def find_conflict(model: Model, clock: Clock, is_proved: bool = True) -> Conflict:
    """For a model in which no portfolio was found. If the clock runs out, what is known by then is returned."""
    diagnosis = Diagnosis(model, clock)
    bounds, is_smallest, reaches = list(model.bounds), False, []
    fixes: list[Fix | None] = []
    with suppress(TimeoutError):
        reaches = _reaches(diagnosis)
        alone = [reach for reach in reaches if reach.within == _ALL_OTHERS]
        fixes += [fix for reach in alone for fix in fixes_within(diagnosis, reach)]
        bounds = diagnosis.irreducible(is_proved)
        bounds, is_smallest = (
            (bounds, True) if len(bounds) == 1 else diagnosis.smallest(bounds)
        )
        for bound in bounds:
            if not any(reach.target is bound for reach in alone):
                fixes.append(fix_starting_with(diagnosis, bound))
    distinct = {fix.wording: fix for fix in fixes if fix}.values()
    ordered = sorted(
        distinct, key=lambda fix: (not fix.overrides, len(fix.overrides), fix.size)
    )
    return Conflict(
        tuple(bounds), is_smallest, tuple(ordered), is_proved, tuple(reaches)
    )
