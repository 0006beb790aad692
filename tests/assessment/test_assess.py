import numpy as np
import pandas as pd
import pytest
from scipy import stats

from data import synthetic
from drill_utils import assess, load_case, solve
from drill_utils.assessment.record.track_record import TrackRecord
from drill_utils.assessment.reserves import tornado
from tests.support.cases import DATA, case_of, refusal, shared

PLAN = {
    "wells": 1,
    "year": 2024,
    "geology": {"factors": ["f", "g"]},
    "economics": {"discount_rate": 0.1},
}
HEAD = "project,quantity,low,mode,high,expert,weight,basis\n"
FACTORS = "P,f,,0.8,,,,\nP,g,,0.5,,,,\n"
OIL = "P,porosity,,0.2,,,,\nP,oil_saturation,,0.5,,,,\nP,oil_density,,0.8,,,,\nP,oil_volume_factor,,2,,,,\n"


def tables(estimates=FACTORS, project=None, **others):
    row = {
        "name": "P",
        "kind": "trap",
        "region": "A",
        "play": "x",
        "npv": 100,
        "cost": 10,
        "wells": 1,
    } | (project or {})
    return {"projects": pd.DataFrame([row]), "estimates": HEAD + estimates, **others}


def assessed(*arguments, plan=None, **others):
    return assess(case_of(PLAN | (plan or {}), **tables(*arguments, **others)))


def row_of(*arguments, **others):
    return assessed(*arguments, **others).table.iloc[0]


def notes(assessment):
    return " ".join(assessment.notes)


def test_with_no_history_the_priors_stand_and_the_factors_are_independent():
    assessment = assessed()
    row = assessment.table.iloc[0]
    assert abs(row["pos"] - (0.8 * 38 + 1) / 40 * 0.5) < row["gpos_error"]
    assert row["gpos_p90"] < row["gpos_p50"] < row["gpos_p10"]
    assert list(row[["pos_source", "npv_source", "predicted_oil_source"]]) == [
        "derived",
        "given",
        "none",
    ]
    assert "no history" in notes(assessment)
    assert "independent" in notes(assessment)


def test_a_mode_alone_and_three_equal_points_are_the_same():
    one = row_of(
        FACTORS + OIL + "P,rock_volume,,100,,,,\nP,npv,,70,,,,\n", {"npv": None}
    )
    other = row_of(
        "P,f,0.8,0.8,0.8,,,\nP,g,,0.5,,,,\n"
        + OIL
        + "P,rock_volume,100,100,100,,,p90-p10\nP,npv,70,70,70,,,\n",
        {"npv": None},
    )
    pd.testing.assert_series_equal(one, other)
    assert list(one[["predicted_oil", "oil_sd", "npv", "npv_sd"]]) == pytest.approx(
        [400, 0, 70, 0]
    )


@pytest.mark.parametrize("points", [(7.8, 7.9, 8), (5, 5, 8), (5, 8, 8)])
def test_narrow_and_one_sided_ranges_give_their_mean(points):
    row = row_of(FACTORS + OIL + "P,rock_volume,{},{},{},,,\n".format(*points))
    assert row["predicted_oil"] == pytest.approx(4 * np.mean(points), rel=1e-4)


def test_mean_volumes_match_the_closed_form():
    rock = "P,area,1,2,6,,,\nP,thickness,10,20,30,,,\nP,net_to_gross,0.2,0.5,0.8,,,\nP,porosity,0.1,0.1,0.4,,,\n"
    row = row_of(
        FACTORS
        + rock
        + "P,gas_saturation,,0.5,,,,\nP,gas_volume_factor,0.002,0.004,0.008,,,\nP,gas_recovery,,0.6,,,,\n"
    )
    expansion = stats.triang(1 / 3, 0.002, 0.006).expect(lambda factor: 1 / factor)
    assert (
        abs(row["predicted_gas"] - 0.01 * 3 * 20 * 0.5 * 0.2 * 0.5 * expansion * 0.6)
        < 2 * row["gas_error"]
    )


@pytest.mark.parametrize(("factor", "mean"), [(0, 0.025), (1, 0.975)])
def test_a_factor_of_exactly_0_or_1(factor, mean):
    assessment = assessed(f"P,f,,{factor},,,,\nP,g,,0.5,,,,\n")
    assert assessment.table["pos"][0] == pytest.approx(mean / 2, abs=2e-4)
    assert f"{factor} counts as {mean}" in notes(assessment)
    assert "give the project's pos" in notes(assessment)


