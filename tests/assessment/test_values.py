import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drill_utils import InputError, assess
from tests.support.cases import case_of
from tests.support.properties import random_cases

PRICES = {"low": {"chance": 0.5, "factor": 0.5}, "high": {"chance": 0.5, "factor": 1.5}}
VALUED = {"wells": 1, "economics": {"oil_value": 2}}
FALLING_ROCK = """project,quantity,low,mode,high
P,rock_volume,0,0,25
P,porosity,,0.2,
P,oil_saturation,,0.5,
P,oil_density,,0.8,
P,oil_volume_factor,,2,
"""
"""Oil from 0 to 100, with the chance (1 - v/100)² of more than v, and a mean of v + (100 - v)/3 beyond v."""


def assessed(plan=VALUED, tables=None, **cells):
    row = {
        "name": "P",
        "kind": "trap",
        "region": "A",
        "play": "x",
        "wells": 1,
        "cost": 10,
        "pos": 0.5,
    } | cells
    return assess(case_of(plan, projects=pd.DataFrame([row]), **(tables or {})))


@pytest.mark.parametrize(
    ("rule", "kind", "cells", "npv", "emv"),
    [
        ("loss-on-failure", "trap", {}, 190, 90),
        ("loss-on-failure", "trap", {"development_cost": 50}, 140, 65),
        ("loss-on-failure", "trap", {"development_cost": 201}, -10, -10),
        ("loss-on-failure", "trap", {"mefs": 101}, -10, -10),
        ("loss-on-failure", "trap", {"mefs": 100}, 190, 90),
        ("by-stage", "trap", {"development_cost": 50}, 150, 65),
        ("by-stage", "trap", {"development_cost": 201}, 0, -10),
        ("by-stage", "appraisal", {"development_cost": 50, "pos": 0.75}, 140, 70),
        ("by-stage", "appraisal", {"development_cost": 201, "pos": 0.25}, -10, -10),
    ],
)
def test_a_single_volume_is_valued(rule, kind, cells, npv, emv):
    row = assessed(
        VALUED | {"emv": rule}, kind=kind, predicted_oil=100, **cells
    ).table.iloc[0]
    assert (row["npv"], row["emv"], row["npv_sd"], row["npv_source"]) == (
        npv,
        emv,
        0,
        "derived",
    )


def test_small_finds_are_left_in_the_ground():
    row = assessed(tables={"estimates": FALLING_ROCK}, development_cost=80).table.iloc[
        0
    ]
    assert row["developed_share"] == pytest.approx(0.36, abs=2e-4)
    assert row["npv"] == pytest.approx(0.36 * (2 * 60 - 80) - 10, abs=0.01)


def test_an_appraisals_economic_share_counts_once():
    factors = "".join(
        f"P,{name},,0.9,\n"
        for name in ("source", "reservoir", "preservation", "seal", "migration")
    )
    options = {"tables": {"estimates": FALLING_ROCK + factors}, "mefs": 40, "pos": None}
    trap, appraisal = assessed(**options), assessed(kind="appraisal", **options)
    row = appraisal.table.iloc[0]
    assert row["pos"] == pytest.approx(0.36 * row["gpos"], rel=1e-3)
    assert (row["npv"], row["controlled_oil"]) == pytest.approx(
        (2 * 60 - 10, 60), rel=1e-3
    )
    assert row["emv"] == pytest.approx(trap.table["emv"][0], rel=1e-3)
    for count in (1, 1000):
        assert (
            appraisal.success_draws(0, np.zeros(count, int), "fresh")
            .reserves["controlled_oil"]
            .min()
            > 40
        )


def test_the_price_decides_whether_a_find_is_developed():
    assessment = assessed(
        VALUED | {"prices": PRICES}, predicted_oil=100, development_cost=150
    )
    assert assessment.payoffs.gain.tolist() == [[-10], [140]]
    assert list(assessment.table.loc[0, ["npv", "npv_sd", "developed_share"]]) == [
        65,
        75,
        0.5,
    ]


