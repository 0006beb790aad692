"""Tests of sense on the value of a success, which no enumeration of our formulas could give."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from drill_utils import InputError, assess, method
from drill_utils.portfolio.model import Model
from tests.support.cases import case_of
from tests.support.properties import random_cases
from tests.support.schedules import random_case, tables_of

HALVED = {"bias": 0.5, "slope": 0.5, "scatter": 0}
FACTORS = st.sampled_from([0, 0.1, 0.5, 0.7, 1, 1.6])


def emvs(plan, projects, **tables):
    return assess(case_of(plan, projects=projects, **tables)).table["emv"]


@pytest.mark.parametrize(
    ("rows", "what_if", "emv"),
    [
        ("A,0.8,20,40,,", {"volume": 0.5}, -16),
        ("A,0.8,20,40,,W\nB,0.8,20,40,,W\nC,0.8,20,40,,W", {"price": 0.1}, -25.6),
        ("A,0.3,300,40,340,", {}, 62),
        ("A,0.3,300,40,340,", {"price": 0.7}, 0.8),
        ("A,0.3,300,40,340,", {"price": 0.4}, -40),
    ],
)
def test_worked_answers(rows, what_if, emv):
    projects = f"name,pos,npv,cost,development_cost,in_well\n{rows}"
    assert emvs({"what_if": what_if}, projects).sum() == pytest.approx(emv)


@random_cases(30)
@given(
    st.sampled_from([0, 30, 120]),
    st.sampled_from([{"predicted_oil": 25}, {"oil_p90": 4, "oil_p10": 70}]),
    st.fixed_dictionaries({"price": FACTORS, "volume": FACTORS, "cost": FACTORS}),
    st.sampled_from(["loss-on-failure", "by-stage"]),
    st.sampled_from([{}, {"use": "norway"}]),
)
def test_a_typed_npv_and_a_value_per_barrel_describe_one_prospect(
    development, volume, what_if, rule, record
):
    row = {
        "name": "A",
        "pos": 0.3,
        "cost": 40,
        "development_cost": development,
    } | volume
    plan = {"emv": rule, "samples": 2000}
    by_volume = assess(
        case_of(plan | {"economics": {"oil_value": 6}}, projects=pd.DataFrame([row]))
    )
    typed = pd.DataFrame([row | {"npv": by_volume.table["npv"][0]}])
    changes = {"what_if": what_if, "record": record} if record else {"what_if": what_if}
    one, other = (
        each.changed(changes).table["emv"][0]
        for each in (by_volume, assess(case_of(plan, projects=typed)))
    )
    # A record's range is drawn, and its draws miss their mean by a little.
    assert one == pytest.approx(other, abs=0.05 if record else 1e-9)


@given(st.floats(0, 500), st.floats(0, 90), st.floats(1, 900), st.integers(0, 99))
def test_the_mean_success_is_the_stated_npv(npv, cost, development, seed):
    sizes = np.random.default_rng(seed).lognormal(size=50)
    sizes /= sizes.mean()
    worth = method.worth_of_find(npv, cost, development, sizes)
    values = method.value_of_find(npv, 1, sizes, cost, development, worth)
    assert values.mean() == pytest.approx(npv, abs=1e-9)


@random_cases(25)
@given(st.integers(0, 2**32), st.booleans())
def test_at_no_price_a_programme_loses_its_expected_discounted_spend(seed, with_years):
    projects, plan, _ = random_case(seed, with_years=with_years)
    for number, project in enumerate(projects):
        project |= {"mandatory": 0, "development_cost": 50 * (number % 2)}
    try:
        case = case_of(plan | {"what_if": {"price": 0}}, **tables_of(projects, []))
    except InputError:
        assume(False)
    rows = Model.of(assess(case)).projects
    discount = 1.1 ** (2027 - rows.get("year", 2027))
    spend = rows["cost"] * rows.get("condition_chance", 1) * discount
    assert list(rows["emv"]) == pytest.approx(list(-spend), abs=1e-9)


@pytest.mark.parametrize(
    ("lead", "record", "emv"),
    [
        ("", {}, 56),
        ("Lead,0.1,1,30,2", {}, 56),
        ("Lead,0.1,1,30,", {}, 56),
        ("Lead,0.1,1,30,2", {"typical": 25}, 8),
    ],
)
def test_the_typical_size_is_that_of_the_prospects_that_pay(lead, record, emv):
    projects = f"name,pos,npv,cost,predicted_oil\nA,0.3,600,40,100\n{lead}"
    assert emvs({"record": HALVED | record}, projects)[0] == pytest.approx(emv)


def test_no_what_if_moves_the_typical_size_and_a_result_or_an_exclusion_does():
    projects = "name,pos,npv,cost,predicted_oil\nA,0.3,600,40,100\nB,0.5,90,30,25"
    assessment = assess(case_of({"record": HALVED}, projects=projects))
    results = pd.DataFrame({"project": ["B"], "success": [1]})
    typical = [
        each.valuation.anchor.typical
        for each in (
            assessment,
            assessment.changed({"what_if": {"price": 0.1, "volume": 0.5}}),
            assessment.changed({"exclude": ["A"]}),
            assessment.with_results(results),
            assessment.changed({"record.typical": 7}),
        )
    ]
    assert typical == pytest.approx([50, 50, 25, 100, 7])
    assert "The typical size is 50 " in assessment.notes[0]


@pytest.mark.parametrize(
    ("edit", "is_warned"),
    [
        ({"cost": 50}, True),
        ({"predicted_oil": 5}, True),
        ({"cost": 50, "npv": 90}, False),
        ({"pos": 0.1}, False),
    ],
)
def test_an_edit_that_leaves_a_typed_npv_behind_is_warned_of(edit, is_warned):
    projects = "name,pos,npv,cost,predicted_oil\nA,0.5,100,20,10"
    assessment = assess(case_of({"edits": {"A": edit}}, projects=projects))
    assert ["left as it was" in each for each in assessment.warnings] == [
        True
    ] * is_warned


@pytest.mark.parametrize(
    ("unit", "scale", "typical"),
    [(" (MMbbl)", 1, 20), (" (Mbbl)", 1000, 20), ("", 1, 50)],
)
def test_a_history_that_states_its_unit_anchors_its_own_record(unit, scale, typical):
    wells = [(5, 6), (10, 7), (20, 9), (40, 15), (80, 20)]
    history = f"well,success,predicted_volume{unit},found_volume{unit}\n" + "".join(
        f"W{forecast},1,{forecast * scale},{found * scale}\n"
        for forecast, found in wells
    )
    case = case_of(
        "units.oil = 'MMbbl'\nrecord.use = 'history'",
        projects="name,pos,npv,cost,predicted_oil\nA,0.5,100,10,50\n",
        history=history,
    )
    assert assess(case).valuation.anchor.typical == pytest.approx(typical)
