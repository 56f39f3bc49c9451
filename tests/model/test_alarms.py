import signal
import time
from contextlib import suppress

import pytest

from verified_dso.model.alarms import OutOfTime, interrupted_after


class Inner(BaseException):
    pass


def test_the_nearer_of_two_limits_rings():
    with pytest.raises(OutOfTime), interrupted_after(0.05), interrupted_after(3600, Inner):
        time.sleep(3600)
    with interrupted_after(3600):
        with pytest.raises(Inner), interrupted_after(0.01, Inner):
            time.sleep(3600)
        assert signal.getitimer(signal.ITIMER_REAL)[0] > 0
    assert signal.getitimer(signal.ITIMER_REAL)[0] == 0


def test_code_that_swallows_the_alarm_gets_it_again():
    with pytest.raises(OutOfTime), interrupted_after(0.05):
        with suppress(BaseException):
            time.sleep(3600)
        time.sleep(3600)
