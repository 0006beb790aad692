import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from drill_utils import solve
from tests.support.cases import case_of

KNAPSACKS = tomllib.loads(
    Path(__file__).with_name("knapsacks.toml").read_text(encoding="utf-8")
)


def as_limits(name, risk):
    profits, capacities, weights = (
        np.array(KNAPSACKS[name][key].split(), float)
        for key in ("profits", "capacities", "weights")
    )
    columns = {
        f"load_{number}": line
        for number, line in enumerate(weights.reshape(len(capacities), -1))
    }
    projects = pd.DataFrame({"name": range(len(profits)), "npv": profits} | columns)
    limits = {
        column: {"max": capacity}
        for column, capacity in zip(columns, capacities.tolist(), strict=True)
    }
    certain = projects.assign(kind="trap", region="A", cost=0, pos=1, wells=1)
    return case_of({"risk": risk, "limits": limits}, projects=certain)


@pytest.mark.parametrize(
    ("name", "risk"),
    [
        *((name, "outcome") for name in KNAPSACKS),
        ("Petersen 7", "downside"),
        ("Shih 1", "downside"),
    ],
)
def test_published_optima_are_one_proved_point(name, risk):
    front, optimum = solve(as_limits(name, risk), "exact"), KNAPSACKS[name]["optimum"]
    assert front.proved
    np.testing.assert_allclose(
        front.points, [[optimum, 0 if risk == "outcome" else -optimum]], rtol=1e-6
    )
    assert front.emv[0] == pytest.approx(optimum, rel=1e-12)
