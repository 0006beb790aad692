import numpy as np
import pytest
from scipy.stats import fisher_exact

from drill_utils import solve
from drill_utils.decision.validation import (
    Hindsight,
    discoveries,
    fraction_of_published,
    random_portfolios,
)
from drill_utils.views.steps.validation import validation_verdict
from tests.support.cases import case_of

PROJECTS = """name,kind,region,npv,cost,pos,wells
rich,trap,A,900,9,0.3,1
dear,trap,A,400,9,0.4,1
safe,trap,A,20,1,0.9,1
sure,trap,A,10,1,0.95,1
"""


def test_the_2023_front_is_within_the_known_distance_of_the_published_portfolios(
    front_2023,
):
    shares = fraction_of_published(front_2023)
    assert (shares.min().round(2), shares.max().round(2)) == (0.91, 1.03)


def test_rankings_and_lots_keep_to_the_plan():
    outcomes = "project,success\nrich,0\ndear,1\nsafe,1\nsure,1\n"
    front = solve(
        case_of(
            {"wells": 2, "budget": {"trap": 10}}, projects=PROJECTS, outcomes=outcomes
        )
    )
    table = discoveries(front)[0].set_index("choice")
    assert list(table.loc["Ranking by EMV", ["emv", "discoveries"]]) == pytest.approx(
        [263.7 + 17.9, 1]
    )
    assert table.loc["Ranking by chance", "discoveries"] == 2
    _, counts = np.unique(
        random_portfolios(front.model, front.portfolios[0], 2000),
        axis=0,
        return_counts=True,
    )
    assert counts / 2000 == pytest.approx([0.2] * 5, abs=0.03)


@pytest.mark.parametrize("counts", [(2, 3, 0, 3), (9, 7, 8, 1), (5, 20, 1, 9)])
def test_the_chance_of_luck_is_fishers_exact_test(counts):
    past = Hindsight(*counts)
    successes, failures, *held = counts
    table = [held, [successes - held[0], failures - held[1]]]
    side = "greater" if past.lean > 0 else "less"
    assert past.chance_by_luck == pytest.approx(fisher_exact(table, side).pvalue)


def test_the_verdict_follows_the_evidence(front_2023):
    def verdict(**tables):
        lines = [f"P{n},0.9,{100 if n < 4 else -100},1" for n in range(8)]
        projects = "\n".join(["name,pos,npv,cost", *lines])
        front = solve(case_of({"risk": "downside"}, projects=projects, **tables))
        return repr(validation_verdict(front))

    def outcomes(results):
        lines = [f"P{number},{result}" for number, result in enumerate(results)]
        return "\n".join(["project,success", *lines])

    assert "cannot tell" in verdict()
    assert "clearly for" in verdict(outcomes=outcomes("11110000"))
    assert "clearly against" in verdict(outcomes=outcomes("00001111"))
    assert "neither" in verdict(outcomes=outcomes("10101010"))
    words = repr(validation_verdict(front_2023))
    assert ("within 9" in words, "too weakly" in words) == (True, True)
