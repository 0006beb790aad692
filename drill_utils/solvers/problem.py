"""The model as plain arrays, for compiled code, and the evaluation of a portfolio.

In the solvers a "project" is one place in a portfolio: an option of the model.
"""

import math
from typing import NamedTuple

import numpy as np

from drill_utils.portfolio.model import Model
from drill_utils.solvers.compiling import inner, kernel
from drill_utils.solvers.implied_rows import Row, implied_rows
from drill_utils.solvers.links import links_of
from drill_utils.solvers.trials import Trials, risk_and_shortfall, trials_for

FREE = -1
RESOLUTION = 1e-11
"""Objectives that differ by less than this fraction of the largest project's are equal."""
_MOST_REMEMBERED = 100_000


class Problem(NamedTuple):
    """All that a search needs of the model. Most arrays have one entry per project."""

    emv: np.ndarray
    value: np.ndarray
    """Risked NPV less its median, which changes no spread and spares digits."""
    variance: np.ndarray
    covariance: np.ndarray
    price_loadings: np.ndarray
    is_spread: bool
    is_downside: bool
    """Then the risk is minus the cvar, which is often negative."""
    is_simulated: bool
    """With downside risk or a target with a chance."""
    trials: Trials
    """It holds scratch arrays, so each thread needs `with_own_scratch`."""
    evaluation_work: int
    """The work that the trials add to evaluating one portfolio."""
    columns: np.ndarray
    """One line per project of its scaled coefficients in each row. The last row is EMV."""
    lower: np.ndarray
    upper: np.ndarray
    emv_scale: float
    fixed: np.ndarray
    """1 or 0 where the constraints leave no choice, else FREE."""
    twin: np.ndarray
    """Projects with the same number here are interchangeable."""
    project: np.ndarray
    """The options of one row of the list have the same number here."""
    links: np.ndarray
    wells: np.ndarray
    well_target: int
    """-1 where any number will do."""
    group: np.ndarray
    quota: np.ndarray
    """The regional minimum of each group of projects."""
    emv_tolerance: float
    risk_tolerance: float
    is_impossible: bool


def _scale(coefficients: np.ndarray) -> float:
    """Return a power of two near the largest, since dividing by it rounds nothing."""
    largest = float(np.abs(coefficients).max())
    if largest <= 1e-200:
        return 1.0
    return 2.0 ** math.ceil(math.log2(largest))


def _forced(rows: list[Row], size: int) -> np.ndarray:
    """Fix each project whose other choice would break a row, whatever the rest do."""
    fixed = np.full(size, FREE, np.int8)
    for coefficients, lower, upper in rows:
        free = np.where(fixed == FREE, coefficients, 0)
        base = coefficients[fixed == 1].sum()
        noise = 1e-13 * np.abs(coefficients).sum()
        room_above_lower = base + free.clip(min=0).sum() - lower
        room_below_upper = upper - base - free.clip(max=0).sum()
        for room, choice in (
            (room_above_lower, free > 0),
            (room_below_upper, free < 0),
        ):
            decided = (np.abs(free) > max(room, 0) + noise) & (fixed == FREE)
            fixed[decided] = choice[decided]
    return fixed


def _can_add_up(wells: np.ndarray, fixed: np.ndarray, target: int) -> bool:
    """Say whether some choice of the free projects drills exactly `target` wells."""
    left = target - int(wells[fixed == 1].sum())
    if left < 0:
        return False
    reachable = 1  # Bit n is set if some choice drills n more wells.
    up_to_left = (2 << left) - 1
    for count in wells[fixed == FREE].tolist():
        reachable = (reachable | reachable << count) & up_to_left
    return bool(reachable >> left & 1)


