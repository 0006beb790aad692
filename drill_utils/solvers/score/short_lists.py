"""The highest score of a short list, by the compiled search that proves frontiers.

A score is itself a downside: that of trials in which each option gives
`weight × its value + (1 − weight) × its EMV`. So the highest score is the least risk
on those trials. The compiled search has weaker bounds than the branch and cut, but its
nodes are some fifty times cheaper, which wins while there are few options.
"""

import numpy as np

from drill_utils.portfolio.model import Model
from drill_utils.solvers.archive import Archive
from drill_utils.solvers.downside.surrogates import at_least
from drill_utils.solvers.exact.bands import lowest_risk_band
from drill_utils.solvers.problem import problem_of
from drill_utils.solvers.score.evaluator import Evaluator, Question
from drill_utils.solvers.score.work import EFFORT
from drill_utils.solvers.trials import trials_of_values
from drill_utils.solvers.warm_up import warm_up

SHORT_LIST = 60
"""With more options than this, it seldom ends within a question's effort."""


def prove_best(
    model: Model,
    evaluator: Evaluator,
    question: Question,
    needed: np.ndarray | None,
    effort: float,
) -> bool:
    """Answer a question, and say whether the answer is proved.

    One of the `needed` options must be taken. The search knows nothing of chance
    targets or of the appetite's floor, so its optimum counts only if it meets them.
    """
    warm_up()
    rows = [*model.constraints, at_least(-1.0 * ~question.most, 0)]
    if needed is not None:
        rows.append(at_least(1.0 * needed, 1))
    tails, weight = evaluator.tails, evaluator.weight
    scale = weight * tails.scale
    shift = weight * tails.shift + (1 - weight) * evaluator.emv
    values = scale[:, None] * model.scenarios.matrix("value") + shift[:, None]
    problem = problem_of(model.under(rows).measured_by("downside"))
    archive = Archive(problem._replace(trials=trials_of_values(values)))
    if question.best is not None:
        archive.add(question.best.chosen)
    band = lowest_risk_band(archive)
    band.advance(int(effort * EFFORT), evaluator.work.clock)
    evaluator.work.count("shift the trials", draws=values.size)
    evaluator.work.done += band.work
    if not len(archive):
        return band.is_closed
    optimum = archive.portfolios[0]
    evaluator.consider(question, optimum)
    return band.is_closed and evaluator.accepts(optimum)
