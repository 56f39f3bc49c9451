"""Time limits on code that does not look at the clock."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from typing import Any

# Code that swallows the alarm, as a bare `except` does, gets it again.
_SECONDS_TO_RING_AGAIN = 0.5
_SECONDS_BETWEEN_LOOKS = 0.05
_HAS_TIMER = hasattr(signal, "setitimer")


class OutOfTime(BaseException):
    """Not an Exception, so that the code that is interrupted does not take it for its own."""


def interrupted_after(
    seconds: float, alarm: type[BaseException] = OutOfTime
) -> AbstractContextManager[None]:
    """Only the main thread can be interrupted. An outer limit that is nearer stays in force."""
    if threading.current_thread() is not threading.main_thread() or seconds == math.inf:
        return nullcontext()
    return _by_timer(seconds, alarm) if _HAS_TIMER else _WATCHDOG.limit(seconds, alarm)


@contextmanager
def _by_timer(seconds: float, alarm: type[BaseException]) -> Iterator[None]:
    if 0 < signal.getitimer(signal.ITIMER_REAL)[0] < seconds:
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


@dataclass(eq=False)
class _Limit:
    due: float
    alarm: type[BaseException]


class _Watchdog:
    """Windows has no timer signal. A thread raises SIGINT, the one that also ends a sleep there."""

    def __init__(self) -> None:
        self._limits: list[_Limit] = []
        self._lock = threading.Lock()
        self._is_watching = False
        self._rung: _Limit | None = None
        self._on_ctrl_c: Any = None

    @contextmanager
    def limit(self, seconds: float, alarm: type[BaseException]) -> Iterator[None]:
        limit = _Limit(time.monotonic() + seconds, alarm)
        try:
            self._add(limit)
            yield
        finally:
            # The alarm may cut this short too, but not twice in a row.
            try:
                self._remove(limit)
            finally:
                self._remove(limit)

    def _add(self, limit: _Limit) -> None:
        with self._lock:
            if not self._limits:
                self._on_ctrl_c = signal.signal(signal.SIGINT, self._ring)
            self._limits.append(limit)
            if not self._is_watching:
                self._is_watching = True
                threading.Thread(target=self._watch, daemon=True).start()

    def _remove(self, limit: _Limit) -> None:
        with self._lock:
            if limit in self._limits:
                self._limits.remove(limit)
                if not self._limits:
                    signal.signal(signal.SIGINT, self._on_ctrl_c or signal.SIG_DFL)

    def _watch(self) -> None:
        while True:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
            with self._lock:
                if not self._limits:
                    self._is_watching = False
                    return
                nearest, now = min(self._limits, key=lambda limit: limit.due), time.monotonic()
                if nearest.due <= now:
                    self._rung, nearest.due = nearest, now + _SECONDS_TO_RING_AGAIN
                    signal.raise_signal(signal.SIGINT)

    def _ring(self, number: int, frame: object) -> None:
        rung, self._rung = self._rung, None
        if rung in self._limits:
            raise rung.alarm
        if rung is None and callable(self._on_ctrl_c):
            self._on_ctrl_c(number, frame)


_WATCHDOG = _Watchdog()
