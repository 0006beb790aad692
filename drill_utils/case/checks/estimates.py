"""Checks of the estimates, and what their headers and names leave to be settled."""

import itertools
import re
from collections import defaultdict
from collections.abc import Sequence

from drill_utils.case.findings import Findings, fold
from drill_utils.case.names import refuse_repeats
from drill_utils.case.qualifiers import RISKED, qualifiers_in
from drill_utils.case.reading.cells import Percentage, hundredth
from drill_utils.case.reading.tables import Record, Table, settle_chances
from drill_utils.case.schema import (
    EITHER_FLUID,
    FLUIDS,
    FRACTIONS,
    POINTS,
    fluids_estimated,
    valid_range,
)
from drill_utils.case.units.notation import plain, split_brackets
from drill_utils.case.vocabulary import LIKELY, ranked_spellings
from drill_utils.words import listing

_USUAL = {
    "porosity": (0.005, 0.5, "a fraction"),
    "oil_density": (0.5, 1.2, "t/m³"),
    "oil_volume_factor": (0.9, 4, "reservoir over surface volume"),
    "gas_volume_factor": (0.001, 0.2, "reservoir over surface volume"),
}


def quantities_of(rows: Sequence[Record]) -> dict[str, set[str]]:
    """Gather the quantities that are estimated for each project."""
    estimated = defaultdict(set)
    for row in rows:
        estimated[row["project"]].add(row["quantity"])
    return estimated


def _give_it_a_fluid(row: Record, estimated: set[str]) -> None:
    """Read RF or FVF as of the one fluid that its project has."""
    fluids = fluids_estimated(estimated) or FLUIDS
    names = [row["quantity"].replace("any", fluid) for fluid in fluids]
    row.values["quantity"] = names[0]
    if len(names) > 1:
        fault = f"'{row.quantity[0]}' may be of oil or of gas ({row['project']})."
        row.refuse("quantity", f"{fault} Write {' or '.join(names)}.")


def _check_npv_is_of_a_success(row: Record) -> None:
    typed = row.quantity[0]
    qualifiers = qualifiers_in(typed)
    if qualifiers.risk == RISKED or qualifiers.per:
        fault = "is risked" if qualifiers.risk == RISKED else "is a figure per unit"
        row.refuse(
            "quantity",
            f"'{typed}' {fault} ({row['project']}). Give the whole, unrisked NPV of "
            "a success.",
        )


def settle_quantities(rows: Sequence[Record], findings: Findings) -> None:
    """Give RF and FVF the fluid of their project, and say how short names are read."""
    estimated = quantities_of(rows)
    known = ranked_spellings({row["quantity"] for row in rows if row["quantity"]})
    taken: dict[str, None] = {}
    for row in rows:
        typed, quantities = row.quantity[0], estimated[row["project"]]
        if row["quantity"] in EITHER_FLUID:
            _give_it_a_fluid(row, quantities)
        elif row["quantity"] == "npv":
            _check_npv_is_of_a_success(row)
        _, rank = known.get(fold(split_brackets(typed)[0]), ("", LIKELY))
        if row["quantity"] and (rank >= LIKELY or row["quantity"] not in quantities):
            taken[f"'{typed}' as {row['quantity']}"] = None
        is_net = row["quantity"] == "thickness" and re.search(
            r"(?i)\bnet\b|有效", typed
        )
        if is_net and "net_to_gross" in quantities:
            row.warn(
                "quantity",
                "is net already, yet net_to_gross multiplies it too. Keep one.",
            )
    if taken:
        findings.note(
            rows[0].table.place,
            f"quantities are read as follows: {listing(taken, 30)}.",
        )


