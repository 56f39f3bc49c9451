"""A command that speaks the node protocol. Whatever it does, we answer soon and clean up."""

import contextlib
import json
import math
import os
import re
import selectors
import shlex
import signal
import subprocess
import time
from collections.abc import Sequence
from typing import IO, cast

from verified_dso.checking.subjects.messages import Json
from verified_dso.checking.subjects.subject import SubjectError, SubjectTimeoutError
from verified_dso.model.errors import InputError
from verified_dso.model.exchange import json_float

_LONGEST_LINE = 2**20
_KEPT_ERRORS = 2000
_SECONDS_TO_LEAVE = 0.5
_SECONDS_BETWEEN_LOOKS = 0.2
_C_SPELLINGS = re.compile(rb"-?\b(?:nan|NAN)\b|\b(inf|INF|Inf)\b")


def command_words(command: object) -> list[str]:
    if isinstance(command, os.PathLike):
        command = [command]
    elif isinstance(command, str):
        try:
            command = shlex.split(command)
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


class _Child:
    """One process, in a group of its own so that its children end with it."""

    def __init__(self, words: list[str]) -> None:
        pipe = subprocess.PIPE
        try:
            self.process = subprocess.Popen(
                words, stdin=pipe, stdout=pipe, stderr=pipe, bufsize=0, start_new_session=True
            )
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            is_here = isinstance(error, FileNotFoundError) and os.path.isfile(words[0])
            hint = f"; for a file in this folder, write ./{words[0]}" if is_here else ""
            raise InputError(f"cannot start {words[0]!r}: {cause}{hint}") from None
        pipes = (self.process.stdin, self.process.stdout, self.process.stderr)
        self._stdin, self._stdout, self._stderr = cast("tuple[IO[bytes], ...]", pipes)
        self._selector = selectors.DefaultSelector()
        for stream in (self._stdout, self._stderr):
            self._selector.register(stream, selectors.EVENT_READ)
        os.set_blocking(self._stdin.fileno(), False)
        self.output, self.errors, self._unsent = b"", b"", b""
        self.has_ended = False

    def send(self, line: bytes) -> None:
        self._unsent += line
        self._write()

    def _write(self) -> None:
        try:
            self._unsent = self._unsent[os.write(self._stdin.fileno(), self._unsent) :]
        except BlockingIOError:
            pass
        except BrokenPipeError:
            self._unsent = b""

    def await_line(self, seconds: float) -> None:
        """Read until a line is whole or too long, the process ends, or the time is up."""
        deadline = time.monotonic() + seconds
        while b"\n" not in self.output and len(self.output) <= _LONGEST_LINE and not self.has_ended:
            left = deadline - time.monotonic()
            if left <= 0:
                return
            if self._unsent:
                self._write()
            if not self._read(min(left, 0.001 if self._unsent else _SECONDS_BETWEEN_LOOKS)):
                # A child of its own may hold the pipe open after the process has gone.
                self.has_ended = self.process.poll() is not None and not self._read(0)

    def _read(self, seconds: float) -> bool:
        ready = self._selector.select(seconds)
        for key, _ in ready:
            chunk = os.read(key.fd, 2**16)
            if not chunk:
                self._selector.unregister(key.fileobj)
            if key.fileobj is self._stderr:
                self.errors = (self.errors + chunk)[-_KEPT_ERRORS:]
            else:
                self.output = (self.output + chunk).lstrip()
                self.has_ended = not chunk
        return bool(ready)

    def has_spoken(self) -> bool:
        self._read(0)
        self.output = self.output.lstrip()
        return bool(self.output)

    def hang_up(self) -> None:
        """Close its input, which tells a well-behaved process to leave."""
        self._unsent = b""
        self._stdin.close()
        self.await_line(_SECONDS_TO_LEAVE)

    def ending(self) -> str:
        try:
            code = self.process.wait(_SECONDS_TO_LEAVE)
        except subprocess.TimeoutExpired:
            return "it closed its standard output"
        self._read(0)
        if code < 0:
            return f"it was ended by signal {-code} ({signal.strsignal(-code)})"
        return f"it exited with code {code}"

    def end(self) -> None:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        self._selector.close()
        for stream in (self._stdin, self._stdout, self._stderr):
            stream.close()


class CommandSubject:
    def __init__(self, words: list[str], timeout: float) -> None:
        if os.name != "posix":
            raise InputError("checking a command needs Linux, macOS or WSL; check a log instead")
        self._words, self._timeout = words, timeout
        self._child: _Child | None = None
        self._line = b""

    def start(self, message: Json) -> object:
        self._child = self._child or _Child(self._words)
        return self.step(message)

    def step(self, message: Json) -> object:
        child = self._child
        assert child is not None, "start() comes first"
        self._require_quiet(child)
        child.send(_encoded(message))
        child.await_line(self._timeout)
        if b"\n" not in child.output:
            raise self._no_line(child)
        self._line, _, child.output = child.output.partition(b"\n")
        try:
            reply = _decoded(self._line)
        except (ValueError, RecursionError):
            raise SubjectError(
                "its reply is not one line of JSON (anything else belongs on standard error); "
                + self.last_words()
            ) from None
        return reply

    def _require_quiet(self, child: _Child) -> None:
        if child.has_spoken() and self._line:
            raise SubjectError(
                f"it wrote more than one line for one message: {_quoted(self._line)}, "
                f"then {_quoted(child.output)}"
            )

    def _no_line(self, child: _Child) -> SubjectError:
        if len(child.output) > _LONGEST_LINE:
            return SubjectError(f"it wrote over 1 MiB with no line end: {_quoted(child.output)}")
        begun = f"; it wrote {_quoted(child.output)} with no line end" if child.output else ""
        if child.has_ended:
            return SubjectError(f"{child.ending()}{begun}{self._errors()}")
        child.hang_up()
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
                child.hang_up()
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


def _quoted(output: bytes) -> str:
    text = output[:200].decode(errors="replace").strip()
    return repr(text + ("..." if len(output) > 200 else ""))
