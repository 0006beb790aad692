import pytest

from drill_utils import InputError, load_case
from drill_utils.case.plan.plan import Plan, changed_plan, plan_toml
from drill_utils.case.plan.plan_source import parse_assignment
from tests.support.cases import DATA, PROJECTS, case_of, refusal, write_case

NOTEPAD = '# 方案\r\nWells = 1\r\nrisk = "Outcome"\r\n[min_projects.trap]\r\n塔北 = 1\r\nnorth  sea = 0\r\n'


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gb18030"])
def test_a_plan_saved_by_notepad(tmp_path, encoding):
    write_case(
        tmp_path,
        NOTEPAD.encode(encoding),
        projects=PROJECTS.replace(",A,", ",塔北,").replace(",B,", ",North Sea,"),
    )
    (tmp_path / "plan.toml").rename(tmp_path / "plan.toml.txt")
    plan = load_case(tmp_path).plan
    assert (plan.wells, plan.risk, plan.min_projects.trap) == (
        1,
        "outcome",
        {"塔北": 1, "North Sea": 0},
    )


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        (
            "wells = 1\n[budget]\ntraps = 5",
            "plan.toml, line 3, key 'budget.traps': is not a known key. Did you mean 'budget.trap'?",
        ),
        (
            "wells = 1\n[budget]\nrisk = 'outcome'",
            "must stand above the first [section]",
        ),
        ("wells = true", "write a number"),
        ("wells = 1.5", "key 'wells'"),
        ("wells = 1\nbudget = 5", "is a section"),
        ("wells = 1\nplay_correlation = 1", "less than 1"),
        ("wells = 1\nmin_mean_pos = nan", "key 'min_mean_pos'"),
        ("wells = 1\nsamples = 10000000", "200000"),
        ("wells = 1\n[geology]\nprior_strength = 1", "greater than or equal to 2"),
        ("wells = 1\n[geology.prior_strength]\nseal = 1", "greater than or equal to 2"),
        ("wells = 1\n[low_pos]\nmax_projects = 1", "needs 'below'"),
        ("wells = 1\ninclude = ['P11']", "'P11' is not a project. Did you mean 'P1'?"),
        ("wells = 1\nrisk = “outcome”", "line 2"),
    ],
)
def test_faults_of_the_plan_are_named(plan, words):
    assert words in refusal(plan)


def test_faults_of_plan_and_tables_come_together():
    message = refusal(
        "wels = 1",
        projects=PROJECTS.replace("0.53", "5.3"),
        outcomes="project,success\nP1,maybe\n",
    )
    assert all(
        place in message
        for place in ("plan.toml, line 1", "projects.csv, row 2", "outcomes.csv, row 2")
    )


def test_overrides_set_nest_and_remove():
    assignments = [
        "wells=18",
        "budget.trap=",
        "include=ql3,SB6",
        "min_mean_pos=55%",
        "min_projects.trap.a=5",
        "geology.prior_strength.seal=5",
    ]
    plan = load_case(
        DATA / "2023",
        dict(map(parse_assignment, assignments)) | {"budget": {"total": 9}},
    ).plan
    assert (
        plan.wells,
        plan.include,
        plan.min_mean_pos,
        plan.min_projects.trap["A"],
    ) == (18, ("QL3", "SB6"), 0.55, 5)
    assert dict(plan.budget) == {"trap": None, "appraisal": 40000, "total": 9}
    assert (plan.geology.strength("seal"), plan.geology.strength("source")) == (5, 40)
    with pytest.raises(InputError, match="override, key 'wels'"):
        load_case(DATA / "2023", {"wels": None})


def test_a_written_plan_reads_back_the_same():
    projects = PROJECTS.replace(",B,", ",St. John's 区,")
    plan = case_of(
        {
            "wells": 1,
            "exclude": ["P1"],
            "min_projects": {"trap": {"St. John's 区": 1}},
            "budget": {"trap": 0.1 + 0.2},
        },
        projects=projects,
    ).plan
    assert case_of(plan_toml(plan), projects=projects).plan == plan


YEARS = "[economics]\ndiscount_rate = 0.1\n[years.2027]\nbudget = 5\n"


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ("[appetite]\nweight = 1.5", "line 2, key 'appetite.weight': 1.5 cannot"),
        ("[appetite]\nweight = -0.1", "a weight from 0"),
        ("[record]\nuse = 'norway'\nbias = 0.5", "cannot stand with record.bias"),
        ("[what_if]\nprice = -1", "key 'what_if.price'"),
        ("[edits]\nP1 = 3", "edits.PROJECT.COLUMN"),
        (YEARS + "[years.2029]\nbudget = 5", "key 'years.2028': is missing"),
        ("year = 2026\n" + YEARS, "key 'years.2026': is missing"),
        ("year = 2028\n" + YEARS, "key 'year': 2028 is after"),
        (YEARS + "[years.2127]\nbudget = 5", "the limit is 12"),
        (YEARS + "[years.next]\nbudget = 5", "is not a calendar year"),
        ("[years.2027]\nbudget = 5", "key 'economics.discount_rate': is missing"),
    ],
)
def test_faults_of_the_advice_and_the_years_name_their_key(plan, words):
    assert words in refusal(plan)


def test_a_year_with_no_limit_survives_changing_and_saving():
    plan = case_of(YEARS + "[years.2028]\n").plan
    assert (plan.year, plan.calendar) == (2027, (2027, 2028))
    freed = changed_plan(plan, {"years.2027.budget": None, "years.2031.budget": None})
    assert freed.calendar == (2027, 2028)
    assert [year.budget for year in freed.years.values()] == [None, None]
    assert case_of(plan_toml(freed)).plan == freed
    assert changed_plan(plan, {"year": 2028}).calendar == (2028,)
    assert changed_plan(plan, {"years.2028": None}).calendar == (2027,)


def test_edits_and_columns_keep_the_analysts_spelling():
    assignments = ["edits.St. Anne.pos=20%", "columns.npv=2024", "sheet=007"]
    plan = changed_plan(Plan(), dict(map(parse_assignment, assignments)))
    assert plan.edits == {"St. Anne": {"pos": "20%"}}
    assert (plan.columns, plan.sheet) == ({"npv": "2024"}, "007")
    undone = {"edits.St. Anne.pos": None, "columns.npv": None, "sheet": None}
    assert changed_plan(plan, undone) == Plan()
