import signal

import pytest

from drill_utils.solvers.clock import Clock


def test_the_first_ctrl_c_stops_the_search_and_the_second_the_program(request):
    usual = signal.signal(
        signal.SIGINT, signal.default_int_handler
    )  # A job in the background starts with none.
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, usual))
    clock = Clock()
    with clock.catching_interrupts():
        signal.raise_signal(signal.SIGINT)
        assert clock.stopped_by == "An interruption"
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
