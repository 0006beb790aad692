import pytest

from drill_utils import assess, load_case
from drill_utils.case.plan.plan import plan_toml
from tests.support.cases import case_of, refusal, write_case

HEADER = "name,kind,region,play,npv,cost,pos,wells,mandatory,rig_days,one_of,requires,interest_options\n"
ROWS = (
    HEADER
    + "a,trap,North,U. Jurassic,9,1,0.4,1,0,30,,,\nb,trap,South,,9,1,0.4,1,0,40,,,\n"
)


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ("[targets.oil]\namount = 1", "'targets.oil' is not known"),
        (
            "[targets.value]\namount = 1\nchance = 80",
            "key 'targets.value.chance': 80 cannot be used",
        ),
        (
            "[targets.value]\namount = 1\nchance = 0",
            "key 'targets.value.chance': 0 cannot be used",
        ),
        ("[targets.value]\nchance = 0.5", "key 'targets.value.amount': is missing"),
        (
            "[prices.low]\nchance = 0.3\nfactor = 1",
            "prices.low.chance = 0.3; make the chances add up to 1",
        ),
        ("[prices.low]\nchance = 1\nfactor = -1", "key 'prices.low.factor'"),
        (
            "[limits.rig_dyas]\nmax = 1",
            "key 'limits.rig_dyas': the projects table has no column",
        ),
        ("[limits.x]\ncolumn = 'region'\nmax = 1", "holds words"),
        (
            "[limits.rig_days]\nmost = 1",
            "key 'limits.rig_days.most': is not a known key. Use: column, min",
        ),
        ("[limits]\nrig_days = 900", "key 'limits.rig_days': is not a whole key"),
        ("[limits.rig_days]\nmin = 2\nmax = 1", "min 2 is above its max 1"),
        (
            "[limits.rig_days]\nmax = 1\nwhere = {region = 'Nort'}",
            "where.region': 'Nort' matches no project",
        ),
        (
            "[limits.rig_days]\nmax = 1\nwhere = {block = 'x'}",
            "where.block': the projects table has no such column",
        ),
        (
            "[limits.rig_days]\nmax = 1\nwhere = {region = 'North', name = 'b'}",
            "where': matches no project",
        ),
        (
            "[plays.Triassic]\nchance = 0.5",
            "key 'plays.Triassic': no project is in this play",
        ),
        (
            "[plays.'U. Jurassic']\nchance = 0.3",
            "row 2, column 'pos': a has a chance of 0.4, above plays.U. Jurassic",
        ),
    ],
)
def test_a_faulty_key_is_named(plan, words):
    assert words in refusal(plan, projects=ROWS)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("0,,,,", "row 4, column 'rig_days': is empty"),
        ("0,many,,,", "row 4, column 'rig_days': 'many' is not a number"),
        ("0,1,,zed,", "row 4, column 'requires': 'zed' is not a project"),
        (
            "0,1,,,100%; 150%",
            "row 4, column 'interest_options': '150%' is not a possible share",
        ),
        ("0,1,,,50", "'50' is not a possible share"),
        ("0,1,,,0%", "'0%' is not a possible share"),
        (
            "1,1,g,,\nd,trap,South,,9,1,0.4,1,1,1,G,,",
            "row 5, column 'one_of': d and c (row 4) are both mandatory",
        ),
    ],
)
def test_a_faulty_cell_is_named(row, words):
    assert words in refusal(
        "[limits.rig_days]\nmax = 900",
        projects=f"{ROWS}c,trap,South,,9,1,0.4,1,{row}\n",
    )


def test_a_drilled_well_must_be_a_project():
    assert "row 2, column 'project': 'z' is not a project" in refusal(
        "", projects=ROWS, drilled="project,success\nz,1\n"
    )


def test_named_keys_survive_saving_and_can_be_set_and_removed(tmp_path):
    plan = {
        "plays": {"u. jurassic": {"chance": 0.5}},
        "limits": {
            "Spend 1.5": {
                "column": "Cost",
                "max": 5,
                "where": {"Region": ["north", "South"]},
            }
        },
        "targets": {"Predicted Oil": {"amount": 3, "chance": "80%"}},
    }
    case = case_of(plan, projects=ROWS)
    assert list(case.plan.plays) == ["U. Jurassic"]
    assert case.plan.targets["predicted_oil"].chance == 0.8
    assert case_of(plan_toml(case.plan), projects=ROWS).plan == case.plan
    changes = {
        "targets.predicted_oil.amount": None,
        "limits.Spend 1.5.max": 7,
        "limits.rig_days.min": 1,
    }
    changed = load_case(
        write_case(tmp_path / "case", plan, projects=ROWS), changes
    ).plan
    assert (
        changed.targets,
        changed.limits["Spend 1.5"].max,
        changed.limits["rig_days"].min,
    ) == ({}, 7, 1)


def test_a_history_of_forecasts_needs_all_the_factors_or_none():
    case = case_of(
        history="well,year,predicted_volume,found_volume,success\nx,2000,10,5,1\n"
    )
    assert len(assess(case).volume_record.wells) == 1
    assert "update no factor" in "".join(case.notes)
    assert "column 'seal' is missing" in refusal(
        history="well,source,reservoir,preservation,migration\nx,1,1,1,1\n"
    )


def test_another_table_called_drilled_is_pointed_out_and_not_refused():
    case = case_of(drilled="rig,depth\nx,3000\n")
    assert case.tables["drilled"].empty
    assert "drilled.csv: is not read" in "".join(case.notes)


@pytest.mark.parametrize(("lower", "warnings"), [(40, 1), (0, 0), (5, 0)])
def test_a_wells_rig_days_on_each_of_its_targets_are_pointed_out(lower, warnings):
    projects = (
        "name,pos,cost,npv,in_well,rig_days\n"
        f"Upper,0.5,20,100,W,40\nLower,0.2,20,200,W,{lower}\n"
    )
    case = case_of({"limits": {"rig_days": {"max": 90}}}, projects=projects)
    assert len(case.warnings) == warnings
    assert all("adds them up to 80" in warning for warning in case.warnings)
