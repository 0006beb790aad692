import highspy
import numpy as np
import pytest

from drill_utils.solvers.exact.milp import (
    add_binaries,
    add_row,
    quiet_highs,
    run_confirmed,
)

STATUS = highspy.HighsModelStatus


class WrongPresolve:
    """A HiGHS whose presolve calls every model infeasible."""

    def __init__(self, highs):
        self.highs = highs

    def __getattr__(self, name):
        return getattr(self.highs, name)

    def getModelStatus(self):
        if self.highs.getOptionValue("presolve")[1] != "off":
            return STATUS.kInfeasible
        return self.highs.getModelStatus()


@pytest.mark.parametrize(
    ("total", "status"), [(5, STATUS.kOptimal), (4, STATUS.kInfeasible)]
)
def test_infeasible_counts_only_once_it_is_confirmed_without_presolve(total, status):
    highs = quiet_highs()
    add_binaries(highs, np.zeros(2), np.ones(2))
    add_row(highs, total, total, [0, 1], [2, 3])
    assert run_confirmed(WrongPresolve(highs)) == status
    assert highs.getOptionValue("presolve")[1] == "choose"
    assert highs.getOptionValue("mip_rel_gap")[1] == 0
