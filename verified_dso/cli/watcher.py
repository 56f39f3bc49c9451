"""A second process that shows progress, sees that Ctrl-C is obeyed, and watches the memory.

flint keeps the interpreter to itself for a whole call, so no thread or handler could do these.
"""

import mmap
import os
import select
import signal
import struct
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from itertools import cycle
from typing import NoReturn

from verified_dso.cli.crashes import say_unknown
from verified_dso.model import progress
from verified_dso.model.memory import OUT_OF_MEMORY, room_on_the_machine
from verified_dso.model.verdict import EXIT_CODES
from verified_dso.model.wording import printable

_QUIET_SECONDS = 2
_SECONDS_A_FRAME = 0.2
_SECONDS_TO_OBEY = 1.5
_LEAST_BYTES_LEFT = 64 * 2**20
_OBEYED = b"\0"
_ERASE = b"\r\x1b[K"
_STDERR = 2
INTERRUPTED = "interrupted, so the answer is unknown"

_STATE = struct.Struct("d?")
"""From when the line may be drawn, and whether it is on the screen."""
_TEXT = struct.Struct("200s")


class StatusLine:
    """The terminal's last line, shared between the command and its watcher."""

    def __init__(self) -> None:
        import tempfile

        self._memory = mmap.mmap(-1, _STATE.size + _TEXT.size)
        self._lock = tempfile.TemporaryFile()  # noqa: SIM115
        self._started, self._frames = time.monotonic(), cycle("|/-\\")
        _STATE.pack_into(self._memory, 0, self._started + _QUIET_SECONDS, False)

    def set(self, text: str) -> None:
        _TEXT.pack_into(self._memory, _STATE.size, text.encode(errors="replace"))

    @contextmanager
    def hidden(self, *, mid_line: bool = False) -> Iterator[None]:
        """While other text is written, and for a moment after. `mid_line`: until the next text."""
        with self._locked():
            if _STATE.unpack_from(self._memory)[1]:
                _write(_ERASE)
            _STATE.pack_into(self._memory, 0, float("inf"), False)
        yield
        if not mid_line:
            with self._locked():
                _STATE.pack_into(self._memory, 0, time.monotonic() + _QUIET_SECONDS / 2, False)

    def draw(self) -> None:
        with self._locked(), suppress(OSError):
            due, now = _STATE.unpack_from(self._memory)[0], time.monotonic()
            if now < due or _is_in_the_background():
                return
            text = _TEXT.unpack_from(self._memory, _STATE.size)[0].rstrip(b"\0")
            doing = printable(text.decode(errors="ignore")) or "working"
            line = f"{next(self._frames)} {now - self._started:.0f} s  {doing}"
            # Wide letters take two columns, and a line that wraps could not be erased.
            width = (os.get_terminal_size(_STDERR).columns or 80) - 1
            _write(_ERASE + line.encode()[:width].decode(errors="ignore").encode())
            _STATE.pack_into(self._memory, 0, due, True)

    @contextmanager
    def _locked(self) -> Iterator[None]:
        os.lockf(self._lock.fileno(), os.F_LOCK, 0)
        try:
            yield
        finally:
            os.lockf(self._lock.fileno(), os.F_ULOCK, 0)


def _write(text: bytes) -> None:
    with suppress(OSError):
        os.write(_STDERR, text)


def _is_in_the_background() -> bool:
    try:
        return os.tcgetpgrp(_STDERR) != os.getpgrp()
    except OSError:
        return False


def _status_line() -> StatusLine | None:
    if not os.isatty(_STDERR) or os.environ.get("TERM") == "dumb":
        return None
    try:
        return StatusLine()
    except OSError:
        return None


@contextmanager
def watched() -> Iterator[StatusLine | None]:
    """Gives the status line, on a terminal. Where no process can be forked, nothing is watched."""
    if not hasattr(os, "fork") or sys.stderr is not sys.__stderr__:
        yield None
        return
    line, command, (heard, told) = _status_line(), os.getpid(), os.pipe()
    try:
        watcher = os.fork()
    except OSError:
        watcher = None
    if watcher == 0:
        os.close(told)
        _watch(command, heard, line)
    os.close(heard)
    if watcher is not None:
        _leave_on_quit()
        _report_interrupts(told)
        if line is not None:
            progress.listen(line.set)
    try:
        yield line
    finally:
        if watcher is not None:
            signal.set_wakeup_fd(-1)
            with line.hidden(mid_line=True) if line else nullcontext(), suppress(OSError):
                os.kill(watcher, signal.SIGKILL)
                os.waitpid(watcher, 0)


def _report_interrupts(pipe: int) -> None:
    """The pipe gets the signal's number at once, and `_OBEYED` when Python is able to act on it."""
    if signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        return

    def obey(number: int, frame: object) -> NoReturn:
        with suppress(OSError):
            os.write(pipe, _OBEYED)
        raise KeyboardInterrupt

    os.set_blocking(pipe, False)
    signal.set_wakeup_fd(pipe, warn_on_full_buffer=False)
    signal.signal(signal.SIGINT, obey)


def _leave_on_quit() -> None:
    """The C library's _exit needs no interpreter, and takes the signal's number as exit code."""
    import ctypes

    assert EXIT_CODES["unknown"] == signal.SIGQUIT
    libc = ctypes.CDLL(None)
    libc.signal(signal.SIGQUIT, libc["_exit"])


def _watch(command: int, pipe: int, line: StatusLine | None) -> NoReturn:
    try:
        for number in (signal.SIGINT, signal.SIGQUIT):
            signal.signal(number, signal.SIG_IGN)
        trouble = _await_trouble(command, pipe, line)
        if trouble is not None and os.getppid() == command:
            with line.hidden(mid_line=True) if line else nullcontext():
                if trouble is INTERRUPTED:
                    _write(f"{INTERRUPTED}\n".encode())
                else:
                    say_unknown(trouble)
                os.kill(command, signal.SIGQUIT)
    finally:
        os._exit(0)


def _await_trouble(command: int, pipe: int, line: StatusLine | None) -> str | None:
    """Why the command must be ended. None: it has ended by itself."""
    deadline = None
    while deadline is None or time.monotonic() < deadline:
        if select.select([pipe], [], [], _SECONDS_A_FRAME)[0]:
            if not (news := os.read(pipe, 4096)):
                return None
            for byte in news:
                if byte == signal.SIGINT:
                    deadline = deadline or time.monotonic() + _SECONDS_TO_OBEY
                elif byte == _OBEYED[0]:
                    deadline = None
        elif os.getppid() != command:
            return None
        elif _is_about_to_be_killed(command):
            return OUT_OF_MEMORY
        if line is not None:
            line.draw()
    return INTERRUPTED


def _is_about_to_be_killed(command: int) -> bool:
    """A small command is left alone: the kernel would pick another."""
    room = room_on_the_machine(command)
    if room is None or room.used < 4 * _LEAST_BYTES_LEFT:
        return False
    return room.left < max(_LEAST_BYTES_LEFT, room.used // 32)
