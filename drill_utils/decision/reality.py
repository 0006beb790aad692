"""The reality check: what a programme would deliver if finds follow a track record."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from drill_utils.assessment.assess import NO_RECORD, Assessment
from drill_utils.assessment.record.volume_record import record_source
from drill_utils.portfolio.front import Front
from drill_utils.portfolio.model import Model
from drill_utils.solvers.score import best_score

if TYPE_CHECKING:
    from drill_utils.decision.decision import Decision

LEAST_DISCOVERIES = 10
"""With fewer of its own, a case is checked against the Norwegian record."""
_EFFORT = 0.2
_MOST_TRIALS = 10_000


class Sides(NamedTuple):
    """One plan's model with and without a track record. Both have the same options."""

    stated: Model
    recorded: Model
    source: str
    """Whose record it is, in words that follow "under"."""


_SIDES: WeakKeyDictionary[Front, Sides] = WeakKeyDictionary()


def with_a_record(assessment: Assessment) -> Assessment:
    """Keep the plan's record, or else use the case's own history, or else Norway's."""
    if assessment.case.plan.record.is_on:
        return assessment
    has_history = len(assessment.volume_record.wells) >= LEAST_DISCOVERIES
    return assessment.changed({"record.use": "history" if has_history else "norway"})


def _sides(front: Front) -> Sides:
    if front not in _SIDES:
        assessment = with_a_record(front.assessment)
        source = record_source(assessment.case.plan, assessment.volume_record)
        if assessment is front.assessment:
            stated = Model.of(assessment.changed(NO_RECORD))
            _SIDES[front] = Sides(stated, front.model, source)
        else:
            _SIDES[front] = Sides(front.model, Model.of(assessment), source)
    return _SIDES[front]


def under_record(decision: "Decision") -> dict[str, float]:
    """Simulate a programme with its finds following a track record.

    Parameters
    ----------
    decision : Decision
        The programme, which is not chosen again.

    Returns
    -------
    dict
        What `Decision.outcomes` gives, in the plan's currency. The record is the
        plan's, or else the case's own history if that has ten discoveries, or else the
        built-in Norwegian one.
    """
    return _sides(decision.front).recorded.fresh.run(decision.chosen).summary()


def _promise(model: Model, chosen: np.ndarray) -> dict[str, float]:
    """Give a portfolio's EMV, and its downside on the fresh trials."""
    (downside,) = model.fresh.bad_years(chosen[None])
    return {"emv": model.total_emv(chosen), **downside}


def _within_reach(model: Model, chosen: np.ndarray) -> tuple[Model, list[str]]:
    """Set aside the constraints that a portfolio breaks, and name their keys."""
    broken = [bound for bound in model.bounds if not bound.is_met(chosen)]
    keys = [bound.key for bound in broken]
    model = model.under(bound for bound in model.bounds if bound not in broken)
    appetite = model.plan.appetite
    if appetite.bad_year is not None and -model.downside(chosen) < appetite.bad_year:
        keys.append("appetite.bad_year")
        appetite = appetite.model_copy(update={"bad_year": None})
        model = replace(
            model, plan=model.plan.model_copy(update={"appetite": appetite})
        )
    return model, list(dict.fromkeys(keys))


class Choice(NamedTuple):
    """The portfolio that the other figures favour."""

    chosen: np.ndarray
    set_aside: list[str]
    """The keys of the constraints left out, since no portfolio was found with them."""


@dataclass(frozen=True, eq=False)
class RealityCheck:
    """A programme as stated and under a track record, and what else could be drilled.

    Each set of figures has `emv`, `cvar`, `cvar_error`, `p90` and `chance_of_loss`.
    Money is in the plan's currency.
    """

    sides: Sides
    chosen: np.ndarray
    is_planned: bool
    """Whether the plan has a record, so that the programme was chosen under it."""

    @cached_property
    def stated(self) -> dict[str, float]:
        """The programme's figures with no record."""
        return _promise(self.sides.stated, self.chosen)

    @cached_property
    def recorded(self) -> dict[str, float]:
        """The programme's figures under the record."""
        return _promise(self.sides.recorded, self.chosen)

    @cached_property
    def other(self) -> Choice:
        """What would be drilled under the record or, in a plan with one, without."""
        model = self.sides.stated if self.is_planned else self.sides.recorded
        model = model.with_trials(_MOST_TRIALS)
        # The fresh trials pick a plan's recommendation, so near ties fall alike.
        model = replace(model, scenarios=model.fresh)
        best = best_score(model, self.chosen, effort=_EFFORT).chosen
        if best is not None:
            return Choice(best, [])
        reachable, broken = _within_reach(model, self.chosen)
        best = best_score(reachable, self.chosen, effort=_EFFORT).chosen
        return Choice(self.chosen if best is None else best, broken)

    @cached_property
    def other_recorded(self) -> dict[str, float]:
        """The other portfolio's figures under the record, on the trials searched."""
        model = self.sides.recorded.with_trials(_MOST_TRIALS)
        return _promise(model, self.other.chosen)

    @property
    def differs(self) -> bool:
        """Whether the other portfolio is not this programme."""
        return bool((self.other.chosen != self.chosen).any())

    def _has_project_in(self, chosen: np.ndarray) -> np.ndarray:
        """Mark every option of the projects that a portfolio holds."""
        project = self.sides.stated.options.project
        return np.isin(project, project[chosen])

    @property
    def joins(self) -> list[str]:
        """The projects that only the other portfolio has."""
        is_new = self.other.chosen & ~self._has_project_in(self.chosen)
        return list(self.sides.stated.names[is_new])

    @property
    def leaves(self) -> list[str]:
        """The projects that only this programme has."""
        is_gone = self.chosen & ~self._has_project_in(self.other.chosen)
        return list(self.sides.stated.projects["project"][is_gone])

    @property
    def moves(self) -> list[str]:
        """The other portfolio's options that only change a project's share or year."""
        is_new = self.other.chosen & ~self.chosen
        return list(self.sides.stated.names[is_new & self._has_project_in(self.chosen)])


def reality_check(decision: "Decision") -> RealityCheck:
    """Set a programme's stated figures beside those under a track record."""
    front = decision.front
    return RealityCheck(_sides(front), decision.chosen, front.model.plan.record.is_on)
