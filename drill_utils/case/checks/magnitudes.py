"""A last look at the sizes of the figures, for misreadings that nothing else caught."""

from statistics import median

import pandas as pd

from drill_utils.case.findings import Findings
from drill_utils.case.plan.plan import Plan
from drill_utils.case.reading.reading import ignoring
from drill_utils.case.reading.remedies import less_the_well
from drill_utils.case.reading.rows.lines import rounding_of
from drill_utils.case.reading.tables import Record, Table
from drill_utils.case.schema import INTEREST
from drill_utils.method.economics import emv, success_and_failure
from drill_utils.words import amount, listing

# A success is usually worth 1 to 50 times its well. A slip of a thousand in either
# column puts the ratio outside these bounds.
_LEAST_RATIO, _MOST_RATIO = 0.05, 500
_OUTLYING_COST, _OUTLYING_NPV = 300, 1000
_FEWEST_TO_COMPARE = 3
_EMV_TOLERANCE = 0.03
"""Of the risked gain plus the cost. Chances are often shown rounded."""


def _warn_of_distance(table: Table) -> None:
    pairs = [(row["npv"] or row["npv_p10"], row["cost"]) for row in table.records]
    pairs = [(abs(npv), cost) for npv, cost in pairs if npv and cost]
    if not pairs:
        return
    ratio = median(npv / cost for npv, cost in pairs)
    if _LEAST_RATIO <= ratio <= _MOST_RATIO:
        return
    if ratio > 1:
        words = f"a typical NPV is {amount(ratio)} times its well's cost"
    else:
        words = f"a typical well costs {amount(1 / max(ratio, 1e-30))} times its NPV"
    table.findings.warn(
        f"{table.place}, columns '{table.header('cost')}' and '{table.header('npv')}'",
        f"{words}, which is unlikely. Check that both are in the same unit, or write "
        "each one's unit in its header.",
    )


def _warn_of_outliers(table: Table, column: str, factor: float) -> None:
    """Point out single cells that were typed in a smaller unit than their column."""
    rows = [row for row in table.records if row[column]]
    if len(rows) < _FEWEST_TO_COMPARE:
        return
    usual = median(abs(row[column]) for row in rows)
    far = [row for row in rows if abs(row[column]) > factor * usual]
    if far:
        far[0].warn(
            column,
            f"{amount(far[0][column])} is over {factor:,} times the column's typical "
            f"{amount(usual)}. Check the unit of: {listing(r['name'] for r in far)}.",
        )


def _our_emv(row: Record, rule: str) -> float:
    is_trap = row["kind"] != "appraisal"
    gain, failure = success_and_failure(row["npv"], row["cost"], rule, is_trap)
    return float(emv(row["pos"], gain, failure))


def _differs(row: Record, ours: float) -> bool:
    theirs = row["stated_emv"]
    size = row["pos"] * abs(row["npv"]) + row["cost"]
    return bool(abs(theirs - ours) > _EMV_TOLERANCE * size + rounding_of(theirs))


def _compare_emv(table: Table, plan: Plan, edited: set[str]) -> None:
    """Set the sheet's own EMV column against the EMV of its chances, costs and NPVs."""
    needed = ("stated_emv", "pos", "npv", "cost")
    rows = [row for row in table.records if all(row[n] is not None for n in needed)]
    rows = [row for row in rows if row["name"] not in edited and not row["in_well"]]
    # Among net rows, those with shares on offer are gross.
    if INTEREST in table.headings:
        rows = [row for row in rows if not row["interest_options"]]
    differing = [row for row in rows if _differs(row, _our_emv(row, plan.emv))]
    if not differing:
        return
    row, theirs = differing[0], table.headings["stated_emv"]
    cause = "A column may be misread, or gross figures may stand beside net ones."
    answers = [ignoring(theirs, condition="the sheet's EMV is out of date")]
    if not any(_differs(r, r["pos"] * r["npv"] - r["cost"]) for r in rows):
        cause = "It takes the well from a success too, so its NPV seems to be before that cost."
        answers.insert(0, less_the_well(table.reading, table.reading.among("npv")))
    words = (
        f"The sheet's own EMV differs from ours in {len(differing):,} of {len(rows):,} "
        f"rows. For {row['name']} the sheet has {amount(row['stated_emv'])}, and its "
        f"figures give {amount(_our_emv(row, plan.emv))}. {cause}"
    )
    table.findings.ask(theirs.place, words, *answers)


def check_magnitudes(table: Table, plan: Plan, edited: set[str]) -> None:
    """Warn of implausible figures in a list that is already in the plan's units."""
    _warn_of_distance(table)
    _warn_of_outliers(table, "cost", _OUTLYING_COST)
    _warn_of_outliers(table, "npv", _OUTLYING_NPV)
    _compare_emv(table, plan, edited)


def warn_if_nothing_pays(
    plan: Plan, projects: pd.DataFrame, findings: Findings
) -> None:
    """Warn if every chance and NPV is typed, and no project has a positive EMV."""
    if projects.empty or projects["pos"].hasnans or projects["npv"].hasnans:
        return
    chance, npv, cost = (projects[name].to_numpy() for name in ("pos", "npv", "cost"))
    is_trap = projects["kind"].to_numpy() == "trap"
    values = emv(chance, *success_and_failure(npv, cost, plan.emv, is_trap))
    if (values > 0).any():
        return
    # A well's targets may pay together, since its cost is paid only once.
    in_well = (projects["in_well"] != "").to_numpy()
    wells = projects["in_well"][in_well].to_numpy()
    gains = pd.Series((values + cost)[in_well]).groupby(wells).sum()
    if (gains > pd.Series(cost[in_well]).groupby(wells).max()).any():
        return
    findings.warn(
        "projects",
        "no project has a positive EMV. Check that the costs and the NPVs are in the "
        "same unit, and that each NPV is that of a success, not already risked.",
    )
