"""Downside risk and targets with a chance: proofs, solving again for the explorer, and 178 real prospects."""

import statistics
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.common import (
    ROOT,
    case_2023,
    pymoo_seconds,
    require,
    row,
    shared,
    timed,
)
from drill_utils import Front, NoPortfolioError, assess, load_case, solve
from drill_utils.method.metrics import hypervolume_share
from drill_utils.method.sorting import non_dominated
from drill_utils.portfolio.model import Model
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.solve import AUTO_TIME_LIMIT, search_front

DOWNSIDE = {"risk": "downside"}
CHANGES = [{"wells": wells} for wells in (18, 17, 20, 21)] + [
    {"budget.trap": budget} for budget in (160e3, 145e3)
]
SEEDS = 3
JUDGES = (1001, 1002, 1003)
"""The seeds of three sets of 200,000 fresh draws. On one set the share of the best known errs by about 0.04."""


def _proofs() -> None:
    pymoo, assessment = pymoo_seconds(case_2023()), assess(case_2023(DOWNSIDE))
    row(
        "Downside front",
        "Seconds",
        "Of one NSGA-II run",
        "Points",
        "Proved",
        is_header=True,
    )

    def show(label: str, seconds: float, front: Front) -> None:
        row(
            label,
            f"{seconds:.2f}",
            f"{seconds / pymoo:.3f}",
            len(front.searched),
            "yes" if front.proved else "no",
        )

    def with_table(front: Front) -> Front:
        front.table  # noqa: B018
        return front

    seconds, first = timed(
        lambda seed: with_table(solve(case_2023(DOWNSIDE), seed=seed)), SEEDS
    )
    show("2023", seconds, first)
    require(
        "the 2023 downside front is proved within one NSGA-II run",
        first.proved and seconds <= pymoo,
    )

    def again(change: dict[str, Any]) -> Front:
        return with_table(
            search_front(
                assessment.changed(change),
                "auto",
                Clock(AUTO_TIME_LIMIT),
                known=first.searched,
            )
        )

    runs = [timed(lambda _, change=change: again(change)) for change in CHANGES]
    slowest = max(runs, key=lambda run: run[0])
    show(f"2023 after a bound changes, slowest of {len(runs)}", *slowest)
    is_quick = slowest[0] <= pymoo / 4 and all(front.proved for _, front in runs)
    require("a changed bound is proved again in a quarter of an NSGA-II run", is_quick)

    assessed = assess(load_case(ROOT / "data/2024"))
    seconds, front = timed(lambda _: with_table(solve(assessed)))
    show("2024, with its targets, prices and rules", seconds, front)
    require("the 2024 front is proved", front.proved)


def _judged(folder: Path, correlation: float, fronts: list[Front]) -> list[np.ndarray]:
    """Each front's listed portfolios on the same fresh draws."""
    portfolios, overrides = (
        np.vstack([front.portfolios for front in fronts]),
        {"play_correlation": correlation},
    )
    case = load_case(folder, overrides | {"samples": 200_000})
    years = (
        Model.of(assess(case, seed=seed)).fresh.bad_years(portfolios) for seed in JUDGES
    )
    cvar = np.mean([[year["cvar"] for year in each] for each in years], axis=0)
    points = np.column_stack([portfolios @ fronts[0].model.emv, -cvar])
    return np.split(points, np.cumsum([len(front) for front in fronts])[:-1])


def _norway(folder: Path) -> None:
    shares = "Hypervolume over the best known", "Over the best of these runs"
    row("178 prospects, play correlation", "Seconds", "Points", *shares, is_header=True)
    for correlation, name in (
        (0, "best_known_downside.csv"),
        (0.3, "best_known_downside_plays.csv"),
    ):
        case = load_case(folder, DOWNSIDE | {"play_correlation": correlation})
        seconds, fronts = zip(
            *(
                timed(lambda _, s=seed, c=case: solve(c, seed=s))
                for seed in range(SEEDS)
            ),
            strict=True,
        )
        judged = _judged(folder, correlation, list(fronts))
        truths = (
            pd.read_csv(folder / name).to_numpy() * [1, -1],
            non_dominated(np.vstack(judged)),
        )
        known, pooled = (
            [hypervolume_share(points, truth) for points in judged] for truth in truths
        )
        cells = (
            " / ".join(f"{share:.3f}" for share in each) for each in (known, pooled)
        )
        row(
            correlation,
            f"{statistics.median(seconds):.1f}",
            " / ".join(str(len(front)) for front in fronts),
            *cells,
        )
        require(
            f"0.99 of the best known downside front at correlation {correlation}",
            statistics.median(known) >= 0.99,
        )


def _bare_lists(folder: Path) -> None:
    projects = pd.read_csv(folder / "projects.csv")[["name", "npv", "cost", "pos"]]
    row(
        "Prospects, with a budget of 30 % of their cost",
        "Seconds",
        "Points",
        "Proved",
        is_header=True,
    )
    for size in (40, 100, 178):
        with tempfile.TemporaryDirectory() as name:
            projects[:size].to_csv(Path(name, "projects.csv"), index=False)
            plan = f'risk = "downside"\nbudget.total = {0.3 * projects["cost"][:size].sum():.0f}'
            Path(name, "plan.toml").write_text(plan, encoding="utf-8")
            seconds, front = timed(lambda _, name=name: solve(load_case(name)))
        row(
            size, f"{seconds:.1f}", len(front.searched), "yes" if front.proved else "no"
        )


def _unreachable() -> None:
    def refused(_: int) -> bool:
        try:
            solve(
                case_2023(
                    {
                        "targets.predicted_oil.amount": 8000,
                        "targets.predicted_oil.chance": 0.8,
                    }
                )
            )
        except NoPortfolioError:
            return True
        return False

    seconds, is_refused = timed(refused)
    print(
        f"2023 with an oil target out of reach is refused, with the best amount and chance, in {seconds:.1f} s."
    )
    require(
        "a target out of reach is refused within the default time",
        is_refused and seconds < AUTO_TIME_LIMIT,
    )


def main() -> None:
    _proofs()
    print()
    _unreachable()
    if folder := shared("norway_large"):
        print()
        _norway(folder)
        print()
        _bare_lists(folder)