def test_a_wide_p90_p10_range_is_cut_with_a_note():
    assessment = assessed("P,f,0.5,0.9,0.99,Li,,p90-p10\nP,g,,0.5,,,,\n")
    assert assessment.prospects["P"].estimates["f"].points.high == 1
    assert "cut there: P f (Li)" in notes(assessment)


HISTORY = "well,year,region,play,f,g\n1,2020,A,x,1,0\n2,2021,A,y,1,1\n3,2022,B,z,0,\n4,2024,A,x,0,0\n"


@pytest.mark.parametrize(
    ("analogues", "f", "g"),
    [
        ("play", (1, 0), (0, 1)),
        ("region", (2, 0), (1, 1)),
        ("all", (2, 1), (1, 1)),
        ("none", (0, 0), (0, 0)),
    ],
)
def test_only_earlier_analogues_count(analogues, f, g):
    geology = {
        "factors": ["f", "g"],
        "analogues": analogues,
        "prior_strength": {"f": 10},
    }
    assessment = assessed(history=HISTORY, plan={"geology": geology})
    prospect = assessment.prospects["P"]
    assert prospect.posterior("f") == pytest.approx((7.4 + f[0], 2.6 + f[1]))
    assert prospect.posterior("g") == pytest.approx((20 + g[0], 20 + g[1]))
    assert "1 well of 2024 or later" in notes(assessment)


def test_without_a_play_the_region_counts_and_heavy_history_is_pointed_out():
    history = "well,region,f,g\n" + "".join(f"{n},A,{n % 2},1\n" for n in range(50))
    assessment = assessed(history=history)
    assert assessment.prospects["P"].evidence["f"] == (25, 25)
    assert "outweighs the experts" in notes(assessment)


@pytest.mark.parametrize("cell", ["1", ""])
def test_a_history_column_that_never_varies_has_no_correlation(cell):
    assessment = assessed(history=f"well,f,g\n1,1,{cell}\n2,0,{cell}\n3,1,{cell}\n")
    np.testing.assert_array_equal(assessment.dependence.target, np.eye(2))
    assert "never varies for g" in notes(assessment)


def test_a_correlation_of_exactly_one():
    draws = assessed(correlation=",f,g\nf,1,1\ng,1,1\n").prospects["P"].factor_draws()
    assert stats.spearmanr(*draws.T).statistic > 0.99


def test_an_impossible_matrix_is_repaired_and_the_change_reported():
    names = list("abcde")
    matrix = pd.DataFrame(1.5 * np.eye(5) - 0.5, names, names).reset_index()
    assessment = assessed(
        "".join(f"P,{n},,0.8,,,,\n" for n in names),
        correlation=matrix,
        plan={"geology": {"factors": names}},
    )
    np.testing.assert_allclose(
        assessment.dependence.target, 1.25 * np.eye(5) - 0.25, atol=1e-5
    )
    assert "at most 0.250" in notes(assessment)


def test_an_appraisal_uses_epos_and_a_trap_gpos():
    estimates = FACTORS + OIL + "P,rock_volume,0,100,200,,,\n"
    trap = row_of(estimates, {"mefs": 200})
    appraisal = row_of(
        estimates, {"mefs": 200, "kind": "appraisal", "reserve_class": "proved"}
    )
    assert trap["economic_share"] == pytest.approx(0.875, abs=2e-4)
    assert (trap["pos"], appraisal["pos"]) == (trap["gpos"], trap["epos"])
    assert (appraisal["proved_oil"], appraisal["predicted_oil"]) == (
        trap["predicted_oil"],
        0,
    )


@pytest.mark.parametrize(("mefs", "share"), [(99, 1), (101, 0)])
def test_a_given_gas_volume_is_converted_and_meets_mefs_or_not(mefs, share):
    assert (
        row_of(FACTORS, {"mefs": mefs, "predicted_gas": 12.55})["economic_share"]
        == share
    )


def test_given_values_are_final():
    row = row_of(
        FACTORS + OIL + "P,rock_volume,,1,,,,\nP,npv,,5,,,,\n",
        {"kind": "appraisal", "pos": 1, "mefs": 1e6, "controlled_oil": 7},
    )
    assert list(row[["pos", "npv", "controlled_oil"]]) == [1, 100, 7]


