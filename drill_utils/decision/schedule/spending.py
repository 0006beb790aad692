"""What a programme of several years drills and spends in each year."""

import numpy as np
import pandas as pd

from drill_utils.portfolio.model import Model


def planned_wells(model: Model, chosen: np.ndarray) -> pd.DataFrame:
    """List a programme's options by year, with those that wait for a result last.

    `latest` is the last year of the licence, and `condition_chance` the chance that
    the well is drilled.
    """
    columns = ["year", "project", "share", "paying", "condition", "condition_chance"]
    columns += ["kind", "pos", "cost", "wells", "emv", "latest", "mandatory", "drilled"]
    rows = model.projects[chosen & ~model.options.is_closed]
    rows = rows.sort_values(["year", "condition"], kind="stable")
    return rows[columns].reset_index(drop=True)


def yearly_spend(model: Model, chosen: np.ndarray) -> pd.DataFrame:
    """Add up each year's wells and cost, in undiscounted money, and its discounted EMV.

    `firm` is drilled whatever is found, and `greatest` if every condition comes true.
    """
    wells = planned_wells(model, chosen)
    is_firm = wells["condition"] == ""
    parts = pd.DataFrame(
        {
            "firm_wells": wells["wells"] * is_firm,
            "greatest_wells": wells["wells"],
            "firm_spend": wells["cost"] * is_firm,
            "expected_spend": wells["cost"] * wells["condition_chance"],
            "greatest_spend": wells["cost"],
            "emv": wells["emv"],
        }
    )
    calendar = pd.Index(model.plan.calendar, name="year")
    totals = parts.groupby(wells["year"]).sum().reindex(calendar, fill_value=0)
    budgets = [model.plan.years[str(year)].budget for year in calendar]
    return totals.assign(budget=np.array(budgets, float)).reset_index()