def _twins(traits: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """Give each project the number of the first that is like it in every way."""
    first: dict[bytes, int] = {}
    twin = np.zeros(len(traits), np.int64)
    for project, line in enumerate(traits):
        other = first.setdefault(line.tobytes(), project)
        if other != project and covariance.size:
            differing = np.flatnonzero(covariance[project] != covariance[other])
            if not set(differing) <= {project, other}:
                other = project
        twin[project] = other
    return twin


def _rows_that_can_bind(rows: list[Row], fixed: np.ndarray) -> tuple[list[Row], bool]:
    """Scale the rows that some portfolio breaks, and say if one is broken by all."""
    kept, is_impossible = [], False
    for coefficients, least, most in rows:
        base = coefficients[fixed == 1].sum()
        free = coefficients[fixed == FREE]
        lowest = base + free.clip(max=0).sum()
        highest = base + free.clip(min=0).sum()
        if highest < least or lowest > most:
            is_impossible = True
        if lowest < least or highest > most:
            possible = coefficients * (fixed != 0)
            scale = _scale(possible)
            # The simplex needs both limits finite.
            lower = max(least / scale, lowest / scale - 1)
            upper = min(most / scale, highest / scale + 1)
            kept.append((possible / scale, lower, upper))
    return kept, is_impossible


def _well_target(model: Model) -> int:
    for constraint in model.constraints:
        if constraint.key == "wells" and constraint.sense == "exactly":
            return int(constraint.bound)
    return -1


def _regional_quotas(model: Model) -> tuple[np.ndarray, np.ndarray]:
    """Return each project's group, and each group's minimum. Group 0 has none."""
    group, quota = np.zeros(len(model.emv), np.int64), [0]
    for constraint in model.constraints:
        if constraint.key.startswith("min_projects."):
            group[constraint.weights > 0] = len(quota)
            quota.append(int(constraint.bound))
    return group, np.array(quota, np.int64)


def _largest_risk(model: Model, possible: np.ndarray) -> float:
    """Return the size of the riskiest project, by which risks are called equal."""
    if model.plan.risk == "spread":
        return float(np.abs(model.risked_npv * possible).max())
    deviation = float(np.sqrt((model.variance * possible).max()))
    if model.plan.risk == "outcome":
        return deviation
    return max(deviation, float(np.abs(model.emv * possible).max()))


def problem_of(model: Model) -> Problem:
    """Lay the model out for compiled code."""
    size = len(model.emv)
    is_spread = model.plan.risk == "spread"
    trials = trials_for(model)
    is_downside = trials.worst > 0

    rows = model.rows()
    for target in model.targets:
        rows = rows + implied_rows(target)
    fixed = _forced(rows, size)
    possible = fixed != 0
    emv = model.emv * possible
    variance = model.variance * possible
    value = (model.risked_npv - np.median(model.risked_npv)) * possible
    covariance = model.covariance if model.plan.risk == "outcome" else np.zeros((0, 0))
    price_loadings = model.price_loadings if covariance.size else np.zeros((0, size))

    rows, is_impossible = _rows_that_can_bind(rows, fixed)
    scaled_emv = emv / _scale(emv)
    least_emv, most_emv = scaled_emv.clip(max=0).sum(), scaled_emv.clip(min=0).sum()
    rows.append((scaled_emv, least_emv - 1, most_emv + 1))
    coefficients, lower, upper = zip(*rows, strict=True)
    columns = np.ascontiguousarray(np.array(coefficients).T)

    wells = model.projects["wells"].to_numpy(np.int64, copy=True)
    well_target = _well_target(model)
    if well_target >= 0 and not _can_add_up(wells, fixed, well_target):
        is_impossible = True
    group, quota = _regional_quotas(model)
    if model.needs_scenarios:  # Each project has its own luck, so none has a twin.
        twin = np.arange(size, dtype=np.int64)
    else:
        traits = np.column_stack([columns, value if is_spread else variance])
        twin = _twins(traits, covariance)
    passes = 2 * len(trials.goals) + (3 if is_downside else 0)
    return Problem(
        emv=emv,
        value=value,
        variance=variance,
        covariance=covariance,
        price_loadings=np.array(price_loadings, float, order="C"),
        is_spread=is_spread,
        is_downside=is_downside,
        is_simulated=model.needs_scenarios,
        trials=trials,
        evaluation_work=passes * trials.totals.shape[1],
        columns=columns,
        lower=np.array(lower),
        upper=np.array(upper),
        emv_scale=_scale(emv),
        fixed=fixed,
        twin=twin,
        project=np.array(model.links.project, np.int64),
        links=links_of(model, fixed),
        wells=wells,
        well_target=well_target,
        group=group,
        quota=quota,
        emv_tolerance=RESOLUTION * float(np.abs(emv).max() or 1),
        risk_tolerance=RESOLUTION * (_largest_risk(model, possible) or 1.0),
        is_impossible=is_impossible,
    )


def with_own_scratch(problem: Problem) -> Problem:
    """Return a copy that another thread may use."""
    totals, weights = problem.trials.totals.copy(), problem.trials.weights.copy()
    trials = problem.trials._replace(totals=totals, weights=weights)
    return problem._replace(trials=trials)


@inner
def moments(problem: Problem, chosen: np.ndarray) -> tuple[int, float, float]:
    """Return the count, mean and squared deviations of the chosen values (Welford)."""
    count, mean, squares = 0, 0.0, 0.0
    for project in range(len(chosen)):
        if chosen[project]:
            count += 1
            step = problem.value[project] - mean
            mean += step / count
            squares += step * step * (count - 1) / count
    return count, mean, squares


@inner
def shared_variance(problem: Problem, chosen: np.ndarray, project: int) -> float:
    """Return the covariance of one project with the others that are chosen."""
    total = 0.0
    for other in range(len(problem.covariance)):
        total += problem.covariance[project, other] * chosen[other]
    return total


@inner
def evaluate(
    problem: Problem, chosen: np.ndarray, sums: np.ndarray
) -> tuple[float, float, float]:
    """Return EMV, risk and violation, and fill in the `sums` of the rows.

    The violation is 0 exactly when the portfolio is feasible.
    """
    emv, variance = 0.0, 0.0
    violation = 1.0 if problem.is_impossible else 0.0
    for row in range(len(sums)):
        sums[row] = 0.0
    for project in range(len(chosen)):
        if problem.fixed[project] != FREE and problem.fixed[project] != chosen[project]:
            violation += 1.0
        if chosen[project]:
            emv += problem.emv[project]
            variance += problem.variance[project]
            if len(problem.covariance):
                variance += shared_variance(problem, chosen, project)
            for row in range(len(sums)):
                sums[row] += problem.columns[project, row]
    for row in range(len(sums) - 1):
        below, above = problem.lower[row] - sums[row], sums[row] - problem.upper[row]
        violation += max(below, above, 0.0)
    if problem.is_simulated:
        risk, shortfall = risk_and_shortfall(problem.trials, chosen)
        violation += shortfall
        if problem.is_downside:
            return emv, risk, violation
    if problem.is_spread:
        variance = moments(problem, chosen)[2]
    return emv, math.sqrt(max(variance, 0.0)), violation


@kernel
def evaluate_all(
    problem: Problem, portfolios: np.ndarray, scores: np.ndarray, sums: np.ndarray
) -> None:
    """Write each portfolio's EMV, risk and violation into its line of `scores`."""
    for member in range(len(portfolios)):
        emv, risk, violation = evaluate(problem, portfolios[member], sums)
        scores[member, 0] = emv
        scores[member, 1] = risk
        scores[member, 2] = violation


def scores_of(problem: Problem, portfolios: np.ndarray) -> np.ndarray:
    """Return one line of (EMV, risk, violation) per portfolio."""
    portfolios = np.array(portfolios, bool, order="C")
    scores = np.empty((len(portfolios), 3))
    evaluate_all(problem, portfolios, scores, np.empty(len(problem.lower)))
    return scores


def keys_of(portfolios: np.ndarray) -> list[bytes]:
    """Pack each portfolio into bytes, by which it can be looked up."""
    packed = np.packbits(portfolios, axis=1)
    return list(packed.view(f"V{packed.shape[1]}").ravel().tolist())


class Scorer:
    """`scores_of` for a population. It remembers scores that need a simulation."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._known: dict[bytes, np.ndarray] = {}

    def __call__(self, portfolios: np.ndarray) -> np.ndarray:
        """Return one line of (EMV, risk, violation) per portfolio."""
        if not self._problem.is_simulated:
            return scores_of(self._problem, portfolios)
        if len(self._known) > _MOST_REMEMBERED:
            self._known.clear()
        keys = keys_of(portfolios)
        new = {key: member for member, key in enumerate(keys) if key not in self._known}
        scores = scores_of(self._problem, portfolios[list(new.values())])
        self._known.update(zip(new, scores, strict=True))
        return np.array([self._known[key] for key in keys])
