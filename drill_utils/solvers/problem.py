"""The model as plain arrays, for compiled code."""

import math
from typing import NamedTuple

import numpy as np

from drill_utils.portfolio.model import Model
from drill_utils.solvers.compiling import inner, kernel
from drill_utils.solvers.downside.draws import implied_rows, years_for
from drill_utils.solvers.downside.years import Years, score
from drill_utils.solvers.links import links_of

FREE = -1
RESOLUTION = 1e-11
"""Objectives that differ by less than this share of the largest project's are the same."""


class Problem(NamedTuple):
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
    """With downside risk or a target with a chance. Then `years` holds scratch, for one thread at a time."""
    years: Years
    evaluation_work: int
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
    """The shares of one project have the same number here."""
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
    """A power of two, so that dividing by it rounds nothing."""
    largest = float(np.abs(coefficients).max())
    return 2.0 ** math.ceil(math.log2(largest)) if largest > 1e-200 else 1.0


def _forced(rows: list[tuple[np.ndarray, float, float]], size: int) -> np.ndarray:
    """Fix each project whose other choice would break a row, whatever the rest do."""
    fixed = np.full(size, FREE, np.int8)
    for coefficients, lower, upper in rows:
        free = np.where(fixed == FREE, coefficients, 0)
        base, noise = coefficients[fixed == 1].sum(), 1e-13 * np.abs(coefficients).sum()
        for room, choice in (
            (base + free.clip(min=0).sum() - lower, free > 0),
            (upper - base - free.clip(max=0).sum(), free < 0),
        ):
            decided = (np.abs(free) > max(room, 0) + noise) & (fixed == FREE)
            fixed[decided] = choice[decided]
    return fixed


def _can_add_up(wells: np.ndarray, fixed: np.ndarray, target: int) -> bool:
    left, sums = target - int(wells[fixed == 1].sum()), 1
    for count in wells[fixed == FREE].tolist() if left >= 0 else ():
        sums = (sums | sums << count) & ((2 << left) - 1)
    return left >= 0 and bool(sums >> left & 1)


def _twins(traits: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    first: dict[bytes, int] = {}
    twin = np.array(
        [
            first.setdefault(line.tobytes(), project)
            for project, line in enumerate(traits)
        ]
    )
    for project in (
        np.flatnonzero(twin != np.arange(len(twin))) if covariance.size else ()
    ):
        differing = np.flatnonzero(covariance[project] != covariance[twin[project]])
        if not set(differing) <= {project, twin[project]}:
            twin[project] = project
    return twin.astype(np.int64)


def problem_of(model: Model) -> Problem:
    size, is_spread, years = (
        len(model.emv),
        model.plan.risk == "spread",
        years_for(model),
    )
    rows = model.rows() + [
        row for target in model.targets for row in implied_rows(target)
    ]
    fixed = _forced(rows, size)
    possible = fixed != 0
    emv, variance = model.emv * possible, model.variance * possible
    value = (model.risked_npv - np.median(model.risked_npv)) * possible
    covariance = model.covariance if model.plan.risk == "outcome" else np.zeros((0, 0))

    columns, lower, upper = [], [], []
    is_impossible = False
    for coefficients, least, most in rows:
        base, free = coefficients[fixed == 1].sum(), coefficients[fixed == FREE]
        lowest, highest = base + free.clip(max=0).sum(), base + free.clip(min=0).sum()
        is_impossible |= bool(highest < least or lowest > most)
        if lowest < least or highest > most:
            scale = _scale(coefficients * possible)
            columns.append(coefficients * possible / scale)
            lower.append(max(least / scale, lowest / scale - 1))
            upper.append(min(most / scale, highest / scale + 1))
    scaled_emv = emv / _scale(emv)
    matrix = np.ascontiguousarray(np.array([*columns, scaled_emv]).T)

    wells = model.projects["wells"].to_numpy(np.int64, copy=True)
    target = next(
        (
            int(c.bound)
            for c in model.constraints
            if c.key == "wells" and c.sense == "exactly"
        ),
        -1,
    )
    group, quota = np.zeros(size, np.int64), [0]
    for constraint in model.constraints:
        if constraint.key.startswith("min_projects."):
            group[constraint.weights > 0] = len(quota)
            quota.append(int(constraint.bound))
    largest_risk = (
        np.abs(model.risked_npv * possible).max()
        if is_spread
        else np.sqrt(variance.max())
    )
    largest_risk = max(largest_risk, np.abs(emv).max()) if years.worst else largest_risk
    traits = np.column_stack([matrix, value if is_spread else variance])
    return Problem(
        emv=emv,
        value=value,
        variance=variance,
        covariance=covariance,
        price_loadings=np.array(
            model.price_loadings[: None if covariance.size else 0], float, order="C"
        ),
        is_spread=is_spread,
        is_downside=years.worst > 0,
        is_simulated=model.needs_scenarios,
        years=years,
        evaluation_work=years.totals.shape[1]
        * (2 * len(years.goals) + 3 * (years.worst > 0)),
        columns=matrix,
        lower=np.array([*lower, scaled_emv.clip(max=0).sum() - 1]),
        upper=np.array([*upper, scaled_emv.clip(min=0).sum() + 1]),
        emv_scale=_scale(emv),
        fixed=fixed,
        twin=np.arange(size, dtype=np.int64)
        if model.needs_scenarios
        else _twins(traits, covariance),
        project=np.array(model.links.project, np.int64),
        links=links_of(model, fixed),
        wells=wells,
        well_target=target,
        group=group,
        quota=np.array(quota, np.int64),
        emv_tolerance=RESOLUTION * float(np.abs(emv).max() or 1),
        risk_tolerance=RESOLUTION * float(largest_risk or 1),
        is_impossible=is_impossible
        or (target >= 0 and not _can_add_up(wells, fixed, target)),
    )


def with_own_scratch(problem: Problem) -> Problem:
    """A copy that another thread may use."""
    years = problem.years
    return problem._replace(
        years=years._replace(totals=years.totals.copy(), weights=years.weights.copy())
    )


@inner
def moments(problem: Problem, chosen: np.ndarray) -> tuple[int, float, float]:
    """The count and mean of the chosen values, and their squared deviations, by Welford's update."""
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
    """The covariance of one project with the others that are chosen."""
    total = 0.0
    for other in range(len(problem.covariance)):
        total += problem.covariance[project, other] * chosen[other]
    return total


@inner
def evaluate(
    problem: Problem, chosen: np.ndarray, sums: np.ndarray
) -> tuple[float, float, float]:
    """EMV, risk and violation, which is 0 exactly when the portfolio is feasible. Fills in the row `sums`."""
    emv, variance, violation = 0.0, 0.0, 1.0 if problem.is_impossible else 0.0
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
        violation += max(
            problem.lower[row] - sums[row], sums[row] - problem.upper[row], 0.0
        )
    if problem.is_simulated:
        risk, shortfall = score(problem.years, chosen)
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
    for member in range(len(portfolios)):
        scores[member, 0], scores[member, 1], scores[member, 2] = evaluate(
            problem, portfolios[member], sums
        )


def scores_of(problem: Problem, portfolios: np.ndarray) -> np.ndarray:
    """One line of (EMV, risk, violation) per portfolio."""
    scores = np.empty((len(portfolios), 3))
    evaluate_all(
        problem,
        np.array(portfolios, bool, order="C"),
        scores,
        np.empty(len(problem.lower)),
    )
    return scores
