"""Simulated years: which projects succeed, what they find, and at what price."""

import math
import weakref
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from drill_utils import method
from drill_utils.assessment.assess import Assessment
from drill_utils.assessment.sampling import latin_column, stream
from drill_utils.case.schema import RESERVES

_MOST_KEPT = 12_000_000
"""Draws kept for use again. Past that they are drawn anew, which gives the same ones."""
_MOST_SEARCHED = 30_000_000
"""Measures times options times scenarios, which bounds the memory of a search."""
_SHORT_LIST = 60
_Years = dict[str, np.ndarray]
_KEPT: dict[int, dict[tuple[str, int], dict[int, _Years]]] = {}


def share_reaching(found: np.ndarray, amount: float) -> float:
    return float(np.mean(found >= amount - 1e-12 * abs(amount)))


def bad_year_figures(value: np.ndarray) -> dict[str, float]:
    """`cvar_error` is the standard error for independent years. Stratified ones err less."""
    rising, worst = np.sort(value), max(1, round(len(value) / 10))
    below, part = divmod(0.1 * (len(value) - 1), 1)
    shortfall = rising[worst - 1] - rising[:worst]
    variance = shortfall @ shortfall / len(value) - (shortfall.sum() / len(value)) ** 2
    return {
        "cvar": float(method.cvar(rising)),
        "p90": float(
            rising[int(below)] + part * (rising[int(below) + 1] - rising[int(below)])
        ),
        "chance_of_loss": float(
            np.searchsorted(rising, -1e-12 * max(-rising[0], rising[-1])) / len(value)
        ),
        "cvar_error": float(np.sqrt(max(variance, 0) * len(value)) / worst),
    }


@dataclass(frozen=True, eq=False)
class Outcomes:
    """One entry per simulated year."""

    value: np.ndarray
    discoveries: np.ndarray
    reserves: dict[str, np.ndarray]

    def of(self, measure: str) -> np.ndarray:
        return self.reserves[measure] if measure in RESERVES else getattr(self, measure)

    def summary(self) -> dict[str, float]:
        return dict(self._summary)

    @cached_property
    def _summary(self) -> dict[str, float]:
        return (
            method.summarise(self.value)
            | bad_year_figures(self.value)
            | {"discoveries": float(self.discoveries.mean())}
        )

    def chance_of_reaching(self, measure: str, amount: float) -> float:
        return share_reaching(self.of(measure), amount)


def _kept_for(assessment: Assessment, key: str, count: int) -> dict[int, _Years]:
    """Assessments that differ only in their bounds share one table, and so one set of draws."""
    if (place := id(assessment.table)) not in _KEPT:
        weakref.finalize(assessment.table, _KEPT.pop, place, None)
    return _KEPT.setdefault(place, {}).setdefault((key, count), {})


