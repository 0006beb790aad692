"""Plans of several years: how near the best policy they come, and long lists."""

import itertools
import math
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import psutil

from benchmarks.common import ROOT, require, row, timed
from drill_utils import Case, assess, load_case, solve
from drill_utils.decision.schedule.rolling import as_of
from drill_utils.portfolio.model import Model
from drill_utils.solvers.score import best_score
from drill_utils.solvers.warm_up import warm_up

FIRST_YEAR = 2027
RATE = 0.1
PLAY_CHANCES = {"Frontier": 0.35, "Emerging": 0.5, "Mature": 1.0}

Results = frozenset[tuple[int, bool]]
"""The wells drilled so far, by row, and whether each succeeded."""
Wells = tuple[int, ...]


def long_list(size: int, seed: int = 0, plays: int = 6, years: int = 5) -> Case:
    """Invent prospects in dependent plays, with budgets for 40% of their cost."""
    random = np.random.default_rng(seed)
    chances = random.uniform(0.35, 0.8, plays).round(2)
    play = np.arange(size) % plays
    expires = random.random(size) < 0.4
    projects = pd.DataFrame(
        {
            "name": [f"P{number:03}" for number in range(size)],
            "play": [f"Play {number}" for number in play],
            "pos": (chances[play] * random.uniform(0.25, 0.75, size)).round(3),
            "npv": random.lognormal(5.2, 0.7, size).round(),
            "cost": random.uniform(15, 60, size).round(),
            "latest": np.where(
                expires, FIRST_YEAR + random.integers(0, years, size), None
            ),
        }
    )
    settings: dict[str, Any] = {"risk": "downside", "economics.discount_rate": RATE}
    budget = round(0.4 * projects["cost"].sum() / years)
    for year in range(FIRST_YEAR, FIRST_YEAR + years):
        settings[f"years.{year}.budget"] = budget
    for number, chance in enumerate(chances):
        settings[f"plays.Play {number}.chance"] = float(chance)
    return load_case(projects, settings)


class ShortList:
    """Nine prospects in three plays over three years, and the exact worth of a policy.

    The chances and the best policy are worked out here, without the library.
    """

    def __init__(self, seed: int, prospects: pd.DataFrame | None = None) -> None:
        """Invent a list, or take the chances and money of independent `prospects`."""
        random = np.random.default_rng(seed)
        self.years = range(FIRST_YEAR, FIRST_YEAR + 3)
        self.play = np.repeat(list(PLAY_CHANCES), 3).tolist()
        self.local = random.uniform(0.25, 0.75, 9).round(2).tolist()
        self.npv = random.lognormal(5.0, 0.6, 9).round().tolist()
        self.cost = random.uniform(15, 60, 9).round().tolist()
        if prospects is not None:
            self.play = ["Mature"] * 9
            self.local, self.npv, self.cost = (
                prospects[name].tolist() for name in ("pos", "npv", "cost")
            )
        self.latest = random.choice(self.years, 9, p=[0.2, 0.2, 0.6]).tolist()
        self.budget = round(0.25 * sum(self.cost))
        self.play_works = cache(self._play_works)

    def case(self, weight: float | None) -> Case:
        """Write the list as a case with this appetite for risk, or the default."""
        chances = np.array([PLAY_CHANCES[play] for play in self.play])
        projects = pd.DataFrame(
            {
                "name": [f"P{number}" for number in range(9)],
                "play": self.play,
                "pos": chances * self.local,
                "npv": self.npv,
                "cost": self.cost,
                "latest": self.latest,
            }
        )
        settings: dict[str, Any] = {"risk": "downside", "appetite.weight": weight}
        settings["economics.discount_rate"] = RATE
        settings |= {f"years.{year}.budget": self.budget for year in self.years}
        settings |= {f"plays.{play}.chance": PLAY_CHANCES[play] for play in self.play}
        return load_case(projects, settings)

    def _play_works(self, play: str, results: Results) -> float:
        own = [(well, found) for well, found in results if self.play[well] == play]
        if any(found for _, found in own):
            return 1.0
        prior = PLAY_CHANCES[play]
        works = prior * math.prod(1 - self.local[well] for well, _ in own)
        return works / (works + 1 - prior)

    def _chance(self, well: int, results: Results) -> float:
        return self.play_works(self.play[well], results) * self.local[well]

    def _emv(self, wells: Wells, results: Results) -> float:
        return sum(
            self._chance(well, results) * (self.npv[well] + self.cost[well])
            - self.cost[well]
            for well in wells
        )

    def _outcomes(
        self, wells: Wells, results: Results
    ) -> Iterator[tuple[float, Results]]:
        if not wells:
            yield 1.0, results
            return
        chance = self._chance(wells[0], results)
        for found, odds in ((True, chance), (False, 1 - chance)):
            for rest, after in self._outcomes(wells[1:], results | {(wells[0], found)}):
                yield odds * rest, after

    def every_choice(self, year: int, results: Results) -> list[Wells]:
        """List the sets of wells that the year's budget and the licences allow."""
        drilled = dict(results)
        ready = [w for w in range(9) if w not in drilled and self.latest[w] >= year]
        return [
            wells
            for count in range(len(ready) + 1)
            for wells in itertools.combinations(ready, count)
            if sum(self.cost[well] for well in wells) <= self.budget
        ]

    def best_this_year(self, year: int, results: Results) -> list[Wells]:
        """Choose the wells of the highest EMV, with no thought of later years."""
        choices = self.every_choice(year, results)
        return [max(choices, key=lambda wells: self._emv(wells, results))]

    def worth(self, choices: Callable[[int, Results], list[Wells]]) -> float:
        """Find the exact EMV of taking the best of the `choices` in every position."""

        @cache
        def onward(year: int, results: Results) -> float:
            return max(after(year, wells, results) for wells in choices(year, results))

        def after(year: int, wells: Wells, results: Results) -> float:
            emv = self._emv(wells, results)
            if year < self.years[-1]:
                for odds, known in self._outcomes(wells, results):
                    emv += odds * onward(year + 1, known) / (1 + RATE)
            return emv

        return onward(FIRST_YEAR, frozenset())