def settle_basis(table: Table) -> None:
    """Give the basis of headers such as Low (P90) to every row that states none."""
    said = {
        point: re.findall(r"(?<![a-z])p ?(\d+)", plain(table.header(point)))
        for point in POINTS
    }
    ends = sorted(said["low"] + said["high"])
    low, mode, high = map(table.header, POINTS)
    place = f"{table.reading.place}, columns '{low}' and '{high}'"
    if ends not in ([], ["10", "90"], ["0", "100"]):
        table.findings.error(
            place,
            "a range is from the least to the most, or from P90 to P10. Give one of "
            "these.",
        )
    elif ends == ["10", "90"]:
        table.findings.note(
            place,
            "are read as the 80% range (p90-p10) wherever a row states no other basis.",
        )
        for row in table.records:
            row.values["basis"] = row["basis"] or "p90-p10"
    if said["mode"] and any(
        row["distribution"] != "lognormal" and row["low"] is not None
        for row in table.records
    ):
        table.findings.note(
            f"{table.reading.place}, column '{mode}'",
            "is read as the most likely value, unless the row's distribution is "
            "lognormal.",
        )


def _check_range(row: Record, given: dict[str, float], whose: str) -> None:
    if len(given) == 2:
        missing = "low" if row["low"] is None else "high"
        row.error(missing, f"is empty ({whose}). Give both low and high, or neither.")
    for one, other in itertools.pairwise(given):
        if given[one] > given[other]:
            row.error(
                one,
                f"{one} {given[one]:g} is above {other} {given[other]:g} ({whose}). "
                "Put them in rising order; P90 is the low case.",
            )
    varies = len(set(given.values())) > 1
    if row["distribution"] == "lognormal" and varies and min(given.values()) <= 0:
        row.error(
            "low", f"a lognormal is always above 0 ({whose}). Raise it, or use pert."
        )


def _are_percentages(row: Record, given: dict[str, float]) -> bool:
    """Say whether a fraction, such as a porosity, is typed as 20 for 20%."""
    return (
        row["quantity"] in FRACTIONS
        and not any(isinstance(value, Percentage) for value in given.values())
        and all(1 < value <= 100 for value in given.values())
        and row["mode"] >= 2
    )


def _check_values(row: Record, given: dict[str, float], whose: str) -> None:
    quantity = row["quantity"]
    lowest, highest = valid_range(quantity)
    for point, value in given.items():
        if not lowest <= value <= highest:
            allowed = "a fraction from 0 to 1" if highest == 1 else "0 or more"
            row.error(point, f"{value:g} is not possible ({whose}). Write {allowed}.")
        elif quantity.endswith("volume_factor") and value == 0:
            row.error(
                point, f"a volume factor cannot be 0 ({whose}). Write a positive one."
            )
    if quantity in _USUAL:
        least, most, unit = _USUAL[quantity]
        if not least <= row["mode"] <= most:
            row.warn(
                "mode", f"{row['mode']:g} is unusual ({whose}). Its unit is {unit}."
            )


def _check_estimate(row: Record) -> None:
    whose = f"{row['project']}, {row['quantity']}"
    if row["expert"]:
        whose += f", expert {row['expert']}"
    given = {point: row[point] for point in POINTS if row[point] is not None}
    _check_range(row, given, whose)
    if _are_percentages(row, given):
        row.warn(
            "mode",
            f"{row['mode']:g} is not a fraction ({whose}), so the row is read as "
            f"percentages. To confirm this, write {hundredth(row['mode']):g}.",
        )
        given = {point: hundredth(value) for point, value in given.items()}
        row.values.update(given)
    _check_values(row, given, whose)


def check_estimates(rows: Sequence[Record], factors: Sequence[str]) -> None:
    """Check each estimate, and the weights of the experts who share a quantity."""
    refuse_repeats(
        rows, ["project", "quantity", "expert"], "Keep one, or name each expert."
    )
    of_factors = [row for row in rows if row["quantity"] in factors]
    for point in POINTS:
        settle_chances(of_factors, point)
    panels = defaultdict(list)
    for row in rows:
        if not row.faulty:
            _check_estimate(row)
            panels[row["project"], row["quantity"]].append(row)
    for (project, quantity), panel in panels.items():
        weights = [row["weight"] for row in panel]
        if all(weight == 0 for weight in weights):
            panel[0].error(
                "weight", f"every weight is 0 ({project}, {quantity}). Raise one."
            )
        elif None in weights and any(weight not in (None, 1) for weight in weights):
            panel[weights.index(None)].note("weight", "is empty, and counts as 1.")
