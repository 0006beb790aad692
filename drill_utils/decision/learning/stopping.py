"""The constraints that a programme could break if a play is stopped early."""

from collections.abc import Iterator

import numpy as np

from drill_utils.portfolio.constraints import Constraint
from drill_utils.portfolio.model import Model
from drill_utils.portfolio.scenarios import Outcomes
from drill_utils.words import amount, roughly, simulated_chance

Broken = tuple[str, str, str]
"""A constraint's key, its label, and what would happen to it."""


def _at_worst(row: Constraint, worst: np.ndarray) -> str:
    value = row.value(worst)
    if row.kind in ("forced", "rule") or not np.isfinite(value):
        return ""
    return (
        f", and at worst the figure is {amount(value)} where the plan asks for "
        f"{row.sense} {amount(row.bound)}"
    )


def broken_rows(
    model: Model, chosen: np.ndarray, skipped: dict[int, np.ndarray]
) -> Iterator[Broken]:
    """Yield the linear constraints that stopping breaks in some outcome.

    `skipped` marks the trials in which each option is dropped. Its last two entries are
    the extremes, all dry and all successes, and not trials.
    """
    if not skipped:
        return
    options, is_skipped = list(skipped), np.array(list(skipped.values()), float)
    for row in model.constraints:
        if row.key.startswith("targets.") or not row.is_met(chosen):
            continue
        coefficients, lower, upper = row.row()
        sums = coefficients[chosen].sum() - coefficients[options] @ is_skipped
        rounding = 1e-12 * np.abs(coefficients[chosen]).sum()
        outside = np.maximum(lower - sums, sums - upper) - rounding
        if outside.max() > 0:
            worst = chosen.copy()
            worst[options] = is_skipped[:, outside.argmax()] == 0
            chance = simulated_chance(np.mean(outside[:-2] > 0))
            what = f"this happens in {chance} of trials{_at_worst(row, worst)}"
            yield row.key, row.label, what


def missed_targets(
    model: Model, chosen: np.ndarray, at_once: Outcomes, in_sequence: Outcomes
) -> Iterator[Broken]:
    """Yield the targets that the order misses, judged on all its trials together."""
    for target in model.targets:
        before = at_once.chance_of_reaching(target.name, target.amount)
        after = in_sequence.chance_of_reaching(target.name, target.amount)
        if after < min(before, target.chance):
            what = (
                f"the chance falls from {before:.1%} to {after:.1%}, where the plan "
                f"asks for {target.chance:.1%}"
            )
            yield target.key, target.label, what
    for row in model.constraints:
        section, _, rest = row.key.partition(".")
        measure = rest.partition(".")[0]
        if section != "targets" or measure == "value":  # The mean value can only rise.
            continue
        before = row.value(chosen)
        after = before - float(np.mean(at_once.of(measure) - in_sequence.of(measure)))
        if after < min(before, row.bound):
            what = (
                f"the mean falls to {roughly(after)}, where the plan asks for at least "
                f"{amount(row.bound)}"
            )
            yield row.key, row.label, what
