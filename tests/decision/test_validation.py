import numpy as np
import pytest

from drill_utils import solve
from drill_utils.decision.validation import (
    discoveries,
    random_portfolios,
    share_of_published,
)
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
    shares = share_of_published(front_2023)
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
