import itertools

import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st

from drill_utils import assess
from drill_utils.portfolio.model import Model
from drill_utils.solvers.archive import Archive
from drill_utils.solvers.genetic.local_search import polish
from drill_utils.solvers.problem import problem_of
from tests.support import plain
from tests.support.cases import case_of, random_tables


@given(st.integers(0, 2**32))
def test_no_exchange_improves_a_polished_front(seed):
    table, plan = random_tables(seed)
    projects, case = table.to_dict("records"), case_of(plan, projects=table)
    starts = plain.feasible(projects, plan)
    assume(starts)
    archive = Archive(problem_of(Model.of(assess(case).table, case.plan)))
    archive.add(np.array([project in starts[0] for project in projects]))
    while polish(archive, 10**9):
        pass
    noise = 1000 * plain.noise_of(projects)
    for portfolio, neighbour in itertools.product(archive.portfolios, starts):
        is_in = np.array([project in neighbour for project in projects])
        if (portfolio & ~is_in).sum() <= 1 and (is_in & ~portfolio).sum() <= 1:
            emv, risk = plain.objectives(neighbour, plan)
            assert ((archive.points[:, 0] >= emv - noise) & (archive.points[:, 1] <= risk + noise)).any()
