"""One project's distributions, and draws from them."""

from dataclasses import dataclass

import numpy as np

from drill_utils.assessment.correlation import iman_conover
from drill_utils.assessment.elicitation import Triangle
from drill_utils.assessment.posterior import Beta, Evidence, posterior, prior
from drill_utils.assessment.reserves import fluids_of, volume
from drill_utils.assessment.sampling import beta_quantiles, rising_strata, stream
from drill_utils.assessment.track_record import shifted
from drill_utils.case.plan import Plan
from drill_utils.case.schema import VOLUME_INPUTS


@dataclass(frozen=True)
class Prospect:
    """Draws are not stored: the streams are keyed by name, so drawing again gives the same ones."""

    name: str
    triangles: dict[str, Triangle]
    evidence: dict[str, Evidence]
    correlation: np.ndarray
    shift: float
    plan: Plan

    @property
    def has_factors(self) -> bool:
        return all(factor in self.triangles for factor in self.plan.geology.factors)

    @property
    def has_uncertain_volume(self) -> bool:
        return any(self.triangles[name].variance for name in VOLUME_INPUTS if name in self.triangles)

    def prior(self, factor: str) -> Beta:
        return prior(self.triangles[factor].pert_mean, self.plan.geology.strength(factor))

    def posterior(self, factor: str) -> Beta:
        return posterior(self.prior(factor), self.evidence[factor])

    def factor_draws(self) -> np.ndarray:
        """One row per factor."""
        random = stream(self.plan.seed, self.name, "factors")
        alpha, beta = np.transpose([self.posterior(factor) for factor in self.plan.geology.factors])
        rising = beta_quantiles(alpha, beta, rising_strata(random, self.plan.samples))
        return iman_conover(np.ascontiguousarray(rising), self.correlation, random)

    def gpos_draws(self) -> np.ndarray:
        return shifted(self.factor_draws().prod(axis=0), self.shift)

    def draws(self, quantity: str, count: int | None = None, key: str = "") -> np.ndarray:
        triangle, count = self.triangles[quantity], count or self.plan.samples
        if triangle.low == triangle.high:
            return np.full(count, triangle.mode)
        random = stream(self.plan.seed, self.name, quantity, *filter(None, [key]))
        return random.permutation(triangle.quantiles(rising_strata(random, count)))

    def volume_draws(self, count: int | None = None, key: str = "") -> dict[str, np.ndarray]:
        """By fluid. Oil and gas share the draws of their rock."""
        inputs = {name: self.draws(name, count, key) for name in VOLUME_INPUTS if name in self.triangles}
        return {fluid: volume(fluid, inputs) for fluid in fluids_of(inputs)}
