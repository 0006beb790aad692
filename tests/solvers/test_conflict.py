import itertools

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from drill_utils import NoPortfolioError, load_case, solve
from drill_utils.case.plan.plan import flatten, overridden
from tests.support import plain
from tests.support.cases import DATA, case_of, random_rules, random_tables
from tests.support.properties import random_cases


def conflict_of(case):
    with pytest.raises(NoPortfolioError) as caught:
        solve(case)
    return caught.value.conflict


@random_cases(40)
@given(st.integers(0, 2**32))
def test_the_conflict_is_smallest_and_every_fix_works_and_is_least(seed):
    table, plan = random_tables(seed, most=8, tightness=0.6)
    projects = table.to_dict("records")
    assume(not plain.feasible(projects, plan))
    conflict = conflict_of(case_of(plan, projects=table))

    breaches = [
        plain.broken(chosen, projects, plan) for chosen in plain.subsets(projects)
    ]
    keys = {constraint.key for constraint in conflict.constraints}
    assert all(keys & breach for breach in breaches)
    for fewer in itertools.combinations(set().union(*breaches), len(keys) - 1):
        assert not all(set(fewer) & breach for breach in breaches)

    assert conflict.fixes
    for fix in conflict.fixes:
        assert plain.feasible(projects, overridden(flatten(plan), fix.overrides))
        (key, value), *more = fix.overrides.items()
        if not more and not isinstance(value, list):
            towards = flatten(plan)[key] - value
            less = value + (1 if towards > 0 else -1) * (
                1
                if isinstance(value, int)
                else min(1e-5 * (value or abs(towards)), abs(towards))
            )
            assert not plain.feasible(projects, overridden(flatten(plan), {key: less}))


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"min_projects.trap.Z": 1}, ["min_projects.trap.Z = 1", "region Z"]),
        ({"wells": 2}, ["wells = 2", "mandatory projects: BST1, K4X1"]),
        ({"budget.trap": 20000}, ["budget.trap = 20,000", "mandatory projects"]),
        ({"exclude": "S9"}, ["exclude S9", "mandatory"]),
        ({"min_mean_pos": 0.8, "budget.appraisal": 100}, ["min_mean_pos from 0.8"]),
    ],
)
def test_2023_conflicts_are_named_and_their_fixes_work(overrides, words):
    conflict = conflict_of(load_case(DATA / "2023", overrides))
    assert all(word in str(conflict) for word in words)
    assert conflict.fixes
    for fix in conflict.fixes:
        assert len(solve(load_case(DATA / "2023", overrides | fix.overrides)))


def test_an_odd_count_of_two_well_projects_is_decided_at_once():
    rows = "".join(f"P{n},trap,A,{n},1,0.5,2\n" for n in range(200))
    conflict = conflict_of(
        case_of("wells = 101", projects="name,kind,region,npv,cost,pos,wells\n" + rows)
    )
    assert conflict.fixes[0].overrides["wells"] in (100, 102)


@random_cases(15)
@given(st.integers(0, 2**32))
def test_conflicts_among_rules_and_limits_are_real_and_their_fixes_work(seed):
    table, plan = random_rules(seed, most=6)
    plan["limits"]["rig_days"] = (
        {"min": seed % 7 * 30} if seed % 2 else {"max": seed % 3 * -10}
    )
    projects = table.to_dict("records")
    assume(not plain.feasible(projects, plan))
    case = case_of(plan, projects=table)
    conflict = conflict_of(case)
    keys = {constraint.key for constraint in conflict.constraints}
    assert all(
        keys & plain.broken(chosen, projects, plan)
        for chosen in plain.subsets(projects)
    )
    assert conflict.fixes
    for fix in conflict.fixes:
        assert (
            len(solve(case.changed(fix.overrides)))
            if fix.overrides
            else "remove the rule" in fix.wording
        )


def test_a_rule_in_a_conflict_bears_its_name_and_its_fix_is_words_only():
    table = "name,npv,cost,pos,one_of,interest_options\nA,9,1,0.5,rig,100%; 50%\nB,9,1,0.5,rig,\n"
    conflict = conflict_of(case_of("wells = 2", projects=table))
    assert [constraint.key for constraint in conflict.constraints] == [
        "wells",
        "one_of.rig",
    ]
    assert [fix.overrides for fix in conflict.fixes] == [{"wells": 1}, {}]
    assert "one_of 'rig'" in conflict.fixes[1].wording


def test_a_yearly_limit_is_loosened_by_the_least_that_serves_every_year():
    rows = "name,pos,cost,npv\nA,0.5,30,90\nB,0.5,20,80\nC,0.5,15,70\n"
    plan = {
        "years": {"2027": {"budget": 100}, "2028": {"budget": 100}},
        "economics": {"discount_rate": 0.1},
        "limits": {"spend": {"column": "cost", "min": 50, "each_year": True}},
    }
    with pytest.raises(NoPortfolioError, match=r"limits.spend.min from 50 to 30$"):
        solve(case_of(plan, projects=rows))
