"""A command that speaks the node protocol. Whatever it does, we answer soon and clean up."""

import json
import math
import os
import re
import signal
from collections.abc import Sequence

from verified_dso.checking.subjects.messages import Json
from verified_dso.checking.subjects.subject import SubjectError, SubjectTimeoutError
from verified_dso.model.errors import InputError
from verified_dso.model.exchange import json_float
from verified_dso.model.shell import program_named, split_command
from verified_dso.model.worker import Worker

_LONGEST_LINE = 2**20
_SECONDS_TO_LEAVE = 0.5
_C_SPELLINGS = re.compile(rb"-?\b(?:nan|NAN)\b|\b(inf|INF|Inf)\b")


def command_words(command: object) -> list[str]:
    if isinstance(command, os.PathLike):
        command = [command]
    elif isinstance(command, str):
        try:
            command = split_command(command)
        except ValueError as error:
            raise InputError(f"the command {command!r} cannot be split: {error}") from None
    if not isinstance(command, Sequence) or not all(
        isinstance(word, str | os.PathLike) for word in command
    ):
        raise InputError(
            "implementation: expected a class, or a command as a list of words, "
            f"not {type(command).__name__}"
        )
    if not command:
        raise InputError("implementation: the command is empty")
    return list(map(os.fspath, command))


def _started(words: list[str]) -> Worker:
    try:
        return Worker([program_named(words[0]), *words[1:]], keeps_errors=True, own_group=True)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        is_here = isinstance(error, FileNotFoundError) and os.path.isfile(words[0])
        hint = f"; for a file in this folder, write ./{words[0]}" if is_here else ""
        raise InputError(f"cannot start {words[0]!r}: {cause}{hint}") from None


def _has_line(output: bytearray) -> bool:
    """Whether a line is whole or too long. Blank ones are dropped."""
    if output[:1].isspace():
        output[:] = output.lstrip()
    return b"\n" in output or len(output) > _LONGEST_LINE


def _hang_up(child: Worker) -> None:
    child.hang_up()
    child.wait_for(_has_line, _SECONDS_TO_LEAVE)


def _ending(child: Worker) -> str:
    code = child.exit_code()
    if code is None:
        return "it closed its standard output"
    if code < 0:
        return f"it was ended by signal {-code} ({signal.strsignal(-code)})"
    return f"it exited with code {code}"


class CommandSubject:
    def __init__(self, words: list[str], timeout: float) -> None:
        self._words, self._timeout = words, timeout
        self._child: Worker | None = None
        self._line = b""

    def start(self, message: Json) -> object:
        self._child = self._child or _started(self._words)
        return self.step(message)

    def step(self, message: Json) -> object:
        child = self._child
        assert child is not None, "start() comes first"
        self._require_quiet(child)
        child.send(_encoded(message))
        child.wait_for(_has_line, self._timeout)
        if b"\n" not in child.output:
            raise self._no_line(child)
        self._line = child.take(child.output.index(b"\n") + 1)[:-1]
        try:
            reply = _decoded(self._line)
        except (ValueError, RecursionError):
            raise SubjectError(
                "its reply is not one line of JSON (anything else belongs on standard error); "
                + self.last_words()
            ) from None
        return reply

    def _require_quiet(self, child: Worker) -> None:
        child.look()
        if child.output.strip() and self._line:
            raise SubjectError(
                f"it wrote more than one line for one message: {_quoted(self._line)}, "
                f"then {_quoted(child.output)}"
            )

    def _no_line(self, child: Worker) -> SubjectError:
        if len(child.output) > _LONGEST_LINE:
            return SubjectError(f"it wrote over 1 MiB with no line end: {_quoted(child.output)}")
        begun = f"; it wrote {_quoted(child.output)} with no line end" if child.output else ""
        if child.has_ended:
            return SubjectError(f"{_ending(child)}{begun}{self._errors()}")
        _hang_up(child)
        if child.output and not begun:
            begun = (
                f"; {_quoted(child.output)} came only when its input was closed, so read one line "
                "at a time and flush standard output after each reply"
            )
        return SubjectTimeoutError(
            f"no reply came within {self._timeout:g} s"
            f"{begun or '; if it is only slow, raise --timeout'}{self._errors()}"
        )

    def last_words(self) -> str:
        return f"it wrote {_quoted(self._line)}{self._errors()}"

    def _errors(self) -> str:
        text = self._child.errors.decode(errors="replace") if self._child else ""
        lines = [line.strip()[-200:] for line in text.splitlines() if line.strip()][-4:]
        return f"; its standard error ends: {' | '.join(lines)}" if lines else ""

    def close(self) -> None:
        child, self._child, self._line = self._child, None, b""
        if child is not None:
            try:
                _hang_up(child)
            finally:
                child.end()


def _encoded(message: Json) -> bytes:
    try:
        text = json.dumps(message, allow_nan=False)
    except ValueError:
        text = json.dumps(_spelled(message))
    return text.encode() + b"\n"


def _spelled(value: object) -> object:
    if isinstance(value, dict):
        return {key: _spelled(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_spelled, value))
    return json_float(value) if isinstance(value, float) and not math.isfinite(value) else value


def _decoded(line: bytes) -> object:
    """A bare `nan` is no JSON, but where it comes from matters more than its spelling."""
    try:
        return json.loads(line)
    except ValueError:
        return json.loads(_C_SPELLINGS.sub(lambda word: b"Infinity" if word[1] else b"NaN", line))


def _quoted(output: bytes | bytearray) -> str:
    text = output[:200].decode(errors="replace").strip()
    return repr(text + ("..." if len(output) > 200 else ""))
