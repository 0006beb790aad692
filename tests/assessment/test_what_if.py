"""A what-if or an edit gives what changing the sheet gives."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drill_utils import assess
from drill_utils.portfolio.model import Model
from tests.support.cases import case_of
from tests.support.properties import random_cases

ONE = "name,pos,npv,cost\nA,0.5,100,20\n"
VOLUMES = ["oil_p90", "oil_p10", "predicted_gas"]
PLAY_CHANCE = 0.7


@pytest.mark.parametrize(
    ("key", "factor", "emv"),
    [
        ("chance", 0.8, 28),
        ("cost", 1.5, 30),
        ("price", 0.8, 28),
        ("volume", 0.7, 22),
        ("chance", 3, 100),
        ("chance", 0, -20),
        ("cost", 0, 60),
        ("price", 0, -20),
        ("volume", 0, -20),
    ],
)
def test_each_factor_alone(key, factor, emv):
    case = case_of({"what_if": {key: factor}}, projects=ONE)
    assert assess(case).table["emv"][0] == pytest.approx(emv)


def random_sheet(random):
    """Typed NPVs, cash flows and values by volume, with a play and a well of two."""
    low = random.uniform(2, 20, 7).round(1)
    return pd.DataFrame(
        {
            "name": list("ABCDEFG"),
            "kind": random.choice(["trap", "trap", "appraisal"], 7),
            "play": ["x", "x", "x", "", "", "", ""],
            "pos": random.uniform(0.1, PLAY_CHANCE, 7).round(2),
            "cost": [*random.integers(1, 30, 5), 12.0, 12.0],
            "npv": [90.0, np.nan, np.nan, 70, 300, 80, 120],
            "oil_p90": np.where(np.arange(7) == 3, np.nan, low),
            "oil_p10": np.where(np.arange(7) == 3, np.nan, low * 9),
            "predicted_gas": random.choice([np.nan, 2.0], 7),
            "mefs": [np.nan, np.nan, 15, *[np.nan] * 4],
            "development_cost": [np.nan, np.nan, 40, *[np.nan] * 4],
            "in_well": [*[""] * 5, "W", "W"],
        }
    ).assign(kind=lambda sheet: sheet["kind"].where(sheet["in_well"] == "", "trap"))


def assessed(sheet, plan, inflow=200.0):
    flows = pd.DataFrame({"project": ["B"], "year": 0, "inflow": inflow, "outflow": 0})
    drilled = "project,success\nA,1\n"
    return assess(case_of(plan, projects=sheet, cashflows=flows, drilled=drilled))


@random_cases(20)
@given(
    st.integers(0, 1000),
    st.sampled_from(["chance", "cost", "price", "volume"]),
    st.sampled_from([0.6, 1.7]),
    st.sampled_from(["loss-on-failure", "by-stage"]),
    st.sampled_from([{}, {"use": "norway"}]),
)
def test_a_what_if_equals_changing_the_sheet(seed, key, factor, rule, record):
    sheet = random_sheet(np.random.default_rng(seed))
    if record:  # With a volume for every trap, the record judges size by volume.
        sheet["predicted_gas"] = 2.0
        # A retyped sheet would move the default, which no what-if does.
        record = record | {"typical": 30}
    plan = {
        "samples": 300,
        "emv": rule,
        "record": record,
        "plays": {"x": {"chance": PLAY_CHANCE}},
        "economics": {"oil_value": 5, "gas_value": 9, "discount_rate": 0.1},
    }
    what_if = assessed(sheet, plan).changed({f"what_if.{key}": factor})

    factors, inflow = np.where(sheet["name"] == "A", 1, factor), 200.0
    in_npv = sheet["cost"] * ((rule != "by-stage") | (sheet["kind"] != "trap"))
    if key == "chance":
        ceilings = np.where(sheet["play"] == "x", PLAY_CHANCE, 1)
        sheet["pos"] = np.minimum(sheet["pos"] * factors, ceilings)
    elif key == "cost":
        sheet["npv"] -= in_npv * (factors - 1)
        sheet["cost"] *= factors
    else:
        sheet["npv"] = factors * (sheet["npv"] + in_npv) - in_npv
        inflow *= factor
    if key == "volume":
        sheet[VOLUMES] = sheet[VOLUMES].mul(factors, axis=0)
        if record:  # The drilled A keeps its size, so only the others can be compared.
            plan["record"] = record | {"typical": 30 * factor}
    if key == "price":
        plan["economics"] |= {"oil_value": 5 * factor, "gas_value": 9 * factor}
    edited = assessed(sheet, plan, inflow)

    everything = np.asarray((sheet["name"] != "A") | (key != "volume") | (not record))
    pd.testing.assert_frame_equal(
        what_if.table[everything], edited.table[everything], rtol=1e-9
    )
    one, other = Model.of(what_if), Model.of(edited)
    assert one.outcome_risk(everything) == pytest.approx(other.outcome_risk(everything))
    pd.testing.assert_frame_equal(
        one.simulate(everything), other.simulate(everything), rtol=1e-9
    )


@pytest.mark.parametrize(
    "overrides",
    [
        {"what_if": {"chance": 1.2, "cost": 1.1, "price": 0.8, "volume": 0.7}},
        {"record.use": "norway"},
        {"record.bias": 0.5, "what_if.volume": 2},
        {"edits.E.pos": 0.2, "edits.F.cost": 20, "edits.A.oil_p10": 500},
        {"economics.npv_follows_volume": True},
    ],
    ids=str,
)
def test_a_change_is_as_if_assessed_anew_and_can_be_taken_back(overrides):
    economics = {"oil_value": 5, "gas_value": 9, "discount_rate": 0.1}
    sheet = random_sheet(np.random.default_rng(1))
    before = assessed(sheet, {"samples": 300, "economics": economics})
    changed, anew = before.changed(overrides), assess(before.case.changed(overrides))
    pd.testing.assert_frame_equal(changed.table, anew.table, check_exact=True)
    assert changed.notes == anew.notes
    assert not changed.table.equals(before.table)
    undo = ["what_if", "record", "edits", "economics.npv_follows_volume"]
    pd.testing.assert_frame_equal(
        changed.changed(dict.fromkeys(undo)).table, before.table, check_exact=True
    )


def test_a_result_takes_a_project_out_of_the_what_if():
    doubled = assess(case_of({"what_if": {"cost": 2}}, projects=ONE))
    drilled = doubled.with_results(pd.DataFrame({"project": ["A"], "success": [0]}))
    assert (doubled.table["cost"][0], drilled.table["emv"][0]) == (40, -20)


def test_a_volume_that_the_npv_may_not_follow_is_warned_of():
    plan = {"what_if": {"volume": 0.5}, "economics": {"npv_follows_volume": False}}
    assessment = assess(case_of(plan, projects=ONE))
    assert assessment.table["emv"][0] == 40
    assert "what_if.volume does not change" in assessment.warnings[0]
