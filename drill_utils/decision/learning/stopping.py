"""The bounds that a portfolio meets when drilled whole, but could break if a play is stopped early."""

from collections.abc import Iterator

import numpy as np

from drill_utils.portfolio.model import Model
from drill_utils.portfolio.scenarios import Outcomes
from drill_utils.words import amount, simulated_chance

Broken = tuple[str, str, str]
"""A bound's key, its label, and what would happen to it."""


def broken_rows(
    model: Model, chosen: np.ndarray, skipped: dict[int, np.ndarray]
) -> Iterator[Broken]:
    """`skipped` marks the years in which each option is dropped. The last two are extremes, not draws."""
    options, years = list(skipped), np.array(list(skipped.values()), float)
    for row in model.constraints if options else ():
        if row.key.startswith("targets.") or not row.is_met(chosen):
            continue
        coefficients, lower, upper = row.row()
        sums = coefficients[chosen].sum() - coefficients[options] @ years
        outside = (
            np.maximum(lower - sums, sums - upper)
            - 1e-12 * np.abs(coefficients[chosen]).sum()
        )
        if outside.max() > 0:
            worst = chosen.copy()
            worst[options] = years[:, outside.argmax()] == 0
            what = f"broken in {simulated_chance(np.mean(outside[:-2] > 0))} of years"
            if row.kind != "forced" and np.isfinite(value := row.value(worst)):
                what += f"; {amount(value)} at worst, against {row.sense} {amount(row.bound)}"
            yield row.key, row.label, what


def missed_targets(
    model: Model, chosen: np.ndarray, at_once: Outcomes, in_sequence: Outcomes
) -> Iterator[Broken]:
    """A target is about all the years together, so it is judged on what they find under the order."""
    for target in model.targets:
        before, after = (
            years.chance_of_reaching(target.name, target.amount)
            for years in (at_once, in_sequence)
        )
        if after < min(before, target.chance):
            yield (
                target.key,
                target.label,
                f"falls from {before:.1%} to {after:.1%}, against {target.chance:.1%}",
            )
    for row in model.constraints:
        # The mean value can only rise.
        if (
            row.key.startswith("targets.")
            and (measure := row.key.split(".")[1]) != "value"
        ):
            before = row.value(chosen)
            after = before - float(
                np.mean(at_once.of(measure) - in_sequence.of(measure))
            )
            if after < min(before, row.bound):
                yield (
                    row.key,
                    row.label,
                    f"falls to {amount(after)}, against at least {amount(row.bound)}",
                )
