"""Notebook 14 against the textbook, and against what must hold of any survey."""

import matplotlib.pyplot as plt
import nbformat
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drill_utils import InputError
from tests.support.cases import ROOT, write_case
from tests.support.properties import random_cases
from tests.support.schedules import years_plan

EMV_ALONE = {"risk": "downside", "samples": 200, "appetite": {"weight": 0}}
HEADER = "name,pos,npv,cost\n"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    def run(projects, plan=EMV_ALONE, drilled=None, **parameters):
        case = write_case(
            tmp_path_factory.mktemp("case"), plan, projects=projects, drilled=drilled
        )
        names = {}
        for cell in nbformat.read(next(ROOT.glob("notebooks/14_*.ipynb")), 4).cells:
            if cell.cell_type == "code":
                exec(cell.source, names)
            if "parameters" in cell.metadata.get("tags", ()):
                names |= {"case": case} | parameters
        return names

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plt, "show", plt.close)
        yield run


def test_the_textbooks_survey_is_worth_20_and_a_perfect_one_120(run):
    names = run(f"{HEADER}W,0.4,600,200", hit_rate=0.75, false_alarm_rate=1 / 3)
    assert list(names["survey"]["worth"]) == pytest.approx([0, 20, 120])
    assert names["alone"] == pytest.approx(20)


def test_keeping_60_per_cent_breaks_even_at_paying_28(run):
    names = run(f"{HEADER}Kestrel,0.3,200,40", share="60%")
    assert (names["even_alone"], names["break_even"]) == pytest.approx((0.28, 0.28))


@pytest.fixture(scope="module")
def in_a_programme(run):
    projects = f"{HEADER}Small,0.4,100,24\nKestrel,0.3,200,40\nThin,0.2,90,15"
    return run(
        projects, EMV_ALONE | {"budget": {"total": 40}}, share=0.6, project="Kestrel"
    )


def test_freed_money_makes_a_dearer_deal_worth_taking(in_a_programme):
    # As it stands, Kestrel earns 32. Paying up to 62.5% leaves room for Thin's 6.
    # The deal then earns 43.2 − 40 × paying + 6, which is 32 at 43%.
    assert in_a_programme["break_even"] == pytest.approx(0.43)


@random_cases(6)
@given(st.floats(0, 1), st.floats(0, 1))
def test_a_survey_is_worth_from_nothing_to_perfect_information(
    in_a_programme, hit, false_alarm
):
    _, worth, perfect = in_a_programme["survey_table"]("Kestrel", hit, false_alarm)[
        "worth"
    ]
    assert 0 <= worth <= perfect + 1e-6


def test_a_survey_that_tells_nothing_is_worth_nothing(in_a_programme):
    assert in_a_programme["survey_table"]("Kestrel", 0.3, 0.3)["worth"].iloc[1] == 0


def test_the_controls_work_out_another_prospect(in_a_programme, capsys):
    in_a_programme["work_out"]("Small", 0.5, 0.25, 1, 0, 5)
    told = capsys.readouterr().out
    assert "On 50% paying 25%" in told and "The survey of Small is worth" in told


def test_it_takes_the_largest_undrilled_prospect_of_any_case(run):
    projects = (
        "name,pos,npv,cost,play,in_well,interest_options\n"
        "Done,0.4,900,10,X,,\nUpper.1,0.3,300,30,Y,W,100%; 50%\nLower,0.2,90,30,,W,\n"
    )
    plan = years_plan(40, 30, samples=200, plays={"Y": {"chance": 0.5}})
    names = run(projects, plan, "project,success\nDone,1")
    assert (names["name"], names["cost"]) == ("Upper.1", 30)
    assert names["survey"]["worth"].notna().all()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("share", 60),
        ("share", 0),
        ("hit_rate", 1.5),
        ("false_alarm_rate", "high"),
        ("survey_cost", -1),
        ("project", "Nobody"),
    ],
)
def test_a_bad_parameter_is_named(run, name, value):
    with pytest.raises(InputError, match=f"parameter '{name}'"):
        run(f"{HEADER}W,0.4,600,200", **{name: value})
