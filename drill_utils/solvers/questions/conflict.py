"""Why no portfolio exists: the fewest constraints that conflict, and what helps."""

from contextlib import suppress
from dataclasses import dataclass

from drill_utils.portfolio.model import Bound, Model
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.questions.diagnosis import Diagnosis
from drill_utils.solvers.questions.fixes import Fix, fix_starting_with, fixes_within
from drill_utils.solvers.questions.reach import Reach

_ALL_OTHERS = "the plan's other constraints"
_ALL_BUT_TARGETS = "the constraints that are not targets with a chance"


@dataclass(frozen=True)
class Conflict:
    """Constraints that cannot be met together, and the least changes that help."""

    constraints: tuple[Bound, ...]
    is_smallest: bool
    fixes: tuple[Fix, ...]
    is_proved: bool = True
    """False where a target with a chance was sought in vain, which proves nothing."""
    reaches: tuple[Reach, ...] = ()

    @property
    def heading(self) -> str:
        """The sentence that introduces the constraints."""
        is_one = len(self.constraints) == 1
        if not self.is_proved:
            obstacle = "This constraint stands" if is_one else "These constraints stand"
            return (
                "No portfolio was found, though it is not proved that none exists. "
                f"{obstacle} in the way:"
            )
        opening = "No portfolio satisfies the plan."
        if is_one:
            return f"{opening} This constraint cannot be met:"
        if self.is_smallest:
            return f"{opening} These constraints conflict:"
        return f"{opening} These constraints conflict (a smaller set may too):"

    def __str__(self) -> str:
        lines = [self.heading]
        lines += [f"  - {constraint.wording}" for constraint in self.constraints]
        lines += [reach.wording for reach in self.reaches]
        if self.fixes:
            lines.append("Any one of these makes it possible:")
        lines += [f"  - {fix.wording}" for fix in self.fixes]
        return "\n".join(lines)


def _reaches(diagnosis: Diagnosis) -> list[Reach]:
    """Find how near each target in the way can be approached.

    That is within all the other constraints, or failing that, within the linear ones.
    """
    model, reaches = diagnosis.model, []
    for target in model.targets:
        others = [bound for bound in model.bounds if bound is not target]
        within = _ALL_OTHERS
        if diagnosis.answer(others).chosen is None:
            others, within = list(model.constraints), _ALL_BUT_TARGETS
            if diagnosis.answer([*others, target]).chosen is not None:
                continue
        start = diagnosis.answer(others).chosen
        if start is not None:
            looser = model.under(others)
            reaches.append(Reach.of(looser, target, start, diagnosis.clock, within))
    return reaches


def find_conflict(model: Model, clock: Clock, is_proved: bool = True) -> Conflict:
    """Explain a model in which no portfolio was found, as far as the clock allows."""
    diagnosis = Diagnosis(model, clock)
    bounds, is_smallest, reaches = list(model.bounds), False, []
    fixes: list[Fix | None] = []
    with suppress(TimeoutError):
        reaches = _reaches(diagnosis)
        alone = [reach for reach in reaches if reach.within == _ALL_OTHERS]
        fixes += [fix for reach in alone for fix in fixes_within(diagnosis, reach)]
        bounds = diagnosis.irreducible(is_proved)
        is_smallest = len(bounds) == 1
        if not is_smallest:
            bounds, is_smallest = diagnosis.smallest(bounds)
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
