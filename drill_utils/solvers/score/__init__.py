"""Private: the portfolio of the highest score, and a bound on what any could score."""

from drill_utils.portfolio.scoring import Best
from drill_utils.solvers.score.search import ScoreSearch, best_score

__all__ = ["Best", "ScoreSearch", "best_score"]
