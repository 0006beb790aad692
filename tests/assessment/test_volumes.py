import numpy as np
import pandas as pd
import pytest
from scipy import stats

from drill_utils import InputError, assess
from tests.support.cases import case_of

HEAD = "project,quantity,low,mode,high,expert,weight,basis,distribution\n"
OIL = "P,porosity,,0.2,,,,,\nP,oil_saturation,,0.5,,,,,\nP,oil_volume_factor,,2,,,,,\nP,oil_density,,0.8,,,,,\n"
"""With these, 1 km²·m of rock holds 4 × 10⁴ t."""
LEVELS = ["oil_p90", "oil_p50", "oil_p10"]


def assessed(estimates="", plan=None, **cells):
    row = {
        "name": "P",
        "kind": "trap",
        "region": "A",
        "wells": 1,
        "npv": 100,
        "cost": 10,
        "pos": 0.5,
    } | cells
    tables = {"estimates": HEAD + estimates} if estimates else {}
    return assess(
        case_of({"wells": 1} | (plan or {}), projects=pd.DataFrame([row]), **tables)
    )


def found(assessment, key=""):
    return assessment.success_draws(0, np.zeros(10_000, int), key).reserves


def test_roses_prospect_alpha():
    assessment = assessed(oil_p90=0.15, oil_p50=1, oil_p10=7)
    row, draws = assessment.table.iloc[0], found(assessment)["predicted_oil"]
    assert 2.5 < row["predicted_oil"] == row["oil_mean"] == draws.mean() < 2.8
    assert (list(row[LEVELS]), row["predicted_oil_source"]) == ([0.15, 1, 7], "derived")
    assert np.quantile(draws, [0.1, 0.5, 0.9]) == pytest.approx([0.15, 1, 7], rel=2e-3)


@pytest.mark.parametrize("missing", LEVELS)
def test_any_two_volumes_suffice(missing):
    typed = dict(zip(LEVELS, (2, 6, 18), strict=True)) | {missing: None}
    assert list(assessed(**typed).table.loc[0, LEVELS]) == pytest.approx([2, 6, 18])


@pytest.mark.parametrize(
    ("kind", "column"), [("trap", "predicted_oil"), ("appraisal", "proved_oil")]
)
def test_a_filled_reserve_column_stands_as_the_mean_and_is_booked_once(kind, column):
    assessment = assessed(kind=kind, oil_p90=2, oil_p10=18, **{column: 20})
    ((name, draws),) = found(assessment, "fresh").items()
    assert (name, assessment.table[column][0], draws.mean()) == (
        column,
        20,
        pytest.approx(20, rel=1e-3),
    )
    assert np.quantile(draws, 0.9) / np.quantile(draws, 0.1) == pytest.approx(
        9, rel=0.01
    )
    assert "stands as the mean" in assessment.notes[0]


def test_typed_oil_and_gas_rise_together_and_zeros_mean_none():
    both = found(assessed(oil_p90=2, oil_p10=18, gas_p90=1, gas_p10=3))
    assert stats.spearmanr(
        both["predicted_oil"], both["predicted_gas"]
    ).statistic == pytest.approx(1)
    assert list(
        found(assessed(oil_p90=2, oil_p10=18, gas_p90=0, gas_p50=0, gas_p10=0))
    ) == ["predicted_oil"]


def test_typed_volumes_beat_rock_estimates_with_a_note():
    assessment = assessed(OIL + "P,rock_volume,,100,,,,,\n", oil_p90=6, oil_p10=6)
    assert assessment.table["predicted_oil"][0] == 6
    assert "in place of the rock" in assessment.notes[0]


@pytest.mark.parametrize("typed", [(7, 1, 0.15), (0, 1, 7), (None, None, 7)])
def test_impossible_volumes_are_refused(typed):
    with pytest.raises(InputError, match="oil_p"):
        assessed(**dict(zip(LEVELS, typed, strict=True)))


@pytest.mark.parametrize("distribution", ["triangular", "pert", "lognormal"])
def test_a_p90_p10_estimate_keeps_its_quantiles_under_each_distribution(distribution):
    row = assessed(
        OIL + f"P,rock_volume,20,25,40,,,p90-p10,{distribution}\n"
    ).table.iloc[0]
    assert [row["oil_p90"], row["oil_p10"]] == pytest.approx([80, 160], rel=1e-3)


def test_the_ends_of_a_pert_and_of_a_lognormal():
    assert assessed(OIL + "P,rock_volume,0,1,8,,,,pert\n").table["predicted_oil"][
        0
    ] == pytest.approx(8, rel=1e-4)
    assessment = assessed(OIL + "P,rock_volume,1,3,20,,,,lognormal\n")
    assert np.quantile(
        found(assessment)["predicted_oil"], [0, 0.5, 1]
    ) == pytest.approx([4, 12, 80], rel=5e-3)
    assert "P99, P50 and P1" in assessment.notes[0]


def test_a_lognormal_fraction_stops_at_one():
    assessment = assessed(
        OIL + "P,rock_volume,,1,,,,,\nP,net_to_gross,0.5,0.8,0.99,,,p90-p10,lognormal\n"
    )
    assert found(assessment)["predicted_oil"].max() == pytest.approx(4)
    assert "held there: P net_to_gross" in assessment.notes[0]


def test_experts_who_name_different_distributions_are_pooled_under_the_weightiest():
    assessment = assessed(
        OIL + "P,rock_volume,0,1,8,Li,1,,\nP,rock_volume,0,1,8,Wu,2,,pert\n"
    )
    assert assessment.table["predicted_oil"][0] == pytest.approx(8, rel=1e-4)
    assert "P rock_volume (pert)" in assessment.notes[0]


@pytest.mark.parametrize(
    ("unit", "volume"), [("MMbbl", 5 / 0.158987295), ("10⁶ Sm³", 5), ("Mt", 5 * 0.85)]
)
def test_volumes_come_in_the_plans_units_with_water_saturation_and_no_density(
    unit, volume
):
    rock = "P,rock_volume,,100,,,,,\nP,porosity,,0.2,,,,,\nP,water_saturation,,0.75,,,,,\nP,oil_volume_factor,,1,,,,,\n"
    assert assessed(rock, {"units": {"oil": unit}}).table["predicted_oil"][
        0
    ] == pytest.approx(volume)
