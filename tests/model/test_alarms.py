import signal
import sys
import time
from contextlib import suppress

import pytest

from verified_dso.model import alarms
from verified_dso.model.alarms import OutOfTime, interrupted_after


class Inner(BaseException):
    pass


@pytest.fixture(autouse=True, params=dict.fromkeys([alarms._HAS_TIMER, False]), ids=str)
def has_timer(request, monkeypatch):
    """Without the timer it is as on Windows."""
    monkeypatch.setattr(alarms, "_HAS_TIMER", request.param)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, handler) is signal.default_int_handler


def hang():
    """Only on Windows does another thread's signal end a sleep."""
    for _ in range(6000):
        time.sleep(3600 if alarms._HAS_TIMER or sys.platform == "win32" else 0.01)


def test_the_nearer_of_two_limits_rings():
    with pytest.raises(OutOfTime), interrupted_after(0.05), interrupted_after(3600, Inner):
        hang()
    with interrupted_after(3600), pytest.raises(Inner), interrupted_after(0.01, Inner):
        hang()


@pytest.mark.slow
def test_an_outer_limit_outlives_an_inner_one_and_then_nothing_rings():
    with pytest.raises(OutOfTime), interrupted_after(0.3):
        with suppress(Inner), interrupted_after(0.01, Inner):
            hang()
        hang()
    time.sleep(0.6)


def test_code_that_swallows_the_alarm_gets_it_again():
    with pytest.raises(OutOfTime), interrupted_after(0.05):
        with suppress(BaseException):
            hang()
        hang()


def test_ctrl_c_is_no_alarm():
    with pytest.raises(KeyboardInterrupt), interrupted_after(3600):
        signal.raise_signal(signal.SIGINT)
        hang()