@pytest.mark.parametrize(
    ("kind", "emv", "npv"),
    [
        ("trap", "loss-on-failure", 40),
        ("trap", "by-stage", 50),
        ("appraisal", "by-stage", 40),
    ],
)
@pytest.mark.parametrize("first", [0, 2024])
def test_npv_from_cash_flows(kind, emv, npv, first):
    flows = f"project,year,inflow,outflow\nP,{first + 1},,55\nP,{first + 2},242,121\n"
    options = {"project": {"npv": None, "kind": kind}, "cashflows": flows}
    assert row_of(plan={"emv": emv}, **options)["npv"] == pytest.approx(npv)
    assert assessed(**options).changed({"emv": emv}).table["npv"][0] == pytest.approx(
        npv
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (
            tables("P,f,0.9,0.8,1,Li,,\nP,g,,0.5,,,,\n"),
            "row 2, column 'low': low 0.9 is above mode 0.8 (P, f, expert Li)",
        ),
        (tables("P,f,,0.8,,,,\n"), "add estimates of g"),
        (tables(FACTORS + OIL), "lacks area, thickness"),
        (tables(FACTORS + "P,area,,1,,,,\n"), "none for oil or gas"),
        (tables(FACTORS + "P,f,,0.7,,,,\n"), "also in row 2"),
        (tables("P,f,0.1,0.8,,,,\nP,g,,0.5,,,,\n"), "Give both low and high"),
        (tables("P,f,,80,,,,\nP,g,,0.5,,,,\n"), "80 is a chance above 1"),
        (tables("P,f,,0.8,,,0,\nP,g,,0.5,,,,\n"), "every weight is 0"),
        (tables(FACTORS + "P,porosty,,0.2,,,,\n"), "Did you mean 'porosity'"),
        (tables(FACTORS, {"npv": None}), "P has no value"),
        (
            tables(
                FACTORS + "P,npv,,1,,,,\n",
                cashflows="project,year,inflow,outflow\nP,1,1,1\n",
            ),
            "both cash flows and an npv",
        ),
        (
            tables(cashflows="project,year,inflow,outflow\nP,2023,1,1\n"),
            "before the plan's year",
        ),
        (tables(correlation=",f,g\nf,1,0.2\ng,0.3,1\n"), "differs from its mirror"),
        (tables(history="well,f,g\n1,2,0\n"), "row 2, column 'f'"),
    ],
)
def test_faulty_sources_are_named(arguments, words):
    assert words in refusal(PLAN, **arguments)


def test_adding_or_reordering_projects_changes_no_other_numbers():
    plan, sources = synthetic.plan() | {"samples": 500}, synthetic.tables()
    whole = assess(case_of(plan, **sources)).table.set_index("name")
    sources["projects"] = sources["projects"].iloc[::-3]
    fewer = assess(case_of(plan, **sources)).table.set_index("name")
    pd.testing.assert_frame_equal(fewer, whole.loc[fewer.index], check_exact=True)


def test_an_assessed_table_loads_again_as_given(assessed_2024):
    again = assess(case_of("wells = 19", projects=assessed_2024.table)).table
    pd.testing.assert_frame_equal(
        again[["pos", "npv", "proved_gas", "emv"]],
        assessed_2024.table[["pos", "npv", "proved_gas", "emv"]],
    )


def test_the_2024_case_is_what_the_generator_writes_and_leaves_a_choice(
    tmp_path, assessed_2024
):
    synthetic.write(tmp_path)
    assert all(
        path.read_bytes() == (DATA / "2024" / path.name).read_bytes()
        for path in tmp_path.iterdir()
    )
    assert assessed_2024.case.plan.provenance.startswith("Synthetic")
    assert len(solve(assessed_2024)) > 5


def test_real_norwegian_prospects():
    folder = shared("norway")
    table = assess(load_case(folder)).table.set_index("name")
    operators, outcomes = (
        pd.read_csv(folder / f"{name}.csv", index_col="project")
        for name in ("operators", "outcomes")
    )
    ratio = table.eval("predicted_oil + predicted_gas") / operators.eval(
        "mean_oil + mean_gas"
    )
    assert 0.95 < ratio.median() < 1.07
    assert ((table["pos"] - outcomes["success"]) ** 2).mean() <= 0.1629 + 0.003


def test_the_tornado_moves_one_input_at_a_time():
    gas = "P,porosity,,0.2,,,,\nP,gas_saturation,,0.5,,,,\nP,gas_volume_factor,,0.001,,,,\nP,rock_volume,0,0,100,,,\n"
    centre, swings = tornado(assessed(FACTORS + gas).prospects["P"], "gas")
    expected = [100 * (1 - np.sqrt(more)) for more in (0.5, 0.9, 0.1)]
    assert (centre, *swings.pop("rock_volume")) == pytest.approx(expected)
    assert swings == {}


def test_calibration_makes_predictions_add_up():
    record = TrackRecord(np.full(4, 0.5), np.array([1.0, 1, 1, 0]))
    assert record.shift() == pytest.approx(np.log(3))
    assert record.scores() == (0.25, 0.1875)
    assert TrackRecord(np.full(2, 0.5), np.ones(2)).shift() is None
