"""The bound on the recommendation, and the cost of explaining it, on long lists."""

from benchmarks.common import case_2023, pymoo_seconds, require, row, shared, timed
from drill_utils import Case, Decision, load_case, solve

MOST_GAP = 0.01


def _measure(label: str, case: Case, pymoo: float) -> None:
    seconds, front = timed(lambda _: solve(case))
    decision = Decision(front)
    gap = front.score_gap / abs(decision.score)
    explaining, (why_not, *_) = timed(
        lambda _: (
            decision.why_not_by_score(),
            decision.worth_by_score(),
            decision.regret,
        )
    )
    answered = why_not["score_change"].notna() | why_not["proved"]
    row(
        label,
        f"{seconds:.1f}",
        f"{gap:.2%}",
        f"{explaining:.1f}",
        f"{explaining / pymoo:.2f}",
        f"{answered.sum()} of {len(answered)}",
    )
    require(f"the gap on {label} is at most 1% in the default time", gap <= MOST_GAP)
    require(f"every why-not row on {label} has an answer", bool(answered.all()))


def main() -> None:
    """Print the gap and the times for each long list that is at hand."""
    cases = {}
    norway, five_hundred = shared("norway_large"), shared("advice/five-hundred.csv")
    if norway:
        for correlation in (0, 0.3):
            plan = {"risk": "downside", "play_correlation": correlation}
            label = f"178 Norwegian prospects, correlation {correlation}"
            cases[label] = load_case(norway, plan)
    if five_hundred:
        plan = {"budget.total": 5958, "play_correlation": 0.2}
        cases["500 synthetic prospects, correlation 0.2"] = load_case(
            five_hundred, plan
        )
    if not cases:
        return
    pymoo = pymoo_seconds(case_2023())
    row(
        "List",
        "Seconds to draw and solve",
        "Gap",
        "Seconds to explain",
        "In NSGA-II runs",
        "Why-not rows answered",
        is_header=True,
    )
    for label, case in cases.items():
        _measure(label, case, pymoo)
