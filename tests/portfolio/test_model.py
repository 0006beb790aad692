import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drill_utils import InputError, assess
from drill_utils.portfolio.model import Model
from tests.support import plain
from tests.support.cases import case_of, random_tables
from tests.support.properties import random_cases


@given(st.integers(0, 2**32))
@random_cases(50)
def test_any_portfolio_is_reported_as_plain_code_finds_it(seed):
    table, plan = random_tables(seed, tightness=0.7)
    case, projects = case_of(plan, projects=table), table.to_dict("records")
    model, chosen = (
        Model.of(assess(case)),
        np.random.default_rng(seed).random(len(table)) < 0.5,
    )
    members = [
        project for project, is_in in zip(projects, chosen, strict=True) if is_in
    ]
    report = model.report(chosen)
    assert set(report["key"][~report["met"]]) == plain.broken(members, projects, plan)
    assert ((report["slack"] < 0) == ~report["met"]).all()
    expected = pytest.approx(
        plain.objectives(members, plan), abs=1000 * plain.noise_of(projects)
    )
    assert (model.total_emv(chosen), model.risk(chosen)) == expected


def test_values_bounds_and_slacks_of_a_typed_portfolio(front_2023):
    report = front_2023.check("QL3; sb1x").set_index("key")[["value", "bound", "slack"]]
    assert list(report.loc["wells"]) == [3, 19, -16]
    assert list(report.loc["budget.trap"]) == [3087, 170000, 166913]
    assert report.loc["min_mean_pos", "value"] == pytest.approx((0.53 + 2 * 0.609) / 3)
    with pytest.raises(InputError, match="Did you mean 'QL3'"):
        front_2023.check(["QL33"])
