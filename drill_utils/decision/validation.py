"""Portfolios against what really happened, and against simpler ways to choose."""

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
    """`planned` and `success` for each project of the list, NaN where unknown."""
    return (
        front.assessment.case.tables["outcomes"]
        .set_index("project")
        .reindex(front.model.projects["project"])
    )


def by_ranking(model: Model, merit: np.ndarray, feasible: np.ndarray) -> np.ndarray:
    """Go down the ranking, and take each project with which the plan can still be met."""
    taken = np.zeros(len(merit))
    for position in np.argsort(-merit, kind="stable"):
        taken[position] = 1
        if not feasible[position]:
            all_taken = Constraint(
                "forced", "", "at least", taken.sum(), taken, "forced"
            )
            has_room = (
                model.plan.wells is None
                or taken @ model.projects["wells"].to_numpy() <= model.plan.wells
            )
            found = (
                any_portfolio(model.under([*model.bounds, all_taken]), Clock(5)).chosen
                if has_room
                else None
            )
            taken[position], feasible = (0, feasible) if found is None else (1, found)
    return feasible


def random_portfolios(
    model: Model, feasible: np.ndarray, count: int = RANDOM_PORTFOLIOS
) -> np.ndarray:
    """Random walks that flip up to three projects a step. They tend to the uniform over what they can reach."""
    problem, random, size = (
        problem_of(model.linear(model.emv)),
        np.random.default_rng(model.plan.seed),
        len(feasible),
    )
    walkers = np.tile(feasible, (count, 1))
    for _ in range(min(200 + 20 * size, _MOST_STEPS)):
        proposals = walkers.copy()
        for _ in range(random.choice([1, 2, 2, 2, 3])):
            proposals[np.arange(count), random.integers(size, size=count)] ^= True
        accepted = scores_of(problem, proposals)[:, 2] == 0
        walkers[accepted] = proposals[accepted]
    return walkers


def discoveries(front: Front) -> tuple[pd.DataFrame, np.ndarray]:
    """The real discoveries of each way to choose, and those of each random feasible portfolio."""
    model, start = front.model, front.portfolios[front.recommended]
    drills, chance = (
        model.projects["wells"].to_numpy() > 0,
        model.projects["pos"].to_numpy(),
    )
    success = known_outcomes(front)["success"].to_numpy()
    found, is_known = (success == 1) & drills, ~np.isnan(success) & drills
    choices = {"Recommended": start[None]} | {
        f"The paper's {scope}{'' if scope == 'overall' else '-risk'} pick": front.portfolios[
            [position]
        ]
        for (scope, rule), position in front.picks.items()
        if rule == "ideal"
    }
    ours = set(choices)
    choices["Ranking by EMV"] = by_ranking(model, model.emv, start)[None]
    choices["Ranking by chance"] = by_ranking(model, chance, start)[None]
    by_lot = choices["Random feasible (mean)"] = random_portfolios(model, start)
    measures = {
        "emv": model.emv,
        "known": is_known * 1,
        "expected": chance * is_known,
        "discoveries": found * 1,
    }
    table = pd.DataFrame(
        {
            "choice": name,
            "is_ours": name in ours,
            **{
                key: float(np.mean(chosen @ values)) for key, values in measures.items()
            },
        }
        for name, chosen in choices.items()
    )
    return table, by_lot @ (found * 1)


def share_of_published(front: Front) -> np.ndarray:
    """At the risk of each published portfolio, the front's EMV over its EMV; NaN where the front starts higher."""
    options = front.assessment.case.tables["published_options"]
    reached = np.r_[np.nan, front.emv][
        np.searchsorted(front.risk, options["risk"], side="right")
    ]
    return reached / options["emv"].to_numpy()
