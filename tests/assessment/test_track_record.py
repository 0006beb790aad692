"""A plan's `[record]`, and the calibration of volumes on the same fit."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from drill_utils import InputError, assess, method, solve
from drill_utils.portfolio.model import Model
from tests.assessment.test_look_back import finds
from tests.support.cases import case_of

TWO = "name,pos,npv,cost\nA,1,100,10\nB,1,400,10\n"
RANGED = "name,pos,npv,cost,oil_p90,oil_p10\nA,1,100,10,8,12\nB,1,400,10,4,400\n"
HALVED = {"bias": 0.5, "slope": 0.5, "scatter": 0}


def assessed(record, projects=TWO, plan=None, **tables):
    return assess(
        case_of({"record": record} | (plan or {}), projects=projects, **tables)
    )


def test_the_npv_stands_for_size_where_a_trap_has_no_volume():
    table = assessed(HALVED).table
    assert table["npv"].round(2).tolist() == [
        67.78,
        134.96,
    ]  # 0.707 × 110 − 10, 0.354 × 410 − 10
    assert table["emv_stated"].tolist() == [100, 400]


def test_volumes_give_the_size_and_appraisals_and_chances_are_left_alone():
    projects = (
        "name,kind,pos,npv,cost,predicted_oil\n"
        "A,trap,0.5,100,10,40\nB,trap,0.5,-100,10,10\nC,appraisal,0.5,100,10,900\n"
    )
    table = assessed(HALVED | {"typical": 20}, projects).table
    large, small = 0.5 * 2**-0.5, 0.5 * 2**0.5
    assert list(table["predicted_oil"]) == pytest.approx([40 * large, 10 * small, 900])
    assert list(table["npv"]) == pytest.approx(
        [110 * large - 10, -90 * (2 - small) - 10, 100]
    )
    assert list(table["pos"]) == [0.5] * 3


def test_the_scatter_replaces_a_narrower_range_but_not_a_wider_one():
    stated = assessed({}, RANGED).table
    assessment = assessed({"bias": 0.5, "scatter": 1}, RANGED)
    table = assessment.table
    assert list(table["oil_p10"] / table["oil_p90"]) == pytest.approx(
        [np.exp(2 * 1.28155), 100], rel=1e-4
    )
    assert table["oil_p50"][0] == pytest.approx(0.5 * stated["oil_mean"][0])
    gain, reserves = assessment.success_draws(0, np.zeros(10_000, int), "fresh")
    assert method.summarise(reserves["predicted_oil"])["p90"] == pytest.approx(
        table["oil_p90"][0], rel=2e-3
    )
    assert np.median(gain) == pytest.approx(0.5 * 110 - 10, rel=1e-3)


def test_a_record_of_no_error_changes_nothing():
    pd.testing.assert_frame_equal(
        assessed({"bias": 1}, RANGED).table, assessed({}, RANGED).table
    )


EVERY_KIND = """name,kind,pos,npv,cost,oil_p90,oil_p10,predicted_gas,development_cost,in_well
Typed,trap,0.6,100,10,8,20,,,W
Flat,trap,0.7,-60,10,,,3,,W
Wide,trap,0.5,200,10,2,90,,150,
Range,trap,0.8,,10,10,30,,,
Flows,trap,0.8,,10,10,30,,,
Volume,trap,0.9,,10,20,90,,80,
Appraisal,appraisal,0.9,90,10,10,30,,,
"""


@pytest.mark.parametrize("rule", ["loss-on-failure", "by-stage"])
@pytest.mark.parametrize("record", [{}, {"use": "norway"}], ids=["stated", "norway"])
def test_the_trials_have_the_mean_and_the_risk_that_the_model_states(rule, record):
    plan = {
        "samples": 60_000,
        "emv": rule,
        "prices": {
            "low": {"chance": 0.3, "factor": 0.5},
            "high": {"chance": 0.7, "factor": 1.2},
        },
        "what_if": {"cost": 1.3, "price": 0.9, "volume": 1.2},
        "economics": {"oil_value": 4, "discount_rate": 0.1},
    }
    assessment = assessed(
        record,
        EVERY_KIND,
        plan,
        estimates="project,quantity,low,mode,high\nRange,npv,-150,50,300\n",
        cashflows="project,year,inflow,outflow\nFlows,1,220,\n",
    )
    model = Model.of(assessment)
    for chosen in [*np.eye(7, dtype=bool), np.ones(7, bool)]:
        trials = model.fresh.run(chosen)
        risk = model.outcome_risk(chosen)
        assert trials.value.mean() == pytest.approx(
            model.total_emv(chosen), abs=0.015 * risk
        )
        assert trials.value.std() == pytest.approx(risk, rel=0.04)
        rows = assessment.table[chosen]
        assert trials.reserves["predicted_oil"].mean() == pytest.approx(
            rows["pos"] @ rows["predicted_oil"], rel=0.015
        )


def test_the_error_of_a_fit_does_not_diversify_away():
    projects = pd.DataFrame(
        {"name": [f"P{n}" for n in range(200)], "pos": 1, "npv": 100, "cost": 1}
    )
    record, everything = method.NORWAY_RECORD, np.ones(200, bool)
    typed = dict(zip(("bias", "slope", "scatter"), record, strict=False))
    fitted, certain = (
        Model.of(assessed(each, projects, {"samples": 2000}))
        for each in ({"use": "norway"}, typed)
    )
    mean = fitted.total_emv(everything)
    assert mean == pytest.approx(certain.total_emv(everything))
    risk = fitted.outcome_risk(everything)
    common = np.sqrt(risk**2 - certain.outcome_risk(everything) ** 2)
    assert common / mean == pytest.approx(record.bias_error, rel=0.03)
    assert fitted.fresh.run(everything).value.std() == pytest.approx(risk, rel=0.04)


def test_calibration_is_the_same_fit_on_derived_volumes_alone():
    history = finds(60, -1, 0.8)
    stated = assessed({}, RANGED, history=history)
    recorded = stated.changed({"record.use": "history"})
    calibrated = stated.changed({"geology.calibrate_volumes": True})
    volumes = ["predicted_oil", "oil_p90", "oil_p50", "oil_p10"]
    np.testing.assert_allclose(
        calibrated.table[volumes], recorded.table[volumes], rtol=2e-3
    )
    assert calibrated.table["npv"].equals(stated.table["npv"])
    assert (recorded.table["npv"] < 0.7 * stated.table["npv"]).all()
    both = calibrated.changed({"record.use": "history"})
    pd.testing.assert_frame_equal(both.table, recorded.table)


def test_a_history_with_no_volumes_is_refused_by_its_key():
    with pytest.raises(InputError, match=r"record\.use.*found_volume"):
        assessed({"use": "history"})
    with pytest.raises(InputError, match=r"record\.use.*before 2000"):
        assessed({"use": "history"}, plan={"year": 2000}, history=finds(20, 0, 1))


@pytest.mark.parametrize("seed", range(3))
def test_the_frontier_under_a_fitted_record_equals_enumeration(seed):
    random = np.random.default_rng(seed)
    projects = pd.DataFrame(
        {
            "name": list("ABCDEFGH"),
            "pos": random.uniform(0.3, 1, 8),
            "npv": random.uniform(-50, 400, 8),
            "cost": random.uniform(5, 20, 8),
            "predicted_oil": random.lognormal(3, 2.5, 8),
        }
    )
    plan = {"risk": "outcome", "samples": 200, "wells": 4}
    front = solve(assessed({"use": "norway"}, projects, plan), "exact")
    model, every = front.model, np.array(list(product([False, True], repeat=8)))
    points = [
        (model.total_emv(chosen), model.outcome_risk(chosen))
        for chosen in every[every.sum(axis=1) == 4]
    ]
    np.testing.assert_allclose(
        front.table[["emv", "risk"]], method.non_dominated(np.array(points))
    )
