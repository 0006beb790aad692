import io
import itertools

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drill_utils import Decision, InputError, load_case, solve, sweep
from drill_utils.decision.sweep import budget_steps
from drill_utils.views.questions.sweep import budget_curve
from tests.support.cases import case_of, write_case
from tests.support.commands import call
from tests.support.properties import random_cases

# Every project is certain, so the best programme is a knapsack that can be done by eye.
CERTAIN = "name,pos,npv,cost\nA,1,50,10\nB,1,80,20\n=C<i>,1,200,30\n"


@pytest.fixture
def folder(tmp_path):
    return write_case(tmp_path / "case", "risk = 'downside'", projects=CERTAIN)


def test_each_row_has_its_programme_and_the_moves_from_the_last_possible_one(folder):
    case = load_case(folder, {"include": "A"})
    table = sweep(case, "budget.total", np.array([30, 5, 40]))
    assert list(table.columns[:9]) == [
        *("value", "emv", "cvar", "chance_of_loss", "cost"),
        *("projects", "joins", "leaves", "status"),
    ]
    assert table.iloc[[0, 2], :9].to_numpy().tolist() == [
        [30, 130, 130, 0, 30, "A; B", "", "", "proved"],
        [40, 250, 250, 0, 40, "A; =C<i>", "=C<i>", "B", "proved"],
    ]
    assert table["status"][1].startswith("impossible: ")
    assert ("budget.total" in table["status"][1], np.isnan(table["emv"][1])) == (1, 1)


def test_any_key_can_be_swept(tmp_path):
    one = write_case(tmp_path, "", projects="name,pos,npv,cost\nA,0.5,100,20\n")
    overrides = {"include": "A"}
    assert list(sweep(one, "what_if.chance", [1, 0.8], overrides=overrides)["emv"]) == (
        pytest.approx([40, 28])
    )
    table = sweep(one, "include", [["A"], None])
    assert list(table["value"].fillna("")) == ["A", ""]


@pytest.mark.parametrize(
    ("key", "values", "words"),
    [
        ("budget.totl", [1], "budget.total"),
        ("budget.total", [10, "lots"], "lots"),
        ("budget.total", [], "no values"),
        ("budget.total", "200", "Give a list"),
    ],
)
def test_a_bad_key_or_value_is_refused(folder, key, values, words):
    with pytest.raises(InputError, match=words):
        sweep(folder, key, values)


def test_the_command_writes_the_same_table_in_every_form(folder, tmp_path):
    command = (
        "sweep",
        folder,
        "appetite.bad_year",
        -5,
        900,
        "--set",
        "budget.total=40",
    )
    status, out, _ = call(*command)
    printed = pd.read_csv(io.StringIO(out))
    assert (status, list(printed["value"]), printed["emv"][0]) == (0, [-5, 900], 250)
    for ending in ("csv", "xlsx", "html"):
        assert call(*command, "--out", tmp_path / f"out.{ending}")[:2] == (0, "")
    assert (tmp_path / "out.csv").read_text("utf-8-sig") == out
    book = pd.read_excel(tmp_path / "out.xlsx", engine="openpyxl")
    pd.testing.assert_frame_equal(book, printed, check_dtype=False)
    assert openpyxl.load_workbook(tmp_path / "out.xlsx").active._charts
    page = (tmp_path / "out.html").read_text("utf-8")
    assert ("<img" in page, "=C&lt;i&gt;" in page, "<i>" in page) == (True, True, False)
    for refused in (tmp_path / "out.pdf", folder / "projects.csv"):
        assert call(*command, "--out", refused)[0] == 2


@random_cases(15)
@given(
    st.lists(
        st.tuples(st.sampled_from(["trap", "appraisal"]), *[st.integers(1, 40)] * 2),
        min_size=1,
        max_size=6,
    ),
    st.integers(1, 60),
    st.integers(1, 60),
)
def test_the_budget_curve_is_the_enumerated_best(projects, for_traps, for_appraisals):
    lines = [
        f"P{n},{kind},1,{npv},{cost}" for n, (kind, npv, cost) in enumerate(projects)
    ]
    plan = {
        "risk": "downside",
        "budget": {"trap": for_traps, "appraisal": for_appraisals},
    }
    case = case_of(plan, projects="\n".join(["name,kind,pos,npv,cost", *lines]))

    def best(kind, budget):
        own = [(npv, cost) for each, npv, cost in projects if each == kind]
        subsets = itertools.product([0, 1], repeat=len(own))
        totals = [np.dot(taken, own) if own else (0, 0) for taken in subsets]
        return max(npv for npv, cost in totals if cost <= budget + 1e-9)

    for row in budget_steps(solve(case, "exact")).itertuples():
        traps, appraisals = for_traps * row.factor, for_appraisals * row.factor
        assert row.value == pytest.approx(traps + appraisals)
        assert row.emv == pytest.approx(
            best("trap", traps) + best("appraisal", appraisals)
        )


def test_the_curve_says_what_the_last_and_the_next_step_buy(folder):
    def words(overrides):
        return repr(budget_curve(Decision(solve(load_case(folder, overrides)))))

    _, last, further, _, *rows, _ = words({"budget.total": 30}).splitlines()
    assert len(rows) < 7  # A budget that buys what the one before does has no row.
    assert ("last 3 " in last, "the EMV 120 higher" in last) == (True, True)
    assert "It drops B; adds =C<i>." in last
    assert "buys nothing" in further
    assert "is needed" in words({"budget.total": 20, "include": "B"})
    assert words({}) == ""
