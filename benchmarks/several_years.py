"""Plans of several years: how near the best policy they come, and long lists."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from drill_utils import Case, load_case

FIRST_YEAR = 2027


def _case(projects: pd.DataFrame, settings: dict[str, Any]) -> Case:
    with tempfile.TemporaryDirectory() as folder:
        projects.to_csv(Path(folder) / "projects.csv", index=False)
        return load_case(folder, settings)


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
    settings: dict[str, Any] = {"risk": "downside", "economics.discount_rate": 0.1}
    budget = round(0.4 * projects["cost"].sum() / years)
    for year in range(FIRST_YEAR, FIRST_YEAR + years):
        settings[f"years.{year}.budget"] = budget
    for number, chance in enumerate(chances):
        settings[f"plays.Play {number}.chance"] = float(chance)
    return _case(projects, settings)
