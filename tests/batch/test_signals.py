import os
import signal

import pytest

from drill_utils.batch.signals import like_ctrl_c
from drill_utils.solvers.clock import Clock

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")


def test_a_schedulers_stop_ends_a_search_with_what_it_has_however_often_it_comes():
    clock = Clock()
    with like_ctrl_c(), clock.catching_interrupts():
        for _ in range(2):
            signal.raise_signal(signal.SIGTERM)
    assert clock.stopped_by == "An interruption"
    with pytest.raises(KeyboardInterrupt), like_ctrl_c():
        signal.raise_signal(signal.SIGTERM)


def test_a_run_under_nohup_outlives_its_terminal():
    usual = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        with like_ctrl_c():
            assert signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
    finally:
        signal.signal(signal.SIGHUP, usual)
