"""Trials: which projects succeed, what they find, and at what price."""

import math
import weakref
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from drill_utils import method
from drill_utils.assessment.assess import Assessment
from drill_utils.assessment.economics import price_scenarios
from drill_utils.assessment.streams import latin_column, stream
from drill_utils.case.schema import RESERVES
from drill_utils.portfolio.options.options import Options

_MOST_KEPT = 12_000_000
"""Draws kept for use again. Past that they are drawn anew, which gives the same ones."""
_MOST_VALUES_KEPT = 32_000_000
"""The same for the fresh draws of a long list's values, which a report reads often."""
_MOST_SEARCHED = 30_000_000
"""Measures times options times trials, which bounds the memory of a search."""
_SHORT_LIST = 60
_Trials = dict[str, np.ndarray]
_KEPT: dict[int, dict[tuple[str, int], dict[int, _Trials]]] = {}


def bad_year_figures(value: np.ndarray) -> dict[str, float]:
    """Summarise the downside of these trials.

    `cvar_error` is the standard error for independent trials. Stratified ones err less.
    """
    count = len(value)
    rising, worst = np.sort(value), max(1, round(count / 10))
    place, part = divmod(0.1 * (count - 1), 1)
    below, above = rising[int(place)], rising[int(place) + 1]
    shortfall = rising[worst - 1] - rising[:worst]
    variance = shortfall @ shortfall / count - (shortfall.sum() / count) ** 2
    rounding = 1e-12 * max(-rising[0], rising[-1])
    return {
        "cvar": float(method.cvar(rising)),
        "p90": float(below + part * (above - below)),
        "chance_of_loss": float(np.searchsorted(rising, -rounding) / count),
        "cvar_error": float(np.sqrt(max(variance, 0) * count) / worst),
    }


@dataclass(frozen=True, eq=False)
class Outcomes:
    """What a portfolio gives, with one entry per trial."""

    value: np.ndarray
    discoveries: np.ndarray
    reserves: dict[str, np.ndarray]

    def of(self, measure: str) -> np.ndarray:
        """Return the value, the discoveries or a reserve, by its name."""
        return self.reserves[measure] if measure in RESERVES else getattr(self, measure)

    def summary(self) -> dict[str, float]:
        """Summarise the value, and give the mean number of discoveries."""
        return dict(self._summary)

    @cached_property
    def _summary(self) -> dict[str, float]:
        return (
            method.summarise(self.value)
            | bad_year_figures(self.value)
            | {"discoveries": float(self.discoveries.mean())}
        )

    def chance_of_reaching(self, measure: str, amount: float) -> float:
        """Return the fraction of the trials in which the measure reaches the amount."""
        return float(np.mean(self.of(measure) >= amount - 1e-12 * abs(amount)))


def _kept_for(assessment: Assessment, key: str, count: int) -> dict[int, _Trials]:
    """Find the draws kept. Assessments that differ only in constraints share them."""
    place = id(assessment.table)
    if place not in _KEPT:
        weakref.finalize(assessment.table, _KEPT.pop, place, None)
    return _KEPT.setdefault(place, {}).setdefault((key, count), {})


