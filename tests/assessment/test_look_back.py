from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drill_utils import assess, load_case
from drill_utils.assessment.record.backtest import (
    ChanceBacktest,
    Setting,
    volume_backtest,
)
from drill_utils.assessment.record.volume_record import VolumeRecord, log_spread
from drill_utils.case.plan.plan import Plan
from drill_utils.views.learning import look_back
from tests.support.cases import case_of, shared, write_case

SCORES = np.array([-1.2816, 0, 1.2816])
RANGED = "name,kind,region,wells,npv,cost,pos,oil_p90,oil_p50,oil_p10\nA,trap,X,1,100,10,0.5,80,100,125\n"


def finds(count, bias, spread, seed=0):
    random = np.random.default_rng(seed)
    forecast = random.lognormal(5, 1, count)
    return pd.DataFrame(
        {
            "well": [f"W{number}" for number in range(count)],
            "year": 2000 + np.arange(count) // 10,
            "success": 1,
        }
        | {
            "predicted_volume": forecast,
            "found_volume": forecast * random.lognormal(bias, spread, count),
        }
    )


def assessed(history, is_on, **plan):
    geology = {"factors": ["seal"], "calibrate_volumes": is_on}
    return assess(
        case_of(
            {"wells": 1, "geology": geology} | plan,
            projects=RANGED,
            history=history.assign(seal=1),
        )
    )


@pytest.mark.parametrize(("bias", "spread"), [(-0.9, 0.8), (0.5, 0.5), (0, 1.0)])
def test_calibration_recovers_a_known_bias_and_spread(bias, spread):
    row = assessed(finds(600, bias, spread), True).table.iloc[0]
    assert np.log(row["oil_p50"] / 100) == pytest.approx(bias, abs=0.13)
    assert log_spread(row["oil_p90"], row["oil_p10"]) == pytest.approx(spread, rel=0.12)
    assert row["predicted_oil"] == pytest.approx(
        100 * np.exp(bias + spread**2 / 2), rel=0.2
    )


@cache
def records(count, bias, spread):
    return [VolumeRecord.of(finds(count, bias, spread, seed)) for seed in range(100)]


def corrected_ranges(count, bias, spread, own):
    stated = np.exp(own * SCORES)
    return np.log(
        [stated * record.factors(stated) for record in records(count, bias, spread)]
    )


def coverage(ranges, bias, spread):
    truth = np.random.default_rng(1).normal(bias, spread, (2000, 1))
    return np.mean((ranges[:, 0] <= truth) & (truth <= ranges[:, 2]))


def test_the_corrected_range_holds_four_new_finds_in_five():
    assert coverage(
        corrected_ranges(40, -0.8, 1.0, own=0.2), -0.8, 1.0
    ) == pytest.approx(0.8, abs=0.03)


@pytest.mark.parametrize(
    "bias", [0, -0.18], ids=["forecasts are medians", "forecasts are means"]
)
def test_with_no_bias_calibration_does_no_harm(bias):
    ranges = corrected_ranges(40, bias, 0.6, own=0.6)
    assert np.median(np.abs(ranges[:, 1])) < 0.01
    assert 0.8 < coverage(ranges, 0, 0.6) < 0.86
    assert (
        np.mean([record.is_clearly_biased(0.6) for record in records(40, bias, 0.6)])
        < 0.06
    )


def test_few_discoveries_move_a_volume_little():
    shifts = [
        np.log(VolumeRecord.of(finds(count, -1, 0.01)).factors(np.ones(3))[1])
        for count in (1, 2, 5, 50)
    ]
    assert shifts == pytest.approx([-1 / 26, -4 / 29, -0.5, -0.99], abs=0.01)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 30), st.floats(-2, 2), st.floats(0, 2), st.floats(0, 1.5))
def test_a_correction_keeps_ranks_and_never_narrows(count, bias, spread, own):
    random = np.random.default_rng(count)
    draws = np.sort(random.lognormal(0, own + 0.001, 500))
    corrected = VolumeRecord.of(finds(count, bias, spread)).corrected(draws, random)
    assert (np.diff(np.log(corrected / draws)) > -1e-12).all()