def planned_again(case: Case) -> Callable[[int, Results], list[Wells]]:
    """Make the policy that plans all remaining years, and drills the first of them."""
    assessment = assess(case)

    def choose(year: int, results: Results) -> list[Wells]:
        rows = [(f"P{well}", found, year - 1) for well, found in sorted(results)]
        drilled = pd.DataFrame(rows, columns=["project", "success", "year"])
        model = Model.of(as_of(assessment, year, drilled))
        now = best_score(model).chosen & (model.options.year == year)
        return [tuple(model.options.project[now].tolist())]

    return choose


def against_the_best_policy(lists: int = 20) -> None:
    """Print what each way of choosing earns, as a fraction of the best policy's EMV."""
    ways = (
        "One year at a time",
        "Several years, weight 0",
        "Several years, the default weight",
    )
    earned = []
    for seed in range(lists):
        short = ShortList(seed)
        planned = (planned_again(short.case(weight)) for weight in (0, None))
        worths = [short.worth(way) for way in (short.best_this_year, *planned)]
        earned.append(np.array(worths) / short.worth(short.every_choice))
    print(f"EMV over that of the best policy, on {lists} lists of nine prospects.\n")
    row("Chosen again each year by", "Mean", "Least", is_header=True)
    for way, fractions in zip(ways, np.transpose(earned), strict=True):
        row(way, f"{fractions.mean():.3f}", f"{fractions.min():.3f}")
    require("a plan earns 0.97 of the best policy", np.mean(earned, axis=0)[1] >= 0.97)
    require("the default weight earns 0.93 of it", np.mean(earned, axis=0)[2] >= 0.93)


def solve_long_list(size: int, seed: int) -> None:
    """Solve with the defaults, and print the options, seconds, score and gap."""
    case = long_list(size, seed)
    warm_up()
    seconds, front = timed(lambda _: solve(case))
    score = front.score[front.recommended]
    print(len(front.model.emv), seconds, score, front.score_gap)


def long_lists() -> None:
    """Print the gap and the peak memory of five-year plans, each in its own process."""
    print("\nFive years, six dependent plays, and the default time limit.\n")
    row("Prospects", "Seed", "Options", "Seconds", "Gap", "Peak MB", is_header=True)
    for size, seed in ((60, 0), (60, 1), (60, 2), (200, 0)):
        code = (
            f"from {__name__} import solve_long_list; solve_long_list({size}, {seed})"
        )
        process = psutil.Popen(
            [sys.executable, "-c", code],
            cwd=ROOT,
            stdout=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
        )
        peak = 0
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
            time.sleep(0.05)
        options, seconds, score, gap = map(float, process.communicate()[0].split())
        figures = f"{options:,.0f}", f"{seconds:.1f}", f"{gap / score:.2%}"
        row(size, seed, *figures, f"{peak / 2**20:.0f}")
        require("60 prospects: a gap of at most 2%", size > 60 or gap <= 0.02 * score)
        require(f"{size} prospects: under 1 GB", peak < 2**30)


def main() -> None:
    """Run both benchmarks."""
    warm_up()
    against_the_best_policy()
    long_lists()
