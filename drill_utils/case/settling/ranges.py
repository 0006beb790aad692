"""An NPV typed as a low, a best and a high case, read as a range."""

import math
from collections.abc import Collection
from typing import Any

from drill_utils.case.reading.reading import given
from drill_utils.case.reading.tables import Record, Table
from drill_utils.case.schema import NPVS
from drill_utils.words import in_prose


def _pert_ends(low: float, best: float, high: float) -> tuple[float, float]:
    """Find the ends of the PERT that has the mean and variance of Swanson's rule.

    That rule weights P90, P50 and P10 by 0.3, 0.4 and 0.3. A PERT's mean is
    (least + 4 × mode + most) / 6, and its variance (mean − least)(most − mean) / 7.
    """
    weighted = ((0.3, low), (0.4, best), (0.3, high))
    mean = sum(weight * value for weight, value in weighted)
    variance = sum(weight * (value - mean) ** 2 for weight, value in weighted)
    shift = 2 * (mean - best)
    reach = math.sqrt(shift**2 + 7 * variance)
    return min(mean + shift - reach, best), max(mean + shift + reach, best)


def _completed(low: Any, best: Any, high: Any) -> tuple[float, float, float]:
    """Fill in a missing case, at an equal ratio or else at an equal distance."""
    by_ratio = all(value > 0 for value in (low, best, high) if value is not None)
    if best is None:
        best = math.sqrt(low * high) if by_ratio else (low + high) / 2
    elif low is None:
        low = best**2 / high if by_ratio else 2 * best - high
    elif high is None:
        high = best**2 / low if by_ratio else 2 * best - low
    return low, best, high


def _estimate(project: Record) -> Record | None:
    """Make the row of `estimates` that one project's range stands for."""
    typed = [project[point] for point in NPVS]
    if sum(value is not None for value in typed) < 2:
        return None
    low, best, high = _completed(*typed)
    low, high = sorted((low, high))  # Some count percentiles from the other end.
    if not low <= best <= high:
        project.refuse(
            "npv",
            f"{best:g} is not between the low case, {low:g}, and the high case, "
            f"{high:g} ({project['name']}). Correct one of the three.",
        )
        return None
    values = {"project": project["name"], "quantity": "npv", "mode": float(best)}
    if low > 0:
        values |= {"basis": "p90-p10", "distribution": "lognormal"}
    else:  # A lognormal cannot reach a loss.
        values |= {"basis": "min-max", "distribution": "pert"}
        low, high = _pert_ends(low, best, high)
    values |= {"low": float(low), "high": float(high)}
    return Record(project.table, project.number, values)


def npv_estimates(table: Table, valued: Collection[str]) -> list[Record]:
    """Turn each project's NPV range into a row of `estimates`, once units are settled.

    The `valued` projects have cash flows or an estimate already. They keep their best
    case, as they would any NPV that is typed.
    """
    estimates, cases = [], table.reading.among(*NPVS)
    for project in table.records if len(cases) > 1 else ():
        is_open = project["name"] and project["name"] not in valued
        if is_open and (estimate := _estimate(project)):
            project.values["npv"] = None
            estimates.append(estimate)
    if not estimates or all(heading.is_chosen for heading in cases.values()):
        return estimates
    words = f"{in_prose(cases.values())} are read as a range, whose mean gives the EMV."
    answers = [given("that is right", cases)]
    if best := cases.get("npv"):
        words += f" The result differs from one worked with {best} alone."
        answers.append(given(f"{best} alone counts", {"npv": best}))
    table.findings.ask(next(iter(cases.values())).place, words, *answers)
    return estimates