def test_prices_multiply_a_stated_npv_and_an_uneven_set_is_pointed_out():
    assessment = assessed({"wells": 1, "prices": PRICES}, npv=100, pos=1)
    assert assessment.success_draws(0, np.array([0, 1, 1])).gain.tolist() == [
        45,
        155,
        155,
    ]
    assert assessment.table["emv"][0] == 100
    assert [note[:22] for note in assessment.notes] == ["Real values swing more"]
    cheaper = assessment.changed({"prices.high.factor": 1})
    assert (cheaper.table["emv"][0], "average 0.75" in cheaper.notes[0]) == (72.5, True)


SOURCES = [
    {"npv": 80},
    {"tables": {"estimates": "project,quantity,low,mode,high\nP,npv,-20,30,200\n"}},
    {
        "tables": {
            "estimates": "project,quantity,low,mode,high,distribution\nP,npv,-20,30,200,pert\n"
        }
    },
    {
        "tables": {
            "estimates": "project,quantity,low,mode,high,distribution\nP,npv,5,30,200,lognormal\n"
        }
    },
    {"tables": {"cashflows": "project,year,inflow,outflow\nP,1,220,\n"}},
    {},
]


@random_cases(25)
@given(
    st.sampled_from(SOURCES),
    st.sampled_from(["trap", "appraisal"]),
    st.sampled_from(["loss-on-failure", "by-stage"]),
    st.sampled_from([None, 30, 1e4]),
    st.sampled_from([0, 60]),
)
def test_the_draws_have_the_moments_that_the_model_uses(
    source, kind, rule, mefs, development
):
    plan = {
        "wells": 1,
        "emv": rule,
        "prices": PRICES,
        "economics": {"oil_value": 2, "discount_rate": 0.1},
    }
    assessment = assessed(
        plan,
        kind=kind,
        mefs=mefs,
        development_cost=development,
        oil_p90=10,
        oil_p10=90,
        **source,
    )
    chances, gain, variance, failure = assessment.payoffs
    assert assessment.table["emv"][0] == pytest.approx(
        (chances @ gain + failure)[0] / 2
    )
    for price, key in ((0, ""), (1, "fresh")):
        draws = assessment.success_draws(0, np.full(10_000, price), key).gain
        assert np.mean(draws) == pytest.approx(gain[price, 0], abs=0.1)
        assert np.var(draws) == pytest.approx(variance[price, 0], rel=0.01, abs=1e-9)


def test_a_larger_find_pays_more_in_the_same_draw_and_another_key_is_independent():
    assessment, prices = assessed(oil_p90=10, oil_p10=90), np.zeros(10_000, int)
    gain, reserves = assessment.success_draws(0, prices)
    np.testing.assert_allclose(gain, 2 * reserves["predicted_oil"] - 10)
    assert (
        abs(np.corrcoef(gain, assessment.success_draws(0, prices, "fresh").gain)[0, 1])
        < 0.04
    )


@pytest.mark.parametrize(
    "overrides",
    [
        {"emv": "by-stage"},
        {"prices": PRICES},
        {"economics.oil_value": 5},
        {"plays.x.chance": 0.7},
        {"play_correlation": 0.4},
        {"seed": 3},
        {"wells": 2},
    ],
    ids=str,
)
def test_a_changed_assessment_is_that_of_the_changed_case(overrides):
    projects = "name,kind,region,play,wells,cost,pos,oil_p90,oil_p10\nP,trap,A,x,1,9,0.5,5,70\nQ,trap,A,x,1,9,0.4,4,9\n"
    case = case_of(VALUED, projects=projects, drilled="project,success\nQ,1\n")
    changed, anew = assess(case).changed(overrides), assess(case.changed(overrides))
    pd.testing.assert_frame_equal(changed.table, anew.table)
    prices = np.arange(100) % len(anew.payoffs.gain)
    np.testing.assert_array_equal(
        changed.success_draws(0, prices).gain, anew.success_draws(0, prices).gain
    )
    np.testing.assert_array_equal(
        changed.plays.successes(0, 100), anew.plays.successes(0, 100)
    )
    assert changed.notes == anew.notes


