"""An implementation under test: a command, or a Python class that takes the same messages."""

import os
import reprlib
import traceback
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol

from verified_dso.checking.subjects.messages import Json
from verified_dso.model import alarms

Implementation = Callable[[Json], Any] | Sequence[str | os.PathLike[str]] | str | os.PathLike[str]
"""A class that is built from the `init` message, or a command."""

DEFAULT_TIMEOUT = 10.0


class SubjectError(Exception):
    """The implementation broke the protocol. The message quotes it."""


class SubjectTimeoutError(SubjectError):
    """No reply came in time."""


class Subject(Protocol):
    def start(self, message: Json) -> object:
        """Send `init`, and return the reply."""

    def step(self, message: Json) -> object:
        """Send `step` or `reboot`, and return the reply."""

    def last_words(self) -> str:
        """The last reply, quoted for a message."""

    def close(self) -> None:
        """End all that runs. A later `start` begins anew."""


class _Alarm(BaseException):
    """Not an Exception, so that the class under test does not swallow it."""


class ClassSubject:
    """`factory(init)` gives an object whose `step(message)` returns the reply."""

    def __init__(self, factory: Callable[[Json], Any], timeout: float) -> None:
        self._factory, self._timeout = factory, timeout
        self._instance: Any = None
        self._reply: object = None

    def start(self, message: Json) -> object:
        self._instance = self._call(self._factory, message)
        if not callable(getattr(self._instance, "step", None)):
            raise SubjectError("it has no method step(message)")
        self._reply = {"ready": True, "supports": getattr(self._instance, "supports", [])}
        return self._reply

    def step(self, message: Json) -> object:
        self._reply = self._call(self._instance.step, message)
        return self._reply

    def last_words(self) -> str:
        shown = reprlib.repr if not isinstance(self._reply, Mapping) else repr
        return f"it returned {shown(self._reply)[:200]}"

    def close(self) -> None:
        self._instance = None

    def _call(self, function: Callable[[Json], Any], message: Json) -> Any:
        try:
            with alarms.interrupted_after(self._timeout, _Alarm):
                return function(message)
        except _Alarm as alarm:
            raise SubjectTimeoutError(
                f"it did not return within {self._timeout:g} s{_place_of(alarm)}"
            ) from None
        except (Exception, SystemExit) as error:
            said = f"{type(error).__name__}: {str(error)[:200]}"
            raise SubjectError(f"it raised {said}{_place_of(error)}") from None


def _place_of(error: BaseException) -> str:
    ours = __file__, alarms.__file__
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename not in ours]
    if not frames:
        return ""
    last = frames[-1]
    return f" ({os.path.basename(last.filename)}, line {last.lineno}: {last.line})"
