"""The compiled operators against their twins in `method`, and against the rules."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from drill_utils import assess, method
from drill_utils.case.plan.plan import Plan
from drill_utils.portfolio.model import Model
from drill_utils.solvers.genetic.breeding import breed, obeying, operators_for
from drill_utils.solvers.genetic.settings import Settings
from drill_utils.solvers.problem import problem_of
from tests.support import plain
from tests.support.cases import case_of, random_rules
from tests.support.properties import random_cases

QUOTAS = {"X": 1, "Y": 2}


def bred(problem, mothers, fathers, rho, **settings):
    children, mates = (
        np.array(parents, ndmin=2, order="C") for parents in (mothers, fathers)
    )
    rho, cuts = (
        np.tile(np.array(rho, float), (len(children), 1)),
        np.tile(np.array([1, 4], np.int64), (len(children), 1)),
    )
    breed(
        problem,
        operators_for(problem, Settings(**settings)),
        children,
        mates,
        rho,
        cuts,
        0,
    )
    return children


def random_model(random, risk, wells):
    plan = Plan(
        wells=wells, risk=risk, play_correlation=0.4, min_projects={"trap": QUOTAS}
    )
    columns = {"region": list("XYXYXYXY"), "play": list("aabbaabb")}
    return Model.invented(
        random.uniform(-20, 200, 8), random.uniform(0.1, 0.9, 8), plan, **columns
    )


def merits_in(model, chosen, rho, among=None):
    bias = method.regional_bias(chosen, model.projects["region"], QUOTAS)
    variances = (
        model.variance + 2 * model.covariance @ chosen
        if model.plan.risk == "outcome"
        else None
    )
    return method.merits_of(
        model.risked_npv, chosen, rho, among, bias=bias, variances=variances
    )


@random_cases(40)
@given(
    st.integers(0, 2**32),
    st.sampled_from(["spread", "outcome"]),
    st.sampled_from([None, 3, 5]),
)
def test_the_literal_form_equals_the_open_method(seed, risk, wells):
    random = np.random.default_rng(seed)
    model, (mother, father), rho = (
        random_model(random, risk, wells),
        random.random((2, 8)) < 0.5,
        random.random(2),
    )

    def repaired(chosen, rho, among=None):
        for candidates in (among, None):
            chosen = method.repair_wells(
                chosen,
                merits_in(model, chosen, rho, candidates),
                np.ones(8, int),
                wells,
            )
        return chosen

    child = method.directional_crossover(
        mother, father, merits_in(model, mother, rho[0], mother != father)
    )
    child = repaired(child, rho[0], mother != father)
    mutant = repaired(
        method.structure_aware_mutation(
            child, merits_in(model, child, rho[1]), flips=2
        ),
        rho[1],
    )
    for rate, expected in ((0, child), (1, mutant)):
        found = bred(
            problem_of(model),
            mother,
            father,
            rho,
            form="literal",
            l_min=2,
            mutation_rate=rate,
        )
        np.testing.assert_array_equal(found[0], expected)


def test_the_sampled_form_makes_each_choice_as_often_as_the_open_method():
    random = np.random.default_rng(0)
    model, mother, father = (
        random_model(random, "spread", 4),
        np.arange(8) < 4,
        np.arange(8) % 2 == 0,
    )

    def child():
        chosen = method.directional_crossover(
            mother, father, merits_in(model, mother, 0.3, mother != father), random
        )
        merits = merits_in(model, chosen, 0.3, mother != father)
        chosen = method.repair_wells(chosen, merits, [1] * 8, 4, random=random)
        chosen = method.structure_aware_mutation(
            chosen, merits_in(model, chosen, 0.9), 3, random
        )
        return method.repair_wells(
            chosen, merits_in(model, chosen, 0.9), [1] * 8, 4, random=random
        )

    found = bred(
        problem_of(model),
        [mother] * 20_000,
        [father] * 20_000,
        [0.3, 0.9],
        l_min=3,
        mutation_rate=1,
    )
    np.testing.assert_allclose(
        found.mean(axis=0), np.mean([child() for _ in range(1500)], axis=0), atol=0.04
    )


@pytest.mark.parametrize("wells", range(9))
def test_repair_reaches_any_count_of_one_and_two_well_projects(wells):
    problem = problem_of(
        Model.invented(
            [20, 40, 50, 60, 110, 200], 0.5, Plan(wells=wells), wells=[0, 1, 1, 2, 2, 2]
        )
    )
    random = np.random.default_rng(wells)
    assert set(
        obeying(problem, random.random((200, 6)) < 0.5, Settings(), random)
        @ problem.wells
    ) == {wells}


@random_cases(30)
@given(
    st.integers(0, 2**32),
    st.sampled_from(
        [{}, {"form": "literal"}, {"crossover": "two-point", "mutation": "bit-flip"}]
    ),
)
def test_no_child_breaks_a_rule_and_no_feasible_portfolio_is_out_of_reach(seed, form):
    table, plan = random_rules(seed, most=7)
    projects, random = table.to_dict("records"), np.random.default_rng(seed)
    assume(feasible := plain.feasible(projects, plan))
    model = Model.of(assess(case_of(plan, projects=table)))
    problem, options = (
        problem_of(model),
        [option for project in projects for option in plain.options(project)],
    )
    parents = obeying(
        problem, random.random((40, len(options))) < 0.4, Settings(), random
    )
    for child in np.unique(
        [*parents, *bred(problem, parents, parents[::-1], [0.5, 0.5], **form)], axis=0
    ):
        chosen = [option for option, is_in in zip(options, child, strict=True) if is_in]
        assert model.projects["project"][child].is_unique
        broken = {key.partition(".")[0] for key in plain.broken(chosen, projects, plan)}
        assert not broken & {
            "one_of",
            "all_of",
            "requires",
            "mandatory",
            "include",
            "exclude",
        }
    wishes = np.array([[option in chosen for option in options] for chosen in feasible])
    np.testing.assert_array_equal(obeying(problem, wishes, Settings(), random), wishes)
