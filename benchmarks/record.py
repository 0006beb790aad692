"""The built-in track record fitted again, and promises against Norwegian results."""

import numpy as np
import pandas as pd

from benchmarks.common import require, row, shared
from drill_utils import Decision, load_case, method, solve

_YEARS = range(1991, 1998)
"""Each has at least five discoveries in the years before it."""
_BUDGET = 0.3
"""As a fraction of what the year's whole list cost."""


def _reference(history: pd.DataFrame) -> None:
    fit = method.fit_record(history["predicted_volume"], history["found_volume"])
    print(
        f"On {fit.discoveries} discoveries: bias {fit.bias:.2f} (its logarithm "
        f"± {fit.bias_error:.2f}), slope {fit.slope:.2f} ± {fit.slope_error:.2f}, "
        f"scatter {fit.scatter:.2f} ± {fit.scatter_error:.2f}.\n"
    )
    require(
        "the built-in record is the fit to the Norwegian wells",
        tuple(np.round(fit, 2)) == method.NORWAY_RECORD,
    )


def _results(projects: pd.DataFrame, wells: pd.DataFrame) -> pd.Series:
    """Value each real result. A find with no reported volume counts as forecast."""
    projects = projects.set_index("name")
    wells = wells.loc[projects.index]
    size = (wells["found_volume"] / wells["predicted_volume"]).fillna(1)
    value = method.value_of_find(projects["npv"], size=size, cost=projects["cost"])
    return value.where(wells["success"] == 1, -projects["cost"])


def _year(
    year: int, projects: pd.DataFrame, history: pd.DataFrame
) -> list[dict[str, object]]:
    """Plan one year's real prospects both ways, knowing only the years before it."""
    wells = history.set_index("well")
    projects = projects[projects["name"].map(wells["year"]) == year]
    results = _results(projects, wells)
    volumes = ["well", "year", "success", "predicted_volume", "found_volume"]
    tables = {"projects": projects, "history": history[volumes]}
    plan = {
        "year": year,
        "risk": "downside",
        "budget.total": _BUDGET * projects["cost"].sum(),
    }
    stated, recorded = (
        solve(load_case(tables, plan | record), "exact")
        for record in ({}, {"record.use": "history"})
    )
    ways = {
        "As stated": Decision(stated),
        "The same wells, under the record": Decision(
            recorded, Decision(stated).projects["name"]
        ),
        "Chosen under the record": Decision(recorded),
    }
    return [
        {
            "year": year,
            "way": way,
            "prospects": len(projects),
            "finds": len(recorded.assessment.volume_record.wells),
            "emv": decision.projects["emv"].sum(),
            "p90": decision.outcomes()["p90"],
            "result": results[decision.projects["name"]].sum(),
        }
        for way, decision in ways.items()
    ]


def _promises(projects: pd.DataFrame, history: pd.DataFrame) -> None:
    table = pd.DataFrame(
        each for year in _YEARS for each in _year(year, projects, history)
    )
    row(
        *("Year", "Prospects", "Earlier finds"),
        *("Stated EMV (P90)", "Under the record", "Result"),
        *("Chosen under the record", "Its result"),
        is_header=True,
    )
    for year, ways in table.groupby("year"):
        stated, same, chosen = ways.itertuples()
        first, second, third = (
            f"{way.emv:,.0f} ({way.p90:,.0f})" for way in (stated, same, chosen)
        )
        row(
            *(year, stated.prospects, stated.finds),
            *(first, second, f"{stated.result:,.0f}"),
            *(third, f"{chosen.result:,.0f}"),
        )
    print()
    row("All years", "EMV", "Result", "Result ÷ EMV", "Below P90", is_header=True)
    for way, years in table.groupby("way", sort=False):
        emv, result = years["emv"].sum(), years["result"].sum()
        below = f"{(years['result'] < years['p90']).sum()} of {len(years)}"
        row(way, f"{emv:,.0f}", f"{result:,.0f}", f"{result / emv:.2f}", below)


def main() -> None:
    """Print the fit, and the promise against the result in each year."""
    volumes, prospects = shared("norway_volumes"), shared("norway_large")
    if volumes is None or prospects is None:
        return
    history = pd.read_csv(volumes / "history.csv")
    _reference(history)
    _promises(pd.read_csv(prospects / "projects.csv"), history)