class Scenarios:
    """A set of trials, the same for all portfolios.

    A project's luck depends on its name, the seed and the `key` alone. A search chooses
    on one set and the report draws another, because a choice looks too good on the
    trials that it was chosen on.
    """

    def __init__(
        self,
        assessment: Assessment,
        options: Options,
        key: str,
        count: int | None = None,
    ) -> None:
        self._assessment, self._options, self._key = assessment, options, key
        targets = assessment.case.plan.targets
        with_chance = [name for name, target in targets.items() if target.chance]
        self.measures = list(dict.fromkeys(["value", *with_chance]))
        self.count = count or self._usual_count()
        self._kept = _kept_for(assessment, key, self.count)
        self._drills = assessment.table["wells"].to_numpy() > 0
        self._successes: dict[int, np.ndarray] = {}
        self._values: dict[int, _Trials] = {}
        self._newest: tuple[tuple[int, bool], _Trials] | None = None

    def _usual_count(self) -> int:
        plan, growth = self._assessment.case.plan, 1
        if plan.risk == "downside":
            # A longer list has more close rivals, which take more trials to tell apart.
            length = len(self._assessment.table) / _SHORT_LIST
            growth = round(np.clip(length**2, 1, 10))
        room = max(_MOST_SEARCHED // (len(self._options) * len(self.measures)), 100)
        wanted = min(plan.samples * growth, room)
        return wanted if self._key else max(wanted, plan.samples)

    def at_most(self, count: int) -> "Scenarios":
        """Return these trials, or a smaller set if there are more than `count`."""
        if self.count <= count:
            return self
        return Scenarios(self._assessment, self._options, self._key, count)

    @cached_property
    def prices(self) -> np.ndarray:
        """The price scenario of each trial, by its place in the plan."""
        plan = self._assessment.case.plan
        random = stream(plan.seed, "", "prices", self._key)
        chances, _ = price_scenarios(plan)
        edges = np.cumsum(chances)[:-1]
        return np.searchsorted(edges, latin_column(random, self.count))

    def successes(self, project: int) -> np.ndarray:
        """Mark the trials in which a project succeeds, if it is drilled."""
        if project not in self._successes:
            plays = self._assessment.plays
            self._successes[project] = plays.successes(project, self.count, self._key)
        return self._successes[project]

    def is_drilled(self, option: int) -> np.ndarray:
        """Mark the trials in which the option's condition comes true."""
        drilled = np.full(self.count, not self._options.is_closed[option])
        for opener in self._options[option].after:
            drilled &= self.successes(opener)
        return drilled

    def _draw(self, project: int, value_only: bool) -> _Trials:
        """Draw a whole project. A well is one discovery if any of its targets succeeds."""
        assessment = self._assessment
        success = assessment.plays.successes(project, self.count, self._key)
        gain, reserves = assessment.success_draws(
            project, self.prices, self._key, value_only=value_only
        )
        discovery = success.copy()
        for target in self._options.wells.get(project, ()):
            discovery |= self.successes(target)
        return {
            "value": np.where(success, gain, assessment.payoffs.failure[project]),
            "discoveries": discovery & self._drills[project],
            **{reserve: success * size for reserve, size in reserves.items()},
        }

    def _project_trials(self, project: int, needs_reserves: bool) -> _Trials:
        if project in self._kept:
            return self._kept[project]
        # Volumes are most of the work. A short list draws them anyway, for later use.
        is_long = 2 * len(self._drills) * self.count >= _MOST_KEPT
        value_only = is_long and not needs_reserves
        if value_only and project in self._values:
            return self._values[project]
        newest = self._newest  # A project's options are asked for one after another.
        if newest is not None and newest[0] == (project, value_only):
            return newest[1]
        trials = self._draw(project, value_only)
        self._newest = (project, value_only), trials
        # A search draws the whole list once, so to keep a part would gain nothing.
        projects_kept = len(self._drills) if self._key else len(self._kept)
        if 2 * projects_kept * self.count < _MOST_KEPT and not value_only:
            self._kept[project] = trials
        has_room = len(self._values) * self.count < _MOST_VALUES_KEPT
        if is_long and has_room and not self._key:
            self._values[project] = {"value": trials["value"]}
        return trials

    def trials_of(self, option: int, *, needs_reserves: bool = True) -> _Trials:
        """Return one option's trials by measure, without the reserves that it lacks.

        Its value is discounted, and all is 0 in the trials where it is not drilled.
        """
        options = self._options
        trials = dict(self._project_trials(options[option].project, needs_reserves))
        if options.carry[option]:
            trials["value"] = trials["value"] + options.carry[option]
        factors = dict.fromkeys(RESERVES, options.share[option])
        factors["value"] = options.scale[option]
        for measure, factor in factors.items():
            if measure in trials and factor != 1:
                trials[measure] = factor * trials[measure]
        if options.is_closed[option] or not options.is_firm[option]:
            drilled = self.is_drilled(option)
            trials = {measure: each * drilled for measure, each in trials.items()}
        return trials

    @cached_property
    def layers(self) -> np.ndarray:
        """The `measures` that a search needs, by measure, option and trial."""
        return self._stacked(self.measures)

    def _stacked(self, measures: list[str]) -> np.ndarray:
        layers = np.zeros((len(measures), len(self._options), self.count), np.float32)
        needs_reserves = any(measure in RESERVES for measure in measures)
        for option in range(len(self._options)):
            trials = self.trials_of(option, needs_reserves=needs_reserves)
            for layer, measure in zip(layers, measures, strict=True):
                layer[option] = trials.get(measure, 0)
        for layer in layers:
            # On this grid every sum is exact in double precision, so totals never
            # drift as projects come and go.
            largest = np.maximum(layer.max(axis=1), -layer.min(axis=1))
            _, exponent = math.frexp(float(largest.sum(dtype=float)))
            grid = max(2.0 ** (exponent - 52), 2.0**-120)
            layer /= grid
            np.rint(layer, out=layer)
            layer *= grid
        return layers

    def matrix(self, measure: str) -> np.ndarray:
        """Return one measure in single precision, with a line per option."""
        if measure in self.measures:
            return np.asarray(self.layers[self.measures.index(measure)])
        return np.asarray(self._stacked([measure])[0])

    def total(self, measure: str, chosen: np.ndarray) -> np.ndarray:
        """Add up a portfolio's measure in each trial, as a search sees it."""
        return np.asarray(self.matrix(measure)[chosen].sum(axis=0, dtype=float))

    def run(self, chosen: np.ndarray) -> Outcomes:
        """Add up all that a portfolio gives in each trial."""
        totals = {name: np.zeros(self.count) for name in ("value", *RESERVES)}
        totals["discoveries"] = np.zeros(self.count, int)
        for option in np.flatnonzero(chosen).tolist():
            for measure, trials in self.trials_of(option).items():
                totals[measure] += trials
        return Outcomes(totals.pop("value"), totals.pop("discoveries"), totals)

    def values(self, chosen: np.ndarray, count: int | None = None) -> np.ndarray:
        """Add up a portfolio's value alone, in these trials or else in `count` trials."""
        if count not in (None, self.count):
            other = Scenarios(self._assessment, self._options, self._key, count)
            return other.values(chosen)
        total = np.zeros(self.count)
        for option in np.flatnonzero(chosen).tolist():
            total += self.trials_of(option, needs_reserves=False)["value"]
        return total

    def bad_years(self, portfolios: np.ndarray) -> list[dict[str, float]]:
        """Return `bad_year_figures` for each portfolio.

        Neighbours on a frontier differ little, so only the difference is added up.
        """
        values = {
            option: self.trials_of(option, needs_reserves=False)["value"]
            for option in np.flatnonzero(portfolios.any(axis=0)).tolist()
        }
        total, held = np.zeros(self.count), np.zeros(portfolios.shape[1], bool)
        figures = []
        for chosen in portfolios:
            if (chosen != held).sum() >= chosen.sum():
                total[:], held = 0, np.zeros_like(held)
            for option in np.flatnonzero(chosen != held).tolist():
                if chosen[option]:
                    total += values[option]
                else:
                    total -= values[option]
            figures.append(bad_year_figures(total))
            held = chosen
        return figures