def test_a_clear_bias_earns_a_note_and_changes_nothing_while_calibration_is_off():
    assessment = assessed(finds(30, -1, 0.5), False)
    assert assessment.table["oil_p50"][0] == pytest.approx(100)
    assert any(
        "clear bias" in note and "calibrate_volumes" in note
        for note in assessment.notes
    )
    assert "clearly helps" in repr(look_back.volume_record(assessment))
    assert not any("bias" in note for note in assessed(finds(30, 0, 0.2), False).notes)


def test_only_earlier_discoveries_count_and_a_zero_is_named():
    history = finds(30, -1, 0.5)
    history.loc[0, "found_volume"], history.loc[1, ["success", "found_volume"]] = 0, 0
    assessment = assessed(history, True, year=2002)
    assert len(assessment.volume_record.wells) == 18
    assert any(note.endswith("volume of zero: W0.") for note in assessment.notes)
    changed = history.assign(
        found_volume=history["found_volume"] * np.where(history["year"] == 2002, 9, 1)
    )
    assert volume_backtest(changed, 0.2)[:10].equals(volume_backtest(history, 0.2)[:10])


def wells(count, is_skilled):
    """Skilled forecasts are the true chances. The others ignore the play, which is all that matters."""
    random = np.random.default_rng(3)
    is_good = random.random(count) < 0.5
    truth = np.where(is_good, 0.9, 0.1)
    success = (random.random(count) < truth) * 1.0
    return pd.DataFrame(
        {
            "well": [f"W{number}" for number in range(count)],
            "year": 2000 + np.arange(count) // 20,
            "region": "X",
        }
        | {
            "play": np.where(is_good & (not is_skilled), "good", "other"),
            "seal": success,
            "success": success,
        }
        | {"predicted_pos": truth if is_skilled else 0.5}
    )


def test_the_backtest_forecasts_as_the_assessment_would_have():
    history = wells(60, True)
    geology = {"factors": ["seal"], "prior_strength": 10, "calibrate": True}
    test = ChanceBacktest(history, Plan(geology=geology))
    last = history.iloc[-1]
    case = case_of(
        {"wells": 1, "year": 2002, "geology": geology},
        projects="name,kind,region,play,wells,npv,cost\nA,trap,X,other,1,100,10",
        estimates=f"project,quantity,mode\nA,seal,{last['predicted_pos']}",
        history=history,
    )
    assert len(test.wells) == 40
    assert test.chances(test.own)[-1] == pytest.approx(
        assess(case).table["pos"][0], abs=0.003
    )


def test_the_backtest_tells_harm_from_help():
    plan = Plan(geology={"factors": ["seal"]})
    harmed, helped = (
        ChanceBacktest(wells(200, True), plan),
        ChanceBacktest(wells(200, False), plan),
    )
    assert [
        test.table().query("own")["verdict"].item() for test in (harmed, helped)
    ] == ["harms", "helps"]
    assert "does clear harm" in harmed.notes()[0]
    assert not helped.notes()
    assert harmed.losses(Setting("none", (1e9,), False)) == pytest.approx(
        harmed.losses()
    )
    assert not ChanceBacktest(wells(20, True), plan).is_possible


def test_the_norwegian_ranges_hold_their_discoveries_once_calibrated_on_earlier_years(
    tmp_path,
):
    folder, history = (
        shared("norway"),
        pd.read_csv(shared("norway_volumes") / "history.csv"),
    )
    tables = {
        name: (folder / f"{name}.csv").read_bytes()
        for name in ("projects", "estimates")
    }
    write_case(tmp_path, (folder / "plan.toml").read_bytes(), history=history, **tables)
    table = assess(
        load_case(tmp_path, {"geology.calibrate_volumes": True, "samples": 2000})
    ).table
    found = table["name"].map(history.set_index("well")["found_volume"])
    low, high = (
        table[f"oil_{end}"].fillna(table[f"gas_{end}"] * 1e4 / 1255)
        for end in ("p90", "p10")
    )
    assert found.count() == 18
    assert found.between(low, high).sum() >= 12
