"""A child process that we talk to through pipes, for work that may hang, crash or misbehave.

Whatever it does, a wait ends on time, and `end` leaves nothing behind.
"""

import contextlib
import os
import selectors
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import IO, Self, cast

_CHUNK = 2**16
_KEPT_ERRORS = 2000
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
        self._own_group = own_group and os.name == "posix"
        self._process = process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE if keeps_errors else None,
            bufsize=0,
            env=environment and {**os.environ, **environment},
            start_new_session=self._own_group,
        )
        self._stdin, self._stdout = cast("tuple[IO[bytes], ...]", (process.stdin, process.stdout))
        self.output, self.errors = bytearray(), b""
        self.has_ended = False
        """Whether it will write no more."""
        self._unsent = memoryview(b"")
        self._selector = selectors.DefaultSelector()
        self._listener: threading.Thread | None = None
        if _CAN_POLL_PIPES:
            os.set_blocking(self._stdin.fileno(), False)
            for stream in filter(None, (self._stdout, process.stderr)):
                self._selector.register(stream, selectors.EVENT_READ)
        elif keeps_errors:
            self._listener = threading.Thread(target=self._listen_to_errors, daemon=True)
            self._listener.start()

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

    def send(self, data: bytes) -> None:
        """It never blocks: what does not fit the pipe goes out during the next wait."""
        self._unsent = memoryview(bytes(self._unsent) + data)
        if _CAN_POLL_PIPES:
            self._write()

    def wait_for(self, is_enough: Callable[[bytearray], bool], seconds: float) -> bool:
        """Read until `output` is enough. False if it ends, or the time is up, before that."""
        deadline = time.monotonic() + seconds
        while not is_enough(self.output):
            left = deadline - time.monotonic()
            if self.has_ended or left <= 0:
                return False
            if not _CAN_POLL_PIPES:
                self._exchange_or_kill(left)
            elif not self._exchange(min(left, _SECONDS_BETWEEN_LOOKS)):
                # A child of its own may hold the pipe open after the process has gone.
                self.has_ended |= not self.is_running and not self._exchange(0)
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
        self.wait_for(lambda _: not self._unsent, seconds)
        self.hang_up()
        self.wait_for(lambda _: False, deadline - time.monotonic())
        return self.exit_code(deadline - time.monotonic()) if self.has_ended else None

    def look(self) -> None:
        """Read what has come already, where that can be told."""
        if _CAN_POLL_PIPES:
            self._exchange(0)

    def hang_up(self) -> None:
        """Close its input, which tells a well-behaved process to leave."""
        self._unsent = memoryview(b"")
        with contextlib.suppress(OSError):
            self._stdin.close()

    def exit_code(self, seconds: float = _SECONDS_TO_LEAVE) -> int | None:
        """Negative for a signal. None if it is still running after that time."""
        try:
            code = self._process.wait(seconds)
        except subprocess.TimeoutExpired:
            return None
        if self._listener is not None:
            self._listener.join(_SECONDS_TO_LEAVE)
        self.look()
        return code

    def end(self) -> None:
        if self._stdout.closed:
            return
        if self._own_group:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        with contextlib.suppress(OSError), self._process:
            self._process.kill()
        self._selector.close()
        self.has_ended = True

    def _write(self) -> None:
        try:
            self._unsent = self._unsent[os.write(self._stdin.fileno(), self._unsent) :]
        except BlockingIOError:
            pass
        except OSError:
            self._unsent = memoryview(b"")

    def _exchange(self, seconds: float) -> bool:
        """Write and read what can be, as soon as anything can. Whether anything could."""
        if is_writing := bool(self._unsent):
            self._selector.register(self._stdin, selectors.EVENT_WRITE)
        try:
            ready = self._selector.select(seconds)
        finally:
            if is_writing:
                self._selector.unregister(self._stdin)
        for key, _ in ready:
            if key.fileobj is self._stdin:
                self._write()
            elif not self._read(key.fd):
                self._selector.unregister(key.fileobj)
        return bool(ready)

    def _exchange_or_kill(self, seconds: float) -> None:
        """Windows cannot poll a pipe, so there only the worker's end can cut a wait short."""
        killed = threading.Event()

        def kill() -> None:
            killed.set()
            self._process.kill()

        timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), kill)
        timer.daemon = True
        timer.start()
        try:
            if self._unsent:
                self._write()
            else:
                self._read(self._stdout.fileno())
        finally:
            timer.cancel()
        self.has_ended &= not killed.is_set()

    def _read(self, descriptor: int) -> bool:
        chunk = os.read(descriptor, _CHUNK)
        if descriptor == self._stdout.fileno():
            self.output += chunk
            self.has_ended = not chunk
        else:
            self.errors = (self.errors + chunk)[-_KEPT_ERRORS:]
        return bool(chunk)

    def _listen_to_errors(self) -> None:
        with contextlib.suppress(OSError, ValueError):
            while self._process.stderr and self._read(self._process.stderr.fileno()):
                pass
