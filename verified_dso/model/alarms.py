"""Time limits on code that does not look at the clock."""

import math
import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

# Code that swallows the alarm, as a bare `except` does, gets it again.
_SECONDS_TO_RING_AGAIN = 0.5


class OutOfTime(BaseException):
    """Not an Exception, so that the code that is interrupted does not take it for its own."""


@contextmanager
def interrupted_after(seconds: float, alarm: type[BaseException] = OutOfTime) -> Iterator[None]:
    """Only the main thread can be interrupted. An outer limit that is nearer stays in force."""
    can_ring = threading.current_thread() is threading.main_thread() and os.name == "posix"
    if not can_ring or seconds == math.inf or 0 < signal.getitimer(signal.ITIMER_REAL)[0] < seconds:
        yield
        return

    def ring(number: int, frame: object) -> None:
        raise alarm

    handler, began = signal.signal(signal.SIGALRM, ring), time.monotonic()
    outer = 0.0, 0.0
    try:
        outer = signal.setitimer(
            signal.ITIMER_REAL, min(max(seconds, 1e-3), 1e8), _SECONDS_TO_RING_AGAIN
        )
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler or signal.SIG_DFL)
        if outer[0]:
            left = max(outer[0] - (time.monotonic() - began), 1e-3)
            signal.setitimer(signal.ITIMER_REAL, left, outer[1])
