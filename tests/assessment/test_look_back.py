import numpy as np
import pandas as pd
import pytest

from drill_utils import assess, load_case
from drill_utils.assessment.record.backtest import (
    ChanceBacktest,
    Setting,
    volume_backtest,
)
from drill_utils.case.plan.plan import Plan
from drill_utils.views.learning import look_back
from tests.support.cases import case_of, shared, write_case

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
