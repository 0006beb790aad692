"""The money of a well with several targets."""

import numpy as np
import pytest

from drill_utils import assess
from drill_utils.portfolio.model import Model
from tests.support.cases import case_of

WELL = "name,pos,npv,cost,in_well\nUpper,0.5,100,{},W\nLower,0.2,200,{},W\n"
BOTH = np.ones(2, bool)


@pytest.mark.parametrize("costs", [(20, 20), (20, ""), (0, 20)])
def test_the_well_is_paid_for_once(costs):
    assessment = assess(case_of({}, projects=WELL.format(*costs)))
    table = assessment.table
    assert table["emv"].sum() == pytest.approx(84)
    assert (list(table["cost"]), list(table["wells"])) == ([20, 0], [1, 0])
    values = Model.of(assessment).fresh.run(BOTH).value
    assert set(values) == {-20, 100, 200, 320}
    assert np.mean(values < 0) == pytest.approx(0.4, abs=0.01)


@pytest.mark.parametrize(
    ("plan", "emv"),
    [
        ({"emv": "by-stage"}, 0.5 * 100 + 0.2 * 200 - 20),
        ({"what_if": {"cost": 1.5}}, 84 - 10),
        ({"what_if": {"price": 0.5}}, 0.5 * 60 + 0.2 * 110 - 20),
        ({"record": {"bias": 0.5}}, 0.5 * 60 + 0.2 * 110 - 20),
    ],
    ids=str,
)
def test_it_is_paid_for_once_under_any_plan(plan, emv):
    table = assess(case_of(plan, projects=WELL.format(20, 20))).table
    assert table["emv"].sum() == pytest.approx(emv)


def test_a_later_target_that_is_too_small_to_develop_pays_nothing():
    projects = (
        "name,pos,cost,predicted_oil,development_cost,in_well\n"
        "Upper,0.5,20,100,80,W\nLower,0.2,20,10,80,W\n"
    )
    table = assess(case_of({"economics": {"oil_value": 2}}, projects=projects)).table
    assert list(table["emv"]) == [0.5 * 120 - 20, 0]


def test_the_assessed_table_serves_as_the_projects():
    table = assess(case_of({}, projects=WELL.format(20, 20))).table
    again = assess(case_of({}, projects=table)).table
    columns = ["cost", "wells", "npv", "emv", "in_well"]
    assert again[columns].equals(table[columns])
