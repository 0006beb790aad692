"""Notebooks 01 to 05 work each step by hand. Their figures are left out here, and their sums are checked."""

from dataclasses import replace

import nbformat
import numpy as np
import pytest

from data import synthetic
from drill_utils import assess, load_case, views
from drill_utils.case.saving import save_case
from tests.support.cases import DATA, ROOT, case_of

FIELD_LIST = """name,kind,cost,pos,mefs,development_cost,oil_p90,oil_p50,oil_p10,gas_p90,gas_p10,predicted_oil
Fixed,trap,20,0.5,,,,,,,,4
Gas,trap,30,0.3,5,200,,,,20,400,
Alder,appraisal,40,0.6,3,150,2,10,60,,,
"""
FIELD_PLAN = {
    "emv": "by-stage",
    "units": {"oil": "MMbbl", "gas": "Bcf"},
    "economics": {"oil_value": 12, "gas_value": 1.5},
    "prices": {
        "low": {"chance": 0.4, "factor": 0.5},
        "high": {"chance": 0.6, "factor": 1.2},
    },
}
FULL_PLAN = {
    "year": 2024,
    "economics": {"discount_rate": 0.1, "oil_value": 9},
    "geology": {"calibrate": True},
}
CASES = {
    "bare": lambda: case_of("", projects="name,cost,npv,pos\nP,10,100,0.5\n"),
    "supposed": lambda: load_case(
        DATA / "prospects.csv", {"what_if.cost": 1.5, "record.use": "norway"}
    ),
    "field": lambda: case_of(FIELD_PLAN, projects=FIELD_LIST),
    "full": lambda: case_of(FULL_PLAN, **synthetic.tables(4, 2)),
}


@pytest.fixture(scope="module", params=CASES)
def assessment(request):
    return assess(CASES[request.param]())


def worked(number, assessment, until=None):
    names = {"case": "", "overrides": {}, "project": "", "assessment": assessment}
    notebook = nbformat.read(next((ROOT / "notebooks").glob(f"0{number}_*.ipynb")), 4)
    cells = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    exec(cells[1].partition("assessment =")[0], names)
    sums = [source for source in cells[2:] if not source.startswith("views.")]
    assert 2 * len(sums) >= len(cells)
    for source in sums:
        exec(source, names)
        if until in names:
            break
    return names


def test_pooling_by_hand(assessment):
    names = worked(1, assessment)
    example = names["example"]
    np.testing.assert_allclose(
        names["pooled"]["PERT mean"], example.factors.loc[example.name, "pert_mean"]
    )


def test_posteriors_and_the_brier_score_by_hand(assessment):
    names = worked(2, assessment)
    np.testing.assert_allclose(names["posterior"], names["library"])
    assert (names["brier"], names["base"]) == pytest.approx(
        names["record"].assessment.track_record.scores()
    )


def test_gpos_by_hand(assessment):
    names = worked(3, assessment)
    assert abs(names["mean"] - names["library"]) < names["example"].row["gpos_error"]


def test_volumes_by_hand(assessment):
    names = worked(4, assessment, until="cubic_metres")
    assert (
        abs(names["by_hand"]["mean"] - names["library"]["mean"])
        < 2 * names["library"]["error"]
    )
    both = worked(4, assessment)["both"]
    np.testing.assert_allclose(both.loc["by hand"], both.loc["library"], rtol=2e-3)


def test_values_by_hand(assessment):
    names = worked(5, assessment)
    assert names["over_prices"] == pytest.approx(names["example"].row["npv"])
    flat, by_hand, library = names["ranges"].to_numpy()
    np.testing.assert_allclose(by_hand, library, rtol=5e-3)
    assert by_hand[0] < flat[0] == pytest.approx(by_hand[2])
    assert names["one_well"] == pytest.approx(names["library_well"]) == 84
    assert names["prices"]["chance"] @ names["prices"]["emv"] == pytest.approx(
        names["row"]["emv"]
    )
    assert names["epos"] == pytest.approx(names["sized"].row["epos"])
    np.testing.assert_allclose(names["emv"]["by_hand"], names["emv"]["library"])


def test_an_example_says_whose_it_is_and_the_views_speak_the_plans_units():
    assessment = assess(CASES["field"]())
    assert "INVENTED" in repr(views.worked_example(assessment, "Gas", "rock"))
    assert (
        repr(views.worked_example(assessment, "alder", "range")) == "Worked for Alder."
    )
    assert "Worked for Gas. Fixed is not a project with" in repr(
        views.worked_example(assessment, "Fixed", "range")
    )
    for view in (views.volumes, views.log_probability):
        assert "gas (Bcf)" in repr(view(assessment))
    assert "Mean oil (MMbbl)" in repr(views.volume_table(assessment))
    assert "low | 40.0% | 0.5 | 100.0% | 4.00" in repr(
        views.find_values(assessment, "Fixed")
    )


def test_warnings_stand_first_and_in_brief_are_only_counted():
    case = case_of("", projects="name,cost,npv,pos\nP,10,100,0.5\n")
    case = replace(case, notes=("a note", "a doubt"), warnings=("a doubt",))
    full, brief = (
        repr(views.about(assess(case), brief=each)) for each in (False, True)
    )
    assert full.count("a doubt") == 1
    assert full.index("a doubt") < full.index("a note")
    assert "1 warning" in brief
    assert "a doubt" not in brief


def test_an_executed_notebook_shows_words_in_place_of_a_widget(capsys):
    views.elicit(assess(CASES["full"]()))._ipython_display_()
    views.volumes(assess(CASES["field"]()))._ipython_display_()
    shown = capsys.readouterr().out
    assert shown.count("While this notebook is running") == 2
    assert "Box(" not in shown


def test_notes_on_a_saved_copy_name_the_original_file(tmp_path):
    (tmp_path / "prospects.csv").write_bytes(
        b"name,pos,npv,cost,Firm?\nA,0.5,9,1,Y\nB,0.5,9,1,N"
    )
    save_case(load_case(tmp_path / "prospects.csv"), tmp_path / "copy")
    words = repr(views.about(views.open_case(tmp_path / "copy")))
    assert "prospects.csv, row 1" in words
    assert "projects.csv" not in words
