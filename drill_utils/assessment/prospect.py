"""One project's distributions, and draws from them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from drill_utils.assessment.elicitation import Estimate
from drill_utils.assessment.posterior import Evidence
from drill_utils.assessment.record.track_record import shifted
from drill_utils.assessment.streams import stream
from drill_utils.case.plan.plan import Plan
from drill_utils.case.schema import FLUIDS, RESERVES, VOLUME_INPUTS
from drill_utils.method.correlation import gpos, iman_conover
from drill_utils.method.elicitation import Triangle, pert_mean
from drill_utils.method.posterior import (
    Beta,
    beta_posterior,
    beta_prior,
    beta_quantiles,
)
from drill_utils.method.record import scatter_range
from drill_utils.method.reserves import lognormal_moment, volume
from drill_utils.method.sampling import strata


def in_plan_units(plan: Plan, fluid: str, inputs: Mapping[str, Any]) -> Any:
    """Compute the volume that these rock and fluid properties hold."""
    if fluid == "oil":
        return plan.units.oil_from_cubic_metres(
            volume(fluid, inputs), inputs.get("oil_density")
        )
    return plan.units.gas_from_cubic_metres(volume(fluid, inputs))


class Factors(NamedTuple):
    """The what-if factors that apply to one project."""

    chance: float = 1.0
    cost: float = 1.0
    price: float = 1.0
    volume: float = 1.0


UNCHANGED = Factors()


class Correction(NamedTuple):
    """What a track record does to one project's find."""

    factor: float
    """On the mean."""
    spread: Estimate | None
    """The record's range, with a mean of 1. None where the project's own is wider."""
    stated_means: Mapping[str, float]
    """By fluid, before any what-if."""
    covers_all: bool
    """True under `[record]`, which typed figures follow. False for calibration."""
    errors: np.ndarray | None = None
    """A factor for each state of the error that all projects share."""


def unit_range(scatter: float) -> Estimate:
    """Give the distribution of `exp(scatter × z)`, scaled to a mean of 1."""
    points = np.array(scatter_range(scatter))
    return Estimate(Triangle(*(points / lognormal_moment(*points))), "lognormal")


