"""Portfolios against what really happened, and against simpler ways to choose."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from drill_utils.portfolio.constraints import Constraint
from drill_utils.portfolio.front import Front
from drill_utils.portfolio.model import Model
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.problem import problem_of, scores_of
from drill_utils.solvers.questions.queries import any_portfolio

RANDOM_PORTFOLIOS = 400
_MOST_STEPS = 3000


def known_outcomes(front: Front) -> pd.DataFrame:
    """Give `planned` and `success` for each option of the model, NaN where unknown."""
    outcomes = front.assessment.case.tables["outcomes"].set_index("project")
    return outcomes.reindex(front.model.projects["project"])


def by_ranking(model: Model, merit: np.ndarray, feasible: np.ndarray) -> np.ndarray:
    """Go down the ranking, and take each project with which the plan can be met."""
    wells, most_wells = model.projects["wells"].to_numpy(), model.plan.wells
    taken = np.zeros(len(merit))
    for position in np.argsort(-merit, kind="stable"):
        taken[position] = 1
        if feasible[position]:
            continue
        found = None
        if most_wells is None or taken @ wells <= most_wells:
            forced = Constraint("forced", "", "at least", taken.sum(), taken, "forced")
            found = any_portfolio(model.under([*model.bounds, forced]), Clock(5)).chosen
        if found is None:
            taken[position] = 0
        else:
            feasible = found
    return feasible


def random_portfolios(
    model: Model, feasible: np.ndarray, count: int = RANDOM_PORTFOLIOS
) -> np.ndarray:
    """Draw portfolios that meet the plan, by random walks of up to three flips a step.

    In the long run a walk visits all that it can reach equally often.
    """
    problem = problem_of(model.linear(model.emv))
    random, size = np.random.default_rng(model.plan.seed), len(feasible)
    walkers = np.tile(feasible, (count, 1))
    for _ in range(min(200 + 20 * size, _MOST_STEPS)):
        proposals = walkers.copy()
        for _ in range(random.choice([1, 2, 2, 2, 3])):
            proposals[np.arange(count), random.integers(size, size=count)] ^= True
        accepted = scores_of(problem, proposals)[:, 2] == 0
        walkers[accepted] = proposals[accepted]
    return walkers


def discoveries(front: Front) -> tuple[pd.DataFrame, np.ndarray]:
    """Count the real discoveries of each way to choose, and of random portfolios."""
    model, start = front.model, front.portfolios[front.recommended]
    drills = model.projects["wells"].to_numpy() > 0
    chance = model.projects["pos"].to_numpy()
    success = known_outcomes(front)["success"].to_numpy()
    found = ((success == 1) & drills).astype(int)
    is_known = (~np.isnan(success) & drills).astype(int)

    choices = {"Recommended": start[None]}
    for (scope, rule), position in front.picks.items():
        if rule == "ideal":
            tier = scope if scope == "overall" else f"{scope} risk"
            choices[f"Ideal point, {tier}"] = front.portfolios[[position]]
    ours = set(choices)
    choices["Ranking by EMV"] = by_ranking(model, model.emv, start)[None]
    choices["Ranking by chance"] = by_ranking(model, chance, start)[None]
    by_lot = random_portfolios(model, start)
    choices["Random feasible (mean)"] = by_lot

    measures = {
        "emv": model.emv,
        "known": is_known,
        "expected": chance * is_known,
        "discoveries": found,
    }
    rows = []
    for name, chosen in choices.items():
        means = {key: np.mean(chosen @ values) for key, values in measures.items()}
        rows.append({"choice": name, "is_ours": name in ours, **means})
    return pd.DataFrame(rows), by_lot @ found


def fraction_of_published(front: Front) -> np.ndarray:
    """Divide the frontier's EMV by each published portfolio's, at that one's risk.

    It is NaN where the frontier has no portfolio of so little risk.
    """
    options = front.assessment.case.tables["published_options"]
    within_risk = np.searchsorted(front.risk, options["risk"], side="right")
    reached = np.r_[np.nan, front.emv][within_risk]
    return reached / options["emv"].to_numpy()


@dataclass(frozen=True)
class Hindsight:
    """The known results of wells that the search was free to take or leave."""

    successes: int
    failures: int
    successes_held: int
    failures_held: int

    @property
    def lean(self) -> int:
        """1 if the programme favours the successes, -1 if the failures, or else 0."""
        ahead = self.successes_held * self.failures
        return int(np.sign(ahead - self.failures_held * self.successes))

    @property
    def chance_by_luck(self) -> float:
        """The chance that as many wells picked blindly would lean at least as far."""
        held = self.successes_held + self.failures_held
        counts = range(self.successes_held + 1)
        if self.lean > 0:
            counts = range(self.successes_held, held + 1)
        ways = sum(
            math.comb(self.successes, count) * math.comb(self.failures, held - count)
            for count in counts
        )
        return ways / math.comb(self.successes + self.failures, held)


def known_wells(front: Front) -> pd.DataFrame:
    """List the wells with a known result: `pos`, `success`, `held` and `is_forced`."""
    model, table = front.model, front.assessment.table.set_index("name")
    outcomes = front.assessment.case.tables["outcomes"].set_index("project")
    held = model.projects["project"][front.portfolios[front.recommended]]
    drilled = model.projects["project"][model.projects["drilled"]]
    forced = [*model.plan.include, *model.plan.exclude, *drilled]
    wells = table.assign(
        success=outcomes["success"].reindex(table.index),
        held=table.index.isin(held),
        is_forced=table["mandatory"] | table.index.isin(forced),
    )
    wells = wells[wells["success"].notna() & (wells["wells"] > 0)]
    return wells[["pos", "success", "held", "is_forced"]]


def hindsight(wells: pd.DataFrame) -> Hindsight:
    """Count the successes and failures among `known_wells` that were a free choice."""
    free = wells[~wells["is_forced"]]
    succeeded = free["success"] == 1
    groups = (
        succeeded,
        ~succeeded,
        succeeded & free["held"],
        ~succeeded & free["held"],
    )
    return Hindsight(*(int(group.sum()) for group in groups))
