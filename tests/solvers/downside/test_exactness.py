"""Against every portfolio, tried on the same scenarios."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from drill_utils import NoPortfolioError, solve
from drill_utils.solvers.archive import Archive
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.exact.bands import Band
from drill_utils.solvers.problem import problem_of, scores_of
from drill_utils.solvers.questions.queries import most_emv
from tests.solvers.downside.enumeration import Enumerated
from tests.support.properties import random_cases

SEEDS = st.integers(0, 2**32)


def assert_front_is_whole(truth):
    assume(len(truth.portfolios))
    front = solve(truth.assessment, "exact")
    assert front.proved
    assert front.points == pytest.approx(truth.front(), abs=100 * truth.noise)
    assert all(
        (truth.portfolios == chosen).all(axis=1).any() for chosen in front.searched
    )
    # Again with no help from the heuristics, which find most small fronts by themselves.
    archive = Archive(problem_of(truth.model))
    Band(archive).advance(10**12, Clock())
    assert archive.points == pytest.approx(truth.front(), abs=100 * truth.noise)


@random_cases(25)
@given(SEEDS)
def test_the_downside_front_is_that_of_enumeration(seed):
    assert_front_is_whole(Enumerated(seed, "downside"))


@random_cases(20)
@given(SEEDS, st.integers(1, 3))
def test_the_front_under_targets_is_that_of_enumeration_for_every_risk(seed, targets):
    assert_front_is_whole(Enumerated(seed, targets=targets))


@random_cases(25)
@given(SEEDS, st.integers(0, 2))
def test_scores_and_the_most_emv_under_a_cap_are_those_of_enumeration(seed, targets):
    truth = Enumerated(seed, targets=targets)
    assume(len(truth.portfolios))
    scores = scores_of(problem_of(truth.model), truth.linear)
    assert truth.linear[scores[:, 2] == 0].tolist() == truth.portfolios.tolist()
    assert scores[scores[:, 2] == 0, 1] == pytest.approx(
        truth.risk, abs=100 * truth.noise
    )

    cap = truth.risk[seed % len(truth.risk)]
    chosen, proved = most_emv(truth.model, cap, truth.linear[:1])
    assert proved
    assert truth.model.total_emv(chosen) == pytest.approx(
        truth.emv[truth.risk <= cap + truth.noise].max()
    )
    assert most_emv(truth.model, truth.risk.min() - 1e6 * truth.noise - 1e-9) == (
        None,
        True,
    )


@random_cases(12)
@given(SEEDS, st.integers(1, 2))
def test_an_unreachable_target_is_told_the_true_best_and_every_fix_works(seed, targets):
    truth = Enumerated(seed, targets=targets, greed=1.5)
    assume(len(truth.linear) and not len(truth.portfolios))
    with pytest.raises(NoPortfolioError) as caught:
        solve(truth.assessment)
    conflict = caught.value.conflict
    assert conflict.is_proved
    assert conflict.reaches
    for reach in conflict.reaches:
        name, asked = reach.target.name, truth.plan["targets"][reach.target.name]
        kept = np.all(
            [
                np.ones(len(truth.linear), bool),
                *(met for key, met in truth.meets.items() if key != name),
            ],
            0,
        )
        kept |= not kept.any()
        assert (reach.amount_is_proved, reach.chance_is_proved) == (True, True)
        assert reach.amount == pytest.approx(
            truth.reached(name, asked["chance"])[kept].max(), rel=1e-5
        )
        assert reach.chance == truth.chances(name, asked["amount"])[kept].max()
    assert conflict.fixes
    for fix in conflict.fixes:
        assert fix.overrides or "remove the rule" in fix.wording
        assert not fix.overrides or len(
            solve(truth.assessment.changed(fix.overrides), "exact")
        )
