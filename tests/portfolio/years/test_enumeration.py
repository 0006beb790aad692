import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drill_utils import InputError, NoPortfolioError, assess, method, solve
from drill_utils.portfolio.losses import most_lost
from drill_utils.portfolio.model import Model
from drill_utils.portfolio.targets import risked
from tests.support.cases import case_of
from tests.support.properties import random_cases
from tests.support.schedules import Plain, random_case, tables_of


def programme_of(model, chosen, plain):
    """A portfolio as the plain model writes it."""
    programme = {}
    for row in model.projects[chosen].to_dict("records"):
        opener = "" if plain.open_parent(row["project"]) else row.get("condition", "")
        programme[row["project"]] = (
            (row["share"], row["paying"]),
            row.get("year"),
            opener,
        )
    return programme


def undominated(points):
    kept, safest = [], -np.inf
    for emv, cvar in sorted(np.round(points, 4).tolist(), reverse=True):
        if cvar > safest + 1e-3:
            kept.append((emv, cvar))
            safest = cvar
    return kept[::-1]


def check_against_enumeration(projects, plan, drilled):
    plain = Plain(projects, plan, drilled)
    try:
        case = case_of(plan, **tables_of(projects, drilled))
        model = Model.of(assess(case))
    except InputError as error:
        assert "commitment" in str(error)
        assert not list(plain.programmes())
        return
    names = list(plain.projects)
    openers = [names[row] for rows in model.options.openers.values() for row in rows]
    programmes = list(plain.programmes(openers))
    if not programmes:
        with pytest.raises(NoPortfolioError):
            solve(case, "exact")
        return

    trials = {name: model.scenarios.successes(row) for row, name in enumerate(names)}
    nothing = np.zeros(model.scenarios.count)

    def point(programme):
        cvar = method.cvar(nothing + plain.value(programme, trials))
        return plain.mean(plain.value, programme), float(cvar)

    front = solve(case, "exact")
    assert front.proved
    np.testing.assert_allclose(
        undominated(front.points * [1, -1]),
        undominated([point(programme) for programme in programmes]),
        atol=2e-3,
    )
    matrix, lower, upper = model.tight_rows()
    for chosen, (emv, risk) in zip(front.searched, front.points, strict=True):
        programme = programme_of(model, chosen, plain)
        assert programme in programmes
        assert (emv, -risk) == pytest.approx(point(programme), abs=1e-3)
        assert ((lower <= matrix @ chosen) & (matrix @ chosen <= upper)).all()
        assert (model.portfolio(model.names[chosen]) == chosen).all()

        squares = plain.mean(lambda *args: plain.value(*args) ** 2, programme)
        assert model.outcome_risk(chosen) ** 2 == pytest.approx(
            squares - emv**2, abs=1e-5
        )
        assert risked(model.projects, "discoveries")[chosen].sum() == pytest.approx(
            plain.mean(plain.discoveries, programme)
        )
        least = min(plain.value(programme, world) for world, _ in plain.worlds)
        assert most_lost(model, chosen) >= -least - 1e-9
        if not any(project["play"] or project["in_well"] for project in projects):
            assert most_lost(model, chosen) == pytest.approx(max(-least, 0))
        found = model.scenarios.run(chosen).discoveries
        assert (found == plain.discoveries(programme, trials)).all()


@random_cases(30)
@given(st.integers(0, 2**32))
def test_years_conditions_shares_terms_and_rules_equal_enumeration(seed):
    check_against_enumeration(*random_case(seed, most=4))


@random_cases(15)
@given(st.integers(0, 2**32))
def test_wells_with_several_targets_equal_enumeration(seed):
    check_against_enumeration(*random_case(seed, most=6, with_years=False))


@random_cases(15)
@given(st.integers(0, 2**32))
def test_the_best_emv_never_exceeds_that_of_the_best_policy(seed):
    projects, plan, _ = random_case(seed, most=5, rules=False)
    plain = Plain(projects, plan)
    best = solve(case_of(plan, **tables_of(projects, [])), "exact").emv[-1]
    without_waiting = max(plain.mean(plain.value, each) for each in plain.programmes())
    assert without_waiting - 1e-9 <= best <= plain.best_policy() + 1e-9


@random_cases(15)
@given(st.integers(0, 2**32))
def test_the_compact_and_the_tight_rows_allow_the_same_portfolios(seed):
    projects, plan, drilled = random_case(seed)
    projects = [project | {"mandatory": 0} for project in projects]
    model = Model.of(assess(case_of(plan, **tables_of(projects, drilled))))
    model = model.under(row for row in model.constraints if row.kind == "rule")
    matrix, lower, upper = model.tight_rows()
    random = np.random.default_rng(seed)
    for _ in range(60):
        chosen = np.zeros(len(model.emv), bool)
        for project in np.flatnonzero(random.random(len(projects)) < 0.6):
            chosen[random.choice(model.options.of(project))] = True
        sums = matrix @ chosen
        assert ((lower <= sums) & (sums <= upper)).all() == model.is_feasible(chosen)