@dataclass(frozen=True)
class Prospect:
    """One project with its estimates, and whatever the plan does to them.

    Draws are not stored. The streams are keyed by name, so drawing again gives the
    same ones.
    """

    project: Mapping[str, Any]
    """Its row as typed, but with the whole cost of its well."""
    estimates: dict[str, Estimate]
    """Here "oil" and "gas" are the P90, P50 and P10 of that row."""
    evidence: dict[str, Evidence]
    correlation: np.ndarray
    shift: float
    plan: Plan
    cash_value: float = math.nan
    """The present value of its cash flows, if it has any."""
    record: Correction | None = None
    what_if: Factors = UNCHANGED
    pays_for_well: bool = True
    """False for the second and later targets of a well."""

    @property
    def name(self) -> str:
        """The project's name."""
        return str(self.project["name"])

    @property
    def is_trap(self) -> bool:
        """Whether it is an exploration prospect, and not an appraisal."""
        return bool(self.project["kind"] == "trap")

    @property
    def cost(self) -> float:
        """The whole cost of its well, after any what-if."""
        return float(self.project["cost"] * self.what_if.cost)

    @property
    def development_cost(self) -> float:
        """The cost of developing a find, or 0 if none is given."""
        cost = self.project["development_cost"]
        return 0.0 if math.isnan(cost) else float(cost)

    @property
    def has_factors(self) -> bool:
        """Whether every geological factor has an estimate."""
        return all(factor in self.estimates for factor in self.plan.geology.factors)

    @property
    def fluids(self) -> list[str]:
        """The fluids whose volume has a distribution."""
        return [
            fluid
            for fluid in FLUIDS
            if fluid in self.estimates or f"{fluid}_volume_factor" in self.estimates
        ]

    @property
    def has_uncertain_volume(self) -> bool:
        """Whether its volume has a range, before any correction by a record."""
        return any(
            self.estimates[name].varies
            for name in (*FLUIDS, *VOLUME_INPUTS)
            if name in self.estimates
        )

    @property
    def is_valued_by_volume(self) -> bool:
        """Whether its value comes from the plan's value per unit of oil and gas."""
        return (
            math.isnan(self.project["npv"])
            and "npv" not in self.estimates
            and math.isnan(self.cash_value)
        )

    @property
    def is_under_record(self) -> bool:
        """Whether `[record]` corrects it, typed figures included."""
        return self.record is not None and self.record.covers_all

    @property
    def npv_follows_size(self) -> bool:
        """Whether its stated NPV swings with the size of the find."""
        if self.is_under_record:
            return True
        setting = self.plan.economics.npv_follows_volume
        if not math.isnan(self.project["npv"]):
            return setting is not False
        has_own_range = "npv" in self.estimates and self.estimates["npv"].varies
        return bool(setting) and not has_own_range

    @property
    def typed_factor(self) -> float:
        """What a what-if and the record multiply its typed reserves by, in the mean."""
        if self.record is not None and self.record.covers_all:
            return self.what_if.volume * self.record.factor
        return self.what_if.volume

    def booked_as(self, fluid: str) -> str:
        """Name the reserve column of a derived volume."""
        if self.is_trap:
            return f"predicted_{fluid}"
        return f"{self.project['reserve_class'] or 'controlled'}_{fluid}"

    def stated_means(self, fluid: str) -> list[str]:
        """List the filled reserve columns that stand as the mean of a typed range."""
        if fluid not in self.estimates:
            return []
        filled = [
            name
            for name in RESERVES
            if name.endswith(fluid) and not math.isnan(self.project[name])
        ]
        own = self.booked_as(fluid)
        if self.project["reserve_class"] and own not in filled:
            return []
        return [name for name in filled if name == own or self.project[name]]

    def correction_of(self, fluid: str) -> Correction | None:
        """Give what a record does to a fluid. Calibration leaves a typed mean alone."""
        if self.is_under_record or not self.stated_means(fluid):
            return self.record
        return None

    def centre(self, factor: str) -> float:
        """Give the PERT mean of the experts' pooled estimate of a factor."""
        return float(pert_mean(*self.estimates[factor].points))

    def prior(self, factor: str) -> Beta:
        """Give a factor's distribution from the experts alone."""
        return beta_prior(self.centre(factor), self.plan.geology.strength(factor))

    def posterior(self, factor: str) -> Beta:
        """Give a factor's distribution after the analogue wells."""
        return beta_posterior(self.prior(factor), *self.evidence[factor])

    def stream(self, purpose: str, key: str = "") -> np.random.Generator:
        """Give this project's own random stream for one purpose."""
        return stream(self.plan.seed, self.name, purpose, *filter(None, [key]))

    def factor_draws(self) -> np.ndarray:
        """Draw the geological factors, with one column for each."""
        random = self.stream("factors")
        alpha, beta = np.transpose(
            [self.posterior(factor) for factor in self.plan.geology.factors]
        )
        draws = beta_quantiles(strata(self.plan.samples, random), alpha, beta)
        return iman_conover(draws, self.correlation, random)

    def gpos_draws(self) -> np.ndarray:
        """Draw the chance of geological success."""
        return shifted(gpos(self.factor_draws()), self.shift)

    def draws(
        self, quantity: str, count: int | None = None, key: str = ""
    ) -> np.ndarray:
        """Draw one estimated quantity. Another `key` gives independent draws."""
        # A large find is large in both fluids, so typed oil and gas share their levels.
        purpose = "volume" if quantity in FLUIDS else quantity
        return self._drawn(self.estimates[quantity], purpose, count, key)

    def _drawn(
        self, estimate: Estimate, purpose: str, count: int | None, key: str
    ) -> np.ndarray:
        count = count or self.plan.samples
        if not estimate.varies:
            return np.full(count, estimate.points.mode)
        random = self.stream(purpose, key)
        values = estimate.quantiles(strata(count, random))
        random.shuffle(values)
        return values

    def scatter_draws(self, count: int | None = None, key: str = "") -> Any:
        """Draw the find over its mean from the record's range, or give 1 if none."""
        if self.record is None or self.record.spread is None:
            return 1.0
        return self._drawn(self.record.spread, "volume", count, key)

    def volume_draws(
        self, count: int | None = None, key: str = ""
    ) -> dict[str, np.ndarray]:
        """Draw each fluid in the plan's units. Oil and gas share their rock's draws."""
        volumes = {}
        rock: dict[str, np.ndarray] = {}
        for fluid in self.fluids:
            correction, factor = self.correction_of(fluid), self.what_if.volume
            if correction is not None:
                factor *= correction.factor
            if correction is not None and correction.spread is not None:
                draws = correction.stated_means[fluid] * self.scatter_draws(count, key)
            elif fluid in self.estimates:
                draws = self.draws(fluid, count, key)
                if stated := self.stated_means(fluid):
                    mean = sum(self.project[name] for name in stated)
                    draws *= mean / self.estimates[fluid].moments()[0]
            else:
                rock = rock or {
                    name: self.draws(name, count, key)
                    for name in VOLUME_INPUTS
                    if name in self.estimates
                }
                draws = in_plan_units(self.plan, fluid, rock)
            volumes[fluid] = draws if factor == 1 else factor * draws
        return volumes