def test_results_update_chances_and_can_be_taken_back():
    projects = "name,kind,region,play,wells,cost,pos,npv\nP,trap,A,x,1,30,0.3,100\nQ,trap,A,x,1,30,0.3,100\n"
    before = assess(
        case_of({"wells": 1, "plays": {"x": {"chance": 0.5}}}, projects=projects)
    )
    after = before.with_results(pd.DataFrame({"project": ["P"], "success": [True]}))
    np.testing.assert_allclose(
        after.table[["pos", "pos_before", "emv"]], [[1, 0.3, 100], [0.6, 0.3, 48]]
    )
    pd.testing.assert_frame_equal(
        after.with_results(pd.DataFrame()).table, before.table
    )


def test_a_value_without_volumes_and_volumes_without_a_value_are_refused():
    with pytest.raises(InputError, match=r"economics\.gas_value"):
        assessed({"wells": 1}, npv=5, predicted_oil=1).changed(
            {"economics.gas_value": 3}
        )
    with pytest.raises(InputError, match=r"economics\.oil_value"):
        assessed(predicted_oil=1).changed({"economics.oil_value": None})


def test_unvalued_gas_is_pointed_out():
    assert (
        "gas is worth nothing for P"
        in assessed(predicted_oil=1, predicted_gas=1).notes[0]
    )


def test_progress_shows_only_when_asked_for(monkeypatch, capsys):
    monkeypatch.setattr("drill_utils.assessment.assess._QUIET_SECONDS", 0)
    assess(case_of())
    assert capsys.readouterr().err == ""
    assess(case_of(), progress=True)
    assert "0/3" in capsys.readouterr().err


def test_a_typed_npv_follows_the_size_of_the_find():
    assessment = assessed({}, pos=1, npv=100, oil_p90=5, oil_p50=10, oil_p10=20)
    row = assessment.table.iloc[0]
    gain = assessment.success_draws(0, np.zeros(10_000, int), "fresh").gain
    assert row["emv"] == 100
    assert np.quantile(gain, [0.1, 0.9]) == pytest.approx(
        110 * np.array([5, 20]) / row["oil_mean"] - 10, rel=1e-3
    )
    assert gain.std() == pytest.approx(row["npv_sd"], rel=1e-4)


@pytest.mark.parametrize(
    ("setting", "swings"),
    [(None, [True, False]), (True, [True, True]), (False, [False, False])],
)
def test_the_plan_says_which_npvs_follow_the_find(setting, swings):
    volumes = {"oil_p90": 5, "oil_p10": 20, "gas_p90": 1, "gas_p10": 30}
    plan = {"economics": {"discount_rate": 0.1}}
    for source, does_swing in zip((SOURCES[0], SOURCES[4]), swings, strict=True):
        assessment = assessed(plan, **volumes, **source).changed(
            {"economics.npv_follows_volume": setting}
        )
        gain = assessment.success_draws(0, np.zeros(10_000, int)).gain
        assert np.std(gain) == pytest.approx(assessment.table["npv_sd"][0], rel=1e-3)
        assert (np.std(gain) > 0) == does_swing


def test_a_low_price_makes_a_negative_npv_worse():
    plan = {"prices": {"low": {"chance": 1, "factor": 0.5}}}
    assert assessed(plan, pos=1, npv=-100).table["emv"][0] == 1.5 * -90 - 10


def test_a_failed_appraisal_never_earns_money():
    assessment = assessed({"emv": "by-stage"}, kind="appraisal", pos=0.05, npv=-100)
    assert assessment.table["emv"][0] == pytest.approx(0.05 * -100 + 0.95 * -10)
    assert "NPV is negative for P" in assessment.warnings[0]


@pytest.mark.parametrize("kind", ["trap", "appraisal"])
def test_a_minimum_field_size_that_changes_nothing_is_warned_of(kind):
    cells = {"kind": kind, "oil_p90": 5, "oil_p10": 45, "mefs": 15}
    assessment = assessed({}, npv=200, **cells)
    (warning,) = assessment.warnings
    assert "no effect on the EMV of P (50% of finds are smaller)" in warning
    assert "economics.oil_value" in warning
    assert warning in assessment.notes
    assert assessed(**cells).warnings == ()
