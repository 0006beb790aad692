import itertools
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drill_utils import assess, method
from drill_utils.case.plan.advice import Appetite
from drill_utils.portfolio.model import Model
from drill_utils.solvers.score import (
    Forced,
    ScoreSearch,
    best_score,
    branch_and_cut,
    evaluator,
    score_search,
)
from drill_utils.solvers.score.recommending import with_appetite
from tests.solvers.downside.enumeration import Enumerated
from tests.support.cases import case_of
from tests.support.properties import random_cases

SEEDS = st.integers(0, 2**32)
WEIGHTS = st.sampled_from([0.0, 0.25, 0.5, 0.9, 1.0])


def scores_of(model, portfolios):
    """Every portfolio's score, or minus infinity where it misses the floor."""
    appetite = model.plan.appetite
    cvar = method.cvar(portfolios @ model.scenarios.matrix("value").astype(float))
    scores = method.score(portfolios @ model.emv, cvar, appetite.weight)
    if appetite.bad_year is None:
        return scores
    floor = appetite.bad_year - 5e-7 * abs(appetite.bad_year)
    return np.where(cvar >= floor, scores, -math.inf)


@pytest.mark.parametrize("way", ["enumeration", "branch and cut", "compiled"])
@random_cases(20)
@given(SEEDS, WEIGHTS, st.booleans(), st.integers(0, 1))
def test_the_best_score_equals_enumeration(way, seed, weight, has_floor, targets):
    truth = Enumerated(seed, "downside", targets)
    floor = None
    if has_floor and len(truth.risk):
        floor = float(np.quantile(-truth.risk, 0.7)) - 1000 * truth.noise
    model = with_appetite(truth.model, Appetite(weight=weight, bad_year=floor))
    scores, noise = scores_of(model, truth.portfolios), 1e-6 * largest_money(model)
    with pytest.MonkeyPatch.context() as patch:
        # A small core sends even a short list through one of the searches.
        patch.setattr(score_search, "CORE", 0 if way == "compiled" else math.inf)
        if way == "branch and cut":
            patch.setattr(branch_and_cut, "CORE", 1)
        search = ScoreSearch(model)
        best = search.best(effort=20)
        assert best.proved
        assert best.score == pytest.approx(scores.max(initial=-math.inf), abs=noise)
        for project, is_in in itertools.product(range(len(truth.table))[:3], (0, 1)):
            holds = truth.portfolios[:, model.links.project == project].any(axis=1)
            best = search.best(effort=20, forced=Forced(project, bool(is_in)))
            expected = scores[holds == is_in].max(initial=-math.inf)
            assert best.proved and best.score == pytest.approx(expected, abs=noise)
            assert best.chosen is None or model.is_feasible(best.chosen)


def largest_money(model):
    return float((np.abs(model.emv) + np.sqrt(model.variance)).max()) or 1.0


def random_list(seed, size):
    random = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "name": [f"P{number}" for number in range(size)],
            "pos": random.uniform(0.15, 0.7, size).round(2),
            "cost": random.integers(10, 60, size),
            "npv": random.lognormal(5, 0.6, size).round(),
        }
    )


def model_of(projects, budget):
    plan = {"risk": "downside", "samples": 300, "budget": {"total": budget}}
    return Model.of(assess(case_of(plan, projects=projects)))


@pytest.fixture(params=["compiled", "branch and cut"])
def either_search(request, monkeypatch):
    if request.param != "compiled":
        monkeypatch.setattr(score_search, "SHORT_LIST", 0)


@pytest.mark.parametrize("seed", range(3))
def test_the_bound_is_true_however_little_work_is_done(seed, either_search):
    projects = random_list(seed, evaluator.CORE + 4)
    model = model_of(projects, 220)
    every = np.array(list(itertools.product([False, True], repeat=len(projects))))
    highest = scores_of(model, every[every @ projects["cost"] <= 220]).max()
    for effort in (0, 0.002, 0.01, 10):
        best = best_score(model, effort=effort)
        assert best.score - 1e-6 <= highest <= best.bound + 1e-4
    assert best.proved


def test_money_that_is_revalued_gives_the_best_score_of_enumeration(either_search):
    projects, random = random_list(0, evaluator.CORE + 2), np.random.default_rng(0)
    model = model_of(projects, 200)
    every = np.array(list(itertools.product([False, True], repeat=len(projects))))
    every = every[every @ projects["cost"] <= 200]
    search = ScoreSearch(model)
    for _ in range(3):
        scale, shift = random.uniform(0.5, 2, 14), random.normal(0, 10, 14)
        values = scale[:, None] * model.scenarios.matrix("value") + shift[:, None]
        emv, cvar = every @ (scale * model.emv + shift), method.cvar(every @ values)
        search.revalue(scale, shift)
        best = search.best(effort=20)
        highest = method.score(emv, cvar, model.plan.appetite.weight).max()
        assert best.proved and best.score == pytest.approx(highest)


@random_cases(8)
@given(SEEDS, st.integers(0, 13))
def test_a_looser_plan_or_a_better_project_never_lowers_the_score(seed, row):
    projects = random_list(seed, 14)
    best = best_score(model_of(projects, 200), effort=20)
    assert best_score(model_of(projects, 230), effort=20).score >= best.score - 1e-4
    for column, factor in (("npv", 1.3), ("pos", 1.3), ("cost", 0.7)):
        better = projects.astype({column: float})
        better.loc[row, column] *= factor
        assert best_score(model_of(better, 200), effort=20).score >= best.score - 1e-4


@random_cases(8)
@given(SEEDS)
def test_a_project_that_is_not_chosen_changes_nothing(seed):
    projects = random_list(seed, 14)
    best = best_score(model_of(projects, 200), effort=20)
    dropped = np.flatnonzero(~best.chosen)[0]
    without = best_score(model_of(projects.drop(index=dropped), 200), effort=20)
    assert without.chosen.tolist() == np.delete(best.chosen, dropped).tolist()
    assert without.score == pytest.approx(best.score)


def test_a_long_search_repeats_exactly():
    model = model_of(random_list(0, 80), 1000)
    one, other = (best_score(model, effort=0.1) for _ in range(2))
    assert (one.chosen.tolist(), one.bound) == (other.chosen.tolist(), other.bound)
