"""A child process that we talk to through pipes, for work that may hang, crash or misbehave.

Whatever it does, a wait ends on time, and `end` leaves nothing behind.
"""

import contextlib
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Self

from verified_dso.model.pipes import PolledPipes, ThreadedPipes

_SECONDS_TO_LEAVE = 0.5
_SECONDS_BETWEEN_LOOKS = 0.2
_CAN_POLL_PIPES = os.name == "posix"


class Worker:
    """`output` holds what it has written and nobody has taken yet.

    With `keeps_errors`, `errors` holds the end of its standard error, which is otherwise ours.
    With `own_group`, the processes that it starts end with it, and Ctrl-C does not reach it.
    """

    def __init__(
        self,
        command: Sequence[str],
        *,
        environment: Mapping[str, str] | None = None,
        keeps_errors: bool = False,
        own_group: bool = False,
    ) -> None:
        self._process = process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE if keeps_errors else None,
            bufsize=0,
            env=environment and {**os.environ, **environment},
            start_new_session=own_group,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0) * own_group,
        )
        self._end_group = _group_ender(process.pid) if own_group else None
        self._pipes = PolledPipes(process) if _CAN_POLL_PIPES else ThreadedPipes(process)
        self.output = self._pipes.output
        self._is_gone = self._is_cleared_up = False

    @classmethod
    def of_module(
        cls, module: str, settings: Mapping[str, str] | None = None, *, keeps_errors: bool = False
    ) -> Self:
        """`python -m module`, importing as we do. `settings` are added to its environment."""
        path = os.pathsep.join([*map(os.path.abspath, sys.path), str(Path(__file__).parents[2])])
        command = [sys.executable, "-P", "-m", module]
        return cls(
            command, environment={"PYTHONPATH": path, **(settings or {})}, keeps_errors=keeps_errors
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.end()

    @property
    def is_running(self) -> bool:
        return self._process.poll() is None

    @property
    def errors(self) -> bytes:
        return self._pipes.errors

    @property
    def has_ended(self) -> bool:
        """Whether it will write no more."""
        return self._pipes.is_at_end or self._is_gone

    def send(self, data: bytes) -> None:
        """It never blocks: what does not fit the pipe goes out during the next wait."""
        self._pipes.send(data)

    def wait_for(self, is_enough: Callable[[bytearray], bool], seconds: float) -> bool:
        """Read until `output` is enough. False if it ends, or the time is up, before that."""
        deadline, exchange = time.monotonic() + seconds, self._pipes.exchange
        while not is_enough(self.output):
            left = deadline - time.monotonic()
            if self.has_ended or left <= 0:
                return False
            if not exchange(min(left, _SECONDS_BETWEEN_LOOKS)) and not self.is_running:
                # A child of its own may hold the pipe open after the process has gone.
                self._is_gone = not exchange(_SECONDS_BETWEEN_LOOKS)
        return True

    def take(self, size: int) -> bytes:
        taken, self.output[:size] = bytes(self.output[:size]), b""
        return taken

    def ask(self, request: bytes, seconds: float) -> bytes | None:
        """One line for one line. None if the worker ends first, or the time is up."""
        self.send(request + b"\n")
        if not self.wait_for(lambda output: b"\n" in output, seconds):
            return None
        return self.take(self.output.index(b"\n") + 1)[:-1]

    def finish(self, last_input: bytes, seconds: float) -> int | None:
        """Send that, hang up, and read all that comes. Its exit code; None if the time is up."""
        deadline = time.monotonic() + seconds
        self.send(last_input)
        self.wait_for(lambda _: not self._pipes.has_unsent, seconds)
        self.hang_up()
        self.wait_for(lambda _: False, deadline - time.monotonic())
        return self.exit_code(deadline - time.monotonic()) if self.has_ended else None

    def look(self) -> None:
        """Read what has come already."""
        self._pipes.exchange(0)

    def hang_up(self) -> None:
        """Close its input, which tells a well-behaved process to leave."""
        self._pipes.hang_up()

    def exit_code(self, seconds: float = _SECONDS_TO_LEAVE) -> int | None:
        """Negative for a signal. None if it is still running after that time."""
        try:
            code = self._process.wait(seconds)
        except subprocess.TimeoutExpired:
            return None
        self._pipes.catch_up(_SECONDS_TO_LEAVE)
        return code

    def end(self) -> None:
        if self._is_cleared_up:
            return
        self._is_gone = self._is_cleared_up = True
        if self._end_group is not None:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                self._end_group()
        with contextlib.suppress(OSError):
            self._process.kill()
        self._process.wait()
        self._pipes.close()


def _group_ender(pid: int) -> Callable[[], object]:
    if sys.platform == "win32":
        from verified_dso.model.windows import in_a_job

        return in_a_job(pid)
    return lambda: os.killpg(pid, signal.SIGKILL)
