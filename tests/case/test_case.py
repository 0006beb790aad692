"""A case from DataFrames, a case with edits, and what a changed case says."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drill_utils import InputError, assess, load_case
from drill_utils.case.saving import save_case
from tests.support.cases import DATA, case_of, refusal, shared, write_case
from tests.support.properties import random_cases

LIST = pd.DataFrame(
    {
        "Prospect": ["Ash", "Beech 2.1", "007"],
        "Basin": ["North", "North", "South"],
        "Pg (%)": [45, 30, 20],
        "Cost ($MM)": [32, 20, 50.5],
        "NPV ($000)": [210_000, 150_000, 600_000],
        "Oil P90 (MMbbl)": [5, 4, 20],
        "Oil P10 (MMbbl)": [50, 30, 200],
        "Rig days": [40, 30, 90],
    }
)


def assert_same(one, other):
    pd.testing.assert_frame_equal(one.projects, other.projects)
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(table, other.tables[name])


def error_of(*arguments):
    with pytest.raises(InputError) as caught:
        load_case(*arguments)
    return str(caught.value)


NAMES = st.text('ab ;,"é顺=1\n', min_size=1, max_size=5).map("P{}x".format)
AMOUNTS = st.floats(1e-6, 1e9) | st.integers(0, 1000)
VOLUMES = st.none() | AMOUNTS


@random_cases(12)
@given(
    st.lists(
        st.tuples(NAMES, st.floats(0, 1), AMOUNTS, AMOUNTS, VOLUMES, st.booleans()),
        min_size=1,
        max_size=4,
        unique_by=lambda row: " ".join(row[0].split()),
    )
)
def test_a_dataframe_reads_as_its_file_does(tmp_path_factory, rows):
    headers = ["Lead", "CoS", "Cost ($000)", "NPV ($MM)", "Gas mean (Bcf)", "mandatory"]
    frame = pd.DataFrame(rows, columns=headers)
    path = tmp_path_factory.mktemp("frame") / "list.csv"
    frame.to_csv(path, index=False)
    from_file = load_case(path)
    assert list(from_file.projects["pos"]) == list(frame["CoS"])
    for given_frame in (frame, frame.set_index("Lead"), frame.convert_dtypes()):
        case = load_case(given_frame)
        assert_same(case, from_file)
        assert (case.plan, len(case.notes)) == (from_file.plan, len(from_file.notes))


def test_dataframes_by_table_are_the_whole_case():
    folder = load_case(DATA / "2024")
    frames = {path.stem: pd.read_csv(path) for path in (DATA / "2024").glob("*.csv")}
    case = load_case(frames, folder.plan.model_dump(exclude_none=True))
    assert_same(case, folder)
    assert case.plan == folder.plan


def test_a_case_from_a_dataframe_is_changed_and_saved_like_any_other(tmp_path):
    frame = LIST.copy()
    case = load_case(frame)
    frame.loc[0, "Cost ($MM)"] = 1
    changed = case.changed({"currency": "$000", "edits.Ash.pos": 0.1})
    assert list(changed.projects.loc[0, ["cost", "pos"]]) == [32_000, 0.1]
    save_case(changed, tmp_path / "saved")
    again = load_case(tmp_path / "saved")
    assert_same(again, changed)
    assert (again.source_name, again.edited) == ("DataFrame", changed.edited)
    assert_same(pickle.loads(pickle.dumps(case)).changed({"edits": None}), case)
    assert_same(load_case(case.projects), case)


def test_what_pandas_adds_to_a_table_is_understood():
    levels = [
        ("name", "Unnamed: 0_level_1"),
        ("pos", "%"),
        ("cost", "$MM"),
        ("npv", "$MM"),
    ]
    frame = pd.DataFrame([[101.0, 45, 32, 210]], index=[7])
    frame.columns = pd.MultiIndex.from_tuples(levels)
    case = load_case(frame)
    assert list(case.projects.loc[0, ["name", "pos", "cost"]]) == ["101", 0.45, 32]
    figures = {"pos": np.float32(0.45), "cost": 3, "npv": 9}
    named = load_case(pd.DataFrame(figures, index=["Ash"]))
    assert list(named.projects.loc[0, ["name", "pos"]]) == ["Ash", 0.45]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (LIST.assign(**{"Cost ($MM)": [1, "3O", 2]}), "DataFrame 'projects', row 3"),
        ({"projects": LIST, "estimats": LIST}, "Did you mean 'estimates'?"),
        ({"projects": [1, 2]}, "is not a DataFrame"),
        (pd.DataFrame(), "lists no projects"),
        ({}, "has no projects"),
        ([LIST], "must be the path"),
    ],
)
def test_faults_of_dataframes(given, words):
    assert words in error_of(given)


EDITS = st.one_of(
    st.tuples(st.just("pos"), st.integers(2, 100).map(lambda n: n / 100)),
    st.tuples(st.sampled_from(["cost", "npv"]), st.integers(1, 900)),
    st.tuples(st.just("oil_p10"), st.integers(21, 900)),
    st.tuples(st.just("region"), st.sampled_from(["south", "West", ""])),
    st.tuples(st.just("kind"), st.just("Appraisal")),
    st.tuples(st.just("mandatory"), st.booleans()),
    st.tuples(st.just("wells"), st.integers(0, 3)),
    st.tuples(st.just("interest_options"), st.just("100%; 40%")),
    st.tuples(st.just("rig days"), st.integers(0, 99)),
)
AS_TYPED = {
    "pos": ("Pg (%)", 100),
    "cost": ("Cost ($MM)", 1),
    "npv": ("NPV ($000)", 1000),
    "oil_p10": ("Oil P10 (MMbbl)", 1),
    "region": ("Basin", 1),
    "rig days": ("Rig days", 1),
}


@random_cases(15)
@given(st.dictionaries(st.integers(0, 2), st.lists(EDITS, min_size=1).map(dict)))
def test_an_edit_equals_changing_the_sheet(edits):
    plan = {"limits.rig_days.max": 500, "samples": 200}
    sheet, keys = LIST.astype(object), {}
    for row, cells in edits.items():
        for column, value in cells.items():
            header, factor = AS_TYPED.get(column, (column, 1))
            if header not in sheet:
                sheet[header] = None
            sheet.loc[row, header] = value if factor == 1 else round(value * factor)
            keys[f"edits.{LIST['Prospect'][row]}.{column}"] = value
    expected = load_case(sheet, plan)
    original = load_case(LIST, plan)
    for case in (load_case(LIST, plan | keys), original.changed(keys)):
        assert_same(case, expected)
        assert len(case.edited) == len(keys)
    assert_same(case.changed({"edits": None}), original)
    pd.testing.assert_frame_equal(assess(case).table, assess(expected).table)


def test_edits_are_listed_in_the_plan_s_units_whatever_names_the_column():
    edits = {"ash": {"Pg": "20%", "NPV ($000)": 100}, "007": {"mandatory": "yes"}}
    assert set(load_case(LIST, {"edits": edits}).edited) == {
        ("Ash", "pos", 0.45, 0.2),
        ("Ash", "npv", 210, 100),
        ("007", "mandatory", None, True),
    }


def test_an_edit_replaces_a_faulty_cell_and_a_well_s_cost():
    text = "name,pos,cost,npv,in_well\nA,TBD,20,100,W\nB,0.2,,?,W\n"
    edits = {"A": {"pos": 0.5, "cost": 30}, "B": {"npv": 200}}
    projects = case_of({"edits": edits}, projects=text).projects
    assert projects[["pos", "cost", "npv"]].to_numpy().tolist() == [
        [0.5, 30, 100],
        [0.2, 30, 200],
    ]


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("Asch.pos", 0.2, "'Asch' is not a project. Did you mean 'Ash'?"),
        ("Ash.cots", 2, "'cots' is not a column of the projects. Did you mean 'cost'?"),
        ("Ash.pos", 20, "20 is not a possible chance"),
        ("Ash.cost", -1, "-1 is below 0"),
        ("Ash.cost", "", "cannot be empty"),
        ("Ash.cost", "£4", "'£4' has a unit"),
        ("Ash.npv", "", "Ash has no value"),
        ("Ash.kind", "gas", "'gas' is not known"),
        ("Ash.name", "Oak", "a name cannot be edited"),
        ("Ash.oil_p90", 99, "P90 99 is above P10 50"),
        ("Ash.requires", "Oak", "'Oak' is not a project"),
    ],
)
def test_a_faulty_edit_is_refused_by_its_key(key, value, words):
    override = {f"edits.{key}": value}
    assert f"key 'edits.{key}': {words}" in error_of(LIST, override)
    with pytest.raises(InputError, match=f"edits.{key}"):
        load_case(LIST).changed(override)


def test_an_edit_in_a_file_is_refused_by_its_line():
    assert "plan.toml, line 2, key 'edits.P9.pos'" in refusal("[edits.P9]\npos = 0.1")


def test_an_edit_of_an_unused_column_is_said_to_do_nothing():
    (warning,) = load_case(LIST, {"edits.Ash.rig_days": 3}).warnings
    assert "has no effect" in warning
    commercial = load_case(LIST.assign(Pc=[0.3, 0.2, 0.1]), {"edits.Ash.Pg": 0.9})
    assert (commercial.projects["pos"][0], commercial.edited) == (0.3, ())


@pytest.mark.parametrize(
    "overrides",
    [
        {"budget.total": "200,300,400"},
        {"targets.value.amount": -100},
        {"economics.discount_rate": 0.15},
        {"columns.npv": "NPV 15% ($MM)"},
        {"columns.npv": "{NPV 15% ($MM)} - {Cost ($MM)}"},
        {"ignore": ["Basin"], "rows.skip": "Ash", "exclude": "Ash"},
        {"rows.where.Basin": "South"},
        {"limits.rig_days.max": 60},
        {"risk": "outcome", "emv": "by-stage"},
    ],
)
def test_a_changed_case_is_the_case_read_with_that_change(overrides, tmp_path):
    rates = {"NPV 10% ($MM)": [210, 150, 600], "NPV 15% ($MM)": [110, 80, 300]}
    frame = LIST.drop(columns="NPV ($000)").assign(**rates)
    frame.to_csv(tmp_path / "projects.csv", index=False)
    (tmp_path / "estimates old.csv").write_text("not read", encoding="utf-8")
    original, expected = load_case(tmp_path), load_case(tmp_path, overrides)
    (tmp_path / "projects.csv").unlink()
    changed = original.changed(overrides)
    assert_same(changed, expected)
    assert (changed.notes, changed.warnings) == (expected.notes, expected.warnings)
    assert changed.account == expected.account
    assert (changed.notes, changed.account) != (original.notes, original.account)


def test_a_change_of_constraints_reads_nothing_again():
    case = load_case(LIST, {"budget.total": 1e6})
    changed = case.changed({"budget.total": 60, "what_if.cost": 2, "include": "ash"})
    assert changed.projects is case.projects
    assert ("drill sweep" in case.warnings[0], changed.warnings) == (True, ())


@pytest.mark.parametrize(
    ("columns", "overrides", "words"),
    [
        ({}, {"targets.value.amount": -100}, "set appetite.bad_year = -100"),
        ({"NPV ($000)": [21e7, 15e7, 6e8]}, {}, "a typical NPV is 7,500 times"),
        ({"NPV ($000)": [210, 150, 600]}, {}, "a typical well costs 133.3 times"),
        ({"NPV ($000)": [2e4, 2e4, 5e4]}, {}, "no project has a positive EMV"),
        ({"Cost ($MM)": [32, 20_000, 50]}, {}, "Check the unit of: Beech 2.1"),
        ({"EMV ($MM)": [76.9, 31, 20]}, {}, "For 007 the sheet has 20, and its"),
        ({"EMV ($MM)": [62.5, 25, 69.5]}, {}, "seems to be before that cost"),
    ],
)
def test_what_could_change_the_advice_is_a_warning(columns, overrides, words):
    case = load_case(LIST.assign(**columns), overrides)
    assert words in "\n".join(case.warnings)
    assert set(case.warnings) < set(case.notes)


def test_the_sheet_s_own_emv_agrees_under_its_own_rule():
    assert load_case(LIST.assign(**{"EMV ($MM)": [77, 31, 80]})).warnings == ()
    case = load_case(LIST.assign(**{"EMV ($MM)": [62.5, 25, 69.5]}))
    assert case.changed({"emv": "by-stage"}).warnings == ()


def test_targets_that_pay_only_together_raise_no_alarm():
    text = "name,pos,cost,npv,in_well\nA,0.3,20,40,W\nB,0.3,20,40,W\n"
    assert case_of(projects=text).warnings == ()


@pytest.mark.parametrize("name", ["2023", "2024", "prospects.csv", "three-years"])
def test_the_examples_raise_no_alarm(name):
    assert load_case(DATA / name).warnings == ()


@pytest.mark.parametrize("name", ["norway", "norway_large", "advice/five-hundred.csv"])
def test_the_shared_lists_raise_no_alarm(name):
    assert load_case(shared(name)).warnings == ()


def test_the_input_s_name_survives_saving_until_the_copy_is_edited(tmp_path):
    LIST.to_csv(tmp_path / "Spring list.csv", index=False)
    save_case(load_case(tmp_path / "Spring list.csv"), tmp_path / "one")
    save_case(load_case(tmp_path / "one"), tmp_path / "two")
    assert load_case(tmp_path / "two").source_name == "Spring list.csv"
    LIST[:2].to_csv(tmp_path / "two/projects.csv", index=False)
    assert load_case(tmp_path / "two").source_name == "two"


def test_the_terms_are_the_user_s_own(tmp_path):
    def words(case):
        terms = case.terms
        return terms.project, terms.kind("trap"), terms.reserve("controlled_oil")

    leads = load_case(LIST.rename(columns={"Prospect": "Lead"}))
    assert words(leads) == ("lead", "lead", "contingent oil resources")
    traps = load_case(write_case(tmp_path))
    assert words(traps) == ("project", "trap", "controlled oil reserves")


def test_a_what_if_does_not_read_a_case_with_its_own_columns_again(assessed_2024):
    case = assessed_2024.case
    assert "rig_days" in case.projects
    assert case.changed({"what_if.price": 0.5}).projects is case.projects
