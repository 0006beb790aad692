"""One project's distributions, and draws from them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from drill_utils.assessment.elicitation import Estimate
from drill_utils.assessment.posterior import Evidence
from drill_utils.assessment.record.track_record import shifted
from drill_utils.assessment.record.volume_record import VolumeRecord
from drill_utils.assessment.sampling import stream
from drill_utils.case.plan.plan import Plan
from drill_utils.case.schema import FLUIDS, RESERVES, VOLUME_INPUTS
from drill_utils.method.correlation import gpos, iman_conover
from drill_utils.method.elicitation import pert_mean
from drill_utils.method.posterior import (
    Beta,
    beta_posterior,
    beta_prior,
    beta_quantiles,
)
from drill_utils.method.reserves import volume
from drill_utils.method.sampling import strata


def in_plan_units(plan: Plan, fluid: str, inputs: Mapping[str, Any]) -> Any:
    """The volume that these rock and fluid properties hold."""
    if fluid == "oil":
        return plan.units.oil_from_cubic_metres(
            volume(fluid, inputs), inputs.get("oil_density")
        )
    return plan.units.gas_from_cubic_metres(volume(fluid, inputs))


@dataclass(frozen=True)
class Prospect:
    """Draws are not stored: the streams are keyed by name, so drawing again gives the same ones.

    `project` is its row as typed. Among `estimates`, "oil" and "gas" are the P90, P50 and P10 of that row.
    `cash_value` is the present value of its cash flows, or NaN. `record` is there if it is to correct the volumes.
    """

    project: Mapping[str, Any]
    estimates: dict[str, Estimate]
    evidence: dict[str, Evidence]
    correlation: np.ndarray
    shift: float
    plan: Plan
    cash_value: float = math.nan
    record: VolumeRecord | None = None

    @property
    def name(self) -> str:
        return str(self.project["name"])

    @property
    def has_factors(self) -> bool:
        return all(factor in self.estimates for factor in self.plan.geology.factors)

    @property
    def fluids(self) -> list[str]:
        """Those whose volume has a distribution."""
        return [
            fluid
            for fluid in FLUIDS
            if fluid in self.estimates or f"{fluid}_volume_factor" in self.estimates
        ]

    @property
    def has_uncertain_volume(self) -> bool:
        """As estimated, before any correction by the record."""
        return any(
            self.estimates[name].varies
            for name in (*FLUIDS, *VOLUME_INPUTS)
            if name in self.estimates
        )

    @property
    def is_valued_by_volume(self) -> bool:
        return (
            math.isnan(self.project["npv"])
            and "npv" not in self.estimates
            and math.isnan(self.cash_value)
        )

    def booked_as(self, fluid: str) -> str:
        """The reserve column of a derived volume."""
        project = self.project
        return f"{'predicted' if project['kind'] == 'trap' else project['reserve_class'] or 'controlled'}_{fluid}"

    def stated_means(self, fluid: str) -> list[str]:
        """The filled reserve columns that stand as the mean of a typed P90, P50 and P10."""
        filled = [
            name
            for name in RESERVES
            if name.endswith(fluid) and not math.isnan(self.project[name])
        ]
        own = self.booked_as(fluid)
        if fluid not in self.estimates or (
            self.project["reserve_class"] and own not in filled
        ):
            return []
        return [name for name in filled if name == own or self.project[name]]

    def centre(self, factor: str) -> float:
        return float(pert_mean(*self.estimates[factor].points))

    def prior(self, factor: str) -> Beta:
        return beta_prior(self.centre(factor), self.plan.geology.strength(factor))

    def posterior(self, factor: str) -> Beta:
        return beta_posterior(self.prior(factor), *self.evidence[factor])

    def stream(self, purpose: str, key: str = "") -> np.random.Generator:
        return stream(self.plan.seed, self.name, purpose, *filter(None, [key]))

    def factor_draws(self) -> np.ndarray:
        """One column per factor."""
        random = self.stream("factors")
        alpha, beta = np.transpose(
            [self.posterior(factor) for factor in self.plan.geology.factors]
        )
        return iman_conover(
            beta_quantiles(strata(self.plan.samples, random), alpha, beta),
            self.correlation,
            random,
        )

    def gpos_draws(self) -> np.ndarray:
        return shifted(gpos(self.factor_draws()), self.shift)

    def draws(
        self, quantity: str, count: int | None = None, key: str = ""
    ) -> np.ndarray:
        estimate, count = self.estimates[quantity], count or self.plan.samples
        if not estimate.varies:
            return np.full(count, estimate.points.mode)
        # A large find is large in both fluids, so typed oil and gas share their levels.
        random = self.stream("volume" if quantity in FLUIDS else quantity, key)
        values = estimate.quantiles(strata(count, random))
        random.shuffle(values)
        return values

    def volume_draws(
        self, count: int | None = None, key: str = ""
    ) -> dict[str, np.ndarray]:
        """By fluid, in the plan's units. Oil and gas share the draws of their rock."""
        from_rock = [fluid for fluid in self.fluids if fluid not in self.estimates]
        inputs = {
            name: self.draws(name, count, key)
            for name in VOLUME_INPUTS
            if name in self.estimates and from_rock
        }
        volumes = {}
        for fluid in self.fluids:
            draws = (
                in_plan_units(self.plan, fluid, inputs)
                if fluid in from_rock
                else self.draws(fluid, count, key)
            )
            if stated := self.stated_means(fluid):
                draws *= (
                    sum(self.project[name] for name in stated)
                    / self.estimates[fluid].moments()[0]
                )
            elif self.record is not None:
                draws = self.record.corrected(
                    draws, self.stream("volume correction", key)
                )
            volumes[fluid] = draws
        return volumes