class Scenarios:
    """A project's luck depends on its name, the seed and the `key` alone, so all portfolios and shares meet the same.

    A search chooses on one set and the report draws another, because a choice looks too good on its own scenarios.
    """

    def __init__(
        self, assessment: Assessment, project: np.ndarray, share: np.ndarray, key: str
    ) -> None:
        self._assessment, self._project, self._share, self._key = (
            assessment,
            project,
            share,
            key,
        )
        plan = assessment.case.plan
        self.measures = list(
            dict.fromkeys(
                ["value", *(name for name, each in plan.targets.items() if each.chance)]
            )
        )
        room = max(_MOST_SEARCHED // (len(project) * len(self.measures)), 100)
        # A longer list has more near-equal rivals, whose bad years take more scenarios to tell apart.
        growth = (
            np.clip((len(assessment.table) / _SHORT_LIST) ** 2, 1, 10)
            if plan.risk == "downside"
            else 1
        )
        wanted = min(plan.samples * round(growth), room)
        self.count = wanted if key else max(wanted, plan.samples)
        self._kept = _kept_for(assessment, key, self.count)
        self._drills = assessment.table["wells"].to_numpy() > 0

    @cached_property
    def prices(self) -> np.ndarray:
        """The price scenario of each year, by its place in the plan."""
        levels = latin_column(
            stream(self._assessment.case.plan.seed, "", "prices", self._key), self.count
        )
        return np.searchsorted(
            np.cumsum(self._assessment.payoffs.price_chances)[:-1], levels
        )

    def _draw(self, project: int, needs_reserves: bool) -> _Years:
        """A discovery is a success of a project that drills at least one well."""
        # Volumes are most of the work. A short list draws them anyway, to keep its years whole for later use.
        value_only = (
            not needs_reserves and 2 * len(self._drills) * self.count >= _MOST_KEPT
        )
        if (years := self._kept.get(project)) is None:
            success = self._assessment.plays.successes(project, self.count, self._key)
            gain, reserves = self._assessment.success_draws(
                project, self.prices, self._key, value_only=value_only
            )
            years = {
                "value": np.where(
                    success, gain, self._assessment.payoffs.failure[project]
                ),
                "discoveries": success & self._drills[project],
            } | {reserve: success * size for reserve, size in reserves.items()}
            # A search draws the whole list once, so to keep a part of it would gain nothing.
            has_room = (
                2 * (len(self._drills) if self._key else len(self._kept)) * self.count
                < _MOST_KEPT
            )
            if has_room and not value_only:
                self._kept[project] = years
        return years

    def years_of(self, option: int, *, needs_reserves: bool = True) -> _Years:
        """By measure, without the reserves that it does not have."""
        years, share = (
            self._draw(int(self._project[option]), needs_reserves),
            self._share[option],
        )
        return {
            name: each if share == 1 or name == "discoveries" else share * each
            for name, each in years.items()
        }

    @cached_property
    def layers(self) -> np.ndarray:
        """By measure, option and year, in single precision. The `measures` are those that a search needs."""
        return self._stacked(self.measures)

    def _stacked(self, measures: list[str]) -> np.ndarray:
        layers = np.zeros((len(measures), len(self._project), self.count), np.float32)
        needs_reserves = any(measure in RESERVES for measure in measures)
        for option in range(len(self._project)):
            for measure, years in self.years_of(
                option, needs_reserves=needs_reserves
            ).items():
                if measure in measures:
                    layers[measures.index(measure), option] = years
        for layer in layers:
            # On this grid every sum is exact in double precision, so totals never drift as projects come and go.
            reach = float(
                np.maximum(layer.max(axis=1), -layer.min(axis=1)).sum(dtype=float)
            )
            grid = max(2.0 ** (math.frexp(reach)[1] - 52), 2.0**-120)
            np.multiply(
                np.rint(np.divide(layer, grid, out=layer), out=layer), grid, out=layer
            )
        return layers

    def matrix(self, measure: str) -> np.ndarray:
        """A line per option."""
        is_kept = measure in self.measures
        return np.asarray(
            self.layers[self.measures.index(measure)]
            if is_kept
            else self._stacked([measure])[0]
        )

    def total(self, measure: str, chosen: np.ndarray) -> np.ndarray:
        return np.asarray(self.matrix(measure)[chosen].sum(axis=0, dtype=float))

    def run(self, chosen: np.ndarray) -> Outcomes:
        totals = {name: np.zeros(self.count) for name in ("value", *RESERVES)}
        totals["discoveries"] = np.zeros(self.count, int)
        for option in np.flatnonzero(chosen):
            for name, years in self.years_of(int(option)).items():
                totals[name] += years
        return Outcomes(totals.pop("value"), totals.pop("discoveries"), totals)

    def bad_years(self, portfolios: np.ndarray) -> list[dict[str, float]]:
        """`bad_year_figures` of each. Neighbours on a front differ little, so only the difference is added up."""
        used = np.flatnonzero(portfolios.any(axis=0))
        values = {
            option: self.years_of(int(option), needs_reserves=False)["value"]
            for option in used
        }
        total, held, figures = (
            np.zeros(self.count),
            np.zeros(portfolios.shape[1], bool),
            [],
        )
        for chosen in portfolios:
            if (chosen != held).sum() >= chosen.sum():
                total[:], held = 0, np.zeros_like(held)
            for option in np.flatnonzero(chosen != held):
                (np.add if chosen[option] else np.subtract)(
                    total, values[option], out=total
                )
            figures.append(bad_year_figures(total))
            held = chosen
        return figures
