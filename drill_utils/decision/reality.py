"""The reality check: what a programme would deliver if finds follow a track record."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import optimize

from drill_utils.assessment.assess import NO_RECORD, Assessment
from drill_utils.portfolio.front import Front
from drill_utils.portfolio.model import Model
from drill_utils.portfolio.options.options import Options
from drill_utils.solvers.score import best_score

LEAST_DISCOVERIES = 10
"""With fewer of its own, a case is checked against the Norwegian record."""
_EFFORT = 0.2
_MOST_TRIALS = 10_000


class Sides(NamedTuple):
    """One plan's model with and without a track record. Both have the same options."""

    stated: Model
    recorded: Model


def with_a_record(assessment: Assessment) -> Assessment:
    """Keep the plan's record, or else use the case's own history, or else Norway's."""
    if assessment.case.plan.record.is_on:
        return assessment
    has_history = len(assessment.volume_record.wells) >= LEAST_DISCOVERIES
    return assessment.changed({"record.use": "history" if has_history else "norway"})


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

    front: Front
    chosen: np.ndarray

    @property
    def is_planned(self) -> bool:
        """Whether the plan has a record, so that the programme was chosen under it."""
        return self.front.model.plan.record.is_on

    @cached_property
    def assessed(self) -> Assessment:
        """The case under the record."""
        return with_a_record(self.front.assessment)

    @cached_property
    def _as_stated(self) -> Assessment:
        assessment = self.front.assessment
        return assessment.changed(NO_RECORD) if self.is_planned else assessment

    @cached_property
    def sides(self) -> Sides:
        """The two models."""
        if self.is_planned:
            return Sides(Model.of(self._as_stated), self.front.model)
        return Sides(self.front.model, Model.of(self.assessed))

    @cached_property
    def _to_drill(self) -> np.ndarray:
        """The programme less its drilled wells, whose money is spent."""
        return np.asarray(self.chosen & ~self.front.model.projects["drilled"])

    @cached_property
    def _spend(self) -> float:
        """The expected, discounted cost of the wells still to drill."""
        model = self.front.model
        weight = model.options.discount * model.options.chance_drilled
        return float((model.projects["cost"] * weight)[self._to_drill].sum())

    def _discoveries(self, model: Model) -> float:
        """Give what those wells' discoveries are worth on average, before the wells."""
        return model.total_emv(self._to_drill) + self._spend

    @property
    def margin(self) -> float:
        """The fraction of their stated worth that the discoveries may lack, and still pay.

        It is 0 or less where the programme does not pay as stated.
        """
        worth = self._discoveries(self.sides.stated)
        return 1 - self._spend / worth if worth > 0 else -math.inf

    @property
    def shortfall(self) -> float:
        """The fraction of their stated worth that the discoveries lack under the record."""
        stated, recorded = map(self._discoveries, self.sides)
        return 1 - recorded / stated if stated > 0 else math.nan

    @cached_property
    def fall_in_price(self) -> float:
        """The fall in price that uses up the margin. Development costs make it smaller."""
        stated = self._as_stated
        developed = self.sides.stated.projects["development_cost"][self._to_drill] > 0
        if not developed.any() or not 0 < self.margin < 1:
            return self.margin

        def emv_after(fall: float) -> float:
            price = stated.case.plan.what_if.price * (1 - fall)
            rows = Options(stated.changed({"what_if.price": price})).table()
            return float(rows["emv"][self._to_drill].sum())

        if emv_after(1) >= 0:
            return self.margin
        return float(optimize.brentq(emv_after, 0, 1, xtol=1e-3))

    def to_review(self) -> list[str]:
        """Name the projects whose EMV the record cuts most, the largest cut first.

        They are the fewest that make up half of the whole cut.
        """
        stated, recorded = self.sides
        cuts = ((stated.emv - recorded.emv) * self._to_drill).clip(min=0)
        falling = np.argsort(-cuts, kind="stable")
        before = cuts[falling].cumsum() - cuts[falling]
        return list(stated.projects["project"].iloc[falling[before < cuts.sum() / 2]])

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

    @property
    def on_both(self) -> np.ndarray:
        """Mark the options whose project is chosen with and without the record."""
        project = self.sides.stated.options.project
        return np.asarray(self.chosen & np.isin(project, project[self.other.chosen]))
