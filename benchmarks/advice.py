"""What the default weight keeps of the top EMV, on short lists of several kinds."""

import numpy as np
import pandas as pd

from benchmarks.common import require, row
from benchmarks.several_years import FIRST_YEAR, RATE, ShortList, planned_again
from drill_utils import load_case, solve

KINDS = {
    "ordinary": (0.1, 0.6, 0.5),
    "mature": (0.4, 0.85, 0.4),
    "frontier": (0.1, 0.25, 0.8),
    "rich": (0.1, 0.6, 1.5),
}
"""The least and the most chance, and the median of EMV ÷ cost."""
_SIZES = {"ordinary": (5, 12), "mature": (5, 12), "frontier": (12,), "rich": (12,)}
_LISTS = 30
_BUDGET = 0.4
"""As a fraction of what the whole list costs."""


def prospects(kind: str, size: int, seed: int) -> pd.DataFrame:
    """Invent a list of this kind. Some of its prospects do not pay."""
    least, most, ratio = KINDS[kind]
    random = np.random.default_rng([seed, size])
    pos = random.uniform(least, most, size).round(2)
    cost = random.uniform(10, 60, size).round()
    worth = cost * (1 + ratio) * random.lognormal(0, 0.35, size)
    names = [f"P{number}" for number in range(size)]
    npv = (worth / pos - cost).round()
    return pd.DataFrame({"name": names, "pos": pos, "npv": npv, "cost": cost})


def _figures(projects: pd.DataFrame, weight: float | None) -> dict[str, float]:
    budget = _BUDGET * projects["cost"].sum()
    plan = {"budget.total": budget, "appetite.weight": weight}
    table = solve(load_case(projects, plan), "exact").table
    own, top = table[table["recommended"]].iloc[0], table["emv"].max()
    return {
        "kept": own["emv"] / top if top else 1.0,
        "nothing": not own["projects"],
        "loss": own["chance_of_loss"],
        "downside": -own["cvar"] / budget,
    }


def _one_year() -> None:
    print(f"Means of {_LISTS} lists, at the default weight and (at weight 0).\n")
    row(
        *("Lists", "Prospects", "Share of the top EMV", "Drills nothing"),
        *("Chance of a loss", "Downside ÷ budget"),
        is_header=True,
    )
    for kind, sizes in _SIZES.items():
        for size in sizes:
            lists = [prospects(kind, size, seed) for seed in range(_LISTS)]
            ours, bold = (
                pd.DataFrame(_figures(each, weight) for each in lists).mean()
                for weight in (None, 0)
            )
            row(
                *(kind, size, f"{ours['kept']:.3f}", f"{ours['nothing']:.0%}"),
                f"{ours['loss']:.0%} ({bold['loss']:.0%})",
                f"{ours['downside']:.2f} ({bold['downside']:.2f})",
            )
            require(
                f"{kind} lists of {size} keep 0.95 of the top EMV", ours["kept"] >= 0.95
            )


def _three_years(lists: int = 20) -> None:
    print(f"\nPlanned again in each of three years from {FIRST_YEAR}, at {RATE:.0%}.\n")
    row(
        "Lists of nine",
        "Share of the best policy's EMV",
        "Least",
        "Downside ÷ budget",
        is_header=True,
    )
    for kind in KINDS:
        earned, downsides = [], []
        for seed in range(lists):
            short = ShortList(seed, prospects(kind, 9, seed))
            case = short.case(None)
            earned.append(
                short.worth(planned_again(case)) / short.worth(short.every_choice)
            )
            table = solve(case).table
            downsides.append(
                -table["cvar"][table["recommended"]].item() / (3 * short.budget)
            )
        row(
            kind,
            f"{np.mean(earned):.3f}",
            f"{min(earned):.3f}",
            f"{np.mean(downsides):.2f}",
        )
        require(f"{kind} lists earn 0.93 of the best policy", np.mean(earned) >= 0.93)


def main() -> None:
    """Run both benchmarks."""
    _one_year()
    _three_years()
