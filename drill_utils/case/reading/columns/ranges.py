"""An NPV typed as a low, a best and a high case, read as a range."""

import math
from collections.abc import Collection, Sequence
from typing import Any

from drill_utils.case.findings import Findings
from drill_utils.case.reading.columns.remedies import setting
from drill_utils.case.reading.tables import Record, Table

_POINTS = ("npv_p90", "npv", "npv_p10")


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


def _estimate(project: Record, findings: Findings) -> Record | None:
    """Make the row of `estimates` that one project's range stands for."""
    typed = [project[point] for point in _POINTS]
    if sum(value is not None for value in typed) < 2:
        return None
    low, best, high = _completed(*typed)
    low, high = sorted((low, high))  # Some count percentiles from the other end.
    if not low <= best <= high:
        project.refuse(
            "npv",
            f"{best:g} is not between the low case, {low:g}, and the high case, "
            f"{high:g} ({project['name']}). Correct one of the three.",
            findings,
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


def npv_estimates(
    lists: Sequence[Table], valued: Collection[str], findings: Findings
) -> list[Record]:
    """Turn each project's NPV range into a row of `estimates`, once units are settled.

    The `valued` projects have cash flows or an estimate already. They keep their best
    case, as they would any NPV that is typed.
    """
    estimates = []
    for table in lists:
        found = []
        for project in table.records:
            if project["name"] and project["name"] not in valued:
                estimate = _estimate(project, findings)
                if estimate:
                    project.values["npv"] = None
                    found.append(estimate)
        if not found:
            continue
        headers = [f"'{table.header(p)}'" for p in _POINTS if p in table.headings]
        message = (
            "are read as the P90 to P10 range of the NPV, and EMV uses the mean of "
            "that range."
        )
        if "npv" in table.headings:
            best = table.header("npv")
            message += (
                f" The result differs from one worked with '{best}' alone, which is "
                f"not the mean. To use that alone, add {setting('npv', best)}."
            )
        findings.warn(f"{table.header_place}, columns {', '.join(headers)}", message)
        estimates += found
    return estimates
