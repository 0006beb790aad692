"""Private: the portfolio of the highest score, and a bound on what any could score."""

from drill_utils.portfolio.scoring import Best
from drill_utils.solvers.score.score_search import Forced, ScoreSearch, best_score
from drill_utils.solvers.score.tails import Tails

__all__ = ["Best", "Forced", "ScoreSearch", "Tails", "best_score"]
