"""What could really happen to a portfolio: simulated successes, volumes and values."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
from scipy import special

from drill_utils.assessment.assess import Assessment, reserve_column
from drill_utils.assessment.economics import payoffs
from drill_utils.assessment.sampling import latin_column, stream, summarise
from drill_utils.case.schema import RESERVES

WORST_SHARE = 0.1
_CACHED_DRAWS = 2_000_000


@dataclass(frozen=True, eq=False)
class Outcomes:
    """One entry per simulated year."""

    value: np.ndarray
    discoveries: np.ndarray
    reserves: dict[str, np.ndarray]

    def summary(self) -> dict[str, float]:
        """`cvar` is the mean value of the worst tenth of years."""
        worst = np.sort(self.value)[: round(WORST_SHARE * len(self.value))]
        return summarise(self.value) | {
            "chance_of_loss": float(np.mean(self.value < -1e-12 * np.abs(self.value).max())),
            "cvar": float(worst.mean()),
            "discoveries": float(self.discoveries.mean()),
        }

    def chance_of_reaching(self, reserve: str, floor: float) -> float:
        return float(np.mean(self.reserves[reserve] >= floor * (1 - 1e-12)))


class Simulator:
    """A project's luck depends on its name and the seed alone, so all portfolios share the same draws."""

    def __init__(self, assessment: Assessment) -> None:
        self._assessment, self._plan = assessment, assessment.case.plan
        self._gain, self._failure = payoffs(assessment.table, self._plan.emv)
        self._project = lru_cache(_CACHED_DRAWS // self._plan.samples)(self._draw_project)

    def _normal(self, *keys: str) -> np.ndarray:
        return special.ndtri(latin_column(stream(self._plan.seed, *keys), self._plan.samples))

    def _draw_project(self, position: int) -> Outcomes:
        project = self._assessment.table.iloc[position]
        prospect = self._assessment.prospects[project["name"]]
        luck, shared = self._normal(project["name"], "luck"), self._plan.play_correlation
        if project["play"] and shared:
            luck = np.sqrt(shared) * self._normal(project["play"], "play luck") + np.sqrt(1 - shared) * luck
        success = luck < special.ndtri(project["pos"])
        surprise = prospect.draws("npv") - project["npv"] if project["npv_sd"] else 0
        sizes = {reserve: project[reserve] for reserve in RESERVES if project[reserve]}
        for fluid, draws in prospect.volume_draws().items():
            if project[f"{reserve_column(project, fluid)}_source"] == "derived":
                sizes[reserve_column(project, fluid)] = draws
        return Outcomes(
            np.where(success, self._gain[position] + surprise, self._failure[position]),
            success,
            {reserve: success * size for reserve, size in sizes.items()},
        )

    def run(self, chosen: np.ndarray) -> Outcomes:
        """A discovery is a success of a project that drills at least one well."""
        count, wells = self._plan.samples, self._assessment.table["wells"].to_numpy()
        value, discoveries = np.zeros(count), np.zeros(count, int)
        reserves = {reserve: np.zeros(count) for reserve in RESERVES}
        for position in np.flatnonzero(chosen):
            project = self._project(int(position))
            value += project.value
            discoveries += project.discoveries & (wells[position] > 0)
            for reserve, found in project.reserves.items():
                reserves[reserve] += found
        return Outcomes(value, discoveries, reserves)

    def reserves_table(self, chosen: np.ndarray) -> pd.DataFrame:
        """The unrisked sums that the constraints use, beside what is really likely to be found."""
        outcomes, rows = self.run(chosen), []
        for reserve, floor in self._plan.min_reserves:
            found = summarise(outcomes.reserves[reserve])
            rows.append(
                {
                    "reserve": reserve,
                    "floor": np.nan if floor is None else floor,
                    "unrisked": self._assessment.table[reserve].to_numpy()[chosen].sum(),
                    **{name: found[name] for name in ("mean", "p90", "p50", "p10")},
                    "chance": np.nan if floor is None else outcomes.chance_of_reaching(reserve, floor),
                }
            )
        return pd.DataFrame(rows)
